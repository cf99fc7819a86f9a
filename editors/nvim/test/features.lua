-- Neovim's own LSP features, against the real server.
local t = require('support')

---@param list table[]
---@return integer[]
local function lines_of(list)
  return vim.tbl_map(function(item)
    return item.lnum
  end, list)
end

local function quickfix_lines()
  return lines_of(vim.fn.getqflist())
end

t.test('marks a null that crosses three calls, until it is mended', function()
  t.open('chain.teal')
  t.becomes(t.faults, { '6 possible-null-dereference' })
  vim.cmd('3substitute/null/[0]/')
  t.becomes(t.faults, {})
end)

t.test('lists the trace in the order of the path', function()
  t.open('chain.teal')
  t.becomes(t.faults, { '6 possible-null-dereference' })
  local source = vim.api.nvim_get_current_win()
  t.go_to('items[0]')
  vim.cmd('Interflow trace')
  t.equal(vim.fn.uniq(lines_of(vim.fn.getloclist(source))), { 3, 12, 8, 6 })
  vim.cmd('lfirst')
  t.equal(vim.api.nvim_get_current_line():sub(vim.fn.col('.')), 'return null;')
end)

t.test('marks a dead assignment in WHILE', function()
  t.open('double.while')
  t.becomes(t.faults, { '5 dead-assignment' })
end)

t.test('shows the summary of a procedure on hover', function()
  t.open('identity.teal')
  t.go_to('same(x)')
  vim.cmd.normal('K')
  local function hover()
    return (t.other_windows():gsub(' +', ' '))
  end
  t.shows(hover, 'Returns `x`.')
  t.shows(hover, '| `main:5` | null | null |\n| `main:6` | array of 1 | `= x` |')
end)

t.test('lists incoming calls', function()
  t.open('chain.teal')
  t.go_to('twice(items)')
  vim.lsp.buf.incoming_calls()
  t.becomes(quickfix_lines, { 11, 12 })
end)

t.test('applies a quick fix', function()
  t.open('misspelt.teal')
  t.becomes(t.faults, { '2 undefined-name' })
  t.go_to('counts')
  vim.lsp.buf.code_action({
    apply = true,
    filter = function(action)
      return action.title:find('`count`', 1, true) ~= nil
    end,
  })
  t.becomes(vim.api.nvim_get_current_line, '  return count + 1;')
  t.becomes(t.faults, {})
end)

t.test('shows a lens that follows edits and opens the callers', function()
  t.open('chain.teal')
  local lens = t.decorations(8)
  t.shows(lens, '2 callers')
  vim.fn.append(11, '  print(twice([2]));')
  t.shows(lens, '3 callers')
  t.go_to('twice(items)')
  vim.lsp.codelens.run()
  t.becomes(quickfix_lines, { 11, 12, 13 })
  t.shows(lens, '3 callers')
end)

t.test('leaves lenses to a Neovim that can enable them', function()
  local enabled
  t.replace(vim.lsp.codelens, 'enable', function(is_on, filter)
    enabled = is_on and filter.bufnr
  end)
  t.open('chain.teal')
  t.becomes(t.faults, { '6 possible-null-dereference' })
  t.equal(enabled, vim.api.nvim_get_current_buf())
  t.equal(vim.lsp.codelens.get(0), {})
end)

t.test('switches inlay hints on', function()
  t.open('double.while')
  t.shows(function()
    return vim.inspect(vim.lsp.inlay_hint.get({ bufnr = 0 }))
  end, '"res')
end)

t.test('goes to a definition in an imported file', function()
  t.open('importer.teal')
  t.go_to('head([1])')
  vim.lsp.buf.definition()
  t.becomes(function()
    return { vim.fn.expand('%:t'), vim.fn.expand('<cword>') }
  end, { 'arrays.teal', 'head' })
end)
