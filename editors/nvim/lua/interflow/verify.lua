-- Marks each operation in the source as proved, failing or unknown, until the next edit.
local server = require('interflow.server')

local M = {}

local namespace = vim.api.nvim_create_namespace('interflow.verify')

--- A worse verdict is drawn over a better one.
local VERDICTS = {
  proved = { word = '✓ Proved', underline = 'DiagnosticUnderlineOk', priority = 150 },
  unknown = { word = '? Unknown', underline = 'DiagnosticUnderlineWarn', text = 'DiagnosticWarn', priority = 151 },
  fails = { word = '✗ Fails', underline = 'DiagnosticUnderlineError', text = 'DiagnosticError', priority = 152 },
}

---@class interflow.Mark: lsp.Location
---@field verdict 'proved'|'unknown'|'fails'
---@field reason string

--- What undoes the verification that is running, or the marks of the last one.
---@type fun()[]
local undoers = {}

function M.forget()
  while #undoers > 0 do
    table.remove(undoers)()
  end
end

--- Makes `K` give the reasons on a mark, and do elsewhere what it did before.
---@param buffer integer
---@param reasons table<integer, string> by extmark
local function explain_on_hover(buffer, reasons)
  local before = vim.api.nvim_buf_call(buffer, function()
    return vim.fn.maparg('K', 'n', false, true)
  end)
  local function restore()
    pcall(vim.keymap.del, 'n', 'K', { buffer = buffer })
    if before.buffer == 1 then
      vim.fn.mapset(before)
    end
  end
  vim.keymap.set('n', 'K', function()
    local here = { vim.fn.line('.') - 1, vim.fn.col('.') - 1 }
    local lines = vim.tbl_map(function(extmark)
      return reasons[extmark[1]]
    end, vim.api.nvim_buf_get_extmarks(buffer, namespace, here, here, { overlap = true }))
    if #lines > 0 then
      local options = { border = 'rounded', focus_id = 'interflow.verify' }
      local _, window = vim.lsp.util.open_floating_preview(lines, '', options)
      -- Breaking at words may take another line.
      vim.wo[window].linebreak = true
      vim.api.nvim_win_set_height(window, vim.api.nvim_win_text_height(window, {}).all)
    else
      (before.callback or vim.lsp.buf.hover)()
    end
  end, { buffer = buffer, desc = 'Give the reason for a verdict, or hover' })
  table.insert(undoers, function()
    if vim.api.nvim_buf_is_loaded(buffer) then
      vim.api.nvim_buf_call(buffer, restore)
      vim.api.nvim_buf_clear_namespace(buffer, namespace, 0, -1)
    end
  end)
end

---@param client vim.lsp.Client
---@param buffer integer
---@param marks interflow.Mark[]
local function draw(client, buffer, marks)
  ---@param position lsp.Position
  local function column(position)
    local line = vim.api.nvim_buf_get_lines(buffer, position.line, position.line + 1, false)[1] or ''
    return vim.str_byteindex(line, client.offset_encoding, position.character, false)
  end
  local reasons = {}
  for _, mark in ipairs(marks) do
    local style, range = VERDICTS[mark.verdict], mark.range
    local id = vim.api.nvim_buf_set_extmark(buffer, namespace, range.start.line, column(range.start), {
      end_row = range['end'].line,
      end_col = column(range['end']),
      hl_group = style.underline,
      priority = style.priority,
      virt_text = style.text and { { style.word, style.text } },
    })
    reasons[id] = ('%s: %s'):format(style.word, (mark.reason:gsub('%c', ' ')))
  end
  explain_on_hover(buffer, reasons)
end

---@param client vim.lsp.Client
---@param marks interflow.Mark[]
local function draw_all(client, marks)
  local by_buffer = vim.defaulttable(function()
    return {}
  end)
  for _, mark in ipairs(marks) do
    table.insert(by_buffer[vim.uri_to_bufnr(mark.uri)], mark)
  end
  for buffer, own in pairs(by_buffer) do
    if vim.api.nvim_buf_is_loaded(buffer) then
      draw(client, buffer, own)
    end
  end
end

--- Any program counts, as it may be imported.
---@param client vim.lsp.Client
local function forget_on_edit(client)
  local is_watching = true
  local function on_edit()
    if is_watching then
      vim.schedule(function()
        return is_watching and M.forget()
      end)
    end
    -- This detaches.
    return true
  end
  for buffer in pairs(client.attached_buffers) do
    vim.api.nvim_buf_attach(buffer, false, { on_lines = on_edit, on_reload = on_edit })
  end
  table.insert(undoers, function()
    is_watching = false
  end)
end

--- `:Interflow verify`
---@param client vim.lsp.Client
function M.start(client)
  M.forget()
  forget_on_edit(client)
  local buffer, token = vim.api.nvim_get_current_buf(), 'interflow.verify.' .. vim.uv.hrtime()
  local listener = vim.api.nvim_create_autocmd('LspProgress', {
    pattern = { 'begin', 'report' },
    callback = function(event)
      if event.data.params.token == token then
        local percentage = event.data.params.value.percentage or 0
        vim.api.nvim_echo({ { ('Verifying: %d%%. :Interflow stop cancels.'):format(percentage) } }, false, {})
      end
    end,
  })
  local is_running = true
  local function finish()
    is_running = false
    vim.api.nvim_del_autocmd(listener)
  end
  local params = { textDocument = vim.lsp.util.make_text_document_params(buffer), workDoneToken = token }
  local _, id = client:request('interflow/verify', params, function(error, result)
    if not is_running then
      return
    end
    finish()
    if error then
      return server.notify(error.message, vim.log.levels.WARN)
    end
    draw_all(client, result.marks)
    server.notify(result.summary)
  end, buffer)
  table.insert(undoers, function()
    if is_running and id then
      finish()
      client:cancel_request(id)
      server.notify('the verification was cancelled.')
    end
  end)
end

return M
