-- The server's views as text: a summary in a floating window, and an analysis table that follows edits.
local server = require('interflow.server')

local M = {}

--- A table's rows need about 100 columns.
local SIDE_BY_SIDE_WIDTH = 200

M.analyses = {
  'null',
  'reaching-definitions',
  'live-variables',
  'available-expressions',
  'very-busy-expressions',
  'signs',
  'values',
  'linear-constants',
}

---@class interflow.View
---@field content string starts with its title

---@class interflow.Table
---@field buffer integer where it is shown
---@field params table its request
---@field latest? table identifies the last refresh, as answers may come out of order

--- By the buffer of the program.
---@type table<integer, interflow.Table>
local tables = {}

---@param client vim.lsp.Client
---@param params table
---@return table
local function view_params(client, params)
  local here = vim.lsp.util.make_position_params(0, client.offset_encoding)
  return vim.tbl_extend('error', here, { format = 'text' }, params)
end

---@param view interflow.View
---@return string[]
local function lines_of(view)
  return vim.split(view.content, '\n', { trimempty = true })
end

---@param client vim.lsp.Client
---@param procedure? string by default, the one at the cursor
function M.summary(client, procedure)
  local buffer = vim.api.nvim_get_current_buf()
  local params = view_params(client, { kind = 'summary', procedure = procedure })
  server.request(client, buffer, 'interflow/view', params, function(view)
    if vim.api.nvim_get_current_buf() == buffer then
      local options = { border = 'rounded', wrap = false, focus_id = 'interflow.summary' }
      vim.lsp.util.open_floating_preview(lines_of(view), '', options)
    end
  end)
end

--- Replaces the first `count` lines, or all of them.
---@param shown interflow.Table
---@param lines string[]
---@param count? integer
local function fill(shown, lines, count)
  if vim.api.nvim_buf_is_loaded(shown.buffer) then
    vim.bo[shown.buffer].modifiable = true
    vim.api.nvim_buf_set_lines(shown.buffer, 0, count or -1, false, lines)
    vim.bo[shown.buffer].modifiable = false
  end
end

---@param source integer
---@return integer buffer
local function open_table_window(source)
  local buffer = vim.api.nvim_create_buf(false, true)
  vim.api.nvim_buf_set_name(buffer, ('interflow://%d/table'):format(source))
  vim.bo[buffer].bufhidden = 'wipe'
  vim.bo[buffer].undolevels = -1
  vim.keymap.set('n', 'q', '<C-w>c', { buffer = buffer, desc = 'Close the table' })
  local split = vim.api.nvim_win_get_width(0) >= SIDE_BY_SIDE_WIDTH and 'right' or 'below'
  local window = vim.api.nvim_open_win(buffer, false, { split = split, style = 'minimal' })
  vim.wo[window][0].wrap = false
  vim.fn.matchadd('Title', [[\%1l.*]], 10, -1, { window = window })
  return buffer
end

---@param source integer
---@return interflow.Table?
local function open_table(source)
  local shown = tables[source]
  return shown and vim.api.nvim_buf_is_loaded(shown.buffer) and shown or nil
end

---@param client vim.lsp.Client
---@param analysis? string by default null, which WHILE lacks
function M.table(client, analysis)
  local source = vim.api.nvim_get_current_buf()
  analysis = analysis or (vim.bo[source].filetype == 'while' and 'reaching-definitions' or 'null')
  local params = view_params(client, { kind = 'table', analysis = analysis })
  server.request(client, source, 'interflow/view', params, function(view)
    local shown = open_table(source)
    tables[source] = { buffer = shown and shown.buffer or open_table_window(source), params = params }
    fill(tables[source], lines_of(view))
  end)
end

---@param client vim.lsp.Client
---@param source integer
function M.refresh_table(client, source)
  local shown = open_table(source)
  if not shown then
    return
  end
  local request = {}
  shown.latest = request
  local function is_current()
    return tables[source] == shown and shown.latest == request
  end
  server.request(client, source, 'interflow/view', shown.params, function(view)
    if is_current() then
      fill(shown, lines_of(view))
    end
  end, function(error)
    if is_current() then
      fill(shown, { 'Out of date. ' .. error.message:gsub('%c', ' ') }, 1)
    end
  end)
end

return M
