//! `graph`.

use std::collections::BTreeSet;

use roxmltree::{Document, Node};

use crate::{PARITY, Program, each, fares, in_teal, in_while};

fn svg(program: &Program, options: &str) -> String {
    program.command(&format!("graph --format svg --kind {options}")).text()
}

fn of_class<'a>(document: &'a Document, class: &str) -> Vec<Node<'a, 'a>> {
    let has = |node: &Node, name| {
        node.attribute("class").is_some_and(|it| it.split(' ').any(|it| it == name))
    };
    document.descendants().filter(|node| class.split(' ').all(|name| has(node, name))).collect()
}

/// The ends of the DOT edges whose line has `mark`.
fn dot_edges(dot: &str, mark: &str) -> BTreeSet<(String, String)> {
    let lines = dot.lines().filter(|line| line.contains(" -> ") && line.contains(mark));
    let words =
        lines.map(|line| Vec::from_iter(line.split_whitespace().map(|it| it.trim_matches('"'))));
    words.map(|words| (words[0].to_owned(), words[2].to_owned())).collect()
}

#[test]
fn the_flow_graph_has_the_edges_that_flow_lists() {
    let program = in_while(PARITY);
    let (flow, dot) = (program.json("flow"), program.command("graph --kind flow").text());
    let pairs = |key: &str, from: usize, to: usize| {
        BTreeSet::from_iter(each(&flow[key]).map(|it| (it[from].to_string(), it[to].to_string())))
    };
    assert_eq!(dot_edges(&dot, "class=call"), pairs("inter_flow", 0, 1));
    assert_eq!(dot_edges(&dot, "class=return"), pairs("inter_flow", 2, 3));
    assert_eq!(dot_edges(&dot, "dotted"), pairs("inter_flow", 0, 3));
    assert!(dot_edges(&dot, "").is_superset(&pairs("flow", 0, 1)));
    let falses = [("13", "end"), ("2", "4"), ("8", "10")].map(|(a, b)| (a.into(), b.into()));
    assert_eq!(dot_edges(&dot, "\"false\""), falses.into());
}

#[test]
fn the_call_graph_marks_recursion_and_narrows() {
    let program = in_while(PARITY);
    let dot = program.command("graph --kind calls").text();
    assert_eq!((dot_edges(&dot, "").len(), dot_edges(&dot, "recursive").len()), (3, 2));
    assert!(!program.command("graph --kind calls --procedure odd").text().contains("<program>"));
}

#[test]
fn the_exploded_graph_marks_what_is_reachable() {
    let program =
        in_teal("fun id(x) = return x;\nfun main() = {\nvar a := id(null);\nreturn id(1) + a; }");
    let text = svg(&program, "exploded");
    let document = Document::parse(&text).unwrap();
    for class in ["node reachable", "node unreachable", "edge call", "edge return", "edge summary"]
    {
        assert!(of_class(&document, class).len() > 1, "no `{class}` beside the legend's");
    }
    assert!(text.contains("(x,null)") && !text.contains("style"));
}

#[test]
fn a_relation_shows_its_micro_functions() {
    let text = svg(&fares(), "relation --procedure fare --analysis linear-constants");
    assert!(text.contains("λv.2*v+3"), "{text}");
    in_while("x := 1").command("graph --kind relation").fails(2, "declares none");
    fares().command("graph --kind exploded --analysis signs").fails(2, "IFDS and IDE cannot do");
}

#[test]
fn a_micro_function_does_not_bind_a_name_of_the_program() {
    let program = in_while("proc down(val v; res w) is w := v - 1 end; call down(3, u)");
    let options = "--analysis linear-constants";
    for text in [
        svg(&program, &format!("relation {options}")),
        svg(&program, &format!("exploded {options}")),
        program.command(&format!("analyze {options} --solver ide --steps")).text(),
    ] {
        assert!(text.contains("λt.t-1") && !text.contains("λv"), "{text}");
    }
}

#[test]
fn an_empty_program_is_an_empty_picture() {
    for program in [in_while(""), in_teal("")] {
        for kind in ["calls", "flow", "exploded"] {
            assert!(of_class(&Document::parse(&svg(&program, kind)).unwrap(), "edge").is_empty());
        }
    }
}

#[test]
fn a_large_graph_is_refused_until_it_is_narrowed() {
    let procedures = (0..900).map(|n| format!("proc p{n}() is call p{}() end;", (n + 1) % 900));
    let program = in_while(&(procedures.collect::<String>() + "call p0()"));
    for kind in ["calls", "flow", "exploded", "relation"] {
        program.command(&format!("graph --kind {kind}")).fails(2, "--procedure");
        assert!(svg(&program, &format!("{kind} --procedure p7")).contains("p7"));
    }
}

