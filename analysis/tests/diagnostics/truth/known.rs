//! One program for each way in which a claim has been false, with what is true of it.

use interflow_analysis::{Code, static_errors};

use super::{Scrutiny, examine};
use crate::support::{database, messages, open, teal, while_};

/// No run refutes what is said of the program, with or without the search.
fn is_told_truly(text: &str, is_teal: bool) {
    let (lies, tally) = examine(text, is_teal, Scrutiny::Editor).expect("no static error");
    assert!(lies.is_empty() && tally.runs > 0, "{lies:#?} in\n{text}");
}

#[test]
fn a_while_local_keeps_its_value_from_round_to_round() {
    let text = "proc gap(val n; res r) is
          int i := 0; r := 0;
          while i < 3 do {
            int before; int seen[1];
            if i > 0 then r := r + before + seen[0];
            before := i; seen[0] := seen[0] + 1; i := i + 1
          };
          r := 60 / (r - n) // expect: division-by-zero
        end;
        call gap(x, y)";
    while_(text);
    is_told_truly(text, false);
}

#[test]
fn a_while_array_must_be_declared() {
    while_(
        "proc first(res r) is r := B[0] end; // expect: undefined-name
         B[1] := 2; // expect: undefined-name
         call first(x); print x",
    );
    while_("proc p(val n) is n[0] := 1 end; call p(1) // expect: undefined-name");
    let mut db = database(|_| {});
    let file = open(&mut db, "a.while", "B[1] := 2; assert B[1] = 2");
    assert!(static_errors(&db, file).iter().all(|it| it.diagnostic.code == Code::UndefinedName));
    assert!(messages("a.while", "B[1] := 2")[0].contains("`int B[10]`"));
}

#[test]
fn a_slip_in_a_caller_does_not_put_its_callees_under_suspicion() {
    let callees = "fun half(n) = { if n % 2 == 0 { return n / 2; } }
                   fun next(n) = { return half(n) + 1; }\n";
    teal(&format!("{callees}fun main() = {{ print(next(8)); }}"));
    teal(&format!("{callees}fun main() = {{ print(next(8)) }} // expect: syntax-error"));
    teal(&format!("{callees}fun main() = {{ print(next(eight)); }} // expect: undefined-name"));
    teal(&format!("{callees}fun main() = {{ print(nxt(8)); }} // expect: undefined-name"));
}
