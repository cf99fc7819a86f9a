//! What the formatter promises, on real programs and on random layouts of them.

use std::fs;
use std::path::{Path, PathBuf};

use fastrand::Rng;
use interflow_syntax::Language::{self, Teal, While};
use interflow_syntax::allow::{MARKER, lines_covered};
use interflow_syntax::{Span, TokenClass, decode, format, format_edits, tokens};

use crate::corpus::corpus;
use crate::support::File;

/// The constructs that the programs on disk lack.
const SPELLINGS: [(Language, &str); 14] = [
    (
        Teal,
        "import a::b; var g : array[nonnull int]; fun f(x) = if x { g(); } else if not x {} else { { } }",
    ),
    (
        Teal,
        "fun f(a : int) : any = { for x in [1, -2, - 3] { assert (x-1) * -a < 0; } return \"a\nb\"; }",
    ),
    (
        While,
        "program p; begin while a do if b then x := 1; y := 2 else skip endif; z := 3 done; w := 4 end.",
    ),
    (
        While,
        "program procedure p(val a, b res c) is while a do (c := b; skip) od skip; end p(1, x, y); end",
    ),
    (
        While,
        "begin proc p(a, res c) { while (a) { c := --a % 2; } } proc q is begin skip end end; q() end",
    ),
    (
        While,
        "proc p() is 1 if [a]^{2} then [skip;] [3]; else assert [b]⁴ end^5; [call p()]6 7; [p()]⁸₉",
    ),
    (
        While,
        "int[3] A, n := 1; read(A[i]); if !a then if b then write -x else (print(x)) else if c then ()",
    ),
    (
        While,
        "WHILE a DO IF b THEN BEGIN x := 1; y := 2 END ELSE SKIP END; z := 3 END WHILE; w := 4",
    ),
    (
        While,
        "while a do begin if b then begin x := 1; y := 2 end; else begin skip end; z := 3 end w := 4",
    ),
    (While, "1: x := y % 2 2: if x = 0 goto 4; 3: goto 1 4: print -x 5: halt"),
    (
        While,
        "fun f(a : int, b) : int 1: return a 2: fun main() { 3: x := f(1, 2) 4: f(x, x) 5: return }",
    ),
    (While, "program p; var a, b : integer; c : integer; begin read a; write a end."),
    (While, "proc p(val a) is1 [a := 2;]2 [skip]3 end4; [call p(1)]5 6"),
    (While, "program x := 1; res := done mod 2 end"),
];

/// Says whether the text could be formatted.
#[track_caller]
pub fn check_promises(text: &str, language: Language) -> bool {
    let before = File::new(text, language);
    let formatted = match (format(text, language, None), before.errors().next()) {
        (Ok(formatted), None) => formatted,
        (Err(problem), Some(_)) => {
            assert!(before.errors().any(|it| it.span == problem.span), "{problem:?} in {text:?}");
            return false;
        }
        (result, _) => panic!("{result:?} for\n{text}"),
    };
    let context = format!("\n{text}\n--- became ---\n{formatted}");
    assert_eq!(File::new(&formatted, language).shape(), before.shape(), "{context}");
    assert_eq!(words(&formatted, language), words(text, language), "{context}");
    assert_eq!(allowed(&formatted, language), allowed(text, language), "{context}");
    let again = format(&formatted, language, None).unwrap();
    assert!(again == formatted, "{context}--- and then ---\n{again}");

    let mut edited = text.to_owned();
    for edit in format_edits(text, language, None).unwrap().iter().rev() {
        edited.replace_range(edit.span.range(), &edit.text);
    }
    assert_eq!(edited, formatted);
    true
}

fn words(text: &str, language: Language) -> Vec<Vec<&str>> {
    let lines = |(class, span): (TokenClass, Span)| match class {
        TokenClass::Comment => {
            text[span.range()].split(['\n', '\r']).map(str::trim_ascii).collect()
        }
        _ => vec![&text[span.range()]],
    };
    tokens(text, language).into_iter().map(lines).collect()
}

/// For each `allow` comment, the numbers of the tokens that it covers.
fn allowed(text: &str, language: Language) -> Vec<Vec<usize>> {
    let (comments, code): (Vec<_>, Vec<_>) =
        tokens(text, language).into_iter().partition(|(class, _)| *class == TokenClass::Comment);
    let within =
        |lines: Span| (0..code.len()).filter(|&at| lines.touches(code[at].1.start)).collect();
    let allows = comments.iter().filter(|(_, span)| text[span.range()].contains(MARKER));
    allows.map(|&(_, span)| within(lines_covered(text, span))).collect()
}

