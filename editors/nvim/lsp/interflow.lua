---@type vim.lsp.Config
return {
  cmd = { 'interflow', 'lsp', '--stdio' },
  filetypes = { 'teal0', 'while' },
  root_markers = { 'interflow.toml', '.git' },
  commands = {
    ['interflow.showCallers'] = function(command, context)
      require('interflow.places').lens_callers(command, context)
    end,
  },
  handlers = {
    ['workspace/codeLens/refresh'] = function(_, _, context)
      require('interflow.buffer').refresh_all(assert(vim.lsp.get_client_by_id(context.client_id)))
      return vim.NIL
    end,
  },
  capabilities = { workspace = { codeLens = { refreshSupport = true } } },
  -- Settings are otherwise sent after the start, and the first diagnostics would ignore them.
  before_init = function(params, config)
    params.initializationOptions = params.initializationOptions or vim.tbl_get(config, 'settings', 'interflow')
  end,
}
