-- An analysis table in a split, which follows edits and the procedure at the cursor.
local server = require('interflow.server')
local view = require('interflow.view')

local M = {}

--- A table's rows need about 100 columns.
local SIDE_BY_SIDE_WIDTH = 200

--- The words of `:Interflow table` that name no analysis, and what each adds to the request.
local OPTIONS = {
  all = { scope = 'program' },
  compare = { compare = true },
  contexts = { contexts = true },
  equations = { equations = true },
  ['follow-tests'] = { tests = 'follow' },
  ide = { solver = 'ide' },
  ifds = { solver = 'ifds' },
  ['ignore-tests'] = { tests = 'ignore' },
  paths = { solver = 'paths' },
  ['round-robin'] = { solver = 'round-robin' },
  steps = { steps = true },
}

---@class interflow.Table
---@field buffer integer where it is shown
---@field params table its request
---@field latest? table identifies the last refresh, as answers may come out of order

--- By the buffer of the program.
---@type table<integer, interflow.Table>
local tables = {}

--- The server's analyses, and then the options.
---@return string[]
function M.choices()
  local client = vim.lsp.get_clients({ name = 'interflow' })[1]
  local analyses = client and vim.tbl_get(client.server_capabilities, 'experimental', 'interflow', 'analyses')
  local words = vim.tbl_map(function(analysis)
    return analysis.name
  end, analyses or {})
  for word in vim.spairs(OPTIONS) do
    table.insert(words, word)
  end
  return words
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

--- That of the table's window, or of the one that it is about to get.
---@param shown? interflow.Table
---@return integer
local function width_of(shown)
  local window = shown and vim.fn.bufwinid(shown.buffer) or -1
  local width = vim.api.nvim_win_get_width(math.max(window, 0))
  return window < 0 and width >= SIDE_BY_SIDE_WIDTH and math.floor(width / 2) - 1 or width
end

---@param source integer
---@return integer buffer
local function open_window(source)
  local buffer = vim.api.nvim_create_buf(false, true)
  vim.api.nvim_buf_set_name(buffer, ('interflow://%d/table'):format(source))
  vim.bo[buffer].bufhidden = 'wipe'
  vim.bo[buffer].undolevels = -1
  vim.b[buffer].interflow_source = source
  vim.keymap.set('n', 'q', '<C-w>c', { buffer = buffer, desc = 'Close the table' })
  local split = vim.api.nvim_win_get_width(0) >= SIDE_BY_SIDE_WIDTH and 'right' or 'below'
  local window = vim.api.nvim_open_win(buffer, false, { split = split, style = 'minimal' })
  vim.wo[window][0].wrap = false
  vim.fn.matchadd('Title', [[\%1l.*]], 10, -1, { window = window })
  return buffer
end

---@param source integer
---@return interflow.Table?
local function table_of(source)
  local shown = tables[source]
  return shown and vim.api.nvim_buf_is_loaded(shown.buffer) and shown or nil
end

--- Goes from a table to its program, so that commands work in both.
function M.leave()
  if vim.b.interflow_source then
    vim.fn.win_gotoid(vim.fn.bufwinid(vim.b.interflow_source))
  end
end

---@param file string
---@param latex interflow.View
local function save(file, latex)
  local written, failure = pcall(vim.fn.writefile, view.lines(latex), file)
  server.notify(written and ('wrote %s.'):format(file) or failure, not written and vim.log.levels.WARN or nil)
end

---@param client vim.lsp.Client
---@param line? string an analysis, options and a `.tex` file to save to, in any order
function M.open(client, line)
  local source = vim.api.nvim_get_current_buf()
  local params, file = { kind = 'table', scope = 'procedure', contexts = false }, nil
  for word in (line or ''):gmatch('%S+') do
    if vim.endswith(word, '.tex') then
      file, params.format = vim.fs.normalize(word), 'latex'
    elseif vim.startswith(word, 'live=') then
      params.liveAtEnd = word:sub(#'live=' + 1)
    elseif params.analysis and not OPTIONS[word] then
      return server.notify(('a table shows one analysis, and "%s" is no option.'):format(word), vim.log.levels.WARN)
    else
      params = vim.tbl_extend('force', params, OPTIONS[word] or { analysis = word })
    end
  end
  if file and vim.uv.fs_stat(file) and vim.fn.confirm(('Overwrite %s?'):format(file), '&Yes\n&No', 2) ~= 1 then
    return
  end
  params.width = width_of(table_of(source))
  server.request(client, source, 'interflow/view', view.params(client, 0, params), function(answer)
    if file then
      return save(file, answer)
    end
    local shown = table_of(source)
    tables[source] = { buffer = shown and shown.buffer or open_window(source), params = params }
    fill(tables[source], view.lines(answer))
  end)
end

---@param client vim.lsp.Client
---@param source integer must be in a window
function M.refresh(client, source)
  local shown = table_of(source)
  if not shown then
    return
  end
  local request = {}
  shown.latest, shown.params.width = request, width_of(shown)
  local function is_current()
    return tables[source] == shown and shown.latest == request
  end
  local window = vim.api.nvim_get_current_buf() == source and 0 or vim.fn.bufwinid(source)
  server.request(client, source, 'interflow/view', view.params(client, window, shown.params), function(answer)
    if is_current() then
      fill(shown, view.lines(answer))
    end
  end, function(error)
    if is_current() then
      fill(shown, { 'Out of date. ' .. error.message:gsub('%c', ' ') }, 1)
    end
  end)
end

---@param source integer
---@return boolean
function M.follows_cursor(source)
  local shown = table_of(source)
  return shown ~= nil and shown.params.scope == 'procedure'
end

return M
