//! `interflow format`: lays out files in place, or standard input on standard output.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::Args;
use interflow_ide::lines::Lines;
use interflow_ide::terminal::escape;
use interflow_syntax::{Indent, Language, decode, encode_like, format};

use super::file_names::{expand, shown};
use super::input::{STDIN_NAME, read_bytes, reason};
use super::{Failure, Input, Output, SharedOptions};

#[derive(Args)]
pub(super) struct Arguments {
    /// Files, folders, or `-` to format standard input on standard output
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Change nothing; list the files that would change, and exit with 1 if there are any
    #[arg(long)]
    check: bool,
    /// A number of spaces from 2 to 8, or `tab` [default: as most of the file's lines have it, or 2]
    #[arg(long, value_name = "N|tab", value_parser = parse_indent)]
    indent: Option<Indent>,
    /// `teal` or `while`, whatever the file's extension
    #[arg(long, value_parser = crate::config::parse_language)]
    language: Option<Language>,
}

fn parse_indent(text: &str) -> Result<Indent, &'static str> {
    match text.parse() {
        Ok(count @ 2..=8) => Ok(Indent::Spaces(count)),
        _ if text == "tab" => Ok(Indent::Tab),
        _ => Err("expected a number from 2 to 8, or `tab`"),
    }
}

/// The worst comes last, and gives the exit status.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Outcome {
    Done,
    Faulty,
    Refused,
}

pub(super) fn run(arguments: &Arguments, out: &mut Output) -> Result<(), Failure> {
    let input = Input::new(&SharedOptions { language: arguments.language, ..Default::default() })?;
    let mut seen = HashSet::new();
    let paths = arguments.paths.iter().flat_map(|path| expand(path));
    let paths = paths.filter(|path| seen.insert(path.clone()));
    let files: Vec<_> = paths.map(|path| path.map(|it| (input.language(&it), it))).collect();
    input.require_sound_config()?;

    let mut worst = Outcome::Done;
    for file in files {
        let outcome =
            file.and_then(|(language, path)| format_file(&path, language, arguments, out));
        worst = worst.max(outcome.unwrap_or_else(|why| complain(&why, Outcome::Refused)));
    }
    match worst {
        Outcome::Done => Ok(()),
        Outcome::Faulty => Err(Failure::Faults),
        Outcome::Refused => Err(Failure::Reported),
    }
}

/// The error says why the file could not be read or written.
fn format_file(
    path: &Path,
    language: Result<Language, String>,
    arguments: &Arguments,
    out: &mut Output,
) -> Result<Outcome, String> {
    let is_stdin = path == Path::new("-");
    let name = if is_stdin { STDIN_NAME.to_owned() } else { shown(path) };
    let unreadable = |why| format!("cannot read `{name}`: {why}");
    let file = if is_stdin { None } else { Some(open(path).map_err(unreadable)?) };
    let language = language?;
    let old = file.map_or_else(|| read_bytes(io::stdin()), read_bytes).map_err(unreadable)?;
    let text = decode(old.clone()).map_err(unreadable)?;

    let formatted = match format(&text, language, arguments.indent) {
        Ok(formatted) => formatted,
        Err(problem) => {
            let (line, column) = Lines::new(&text).line_column(problem.span.start);
            // An editor that pipes its buffer through this command must get it back.
            if is_stdin && !arguments.check {
                print(out, &old)?;
            }
            let why = format!("{name}:{line}:{column}: {}; nothing was changed", problem.message);
            return Ok(complain(&why, Outcome::Faulty));
        }
    };
    let unwritable = |why| format!("cannot write `{name}`: {why}");
    let is_changed = formatted != text;
    if arguments.check {
        if is_changed {
            print(out, format!("Would format {}\n", escape(&name)).as_bytes())?;
        }
        return Ok(if is_changed { Outcome::Faulty } else { Outcome::Done });
    }
    let new = if is_changed { encode_like(&old, &formatted).map_err(unwritable)? } else { old };
    if is_stdin {
        print(out, &new)?;
    } else if is_changed {
        replace(path, &new).map_err(|error| unwritable(reason(&error)))?;
        print(out, format!("Formatted {}\n", escape(&name)).as_bytes())?;
    }
    Ok(Outcome::Done)
}

fn open(path: &Path) -> Result<File, String> {
    match path.metadata().map_err(|error| reason(&error))?.is_file() {
        true => File::open(path).map_err(|error| reason(&error)),
        false => Err("it is not a regular file; pass `-` to read a stream".to_owned()),
    }
}

/// Writes a new file beside the old one and renames it, so that no failure leaves half a program.
/// A symbolic link stays one.
fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let path = fs::canonicalize(path)?;
    let permissions = path.metadata()?.permissions();
    // A rename would replace even a file that its user may not write.
    if permissions.readonly() {
        return Err(io::ErrorKind::PermissionDenied.into());
    }
    File::options().write(true).open(&path)?;
    let mut new = tempfile::NamedTempFile::new_in(path.parent().unwrap_or(&path))?;
    new.write_all(bytes)?;
    new.as_file().set_permissions(permissions)?;
    new.as_file().sync_all()?;
    Ok(new.persist(&path).map(drop)?)
}

/// The files are still formatted if nobody reads the output any more.
fn print(out: &mut Output, bytes: &[u8]) -> Result<(), String> {
    match out.write_all(bytes).and_then(|()| out.flush()).map_err(Failure::from) {
        Err(Failure::Refused(why)) => Err(why),
        _ => Ok(()),
    }
}

fn complain(why: &str, outcome: Outcome) -> Outcome {
    _ = writeln!(io::stderr(), "error: {}", escape(why));
    outcome
}
