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
    match quoted(witness.input.lines()) {
        lines if lines.is_empty() => run,
        lines => format!(r"printf '%s\n'{lines} | {run}"),
    }
}

/// Each word after a space, and in quotes unless no shell would change it.
fn quoted<'a>(words: impl Iterator<Item = &'a str>) -> String {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "-_./,:=+".contains(c);
    let quote = |word: &str| {
        // Zsh expands a leading `=`.
        if !word.is_empty() && !word.starts_with('=') && word.chars().all(is_plain) {
            format!(" {word}")
        } else {
            format!(" '{}'", word.replace('\'', r"'\''"))
        }
    };
    words.map(quote).collect()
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
