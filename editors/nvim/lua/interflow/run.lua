-- Runs a program in a terminal window. No shell sees the arguments.
local server = require('interflow.server')

local M = {}

local HEIGHT = 12

---@class interflow.Input
---@field arguments string[]
---@field input? string
---@field clock? string[]

--- The terminal of the last run, which the next one replaces.
---@type integer?
local terminal

--- What the user last gave each program.
---@type table<integer, string>
local last_answers = {}

--- Splits at blanks outside double quotes. The quotes stay, as they tell `interflow run` that a word is a string.
---@param line string
---@return string[]
function M.words(line)
  return vim.tbl_map(function(match)
    return match.text
  end, vim.fn.matchstrlist({ line }, [[\v("[^"]*"?|[^ \t"])+]]))
end

--- The run reads from disk, and may import any program.
---@return boolean
local function save_programs()
  for _, info in ipairs(vim.fn.getbufinfo({ bufloaded = 1 })) do
    local is_unsaved = info.changed == 1 or not vim.uv.fs_stat(info.name)
    if is_unsaved and server.client(info.bufnr) then
      local saved, failure = pcall(vim.api.nvim_buf_call, info.bufnr, function()
        vim.cmd('silent write')
      end)
      if not saved or vim.bo[info.bufnr].modified then
        local reason = tostring(failure):match('E%d+[^\n]*') or 'it was not written'
        server.notify(('cannot save %s, so nothing was run. %s'):format(info.name, reason), vim.log.levels.WARN)
        return false
      end
    end
  end
  return true
end

--- Ends the last run, and leaves its output.
function M.stop()
  if terminal and vim.api.nvim_buf_is_valid(terminal) then
    vim.fn.jobstop(vim.bo[terminal].channel)
  end
end

---@param command string[]
---@param folder string
---@param input? string
local function open_terminal(command, folder, input)
  if terminal and vim.api.nvim_buf_is_valid(terminal) then
    vim.api.nvim_buf_delete(terminal, { force = true })
  end
  vim.cmd(('botright %dnew'):format(HEIGHT))
  terminal = vim.api.nvim_get_current_buf()
  vim.bo.bufhidden = 'wipe'
  local window = vim.api.nvim_get_current_win()
  local function on_exit()
    if vim.api.nvim_win_is_valid(window) then
      vim.wo[window][0].winbar = ''
    end
  end
  local job = vim.fn.jobstart(command, { term = true, cwd = folder, on_exit = on_exit })
  -- A run that prints nothing would look like one that has not started.
  vim.wo[window][0].winbar = 'Running. CTRL-C stops it.'
  vim.keymap.set('n', '<C-c>', M.stop, { buffer = terminal, desc = 'Stop the run' })
  if input and input ~= '' then
    vim.fn.chansend(job, (input:gsub('\n', '\r')))
  end
  vim.cmd.startinsert()
end

---@param client vim.lsp.Client
---@param buffer integer
---@param flags string[]
---@param given interflow.Input
local function start(client, buffer, flags, given)
  if not save_programs() then
    return
  end
  local file, cmd = vim.api.nvim_buf_get_name(buffer), client.config.cmd
  local binary = vim.fn.exepath(type(cmd) == 'table' and vim.fs.normalize(cmd[1]) or 'interflow')
  local command = vim.list_extend({ vim.fs.abspath(binary), 'run', './' .. vim.fs.basename(file) }, flags)
  if given.clock and #given.clock > 0 then
    table.insert(command, '--clock=' .. table.concat(given.clock, ','))
  end
  table.insert(command, '--')
  open_terminal(vim.list_extend(command, given.arguments), vim.fs.dirname(file), given.input)
end

--- Without `given`, asks for the arguments that the program may take.
---@param client vim.lsp.Client
---@param buffer integer
---@param is_traced boolean whether to print each block as it runs
---@param given? interflow.Input
local function run(client, buffer, is_traced, given)
  local params = { textDocument = vim.lsp.util.make_text_document_params(buffer) }
  server.request(client, buffer, 'interflow/runOptions', params, function(options)
    local parameters = options.parameters ~= vim.NIL and options.parameters or nil
    if is_traced then
      table.insert(options.flags, '--trace')
    end
    if given or #(parameters or options.inputs) == 0 then
      return start(client, buffer, options.flags, given or { arguments = {} })
    end
    local prompt = parameters and ('Arguments of main(%s): '):format(table.concat(parameters, ', '))
      or ('Inputs %s, as in %s=5: '):format(table.concat(options.inputs, ', '), options.inputs[1])
    vim.ui.input({ prompt = prompt, default = last_answers[buffer] }, function(answer)
      if answer then
        last_answers[buffer] = answer
        start(client, buffer, options.flags, { arguments = M.words(answer) })
      end
    end)
  end)
end

--- The commands `interflow.run` and `interflow.step`, whose arguments are a URI and perhaps a witness.
---@param command lsp.Command
---@param context { client_id: integer }
function M.command(command, context)
  local client = assert(vim.lsp.get_client_by_id(context.client_id))
  local uri, witness = unpack(command.arguments)
  local is_traced = command.command == 'interflow.step'
  run(client, vim.uri_to_bufnr(uri --[[@as string]]), is_traced, witness --[[@as interflow.Input?]])
  -- Running a lens erases it.
  require('interflow.buffer').refresh_all(client)
end

--- `:Interflow run`
---@param client vim.lsp.Client
---@param line? string the arguments
function M.run(client, line)
  run(client, vim.api.nvim_get_current_buf(), false, line and { arguments = M.words(line) })
end

--- `:Interflow step`
---@param client vim.lsp.Client
---@param line? string the arguments
function M.step(client, line)
  run(client, vim.api.nvim_get_current_buf(), true, line and { arguments = M.words(line) })
end

return M
