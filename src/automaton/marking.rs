//! A condition together with the sets of marks that edges may have.

use super::{Acceptance, Automaton, EdgeSet, Mark, MarkSetId, Term};
use crate::automaton::label::{Formula, Formulas};
use crate::base::store::{Id, Rows};

/// Says which cycles accept, in any graph whose edges each name a [`MarkSetId`].
#[derive(Clone, Debug)]
pub(crate) struct Marking {
    pub(crate) acceptance: Acceptance,
    /// Each is sorted.
    pub(crate) mark_sets: Rows<MarkSetId, Mark>,
}

impl Marking {
    /// Büchi acceptance, with a set of marks for each of these kinds of edge.
    pub(crate) fn buchi(accepting: impl Iterator<Item = bool>) -> Self {
        let mut mark_sets = Rows::default();
        accepting.for_each(|accepts| _ = mark_sets.push_row(accepts.then_some(Mark::new(0))));
        Self { acceptance: Acceptance::buchi(), mark_sets }
    }

    /// Both conditions at once, with a set of marks for each of these pairs of sets.
    pub(crate) fn and(&self, other: &Self, pairs: &[(MarkSetId, MarkSetId)]) -> Self {
        let shift = |mark: Mark| Mark::new(self.acceptance.sets + mark.index());
        let mut formulas = Formulas::default();
        let both = [
            self.acceptance.copy_into(&mut formulas, |mark| mark),
            other.acceptance.copy_into(&mut formulas, shift),
        ];
        let mut mark_sets = Rows::default();
        for &(own, others) in pairs {
            let shifted = other.mark_sets[others].iter().copied().map(shift);
            mark_sets.push_row(self.mark_sets[own].iter().copied().chain(shifted));
        }
        let sets = self.acceptance.sets + other.acceptance.sets;
        Self { acceptance: Acceptance { sets, root: formulas.and(&both), formulas }, mark_sets }
    }

    pub(crate) fn bytes(&self) -> usize {
        self.acceptance.formulas.bytes() + self.mark_sets.bytes()
    }
}

impl Automaton {
    pub(crate) fn marking(&self) -> Marking {
        Marking { acceptance: self.acceptance.clone(), mark_sets: self.mark_sets.clone() }
    }
}

impl Acceptance {
    /// Writes the condition into `formulas`, with each mark renamed.
    pub(crate) fn copy_into(
        &self,
        formulas: &mut Formulas,
        mut rename: impl FnMut(Mark) -> Mark,
    ) -> Formula {
        formulas.import(&self.formulas, self.root, |atom| {
            let term = Term::of(atom);
            let set = EdgeSet { mark: rename(term.set().mark), ..term.set() };
            if term.is_fin() { Term::Fin(set) } else { Term::Inf(set) }.formula()
        })
    }
}
