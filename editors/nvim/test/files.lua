-- What needs no server: filetypes, syntax, comments and help.
local t = require('support')

local editors = vim.fs.joinpath(vim.fs.dirname(vim.fs.abspath(arg[0])), '../..')

t.test('detects the filetypes and comments out a line', function()
  for file, filetype in pairs({ ['new.teal'] = 'teal0', ['new.while'] = 'while', ['new.wh'] = 'while' }) do
    t.open(file)
    t.equal(vim.bo.filetype, filetype)
    vim.api.nvim_set_current_line('x := 1;')
    vim.cmd.normal('gcc')
    t.equal(t.text(0), '// x := 1;')
  end
end)

local CLASSES = {
  [''] = 'plain',
  Boolean = 'constant',
  Special = 'builtin',
  StorageClass = 'modifier',
}

local samples = vim.json.decode(table.concat(vim.fn.readfile(editors .. '/fixtures/highlighting.json')))
for language, cases in vim.spairs(samples) do
  t.test('highlights ' .. language, function()
    for _, case in ipairs(cases) do
      local text, token, expected = unpack(case)
      vim.cmd('enew!')
      vim.api.nvim_buf_set_lines(0, 0, -1, false, vim.split(text, '\n'))
      vim.bo.syntax = language
      t.go_to(token)
      local id = vim.fn.synID(vim.fn.line('.'), vim.fn.col('.'), 1)
      local group = id == 0 and '' or vim.api.nvim_get_hl(0, { name = vim.fn.synIDattr(id, 'name') }).link
      t.equal({ text, token, CLASSES[group] or group:lower() }, { text, token, expected })
    end
  end)
end

t.test('has help for every subcommand', function()
  local subcommands = vim.fn.getcompletion('Interflow ', 'cmdline')
  t.equal(
    subcommands,
    { 'callers', 'context', 'format', 'run', 'step', 'stop', 'summary', 'table', 'trace', 'transfer', 'verify' }
  )
  for _, name in ipairs(subcommands) do
    vim.cmd.help(':Interflow-' .. name)
    t.equal(vim.trim(vim.api.nvim_get_current_line()), '*:Interflow-' .. name .. '*')
  end
end)
