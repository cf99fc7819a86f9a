-- A small runner that prints TAP, and ways to drive the editor.
local M = {}

--- Only a failing test waits this long.
local TIMEOUT_MS = (tonumber(vim.env.INTERFLOW_TEST_TIMEOUT) or 60) * 1000

---@type { name: string, body: fun() }[]
local tests = {}

--- What the plugin has told the user since the test began.
---@type string[]
M.messages = {}

---@param name string
---@param body fun()
function M.test(name, body)
  table.insert(tests, { name = name, body = body })
end

function M.equal(actual, expected)
  if not vim.deep_equal(actual, expected) then
    error(('expected %s, got %s'):format(vim.inspect(expected), vim.inspect(actual)), 2)
  end
end

--- Repeats `check` until it raises no error.
---@param check fun()
function M.eventually(check)
  local passed, failure
  vim.wait(TIMEOUT_MS, function()
    passed, failure = pcall(check)
    return passed
  end, 50)
  if not passed then
    error(failure, 2)
  end
end

---@param read fun(): any
function M.becomes(read, expected)
  M.eventually(function()
    M.equal(read(), expected)
  end)
end

---@param read fun(): string
---@param part string
function M.shows(read, part)
  M.eventually(function()
    local text = read()
    assert(text:find(part, 1, true), ('no "%s" in:\n%s'):format(part, text))
  end)
end

---@param part string
function M.says(part)
  M.shows(function()
    return table.concat(M.messages, '\n')
  end, part)
end

---@param buffer integer
---@return string
function M.text(buffer)
  return table.concat(vim.api.nvim_buf_get_lines(buffer, 0, -1, false), '\n')
end

--- The text of every window but the current one.
---@return string
function M.other_windows()
  local texts = {}
  for _, window in ipairs(vim.api.nvim_tabpage_list_wins(0)) do
    if window ~= vim.api.nvim_get_current_win() then
      table.insert(texts, M.text(vim.api.nvim_win_get_buf(window)))
    end
  end
  return table.concat(texts, '\n')
end

--- The codes of the current buffer's errors and warnings, each after its line.
---@return string[]
function M.faults()
  return vim.tbl_map(function(diagnostic)
    return ('%d %s'):format(diagnostic.lnum + 1, diagnostic.code)
  end, vim.diagnostic.get(0, { severity = { min = vim.diagnostic.severity.WARN } }))
end

--- Edits a file of the workspace, and waits for the server.
---@param file string
function M.open(file)
  vim.cmd.edit(file)
  M.eventually(function()
    assert(vim.lsp.get_clients({ name = 'interflow', bufnr = 0 })[1], 'no server attached')
  end)
end

---@param text string
function M.go_to(text)
  vim.fn.cursor(1, 1)
  assert(vim.fn.search('\\V' .. text, 'cW') > 0, 'no ' .. text)
end

--- The virtual text on a line.
---@param line integer
---@return fun(): string
function M.decorations(line)
  local buffer = vim.api.nvim_get_current_buf()
  return function()
    local text = ''
    for _, mark in
      ipairs(vim.api.nvim_buf_get_extmarks(buffer, -1, { line - 1, 0 }, { line - 1, -1 }, { details = true }))
    do
      for _, chunk in ipairs(mark[4].virt_text or {}) do
        text = text .. chunk[1]
      end
    end
    return text
  end
end

--- What puts back the things that the test has replaced.
---@type fun()[]
local restorers = {}

--- Lasts until the test ends.
---@param module table
---@param name string
---@param replacement function
function M.replace(module, name, replacement)
  local original = module[name]
  module[name] = replacement
  table.insert(restorers, 1, function()
    module[name] = original
  end)
end

--- Answers any menu with the item that has `part` in its text.
---@param part string
function M.choose(part)
  M.replace(vim.ui, 'select', function(items, options, answer)
    answer(vim.iter(items):find(function(item)
      return options.format_item(item):find(part, 1, true) ~= nil
    end))
  end)
end

local function reset()
  while #restorers > 0 do
    table.remove(restorers, 1)()
  end
  vim.cmd.stopinsert()
  vim.cmd('tabnew | silent tabonly! | silent %bwipeout!')
  vim.fn.setqflist({}, 'f')
  M.messages = {}
end

--- Runs the tests, stops the servers and exits.
function M.run()
  ---@diagnostic disable-next-line: duplicate-set-field
  vim.notify = function(message)
    table.insert(M.messages, message)
  end
  local failed = false
  for _, test in ipairs(tests) do
    vim.v.errmsg = ''
    local passed, failure = xpcall(function()
      test.body()
      -- An error in a callback ends up here.
      M.equal(vim.v.errmsg, '')
    end, debug.traceback)
    io.stdout:write(passed and 'ok - ' or 'not ok - ', test.name, '\n')
    if not passed then
      failed = true
      io.stdout:write((('\n' .. failure):gsub('\n', '\n# ')):sub(2), '\n')
    end
    io.stdout:flush()
    reset()
  end
  vim.cmd(failed and 'cquit' or 'qall!')
end

return M
