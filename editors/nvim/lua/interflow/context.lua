-- Shows and switches the context policy.
local server = require('interflow.server')

local M = {}

--- `unset` leaves the choice to `interflow.toml`.
local CHOICES = { 'summary', 'insensitive', 'call-strings:1', 'call-strings:2', 'inline', 'intraprocedural', 'unset' }

---@return string[]
function M.choices()
  return CHOICES
end

---@param policy string
local function set(policy)
  local settings = { interflow = { context = policy == 'unset' and vim.NIL or policy } }
  -- Servers that start later get it too.
  vim.lsp.config('interflow', { settings = settings })
  for _, client in ipairs(vim.lsp.get_clients({ name = 'interflow' })) do
    client.settings = vim.tbl_deep_extend('force', client.settings, settings)
    client:notify('workspace/didChangeConfiguration', { settings = client.settings })
    require('interflow.buffer').refresh_all(client)
  end
end

--- Switches to `policy` if there is one, and reports the policy in force.
---@param client vim.lsp.Client
---@param policy? string
function M.run(client, policy)
  if policy then
    if not vim.list_contains(CHOICES, policy) and not policy:match('^call%-strings:%d+$') then
      local message = '"%s" is no context policy. Try %s.'
      return server.notify(message:format(policy, table.concat(CHOICES, ', ')), vim.log.levels.WARN)
    end
    set(policy)
  end
  local params = { textDocument = vim.lsp.util.make_text_document_params(0) }
  server.request(client, vim.api.nvim_get_current_buf(), 'interflow/context', params, function(result)
    server.notify('the context policy is ' .. result.context .. '.')
  end)
end

return M
