//! Builds automata from a program.

use super::{Acceptance, Automaton, Draft, Mark, StateId};
use crate::error::{Error, quoted};
use crate::label::{Alphabet, AtomNames};
use crate::limit::Limit;
use crate::store::Id;

/// Builds a generalized Büchi automaton over propositions. States are the numbers that you use.
/// For other acceptance conditions, parse HOA text.
///
/// ```
/// // Infinitely often `grant`.
/// let automaton = inclusion::Builder::new(["grant"])
///     .initial(0)
///     .edge(0, &[("grant", true)], 0, &[0])
///     .edge(0, &[("grant", false)], 0, &[])
///     .build()?;
/// assert_eq!(automaton.edge_count(), 2);
/// # Ok::<(), inclusion::Error>(())
/// ```
#[must_use]
pub struct Builder {
    names: Vec<String>,
    atoms: AtomNames,
    sets: usize,
    sets_used: usize,
    draft: Draft,
    first_error: Option<Error>,
}

impl Builder {
    /// Starts a Büchi automaton, whose one acceptance set is number 0.
    pub fn new(propositions: impl IntoIterator<Item = impl Into<String>>) -> Self {
        let names: Vec<String> = propositions.into_iter().map(Into::into).collect();
        let (atoms, first_error) = match index_names(&names) {
            Ok(atoms) => (atoms, None),
            Err(error) => (AtomNames::default(), Some(error)),
        };
        Self { names, atoms, sets: 1, sets_used: 0, draft: Draft::new(), first_error }
    }

    /// A run accepts if it meets each of `sets` sets infinitely often. With 0, every run accepts.
    pub fn acceptance_sets(mut self, sets: usize) -> Self {
        self.sets = sets;
        self
    }

    /// Adds an initial state.
    pub fn initial(self, state: usize) -> Self {
        self.attempt(|this| {
            let destination = this.draft.state(state_id(state)?);
            this.draft.add_initial(destination);
            Ok(())
        })
    }

    /// Adds an edge for the letters that give the listed propositions the listed values. The edge
    /// belongs to the acceptance sets in `sets`. For a disjunction, add several edges.
    pub fn edge(
        self,
        source: usize,
        literals: &[(&str, bool)],
        target: usize,
        sets: &[usize],
    ) -> Self {
        self.attempt(|this| {
            let literal = |&(name, value): &(&str, bool)| match this.atoms.find(name) {
                Some(atom) => Ok((atom, value)),
                None => {
                    Err(Error::invalid(format!("proposition {} is not declared", quoted(name))))
                }
            };
            let literals = literals.iter().map(literal).collect::<Result<Vec<_>, _>>()?;
            let formula = this.draft.formulas.cube(literals);
            let label = this.draft.label(formula);
            this.sets_used =
                sets.iter().fold(this.sets_used, |used, set| used.max(set.saturating_add(1)));
            Limit::AcceptanceSets.admit(this.sets_used)?;
            let marks = this.draft.mark_set(&mut sets.iter().map(|&set| Mark::new(set)).collect());
            this.draft.add_edge(state_id(source)?, label, state_id(target)?, marks);
            Ok(())
        })
    }

    /// The automaton, or the first mistake made in building it.
    pub fn build(self) -> Result<Automaton, Error> {
        if let Some(error) = self.first_error {
            return Err(error);
        }
        Limit::AcceptanceSets.admit(self.sets)?;
        if self.sets_used > self.sets {
            let set = self.sets_used - 1;
            return Err(Error::invalid(format!(
                "an edge is in set {set}, but there are {} sets",
                self.sets
            )));
        }
        Ok(self
            .draft
            .finish(Alphabet::propositions(self.names), Acceptance::generalized_buchi(self.sets)))
    }

    fn attempt(mut self, change: impl FnOnce(&mut Self) -> Result<(), Error>) -> Self {
        if self.first_error.is_none() {
            self.first_error = change(&mut self).err();
        }
        self
    }
}

impl std::fmt::Debug for Builder {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Builder").field("propositions", &self.names).finish_non_exhaustive()
    }
}

fn state_id(number: usize) -> Result<StateId, Limit> {
    Limit::StateNumber.admit(number).map(|()| StateId::new(number))
}

/// Looks up declared propositions by name; each may be declared once.
pub(crate) fn index_names(names: &[String]) -> Result<AtomNames, Error> {
    Limit::Propositions.admit(names.len())?;
    let mut atoms = AtomNames::default();
    for (position, name) in names.iter().enumerate() {
        if atoms.find_or_add(name).index() != position {
            return Err(Error::invalid(format!("the name {} is declared twice", quoted(name))));
        }
    }
    Ok(atoms)
}
