//! Strings as integers, so that the solver can choose them.
//!
//! A program can only compare strings, join them and convert them. So two integers say all that
//! matters of one, its *form* and its *number*:
//!
//! | Form | The string | `can_convert_to_int` | `string_to_int` |
//! |---|---|---|---|
//! | 0 | The number as `int_to_string` writes it: `7` | 1 | The number |
//! | Below 0 | The number in another spelling: `+7`, `07`, `+07`, … | 0 | The number |
//! | Above 0 | A word, whatever the number is | 0 | Fails |
//!
//! Every string has just one form, and keeps it from run to run.

use rustc_hash::FxHashMap;

use crate::limits::show::MAX_LEADING_ZEROS;

/// The form of the first word that the program names. The solver chooses small forms for the words
/// that it makes up, so it gets here only when it is asked to.
const FIRST_NAMED: i64 = 1 << 32;
/// The made-up words are `abc`, `abc2`, `abc3`, ….
const FILLER: &str = "abc";

/// The words that inputs have been compared with.
#[derive(Default)]
pub(super) struct Vocabulary {
    named: Vec<String>,
    forms: FxHashMap<String, i64>,
}

impl Vocabulary {
    /// The form and the number of a string.
    pub(super) fn encode(&mut self, text: &str) -> (i64, i64) {
        if let Ok(number) = text.parse::<i64>() {
            let (signs, digits) = (signs(number), text.trim_start_matches(['+', '-']));
            let sign = signs.iter().rposition(|&sign| text.starts_with(sign)).unwrap_or(0);
            let zeros = digits.len() - number.unsigned_abs().to_string().len();
            return (-((zeros * signs.len() + sign) as i64), number);
        }
        let made_up = text.strip_prefix(FILLER).map(|rest| rest.parse().unwrap_or(1));
        let made_up = made_up.filter(|&it| (1..FIRST_NAMED).contains(&it) && filler(it) == text);
        let form = made_up.or(self.forms.get(text).copied()).unwrap_or_else(|| {
            let form = FIRST_NAMED + self.named.len() as i64;
            self.named.push(text.to_owned());
            self.forms.insert(text.to_owned(), form);
            form
        });
        (form, 0)
    }

    pub(super) fn spell(&self, form: i64, number: i64) -> String {
        if form > 0 {
            let named = usize::try_from(form - FIRST_NAMED).ok().and_then(|it| self.named.get(it));
            return named.cloned().unwrap_or_else(|| filler(form));
        }
        let (signs, spelling) = (signs(number), form.unsigned_abs() as usize);
        let zeros = "0".repeat((spelling / signs.len()).min(MAX_LEADING_ZEROS));
        format!("{}{zeros}{}", signs[spelling % signs.len()], number.unsigned_abs())
    }
}

fn filler(form: i64) -> String {
    if form == 1 { FILLER.to_owned() } else { format!("{FILLER}{form}") }
}

/// What may stand before the digits, the usual first.
fn signs(number: i64) -> &'static [&'static str] {
    match number {
        ..0 => &["-"],
        0 => &["", "+", "-"],
        _ => &["", "+"],
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ir::spelt_integer;

    #[test]
    fn each_string_has_one_form_which_says_how_it_converts() {
        let mut words = Vocabulary::default();
        let numerals = ["0", "-0", "+00", "7", "+7", "007", "-7", "-07", "-9223372036854775808"];
        let others = ["", "abc", "abc1", "abc2", "abc02", "quit", "+", "9223372036854775808"];
        for text in numerals.into_iter().chain(others) {
            let (form, number) = words.encode(text);
            assert_eq!(words.spell(form, number), text);
            assert_eq!(form == 0, spelt_integer(text).is_some(), "{text}");
            assert_eq!(form <= 0, numerals.contains(&text), "{text}");
        }
        for form in -9..9 {
            let text = words.spell(form, 0);
            assert_eq!(words.encode(&text), (form, 0));
        }
    }
}
