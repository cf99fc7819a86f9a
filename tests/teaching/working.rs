//! The working that a course asks for: worklists, rounds, all paths, `results`, tests and AV.

use fastrand::Rng;
use serde_json::{Value, json};

use crate::equations::{GEN_KILL, Generator, assert_has};
use crate::{PARITY, each, fares, in_teal, in_while, point};

fn facts(result: &Value) -> Value {
    each(&result["points"]).map(|it| json!([it["label"], it["entry"], it["exit"]])).collect()
}

#[test]
fn each_step_takes_the_first_of_the_worklist_and_all_are_counted() {
    for options in ["signs", "live-variables --context call-strings:1", "intervals"] {
        let result = in_while(PARITY).json(&format!("analyze --steps --analysis {options}"));
        let steps = result["steps"].as_array().unwrap();
        assert_eq!(result["work"]["steps"], steps.len());
        assert!(steps.iter().any(|it| each(&it["worklist"]).count() > 1));
        assert_eq!(steps.last().unwrap()["worklist"], json!([]));
        // Widening comes back to the ends of procedures once the worklist is empty.
        for pair in steps.windows(2).filter(|it| it[0]["worklist"] != json!([])) {
            assert_eq!(pair[0]["worklist"][0]["label"], pair[1]["label"], "{options}");
        }
    }
    for options in ["reaching-definitions --solver ifds", "linear-constants --solver ide"] {
        let result = fares().json(&format!("analyze --steps --analysis {options}"));
        assert_eq!(result["work"]["steps"], each(&result["steps"]).count());
    }
}

#[test]
fn round_robin_has_a_column_for_each_round() {
    let program = in_while("x := 1; while x < 9 do (y := x; x := 2)");
    let options = "analyze --analysis constants --solver round-robin --steps";
    assert_has(
        &program.command(options).text(),
        &[
            "At Round 1 Round 2 Round 3 ─",
            "2 [x<9] entry [x ↦ 1, y ↦ any] [x ↦ any, y ↦ any] same",
            "Solved in 3 rounds",
        ],
    );
    let result = program.json(options);
    let at_test =
        each(&result["steps"]).map(|it| [&it["round"], &it["points"][1]["entry"]["x"][0]]);
    assert_eq!(json!(Vec::from_iter(at_test)), json!([[1, "1"], [2, "any"], [3, "any"]]));
    assert_eq!(result["work"]["steps"], 3);
}

#[test]
fn rounds_end_where_the_worklist_does() {
    let random = (0..3).map(|seed| {
        Generator { rng: Rng::with_seed(seed), is_teal: false, procedures: 0 }.block(3)
    });
    for program in random.map(|text| in_while(&text)).chain([in_while(PARITY)]) {
        for analysis in GEN_KILL.map(|it| it.0).into_iter().chain(["zero"]) {
            let options = format!("analyze --analysis {analysis} --context call-strings:1");
            let in_rounds = program.json(&format!("{options} --solver round-robin --steps"));
            assert_eq!(facts(&in_rounds), facts(&program.json(&options)), "{analysis}");
            let [.., last_but_one, last] = &in_rounds["steps"].as_array().unwrap()[..] else {
                panic!()
            };
            assert_eq!(last_but_one["points"], last["points"], "{analysis}");
        }
    }
}

#[test]
fn all_paths_beat_the_fixed_point_only_where_the_framework_is_not_distributive() {
    let program = in_while(
        "proc add(val m, n; res r) is r := m + n end;
         if c > 0 then (a := 1; b := 8) else (a := 8; b := 1); call add(a, b, s); call add(s, 1, t)",
    );
    let result = program.json("analyze --analysis constants --solver paths");
    let last = point(&result, 12);
    assert_eq!([&last["exit"]["s"][0], &last["exit"]["t"][0]], ["9", "10"]);
    assert_eq!(last["fixed_point"]["exit"]["t"], json!(["any"]));
    assert_eq!([&last["differs"], &point(&result, 9)["differs"]], [true, false]);
    for (analysis, _) in GEN_KILL {
        let text = program.command(&format!("analyze --analysis {analysis} --solver paths")).text();
        assert_has(&text, &["The fixed point is the same at every label."]);
    }
}

#[test]
fn endless_or_countless_paths_are_refused() {
    let options = "analyze --analysis constants --solver paths";
    in_while("x := 0; while x < 3 do x := x + 1").command(options).fails(2, "the loop at label 2");
    in_while(PARITY).command(options).fails(2, "the recursion of");
    let backward = "analyze --analysis live-variables --solver paths";
    in_while("1: y := x\n2: goto 1\n3: halt").command(backward).fails(2, "the loop at label 1");
    let no_cycle = in_while("1: goto 3\n2: goto 4\n3: goto 2\n4: y := x");
    assert_eq!(point(&no_cycle.json(backward), 1)["entry"], json!(["x"]));
    let doubling = "if c > 0 then x := 2 * x else x := 2 * x + 1; ".repeat(20);
    in_while(&format!("x := 1; {doubling} skip")).command(options).fails(2, "too many");
}

