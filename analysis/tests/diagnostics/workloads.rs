//! The benchmark's shapes, smaller. The benchmark checks the same at full size.

#[path = "../../../server/benches/speed/workload.rs"]
mod workload;

use self::workload::{Shape, fault_lines, teal};
use crate::support::{diagnostics_of, is_about_null, line_of, on_big_stack};

#[test]
fn exactly_the_faults_are_flagged() {
    let sizes = [
        (Shape::Layered, 300),
        (Shape::Chain, 3000),
        (Shape::Ring, 500),
        (Shape::Dense, 60),
        (Shape::Fanout, 24),
        (Shape::Flat, 500),
    ];
    for (shape, size) in sizes {
        let text = teal(shape, size);
        let found = on_big_stack(|| diagnostics_of("a.teal", &text));
        let flagged: Vec<usize> = found
            .iter()
            .filter(|it| is_about_null(it))
            .map(|it| line_of(&text, it.span.start))
            .collect();
        assert_eq!(flagged, fault_lines(&text), "{shape:?}");
    }
}
