//! Puts the nodes of a cluster in rows, orders each row, and chooses x-coordinates, after Sugiyama,
//! Tagawa and Toda. Source order already says which edges close cycles.

use std::collections::HashMap;

use super::diagram::Cluster;

const NODE_GAP: f64 = 26.0;
const LINE_GAP: f64 = 16.0;
const ORDERING_ROUNDS: usize = 4;
const SPRING_ROUNDS: usize = 400;

pub(super) struct Layers {
    /// The nodes, then the places where edges pass through a row.
    pub(super) slots: Vec<Slot>,
    /// For each edge, from the top. An edge that points down has a slot in every row from its
    /// source to its target. One that closes a cycle rises through slots beside its two ends.
    pub(super) chains: Vec<Vec<usize>>,
    rows: Vec<Vec<usize>>,
}

#[derive(Default)]
pub(super) struct Slot {
    pub(super) row: usize,
    /// Of the centre.
    pub(super) x: f64,
    /// 0 for a passing edge.
    width: f64,
    /// The slots in the next rows that an edge joins this one to, each with the edge's index.
    above: Vec<(usize, usize)>,
    below: Vec<(usize, usize)>,
    /// At the top of a cycle, the node that this slot must stand directly left of.
    left_of: Option<usize>,
}

impl Layers {
    pub(super) fn new(cluster: &Cluster, widths: &[f64]) -> Layers {
        let slot = |(row, &width)| Slot { row, width, ..Slot::default() };
        let slots = rows_of_nodes(cluster).into_iter().zip(widths).map(slot).collect();
        let mut layers = Layers { slots, chains: Vec::new(), rows: Vec::new() };
        layers.add_chains(cluster);
        layers.rows = vec![Vec::new(); layers.slots.iter().map(|it| it.row + 1).max().unwrap_or(0)];
        for (index, slot) in layers.slots.iter().enumerate() {
            layers.rows[slot.row].push(index);
        }
        layers.order();
        layers.spread();
        layers
    }

    pub(super) fn row_count(&self) -> usize {
        self.rows.len()
    }

    pub(super) fn width(&self) -> f64 {
        self.slots.iter().map(|slot| slot.x + slot.width / 2.0).fold(0.0, f64::max)
    }

    fn add_chains(&mut self, cluster: &Cluster) {
        // The edges back to one node share their way up.
        let mut ways_up: HashMap<usize, Vec<usize>> = HashMap::new();
        for (index, edge) in cluster.edges.iter().enumerate() {
            let (from_row, to_row) = (self.slots[edge.from].row, self.slots[edge.to].row);
            if edge.from < edge.to {
                let mut chain = vec![edge.from];
                self.lengthen(&mut chain, to_row - 1, index);
                self.join(chain[chain.len() - 1], edge.to, index);
                self.chains.push([chain, vec![edge.to]].concat());
            } else {
                let chain = ways_up.entry(edge.to).or_insert_with(|| {
                    self.slots.push(Slot {
                        row: to_row,
                        left_of: Some(edge.to),
                        ..Slot::default()
                    });
                    vec![self.slots.len() - 1]
                });
                self.lengthen(chain, from_row, index);
                self.chains.push(chain[..=from_row - to_row].to_vec());
            }
        }
    }

    fn lengthen(&mut self, chain: &mut Vec<usize>, last_row: usize, edge: usize) {
        for row in self.slots[chain[chain.len() - 1]].row + 1..=last_row {
            self.slots.push(Slot { row, ..Slot::default() });
            self.join(chain[chain.len() - 1], self.slots.len() - 1, edge);
            chain.push(self.slots.len() - 1);
        }
    }

    fn join(&mut self, upper: usize, lower: usize, edge: usize) {
        self.slots[upper].below.push((lower, edge));
        self.slots[lower].above.push((upper, edge));
    }

    /// Sorts each row by where its slots' neighbours are, and keeps the order with fewest crossings.
    /// Meanwhile a slot's `x` is its place in its row.
    fn order(&mut self) {
        let mut best = (usize::MAX, Vec::new());
        for _ in 0..ORDERING_ROUNDS {
            (0..self.rows.len()).for_each(|row| self.sort_row(row, |slot| &slot.above));
            let crossings = self.rows.iter().map(|row| self.crossings_below(row)).sum();
            if crossings < best.0 {
                best = (crossings, self.rows.clone());
            }
            (0..self.rows.len()).rev().for_each(|row| self.sort_row(row, |slot| &slot.below));
        }
        self.rows = best.1;
    }

