//! `paths`.

use serde_json::{Value, json};

use crate::{PARITY, each, fares, in_while};

#[test]
fn a_verdict_comes_first_and_names_the_wrong_step() {
    let program = fares();
    for (path, verdict, reason) in [
        ("9,4,5,1,2,3,6,7,8,10", "complete", "starts at init"),
        ("1,2,3", "complete", "does not start at init"),
        ("9,4,5,1", "valid", "Calls still open: 9, 5."),
        (
            "9,4,5,1,2,3,6,7,8,12",
            "invalid",
            "step 10: 8 returns to 12, but the innermost open call is 9",
        ),
        ("9,10", "invalid", "step 2: no edge leads from 9 to 10; after 9 comes 4"),
        ("2,3,6", "invalid", "step 3: 3 returns to 6, but the path has no open call"),
        ("4,5,1", "invalid", "step 1: a path that leaves calls open must start at init (9)"),
    ] {
        let command = format!("paths --check {path}");
        assert_eq!(program.command(&command).text().lines().next(), Some(verdict));
        let json = program.json(&command);
        assert!(json["reason"].as_str().unwrap().contains(reason), "{json}");
    }
}

#[test]
fn bad_questions_are_refused() {
    let program = fares();
    program.command("paths --check 9,99").fails(2, "no block has the label 99");
    program.command("paths --check 9,x").fails(2, "labels between commas");
    program.command("paths --check ,").fails(2, "labels between commas");
    program.command("paths").fails(2, "--check");
    program.command("paths --to 1 --max-length 99999").fails(2, "1000");
}

/// Extends a path in every way that the flow and the inter-flow allow.
fn extend(flow: &Value, path: &mut Vec<u64>, returns: &[u64], found: &mut Vec<Vec<u64>>) {
    found.push(path.clone());
    if path.len() == 30 {
        return;
    }
    let (last, label) = (path[path.len() - 1], |value: &Value| value.as_u64().unwrap());
    let edges = each(&flow["flow"]).filter(|edge| edge[0] == last);
    let mut steps: Vec<_> = edges.map(|edge| (label(&edge[1]), returns.to_vec())).collect();
    for call in each(&flow["inter_flow"]) {
        if call[0] == last {
            steps.push((label(&call[1]), [returns, &[label(&call[3])]].concat()));
        } else if call[2] == last && returns.last() == Some(&label(&call[3])) {
            steps.push((label(&call[3]), returns[..returns.len() - 1].to_vec()));
        }
    }
    for (next, returns) in steps {
        path.push(next);
        extend(flow, path, &returns, found);
        path.pop();
    }
}

#[test]
fn the_list_equals_an_exhaustive_search() {
    let program = in_while(PARITY);
    let mut all = Vec::new();
    extend(&program.json("flow"), &mut vec![13], &[], &mut all);
    all.sort_by_key(|path| (path.len(), path.clone()));
    for label in 1..=16 {
        let expected: Vec<_> = all.iter().filter(|path| path.last() == Some(&label)).collect();
        let listed = program.json(&format!("paths --to {label} --max-length 30"));
        assert!(!expected.is_empty());
        assert_eq!(listed["paths"], json!(expected), "to {label}");
    }
}

#[test]
fn countless_paths_cost_no_time() {
    // 2^60 paths lead to label 181, and each has 121 labels.
    let program = in_while(&("if x > 0 then skip else skip;".repeat(60) + "skip"));
    assert_eq!(program.json("paths --to 181 --max-length 120")["paths"], json!([]));
    let listed = program.json("paths --to 43 --max-length 1000");
    assert_eq!((each(&listed["paths"]).count(), &listed["truncated"]), (10_000, &json!(true)));
}
