//! The hover on every function of the everyday programs, as a student reads it.

use std::fs;
use std::path::Path;
use std::sync::Arc;

use interflow_analysis::{Database, Options, procedures};
use interflow_ide::features::hover;
use interflow_syntax::Language;

#[test]
fn the_everyday_hovers_read_as_recorded() {
    let tests = Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests");
    let listed = fs::read_dir(tests.join("cases/everyday")).unwrap();
    let mut paths = Vec::from_iter(listed.map(|it| it.unwrap().path()));
    paths.sort();
    let mut all = String::new();
    for path in paths {
        let mut db = Database::new(Arc::new(|_: &Path| Options::new(Language::Teal)));
        let file = db.open(&path, None, fs::read_to_string(&path).unwrap().as_str().into());
        all += &format!("# {}\n\n", path.file_name().unwrap().display());
        for procedure in procedures(&db, file).iter().filter(|it| it.is_declared) {
            all += &(hover(&db, file, procedure.name_span.start).unwrap().plain + "\n\n\n");
        }
    }
    let recorded = tests.join("teaching/hovers.txt");
    if std::env::var_os("INTERFLOW_BLESS").is_some() {
        fs::write(&recorded, &all).unwrap();
    }
    let recorded = fs::read_to_string(recorded).unwrap();
    assert_eq!(recorded, all, "if the change is meant, rerun with INTERFLOW_BLESS=1");
}
