//! Half-typed and damaged programs. `File::new` checks the spans of each.

use std::fs;
use std::path::Path;

use interflow_syntax::Language::{self, Teal, While};
use interflow_syntax::{Span, TokenClass, tokens};

use crate::support::File;

const MOST_ERRORS: usize = 3;

/// Forms that the examples need not have.
const PROGRAMS: [(Language, &str); 4] = [
    (
        Teal,
        r#"import shapes::area;
var limit : int;
fun fill(size : int, text) : array[string] = {
  var cells := new array[string](size); /* größe */
  while size > 0 and not (text == "é") {
    cells[size - 1] := concat(text, "!");
    if size % 2 == 0 {
      size := size - 1;
    } else {
      return [text, null];
    }
  }
  return (cells : any);
}
fun main() = print(fill(limit, "x"));
"#,
    ),
    (
        While,
        "begin
  proc halve(val n, res h) is^1
    if [n ≤ 1]^2 then [h := 0]^3
    else ([call halve(n - 2, h)]^4_5; [h := h + 1]⁶)
  end^7;
  proc twice(val n; res d) is d := 2 * n end;
  while x > 0 do (call halve(x, x); skip);
  call twice(x, y)
end
",
    ),
    (
        While,
        "program
  int A[4];
  read n;
  while n > 0 do
    if A[n] = 0 then
      write n;
      break;
    else
      A[n] := n % 2; (* odd *)
    fi
    n := n - 1;
  od
  write A[0];
end
",
    ),
    (
        While,
        "proc sum(val n, res s) is
  s := 0;
  while n > 0 do
    if n > 9 then
      s := s + n
    end;
    n := n - 1
  end
end;
proc show(val n) {
  if n > 0 then print n end
}
sum(x, y);
show(y)
",
    ),
];

fn programs() -> Vec<(Language, String)> {
    let mut programs = PROGRAMS.map(|(language, text)| (language, text.to_owned())).to_vec();
    let mut folders = vec![Path::new(env!("CARGO_MANIFEST_DIR")).join("../examples")];
    while let Some(folder) = folders.pop() {
        for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
            match path.extension().and_then(|extension| extension.to_str()) {
                Some("teal") => programs.push((Teal, fs::read_to_string(path).unwrap())),
                Some("while") => programs.push((While, fs::read_to_string(path).unwrap())),
                _ => folders.extend(path.is_dir().then_some(path)),
            }
        }
    }
    assert!(programs.len() > PROGRAMS.len());
    programs
}

fn code(text: &str, language: Language) -> impl Iterator<Item = Span> {
    let tokens = tokens(text, language).into_iter();
    tokens.filter(|(class, _)| *class != TokenClass::Comment).map(|(_, span)| span)
}

#[test]
fn every_prefix_has_few_errors() {
    for (language, text) in programs() {
        assert_eq!(File::new(&text, language).errors().count(), 0, "{text}");
        for (end, _) in text.char_indices() {
            let file = File::new(&text[..end], language);
            assert!(file.errors().count() <= MOST_ERRORS, "{}\n{:#?}", file.text, file.problems);
        }
    }
}

#[test]
fn every_deletion_has_few_errors_and_spares_the_other_procedures() {
    for (language, text) in programs() {
        let intact = File::new(&text, language);
        for token in code(&text, language) {
            let mut damaged = text.clone();
            damaged.replace_range(token.range(), " ");
            let file = File::new(&damaged, language);
            assert!(file.errors().count() <= MOST_ERRORS, "{damaged}\n{:#?}", file.problems);

            // Without its `fun` or `proc`, a procedure is text of the one before it.
            let is_keyword = matches!(&text[token.range()], "fun" | "proc");
            for (span, tree) in intact.chunks.iter().filter(|(span, _)| !span.contains(token)) {
                let is_procedure = intact.procedures().any(|(_, owner)| std::ptr::eq(owner, tree));
                let is_spared = file.chunks.iter().any(|(_, found)| found == tree);
                assert!(is_spared || !is_procedure || is_keyword, "{span:?} in\n{damaged}");
            }
        }
    }
}

#[test]
fn shuffled_tokens_still_parse() {
    let mut random = fastrand::Rng::with_seed(7);
    let programs = programs();
    let words: Vec<&str> = (programs.iter())
        .flat_map(|(language, text)| code(text, *language).map(|span| &text[span.range()]))
        .chain([
            "\"", "/*", "(*", "%", "\n", "\r", "“", "\u{A0}", "for", "in", "assert", "assume",
            "class", "nonnull", ".", "--",
        ])
        .collect();
    for _ in 0..4000 {
        let (language, text) = &programs[random.usize(..programs.len())];
        let mut parts: Vec<&str> = code(text, *language).map(|span| &text[span.range()]).collect();
        for _ in 0..random.usize(1..20) {
            let at = random.usize(..parts.len());
            parts[at] = words[random.usize(..words.len())];
        }
        let start = random.usize(..parts.len());
        let separator = ["", " ", "\n"][random.usize(..3)];
        File::new(&parts[start..parts.len().min(start + 40)].join(separator), *language);
    }
}
