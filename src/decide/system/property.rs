//! What a system is checked against: an automaton or a formula.

use crate::automaton::label::Valuation;
use crate::base::budget::{Meter, Metered};
use crate::complement::{Complement, LazyComplement, TableauComplement};
use crate::decide::prepare::Ready;
use crate::formula::Ltl;

/// A specification of any kind, in the form that the searches need.
pub(super) enum AnyProperty<'a> {
    Formula(&'a Ltl),
    Automaton(&'a Ready),
}

/// The searches are generic over this trait, so that their inner loops call the complement directly.
pub(super) trait Property {
    type Complement: LazyComplement;

    /// A new complement, without macrostates or letters.
    fn complement(&self, meter: &mut Meter) -> Metered<Self::Complement>;

    /// Adds `letter` to the complement's alphabet. It is over the property's own atoms.
    fn add_letter(
        &self,
        complement: &mut Self::Complement,
        letter: &Valuation,
        meter: &mut Meter,
    ) -> Metered<()>;

    /// Whether a counterexample is likely to have a bad prefix. Only speed depends on the answer.
    fn expects_bad_prefix(&self) -> bool;
}

impl Property for Ready {
    type Complement = Complement;

    fn complement(&self, meter: &mut Meter) -> Metered<Complement> {
        Complement::new(self.symbolic.subsets(meter), self.recipe.clone())
    }

    fn add_letter(
        &self,
        complement: &mut Complement,
        letter: &Valuation,
        meter: &mut Meter,
    ) -> Metered<()> {
        let symbolic = &self.symbolic;
        complement.subsets.add_valuation(letter, &symbolic.table, &symbolic.guards, meter)
    }

    fn expects_bad_prefix(&self) -> bool {
        self.recipe.construction(&self.symbolic.analysed).is_safety()
    }
}

impl Property for Ltl {
    type Complement = TableauComplement;

    fn complement(&self, meter: &mut Meter) -> Metered<TableauComplement> {
        TableauComplement::over_valuations(self, meter)
    }

    fn add_letter(
        &self,
        complement: &mut TableauComplement,
        letter: &Valuation,
        meter: &mut Meter,
    ) -> Metered<()> {
        complement.add_letter(letter, self.alphabet.len(), meter)
    }

    fn expects_bad_prefix(&self) -> bool {
        self.is_safety_by_syntax()
    }
}
