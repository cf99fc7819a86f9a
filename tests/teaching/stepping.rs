//! What an editor asks for in order to step through a run, and to draw the way of a fault.

use serde_json::{Value, json};

use crate::support::{Client, uri};
use crate::{Program, each, fares, in_teal, in_while};

fn ask(program: &Program, method: &str, mut params: Value) -> Value {
    let mut client = Client::spawn(env!("CARGO_BIN_EXE_interflow"), program.folder.path());
    client.initialize(json!({"capabilities": {}}));
    params["textDocument"] = json!({"uri": uri(&program.folder.path().join(&program.name))});
    client.request(method, params)
}

fn record(program: &Program, arguments: &[&str]) -> Value {
    ask(program, "interflow/steps", json!({"arguments": arguments}))["result"].take()
}

fn orders() -> Program {
    in_teal(include_str!("../../examples/orders.teal"))
}

#[test]
fn a_recording_ends_at_the_failure_with_the_call_stack() {
    let recording = record(&orders(), &["0"]);
    assert_eq!(recording["ending"]["kind"], "failed");
    assert_eq!(recording["ending"]["place"]["line"], 8);
    let last = each(&recording["steps"]).last().unwrap();
    let stack = Vec::from_iter(each(&last["frames"]).map(|it| &it["procedure"]));
    assert_eq!(stack, ["price", "price_with_tax", "main"]);
    assert_eq!(last["frames"][0]["variables"], json!([{"name": "order", "value": "null"}]));
    let printed = Vec::from_iter(each(&recording["steps"]).flat_map(|it| each(&it["printed"])));
    assert_eq!(printed, ["125"]);
}

#[test]
fn each_step_of_a_trace_is_found_in_the_run_of_its_witness_and_in_no_other() {
    let prize = in_teal(include_str!("../../examples/prize.teal"));
    let late = in_while(
        "d := 1; i := 0; while i < 900 do (if i = 450 then d := 0 else skip; i := i + 1); write 1 / d",
    );
    for program in [orders(), prize, late] {
        let report: Value =
            serde_json::from_str(&program.command("check --format json").stdout).unwrap();
        let mut found = each(&report["diagnostics"]);
        let fault = found.find(|it| it["witness"].is_object()).unwrap();
        let recording = ask(&program, "interflow/steps", fault["witness"].clone())["result"].take();
        let told = each(&recording["steps"]).flat_map(|step| {
            each(&step["trace"]).map(|it| (&it["message"], &step["place"]["line"]))
        });
        let trace = Vec::from_iter(each(&fault["trace"]).map(|it| (&it["message"], &it["line"])));
        // The last step is the failure itself.
        assert_eq!(Vec::from_iter(told), trace[..trace.len() - 1]);
    }
    assert!(each(&record(&orders(), &["1"])["steps"]).all(|it| it["trace"] == json!([])));
}

#[test]
fn a_long_run_keeps_its_start_and_its_end() {
    let recording = record(&in_while("i := 0; while i < 20000 do i := i + 1"), &[]);
    let steps = Vec::from_iter(each(&recording["steps"]));
    assert!((1000..1300).contains(&steps.len()), "{}", steps.len());
    assert_eq!((&steps[0]["number"], &steps[0]["effects"]), (&json!(1), &json!(["i = 0"])));
    let last = steps.last().unwrap();
    assert_eq!((&last["number"], &last["printed"]), (&json!(40002), &json!(["i = 20000"])));
}

#[test]
fn an_endless_run_is_recorded_up_to_a_limit() {
    let recording = record(&in_teal("fun main() = { var a := [0]; a[0] := a; while 1 {} }"), &[]);
    assert!(
        recording["ending"]["message"].as_str().unwrap().contains("1000000"),
        "{}",
        recording["ending"]
    );
}

#[test]
fn a_run_that_cannot_start_is_refused_in_a_sentence() {
    let reply = ask(&orders(), "interflow/steps", json!({}));
    assert!(reply["error"]["message"].as_str().unwrap().starts_with("Cannot run: "), "{reply}");
}

#[test]
fn the_options_name_what_a_program_has_a_use_for() {
    let needs = |program| ask(&program, "interflow/runOptions", json!({}))["result"].take();
    let of_while = needs(in_while("read r; y := x * n + r"));
    assert_eq!((&of_while["inputs"], &of_while["reads"]), (&json!(["n", "x"]), &json!(true)));
    assert_eq!(needs(fares())["calls"], true);
    let of_teal = needs(in_teal("fun main() = return time();"));
    assert_eq!((&of_teal["clock"], &of_teal["calls"]), (&json!(true), &json!(false)));
}

#[test]
fn a_graph_marks_the_way_of_a_fault_if_it_is_asked_to() {
    let marks = |program: &Program, fault| {
        let reply = ask(program, "interflow/view", json!({"kind": "calls", "fault": fault}));
        reply["result"]["content"].as_str().unwrap().matches(r#"class="node fault""#).count()
    };
    assert_eq!([marks(&orders(), true), marks(&orders(), false)], [4, 0]);
}
