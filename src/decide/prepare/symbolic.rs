//! B alone, over its own guards. Letters are made on demand, so the same preparation serves any A.

use std::sync::Arc;

use super::{Encoder, Encoding, stays_native};
use crate::automaton::label::{Bdd, Guards, LabelId};
use crate::automaton::{Nba, Trimmed};
use crate::base::budget::{Meter, Metered};
use crate::base::graph::Components;
use crate::base::store::Interner;
use crate::base::store::bits::Matrix;
use crate::complement::{AnalysedNba, Complement, Recipe, Subsets};
use crate::language::AlignedAutomaton;
use crate::search::{GuardSource, Splitter, Splitting};
use crate::transform::analysis::kinds::{Nondeterminism, choice};
use crate::transform::{BuchiSets, existential, native, number_guards, to_nba};

/// An automaton that is ready to be complemented, with numbered guards on its edges.
pub(crate) struct Symbolic {
    pub(crate) analysed: Arc<AnalysedNba>,
    pub(crate) guards: Guards,
    /// The guard behind each number.
    pub(crate) table: Vec<Bdd>,
}

/// A complement, with the splitter that makes its letters. Both grow as they are searched.
pub(crate) struct SymbolicComplement {
    pub(crate) splitter: Splitter,
    pub(crate) complement: Complement,
}

impl Symbolic {
    /// Macrostates are pruned by the `direct` simulation, if there is one.
    pub(crate) fn new(
        nba: &Trimmed<Bdd>,
        guards: Guards,
        direct: Option<&Matrix>,
        meter: &mut Meter,
    ) -> Metered<Self> {
        Self::with_components(nba, nba.components.clone(), guards, direct, meter)
    }

    /// Keeps every state, even a state that accepts nothing.
    pub(crate) fn untrimmed(nba: &Nba<Bdd>, guards: Guards, meter: &mut Meter) -> Metered<Self> {
        Self::with_components(nba, nba.components(meter)?.0, guards, None, meter)
    }

    fn with_components(
        nba: &Nba<Bdd>,
        components: Components,
        mut guards: Guards,
        direct: Option<&Matrix>,
        meter: &mut Meter,
    ) -> Metered<Self> {
        let mut table = Interner::default();
        let numbered = number_guards(nba, &mut table, meter)?;
        let table = table.keys().to_vec();
        let mut analysed =
            AnalysedNba::over_guards(numbered, components, &table, &mut guards.diagram, meter)?;
        if let Some(direct) = direct {
            analysed.prune_by(direct)?;
        }
        Ok(Self { analysed: Arc::new(analysed), guards, table })
    }

    /// The skeleton of `b` and [`Recipe::Elevator`] for it, if `b` is deterministic and not Büchi.
    /// Its condition is then never converted.
    pub(crate) fn with_dual(
        b: &AlignedAutomaton,
        meter: &mut Meter,
    ) -> Metered<Option<(Self, Recipe)>> {
        if b.automaton.acceptance.is_buchi() || b.automaton.is_alternating() {
            return Ok(None);
        }
        let sides = [b];
        let mut encoder = Encoder::new(&sides, b.automaton.alphabet.kind, None, meter)?;
        let native = encoder.encode_native(0, meter)?;
        let mut encoding = encoder.encoding;
        if choice(&native, |letters, meter| encoding.overlap(letters, meter), meter)?
            != Nondeterminism::None
        {
            return Ok(None);
        }
        let analysed = Arc::new(encoding.analyse(native.skeleton(|letter| letter, meter)?, meter)?);
        let Encoding::Guards { guards, table } = encoding else { return Ok(None) };
        let symbolic = Self { analysed, guards: *guards, table: table.keys().to_vec() };
        Ok(Some((symbolic, Recipe::Elevator(Arc::new(native)))))
    }

    pub(crate) fn splitter(&self, splitting: Splitting) -> Splitter {
        Splitter::new(self.guards.clone(), self.table.clone(), splitting)
    }

    pub(crate) fn subsets(&self, meter: &Meter) -> Subsets {
        Subsets::new(Arc::clone(&self.analysed), meter.tuning())
    }

    /// A fresh complement, to be searched for one word.
    pub(crate) fn complement(&self, recipe: Recipe, meter: &Meter) -> Metered<SymbolicComplement> {
        let complement = Complement::new(self.subsets(meter), recipe)?;
        Ok(SymbolicComplement { splitter: self.splitter(Splitting::Minimal), complement })
    }
}

/// `a` as the left side of a product whose letters `splitter` makes.
pub(crate) fn guard_source(
    a: &AlignedAutomaton,
    mut splitter: Splitter,
    meter: &mut Meter,
) -> Metered<GuardSource> {
    if stays_native(a.automaton) {
        let native = native(a.automaton, &a.atoms, &mut splitter.guards, meter)?;
        return Ok(GuardSource::native(native, splitter));
    }
    let automaton = existential(a.automaton, meter)?;
    let labels = splitter.guards.import(automaton.labelling(&a.atoms), meter)?;
    let guard = |label: LabelId| Some(labels[label]).filter(|&guard| guard != Bdd::FALSE);
    let nba = to_nba(&automaton, BuchiSets::Several, meter)?.relabelled(guard, meter)?;
    Ok(GuardSource::new(nba.trimmed(meter)?, splitter))
}
