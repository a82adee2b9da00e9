//! Büchi acceptance on states, which the paper and the `.ba` format use.

use crate::automaton::{Automaton, Edge, Nba, StateId};
use crate::base::budget::{Meter, Metered};
use crate::base::graph::Marks;
use crate::base::store::{Id, Rows};

/// An automaton with accepting states. An edge is marked iff it enters one.
pub(crate) struct StateBased<L> {
    pub(crate) nba: Nba<L>,
    pub(crate) accepting: Vec<bool>,
    /// The state of the source automaton that each state stands for.
    origins: Vec<StateId>,
}

/// The accepting states, if each state marks all or none of its edges. If that fails, edges on no
/// cycle are disregarded.
pub(super) fn accepting_states<L: Copy + Ord>(
    nba: &Nba<L>,
    meter: &mut Meter,
) -> Metered<Option<Vec<bool>>> {
    let uniform = |counts: &dyn Fn(StateId, &Edge<L>) -> bool| {
        let accepts = |state| {
            let mut marks = nba.edges[state]
                .iter()
                .filter(|edge| counts(state, edge))
                .map(|edge| edge.marks.is_accepting());
            let first = marks.next().unwrap_or(false);
            marks.all(|other| other == first).then_some(first)
        };
        nba.states().map(accepts).collect::<Option<Vec<bool>>>()
    };
    if let Some(states) = uniform(&|_, _| true) {
        return Ok(Some(states));
    }
    let (components, _) = nba.components(meter)?;
    Ok(uniform(&|state, edge| components.of[state] == components.of[edge.target]))
}

impl<L: Copy + Ord> StateBased<L> {
    /// Keeps the states if the marks allow it; else the target of a marked edge gets a second,
    /// accepting copy.
    pub(crate) fn new(source: &Nba<L>, meter: &mut Meter) -> Metered<Self> {
        let mut origins: Vec<StateId> = source.states().collect();
        let mut copies: Vec<Option<StateId>> = vec![None; source.len()];
        let accepting = match accepting_states(source, meter)? {
            Some(accepting) => accepting,
            None => {
                for edge in source.edges.items().iter().filter(|edge| edge.marks.is_accepting()) {
                    copies[edge.target].get_or_insert_with(|| {
                        origins.push(edge.target);
                        StateId::new(origins.len() - 1)
                    });
                }
                (0..origins.len()).map(|state| state >= source.len()).collect()
            }
        };
        let mut edges = Rows::default();
        for &origin in &origins {
            edges.push_row(source.edges[origin].iter().map(|edge| {
                let target = copies[edge.target]
                    .filter(|_| edge.marks.is_accepting())
                    .unwrap_or(edge.target);
                Edge {
                    letter: edge.letter,
                    target,
                    marks: Marks::ACCEPTING.when(accepting[target]),
                }
            }));
        }
        Ok(Self {
            nba: Nba { initial: source.initial.clone(), edges }.sorted(meter)?,
            accepting,
            origins,
        })
    }

    /// What to call each state, if this was converted from `source`. A copy has a prime, and a
    /// state that `source` does not have is `new` and a number.
    pub(crate) fn names(&self, source: &Automaton) -> Vec<String> {
        let name = |(state, &origin): (usize, &StateId)| {
            let is_original = !source.is_alternating() && origin.index() < source.state_count();
            let base = if is_original {
                source.name_or_number(origin).into_owned()
            } else {
                format!("new{}", origin.index())
            };
            if state == origin.index() { base } else { base + "'" }
        };
        self.origins.iter().enumerate().map(name).collect()
    }
}
