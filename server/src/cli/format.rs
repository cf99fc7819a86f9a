//! `interflow format`: lays out files in place, or standard input on standard output.

use std::collections::HashSet;
use std::fs::File;
use std::io::{self, IsTerminal, Read, Seek, Write};
use std::path::{Path, PathBuf};

use clap::Args;
use interflow_ide::lines::Lines;
use interflow_ide::terminal::escape;
use interflow_syntax::{Indent, Language, MAX_FILE_BYTES, decode, encode_like, format};
use tempfile::NamedTempFile;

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

/// The start of standard input, or all of it.
#[derive(Default)]
struct Piped {
    bytes: Vec<u8>,
    is_answered: bool,
}

pub(super) fn run(arguments: &Arguments, out: &mut Output) -> Result<(), Failure> {
    let mut piped = Piped::default();
    let result = format_all(arguments, &mut piped, out);
    // An editor that pipes its buffer through this command must get it back, whatever went wrong.
    if arguments.paths.iter().any(|path| path == "-") && !arguments.check && !piped.is_answered {
        out.write_all(&piped.bytes)?;
        if !io::stdin().is_terminal() {
            io::copy(&mut io::stdin(), out)?;
        }
        out.flush()?;
    }
    result
}

fn format_all(arguments: &Arguments, piped: &mut Piped, out: &mut Output) -> Result<(), Failure> {
    let input = Input::new(&SharedOptions { language: arguments.language, ..Default::default() })?;
    let mut seen = HashSet::new();
    let paths = arguments.paths.iter().flat_map(|path| expand(path));
    let paths = paths.filter(|path| seen.insert(path.clone()));
    let files: Vec<_> = paths.map(|path| path.map(|it| (input.language(&it), it))).collect();
    input.require_sound_config()?;

    let mut worst = Outcome::Done;
    for file in files {
        let outcome =
            file.and_then(|(language, path)| format_file(&path, language, arguments, piped, out));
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
    piped: &mut Piped,
    out: &mut Output,
) -> Result<Outcome, String> {
    let is_stdin = path == Path::new("-");
    let name = if is_stdin { STDIN_NAME.to_owned() } else { shown(path) };
    let unreadable = |why| format!("cannot read `{name}`: {why}");
    let file = if is_stdin { None } else { Some(open(path).map_err(unreadable)?) };
    let language = language?;
    if is_stdin {
        let read = io::stdin().take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut piped.bytes);
        read.map_err(|error| unreadable(reason(&error)))?;
    }
    let old = file.map_or_else(|| read_bytes(&piped.bytes[..]), read_bytes).map_err(unreadable)?;
    let text = decode(old.clone()).map_err(unreadable)?;

    let formatted = match format(&text, language, arguments.indent) {
        Ok(formatted) => formatted,
        Err(problem) => {
            let (line, column) = Lines::new(&text).line_column(problem.span.start);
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
    let new =
        if is_changed { encode_like(&old, &formatted).map_err(unwritable)? } else { old.clone() };
    if is_stdin {
        piped.is_answered = true;
        print(out, &new)?;
    } else if is_changed {
        rewrite(path, &old, &new).map_err(unwritable)?;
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

/// Writes in place. Renaming a new file over the old one would be atomic, but only a privileged
/// user could give it the old one's owner. So a copy is what guards against half a program.
fn rewrite(path: &Path, old: &[u8], new: &[u8]) -> Result<(), String> {
    let open = || match path.metadata()?.permissions().readonly() {
        // The system would let a privileged user write it.
        true => Err(io::ErrorKind::PermissionDenied.into()),
        false => Ok((File::options().write(true).open(path)?, backup(path, old)?)),
    };
    let (mut file, mut backup) = open().map_err(|error: io::Error| reason(&error))?;
    let Err(error) = overwrite(&mut file, new) else { return Ok(()) };
    if overwrite(&mut file, old).is_ok() {
        return Err(reason(&error));
    }
    backup.disable_cleanup(true);
    Err(format!("{}; its old text is in `{}`", reason(&error), shown(backup.path())))
}

/// Beside the file, if its folder allows that. It is deleted when dropped.
fn backup(path: &Path, bytes: &[u8]) -> io::Result<NamedTempFile> {
    let prefix = format!("{:.100}.", path.file_name().unwrap_or_default().to_string_lossy());
    let mut builder = tempfile::Builder::new();
    builder.prefix(&prefix).suffix(".orig");
    let mut copy = builder.tempfile_in(path.with_file_name(".")).or_else(|_| builder.tempfile())?;
    overwrite(copy.as_file_mut(), bytes).map(|()| copy)
}

/// Cuts the file only afterwards, so that on a full disk the old text still has room to come back.
fn overwrite(file: &mut File, bytes: &[u8]) -> io::Result<()> {
    file.rewind()?;
    file.write_all(bytes)?;
    file.set_len(bytes.len() as u64)?;
    file.sync_all()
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
