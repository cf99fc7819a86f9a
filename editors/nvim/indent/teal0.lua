vim.bo.autoindent = true
vim.bo.indentexpr = "v:lua.require'interflow.indent'.get('teal0')"
vim.bo.indentkeys = 'o,O,!^F,0{,0},0),0]'
vim.b.undo_indent = 'setlocal autoindent< indentexpr< indentkeys<'
