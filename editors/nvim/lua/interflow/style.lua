-- The buffer options that both filetypes set.
local M = {}

---@param comments string the value of 'comments'
function M.apply(comments)
  vim.bo.commentstring = '// %s'
  vim.bo.comments = comments
  vim.b.undo_ftplugin = 'setlocal commentstring< comments< expandtab< shiftwidth< softtabstop<'
  -- Neovim's own default is a tab of eight columns. A user's choice stands.
  if vim.go.shiftwidth == 8 and not vim.go.expandtab then
    vim.bo.expandtab, vim.bo.shiftwidth, vim.bo.softtabstop = true, 2, -1
  end
end

return M
