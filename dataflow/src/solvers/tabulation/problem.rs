//! An IFDS or IDE problem: the edges of the exploded supergraph, one fact at a time.
//!
//! A fact at a node holds at the node's entry. The exception is ℓr, where the return edges have
//! already delivered the results.

use std::fmt::Display;
use std::hash::Hash;

use smallvec::SmallVec;

use crate::ir::{CallSite, Next, Point, ProcedureId, Program};
use crate::lattices::Lattice;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Fact<Tag> {
    /// **0**, which holds wherever a path arrives. Edges from it generate facts.
    Zero,
    /// Something about the variable in a slot, such as that it may be null.
    Of(u32, Tag),
}

impl<Tag: Copy> Fact<Tag> {
    pub(crate) fn of(slot: usize, tag: Tag) -> Self {
        Fact::Of(slot as u32, tag)
    }

    pub(crate) fn slot(self) -> Option<usize> {
        match self {
            Fact::Zero => None,
            Fact::Of(slot, _) => Some(slot as usize),
        }
    }

    /// The same about another variable.
    pub(crate) fn moved(self, to: impl FnOnce(usize) -> Option<usize>) -> Option<Self> {
        match self {
            Fact::Zero => Some(Fact::Zero),
            Fact::Of(slot, tag) => Some(Fact::of(to(slot as usize)?, tag)),
        }
    }

    /// **0** and the globals follow a call edge unchanged.
    pub(crate) fn into_callee(self, site: CallSite<'_>) -> Option<Self> {
        self.moved(|slot| site.global_in_callee(slot))
    }

    /// They follow the return edge too, unless a result overwrites them.
    pub(crate) fn back_to_caller(self, site: CallSite<'_>) -> Option<Self> {
        self.moved(|slot| site.global_in_caller(slot).filter(|&slot| !site.receives(slot)))
    }

    /// A fact about one of the callee's results, as a fact about the variable that receives it.
    pub(crate) fn copied_out(self, site: CallSite<'_>) -> Option<Self> {
        let result = self.slot()?;
        self.moved(|_| site.result_slots().find(|it| it.0 == result).map(|it| it.1))
    }

    /// The caller's locals go around the call, unless a result overwrites them.
    pub(crate) fn around(self, site: CallSite<'_>) -> Option<Self> {
        let slot = self.slot()?;
        (site.global_in_callee(slot).is_none() && !site.receives(slot)).then_some(self)
    }
}

/// The label of an edge in IDE. Every operation takes constant time and space.
pub(crate) trait MicroFunction: Copy + Eq + Display {
    type Value: Lattice + Copy;

    const IDENTITY: Self;
    /// The value of **0**. It stands for no variable, so it is ⊤.
    const VALUE_OF_ZERO: Self::Value;

    /// `next` ∘ `self`.
    fn then(self, next: Self) -> Self;
    fn join(self, other: Self) -> Self;
    fn apply(self, value: Self::Value) -> Self::Value;

    /// `Display` calls the parameter `v`, and has no other use for that letter.
    fn written(self, parameter: &str) -> String {
        self.to_string().replace('v', parameter)
    }

    /// How an edge shows its function: not at all if that is the identity.
    fn label(self, parameter: &str) -> Option<String> {
        (self != Self::IDENTITY).then(|| self.written(parameter))
    }
}

/// The only function and the only value of an IFDS problem. A missing edge or fact is the other
/// point of its two-point lattice.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Holds;

impl Lattice for Holds {
    fn join(&mut self, _: &Holds) -> bool {
        false
    }
}

impl MicroFunction for Holds {
    type Value = Holds;

    const IDENTITY: Holds = Holds;
    const VALUE_OF_ZERO: Holds = Holds;

    fn then(self, _: Holds) -> Holds {
        Holds
    }

    fn join(self, _: Holds) -> Holds {
        Holds
    }

    fn apply(self, _: Holds) -> Holds {
        Holds
    }
}

impl Display for Holds {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("holds")
    }
}

pub(crate) type FactOf<P> = Fact<<P as Problem>::Tag>;
pub(crate) type ValueOf<P> = <<P as Problem>::Function as MicroFunction>::Value;
/// The edges that leave one fact: each target, with its function.
pub(crate) type Edges<P> = SmallVec<[(FactOf<P>, <P as Problem>::Function); 2]>;

/// Edges that carry the identity.
pub(crate) fn edges_to<P: Problem>(facts: impl IntoIterator<Item = FactOf<P>>) -> Edges<P> {
    facts.into_iter().map(|fact| (fact, P::Function::IDENTITY)).collect()
}

pub(crate) trait Problem: Sized {
    type Tag: Copy + Ord + Hash + 'static;
    type Function: MicroFunction;

    /// Why IFDS is not enough, if the edges carry functions.
    const NEEDS_IDE: Option<&'static str> = None;
    /// The tags of an input that a representation relation starts from.
    const INPUT_TAGS: &'static [Self::Tag];

    fn program(&self) -> &Program;

    /// The facts about variables where a root starts, as edges from **0**.
    fn start(&self, root: ProcedureId, is_main: bool) -> Edges<Self>;

    /// From the entry of a node to its exit. At ℓr this is the identity.
    fn normal(&self, point: Point, fact: FactOf<Self>) -> Edges<Self>;

    /// What is left of a fact along the edge that `test` takes when it comes out as `outcome`.
    fn branch(&self, _test: Point, _outcome: bool, fact: FactOf<Self>) -> Option<FactOf<Self>> {
        Some(fact)
    }

    /// From ℓc to ℓn.
    fn call(&self, site: CallSite<'_>, fact: FactOf<Self>) -> Edges<Self>;

    /// From ℓx to ℓr.
    fn return_(&self, site: CallSite<'_>, fact: FactOf<Self>) -> Edges<Self> {
        edges_to::<Self>(fact.back_to_caller(site).into_iter().chain(fact.copied_out(site)))
    }

    /// From ℓc to ℓr.
    fn call_to_return(&self, site: CallSite<'_>, fact: FactOf<Self>) -> Edges<Self> {
        edges_to::<Self>(fact.around(site))
    }

    /// How a table shows a fact that has this tag and value.
    fn word(tag: Self::Tag, value: ValueOf<Self>) -> String;

    /// `0`, `(x,null)`, or just `x` if the tags say nothing.
    fn name(&self, procedure: ProcedureId, fact: FactOf<Self>) -> String {
        let Fact::Of(slot, tag) = fact else { return "0".to_owned() };
        let variable = self.program().slot_name(procedure, slot as usize);
        match Self::NEEDS_IDE {
            Some(_) => variable.to_string(),
            None => format!("({variable},{})", Self::word(tag, Self::Function::VALUE_OF_ZERO)),
        }
    }

    /// Calls `edge` with each edge from a node that is no call to the nodes after it.
    fn successors(
        &self,
        point: Point,
        fact: FactOf<Self>,
        mut edge: impl FnMut(Point, FactOf<Self>, Self::Function),
    ) {
        for (fact, function) in self.normal(point, fact) {
            match self.program()[point.procedure].body[point.node].next {
                Next::End => {}
                Next::Goto(next) => edge(point.procedure.at(next), fact, function),
                Next::Branch { if_true, if_false } => {
                    for (outcome, next) in [(true, if_true), (false, if_false)] {
                        if let Some(fact) = self.branch(point, outcome, fact) {
                            edge(point.procedure.at(next), fact, function);
                        }
                    }
                }
            }
        }
    }
}
