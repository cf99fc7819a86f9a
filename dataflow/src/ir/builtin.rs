//! Teal's built-in functions. WHILE's `read` and `write` lower to two of them.

use interflow_syntax::BinaryOperator;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Builtin {
    Print,
    Read,
    ReadInt,
    Concat,
    StringToInt,
    IntToString,
    CanConvertToInt,
    ArrayLength,
    Time,
}

impl Builtin {
    pub const ALL: [Builtin; 9] = [
        Builtin::Print,
        Builtin::Read,
        Builtin::ReadInt,
        Builtin::Concat,
        Builtin::StringToInt,
        Builtin::IntToString,
        Builtin::CanConvertToInt,
        Builtin::ArrayLength,
        Builtin::Time,
    ];

    pub fn named(name: &str) -> Option<Builtin> {
        Builtin::ALL.into_iter().find(|builtin| builtin.name() == name)
    }

    pub fn name(self) -> &'static str {
        self.entry().0
    }

    pub fn parameters(self) -> &'static [&'static str] {
        self.entry().1
    }

    pub fn description(self) -> &'static str {
        self.entry().2
    }

    fn entry(self) -> (&'static str, &'static [&'static str], &'static str) {
        match self {
            Builtin::Print => ("print", &["value"], "Writes a value on a line. Yields null."),
            Builtin::Read => ("read", &[], "Reads a line of input as a string."),
            Builtin::ReadInt => ("read_int", &[], "Reads an integer. Lecture dialect only."),
            Builtin::Concat => ("concat", &["first", "second"], "Joins two strings."),
            Builtin::StringToInt => {
                ("string_to_int", &["text"], "The integer that a string spells.")
            }
            Builtin::IntToString => ("int_to_string", &["number"], "An integer in decimal."),
            Builtin::CanConvertToInt => {
                ("can_convert_to_int", &["text"], "1 if the string spells an integer, else 0.")
            }
            Builtin::ArrayLength => ("array_length", &["array"], "The number of elements."),
            Builtin::Time => {
                ("time", &[], "The current time, an integer from 0 up that never decreases.")
            }
        }
    }
}

/// The operator that a name such as `__builtin_int_add` stands for.
pub fn operator_named(name: &str) -> Option<BinaryOperator> {
    Some(match name.strip_prefix("__builtin_")? {
        "int_add" => BinaryOperator::Add,
        "int_sub" => BinaryOperator::Subtract,
        "int_mul" => BinaryOperator::Multiply,
        "int_div" => BinaryOperator::Divide,
        "int_mod" => BinaryOperator::Remainder,
        "int_leq" => BinaryOperator::LessOrEqual,
        "int_geq" => BinaryOperator::GreaterOrEqual,
        "int_lt" => BinaryOperator::Less,
        "int_gt" => BinaryOperator::Greater,
        "int_logical_and" => BinaryOperator::And,
        "int_logical_or" => BinaryOperator::Or,
        "any_eq" => BinaryOperator::Equal,
        "any_neq" => BinaryOperator::NotEqual,
        _ => return None,
    })
}