fn random_block(random: &mut fastrand::Rng, depth: u32) -> String {
    let statements =
        (0..random.usize(0..4)).map(|_| match random.u32(0..if depth == 0 { 4 } else { 8 }) {
            0 => format!("x := {};", "1".repeat(random.usize(1..18))),
            1 | 2 => format!("x := f{}(x);", random.u32(0..3)),
            3 => "return x;".to_owned(),
            4 => format!("if x {}", random_block(random, depth - 1)),
            5 => format!(
                "if x {} else {}",
                random_block(random, depth - 1),
                random_block(random, depth - 1)
            ),
            6 => format!("while f0(x) {}", random_block(random, depth - 1)),
            _ => format!("while x {}", random_block(random, depth - 1)),
        });
    format!("{{ {} }}", statements.collect::<String>())
}

fn random_program(seed: u64, depth: u32) -> String {
    let mut random = fastrand::Rng::with_seed(seed);
    String::from_iter(
        (0..3).map(|n| format!("fun f{n}(x) = {}\n", random_block(&mut random, depth))),
    )
}

/// The corners and control points of an edge.
fn spots(edge: &Node) -> Vec<[f64; 2]> {
    let path = edge.attribute("d").unwrap().replace(char::is_alphabetic, "");
    let numbers = Vec::from_iter(path.split([' ', ',']).map(|it| it.parse::<f64>().unwrap()));
    numbers.as_chunks().0.to_vec()
}

fn distance_to_line([x, y]: [f64; 2], &[[x1, y1], [x2, y2]]: &[[f64; 2]; 2]) -> f64 {
    let (dx, dy) = (x2 - x1, y2 - y1);
    let share = (((x - x1) * dx + (y - y1) * dy) / (dx * dx + dy * dy).max(1e-9)).clamp(0.0, 1.0);
    (x1 + share * dx - x).hypot(y1 + share * dy - y)
}

#[test]
fn no_edge_of_a_supergraph_comes_near_a_dot_but_its_own_two() {
    /// A dot's radius, and a gap that can be seen.
    const CLEARANCE: f64 = 8.0;
    let mut edge_count = 0;
    for seed in 0..12 {
        let source = random_program(seed, 2).replace("x := 11", "g := x + 11")
            + "var g; fun main() = return f0(null) + f1(1) + f2(2);";
        let analyses = ["null", "reaching-definitions", "linear-constants"];
        let options = format!("exploded --analysis {}", analyses[seed as usize % 3]);
        let text = svg(&in_teal(&source), &options);
        let document = Document::parse(&text).unwrap();
        let dots = Vec::from_iter(of_class(&document, "node").iter().map(|node| {
            ["cx", "cy"].map(|it| node.attribute(it).unwrap().parse::<f64>().unwrap())
        }));
        for edge in of_class(&document, "edge") {
            // Straight lines with rounded corners, which the control points hug.
            assert!(!edge.attribute("d").unwrap().contains('C'));
            let spots = spots(&edge);
            // It starts at the rim of one dot, and ends an arrowhead from the rim of another.
            let ends = [(spots[0], 6.5), (spots[spots.len() - 1], 14.5)];
            let is_end = |&dot: &[f64; 2]| {
                ends.iter().any(|&(end, reach)| distance_to_line(dot, &[end, end]) < reach)
            };
            for line in spots.array_windows() {
                let mut near = dots.iter().filter(|&&dot| distance_to_line(dot, line) < CLEARANCE);
                assert!(near.all(is_end), "{options}\n{source}\n{spots:?}");
            }
            edge_count += 1;
        }
    }
    assert!(edge_count > 1000, "{edge_count}");
}

#[test]
fn boxes_never_overlap_and_no_edge_cuts_through_one() {
    for seed in 0..60 {
        let source = random_program(seed, 3);
        for kind in ["flow", "calls"] {
            let text = svg(&in_teal(&source), kind);
            let document = Document::parse(&text).unwrap();
            let boxes = Vec::from_iter(of_class(&document, "node").iter().map(|node| {
                let [x, y, width, height] = ["x", "y", "width", "height"]
                    .map(|it| node.attribute(it).unwrap().parse::<f64>().unwrap());
                [x + 1.0, y + 1.0, x + width - 1.0, y + height - 1.0]
            }));
            let meet = |a: &[f64; 4], b: &[f64; 4]| {
                a[0] < b[2] && b[0] < a[2] && a[1] < b[3] && b[1] < a[3]
            };
            for (index, area) in boxes.iter().enumerate() {
                assert!(!boxes[..index].iter().any(|other| meet(area, other)), "{source}");
            }
            for edge in of_class(&document, "edge") {
                let path = spots(&edge);
                for &[[x1, y1], [x2, y2]] in path.array_windows() {
                    let span = [x1.min(x2), y1.min(y2), x1.max(x2), y1.max(y2)];
                    assert!(!boxes.iter().any(|area| meet(area, &span)), "{source}\n{path:?}");
                }
            }
        }
    }
}
