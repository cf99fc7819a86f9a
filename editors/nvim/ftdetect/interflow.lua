-- The filetype `teal` is taken by the typed dialect of Lua.
vim.filetype.add({ extension = { teal = 'teal0', ['while'] = 'while', wh = 'while', w3a = 'while' } })
