//! B by itself, over its own guards. Letters are then made on demand, so any A can come later.

use std::sync::Arc;

use super::Placed;
use crate::automaton::{Edge, Nba, Trimmed};
use crate::budget::{Meter, Metered};
use crate::complement::{AnalysedNba, Complement, Recipe, Subsets};
use crate::graph::{Components, Marks};
use crate::label::{Bdd, Guards, LabelId, Letter};
use crate::options::Tuning;
use crate::search::{GuardSource, Splitter, Splitting};
use crate::store::bits::Matrix;
use crate::store::{Id, Interner};
use crate::transform::{BuchiSets, deterministic_labels, existential, number_guards, to_nba};

/// An automaton that is ready to be complemented, with numbered guards on its edges.
pub(crate) struct Symbolic {
    pub(crate) analysed: Arc<AnalysedNba>,
    pub(crate) guards: Guards,
    /// The guard behind each number.
    table: Vec<Bdd>,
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

    /// With every state kept, even if it accepts nothing.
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
        direct.into_iter().try_for_each(|direct| analysed.prune_by(direct))?;
        Ok(Self { analysed: Arc::new(analysed), guards, table })
    }

    /// The edges of `b` and [`Recipe::Dual`] for them, if `b` is deterministic and not Büchi. Its
    /// own condition, which may be far dearer than the opposite, is then never converted.
    pub(crate) fn with_dual(b: &Placed, meter: &mut Meter) -> Metered<Option<(Self, Recipe)>> {
        let mut guards = Guards::new(b.automaton.alphabet.kind);
        if b.automaton.acceptance.is_buchi() {
            return Ok(None);
        }
        let Some(table) = deterministic_labels(b.automaton, &b.atoms, &mut guards, meter)? else {
            return Ok(None);
        };
        // A label's id serves as its number, so that both automata name an edge alike.
        let number =
            |label: LabelId| (table[label] != Bdd::FALSE).then(|| Letter::new(label.index()));
        let mut opposite = b.automaton.clone();
        opposite.acceptance = opposite.acceptance.dual();
        let opposite = to_nba(&opposite, BuchiSets::One, meter)?.relabelled(number, meter)?;
        let unmarked = b.automaton.edges.map(|edge| Edge {
            letter: edge.label,
            target: edge.destination.single(),
            marks: Marks::NONE,
        });
        let nba =
            Nba { initial: opposite.initial.clone(), edges: unmarked }.relabelled(number, meter)?;
        let components = nba.components(meter)?.0;
        let analysed =
            AnalysedNba::over_guards(nba, components, &table, &mut guards.diagram, meter)?;
        Ok(Some((
            Self { analysed: Arc::new(analysed), guards, table },
            Recipe::Dual(Arc::new(opposite)),
        )))
    }

    pub(crate) fn splitter(&self, splitting: Splitting) -> Splitter {
        Splitter::new(self.guards.clone(), self.table.clone(), splitting)
    }

    pub(crate) fn subsets(&self, tuning: &Tuning) -> Subsets {
        Subsets::new(Arc::clone(&self.analysed), tuning.set_padding)
    }

    /// A fresh complement, to be searched for one word.
    pub(crate) fn complement(
        &self,
        recipe: Recipe,
        tuning: &Tuning,
    ) -> Metered<SymbolicComplement> {
        let complement = Complement::new(self.subsets(tuning), recipe)?;
        Ok(SymbolicComplement { splitter: self.splitter(Splitting::Minimal), complement })
    }
}

/// `a` as the left side of a product whose letters `splitter` makes.
pub(crate) fn guard_source(
    a: &Placed,
    mut splitter: Splitter,
    meter: &mut Meter,
) -> Metered<GuardSource> {
    let automaton = existential(a.automaton, meter)?;
    let labels = splitter.guards.import(automaton.labelling(&a.atoms), meter)?;
    let guard = |label: LabelId| Some(labels[label]).filter(|&guard| guard != Bdd::FALSE);
    let nba = to_nba(&automaton, BuchiSets::Several, meter)?.relabelled(guard, meter)?;
    Ok(GuardSource::new(nba.trimmed(meter)?, splitter))
}
