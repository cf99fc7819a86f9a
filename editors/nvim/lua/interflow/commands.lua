-- The subcommands of `:Interflow`.
local context = require('interflow.context')
local places = require('interflow.places')
local run = require('interflow.run')
local server = require('interflow.server')
local tables = require('interflow.table')
local verify = require('interflow.verify')
local view = require('interflow.view')

local M = {}

---@class interflow.Subcommand
---@field run fun(client: vim.lsp.Client, arguments?: string) gets the rest of the command line
---@field most number how many arguments it takes
---@field choices? fun(): string[] their completions
---@field needs_no_server? boolean

---@param client vim.lsp.Client
local function format(client)
  vim.lsp.buf.format({ id = client.id, async = true })
end

local function stop()
  run.stop()
  verify.forget()
end

---@type table<string, interflow.Subcommand>
local subcommands = {
  callers = { run = places.callers, most = 0 },
  context = { run = context.run, most = 1, choices = context.choices },
  format = { run = format, most = 0 },
  run = { run = run.run, most = math.huge },
  step = { run = run.step, most = math.huge },
  stop = { run = stop, most = 0, needs_no_server = true },
  summary = { run = view.summary, most = 1 },
  table = { run = tables.open, most = math.huge, choices = tables.choices },
  trace = { run = places.trace, most = 0 },
  transfer = { run = view.transfer, most = 1 },
  verify = { run = verify.start, most = 0 },
}

local names = vim.tbl_keys(subcommands)
table.sort(names)

---@param line string what follows `:Interflow`
function M.run(line)
  local name, rest = vim.trim(line):match('^(%S*)%s*(.*)')
  local subcommand = subcommands[name]
  if not subcommand then
    return server.notify('expected one of ' .. table.concat(names, ', ') .. '.', vim.log.levels.WARN)
  end
  if #run.words(rest) > subcommand.most then
    return server.notify('too many arguments for ' .. name .. '.', vim.log.levels.WARN)
  end
  tables.leave()
  local client = server.client(0)
  if not client and not subcommand.needs_no_server then
    return server.notify('no server is attached to this buffer. Try :checkhealth interflow.', vim.log.levels.WARN)
  end
  subcommand.run(client, rest ~= '' and rest or nil)
end

---@param lead string the word being typed
---@param line string the command line up to the cursor
---@return string[]
function M.complete(lead, line)
  local words = vim.split(line:match('.*%f[%a]Int%a*%s+(.*)') or '', '%s+')
  local subcommand = subcommands[words[1]]
  local takes_more = subcommand and subcommand.choices and #words - 1 <= subcommand.most
  return vim.tbl_filter(function(choice)
    return vim.startswith(choice, lead)
  end, #words == 1 and names or takes_more and subcommand.choices() or {})
end

return M
