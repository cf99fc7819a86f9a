" WHILE, in the spellings that courses use
if exists('b:current_syntax')
  finish
endif

syntax iskeyword a-z,A-Z,48-57,_

syntax match whileFunction '\<\h\w*\ze\s*(\*\@!'
syntax match whileNumber '\<\d\+\>'
syntax match whileLabel '\^\d\+\%(_\d\+\)\=\|[⁰¹²³⁴⁵⁶⁷⁸⁹₀₁₂₃₄₅₆₇₈₉]\+\|\]\@1<=\d\+\%(_\d\+\)\='
syntax match whileOperator ':=\|[=!<>]=\|[-+*/%<>=!&|≠≤≥∧∨¬]'
syntax keyword whileKeyword begin end proc is call skip if then else while do and or not
syntax keyword whileBoolean true false

" These words may also name a variable.
syntax match whileKeyword '\<\%(program\|procedure\|fi\|od\|endif\|done\|break\|continue\)\>\%(\s*\%(:=\|[-+*<>=!,]\)\)\@!'
syntax match whileKeyword '\<\%(assert\|assume\)\ze\%(\s*[(!¬~]=\@!\|\s\+\%(\%(then\|do\|else\|end\|fi\|od\|and\|or\)\>\)\@!-\=\%(\w\|\[\)\)'
syntax match whileKeyword '\<goto\ze\s\+\d\|\<fun\ze\s\+\w\+\s*(\|\%(\d:\s*\)\@10<=\%(return\|halt\)\>\%(\s*:=\)\@!'
syntax match whileBuiltin '\<\%(read\|write\|print\)\ze\%(\s*(\|\s\+-\=\w\)'
syntax match whileModifier '\<\%(val\|res\|int\|var\)\ze\s\+\%(\%(then\|do\|else\|end\|fi\|od\|and\|or\)\>\)\@!\h'

syntax match whileComment '\%(//\|#\).*' contains=@Spell
" After an operand on its line, % is the remainder.
syntax match whileComment '\%(\%(\w\|[)\]]\)\s*\)\@80<!%.*' contains=@Spell
syntax match whileComment '\%(\<\%(begin\|end\|is\|then\|else\|do\|fi\|od\|skip\)\s*\)\@80<=%.*' contains=@Spell
syntax region whileComment start='/\*' end='\*/' contains=@Spell
syntax region whileComment start='(\*' end='\*)' contains=@Spell
syntax sync minlines=500

highlight default link whileFunction Function
highlight default link whileBuiltin Special
highlight default link whileNumber Number
highlight default link whileLabel Label
highlight default link whileOperator Operator
highlight default link whileKeyword Keyword
highlight default link whileBoolean Boolean
highlight default link whileModifier StorageClass
highlight default link whileComment Comment

let b:current_syntax = 'while'
