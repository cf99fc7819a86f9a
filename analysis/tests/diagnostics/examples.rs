//! Example calls come from real runs.

use std::fs;
use std::path::Path;

use interflow_analysis::{example, program};
use interflow_dataflow::ir::{Name, NodeId, ProcedureId, Program};
use interflow_dataflow::show::interpreter::{Fault, Shadow, State, run};
use interflow_dataflow::show::{Example, Inputs, Playback, constant_call};

use crate::support::{database, open};

/// Of each call in `main`, by itself.
fn calls(text: &str) -> Vec<Option<Example>> {
    let mut db = database(|_| {});
    let file = open(&mut db, "a.teal", text);
    let program: &Program = &program(&db, file);
    let main: ProcedureId = program.main.unwrap();
    program[main].body.calls().map(|(node, _)| constant_call(program.clone(), main, node)).collect()
}

#[test]
fn a_call_with_constant_arguments_is_run_unless_it_needs_more() {
    let found = calls(
        "var g;
         fun fact(n) = { if n == 0 { return 1; } return n * fact(n - 1); }
         fun swap(a) = { var t := a[0]; a[0] := a[1]; a[1] := t; }
         fun global() = return g;
         fun clock() = return time();
         fun line() = return read();
         fun main(n) = { fact(2 + 3); swap([1, 2]); fact(n); fact(0 - 1); swap([]); global(); clock(); line(); }",
    );
    let named = |name: &str, value: &str| vec![(Name::new(name), value.to_owned())];
    let [Some(fact), Some(swap), rest @ ..] = &found[..] else { panic!("{found:?}") };
    assert_eq!((&fact.arguments, &fact.results), (&vec!["5".to_owned()], &named("return", "120")));
    assert_eq!(swap.changed, named("a", "[2, 1]"));
    assert_eq!(rest, vec![None; 6]);
}

/// The arguments and the results of each call of one procedure, printed in full.
struct Log {
    procedure: ProcedureId,
    open: Vec<Vec<String>>,
    ended: Vec<Vec<String>>,
}

impl Shadow for Log {
    type Tag = ();

    fn observe(&mut self, state: &State<'_>) -> Result<(), Fault> {
        let (body, print) =
            (state.body(), |it: u32| state.slot(it as usize).value.print().unwrap());
        if state.point == self.procedure.at(NodeId::ENTRY) {
            self.open.push(body.value_parameters().map(|it| print(it.0)).collect());
        } else if state.point == self.procedure.at(body.exit()) {
            let arguments = self.open.pop().unwrap();
            self.ended.push(arguments.into_iter().chain(body.results().map(print)).collect());
        }
        Ok(())
    }
}

#[test]
fn every_example_replays() {
    let (db, mut count) = (database(|_| {}), 0);
    let cases = Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/cases");
    let folders = ["everyday", "structures"].map(|it| fs::read_dir(cases.join(it)).unwrap());
    for path in folders.into_iter().flatten().map(|it| it.unwrap().path()) {
        let file = db.file(&path);
        let program = program(&db, file);
        for procedure in program.procedure_ids().filter(|&it| program[it].body.is_procedure) {
            let symbol = &program[procedure].symbol;
            let Some(Example { arguments, results, witness, .. }) = example(&db, file, symbol)
            else {
                assert!(
                    !path.to_string_lossy().contains("everyday"),
                    "{symbol:?} in {path:?} has none"
                );
                continue;
            };
            let (main, witness) = (program.main.unwrap(), witness.unwrap());
            let inputs = Inputs::parse(&program, &program[main].body, &witness.arguments).unwrap();
            let inputs = Inputs { max_steps: Some(100_000), ..inputs };
            let mut log = Log { procedure, open: Vec::new(), ended: Vec::new() };
            _ = run(
                &program,
                main,
                &inputs,
                &mut Playback::new(&witness.input, &witness.clock),
                &mut log,
            );
            let shown =
                Vec::from_iter(arguments.into_iter().chain(results.into_iter().map(|it| it.1)));
            let agrees = |(shown, real): (&String, &String)| {
                shown.strip_suffix('…').map_or(shown == real, |start| real.starts_with(start))
            };
            let is_made = log.ended.iter().any(|real| shown.iter().zip(real).all(agrees));
            assert!(is_made, "{symbol:?} in {path:?}: {shown:?}");
            count += 1;
        }
    }
    assert!(count >= 100, "{count}");
}
