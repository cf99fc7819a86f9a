//! A failing run's input, for scripts and for people.

use interflow_dataflow::ir::FileId;
use interflow_dataflow::show::Witness;

use super::Input;

/// The command line, for a POSIX shell, that repeats the run.
pub(super) fn command(input: &Input, file: FileId, witness: &Witness) -> String {
    command_line(input.arguments_for(file), witness)
}

fn command_line(mut words: Vec<String>, witness: &Witness) -> String {
    if !witness.clock.is_empty() {
        let times = Vec::from_iter(witness.clock.iter().map(i64::to_string));
        words.push(format!("--clock={}", times.join(",")));
    }
    if !witness.arguments.is_empty() {
        words.push("--".to_owned());
        words.extend(witness.arguments.iter().cloned());
    }
    let run = format!("interflow run{}", quoted(words.iter().map(String::as_str)));
    let lines = || witness.input.lines();
    if witness.input.is_empty() {
        run
    } else if lines().all(is_visible) {
        format!(r"printf '%s\n'{} | {run}", quoted(lines()))
    } else {
        let lines = Vec::from_iter(lines().map(with_octal_escapes));
        format!(r"printf '%b\n'{} | {run}", quoted(lines.iter().map(String::as_str)))
    }
}

/// Each word after a space.
fn quoted<'a>(words: impl Iterator<Item = &'a str>) -> String {
    words.map(|word| format!(" {}", quote(word))).collect()
}

/// In quotes unless no shell would change it. Not every shell has `$'…'`, so `printf` stands in.
fn quote(word: &str) -> String {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "-_./,:=+".contains(c);
    // Zsh expands a leading `=`.
    if !word.is_empty() && !word.starts_with('=') && word.chars().all(is_plain) {
        word.to_owned()
    } else if is_visible(word) {
        format!("'{}'", word.replace('\'', r"'\''"))
    } else {
        format!(r#""$(printf %b {})""#, quote(&with_octal_escapes(word)))
    }
}

/// Whether the text is sure to survive being shown in a terminal and copied from there.
fn is_visible(text: &str) -> bool {
    text.chars().all(|c| c == ' ' || c.is_ascii_graphic() || c.is_alphanumeric())
}

/// As the `%b` of `printf` reads it.
fn with_octal_escapes(text: &str) -> String {
    let escape = |byte: u8| match byte {
        b' '..=b'~' if byte != b'\\' => char::from(byte).to_string(),
        _ => format!(r"\0{byte:03o}"),
    };
    text.bytes().map(escape).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shell_gets_each_word_as_it_is() {
        let witness = Witness {
            arguments: ["x=-5", "$(it's)", ""].map(String::from).into(),
            input: "12\n\n* %s\n".to_owned(),
            clock: vec![0, 5],
        };
        assert_eq!(
            command_line(vec!["a b.teal".into()], &witness),
            r"printf '%s\n' 12 '' '* %s' | interflow run 'a b.teal' --clock=0,5 -- x=-5 '$(it'\''s)' ''"
        );
        assert_eq!(command_line(vec!["a.wh".into()], &Witness::default()), "interflow run a.wh");
    }
}
