use std::path::Path;
use std::sync::Arc;

use interflow_analysis::{
    Code, Database, Diagnostic, Options, STACK_SIZE, Severity, diagnostics, program,
};
use interflow_dataflow::ir::{FileId, Hazard, Location, Program};
use interflow_dataflow::show::interpreter::{Cause, Plain, Shadow, run};
use interflow_dataflow::show::{Inputs, Playback, Witness};
use interflow_syntax::{Language, Span};

pub fn database(adjust: impl Fn(&mut Options) + Send + Sync + 'static) -> Database {
    Database::new(Arc::new(move |path: &Path| {
        let is_teal = path.extension().is_some_and(|extension| extension == "teal");
        let mut options = Options::new(if is_teal { Language::Teal } else { Language::While });
        adjust(&mut options);
        options
    }))
}

/// Opens a file in a folder that does not exist.
pub fn open(db: &mut Database, name: &str, text: &str) -> FileId {
    db.open(&Path::new("/interflow-tests").join(name), None, text.into())
}

pub fn teal(text: &str) {
    check(database(|_| {}), &[("main.teal", text)]);
}

pub fn while_(text: &str) {
    check(database(|_| {}), &[("main.while", text)]);
}

/// Each file must get the errors and warnings that its `// expect: CODE, …` comments name, and no
/// others. Hints and infos count only if the file expects their code somewhere. Each witness is run.
pub fn check(mut db: Database, files: &[(&str, &str)]) {
    let ids: Vec<FileId> = files.iter().map(|(name, text)| open(&mut db, name, text)).collect();
    for (&(name, text), id) in files.iter().zip(ids) {
        let comments = text
            .lines()
            .zip(1..)
            .filter_map(|(line, number)| Some((number, line.split_once("// expect:")?.1)));
        let mut expected: Vec<(usize, Code)> = comments
            .flat_map(|(number, codes)| {
                codes.split(',').map(move |code| (number, Code::named(code.trim()).unwrap()))
            })
            .collect();
        let mut found = diagnostics(&db, id);
        found.retain(|it| {
            it.severity <= Severity::Warning || expected.iter().any(|&(_, code)| code == it.code)
        });
        for (found, witness) in found.iter().filter_map(|it| Some((it, it.witness.as_ref()?))) {
            if matches!(found.code, Code::EndlessLoop | Code::EndlessRecursion) {
                assert!(
                    goes_on(&program(&db, id), witness, 200_000),
                    "{found:?} in {name}:\n{text}"
                );
                continue;
            }
            let (place, _) =
                failure_of(&program(&db, id), witness, &mut Plain).expect("a witness fails");
            let line = |span: Span| line_of(text, span.start);
            assert!(
                place.file != id || line(place.span) == line(found.span),
                "{found:?} in {name}:\n{text}"
            );
        }
        let mut actual: Vec<(usize, Code)> =
            found.iter().map(|it| (line_of(text, it.span.start), it.code)).collect();
        expected.sort();
        actual.sort();
        assert_eq!(
            actual,
            expected,
            "in {name}:\n{text}\n{:#?}",
            Vec::from_iter(found.iter().map(|it| &it.message))
        );
    }
}

pub fn diagnostics_of(name: &str, text: &str) -> Vec<Diagnostic> {
    let mut db = database(|_| {});
    let file = open(&mut db, name, text);
    diagnostics(&db, file)
}

/// Those of the errors and warnings.
pub fn messages(name: &str, text: &str) -> Vec<String> {
    let found = diagnostics_of(name, text).into_iter();
    found.filter(|it| it.severity <= Severity::Warning).map(|it| it.message).collect()
}

/// Runs the program as `interflow run` would, and gives the fault that ends the run.
pub fn failure_of(
    program: &Program,
    witness: &Witness,
    shadow: &mut impl Shadow<Tag = ()>,
) -> Option<(Location, Hazard)> {
    let main = program.main.unwrap();
    let inputs = Inputs::parse(program, &program[main].body, &witness.arguments).unwrap();
    let inputs = Inputs { max_steps: Some(50_000_000), ..inputs };
    let failure =
        run(program, main, &inputs, &mut Playback::new(&witness.input, &witness.clock), shadow)
            .err()?;
    let Cause::Fault(hazard) = failure.cause else { return None };
    Some((failure.location(program), hazard))
}

/// Whether the run is still going after so many blocks, or has met a limit.
pub fn goes_on(program: &Program, witness: &Witness, steps: u64) -> bool {
    let main = program.main.unwrap();
    let inputs = Inputs::parse(program, &program[main].body, &witness.arguments).unwrap();
    let inputs = Inputs { max_steps: Some(steps), ..inputs };
    let host = &mut Playback::new(&witness.input, &witness.clock);
    let stop = run(program, main, &inputs, host, &mut Plain).err();
    stop.is_some_and(|it| matches!(it.cause, Cause::Limit | Cause::Overflow))
}

/// How many random programs a test tries.
pub fn samples(by_default: u64) -> u64 {
    std::env::var("INTERFLOW_SAMPLES").map_or(by_default, |count| count.parse().unwrap())
}

pub fn line_of(text: &str, offset: u32) -> usize {
    text[..offset as usize].matches('\n').count() + 1
}

pub fn is_about_null(diagnostic: &Diagnostic) -> bool {
    matches!(
        diagnostic.code,
        Code::NullDereference | Code::PossibleNullDereference | Code::NullArgument
    )
}

pub fn on_big_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    let builder = std::thread::Builder::new().stack_size(STACK_SIZE);
    std::thread::scope(|scope| builder.spawn_scoped(scope, work).unwrap().join().unwrap())
}

pub fn hazard_of(code: Code) -> Option<Hazard> {
    Some(match code {
        Code::NullDereference | Code::PossibleNullDereference => Hazard::Null,
        Code::IndexOutOfBounds => Hazard::Index,
        Code::NegativeArraySize => Hazard::Size,
        Code::DivisionByZero => Hazard::Division,
        Code::TypeMismatch => Hazard::Type,
        Code::AssertionFailure => Hazard::Assertion,
        Code::UninitializedVariable => Hazard::Unassigned,
        _ => return None,
    })
}
