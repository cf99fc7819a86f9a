//! `flow`, and what all commands do about static errors.

use serde_json::json;

use crate::{PARITY, Program, each, in_teal, in_while};

fn blocks(program: &Program) -> Vec<String> {
    each(&program.json("flow")["blocks"]).map(|it| it["block"].as_str().unwrap().into()).collect()
}

#[test]
fn mutual_recursion_and_a_final_loop() {
    let flow = in_while(PARITY).json("flow");
    assert_eq!((&flow["init"], &flow["final"]), (&json!(13), &json!([13])));
    assert_eq!(flow["inter_flow"], json!([[4, 7, 12, 5], [10, 1, 6, 11], [14, 1, 6, 15]]));
    let in_main: Vec<_> = each(&flow["flow"]).filter(|edge| edge[0].as_u64() > Some(12)).collect();
    assert_eq!(json!(in_main), json!([[13, 14], [15, 16], [16, 13]]));
    assert_eq!(
        flow["procedures"],
        json!({
            "even": {"iav": ["r"], "icp": ["odd"], "av": ["calls"]},
            "odd": {"iav": ["calls", "r"], "icp": ["even"], "av": ["calls"]},
        })
    );
    assert_eq!(flow["components"], json!([{"procedures": ["even", "odd"], "recursive": true}]));
}

#[test]
fn av_leaves_out_a_parameter_that_shadows_a_global() {
    let program = in_while(
        "proc set(res r) is r := 1 end;
         proc p(val x) is x := 2; call set(g) end;
         x := 0; call p(x)",
    );
    let expected = json!({"iav": ["g", "x"], "icp": ["set"], "av": ["g"]});
    assert_eq!(program.json("flow")["procedures"]["p"], expected);
}

#[test]
fn teal_hides_temporaries_and_starts_at_main() {
    let flow = in_teal(
        "var g;
         fun f(n) = { g := n; return n; }
         fun main() = { var a := f(1) + f(2); return a; }",
    )
    .json("flow");
    assert_eq!((&flow["init"], &flow["final"]), (&json!(5), &json!([12])));
    assert_eq!(flow["procedures"]["main"], json!({"iav": ["a"], "icp": ["f"], "av": ["g"]}));
}

#[test]
fn imported_namesakes_stay_apart() {
    let program = in_teal("import lib::g; fun f() = return g(); fun main() = return f();")
        .with("lib.teal", "fun f() = return 1; fun g() = return f();");
    let procedures = &program.json("flow")["procedures"];
    assert_eq!(procedures["g"]["icp"], json!(["lib::f"]));
    assert_eq!(procedures["main"]["icp"], json!(["f"]));
}

#[test]
fn a_file_without_a_main_program_has_no_init() {
    for program in [in_while(""), in_teal("fun f() = return 1;")] {
        let flow = program.json("flow");
        assert_eq!((&flow["init"], &flow["final"]), (&json!(null), &json!([])));
        program.command("run").fails(2, "has no");
    }
}

#[test]
fn all_spellings_print_alike() {
    let book = in_while("read x; while not (x = 0) and true do (x := (x - 1); write x)");
    let course = in_while("program read x; while !(x == 0) && true do x := x-1; print x od end");
    assert_eq!(blocks(&book), ["[read x]", "[not (x=0) and true]", "[x:=x-1]", "[write x]"]);
    assert_eq!(blocks(&course), blocks(&book));
}

#[test]
fn only_needed_parentheses_are_printed() {
    let program =
        in_while("a := (a - b) - (c - d); a := (a * b) + c * (d + 1); a := -(a + b) * (-c)");
    assert_eq!(blocks(&program), ["[a:=a-b-(c-d)]", "[a:=a*b+c*(d+1)]", "[a:=-(a+b)*-c]"]);
}

const COMMANDS: [&str; 6] =
    ["flow", "analyze --analysis signs", "summary", "paths --check 1", "graph --kind flow", "run"];

#[test]
fn static_errors_stop_every_command() {
    let program = in_teal("fun main() = return missing;");
    for command in COMMANDS {
        let output = program.command(command);
        output.fails(1, "undefined-name");
        assert_eq!(output.stdout, "");
    }
}

#[test]
fn the_lecture_dialects_errors_are_shown_and_passed_over() {
    let program = in_teal("var g := 2; fun main() = return g;");
    for command in COMMANDS {
        let output = program.command(command);
        output.fails(0, "global-initializer");
        assert_ne!(output.stdout, "");
        assert_eq!(program.command(&format!("{command} --dialect lecture")).stderr, "");
    }
}
