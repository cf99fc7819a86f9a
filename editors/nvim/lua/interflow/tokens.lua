-- Splits a program into what indenting needs to see. It works on half-typed text.
local M = {}

---@class interflow.Token
---@field text string a word in lower case, a sign, or a lone quote for a string
---@field line integer

---@param words string separated by spaces
---@return table<string, true>
function M.set(words)
  local members = {}
  for word in words:gmatch('%S+') do
    members[word] = true
  end
  return members
end

M.OPERATOR = M.set('- + * / % = < > & | := == != <= >= and or')
M.CLOSER = M.set('fi od done endif endwhile')
local BEFORE_NAME = M.set('( , ! not if while val res var int read write print')
--- Where `%` cannot be a remainder, and so starts a comment.
local BEFORE_COMMENT = M.set('; ( begin is then else do')

--- Comments, and labels.
local BLANKS = {
  teal0 = { '^//[^\n]*', '^/%*.-%*/', '^/%*.*' },
  ['while'] = { '^//[^\n]*', '^/%*.-%*/', '^/%*.*', '^#[^\n]*', '^%(%*.-%*%)', '^%(%*.*', '^%^[{}%d_]+' },
}
local WORDS = {
  teal0 = { '^""', '^".-[^\\]"', '^".*', '^[%w_]+', '^[:=!<>]=', '^.' },
  ['while'] = { '^end +if%f[^%w_]', '^end +while%f[^%w_]', '^[%w_]+', '^:=', '^.' },
}

---@param text string
---@param at integer
---@param patterns string[]
---@return string?
local function match_any(text, at, patterns)
  for _, pattern in ipairs(patterns) do
    local found = text:match(pattern, at)
    if found then
      return found
    end
  end
end

--- These words may also name variables.
---@param tokens interflow.Token[]
local function unmask_names(tokens)
  for at, token in ipairs(tokens) do
    local before, is_assigned = at > 1 and tokens[at - 1].text or '(', (tokens[at + 1] or {}).text == ':='
    local is_operand = M.OPERATOR[before] or BEFORE_NAME[before] or is_assigned
    if M.CLOSER[token.text] and is_operand or token.text == 'program' and (at > 1 or is_assigned) then
      token.text = 'name'
    end
  end
end

---@param language 'teal0'|'while'
---@param text string
---@return interflow.Token[]
---@return table<integer, true> inner the lines that start inside a comment or a string
function M.of(language, text)
  text = text:lower()
  local tokens, inner, line, at = {}, {}, 1, text:find('[^ \t]')
  while at do
    local last = tokens[#tokens]
    local blank = match_any(text, at, BLANKS[language])
    if language == 'while' and (not last or last.line < line or BEFORE_COMMENT[last.text]) then
      blank = blank or text:match('^%%[^\n]*', at)
    end
    local found = blank or assert(match_any(text, at, WORDS[language]))
    if not blank and found ~= '\n' then
      table.insert(tokens, { text = found:match('^"') or found:gsub(' ', ''), line = line })
    end
    for _ in found:gmatch('\n') do
      line = line + 1
      inner[line] = found ~= '\n' or nil
    end
    at = text:find('[^ \t]', at + #found)
  end
  unmask_names(tokens)
  return tokens, inner
end

return M
