//! Programs that are too much to analyse say so, and still get their static errors.

use interflow_analysis::{Code, diagnostics, procedures, program, summarize};

use crate::support::{database, diagnostics_of, on_big_stack, open, teal};

fn repeated(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(line).collect()
}

fn codes(name: &str, text: &str) -> Vec<Code> {
    diagnostics_of(name, text).iter().map(|it| it.code).collect()
}

#[test]
fn too_many_variables() {
    let with = |count| {
        format!("fun main() = {{ {} return oops; }}", repeated(count, |i| format!("var v{i};")))
    };
    assert_eq!(codes("a.teal", &with(1_900)), [Code::UndefinedName]);
    assert_eq!(codes("a.teal", &with(2_100)), [Code::LimitExceeded, Code::UndefinedName]);
    assert_eq!(
        codes("a.while", &repeated(15_000, |i| format!("x{i} := 1;"))),
        [Code::LimitExceeded]
    );
}

#[test]
fn too_many_functions_with_globals_leave_the_other_queries_working() {
    let mut db = database(|it| it.policy = "insensitive".parse().unwrap());
    let file = open(
        &mut db,
        "a.teal",
        &repeated(1_100, |i| {
            format!("var g{i}; fun f{i}() = return g{i} + f{}();\n", (i + 1) % 1_100)
        }),
    );
    let found = diagnostics(&db, file);
    assert!(matches!(&found[..], [only] if only.message.contains("functions times the globals")));
    assert_eq!(summarize(&db, file, &procedures(&db, file)[0].symbol), None);
    assert_eq!(program(&db, file).other_roots.len(), 1_100);
}

#[test]
fn many_functions_with_globals_of_their_own_are_no_trouble() {
    let text = repeated(1_100, |i| format!("var g{i}; fun f{i}() = return g{i};\n"));
    assert_eq!(codes("a.teal", &text), []);
}

#[test]
fn too_much_work_in_one_function_leaves_the_others_checked() {
    let parameters = Vec::from_iter((0..1_900).map(|i| format!("p{i}"))).join(",");
    let text = format!(
        "fun wide({parameters}) = {{ {} }}
         fun main() = {{ print(wide({})[0]); return null + 1; }}",
        "print(1);".repeat(4_000),
        ["1"; 1_900].join(","),
    );
    assert_eq!(codes("a.teal", &text), [Code::LimitExceeded, Code::NullDereference]);
}

#[test]
fn a_sum_of_ever_more_inputs_uses_up_the_budget() {
    let text = "fun up(n) = { print([n][0] + 1); return up(n + string_to_int(read())); }\nfun main(n) = return up(n);";
    assert_eq!(codes("a.teal", text), []);
    let text = "fun up(n) = return up(n + up);\nfun main(n) = return up(n);";
    assert_eq!(codes("a.teal", text), [Code::WrongKind]);
}

/// Each quotient is a new unknown for the prover, which must not relate them all to each other.
#[test]
fn a_statement_with_very_many_quotients_is_analysed() {
    let quotients = " / 1".repeat(600);
    let text = format!(
        "fun main(n) = {{\nprint(n{quotients});\nreturn 1 / n; // expect: division-by-zero\n}}"
    );
    on_big_stack(|| teal(&text));
}
