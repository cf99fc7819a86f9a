" Teal-0
if exists('b:current_syntax')
  finish
endif

syntax match teal0Function '\<\h\w*\ze\s*('
syntax match teal0Builtin '\<\%(print\|read\|read_int\|concat\|string_to_int\|int_to_string\)\ze\s*('
syntax match teal0Builtin '\<\%(can_convert_to_int\|array_length\|time\|__builtin_\w\+\)\ze\s*('
syntax match teal0Number '\<\%(0[xX]\x\+\|\d\+\)\>'
syntax match teal0Operator ':=\|[=!<>]=\|[-+*/%<>=]'
syntax keyword teal0Keyword fun var return if else while and or not new
syntax keyword teal0Import import
syntax keyword teal0Type int string any array
syntax keyword teal0Null null
" These words may also be names.
syntax match teal0Keyword '\<for\ze\s\+\%(\%(and\|or\)\>\)\@!\h'
syntax match teal0Keyword '\%(\%(\w\|\]\)\s\)\@2<=in\ze\s\+\%(\%(and\|or\)\>\)\@!\%(\w\|[(["]\)'
syntax match teal0Keyword '\<assert\ze\%(\s*(\|\s\+\%(\%(and\|or\)\>\)\@!-\=\%(\w\|"\)\)'
syntax match teal0Modifier '\<nonnull\ze\s\+\%(int\|string\|any\|array\)\>'
syntax region teal0String start='"' skip='\\"' end='"'
syntax match teal0Comment '//.*' contains=@Spell
syntax region teal0Comment start='/\*' end='\*/' contains=@Spell
" Strings and comments may span any number of lines.
syntax sync minlines=500

highlight default link teal0Function Function
highlight default link teal0Builtin Special
highlight default link teal0Number Number
highlight default link teal0Operator Operator
highlight default link teal0Keyword Keyword
highlight default link teal0Import Include
highlight default link teal0Type Type
highlight default link teal0Modifier StorageClass
highlight default link teal0Null Constant
highlight default link teal0String String
highlight default link teal0Comment Comment

let b:current_syntax = 'teal0'
