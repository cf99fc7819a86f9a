-- Running programs in a terminal window.
local t = require('support')

---@param name string
---@param lines string[]
local function open(name, lines)
  vim.fn.mkdir(vim.fs.dirname(name), 'p')
  t.open(name)
  vim.api.nvim_buf_set_lines(0, 0, -1, false, lines)
end

local function terminal()
  return vim.bo.buftype == 'terminal' and t.text(0) or ''
end

t.test('the lens asks for arguments, which nothing interprets, and runs unsaved text', function()
  open('echo.teal', { 'fun main(a, b) = {', 'print(a); print(b);', 'return concat(read(), a); }' })
  t.shows(t.decorations(1), 'Run')
  local prompt
  t.replace(vim.ui, 'input', function(options, answer)
    prompt = options.prompt
    answer('--help "$(touch x) %; *"')
  end)
  t.choose('Run')
  vim.lsp.codelens.run()
  t.shows(terminal, '"--help"\n"$(touch x) %; *"\n')
  t.equal(prompt, 'Arguments of main(a, b): ')
  vim.fn.chansend(vim.bo.channel, 'typed\r')
  t.shows(terminal, '"typed--help"')
  t.equal(vim.uv.fs_stat('x'), nil)
end)

t.test(":Interflow run follows the editor's dialect and import path", function()
  open('slides/-a.teal', { 'import arrays::head;', 'x := head([41]);', 'print(x + 1);' })
  local client = vim.lsp.get_clients({ name = 'interflow', bufnr = 0 })[1]
  local function configure(settings)
    client.settings = { interflow = settings }
    client:notify('workspace/didChangeConfiguration', { settings = client.settings })
  end
  configure({ dialect = 'lecture', importPath = { 'lib' } })
  vim.cmd('Interflow run')
  t.shows(terminal, '42\n')
  configure({ dialect = vim.NIL })
end)

t.test(':Interflow run takes inputs, and refuses text that it cannot save', function()
  open('twice.while', { 'y := x * 2' })
  vim.bo.readonly = true
  vim.cmd('Interflow run x=21')
  t.says('so nothing was run')
  vim.bo.readonly = false
  vim.cmd('Interflow run x=21')
  t.shows(terminal, 'y = 42')
end)

t.test('a code action repeats the run that a diagnostic found, with its arguments, input and clock', function()
  open('witness.teal', {
    'fun main(n) = {',
    '  var k := string_to_int(read());',
    '  if n != 7 or time() != 5 { return 0; }',
    '  return 1 / (k - 12);',
    '}',
  })
  t.becomes(t.faults, { '4 division-by-zero' })
  t.go_to('k - 12')
  t.choose('Run with this input')
  vim.lsp.buf.code_action()
  t.shows(terminal, 'at ./witness.teal:4:')
  t.shows(terminal, 'zero')
end)

t.test('a code action prints the failing run block by block', function()
  open('stepped.while', { 'x := n - 3;', 'write 6 / x' })
  t.becomes(t.faults, { '2 division-by-zero' })
  t.go_to('x\\$')
  t.choose('Step through this run')
  vim.lsp.buf.code_action()
  t.shows(terminal, 'x = 0\n   2 | write 6 / x\nerror: ')
end)

t.test('the prompt names the inputs of a WHILE program', function()
  open('inputs.while', { 'y := x * n' })
  local prompt
  t.replace(vim.ui, 'input', function(options, answer)
    prompt = options.prompt
    answer('x=6 n=7')
  end)
  vim.cmd('Interflow step')
  t.shows(terminal, 'y = 42')
  t.equal(prompt, 'Inputs n, x, as in n=5: ')
end)

t.test('an endless run says how to stop it, and stops', function()
  open('endless.while', { 'write 7; while true do skip' })
  vim.cmd('Interflow run')
  t.shows(terminal, '7')
  t.equal(vim.wo.winbar, 'Running. CTRL-C stops it.')
  vim.cmd('Interflow stop')
  t.shows(terminal, 'Process exited')
  t.equal(vim.wo.winbar, '')
end)
