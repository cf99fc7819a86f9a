---@type vim.lsp.Config
return {
  cmd = { 'interflow', 'lsp', '--stdio' },
  filetypes = { 'teal0', 'while' },
  root_markers = { 'interflow.toml', '.git' },
  commands = {
    ['interflow.run'] = function(command, context)
      require('interflow.run').command(command, context)
    end,
    ['interflow.step'] = function(command, context)
      require('interflow.run').command(command, context)
    end,
    ['interflow.showCallers'] = function(command, context)
      require('interflow.places').lens_callers(command, context)
    end,
  },
  handlers = {
    ['workspace/codeLens/refresh'] = function(error, result, context)
      require('interflow.buffer').refresh_all(assert(vim.lsp.get_client_by_id(context.client_id)))
      local own_handler = vim.lsp.codelens.enable and vim.lsp.handlers['workspace/codeLens/refresh']
      return own_handler and own_handler(error, result, context) or vim.NIL
    end,
  },
  capabilities = {
    workspace = { codeLens = { refreshSupport = true } },
    experimental = { commands = { 'interflow.run', 'interflow.step' } },
  },
  -- Settings are otherwise sent after the start, and the first diagnostics would ignore them.
  before_init = function(params, config)
    params.initializationOptions = params.initializationOptions or vim.tbl_get(config, 'settings', 'interflow')
  end,
}
