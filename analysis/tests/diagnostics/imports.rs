use interflow_analysis::Dialect;

use crate::support::{check, database};

fn files(files: &[(&str, &str)]) {
    check(database(|_| {}), files);
}

#[test]
fn a_failure_in_another_file_is_reported_at_each_call_that_brings_the_null() {
    files(&[
        (
            "rows.teal",
            "fun head(row) = return row[0];
                       fun relay(row, other) = return head(row);
                       fun size(row) = { if row == null { return 0; } return array_length(row); }",
        ),
        (
            "main.teal",
            "import rows::relay; import rows::size;
                       fun main(n) = {
                         print(size(null) + relay([1], null) + relay([n], 0));
                         if n > 1 { relay(null, 1); } // expect: null-argument
                         if n < 0 { relay(null, 1); } // expect: null-argument
                       }",
        ),
    ]);
}

#[test]
fn an_importer_is_not_blamed_for_a_librarys_own_fault() {
    files(&[
        ("lib.teal", "fun bad(p) = { var x := null; return x[0]; } // expect: null-dereference"),
        ("main.teal", "import lib::bad; fun main() = bad(null);"),
    ]);
}

#[test]
fn a_global_is_one_variable_however_it_is_imported() {
    let library = [
        ("state/store.teal", "var x;"),
        ("setter.teal", "import state::store::x; fun set(v) = { x := v; }"),
        ("user.teal", "import state::store::x; fun next() = return x + 1;"),
    ];
    let main = "import setter::set; import user::next;
                fun main() = {
                  set(1); print(next()); set(null);
                  return next(); // expect: null-argument
                }";
    files(&[&library[..], &[("main.teal", main)]].concat());
}

#[test]
fn a_null_comes_back_from_another_file() {
    files(&[
        ("lib.teal", "fun nothing() = return null;"),
        (
            "main.teal",
            "import lib::nothing;
                       fun main() = return nothing()[0]; // expect: null-dereference",
        ),
    ]);
}

#[test]
fn a_failed_import_is_one_error() {
    files(&[
        ("lib.teal", "fun f() = return 1;"),
        (
            "main.teal",
            "import nowhere::g; // expect: unresolved-import
                       import lib::h; // expect: unresolved-import
                       import lib::f;
                       fun f() = return 2; // expect: duplicate-name
                       fun main() = return g(h) + 1;",
        ),
    ]);
}

#[test]
fn a_cycle_is_reported_in_each_of_its_files() {
    files(&[
        ("a.teal", "import b::g; // expect: import-cycle\nfun f() = return g();"),
        ("b.teal", "import a::f; // expect: import-cycle\nfun g() = return f();"),
        ("c.teal", "import c::h; // expect: import-cycle"),
        ("main.teal", "import a::f; fun main() = return f() + 1;"),
    ]);
}

#[test]
fn the_import_path_is_searched_after_the_files_own_folder() {
    check(
        database(|it| it.import_path = vec!["/interflow-tests/shared".into()]),
        &[
            ("shared/near.teal", "fun f() = return null;"),
            ("shared/far.teal", "fun g() = return null;"),
            ("near.teal", "fun f() = return 1;"),
            (
                "main.teal",
                "import near::f; import far::g;
                       fun main() = {
                         print(f() + 1);
                         return g() + 1; // expect: null-dereference
                       }",
            ),
        ],
    );
}

#[test]
fn an_imported_initialiser_runs_before_main() {
    check(
        database(|it| it.dialect = Dialect::Lecture),
        &[
            ("lib.teal", "var table := [1]; fun main() = print(table[0]);"),
            ("main.teal", "import lib::table; fun main() = return table[0];"),
        ],
    );
}

#[test]
fn an_import_that_leads_to_errors_says_so_once() {
    files(&[
        ("deep.teal", "fun f() = return oops; // expect: undefined-name"),
        ("lib.teal", "import deep::f; fun g() = return f(); fun h() = return 1;"),
        (
            "main.teal",
            "import lib::g; // expect: precision-reduced
                       import lib::h;
                       fun main() = return g() + h();",
        ),
    ]);
}

#[test]
fn a_module_passes_on_what_it_imports() {
    files(&[
        ("a.teal", "var g; fun f() = return g;"),
        ("b.teal", "import a::f; import a::g;"),
        ("c.teal", "import b::f; import gone::h; // expect: unresolved-import"),
        (
            "main.teal",
            "import c::f; import b::g; import c::h;
             fun main() = { g := null; return f()[0]; } // expect: null-dereference",
        ),
    ]);
}
