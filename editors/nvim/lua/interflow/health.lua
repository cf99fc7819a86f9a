-- `:checkhealth interflow`
local M = {}

local INSTALL = {
  'Run `cargo install --locked --path server` in a checkout of Interflow.',
  "Or name the binary: vim.lsp.config('interflow', { cmd = { '/path/to/interflow', 'lsp' } })",
}

local function check_binary()
  local cmd = vim.lsp.config.interflow.cmd
  if type(cmd) ~= 'table' then
    return vim.health.info('`cmd` is a function, so the binary was not checked')
  end
  local binary = vim.fn.exepath(vim.fs.normalize(cmd[1]))
  if binary == '' then
    return vim.health.error(('`%s` was not found'):format(cmd[1]), INSTALL)
  end
  local started, process = pcall(vim.system, { binary, '--version' }, { text = true })
  local version = started and vim.trim(process:wait(10000).stdout or '') or ''
  if vim.startswith(version, 'interflow ') then
    vim.health.ok(('%s at %s'):format(version, binary))
  else
    vim.health.error(('`%s --version` does not answer as Interflow'):format(binary), INSTALL)
  end
end

local function check_filetypes()
  for name, expected in vim.spairs({ ['a.teal'] = 'teal0', ['a.while'] = 'while', ['a.w3a'] = 'while' }) do
    local pattern, found = name:gsub('^a', '*'), vim.filetype.match({ filename = name })
    if found == expected then
      vim.health.ok(('%s has the filetype %s'):format(pattern, expected))
    else
      local message = ('%s has the filetype %s, not %s'):format(pattern, found or 'none', expected)
      vim.health.warn(message, 'Another plugin may claim it; see :help vim.filetype.add()')
    end
  end
end

local function check_clients()
  if vim.lsp.is_enabled('interflow') then
    vim.health.ok('The server is enabled')
  else
    vim.health.warn('The server is not enabled', "Add vim.lsp.enable('interflow') to init.lua.")
  end
  for _, client in ipairs(vim.lsp.get_clients({ name = 'interflow' })) do
    local count = vim.tbl_count(client.attached_buffers)
    vim.health.info(('Running for %s; attached buffers: %d'):format(client.root_dir or 'single files', count))
  end
end

function M.check()
  vim.health.start('Interflow')
  if vim.fn.has('nvim-0.11.2') == 0 then
    return vim.health.error('Neovim 0.11.2 or later is needed')
  end
  check_binary()
  check_filetypes()
  check_clients()
end

return M
