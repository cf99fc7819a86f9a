-- Lists of places to walk through: the callers of a procedure, and the path that leads to a diagnostic.
local server = require('interflow.server')

local M = {}

---@param client vim.lsp.Client
---@param locations lsp.Location[]
local function list_callers(client, locations)
  if #locations == 0 then
    return server.notify('nothing calls this procedure.')
  end
  local items = vim.lsp.util.locations_to_items(locations, client.offset_encoding)
  vim.fn.setqflist({}, ' ', { title = 'Callers', items = items })
  vim.cmd('botright copen ' .. math.min(#items, 10))
end

--- The command `interflow.showCallers`, whose arguments are a URI, a position and the calls.
---@param command lsp.Command
---@param context { client_id: integer }
function M.lens_callers(command, context)
  local client = assert(vim.lsp.get_client_by_id(context.client_id))
  list_callers(client, command.arguments[3] --[[@as lsp.Location[] ]])
  -- Running a lens erases it.
  require('interflow.buffer').refresh_all(client)
end

---@param calls lsp.CallHierarchyIncomingCall[]
---@return lsp.Location[]
local function call_sites(calls)
  local locations = {}
  for _, call in ipairs(calls) do
    for _, range in ipairs(call.fromRanges) do
      table.insert(locations, { uri = call.from.uri, range = range })
    end
  end
  return locations
end

--- Fills the quickfix list with the calls of the procedure at the cursor.
---@param client vim.lsp.Client
function M.callers(client)
  local buffer = vim.api.nvim_get_current_buf()
  local params = vim.lsp.util.make_position_params(0, client.offset_encoding)
  server.request(client, buffer, 'textDocument/prepareCallHierarchy', params, function(items)
    if not items or #items == 0 then
      return server.notify('put the cursor on the name of a procedure.')
    end
    server.request(client, buffer, 'callHierarchy/incomingCalls', { item = items[1] }, function(calls)
      list_callers(client, call_sites(calls or {}))
    end)
  end)
end

--- Of the diagnostics on the cursor's line that have a trace, the nearest.
---@return lsp.Diagnostic?
local function traced_diagnostic()
  local row, column = unpack(vim.api.nvim_win_get_cursor(0))
  local nearest, least = nil, math.huge
  for _, diagnostic in ipairs(vim.diagnostic.get(0, { lnum = row - 1 })) do
    local steps = vim.tbl_get(diagnostic, 'user_data', 'lsp', 'relatedInformation') or {}
    local distance = math.max(diagnostic.col - column, column - diagnostic.end_col + 1, 0)
    if #steps > 0 and distance < least then
      nearest, least = diagnostic.user_data.lsp, distance
    end
  end
  return nearest
end

--- Fills the location list with the trace of the diagnostic at the cursor.
---@param client vim.lsp.Client
function M.trace(client)
  local diagnostic = traced_diagnostic()
  if not diagnostic then
    return server.notify('no diagnostic on this line has a trace.')
  end
  -- One at a time, as a list of locations would come back sorted.
  local items = vim.tbl_map(function(step)
    local item = vim.lsp.util.locations_to_items({ step.location }, client.offset_encoding)[1]
    return { filename = item.filename, lnum = item.lnum, col = item.col, text = step.message }
  end, diagnostic.relatedInformation)
  vim.fn.setloclist(0, {}, ' ', { title = 'Trace of ' .. diagnostic.code, items = items })
  vim.cmd('lopen ' .. math.min(#items, 10))
end

return M
