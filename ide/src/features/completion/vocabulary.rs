//! The keywords and snippets of each language, by place.

pub(super) struct Vocabulary {
    pub(super) keywords: &'static [&'static str],
    /// Each label with its template. Editors turn a tab into the file's own indentation.
    pub(super) snippets: &'static [(&'static str, &'static str)],
}

pub(super) const TEAL_TYPES: [&str; 5] = ["int", "string", "any", "array", "nonnull"];

pub(super) const TEAL_ITEM: Vocabulary = Vocabulary {
    keywords: &["fun", "var", "import"],
    snippets: &[("fun …", "fun ${1:name}($2) = {\n\t$0\n}")],
};

pub(super) const TEAL_STATEMENT: Vocabulary = Vocabulary {
    keywords: &["var", "if", "while", "for", "return", "assert"],
    snippets: &[
        ("var …", "var ${1:name} := $0;"),
        ("if …", "if $1 {\n\t$0\n}"),
        ("if … else …", "if $1 {\n\t$2\n} else {\n\t$0\n}"),
        ("while …", "while $1 {\n\t$0\n}"),
        ("for …", "for ${1:element} in $2 {\n\t$0\n}"),
    ],
};

pub(super) const TEAL_AFTER_BLOCK: Vocabulary =
    Vocabulary { keywords: &["else"], snippets: &[("else …", "else {\n\t$0\n}")] };

pub(super) const TEAL_EXPRESSION: Vocabulary = Vocabulary {
    keywords: &["null", "not", "new"],
    snippets: &[("new array …", "new array[${1:int}]($0)")],
};

pub(super) const WHILE_ITEM: Vocabulary = Vocabulary {
    keywords: &["proc"],
    snippets: &[("proc …", "proc ${1:name}(val ${2:x}, res ${3:y}) is\n\t$0\nend;")],
};

pub(super) const WHILE_STATEMENT: Vocabulary = Vocabulary {
    keywords: &[
        "call", "if", "while", "skip", "read", "write", "assert", "assume", "begin", "else", "end",
    ],
    snippets: &[
        ("if …", "if $1 then ${2:skip} else ${0:skip}"),
        ("while …", "while $1 do (\n\t$0\n)"),
    ],
};

pub(super) const INSTRUCTION: Vocabulary = Vocabulary {
    keywords: &["if", "goto", "print", "return", "halt"],
    snippets: &[("if … goto …", "if $1 goto $0")],
};

pub(super) const WHILE_EXPRESSION: Vocabulary =
    Vocabulary { keywords: &["true", "false", "not"], snippets: &[] };
