//! `analyze` and `summary`.

use serde_json::json;

use crate::{PARITY, each, fares, in_teal, in_while, point};

#[test]
fn a_point_has_the_join_and_each_context() {
    let result = fares().json("analyze --analysis values --context call-strings:2");
    let body = point(&result, 2);
    assert_eq!((&body["line"], &body["procedure"]), (&json!(4), &json!("double")));
    assert_eq!(body["exit"]["d"], json!(["2", "20"]));
    let contexts: Vec<_> =
        each(&body["contexts"]).map(|it| [&it["context"], &it["exit"]["d"]]).collect();
    assert_eq!(json!(contexts), json!([["[9,5]", ["2"]], ["[11,5]", ["20"]]]));
    assert_eq!(point(&result, 9)["procedure"], json!(null));
}

#[test]
fn facts_are_null_where_no_path_arrives() {
    let program = in_while("proc unused() is skip end; x := 1");
    let result = program.json("analyze --analysis signs");
    assert_eq!([&point(&result, 2)["entry"], &point(&result, 2)["exit"]], [&json!(null); 2]);
    assert!(program.command("analyze --analysis signs").text().contains("unreachable"));
}

#[test]
fn the_last_visit_of_each_label_has_the_result() {
    let program = in_while("x := 1; while x < 9 do (y := x; x := x + 1)");
    for analysis in ["reaching-definitions", "live-variables", "intervals", "octagons"] {
        let result = program.json(&format!("analyze --analysis {analysis} --steps"));
        assert!(each(&result["steps"]).count() > 4, "the loop is visited again");
        for point in each(&result["points"]) {
            let visit = each(&result["steps"]).filter(|it| it["label"] == point["label"]).last();
            let visit = visit.unwrap();
            assert_eq!((&visit["entry"], &visit["exit"]), (&point["entry"], &point["exit"]));
        }
    }
}

#[test]
fn steps_say_where_the_solver_widened_and_narrowed() {
    let program = in_while("i := 0; while i < 100 do i := i + 1");
    let result = program.json("analyze --analysis intervals --steps");
    let at_test = each(&result["steps"]).filter(|it| it["label"] == 2);
    assert_eq!(
        json!(Vec::from_iter(at_test.map(|it| [&it["update"], &it["entry"]["i"][0]]))),
        json!([[null, "[0,0]"], ["widened", "[0,+inf]"], ["narrowed", "[0,100]"]])
    );
    for (options, update) in [
        ("intervals", "widened i: [0,0] ∇ [0,1]"),
        ("intervals --format latex", "narrowed i: [0,+inf] $\\Delta$ [0,100]"),
        ("octagons --format latex", "$\\nabla$"),
        ("octagons --format markdown", "narrowed"),
    ] {
        let text = program.command(&format!("analyze --steps --analysis {options}")).text();
        assert!(text.contains(update), "{text}");
    }
}

#[test]
fn tabulation_shows_each_edge_once() {
    let result =
        in_while(PARITY).json("analyze --analysis reaching-definitions --solver ifds --steps");
    for (kind, count) in [("path-edge", "path_edges"), ("summary-edge", "summary_edges")] {
        let shown = each(&result["steps"]).filter(|step| step["kind"] == kind).count();
        assert!(shown > 0);
        assert_eq!(result["work"][count], shown);
    }
}

#[test]
fn a_comparison_agrees_with_the_single_runs() {
    let program = fares();
    let comparison = program.json("analyze --analysis linear-constants --compare");
    let mut near = Vec::new();
    for policy in each(&comparison["policies"]).map(|it| it["context"].as_str().unwrap()) {
        let alone =
            program.json(&format!("analyze --analysis linear-constants --context {policy}"));
        for (compared, point) in each(&comparison["points"]).zip(each(&alone["points"])) {
            assert_eq!(
                compared["policies"][policy],
                json!({"entry": point["entry"], "exit": point["exit"]})
            );
        }
        near.push(point(&alone, 13)["entry"]["near"][0].clone());
    }
    assert_eq!(near, ["any", "any", "any", "5", "5", "5"]);
    assert!(each(&comparison["differing"]).any(|label| label == 13));
    assert!(each(&comparison["differing"]).all(|label| label != 9));
}

#[test]
fn a_comparison_goes_on_without_a_refused_policy() {
    let text = in_while(PARITY)
        .command("analyze --analysis signs --compare --context call-strings:3")
        .text();
    assert!(text.contains("call-strings:3") && text.contains("is recursive"), "{text}");
    let text = in_while("x := 1").command("analyze --analysis signs --compare").text();
    assert!(text.contains("agree at every label"), "{text}");
}

#[test]
fn a_comparison_shows_each_octagon_whole() {
    let program = in_while("proc id(val n; res r) is r := n end; call id(1, a); call id(5, a)");
    let text = program.command("analyze --analysis octagons --compare").text();
    assert!(text.contains("{a <= 5, a >= 1}") && text.contains("{a == 5}"), "{text}");
}

#[test]
fn impossible_requests_are_refused_with_the_reason() {
    let program = in_while(PARITY);
    for (options, reason) in [
        ("signs --context inline", "is recursive"),
        ("signs --solver ifds", "IFDS and IDE cannot do `signs`"),
        ("reaching-definitions --solver ifds --compare", "needs the worklist solver"),
        ("signs --procedure evn", "no procedure `evn`; the program has `even`, `odd`"),
        ("intervals --solver ide", "IFDS and IDE cannot do `intervals`"),
        ("octagons --solver ifds", "IFDS and IDE cannot do `octagons`"),
        ("polyhedra", "live-variables"),
    ] {
        program.command(&format!("analyze --analysis {options}")).fails(2, reason);
    }
}

#[test]
fn a_summary_has_the_transfer_function_effects_and_contexts() {
    let program = in_teal(
        "var last;
         fun keep(x) = { last := x; return x; }
         fun main() = { keep(null); return keep(1); }",
    );
    assert_eq!(each(&program.json("summary")["procedures"]).count(), 2);
    let keep = &program.json("summary keep")["procedures"][0];
    assert_eq!(keep["transfer"], json!({"return": ["x"], "last": ["x"]}));
    assert_eq!((&keep["reads"], &keep["assigns"]), (&json!([]), &json!(["last"])));
    let mut contexts: Vec<_> = each(&keep["contexts"])
        .map(|it| json!([it["callers"][0]["column"], it["input"]["x"], it["output"]["return"]]))
        .collect();
    contexts.sort_by_key(|it| it[0].as_u64());
    assert_eq!(json!(contexts), json!([[25, "null", "null"], [44, "non-null", "non-null"]]));
    program.command("summary kept").fails(2, "no procedure `kept`");
}

#[test]
fn too_many_summaries_are_refused() {
    let program =
        in_while(&String::from_iter((0..1001).map(|n| format!("proc p{n}() is skip end;"))));
    program.command("summary").fails(2, "at most 1000");
    assert!(program.command("summary p7").text().contains("proc p7()"));
}
