//! Finds a *recurrent set*: states that take the path of some rounds, and that those rounds lead back
//! into.
//!
//! Most integers are *steady*: each repetition adds the same to them, so in repetition `t` they are
//! `first + step · t`. About `t` and the others, it guesses facts that hold now, and drops each that
//! the rounds do not keep, until all the rest are kept. That is Flanagan and Leino's Houdini (2001).
//! What is left must imply every decision.

use crate::arithmetic::{Answer, Constraint, Linear, Relation, Unknown, connected, solve};
use crate::show::Change;
use crate::show::search::path::{Turn, prefix};
use crate::show::search::terms::{Algebra, Number};

/// An integer of the first state, with the term and the value that it has after the rounds.
pub(super) type Update = (Unknown, Number, i64);

/// `None` unless it is proved that the rounds repeat for ever. Then it has, for each update, what
/// every repetition does.
pub(super) fn changes_for_ever(
    algebra: &Algebra,
    updates: &[Update],
    work: &mut usize,
) -> Option<Vec<Option<Change>>> {
    let (mut rounds, all) = (Repetition::of(algebra, updates)?, &algebra.path.decisions);
    let mut turns = all.iter().filter(|it| it.turn != Turn::Fact);
    if !turns.all(|it| rounds.looks_lasting(&it.constraint) == Some(true)) {
        return None;
    }
    *work = work.saturating_sub(all.len() / 4);
    rounds.find_steady(algebra, updates);
    let reduced = |it: &Constraint| Some(Constraint { linear: rounds.reduced(&it.linear)?, ..*it });
    let decisions = prefix(all, all.len()).map(|it| reduced(&it.constraint));
    let mut decisions: Vec<Constraint> = decisions.collect::<Option<_>>()?;
    decisions.retain(|it| !it.linear.terms.is_empty());

    let mut guesses = rounds.guesses(&decisions);
    loop {
        let (known, count) = ([&guesses[..], &decisions].concat(), guesses.len());
        guesses.retain(|guess| {
            let after = rounds.step(&guess.linear).and_then(|step| guess.linear.plus(&step));
            after.is_some_and(|linear| implies(&known, Constraint { linear, ..*guess }, work))
        });
        if guesses.len() == count {
            break;
        }
    }
    // What a quotient means depends on the decisions before it, so they are shown in order.
    let mut known = guesses;
    for decision in all {
        let constraint = reduced(&decision.constraint)?;
        if decision.turn != Turn::Fact {
            implies(&known, constraint, work).then_some(())?;
        } else if !constraint.linear.terms.is_empty() {
            known.push(constraint);
        }
    }
    let change = |&(unknown, ..): &Update| {
        let step = rounds.step(&rounds.reduced(&Linear::unknown(unknown))?)?;
        let (seen, _) = rounds.now_and_next(&step)?;
        if implies(&known, step.clone().shifted(-seen).is_zero(), work) {
            return Some(if seen == 0 { Change::Stays } else { Change::By(seen) });
        }
        let (size, change) =
            if seen > 0 { (step, Change::Rises) } else { (step.negated(), Change::Falls) };
        implies(&known, size.at_least_zero(), work).then_some(change)
    };
    Some(updates.iter().map(change).collect())
}

fn implies(known: &[Constraint], claim: Constraint, work: &mut usize) -> bool {
    if let Some(sum) = claim.linear.as_constant() {
        return claim.allows(sum);
    }
    let (relevant, _) = connected(known, claim.linear.unknowns());
    relevant.contains(&&claim)
        || solve(relevant.into_iter().cloned().chain([claim.negated()]).collect(), work)
            == Answer::Impossible
}

/// Each list is by unknown, and ends with `t`.
struct Repetition {
    /// The values in these rounds, and in the ones after.
    values: Vec<i64>,
    next_values: Vec<i64>,
    is_steady: Vec<bool>,
    /// `None` for a quotient, and where the new value is no sum of the old ones.
    next: Vec<Option<Linear>>,
    quotients: Vec<Unknown>,
}

impl Repetition {
    fn of(algebra: &Algebra, updates: &[Update]) -> Option<Repetition> {
        let values = [&algebra.path.values[..], &[0]].concat();
        let mut next_values = [&algebra.path.values[..], &[1]].concat();
        updates.iter().for_each(|&(unknown, _, value)| next_values[unknown as usize] = value);
        let mut quotients = Vec::from_iter(&algebra.quotients);
        quotients.sort_unstable_by_key(|it| it.1);
        for &((dividend, divisor), &quotient) in &quotients {
            let dividend = dividend.given(|it| Some(next_values[it as usize]))?.constant;
            next_values[quotient as usize] = (dividend / i128::from(*divisor)).try_into().ok()?;
        }
        let (is_steady, next) = (vec![true; values.len()], vec![None; values.len()]);
        let quotients = quotients.into_iter().map(|it| *it.1).collect();
        Some(Repetition { values, next_values, is_steady, next, quotients })
    }

