//! A right-hand automaton that is prepared once for many checks.

use std::fmt;
use std::sync::Arc;

use super::outcome::Decider;
use super::pair::{Pair, Placed};
use super::questions::{answer, conclude, confirmed};
use super::reduced::Reduced;
use super::schedule::Decision;
use super::{Engine, Options, Outcome};
use crate::automaton::Automaton;
use crate::budget::{Budget, Meter, Metered};
use crate::complement::{Breakpoint, Complement, Layout, Subject, Subsets, Tracking};
use crate::error::Error;
use crate::label::{Alphabet, Atom, Bdd, Guards, Letter};
use crate::search::{
    Explorer, Finding, GuardSource, Product, Pruning, Refinement, Source, Splitter, Splitting,
};
use crate::store::Id;
use crate::transform::{Sets, existential, to_nba};

/// The work spent on reducing the specification.
const REDUCTION_WORK: u64 = 200_000_000;
/// After this many first turns with the stored complement, a pair gets the full check.
const PATIENCE: u64 = 16;
/// A stored complement that has grown past this is dropped and built anew.
const LARGEST_STORE: usize = 256 << 20;

/// The part of the complement that has been built so far.
pub(super) struct Store {
    pub(super) splitter: Splitter,
    pub(super) complement: Complement,
    pub(super) refinement: Refinement,
}

/// A right-hand automaton that is analysed once and checked against many automata or
/// [`System`](crate::System)s. What one check builds of its complement, the next reuses.
///
/// ```
/// use inclusion::{Builder, Options, Specification};
///
/// let always_a = Builder::new(["a"]).initial(0).edge(0, &[("a", true)], 0, &[0]).build()?;
/// let mut specification = Specification::new(always_a.clone(), &Options::new())?;
/// assert!(specification.check(&always_a)?.is_included());
/// # Ok::<(), inclusion::Error>(())
/// ```
pub struct Specification {
    pub(super) automaton: Automaton,
    pub(super) options: Options,
    subject: Arc<Subject>,
    guards: Guards,
    table: Vec<Bdd>,
    store: Option<Store>,
}

impl Specification {
    /// Prepares `b`. The options hold for this call and for each later check.
    pub fn new(b: Automaton, options: &Options) -> Result<Self, Error> {
        let meter = &mut Meter::new(&options.budget);
        let mut reduced = Reduced::new(&Placed::alone(&b), &options.tuning, REDUCTION_WORK, meter)?;
        let (subject, table) = reduced.subject(&options.tuning, meter)?;
        let guards = reduced.guards;
        Ok(Self {
            automaton: b,
            options: options.clone(),
            subject: Arc::new(subject),
            guards,
            table,
            store: None,
        })
    }

    /// Replaces the budget of the later checks.
    pub fn set_budget(&mut self, budget: Budget) {
        self.options.budget = budget;
    }

    pub(super) fn new_store(&self) -> Store {
        let layout = Layout::by_component(&self.subject, Tracking::Owner);
        let subsets = Subsets::new(Arc::clone(&self.subject), self.options.tuning.set_padding);
        Store {
            splitter: Splitter::new(self.guards.clone(), self.table.clone(), Splitting::Minimal),
            complement: Complement::new(subsets, Box::new(Breakpoint::new(layout.clone(), None))),
            refinement: Refinement::Slices(layout),
        }
    }

    pub(super) fn pruning(&self) -> Pruning {
        Pruning { subsumption: self.options.subsumption, settled: None }
    }

    /// Decides whether every word of `a` is a word of the specification, as [`check`](crate::check)
    /// does.
    pub fn check(&mut self, a: &Automaton) -> Result<Outcome, Error> {
        let mut store = self.store.take();
        let pair = Pair::new(a, &self.automaton, self.options.matching)?;
        let outcome = conclude(&self.options, pair.warnings(), |meter| {
            if self.options.engine == Engine::Auto
                && let Some(decision) = self.try_stored(&pair, &mut store, meter)?
            {
                return confirmed(&pair, decision, &self.options, meter);
            }
            answer(&pair, &self.options, meter)
        });
        self.store =
            store.filter(|store| store.complement.bytes() + store.splitter.bytes() < LARGEST_STORE);
        outcome
    }

    /// Searches with the stored complement for a while. After an error nothing is stored.
    fn try_stored(
        &self,
        pair: &Pair,
        stored: &mut Option<Store>,
        meter: &mut Meter,
    ) -> Metered<Option<Decision>> {
        let Store { mut splitter, complement, mut refinement } =
            stored.take().unwrap_or_else(|| self.new_store());
        let (own_atoms, shared_atoms) = specification_first(&pair.alphabet, &pair.right);
        let left = existential(pair.left.automaton, meter)?;
        let labels = splitter.guards.import(left.labelling(&own_atoms), meter)?;
        let guard =
            |label: crate::label::LabelId| Some(labels[label]).filter(|&guard| guard != Bdd::FALSE);
        let nba = to_nba(&left, Sets::Several, meter)?.relabelled(guard, meter)?.trimmed(meter)?;
        let tuning = &self.options.tuning;
        let work = PATIENCE * (tuning.first_turn + tuning.first_turn_share * nba.size() as u64);
        let explorer = Explorer::new(
            Product::new(GuardSource::new(nba, splitter), complement, self.pruning()),
            meter,
        );
        let (explorer, finding) = refinement.advance(explorer, meter.work() + work, meter)?;
        let Product { source, complement, .. } = explorer.product;
        let concrete = |&(_, letter): &(_, Letter)| {
            source
                .sample(letter)
                .atoms()
                .iter()
                .filter_map(|atom| shared_atoms.get(atom.index()).copied())
                .collect()
        };
        let decided = |counterexample| Some(Decision { counterexample, by: Decider::ReducedMix });
        let decision = match finding {
            Finding::Paused => None,
            Finding::Empty => decided(None),
            Finding::Lasso(run) => decided(Some(run.map(concrete))),
        };
        *stored = Some(Store { splitter: source.splitter, complement, refinement });
        Ok(decision)
    }
}

/// The stored complement numbers the specification's atoms first. Returns each shared atom's place
/// in that order, and the reverse.
fn specification_first(alphabet: &Alphabet, right: &Placed) -> (Vec<Atom>, Vec<Atom>) {
    let mut places = vec![None; alphabet.len()];
    let mut shared = right.atoms.clone();
    shared.iter().enumerate().for_each(|(own, &atom)| places[atom] = Some(Atom::new(own)));
    let mut append = |atom| {
        shared.push(Atom::new(atom));
        Atom::new(shared.len() - 1)
    };
    let places = places
        .into_iter()
        .enumerate()
        .map(|(atom, place)| place.unwrap_or_else(|| append(atom)))
        .collect();
    (places, shared)
}

impl fmt::Debug for Specification {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Specification")
            .field("states", &self.automaton.state_count())
            .field("options", &self.options)
            .finish_non_exhaustive()
    }
}
