-- Asks for the server's views as text, and shows a summary in a floating window.
local server = require('interflow.server')

local M = {}

---@class interflow.View
---@field content string starts with its title

---@param client vim.lsp.Client
---@param window integer shows the program, and has the cursor
---@param params table
---@return table
function M.params(client, window, params)
  local here = vim.lsp.util.make_position_params(window, client.offset_encoding)
  return vim.tbl_extend('force', here, { format = 'text' }, params)
end

---@param view interflow.View
---@return string[]
function M.lines(view)
  return vim.split(view.content, '\n', { trimempty = true })
end

---@param client vim.lsp.Client
---@param procedure? string by default, the one at the cursor
---@param steps boolean
local function show_summary(client, procedure, steps)
  local buffer = vim.api.nvim_get_current_buf()
  local params =
    M.params(client, 0, { kind = 'summary', procedure = procedure, steps = steps, width = vim.o.columns - 2 })
  server.request(client, buffer, 'interflow/view', params, function(view)
    if vim.api.nvim_get_current_buf() == buffer then
      local options = { border = 'rounded', wrap = false, focus_id = 'interflow.summary' }
      vim.lsp.util.open_floating_preview(M.lines(view), '', options)
    end
  end)
end

---@param client vim.lsp.Client
---@param procedure? string
function M.summary(client, procedure)
  show_summary(client, procedure, false)
end

--- The summary, with its transfer function composed block by block.
---@param client vim.lsp.Client
---@param procedure? string
function M.transfer(client, procedure)
  show_summary(client, procedure, true)
end

return M
