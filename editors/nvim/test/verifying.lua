-- `:Interflow verify`.
local t = require('support')

--- The line and the highlight of each mark, once.
---@return string[]
local function marks()
  local namespace = vim.api.nvim_create_namespace('interflow.verify')
  return vim.fn.uniq(vim.tbl_map(function(mark)
    return ('%d %s'):format(mark[2] + 1, mark[4].hl_group)
  end, vim.api.nvim_buf_get_extmarks(0, namespace, 0, -1, { details = true })))
end

t.test(':Interflow verify marks each operation until the next edit, and K gives the reason', function()
  t.open('verdicts.while')
  vim.cmd('Interflow verify')
  t.says('1 failing, 1 unknown')
  t.equal(marks(), { '3 DiagnosticUnderlineOk', '4 DiagnosticUnderlineError', '6 DiagnosticUnderlineWarn' })
  t.go_to('a != 7')
  vim.cmd.normal('K')
  t.shows(t.other_windows, '✗ Fails: With a = 7')
  vim.cmd.fclose()
  vim.fn.append(0, '// An edit.')
  t.becomes(marks, {})
  t.equal(vim.fn.maparg('K', 'n', false, true).desc, 'vim.lsp.buf.hover()')
end)

t.test(':Interflow stop cancels a verification', function()
  t.open('verdicts.while')
  vim.cmd('Interflow verify | Interflow stop')
  t.says('cancelled')
  vim.cmd('Interflow context')
  t.says('the context policy is')
  t.equal(marks(), {})
end)
