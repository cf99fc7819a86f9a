-- `:Interflow` and `:checkhealth interflow`, against the real server.
local t = require('support')

t.test(':Interflow callers lists the calls, in other files too', function()
  t.open('importer.teal')
  t.open('lib/arrays.teal')
  t.go_to('head')
  vim.cmd('Interflow callers')
  t.becomes(function()
    return vim.tbl_map(function(item)
      return { vim.fs.basename(vim.fn.bufname(item.bufnr)), item.lnum, item.col }
    end, vim.fn.getqflist())
  end, { { 'importer.teal', 3, 21 } })
end)

t.test(':Interflow summary takes a name, or the procedure at the cursor', function()
  t.open('chain.teal')
  vim.cmd('Interflow summary missing')
  t.says('missing')
  t.go_to('return null')
  vim.cmd('Interflow summary')
  t.shows(t.other_windows, 'lookup(key)')
  vim.cmd.fclose()
  vim.cmd('Interflow summary twice')
  t.shows(t.other_windows, 'twice(items)')
end)

t.test(':Interflow table follows edits, and says when it cannot', function()
  t.open('double.while')
  vim.cmd('Interflow table live-variables')
  t.shows(t.other_windows, 'y:=1')
  vim.cmd('5substitute/y/fresh/')
  t.shows(t.other_windows, 'fresh:=1')
  vim.cmd('5substitute/1/+/')
  t.shows(t.other_windows, 'Out of date.')
  vim.cmd('5substitute/+/2/')
  t.shows(t.other_windows, 'fresh:=2')
  assert(not t.other_windows():find('Out of date.', 1, true))
end)

t.test(':Interflow table knows every word that it completes', function()
  t.open('identity.teal')
  local words = vim.fn.getcompletion('Interflow table ', 'cmdline')
  assert(vim.list_contains(words, 'very-busy-expressions') and vim.list_contains(words, 'steps'))
  for _, word in ipairs(words) do
    vim.cmd('silent only | Interflow table ' .. word)
    t.shows(t.other_windows, 'items')
  end
end)

t.test(':Interflow table follows the cursor, folds contexts, and takes commands in its own window', function()
  t.open('identity.teal')
  t.go_to('print')
  vim.cmd('Interflow table')
  t.shows(t.other_windows, 'main: null')
  t.go_to('return x')
  vim.api.nvim_exec_autocmds('CursorMoved', { buffer = 0 })
  t.shows(t.other_windows, 'same: null')
  assert(not t.other_windows():find('c2'), t.other_windows())
  vim.cmd('wincmd w | Interflow table contexts')
  t.shows(t.other_windows, 'c2')
  vim.cmd('Interflow table reaching-definitions ifds steps all')
  t.shows(t.other_windows, 'summary edge  ⟨')
  vim.cmd('Interflow table signs table.tex')
  t.says('wrote table.tex')
  t.equal(vim.fn.readfile('table.tex')[1], '\\documentclass{article}')
end)

t.test(':Interflow context makes a false alarm come and go', function()
  t.open('identity.teal')
  vim.cmd('Interflow table')
  t.shows(t.other_windows, 'context: summary')
  vim.cmd('Interflow context insensitive')
  t.says('the context policy is insensitive.')
  t.becomes(t.faults, { '7 possible-null-dereference' })
  t.shows(t.other_windows, 'context: insensitive')
  vim.cmd('Interflow context unset')
  t.says('the context policy is summary.')
  t.becomes(t.faults, {})
end)

t.test('interflow.toml counts while the policy is unset', function()
  vim.fn.mkdir('project')
  vim.fn.writefile({ 'context = "insensitive"' }, 'project/interflow.toml')
  vim.fn.writefile(vim.fn.readfile('identity.teal'), 'project/identity.teal')
  t.open('project/identity.teal')
  t.becomes(t.faults, { '7 possible-null-dereference' })
  vim.cmd('Interflow context')
  t.says('the context policy is insensitive.')
  vim.cmd('Interflow context call-strings:3')
  t.becomes(t.faults, {})
  vim.cmd('Interflow context unset')
  t.becomes(t.faults, { '7 possible-null-dereference' })
end)

t.test(':Interflow format lays out both languages', function()
  for name, texts in pairs({
    ['untidy.teal'] = { 'fun f(x)={print("é");return x;}', 'fun f(x) = {\n  print("é");\n  return x;\n}' },
    ['untidy.while'] = { 'while x≥0 do(x:=x-1;y:=x)', 'while x ≥ 0 do (\n  x := x - 1;\n  y := x\n)' },
  }) do
    t.open(name)
    vim.api.nvim_set_current_line(texts[1])
    vim.cmd('Interflow format')
    t.becomes(function()
      return t.text(0)
    end, texts[2])
  end
end)

t.test(':Interflow explains a mistake', function()
  vim.cmd('Interflow callers')
  t.says('no server is attached')
  t.open('chain.teal')
  for command, message in pairs({
    [''] = 'expected one of callers, context',
    ['context call-strings:x'] = '"call-strings:x" is no context policy',
    ['trace this'] = 'too many arguments for trace',
    ['trace'] = 'no diagnostic on this line',
    ['table sines'] = 'sines',
  }) do
    vim.cmd('Interflow ' .. command)
    t.says(message)
  end
end)

---@return string
local function health()
  vim.cmd('silent checkhealth interflow')
  return t.text(0)
end

t.test(':checkhealth finds the server', function()
  local report = health()
  assert(report:find('OK interflow %d+%.%d+'), report)
  assert(not report:find('ERROR') and not report:find('WARNING'), report)
end)

t.test(':checkhealth says what to do about a missing server', function()
  local cmd = vim.lsp.config.interflow.cmd
  vim.lsp.config('interflow', { cmd = { 'interflow-is-missing' } })
  local report = health()
  vim.lsp.config('interflow', { cmd = cmd })
  assert(report:find('ERROR `interflow-is-missing` was not found', 1, true), report)
  assert(report:find('cargo install', 1, true), report)
end)
