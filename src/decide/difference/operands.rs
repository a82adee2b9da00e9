//! The two sides of a difference, ready to be unfolded.

use crate::automaton::label::{Alphabet, Bdd};
use crate::automaton::{Automaton, Trimmed};
use crate::base::budget::{Meter, Metered};
use crate::complement::{Complement, Recipe};
use crate::decide::options::Options;
use crate::decide::prepare::Symbolic;
use crate::language::AutomatonPair;
use crate::search::{GuardSource, Product, Splitting, unfold};
use crate::transform::{BuchiSets, export, guarded};

pub(crate) struct Operands<'a> {
    alphabet: &'a Alphabet,
    left: Trimmed<Bdd>,
    pub(super) right: Symbolic,
}

impl<'a> Operands<'a> {
    pub(crate) fn new(
        pair: &'a AutomatonPair,
        mut right: Symbolic,
        meter: &mut Meter,
    ) -> Metered<Self> {
        let left = guarded(
            pair.left.automaton,
            &pair.left.atoms,
            BuchiSets::One,
            &mut right.guards,
            meter,
        )?;
        Ok(Self { alphabet: pair.alphabet, left: left.trimmed(meter)?, right })
    }

    /// The recipe must be exact for the right automaton.
    pub(crate) fn difference(
        &self,
        recipe: Recipe,
        options: &Options,
        meter: &mut Meter,
    ) -> Metered<Automaton> {
        let complement = Complement::new(self.right.subsets(meter), recipe)?;
        let source = GuardSource::new(self.left.clone(), self.right.splitter(Splitting::Complete));
        let (nba, GuardSource { mut splitter, .. }) =
            unfold(Product::new(Box::new(source), complement, options.pruning(), meter), meter)?;
        let nba = nba.trimmed(meter)?.relabelled(|letter| [splitter.region(letter)], meter)?;
        export(&nba, self.alphabet.clone(), &mut splitter.guards, meter)
    }
}
