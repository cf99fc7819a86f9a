if vim.g.loaded_interflow then
  return
end
vim.g.loaded_interflow = true

if vim.fn.has('nvim-0.11.2') == 0 then
  vim.notify('Interflow needs Neovim 0.11.2 or later.', vim.log.levels.WARN)
  return
end

vim.api.nvim_create_user_command('Interflow', function(command)
  require('interflow.commands').run(command.args)
end, {
  nargs = '*',
  bar = true,
  desc = 'Runs, verdicts, callers, traces, summaries, analysis tables and the context policy',
  complete = function(lead, line, cursor)
    return require('interflow.commands').complete(lead, line:sub(1, cursor))
  end,
})

-- An `on_attach` in lsp/interflow.lua would replace the user's own.
vim.api.nvim_create_autocmd('LspAttach', {
  group = vim.api.nvim_create_augroup('interflow', {}),
  callback = function(event)
    local client = vim.lsp.get_client_by_id(event.data.client_id)
    if client and client.name == 'interflow' then
      require('interflow.buffer').attach(client, event.buf)
    end
  end,
})
