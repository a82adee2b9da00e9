//! A right-hand automaton that is prepared once for many checks.

use std::fmt;

use super::Outcome;
use super::decide::decide_fully;
use super::outcome::Decider;
use super::prepared::{Prepared, Store};
use super::questions::{answer, conclude, confirmed};
use super::schedule::Decision;
use crate::automaton::Automaton;
use crate::budget::{Budget, Meter, Metered};
use crate::error::Error;
use crate::label::{Alphabet, Atom, Bdd, LabelId, Letter};
use crate::options::{Engine, Options, Tuning};
use crate::prepare::{Alignment, Pair, Placed};
use crate::search::{Explorer, Finding, GuardSource, Product, Pruning, Source};
use crate::store::Id;
use crate::transform::{BuchiSets, existential, to_nba};

/// A stored complement that has grown past this is dropped and built anew.
const LARGEST_STORE: usize = 256 << 20;

/// A right-hand automaton that is analysed once and checked against many automata or
/// [`System`](crate::System)s. What one check of an automaton builds of the complement, the next
/// reuses.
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
    pub(super) cache: Cache,
}

pub(super) struct Cache {
    pub(super) prepared: Prepared,
    store: Option<Store>,
}

impl Specification {
    /// Prepares `b`. The options hold for this call and for each later check.
    pub fn new(b: Automaton, options: &Options) -> Result<Self, Error> {
        let meter = &mut Meter::new(&options.budget);
        // Reducing a large automaton can cost more than a thousand easy checks, so it waits for a
        // hard one.
        let prepared = match meter.within(options.tuning.first_turn, |meter| {
            Prepared::reduced(&b, &options.tuning, meter)
        })? {
            Some(reduced) => reduced,
            None => Prepared::as_it_is(&b, meter)?,
        };
        Ok(Self { automaton: b, options: options.clone(), cache: Cache { prepared, store: None } })
    }

    /// Replaces the budget of the later checks.
    pub fn set_budget(&mut self, budget: Budget) {
        self.options.budget = budget;
    }

    /// Decides whether every word of `a` is a word of the specification, as [`check`](crate::check())
    /// does.
    pub fn check(&mut self, a: &Automaton) -> Result<Outcome, Error> {
        let Self { automaton, options, cache } = self;
        let alignment = Alignment::new(a, automaton, options.matching)?;
        let pair = alignment.pair();
        conclude(options, alignment.warnings(), |meter| {
            if options.engine != Engine::Auto {
                return answer(&pair, options, meter);
            }
            let decision = cache.decide(&pair, options, meter)?;
            confirmed(&pair, decision, options, meter)
        })
    }
}

impl Cache {
    fn decide(&mut self, pair: &Pair, options: &Options, meter: &mut Meter) -> Metered<Decision> {
        loop {
            if let Some(decision) = self.search(pair, options, meter)? {
                return Ok(decision);
            }
            if let Some(automaton) = &self.prepared.reduced {
                let right = Placed { automaton, atoms: pair.right.atoms.clone() };
                let tuning = Tuning {
                    first_turn: 0,
                    first_turn_share: 0,
                    is_right_reduced: true,
                    ..options.tuning
                };
                return decide_fully(
                    &Pair { right, ..pair.clone() },
                    &Options { tuning, ..options.clone() },
                    meter,
                );
            }
            *self = Self {
                prepared: Prepared::reduced(pair.right.automaton, &options.tuning, meter)?,
                store: None,
            };
        }
    }

    /// Searches with the stored complement for one turn. After an error nothing is stored.
    fn search(
        &mut self,
        pair: &Pair,
        options: &Options,
        meter: &mut Meter,
    ) -> Metered<Option<Decision>> {
        let tuning = &options.tuning;
        let Store { mut splitter, complement, mut refinement } =
            self.store.take().unwrap_or_else(|| self.prepared.new_store(tuning));
        let (own_atoms, shared_atoms) = specification_first(&pair.alphabet, &pair.right);
        let left = existential(pair.left.automaton, meter)?;
        let labels = splitter.guards.import(left.labelling(&own_atoms), meter)?;
        let guard = |label: LabelId| Some(labels[label]).filter(|&guard| guard != Bdd::FALSE);
        let nba =
            to_nba(&left, BuchiSets::Several, meter)?.relabelled(guard, meter)?.trimmed(meter)?;
        let work = tuning.first_turn + tuning.first_turn_share * nba.size() as u64;
        let product = Product::new(
            GuardSource::new(nba, splitter),
            complement,
            Pruning::new(options.subsumption),
        );
        let (explorer, finding) =
            refinement.advance(Explorer::new(product, meter), meter.work() + work, meter)?;
        let Product { source, complement, .. } = explorer.product;
        let concrete = |&(_, letter): &(_, Letter)| {
            source
                .sample(letter)
                .atoms()
                .iter()
                .filter_map(|atom| shared_atoms.get(atom.index()).copied())
                .collect()
        };
        let by = if self.prepared.reduced.is_some() { Decider::ReducedMix } else { Decider::Mix };
        let decision = match finding {
            Finding::Paused => None,
            Finding::Empty => Some(Decision { counterexample: None, by }),
            Finding::Lasso(run) => Some(Decision { counterexample: Some(run.map(concrete)), by }),
        };
        if complement.bytes() + source.splitter.bytes() < LARGEST_STORE {
            self.store = Some(Store { splitter: source.splitter, complement, refinement });
        }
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
