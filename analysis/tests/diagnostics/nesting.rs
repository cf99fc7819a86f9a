//! The first stage on deeply nested loops. It polls once for each node that it visits.

use std::cell::Cell;
use std::rc::Rc;

use interflow_analysis::program;
use interflow_dataflow::cancel;
use interflow_dataflow::solvers::bottom_up::Member;
use interflow_dataflow::suspect::interface::analyze;
use interflow_syntax::Language;

use crate::support::{database, open, teal};

/// A loop for each of `v0`, `v1`, …, with `before` and `after` around its inner loops.
fn nest(depth: usize, [declare, before, after]: [&str; 3], innermost: &str) -> String {
    let each = |text: &str| Vec::from_iter((0..depth).map(|i| text.replace('$', &format!("v{i}"))));
    let closers = String::from_iter(each(&format!("{after} }}")).into_iter().rev());
    format!("{} {} {innermost} {closers}", each(declare).concat(), each(before).concat())
}

fn visits(body: &str) -> usize {
    let mut db = database(|_| {});
    let file = open(&mut db, "a.teal", &format!("fun main(k) = {{ {body} }}"));
    let program = program(&db, file);
    let member = Member { body: &program[program.main.unwrap()].body, callees: Vec::new() };
    let polls = Rc::new(Cell::new(0));
    let counter = Rc::clone(&polls);
    let count = move || counter.set(counter.get() + 1);
    let facts = cancel::watching(count, || analyze(&[member], Language::Teal));
    assert!(!facts[0].null.gave_up, "{body}");
    polls.get()
}

#[test]
fn the_work_is_not_exponential_in_the_depth() {
    for shape in [
        ["", "var $ := 0; while $ < k {", "$ := $ + 1;"],
        ["var $ := 0;", "$ := 0; while $ < k {", "$ := $ + 1;"],
        ["var $;", "$ := 0; while not $ {", "$ := k > 2;"],
        ["var $;", "$ := null; while k > 0 {", "$ := [1];"],
    ] {
        let [shallow, deep] = [10, 20].map(|depth| visits(&nest(depth, shape, "")));
        assert!(deep < 10 * shallow, "{shallow} and {deep} visits for {shape:?}");
    }
}

#[test]
fn a_flag_still_guards_and_a_null_is_still_found_deep_inside() {
    let program = |innermost| {
        let loops = nest(7, ["", "var $ := 0; while $ < k {", "$ := $ + 1;"], innermost);
        format!("fun main(k) = {{ var p; var ok := 0; if k > 1 {{ p := [1]; ok := 1; }} {loops} }}")
    };
    teal(&program("if ok { print(p[0]); }"));
    teal(&program("print(ok + p[0]); // expect: possible-null-dereference\n"));
}
