//! The tableau of a formula's negation, in the place of a complement. It serves systems, whose letters
//! give every proposition a value.
//!
//! The automaton that is "complemented" only tells the letters apart: it has one state, with a loop for
//! each proposition and one more for every letter. An annotation is a state of the tableau. The bare set is
//! the first of them, and so covers nothing.

use std::sync::Arc;

use super::construction::{Emit, Level};
use super::{Colour, Construction, Coverage, Successor};
use crate::automaton::{Mark, MarkSetId, Marking};
use crate::budget::{Meter, Metered};
use crate::label::Atom;
use crate::store::{Id, Rows, SliceInterner};
use crate::temporal::{Assertion, FairCondition, Ltl, Rewriting, Sight, Tableau, TableauState};

pub(super) struct Negation {
    formula: Arc<Ltl>,
    tableau: Tableau,
    start: Option<(TableauState, FairCondition)>,
    colours: SliceInterner<Colour, Mark>,
    /// See [`Construction::missed_sets`].
    missed: Vec<u32>,
}

impl Negation {
    pub(super) fn new(formula: Arc<Ltl>, rewriting: Rewriting) -> Self {
        // `Colour::PLAIN` and `Colour::ACCEPTING` come first; the empty set loops on the second.
        let mut colours = SliceInterner::default();
        colours.intern(&[]);
        colours.intern(&[Mark::new(u32::MAX as usize)]);
        Self {
            tableau: Tableau::new(formula.propositions().len(), rewriting),
            formula,
            start: None,
            colours,
            missed: vec![0; 2],
        }
    }
}

impl Construction for Negation {
    fn step(
        &mut self,
        level: &Level,
        annotation: &[u32],
        _: bool,
        emit: &mut Emit,
        meter: &mut Meter,
    ) -> Metered<()> {
        let Self { formula, tableau, start, colours, missed } = self;
        let atoms = formula.outline.alphabet.identity();
        let (first, fairness) = match start {
            Some(start) => start,
            None => {
                let negation = tableau
                    .normal_form(Assertion { formula, atoms: &atoms, holds: false }, meter)?;
                let start =
                    start.insert(FairCondition::take_if_large(&[negation], tableau, meter)?);
                missed[Colour::PLAIN] = start.1.missed_sets(&[]);
                start
            }
        };
        let mut holds = vec![false; atoms.len() + 1];
        level.edges(0, |_, edge| holds[edge.letter] = true);
        let guards = tableau.guards();
        let mut failures: Vec<_> =
            atoms.iter().map(|&atom: &Atom| guards.atom(atom).negated_if(holds[atom])).collect();
        let letter = !guards.diagram.any(&mut failures, meter)?;
        let state = annotation.first().map_or(*first, |&number| TableauState::new(number as usize));
        let (certain, mut edges) = (fairness.certain_marks(letter, tableau, meter)?, Vec::new());
        tableau.edges((state, letter), Sight::All, &mut edges, meter)?;
        // With nothing left to violate, the prefix alone is the fault.
        if fairness.is_trivial() && edges.iter().any(|edge| tableau.is_free(edge.target)) {
            return emit(
                Successor { annotation: &[], colour: Colour::PLAIN, states: Some(&[]) },
                meter,
            );
        }
        for edge in edges {
            let promises =
                tableau.promises(edge.promises).iter().map(|&promise| fairness.mark_of(promise));
            let marks: Vec<Mark> = certain.iter().copied().chain(promises).collect();
            let colour = colours.intern(&marks);
            if colour.index() == missed.len() {
                missed.push(fairness.missed_sets(&marks));
            }
            emit(
                Successor { annotation: &[edge.target.index() as u32], colour, states: None },
                meter,
            )?;
        }
        Ok(())
    }

    fn idles(&self) -> bool {
        false
    }

    fn can_jump(&self, _: &[u32]) -> bool {
        false
    }

    fn coverage(&self, _: &[u32]) -> Coverage {
        Coverage::SameSet
    }

    fn expects_bad_prefix(&self) -> bool {
        self.formula.is_safety_by_syntax()
    }

    fn has_subsets(&self) -> bool {
        false
    }

    fn missed_sets(&self, colour: Colour) -> u32 {
        self.missed[colour]
    }

    fn is_buchi(&self) -> bool {
        false
    }

    fn marking(&self, colours: &[Colour], _: &mut Meter) -> Metered<Marking> {
        let Some((_, fairness)) = &self.start else {
            return Ok(Marking::buchi(colours.iter().map(|&colour| colour == Colour::ACCEPTING)));
        };
        let mut mark_sets = Rows::<MarkSetId, Mark>::default();
        for &colour in colours {
            mark_sets.push_row(
                self.colours[colour].iter().copied().filter(|_| colour != Colour::ACCEPTING),
            );
        }
        Ok(fairness.marking(mark_sets))
    }

    fn bytes(&self) -> usize {
        self.tableau.bytes() + self.colours.bytes()
    }
}
