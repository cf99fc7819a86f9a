//! The search's model of inputs: words, numerals, joined strings, and arrays from a caller.

use crate::support::{messages, teal};

#[test]
fn an_input_is_no_number_once_the_program_has_learnt_that() {
    let main = |body: &str| teal(&format!("fun main(a, b) = {{\n{body}\n}}"));
    main("if a == \"quit\" { string_to_int(a); } // expect: type-mismatch");
    main(
        "if a != \"\" and a == b { if b == \"quit\" { string_to_int(a); } } // expect: type-mismatch",
    );
    main("if a != \"quit\" { string_to_int(a); }");
    main("if not can_convert_to_int(a) { string_to_int(b); }");
    main("if a == \"+7\" { assert string_to_int(a) == 7; }");
}

#[test]
fn a_joined_string_is_taken_apart() {
    let failing = |test: &str| messages("a.teal", &format!("fun main(a, b) = assert {test};"));
    assert_eq!(
        failing("concat(concat(\"<\", a), \">\") != \"<b>\""),
        ["With a = \"b\", b = 0, this assertion fails."]
    );
    assert_eq!(
        failing("\"root:42\" != concat(concat(a, \":\"), int_to_string(b))"),
        ["With a = \"root\", b = 42, this assertion fails."]
    );
    assert!(failing("concat(\"x\", a) != \"yz\"").is_empty());
}

#[test]
fn a_failure_is_unavoidable_only_if_shared_arrays_and_nulls_meet_it_too() {
    for test in ["a == b", "b[0] == 2", "n == null"] {
        let text = format!(
            "fun f(a, b, n) = {{
               var p := null;
               if n == 1 {{ return 0; }}
               b[0] := 1; a[0] := 2;
               if {test} {{ p := [1]; }}
               return p[0]; // expect: possible-null-dereference
             }}"
        );
        teal(&text);
        assert!(!messages("a.teal", &text)[0].contains("No arguments"), "{test}");
    }
}

#[test]
fn a_curve_is_followed_to_the_input_that_hits_a_value() {
    for (step, goal) in [("i", 125_250), ("i * i", 338_350), ("3", 9_003)] {
        teal(&format!(
            "fun main(n) = {{
               var sum := 0; var i := 0;
               while i <= n {{ sum := sum + {step}; i := i + 1; }}
               return 1 / (sum - {goal}); // expect: division-by-zero
             }}"
        ));
    }
}
