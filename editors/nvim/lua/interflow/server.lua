-- Requests to the server that is attached to a buffer.
local M = {}

---@param message string
---@param level? integer one of `vim.log.levels`
function M.notify(message, level)
  vim.notify('Interflow: ' .. message, level or vim.log.levels.INFO)
end

---@param buffer integer
---@return vim.lsp.Client?
function M.client(buffer)
  return vim.lsp.get_clients({ name = 'interflow', bufnr = buffer })[1]
end

---@param error lsp.ResponseError
local function warn(error)
  M.notify(error.message, vim.log.levels.WARN)
end

---@param client vim.lsp.Client
---@param buffer integer
---@param method string
---@param params table
---@param on_result fun(result: any)
---@param on_error? fun(error: lsp.ResponseError) by default, a warning
function M.request(client, buffer, method, params, on_result, on_error)
  client:request(method, params, function(error, result)
    if not error then
      on_result(result)
    elseif error.code == vim.lsp.protocol.ErrorCodes.ContentModified then
      M.request(client, buffer, method, params, on_result, on_error)
    else
      (on_error or warn)(error)
    end
  end, buffer)
end

return M