/// The same tokens with other blanks and more comments between them.
fn scramble(text: &str, language: Language, rng: &mut Rng) -> String {
    const BLANKS: [&str; 8] = [" ", "  ", "\t", "\n", "\n   ", "\n\n\n", "\r\n\t", " \n"];
    const COMMENTS: [&str; 8] = [
        " // a \n",
        "    // b\n",
        "\n// c\n",
        "\n\n  // d\n\n",
        "/* e */",
        "\n/* f\n */ ",
        " // interflow: allow(x)\n",
        "\n// interflow: allow(x)\n",
    ];
    let (blank_odds, comment_odds) = (rng.u8(1..12), rng.u8(4..80));
    let (mut scrambled, mut end) = (String::new(), 0);
    let spans = tokens(text, language).into_iter().map(|(_, span)| span);
    for span in spans.chain([Span::empty(text.len() as u32)]) {
        scrambled += match &text[end..span.start as usize] {
            gap if scrambled.lines().last().is_some_and(|line| line.contains("//")) => gap,
            _ if rng.u8(..blank_odds) == 0 => rng.choice(BLANKS).unwrap(),
            gap => gap,
        };
        while rng.u8(..comment_odds) == 0 {
            scrambled += rng.choice(COMMENTS).unwrap();
            scrambled += if rng.u8(..4) == 0 { rng.choice(BLANKS).unwrap() } else { "" };
        }
        scrambled += &text[span.range()];
        end = span.end as usize;
    }
    scrambled
}

fn programs_in(folder: &Path) -> Vec<(Language, String)> {
    let mut paths: Vec<PathBuf> =
        fs::read_dir(folder).unwrap().map(|it| it.unwrap().path()).collect();
    paths.sort();
    let read = |path: &Path| decode(fs::read(path).unwrap()).unwrap();
    let programs =
        paths.iter().flat_map(|path| match path.extension().and_then(|it| it.to_str()) {
            _ if path.is_dir() => programs_in(path),
            Some("teal") => vec![(Teal, read(path))],
            Some("while") => vec![(While, read(path))],
            _ => Vec::new(),
        });
    programs.collect()
}

/// `INTERFLOW_SAMPLES` asks for more than `layouts` of each program.
fn check_with_layouts(programs: &[(Language, String)], layouts: u64) {
    let layouts = std::env::var("INTERFLOW_SAMPLES").map_or(layouts, |text| text.parse().unwrap());
    let mut formatted = 0;
    for (language, text) in programs {
        if check_promises(text, *language) {
            let scrambled =
                (0..layouts).map(|seed| scramble(text, *language, &mut Rng::with_seed(seed)));
            formatted += scrambled.filter(|it| check_promises(it, *language)).count();
        }
    }
    assert!(2 * formatted > programs.len() * layouts as usize, "only {formatted} layouts parse");
}

#[test]
fn every_spelling() {
    assert!(SPELLINGS.iter().all(|&(language, text)| check_promises(text, language)));
    check_with_layouts(&SPELLINGS.map(|(language, text)| (language, text.to_owned())), 100);
}

#[test]
fn the_projects_programs() {
    for folder in ["../tests/cases", "../examples"] {
        check_with_layouts(&programs_in(&Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)), 3);
    }
}

#[test]
#[cfg_attr(not(corpus), ignore = "INTERFLOW_CORPUS is not set")]
fn other_peoples_programs() {
    let folder = corpus();
    check_with_layouts(&programs_in(&folder), 2);
}

/// Now and then a slip still parses, as a program that nobody would think of writing.
#[test]
fn programs_with_a_token_lost_or_moved() {
    let count = std::env::var("INTERFLOW_SAMPLES").map_or(200, |text| text.parse().unwrap());
    let mut formatted = 0;
    for (seed, &(language, text)) in
        (0..count).flat_map(|seed| SPELLINGS.iter().map(move |it| (seed, it)))
    {
        let (mut rng, mut words) = (Rng::with_seed(seed), words(text, language));
        let first = rng.usize(..words.len());
        let last = words.len().min(first + rng.usize(1..6));
        let taken: Vec<_> = words.drain(first..last).collect();
        if rng.bool() {
            let at = rng.usize(..=words.len());
            words.splice(at..at, taken);
        }
        formatted += u64::from(check_promises(
            &words.concat().join(if rng.bool() { " " } else { "\n" }),
            language,
        ));
    }
    assert!(4 * formatted > count, "only {formatted} parse");
}
