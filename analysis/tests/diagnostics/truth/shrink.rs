//! Makes a program as short as it can be while something is still true of it.

/// Deletes lines and blocks, and takes bodies out of their blocks.
pub fn shrunk(text: &str, is_still_so: impl Fn(&str) -> bool) -> String {
    let mut lines = Vec::from_iter(text.split_inclusive('\n'));
    loop {
        let before = lines.len();
        for first in (0..lines.len()).rev() {
            let Some(last) = end_of_statement(&lines, first) else { continue };
            let (start, rest) = (&lines[..first], &lines[last + 1..]);
            let body = lines.get(first + 1..last).unwrap_or_default();
            let mut shorter = [[start, rest].concat(), [start, body, rest].concat()].into_iter();
            lines = shorter.find(|it| is_still_so(&it.concat())).unwrap_or(lines);
        }
        if lines.len() == before {
            return lines.concat();
        }
    }
}

fn end_of_statement(lines: &[&str], first: usize) -> Option<usize> {
    let mut depth = 0;
    lines.get(first).filter(|it| !it.starts_with(['}', '/']))?;
    (first..lines.len()).find(|&at| {
        depth += lines[at].matches('{').count() as i32 - lines[at].matches('}').count() as i32;
        depth == 0
    })
}
