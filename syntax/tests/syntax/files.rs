//! Files as they are saved, and files in other languages.

use interflow_syntax::Language::{Teal, While};
use interflow_syntax::{decode, split};

use crate::support::File;

const TEXT: &str = "// größe – €\nvar x;\n";

fn utf16(text: &str, bytes_of: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes_of).collect()
}

#[test]
fn encodings() {
    let marked = format!("\u{FEFF}{TEXT}");
    let saved = [
        TEXT.into(),
        marked.clone().into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(TEXT, u16::to_le_bytes),
        utf16(TEXT, u16::to_be_bytes),
        b"// gr\xF6\xDFe \x96 \x80\nvar x;\n".to_vec(),
    ];
    for bytes in saved {
        assert_eq!(decode(bytes).as_deref(), Ok(TEXT));
    }
    assert_eq!(decode(b"\xC3\xA9\n\xE9".to_vec()).as_deref(), Ok("é\né"));
    assert_eq!(decode(Vec::new()).as_deref(), Ok(""));
}

#[test]
fn what_is_not_text_is_refused() {
    let mut random = fastrand::Rng::with_seed(1);
    let junk: Vec<u8> = std::iter::repeat_with(|| random.u8(..)).take(1 << 20).collect();
    for language in [Teal, While] {
        let outline = split(&String::from_utf8_lossy(&junk), language);
        assert_eq!((outline.chunks.len(), outline.problems.len()), (0, 1));
    }
    assert_eq!(decode(junk).unwrap_err(), "it holds binary data, not text");
    assert!(decode(b"\xFF\xFEa\0b".to_vec()).unwrap_err().contains("UTF-16"));
    assert!(decode(b"\xFF\xFE\0\0a\0\0\0".to_vec()).unwrap_err().contains("UTF-32"));
}

#[test]
fn line_ends_and_blank_space() {
    let programs = [
        (Teal, "// a\nvar x;\nfun f() = { // b\n  x := 1\n  return x;\n}\n"),
        (While, "% a\nproc p() is # b\n  x := 1\n  % c\n  skip\nend;\ncall p()\n"),
    ];
    for (language, text) in programs {
        let read = |text: &str| {
            let file = File::new(text, language);
            let errors = file
                .errors()
                .map(|error| (error.message.clone(), text[error.span.range()].to_owned()));
            (file.shape(), errors.collect::<Vec<_>>())
        };
        assert_eq!(read(text).1, [("expected `;` after this statement".into(), "1".into())]);
        for variant in [
            text.replace('\n', "\r\n"),
            text.replace('\n', "\r"),
            text.replace(' ', "\t"),
            text.replace(' ', "\u{A0}"),
            text.trim_end().into(),
            format!("\u{FEFF}{text}\x1A"),
        ] {
            assert_eq!(read(&variant), read(text), "{variant:?}");
        }
    }
}

#[test]
fn another_language_gets_one_message() {
    let files = [
        (Teal, "// pay\n#pragma version 8\nint 1\nreturn\n", "Algorand"),
        (Teal, "txn Amount\nint 5000\n<=\nbnz ok\nerr\nok:\n", "Algorand"),
        (Teal, "local function twice(n: number): number\n  return 2 * n\nend\n", "Lua"),
        (Teal, "\x1B[1mvar\x1B[0m x;\n\x1B[1mvar\x1B[0m y;\n", "colour codes"),
        (While, "same read X {\n  Y := X\n} write Y\n", "tree-valued"),
        (While, "read X;\nY := tl X;\nwrite Y\n", "tree-valued"),
        (While, "while X do (Y := cons nil Y; X := tl X)\n", "tree-valued"),
        (While, "int twice(int x) { return 2 * x; }\nint main() { return twice(2); }", "C or Java"),
        (Teal, "#include <stdio.h>\nint main(void) {\n  puts(\"a\");\n}\n", "C or Java"),
        (While, "x = 1;\nwhile (x < 9) { x = x * 2; }\n", "C or Java"),
        (While, "main() { var x; x = input; return x; }", "TIP"),
        (Teal, "ite(n) { var f; f = 1; while (n > 0) { n = n - 1; } return f; }", "TIP"),
        (While, "var x, y; x = input; y = x + 1; output y;", "TIP"),
    ];
    for (language, text, name) in files {
        let file = File::new(text, language);
        assert!(file.chunks.is_empty(), "{text}");
        assert!(matches!(&file.problems[..], [only] if only.message.contains(name)), "{text}");
    }
    let lookalikes = [
        (Teal, "// #pragma version\nvar local; var txn := local;"),
        (Teal, "print(\"\x1B[1m\"); // \x1B[0m"),
        (While, "read hd; tl := hd; cons := tl\n; write cons"),
        (While, "int x; read x; if (x = 1) { write x }"),
    ];
    for (language, text) in lookalikes {
        assert_eq!(File::new(text, language).problems, []);
    }
}
