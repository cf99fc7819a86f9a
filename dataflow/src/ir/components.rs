//! Strongly connected components, by Tarjan's algorithm with its own stack: call chains can be
//! deeper than a thread's.

const UNSEEN: usize = usize::MAX;

/// The components of the graph in which vertex `v` has an edge to each of `edges[v]`.
///
/// Every component comes after those that it has edges to, so callees come before their callers.
/// Within a component, the vertices that the search found last come first.
pub fn components(edges: &[Vec<usize>]) -> Vec<Vec<usize>> {
    let mut found_at = vec![UNSEEN; edges.len()];
    let mut lowest = vec![0; edges.len()];
    let mut placed = vec![false; edges.len()];
    let (mut open, mut path, mut components) = (Vec::new(), Vec::new(), Vec::new());
    let mut clock = 0;
    for root in 0..edges.len() {
        if found_at[root] == UNSEEN {
            path.push((root, 0));
        }
        while let Some((vertex, edge)) = path.pop() {
            if edge == 0 {
                (found_at[vertex], lowest[vertex]) = (clock, clock);
                clock += 1;
                open.push(vertex);
            }
            if let Some(&target) = edges[vertex].get(edge) {
                path.push((vertex, edge + 1));
                if found_at[target] == UNSEEN {
                    path.push((target, 0));
                } else if !placed[target] {
                    lowest[vertex] = lowest[vertex].min(found_at[target]);
                }
                continue;
            }
            if let Some(&(parent, _)) = path.last() {
                lowest[parent] = lowest[parent].min(lowest[vertex]);
            }
            if lowest[vertex] == found_at[vertex] {
                let first = open.partition_point(|&other| found_at[other] < found_at[vertex]);
                let members: Vec<usize> = open.drain(first..).rev().collect();
                members.iter().for_each(|&member| placed[member] = true);
                components.push(members);
            }
        }
    }
    components
}

/// Whether a component has a cycle.
pub fn is_recursive(component: &[usize], edges: &[Vec<usize>]) -> bool {
    component.len() > 1 || edges[component[0]].contains(&component[0])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn callees_come_first_and_cycles_stay_together() {
        let edges = [vec![1], vec![2], vec![1, 3], vec![], vec![4, 0]];
        let found = components(&edges);
        assert_eq!(found, [vec![3], vec![2, 1], vec![0], vec![4]]);
        let recursive: Vec<bool> = found.iter().map(|c| is_recursive(c, &edges)).collect();
        assert_eq!(recursive, [false, true, false, true]);
    }

    #[test]
    fn a_long_chain_needs_no_stack() {
        let mut edges: Vec<Vec<usize>> = (1..200_000).map(|next| vec![next]).collect();
        edges.push(Vec::new());
        assert_eq!(components(&edges).len(), 200_000);
    }
}
