-- How far a line is indented, from what is still open above it.
-- editors/shared/indent.ts does the same, and both are tested on editors/fixtures/indented.
local tokens = require('interflow.tokens')

local M = {}

local set, OPERATOR, CLOSER = tokens.set, tokens.OPERATOR, tokens.CLOSER
local BEFORE_BODY, BLOCK, OPENING = set('then else do is program'), set('begin is program'), set('( [ {')
--- By whether the language is WHILE.
local HEADER_START = { [true] = set('if while proc procedure'), [false] = set('if while for fun') }
local HEADER_END = { [true] = set('then do is begin { :='), [false] = set('{ =') }

--- Something open. A bracket or a block runs to its closer. An `if`, `else` or `while` in WHILE holds one statement,
--- unless the file has closers such as `od`. A wrapper is an `is` whose whole body is a group, and needs no `end`.
---@class interflow.Frame
---@field kind 'bracket'|'block'|'wrapper'|'if'|'else'|'while'
---@field indent integer
---@field start integer the indent of the statement that it is part of

---@class interflow.Nesting
---@field is_while boolean
---@field has_closers boolean
---@field frames interflow.Frame[]
---@field start integer the indent of the line where the current statement or list item starts
---@field header? integer the same for a test or a list of parameters, while one is open
local Nesting = { previous = ';', start = 0, is_fresh = true, has_ended = false }
Nesting.__index = Nesting

---@return boolean
function Nesting:top_holds_one_statement()
  local kind = #self.frames > 0 and self.frames[#self.frames].kind or 'block'
  return kind == 'wrapper' or (kind ~= 'bracket' and kind ~= 'block' and not self.has_closers)
end

---@return boolean
function Nesting:is_before_body()
  return self.is_while and (BEFORE_BODY[self.previous] or self.previous == ')' and self:top_holds_one_statement())
end