    fn sort_row(&mut self, row: usize, neighbours: fn(&Slot) -> &[(usize, usize)]) {
        let key = |index: usize| {
            let owner = self.slots[index].left_of.unwrap_or(index);
            let neighbours = neighbours(&self.slots[owner]);
            let places = neighbours.iter().map(|&(other, _)| self.slots[other].x);
            let place = mean(places).unwrap_or(self.slots[owner].x);
            // Among siblings the earlier edge goes left, so `true` is left of `false`.
            (place, (neighbours.first().map(|&(_, edge)| edge), owner, owner == index), index)
        };
        let mut keys = Vec::from_iter(self.rows[row].iter().map(|&index| key(index)));
        keys.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        for (place, (.., index)) in keys.into_iter().enumerate() {
            (self.rows[row][place], self.slots[index].x) = (index, place as f64);
        }
    }

    fn crossings_below(&self, row: &[usize]) -> usize {
        let ends = |index: usize| self.slots[index].below.iter().map(|&(it, _)| self.slots[it].x);
        let (mut earlier, mut crossings) = (Vec::new(), 0);
        for &index in row {
            for end in ends(index) {
                crossings += earlier.iter().filter(|&&other| other > end).count();
            }
            earlier.extend(ends(index));
        }
        crossings
    }

    /// Slots that follow each other without a fork or a join form a column, which stays straight.
    /// Edges pull columns together like springs, and neighbours in a row push each other away.
    fn spread(&mut self) {
        let mut column = Vec::from_iter(0..self.slots.len());
        let (mut springs, mut gaps) = (Vec::new(), Vec::new());
        for row in &self.rows {
            for &index in row {
                match self.slots[index].above[..] {
                    [(upper, _)] if self.slots[upper].below.len() == 1 => {
                        column[index] = column[upper]
                    }
                    ref above => springs.extend(above.iter().map(|it| (column[it.0], index, 1.0))),
                }
            }
            for &[left, right] in row.array_windows() {
                let (a, b) = (self.slots[left].width, self.slots[right].width);
                let gap = if a == 0.0 || b == 0.0 { LINE_GAP } else { NODE_GAP };
                gaps.push((column[left], column[right], (a + b) / 2.0 + gap));
                springs
                    .extend(self.slots[left].left_of.map(|_| (column[left], column[right], 0.1)));
            }
        }
        // Of the gaps between the same two columns, only the widest matters.
        gaps.sort_by(|a, b| (a.0, a.1).cmp(&(b.0, b.1)).then(b.2.total_cmp(&a.2)));
        gaps.dedup_by_key(|gap| (gap.0, gap.1));

        let mut x = vec![0.0; self.slots.len()];
        for round in 0..SPRING_ROUNDS {
            let slack = 1.0 - round as f64 / SPRING_ROUNDS as f64;
            for &(a, b, stiffness) in &springs {
                let pull = (x[b] - x[a]) * stiffness * 0.2 * slack * slack;
                (x[a], x[b]) = (x[a] + pull, x[b] - pull);
            }
            for &(left, right, gap) in gaps.iter().chain(gaps.iter().rev()) {
                let push = f64::max(gap - (x[right] - x[left]), 0.0) / 2.0;
                (x[left], x[right]) = (x[left] - push, x[right] + push);
            }
        }
        // Columns never cross, so making room from left to right comes to an end.
        let mut moved = true;
        while std::mem::take(&mut moved) {
            for &(left, right, gap) in &gaps {
                if x[right] < x[left] + gap {
                    (x[right], moved) = (x[left] + gap, true);
                }
            }
        }
        let sides = self.slots.iter().zip(&column).map(|(slot, &it)| x[it] - slot.width / 2.0);
        let left = sides.fold(f64::INFINITY, f64::min);
        self.slots.iter_mut().zip(column).for_each(|(slot, it)| slot.x = (x[it] - left).round());
    }
}

/// Each node goes below all earlier nodes that it has an edge with.
fn rows_of_nodes(cluster: &Cluster) -> Vec<usize> {
    let mut pairs =
        Vec::from_iter(cluster.edges.iter().map(|it| (it.from.min(it.to), it.from.max(it.to))));
    if cluster.title.is_some() {
        // What follows a loop goes below all of it, out of the way of the edges that go back.
        for back in cluster.edges.iter().filter(|edge| edge.to <= edge.from) {
            let leaving =
                cluster.edges.iter().filter(|it| (back.to..=back.from).contains(&it.from));
            pairs.extend(leaving.filter(|it| it.to > back.from).map(|it| (back.from, it.to)));
        }
    }
    pairs.sort_unstable();
    let mut rows = vec![0; cluster.nodes.len()];
    for (earlier, later) in pairs {
        rows[later] = rows[later].max(rows[earlier] + usize::from(earlier != later));
    }
    if let (Some(_), [others @ .., exit]) = (&cluster.title, &mut rows[..]) {
        *exit = others.iter().max().map_or(0, |row| row + 1);
    }
    rows
}

fn mean(values: impl ExactSizeIterator<Item = f64>) -> Option<f64> {
    let count = values.len();
    (count > 0).then(|| values.sum::<f64>() / count as f64)
}
