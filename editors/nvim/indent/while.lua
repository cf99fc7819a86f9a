vim.bo.autoindent = true
vim.bo.indentexpr = "v:lua.require'interflow.indent'.get('while')"
vim.bo.indentkeys = 'o,O,!^F,0{,0},0),0],*<Return>,0=~begin,0=~do,0=~else,0=~end,0=~fi,0=~od,0=~then'
vim.b.undo_indent = 'setlocal autoindent< indentexpr< indentkeys<'
