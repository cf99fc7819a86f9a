-- Run by editors/test in a copy of the fixture workspace, with `interflow` on PATH.
local here = vim.fs.dirname(vim.fs.abspath(arg[0]))
package.path = here .. '/?.lua;' .. package.path

vim.lsp.enable('interflow')

require('files')
require('indent')
require('features')
require('commands')
require('running')
require('verifying')
require('support').run()
