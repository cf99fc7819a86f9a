//! A whole LaTeX document in ASCII, for `pdflatex` with only the packages of a base installation.

use unicode_width::UnicodeWidthStr;

use super::{CELL_WIDTH, Wrapped, wrap};
use crate::report::document::{Document, Part, Table};

/// In points: A4's width, the two margins, a typewriter letter, and what a column needs besides.
const PAPER_WIDTH: usize = 598;
const MARGINS: usize = 114;
const CHARACTER_WIDTH: f64 = 5.25;
const COLUMN_PADDING: usize = 18;

pub fn latex(document: &Document) -> String {
    let mut widest_table = 0;
    let mut body = format!("\\section*{{{}}}\n", prose(&document.title));
    for part in &document.parts {
        body += &match part {
            Part::Heading(text) => format!("\n\\subsection*{{{}}}\n", prose(text)),
            Part::Paragraph(text) => format!("\n\\noindent {}\n", prose(text)),
            Part::Equations(sides) => equations(sides),
            Part::Table(cells) => {
                let (text, width) = table(cells);
                widest_table = widest_table.max(width);
                text
            }
        };
    }
    // The paper grows with the tables, so that none is cut off.
    let paper = PAPER_WIDTH.max(widest_table + MARGINS);
    format!(
        "\\documentclass{{article}}\n\
         \\usepackage[paperwidth={paper}pt,paperheight=845pt,margin=2cm]{{geometry}}\n\
         \\usepackage{{longtable}}\n\
         \\begin{{document}}\n{body}\n\\end{{document}}\n"
    )
}

fn equations(sides: &[(String, String)]) -> String {
    let mut rows = String::new();
    for (left, right) in sides {
        let mut start = format!("{{{}}} & $=$", prose(left));
        for line in wrap(right, CELL_WIDTH) {
            rows += &format!("{start} & {} \\\\\n", code(&line));
            start = "&".to_owned();
        }
    }
    format!("\n\\begin{{longtable}}[l]{{lcl}}\n{rows}\\end{{longtable}}\n")
}

/// With its width in points.
fn table(table: &Table) -> (String, usize) {
    let Wrapped { lines, widths } = Wrapped::new(table, CELL_WIDTH);
    let row = |line: &[String], style: fn(&str) -> String| {
        line.iter().map(|cell| style(cell)).collect::<Vec<_>>().join(" & ") + " \\\\\n"
    };
    let header = row(&lines[0], |title| format!("\\textbf{{{}}}", prose(title)));
    let rows: String = lines[1..].iter().map(|line| row(line, code)).collect();
    let columns = "l".repeat(widths.len());
    let text = format!(
        "\n\\begin{{longtable}}[l]{{{columns}}}\n\\hline\n{header}\\hline\n\\endhead\n\
         {rows}\\hline\n\\end{{longtable}}\n"
    );
    let column_width = |column: usize| {
        // Symbols are about twice as wide as typewriter letters.
        let characters = |text: &str| text.width() + text.chars().filter(|c| !c.is_ascii()).count();
        let widest = lines.iter().map(|line| characters(&line[column])).max().unwrap_or(0);
        (widest as f64 * CHARACTER_WIDTH) as usize + COLUMN_PADDING
    };
    (text, (0..widths.len()).map(column_width).sum())
}

fn code(text: &str) -> String {
    if text.is_empty() { String::new() } else { format!("\\texttt{{{}}}", escaped(text, true)) }
}

/// In short lines, since TeX limits their length.
fn prose(text: &str) -> String {
    wrap(text, 100).iter().map(|line| escaped(line, false)).collect::<Vec<_>>().join("\n")
}

fn escaped(text: &str, is_typewriter: bool) -> String {
    let mut escaped = String::new();
    for c in text.chars() {
        match (c, symbol(c)) {
            (_, Some(symbol)) => escaped += symbol,
            ('#' | '$' | '%' | '&', _) => escaped.extend(['\\', c]),
            ('<' | '>' | '|' | '"', _) if is_typewriter => escaped.push(c),
            // Only the typewriter font has these at their ASCII positions.
            ('\\' | '{' | '}' | '_' | '^' | '~', _) if is_typewriter => {
                escaped += &format!("\\symbol{{{}}}", c as u32);
            }
            ('\\' | '{' | '}' | '_' | '^' | '~' | '<' | '>' | '|' | '"', _) => {
                escaped += &format!("\\texttt{{\\symbol{{{}}}}}", c as u32);
            }
            (' '..='~', _) => escaped.push(c),
            _ => escaped += &accented(c).unwrap_or_else(|| format!("(U+{:04X})", c as u32)),
        }
    }
    escaped
}

fn symbol(c: char) -> Option<&'static str> {
    Some(match c {
        '`' => "\\texttt{\\symbol{18}}",
        '↦' => "$\\mapsto$",
        '→' => "$\\rightarrow$",
        '≤' => "$\\leq$",
        '≥' => "$\\geq$",
        '∅' => "$\\emptyset$",
        '⊥' => "$\\bot$",
        '⊤' => "$\\top$",
        '⊔' => "$\\sqcup$",
        '∪' => "$\\cup$",
        '∩' => "$\\cap$",
        '∘' => "$\\circ$",
        '∇' => "$\\nabla$",
        'Δ' => "$\\Delta$",
        '≠' => "$\\neq$",
        '⟨' => "$\\langle$",
        '⟩' => "$\\rangle$",
        'λ' => "$\\lambda$",
        'Λ' => "$\\Lambda$",
        'ℓ' => "$\\ell$",
        '…' => "\\ldots{}",
        'ß' => "\\ss{}",
        'æ' => "\\ae{}",
        'Æ' => "\\AE{}",
        'ø' => "\\o{}",
        'Ø' => "\\O{}",
        _ => return None,
    })
}

fn accented(c: char) -> Option<String> {
    let accents = [
        ("`", "àèìòùÀÈÌÒÙ", "aeiouAEIOU"),
        ("'", "áéíóúýÁÉÍÓÚÝ", "aeiouyAEIOUY"),
        ("^", "âêîôûÂÊÎÔÛ", "aeiouAEIOU"),
        ("\"", "äëïöüÿÄËÏÖÜ", "aeiouyAEIOU"),
        ("~", "ãñõÃÑÕ", "anoANO"),
        ("r", "åÅ", "aA"),
        ("c", "çÇ", "cC"),
    ];
    accents.into_iter().find_map(|(accent, letters, bases)| {
        let (_, base) = letters.chars().zip(bases.chars()).find(|&(letter, _)| letter == c)?;
        Some(format!("\\{accent}{{{base}}}"))
    })
}
