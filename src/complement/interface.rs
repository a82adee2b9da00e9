//! What a search asks of the right factor of its product.

use super::{Colour, Complement, MacroId, SetId};
use crate::automaton::Marking;
use crate::automaton::label::Letter;
use crate::base::budget::{Meter, Metered};
use crate::base::graph::{Lasso, Recurrence};

/// One step of a complement along a lasso.
#[derive(Clone, Copy)]
pub(crate) struct Move {
    pub(crate) from: MacroId,
    pub(crate) letter: Letter,
    pub(crate) colour: Colour,
    pub(crate) to: MacroId,
}

/// An automaton for the words outside B, which is built as it is asked about: a [`Complement`] for an
/// automaton, or a [`TableauComplement`](super::TableauComplement) for a formula.
pub(crate) trait LazyComplement {
    fn initial(&self) -> MacroId;

    /// Makes [`MacroId::EVERYTHING`] the initial macrostate.
    fn start_from_everything(&mut self);

    /// The successors beside an edge of the left automaton that has this `recurrence`.
    fn successors(
        &mut self,
        from: MacroId,
        letter: Letter,
        recurrence: Recurrence,
        meter: &mut Meter,
    ) -> Metered<&[(MacroId, Colour)]>;

    /// Whether a cycle accepts just if it has [`Colour::ACCEPTING`].
    fn is_buchi(&self) -> bool;

    /// Which cycles of these colours accept, with a set of marks for each colour in turn.
    fn marking(&self, colours: &[Colour], meter: &mut Meter) -> Metered<Marking>;

    /// Of some sets that every accepting cycle meets, a bit for each that this colour is not in. This only
    /// spares SCCs their examination; [`Self::marking`] decides.
    fn missed_sets(&self, colour: Colour) -> u32;

    /// The colours that stand for an edge of this colour when an SCC is examined, if its marks depend on
    /// which of its letters is read. Otherwise none.
    fn variants(&mut self, _: Colour, _: &mut Meter) -> Metered<&[Colour]> {
        Ok(&[])
    }

    /// Narrows the letters of an accepting lasso to those that keep it accepting. If there are none, it
    /// refines the [`Self::variants`] and returns false.
    fn choose_letters(&mut self, _: &mut Lasso<Move>, _: &mut Meter) -> Metered<bool> {
        Ok(true)
    }

    /// Itself, if its macrostates are sets of B's states. Subsumption and refinement need that.
    fn over_subsets(&self) -> Option<&Complement> {
        None
    }

    fn over_subsets_mut(&mut self) -> Option<&mut Complement> {
        None
    }

    /// How many macrostates have been built, which is at least one.
    fn len(&self) -> usize;

    fn bytes(&self) -> usize;
}

impl LazyComplement for Complement {
    fn initial(&self) -> MacroId {
        self.initial()
    }

    fn start_from_everything(&mut self) {
        self.start = SetId::EMPTY;
    }

    #[inline(always)]
    fn successors(
        &mut self,
        from: MacroId,
        letter: Letter,
        recurrence: Recurrence,
        meter: &mut Meter,
    ) -> Metered<&[(MacroId, Colour)]> {
        self.successors(from, letter, recurrence, meter)
    }

    fn is_buchi(&self) -> bool {
        self.construction().is_buchi()
    }

    fn marking(&self, colours: &[Colour], meter: &mut Meter) -> Metered<Marking> {
        self.construction().marking(colours, meter)
    }

    fn missed_sets(&self, colour: Colour) -> u32 {
        u32::from(self.is_buchi() && colour != Colour::ACCEPTING)
    }

    #[inline(always)]
    fn over_subsets(&self) -> Option<&Complement> {
        Some(self)
    }

    #[inline(always)]
    fn over_subsets_mut(&mut self) -> Option<&mut Complement> {
        Some(self)
    }

    fn len(&self) -> usize {
        self.len()
    }

    fn bytes(&self) -> usize {
        self.bytes()
    }
}
