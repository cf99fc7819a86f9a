-- Indenting, with Neovim's default settings.
local t = require('support')

local folder = vim.fs.joinpath(vim.fs.dirname(vim.fs.abspath(arg[0])), '../../fixtures/indented')

---@param name string
---@return string
local function indented(name)
  return table.concat(vim.fn.readfile(vim.fs.joinpath(folder, name)), '\n')
end

---@param name string
---@return string
local function flat(name)
  return (indented(name):gsub('\n +', '\n'))
end

for name in vim.fs.dir(folder) do
  t.test('gg=G restores the indents of ' .. name, function()
    vim.cmd.edit(name)
    vim.api.nvim_buf_set_lines(0, 0, -1, false, vim.split(flat(name), '\n'))
    vim.cmd('silent normal gg=G')
    t.equal(t.text(0), indented(name))
  end)
end

for _, name in ipairs({ 'numbers.while', 'closers.while', 'grades.teal' }) do
  t.test('indents ' .. name .. ' as it is typed', function()
    t.open(name)
    vim.fn.feedkeys('i' .. flat(name):gsub('\n', '\r') .. vim.keycode('<Esc>'), 'tx')
    t.equal(t.text(0), indented(name))
  end)
end

t.test("keeps the user's width of a level, and an indent given by hand", function()
  vim.go.shiftwidth = 4
  vim.cmd.edit('wide.while')
  vim.go.shiftwidth = 8
  vim.fn.feedkeys(vim.keycode('iwhile x > 0 do<CR>x := 0;<CR><C-t>y := 1<CR>od<Esc>'), 'tx')
  t.equal(t.text(0), 'while x > 0 do\n    x := 0;\n    y := 1\nod')
end)
