-- The subcommands of `:Interflow`.
local context = require('interflow.context')
local places = require('interflow.places')
local server = require('interflow.server')
local view = require('interflow.view')

local M = {}

---@class interflow.Subcommand
---@field run fun(client: vim.lsp.Client, argument?: string)
---@field choices? string[] completions of its argument; absent when it takes none

---@type table<string, interflow.Subcommand>
local subcommands = {
  callers = { run = places.callers },
  context = { run = context.run, choices = context.choices },
  summary = { run = view.summary, choices = {} },
  table = { run = view.table, choices = view.analyses },
  trace = { run = places.trace },
}

local names = vim.tbl_keys(subcommands)
table.sort(names)

---@param words string[]
function M.run(words)
  local subcommand = subcommands[words[1]]
  if not subcommand then
    return server.notify('expected one of ' .. table.concat(names, ', ') .. '.', vim.log.levels.WARN)
  end
  if #words > (subcommand.choices and 2 or 1) then
    return server.notify('too many arguments for ' .. words[1] .. '.', vim.log.levels.WARN)
  end
  local client = server.client(0)
  if not client then
    return server.notify('no server is attached to this buffer. Try :checkhealth interflow.', vim.log.levels.WARN)
  end
  subcommand.run(client, words[2])
end

---@param lead string the word being typed
---@param line string the command line up to the cursor
---@return string[]
function M.complete(lead, line)
  local words = vim.split(line:match('.*%f[%a]Int%a*%s+(.*)') or '', '%s+')
  local choices = #words == 1 and names or #words == 2 and vim.tbl_get(subcommands, words[1], 'choices') or {}
  return vim.tbl_filter(function(choice)
    return vim.startswith(choice, lead)
  end, choices)
end

return M
