//! The ways of telling one call of a procedure from another.

use std::fmt;
use std::str::FromStr;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Policy {
    /// Calls are not followed; the worst is assumed of them.
    Intraprocedural,
    /// All calls of a procedure share one context.
    Insensitive,
    /// A context is the last K call labels.
    CallStrings(u32),
    /// A context is the whole call string, as if every call were inlined.
    Inline,
    /// A context is the procedure's input.
    #[default]
    Summary,
}

impl FromStr for Policy {
    type Err = String;

    fn from_str(text: &str) -> Result<Policy, String> {
        match text {
            "intraprocedural" => Ok(Policy::Intraprocedural),
            "insensitive" => Ok(Policy::Insensitive),
            "inline" => Ok(Policy::Inline),
            "summary" => Ok(Policy::Summary),
            _ => match text.strip_prefix("call-strings:").map(str::parse) {
                Some(Ok(length)) => Ok(Policy::CallStrings(length)),
                _ => Err("expected `summary`, `insensitive`, `inline`, `intraprocedural` or \
                          `call-strings:K` with a whole number for K"
                    .to_owned()),
            },
        }
    }
}

impl fmt::Display for Policy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Policy::Intraprocedural => f.write_str("intraprocedural"),
            Policy::Insensitive => f.write_str("insensitive"),
            Policy::CallStrings(length) => write!(f, "call-strings:{length}"),
            Policy::Inline => f.write_str("inline"),
            Policy::Summary => f.write_str("summary"),
        }
    }
}
