-- Keeps a buffer's lenses, hints and analysis table current.
local server = require('interflow.server')
local tables = require('interflow.table')

local M = {}

--- For Neovim 0.11, whose `vim.lsp.codelens.refresh` drops a call while an earlier one is unanswered, and so can leave
--- old counts. From 0.12, Neovim keeps lenses current by itself.
---@param client vim.lsp.Client
---@param buffer integer
local function refresh_lenses(client, buffer)
  local params = { textDocument = vim.lsp.util.make_text_document_params(buffer) }
  server.request(client, buffer, 'textDocument/codeLens', params, function(lenses)
    vim.lsp.codelens.save(lenses, buffer, client.id)
    vim.lsp.codelens.display(lenses, buffer, client.id)
  end, function(error)
    vim.lsp.log.error('codelens', error)
  end)
end

---@type table<integer, true>
local scheduled = {}

--- One edit raises several events; they share one refresh.
---@param buffer integer
local function refresh(buffer)
  if scheduled[buffer] then
    return
  end
  scheduled[buffer] = true
  vim.defer_fn(function()
    scheduled[buffer] = nil
    local client = vim.api.nvim_buf_is_loaded(buffer) and server.client(buffer)
    if not client or vim.fn.bufwinid(buffer) == -1 then
      return
    end
    if vim.g.interflow_code_lens ~= false and not vim.lsp.codelens.enable then
      refresh_lenses(client, buffer)
    end
    tables.refresh(client, buffer)
  end, 50)
end

---@param client vim.lsp.Client
function M.refresh_all(client)
  for buffer in pairs(client.attached_buffers) do
    refresh(buffer)
  end
end

---@param client vim.lsp.Client
---@param buffer integer
function M.attach(client, buffer)
  if vim.g.interflow_inlay_hints ~= false and client:supports_method('textDocument/inlayHint') then
    vim.lsp.inlay_hint.enable(true, { bufnr = buffer })
  end
  if vim.g.interflow_code_lens ~= false and vim.lsp.codelens.enable then
    vim.lsp.codelens.enable(true, { bufnr = buffer })
  end
  vim.api.nvim_create_autocmd({ 'BufEnter', 'TextChanged', 'InsertLeave', 'DiagnosticChanged', 'CursorMoved' }, {
    group = vim.api.nvim_create_augroup('interflow.buffer.' .. buffer, {}),
    buffer = buffer,
    callback = function(event)
      if event.event ~= 'CursorMoved' or tables.follows_cursor(buffer) then
        refresh(buffer)
      end
    end,
  })
  refresh(buffer)
end

return M
