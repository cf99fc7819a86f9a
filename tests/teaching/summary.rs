//! A procedure's summaries are its own, however the program around it is put together.

use serde_json::{Value, json};

use crate::{in_teal, in_while};

#[test]
fn the_way_that_parts_are_called_changes_none_of_their_summaries() {
    let part = |it: usize| {
        format!(
            "fun fill{it}(n) = {{
               var a := new array[int](n);
               var i := 0;
               while i < n {{ var j := 0; while j < i {{ j := j + 1; }} a[i] := j; i := i + 1; }}
               return a;
             }}
             fun part{it}(n) = {{ if n > {it} {{ return array_length(fill{it}(n)); }} return 0; }}\n"
        )
    };
    let parts = String::from_iter((0..60).map(part));
    let choices = (0..60).map(|it| format!("if which == {it} {{ return part{it}(x); }}\n"));
    let choice = format!("(which, x) = {{ {} }}\n", String::from_iter(choices));
    let menu = "fun main() = {
      var line := read();
      while line != \"stop\" { run(string_to_int(line), string_to_int(read())); line := read(); }
    }";
    for text in [format!("{parts}fun main{choice}"), format!("{parts}fun run{choice}{menu}")] {
        let procedures = in_teal(&text).json("summary")["procedures"].take();
        for part in 0..60 {
            let contexts = procedures[2 * part]["contexts"].as_array().unwrap();
            let [context] = &contexts[..] else { panic!("{contexts:?}") };
            assert_eq!(context["requires"], json!([format!("n >= {}", part + 1)]));
            assert_eq!(context["ensures"], json!(["length(return) == n"]));
        }
    }
}

#[test]
fn a_context_that_runs_out_of_fuel_costs_its_callers_only_its_output() {
    let loops = (0..14).map(|it| format!("var i{it} := 0; while i{it} < n {{ i{it} := i{it} + 1;"));
    let text = format!(
        "fun deep(n) = {{ {} {} return n; }}
         fun half(n) = return 100 / n;
         fun main(n) = {{ deep(n); return half(2); }}",
        String::from_iter(loops),
        "}".repeat(14),
    );
    let procedures = in_teal(&text).json("summary")["procedures"].take();
    assert_eq!((&procedures[0]["merged"], &procedures[1]["merged"]), (&json!(true), &json!(false)));
    assert_eq!(procedures[0]["contexts"][0]["output"], json!({"return": "unknown"}));
    assert_eq!(procedures[1]["contexts"][0]["ensures"], json!(["return == 50"]));
}

#[test]
fn a_hidden_global_has_a_name_of_its_own() {
    let text = "proc inc() is x := x + 1 end; proc p(val x) is call inc() end; x := 10; call p(3)";
    let context: Value = in_while(text).json("summary")["procedures"][1]["contexts"][0].take();
    assert_eq!(context["input"], json!({"x": "3", "global(x)": "10"}));
    assert_eq!(context["ensures"][1], "global(x) == 11");
}

#[test]
fn strings_that_get_one_number_are_not_taken_to_be_equal() {
    let verdicts = |first: &str, second: &str| {
        let text = format!(
            "fun main(n) = {{ var s := \"{first}\"; while n > 0 {{ n := n - 1; }} assert s == \"{second}\"; }}"
        );
        let output = in_teal(&text).command("verify --format json").stdout;
        let checks = serde_json::from_str::<Value>(&output).unwrap()["checks"].take();
        let checks = checks.as_array().unwrap().iter();
        Vec::from_iter(
            checks.filter(|it| it["kind"] == "assertion").map(|it| it["verdict"].clone()),
        )
    };
    assert_eq!(verdicts("liquid", "liquid"), ["proved"]);
    assert_eq!(verdicts("costarring", "liquid"), ["fails"]);
}

#[test]
fn the_json_spells_out_short_arrays_and_the_nulls_that_main_starts_with() {
    let program = in_teal("var g; fun main(x) = { g := [x]; return g[0]; }");
    let main = &program.json("summary")["procedures"][0];
    assert_eq!(main["transfer"], json!({"return": ["[x][0]"], "g": ["[x]"]}));
    assert_eq!(main["contexts"][0]["input"]["g"], "null");
}