    /// Whether a decision goes the same way next time, and is not on its way to turning. This spares
    /// the solver nearly every loop that ends.
    fn looks_lasting(&self, decision: &Constraint) -> Option<bool> {
        let (now, next) = self.now_and_next(&decision.linear)?;
        let is_leaving = if now < 0 { next <= now } else { next >= now };
        let is_quotient = |it| self.quotients.binary_search(&it).is_ok();
        Some(match decision.relation {
            _ if now == next => true,
            // A remainder that has changed comes round to every value.
            Relation::NotZero if decision.linear.unknowns().any(is_quotient) => false,
            Relation::NotZero => is_leaving || now % (next - now) != 0,
            _ => is_leaving && decision.allows(next),
        })
    }

    /// Takes all for steady, and gives that up for each whose rule does not bear it out.
    fn find_steady(&mut self, algebra: &Algebra, updates: &[Update]) {
        let is_plain =
            |this: &Self, term: &Number| term.pins.iter().all(|it| this.slope(it) == Some(0));
        loop {
            let own = |unknown| self.slope(&Linear::unknown(unknown));
            let variables = updates.iter().filter(|(unknown, term, _)| {
                !is_plain(self, term) || self.slope(&term.sum) != own(*unknown)
            });
            let quotients = algebra.quotients.iter().filter(|&((dividend, divisor), &quotient)| {
                self.slope(dividend) != own(quotient).map(|it| it * i128::from(*divisor))
            });
            let unsteady = variables.map(|it| it.0).chain(quotients.map(|it| *it.1));
            let news = Vec::from_iter(unsteady.filter(|&it| self.is_steady[it as usize]));
            if news.is_empty() {
                break;
            }
            news.into_iter().for_each(|it| self.is_steady[it as usize] = false);
        }
        for (unknown, term, _) in updates.iter().filter(|it| !self.is_steady[it.0 as usize]) {
            self.next[*unknown as usize] = self.reduced(&term.sum).filter(|_| is_plain(self, term));
        }
        self.next[self.values.len() - 1] = Some(self.count().shifted(1));
    }

    /// `t`.
    fn count(&self) -> Linear {
        Linear::unknown(self.values.len() as Unknown - 1)
    }

    /// What each repetition adds to a sum, if all its unknowns are steady.
    fn slope(&self, sum: &Linear) -> Option<i128> {
        let (now, next) = self.now_and_next(sum)?;
        sum.unknowns().all(|it| self.is_steady[it as usize]).then_some(next - now)
    }

    /// With `t` in place of the steady unknowns.
    fn reduced(&self, sum: &Linear) -> Option<Linear> {
        let with = |values: &[i64]| {
            sum.given(|it| self.is_steady[it as usize].then(|| values[it as usize]))
        };
        let (now, next) = (with(&self.values)?, with(&self.next_values)?);
        now.plus_times((next.constant - now.constant).try_into().ok()?, &self.count())
    }

    /// What the rounds add to a reduced sum.
    fn step(&self, sum: &Linear) -> Option<Linear> {
        let add = |all: Linear, &(unknown, factor): &(Unknown, i64)| {
            all.plus_times(factor, self.next[unknown as usize].as_ref()?)
        };
        sum.terms.iter().try_fold(Linear::constant(sum.constant), add)?.minus(sum)
    }

    fn now_and_next(&self, sum: &Linear) -> Option<(i128, i128)> {
        let with = |values: &[i64]| Some(sum.given(|it| Some(values[it as usize]))?.constant);
        with(&self.values).zip(with(&self.next_values))
    }

    /// That each decision holds, and that its sum, each variable and the steps of those go on only
    /// in their direction.
    fn guesses(&self, decisions: &[Constraint]) -> Vec<Constraint> {
        let variables = (0..).zip(&self.next).filter(|it| it.1.is_some());
        let variables = variables.map(|(unknown, _)| Linear::unknown(unknown));
        let sums = decisions.iter().map(|it| it.linear.clone()).chain(variables);
        let mut facts = decisions.to_vec();
        for sum in sums.flat_map(|it| [self.step(&it), Some(it)]).flatten() {
            let Some((now, next)) = self.now_and_next(&sum) else { continue };
            let rise = sum.shifted(-now);
            facts.extend((next <= now).then(|| rise.negated().at_least_zero()));
            facts.extend((next >= now).then(|| rise.at_least_zero()));
        }
        let mut facts = Vec::from_iter(facts.into_iter().filter_map(|it| it.normalized().ok()));
        facts.sort_unstable();
        facts.dedup();
        facts
    }
}