#[test]
fn the_summary_policy_lists_its_results() {
    let program = in_teal(
        "fun neg(n) = return 0 - n; fun main() = { var a := neg(4); return neg(a) + neg(7); }",
    );
    let result = program.json("analyze --analysis signs");
    let of_neg = each(&result["results"]).filter(|it| it["procedure"] == "neg");
    let of_neg = of_neg.map(|it| [&it["input"]["n"][0], &it["output"]["return"][0]]);
    assert_eq!(json!(Vec::from_iter(of_neg)), json!([["+", "-"], ["-", "+"]]));
    assert_has(
        &program.command("analyze --analysis signs").text(),
        &["c1 neg [n ↦ +] [n ↦ +, return ↦ -]"],
    );
    assert_eq!(program.json("analyze --analysis signs --context inline").get("results"), None);
}

#[test]
fn zero_is_exact_only_where_the_notes_are() {
    let program =
        in_while("z := u - u; n := 3; a := n * n; b := z * u; c := z + n; d := n + n; e := n - z");
    let exit = &point(&program.json("analyze --analysis zero"), 7)["exit"].clone();
    assert_eq!(
        ["z", "a", "b", "c", "d", "e"].map(|it| &exit[it][0]),
        ["Z", "N", "Z", "N", "any", "any"]
    );
}

#[test]
fn a_test_that_is_followed_has_facts_on_both_edges() {
    for (test, options, edges) in [
        ("x = 0", "zero", json!([["Z"], ["N"]])),
        ("x < 0", "zero", json!([["N"], ["any"]])),
        ("x = 0", "zero --tests ignore", json!([null, null])),
        ("x = 3", "constants", json!([null, null])),
        ("x = 3", "constants --tests follow", json!([["3"], ["any"]])),
        ("1 > 2", "constants --tests follow", json!([null, ["any"]])),
        ("not (x > 0 or x = 0)", "signs --tests follow", json!([["-"], ["0", "+"]])),
        ("x < 5", "intervals", json!([["[-inf,4]"], ["[5,+inf]"]])),
    ] {
        let program = in_while(&format!("if {test} then y := x else skip"));
        let result = program.json(&format!("analyze --analysis {options}"));
        let test_point = point(&result, 1);
        assert_eq!(json!([test_point["true"]["x"], test_point["false"]["x"]]), edges, "{test}");
    }
    let text = in_while("if x = 0 then skip else skip").command("analyze --analysis zero").text();
    assert_has(&text, &["true: entry[x ↦ Z], false: entry[x ↦ N]"]);
}

#[test]
fn ignoring_tests_also_goes_on_after_a_failure() {
    let program = in_teal(
        "fun main() = { var a := null; if a != null { print(1); } print(a[0]); return 1; }",
    );
    let reached = |options| {
        let result = program.json(&format!("analyze --analysis null {options}"));
        [4, 6].map(|label| !point(&result, label)["entry"].is_null())
    };
    assert_eq!([reached(""), reached("--tests ignore")], [[false; 2], [true; 2]]);
}

#[test]
fn variables_can_be_live_at_the_end() {
    let program = in_while("x := a; y := b");
    for (names, entry, exit) in [
        ("y", json!(["b"]), json!(["y"])),
        ("x,y", json!(["b", "x"]), json!(["x", "y"])),
        ("all", json!(["a", "b", "x"]), json!(["a", "b", "x", "y"])),
    ] {
        let result =
            program.json(&format!("analyze --analysis live-variables --live-at-end {names}"));
        assert_eq!([&point(&result, 2)["entry"], &point(&result, 2)["exit"]], [&entry, &exit]);
    }
}

#[test]
fn options_that_do_not_fit_are_refused() {
    for (options, reason) in [
        ("live-variables --live-at-end q", "`q` cannot be live at the end"),
        ("signs --live-at-end x", "only `live-variables`"),
        ("live-variables --tests follow", "cannot follow tests"),
        ("intervals --solver round-robin", "widens"),
        ("signs --solver paths --steps", "no steps"),
        ("signs --solver ifds", "the sign of a sum"),
    ] {
        in_while("x := 1").command(&format!("analyze --analysis {options}")).fails(2, reason);
    }
}

#[test]
fn flow_has_its_reverse_and_the_equations_for_av() {
    let flow = in_while(
        "proc p(val n) is (n := 0; g := 1; call q()) end; proc q() is h := 1 end; call p(1)",
    )
    .json("flow");
    assert_eq!(flow["reversed_flow"], json!([[2, 1], [3, 2], [4, 3], [6, 5], [8, 7], [9, 8]]));
    assert_eq!(flow["reversed_inter_flow"], json!([[5, 9, 7, 4], [11, 6, 1, 10]]));
    assert_eq!(flow["av_equations"], json!({"p": "({g, n} \\ {n}) ∪ AV(q)", "q": "{h}"}));
}

#[test]
fn a_transfer_function_is_composed_block_by_block() {
    let program = in_teal(
        "fun twice(n) = return 2 * n;
         fun pick(a, b) = { var c := a; if b > 0 { c := twice(b); } return c; }",
    );
    assert_has(
        &program.command("summary pick --steps").text(),
        &[
            "F5 = f5 ∘ F4 [c ↦ {a}]",
            "F7 = f7 ∘ F6 [c ↦ {a}]",
            "F8 = f8 ∘ F7 [c ↦ {2 * b}]",
            "F9 = f9 ∘ (F6 ⊔ F8)",
        ],
    );
    let steps = &program.json("summary pick --steps")["procedures"][0]["steps"];
    let whole = &program.json("summary pick")["procedures"][0]["transfer"];
    assert_eq!(each(steps).last().unwrap()["transfer"]["return"], whole["return"]);
}