--- Closes the bodies that ended with the last statement.
---@param token string
function Nesting:settle(token)
  local top = self.frames[#self.frames]
  local closes_wrapper = token == 'end' and self.previous ~= ';' and top and top.kind == 'wrapper'
  while self.has_ended and token ~= 'else' and not closes_wrapper and self:top_holds_one_statement() do
    table.remove(self.frames)
  end
end

--- The index of the frame that `token` closes.
---@param token string
---@return integer?
function Nesting:owner_of(token)
  local kinds
  if token == ')' or token == ']' or token == '}' then
    kinds = 'bracket'
  elseif self.is_while and token == 'end' then
    kinds = self.has_closers and 'block wrapper if else while' or 'block wrapper'
  elseif self.is_while then
    kinds = token == 'else' and 'if' or CLOSER[token] and 'if else while'
  end
  for index = kinds and #self.frames or 0, 1, -1 do
    if kinds:find(self.frames[index].kind, 1, true) then
      return index
    end
  end
end

---@param token string
---@param indent integer
---@param starts_line boolean
function Nesting:open(token, indent, starts_line)
  local top, start = self.frames[#self.frames], self.start
  local is_group = token == '{' or self.is_while and token == 'begin'
  if is_group and top and self.is_while and (self.previous == 'is' or self.previous == 'program') then
    top.kind = 'wrapper'
  end
  if OPENING[token] then
    -- A body counts from the start of its statement, even if the test takes several lines.
    local from = top and self:is_before_body() and top.indent or is_group and start or indent
    table.insert(self.frames, { kind = 'bracket', indent = starts_line and indent or from, start = start })
  elseif self.is_while and BLOCK[token] then
    table.insert(self.frames, { kind = 'block', indent = start, start = start })
  elseif self.is_while and (token == 'if' or token == 'while') then
    table.insert(self.frames, { kind = token, indent = indent, start = start })
  end
end

---@param token string
---@param indent integer that of the token's line
---@param starts_line boolean
function Nesting:take(token, indent, starts_line)
  self:settle(token)
  if HEADER_START[self.is_while][token] then
    self.start, self.header = indent, indent
  elseif HEADER_END[self.is_while][token] then
    self.header = nil
  end
  if self.is_fresh then
    self.start = indent
  end
  local owner = self:owner_of(token)
  if owner then
    self.start, self.frames[owner].kind = self.frames[owner].start, 'else'
    self.frames = vim.list_slice(self.frames, 1, token == 'else' and owner or owner - 1)
  else
    self:open(token, indent, starts_line)
  end
  -- `)` may close an expression, unless a `;` shows that it held statements.
  local ends_statement = token ~= ']' and token ~= 'else' and (token ~= ')' or self.previous == ';')
  self.has_ended = token == ';' or owner ~= nil and ends_statement
  local is_before_statement = self.is_while and (BEFORE_BODY[token] or token == 'begin')
  self.is_fresh = self.has_ended or OPENING[token] or token == ',' or is_before_statement
  self.previous = token
end

--- For a line that starts with `token`, which is empty if it has none.
---@param token string
---@return integer
function Nesting:indent_of(token)
  self:settle(token)
  local top, owner, step = self.frames[#self.frames], self:owner_of(token), vim.fn.shiftwidth()
  if owner then
    return self.frames[owner].indent
  elseif token == 'else' and self.previous == '}' then
    return self.start
  end
  local opens_body = token == '{' or self.is_while and token == 'begin'
  if top and self.is_while and (token == 'then' or token == 'do' or opens_body and self:is_before_body()) then
    return top.indent
  end
  local inside = top and top.indent + step or 0
  local goes_on = not self.is_fresh and not opens_body and (OPERATOR[self.previous] or OPERATOR[token])
  -- Two steps set the rest of a header apart from its body.
  if self.header and (goes_on or self.previous == '(' or self.previous == ',') then
    return math.max(inside, self.header + 2 * step)
  end
  return goes_on and math.max(inside, self.start + step) or inside
end

---@param list interflow.Token[]
---@return boolean
local function has_closers(list)
  local spare_ends = 0
  for _, token in ipairs(list) do
    if CLOSER[token.text] then
      return true
    end
    spare_ends = spare_ends + (token.text == 'end' and 1 or BLOCK[token.text] and -1 or 0)
  end
  return spare_ends > 0
end

--- `=` asks about each line in turn, and changes no token.
local cache = {}

---@param language 'teal0'|'while'
---@param lines string[]
local function read(language, lines)
  local text = ('\n' .. table.concat(lines, '\n')):gsub('\n[ \t]+', '\n'):sub(2)
  if cache.text ~= text or cache.language ~= language then
    local list, inner = tokens.of(language, text)
    cache = { text = text, language = language, list = list, inner = inner, has_closers = has_closers(list) }
  end
  return cache
end

--- Typing moves only a line that starts like a closer, such as `end` or `ending`. Others keep what the user gave them.
---@param line string
---@return boolean
local function is_left_alone(line)
  local is_typing = vim.fn.mode() == 'i' and line:sub(1, vim.fn.col('.') - 1):find('%S') ~= nil
  return is_typing and vim.fn.match(line, [[\v\c^\s*([])}{]|begin|do|else|end|fi|od|then)]]) < 0
end

--- The 'indentexpr'.
---@param language 'teal0'|'while'
---@return integer
function M.get(language)
  local lines, wanted = vim.api.nvim_buf_get_lines(0, 0, -1, false), vim.v.lnum
  local file = read(language, lines)
  if file.inner[wanted] or is_left_alone(lines[wanted]) then
    return -1
  end
  local nesting = setmetatable({ is_while = language == 'while', has_closers = file.has_closers, frames = {} }, Nesting)
  local last_line, indent = 0, 0
  for _, token in ipairs(file.list) do
    if token.line >= wanted then
      return nesting:indent_of(token.line == wanted and token.text or '')
    end
    if token.line ~= last_line then
      indent = vim.fn.indent(token.line)
    end
    nesting:take(token.text, indent, token.line ~= last_line)
    last_line = token.line
  end
  return nesting:indent_of('')
end

return M
