//! Changes that tend to leave a program well formed. Random bytes rarely get past the parser, and a
//! procedure with a syntax error is not analysed.

use fastrand::Rng;
use interflow_syntax::{Language, TokenClass, tokens};

/// Changes the first `size` bytes of `data`, and returns their new number.
pub fn mutate(data: &mut [u8], size: usize, limit: usize, seed: u32, language: Language) -> usize {
    let mut random = Rng::with_seed(seed.into());
    let text = str::from_utf8(&data[..size]).ok();
    let changed = text.and_then(|text| match random.u8(..5) {
        0 | 1 => swap_token(text, language, &mut random),
        2 => move_lines(text, &mut random),
        _ => None,
    });
    match changed {
        Some(changed) if changed.len() <= limit.min(data.len()) => {
            data[..changed.len()].copy_from_slice(changed.as_bytes());
            changed.len()
        }
        _ => libfuzzer_sys::fuzzer_mutate(data, size, limit),
    }
}

/// Replaces an operand or an operator with another of the program's.
fn swap_token(text: &str, language: Language, random: &mut Rng) -> Option<String> {
    let is_operator = random.u8(..4) == 0;
    let mut candidates = tokens(text, language);
    candidates.retain(|(class, span)| match class {
        TokenClass::Operator => is_operator,
        TokenClass::Name | TokenClass::Number | TokenClass::String => !is_operator,
        _ => !is_operator && &text[span.range()] == "null",
    });
    let (old, new) = (random.choice(&candidates)?.1, random.choice(&candidates)?.1);
    let mut changed = text.to_owned();
    changed.replace_range(old.range(), &text[new.range()]);
    Some(changed)
}

/// Copies or moves a few lines.
fn move_lines(text: &str, random: &mut Rng) -> Option<String> {
    let mut lines: Vec<&str> = text.lines().collect();
    let first = random.choice(0..lines.len())?;
    let range = first..lines.len().min(first + random.usize(1..4));
    let taken = if random.bool() { lines[range].to_vec() } else { lines.drain(range).collect() };
    let at = random.usize(..=lines.len());
    lines.splice(at..at, taken);
    Some(lines.join("\n"))
}
