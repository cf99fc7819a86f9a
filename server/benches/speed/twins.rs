//! The layered program in other forms: in C, in WHILE, and split over many files.

use std::collections::BTreeSet;

/// The same statements over `long`, to time a C front end on equal work. It is not meant to run.
pub fn in_c(teal: &str) -> String {
    let header = |line: &str| {
        let (name, parameters) =
            line.strip_prefix("fun ")?.strip_suffix(") = {")?.split_once('(')?;
        let typed =
            Vec::from_iter(parameters.split_terminator(", ").map(|it| format!("long {it}")));
        Some(format!(
            "long {name}({})",
            if typed.is_empty() { "void".to_owned() } else { typed.join(", ") }
        ))
    };
    let mut text = "long input(void); long box(long); void print(long);\n".to_owned();
    text.extend(teal.lines().filter_map(header).map(|header| header + ";\n"));
    for line in teal.lines() {
        let line = header(line).map_or_else(|| line.to_owned(), |header| header + " {");
        let line = replace_all(
            &line,
            &[
                ("string_to_int(read())", "input()"),
                ("item[0]", "*(long *)item"),
                ("p[0]", "*(long *)p"),
                ("[n]", "box(n)"),
                ("var ", "long "),
                (":=", "="),
                ("null", "0"),
            ],
        );
        text += &match line.contains("if ") || line.contains("while ") {
            true => replace_all(&line, &[("if ", "if ("), ("while ", "while ("), (" {", ") {")]),
            false => line,
        };
        text += "\n";
    }
    text
}

/// The workers as WHILE procedures, under a main program with one uninitialised read.
pub fn in_while(teal: &str) -> String {
    let mut text = String::new();
    for line in workers(teal).iter().flat_map(|worker| worker.lines()) {
        text += &match line.trim().strip_prefix("item := f") {
            Some(call) => {
                format!("    call f{}", call.replace(");", ", item);").replace("null", "0"))
            }
            None if line == "}" => "end".to_owned(),
            None if line.contains("if ") => replace_all(line, &[(" {", " then {"), ("null", "0")]),
            None => replace_all(
                line,
                &[
                    ("fun ", "proc "),
                    ("(p, n) = {", "(val p, n, res result) is"),
                    (" {", " do {"),
                    ("item[0]", "item"),
                    ("[n]", "n"),
                    ("return", "result :="),
                ],
            ),
        };
        text += "\n";
    }
    let globals: String = (0..20).map(|index| format!("g{index} := 0;\n")).collect();
    text + &globals + "call f0(0, size, a);\nif a > 0 then b := 1;\nc := b // fault\n"
}

/// File names with their texts. The last holds `main`.
pub fn split(teal: &str, files: usize) -> Vec<(String, String)> {
    let workers = workers(teal);
    let per_file = workers.len() / files;
    let with_imports = |text: &str, own: Option<usize>| {
        let words = text.split(|character: char| !character.is_alphanumeric());
        let imports =
            words.filter_map(|word| match (word.get(..1)?, word[1..].parse::<usize>().ok()?) {
                ("f", index) if Some(index / per_file) != own => {
                    Some(format!("import m{}::{word};\n", index / per_file))
                }
                ("g", _) => Some(format!("import globals::{word};\n")),
                _ => None,
            });
        String::from_iter(BTreeSet::from_iter(imports)) + text
    };
    let (globals, rest) = teal.split_at(teal.find("fun first").unwrap());
    let main =
        rest[..rest.find("fun f0").unwrap()].to_owned() + &rest[rest.find("fun main").unwrap()..];
    let modules = workers.chunks(per_file).enumerate();
    let modules = modules
        .map(|(index, part)| (format!("m{index}.teal"), with_imports(&part.concat(), Some(index))));
    let ends = [("globals.teal", globals.to_owned()), ("main.teal", with_imports(&main, None))];
    modules.chain(ends.map(|(name, text)| (name.to_owned(), text))).collect()
}

/// The text of `f0`, `f1` and so on.
pub fn workers(teal: &str) -> Vec<&str> {
    teal[teal.find("fun f0").unwrap()..teal.find("fun main").unwrap()]
        .split_inclusive("\n}\n")
        .collect()
}

fn replace_all(line: &str, pairs: &[(&str, &str)]) -> String {
    pairs.iter().fold(line.to_owned(), |line, (old, new)| line.replace(old, new))
}
