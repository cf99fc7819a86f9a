//! Large Teal programs of six shapes. Each null fault is on a line marked `// fault`.

use fastrand::Rng;

const OPAQUE: &str = "string_to_int(read())";
const GLOBALS: usize = 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// Functions that each call up to three later ones, with guards and globals.
    Layered,
    /// One chain of calls that carries a null.
    Chain,
    /// The chain closed into a cycle.
    Ring,
    /// Like `Layered`, with five calls to anywhere: one large component.
    Dense,
    /// Parameters that are each made null on some path: 2ⁿ contexts.
    Fanout,
    /// One function with many branches over 50 variables.
    Flat,
}

pub fn teal(shape: Shape, size: usize) -> String {
    let mut rng = Rng::with_seed(size as u64);
    let fault = function("first", "p", &["return p[0]; // fault".to_owned()]);
    match shape {
        Shape::Layered | Shape::Dense => {
            let globals: String = (0..GLOBALS).map(|index| format!("var g{index};\n")).collect();
            let workers: String =
                (0..size).map(|index| worker(shape, index, size, &mut rng)).collect();
            let main = format!(
                "var a := f0(null, {OPAQUE});\nif {OPAQUE} {{\n  a := null;\n}}\nreturn first(a);"
            );
            globals + &fault + &workers + &function("main", "", &[main])
        }
        Shape::Chain | Shape::Ring => {
            let link = |index| {
                function(&format!("f{index}"), "p", &[format!("return f{}(p);", index + 1)])
            };
            let again =
                (shape == Shape::Ring).then(|| format!("if {OPAQUE} {{\n  return f0(p);\n}}"));
            let last = Vec::from_iter(again.into_iter().chain(["return p;".to_owned()]));
            let main = function("main", "", &["return first(f0(null));".to_owned()]);
            fault
                + &String::from_iter((0..size - 1).map(link))
                + &function(&format!("f{}", size - 1), "p", &last)
                + &main
        }
        Shape::Fanout => fanout(size),
        Shape::Flat => {
            let mut body: Vec<String> =
                (0..50).map(|index| format!("var v{index} := {OPAQUE};")).collect();
            for _ in 0..size {
                let [a, b, c] = [(); 3].map(|()| rng.usize(..50));
                body.push(format!("if v{a} > v{b} {{\n  v{c} := v{c} + v{a};\n}}"));
            }
            body.push("return first(null);".to_owned());
            fault + &function("main", "", &body)
        }
    }
}

/// Counting from 1.
pub fn fault_lines(text: &str) -> Vec<usize> {
    text.lines()
        .zip(1..)
        .filter(|(line, _)| line.ends_with("// fault"))
        .map(|(_, number)| number)
        .collect()
}

fn function(name: &str, parameters: &str, body: &[String]) -> String {
    let lines: String =
        body.iter().flat_map(|part| part.lines()).map(|line| format!("  {line}\n")).collect();
    format!("fun {name}({parameters}) = {{\n{lines}}}\n")
}

fn worker(shape: Shape, index: usize, size: usize, rng: &mut Rng) -> String {
    let callees = match shape {
        Shape::Dense => {
            [(index + 1) % size].into_iter().chain(rng.choose_multiple(0..size, 4)).collect()
        }
        _ => vec![2 * index + 1, 2 * index + 2, rng.usize(index + 1..=size + 9)],
    };
    let shared = format!("g{}", rng.usize(..GLOBALS));
    let mut body = vec![
        "var total := 0;\nvar i := 0;\nvar item := p;\nif item == null {\n  item := [n];\n}"
            .to_owned(),
        format!(
            "while i < n {{\n  total := total + item[0] * {};\n  i := i + 1;\n}}",
            rng.u8(2..=9)
        ),
    ];
    for callee in callees.into_iter().filter(|&callee| callee < size) {
        let (bound, argument) = (rng.u8(..100), ["item", "null", "p", &shared][rng.usize(..4)]);
        body.push(format!("if total > {bound} {{\n  item := f{callee}({argument}, n - 1);\n}}"));
    }
    body.push(format!("{shared} := item;\nreturn item;"));
    function(&format!("f{index}"), "p, n", &body)
}

fn fanout(size: usize) -> String {
    let list = |item: &dyn Fn(usize) -> String| Vec::from_iter((0..size).map(item)).join(", ");
    let parameters = list(&|index| format!("p{index}"));
    let mut text = String::new();
    for (index, next) in (0..size).zip(1..) {
        let nulled =
            list(&|other| if other == index { "null".to_owned() } else { format!("p{other}") });
        let body = format!(
            "if {OPAQUE} {{\n  return f{next}({nulled});\n}}\nreturn f{next}({parameters});"
        );
        text += &function(&format!("f{index}"), &parameters, &[body]);
    }
    let uses = (0..size)
        .map(|index| format!("print(p{index}[0]); // fault"))
        .chain(["return 0;".to_owned()]);
    text += &function(&format!("f{size}"), &parameters, &Vec::from_iter(uses));
    text + &function("main", "", &[format!("return f0({});", list(&|_| "[1]".to_owned()))])
}
