//! A tableau as the right factor of a product. A formula is complemented by negating it.
//!
//! A letter here is a guard: the constraint that an edge of A, or a step of a system, puts on the
//! formulas' propositions.

mod colours;

use std::sync::{Arc, Mutex, MutexGuard};

use rustc_hash::FxHashSet;

use self::colours::Colours;
use super::{Colour, LazyComplement, MacroId, Move};
use crate::automaton::Marking;
use crate::automaton::label::{Atom, Bdd, Guards, Letter, Valuation};
use crate::base::budget::{Halt, Lease, Meter, Metered};
use crate::base::graph::{Lasso, Recurrence};
use crate::base::store::{Id, Interner, Memo, bytes_of, ids};
use crate::base::threads::locked;
use crate::formula::{Assertion, FairCondition, Ltl, Nnf, Obligations, Tableau, TableauState};

/// A tableau with its letters. The cases of one formula share it, on one thread at a time.
#[derive(Clone)]
pub(crate) struct SharedTableau(Arc<Mutex<Shared>>);

struct Shared {
    tableau: Tableau,
    /// The guard behind each letter.
    letters: Vec<Bdd>,
    /// Maps letters with equal guards to one number. Empty if letters are added one at a time.
    guard_numbers: Arc<[u32]>,
    /// Further letters, numbered after `letters`, which are chosen for a lasso. Each is an earlier
    /// letter with a part of its guard.
    chosen: Vec<(Letter, Bdd)>,
    memory: Lease,
}

impl SharedTableau {
    pub(crate) fn new(tableau: Tableau, meter: &Meter) -> Self {
        let (letters, guard_numbers, chosen) = Default::default();
        let shared = Shared { tableau, letters, guard_numbers, chosen, memory: meter.lease() };
        Self(Arc::new(Mutex::new(shared)))
    }

    /// Adds the guards that `make` returns as the next letters.
    pub(crate) fn add_letters(
        &self,
        make: impl FnOnce(&mut Guards) -> Metered<Vec<Bdd>>,
    ) -> Metered<()> {
        let Shared { tableau, letters, .. } = &mut *self.lock();
        letters.extend(make(tableau.guards())?);
        Ok(())
    }

    /// Adds all the letters at once, before any search. Letters with equal guards then share their
    /// edges.
    pub(crate) fn set_letters(
        &self,
        make: impl FnOnce(&mut Guards) -> Metered<Vec<Bdd>>,
    ) -> Metered<()> {
        self.add_letters(make)?;
        let Shared { letters, guard_numbers, .. } = &mut *self.lock();
        let mut distinct = Interner::<usize, Bdd>::default();
        *guard_numbers = letters.iter().map(|&guard| distinct.intern(guard) as u32).collect();
        Ok(())
    }

    fn lock(&self) -> MutexGuard<'_, Shared> {
        locked(&self.0)
    }

    /// The added letter that `letter` is or was chosen within, and a valuation that `letter`
    /// admits.
    pub(crate) fn sample(&self, letter: Letter) -> (Letter, Valuation) {
        let Shared { tableau, letters, chosen, .. } = &mut *self.lock();
        let (given, guard) = match letter.index().checked_sub(letters.len()) {
            Some(index) => chosen[index],
            None => (letter, letters[letter]),
        };
        (given, tableau.guards().sample(guard))
    }
}

pub(crate) struct TableauComplement {
    shared: SharedTableau,
    start: MacroId,
    /// Whether each letter is one valuation, so that there is nothing to choose within it.
    has_concrete_letters: bool,
    guard_numbers: Arc<[u32]>,
    colours: Colours,
    /// The range of `edges` for each macrostate and guard.
    memo: Memo<(u32, u32)>,
    edges: Vec<(MacroId, Colour)>,
    /// The obligations of each entry of `edges`.
    obligations: Vec<Obligations>,
    reached: FxHashSet<MacroId>,
}

fn macrostate(state: TableauState) -> MacroId {
    MacroId::new(state.index() + 1)
}

/// `None` for [`MacroId::EVERYTHING`].
fn tableau_state(macrostate: MacroId) -> Option<TableauState> {
    macrostate.index().checked_sub(1).map(TableauState::new)
}

impl TableauComplement {
    /// An automaton for the words that satisfy all the conjuncts, over the letters of `shared`.
    pub(crate) fn over_guards(
        shared: SharedTableau,
        conjuncts: &[Nnf],
        meter: &mut Meter,
    ) -> Metered<Self> {
        let start = FairCondition::take_from(conjuncts, &mut shared.lock().tableau, meter)?;
        Self::new(shared, start, false, meter)
    }

    /// An automaton for the words that violate the formula, over the letters that
    /// [`Self::add_letter`] adds.
    pub(crate) fn over_valuations(formula: &Ltl, meter: &mut Meter) -> Metered<Self> {
        let mut tableau = Tableau::new(formula.alphabet.len(), *meter.tuning());
        let negation = Assertion { formula, atoms: &formula.alphabet.identity(), holds: false };
        let negation = tableau.normal_form(negation, meter)?;
        let start = FairCondition::take_if_large(&[negation], &mut tableau, meter)?;
        Self::new(SharedTableau::new(tableau, meter), start, true, meter)
    }

    fn new(
        shared: SharedTableau,
        (start, fairness): (TableauState, FairCondition),
        has_concrete_letters: bool,
        meter: &mut Meter,
    ) -> Metered<Self> {
        let colours = Colours::new(fairness, &mut shared.lock().tableau, meter)?;
        let guard_numbers = Arc::clone(&shared.lock().guard_numbers);
        Ok(Self {
            shared,
            start: macrostate(start),
            has_concrete_letters,
            guard_numbers,
            colours,
            memo: Memo::new(None),
            edges: Vec::new(),
            obligations: Vec::new(),
            reached: FxHashSet::from_iter([macrostate(start)]),
        })
    }

    /// Adds a valuation of the first `propositions` atoms as the next letter.
    pub(crate) fn add_letter(
        &mut self,
        letter: &Valuation,
        propositions: usize,
        meter: &mut Meter,
    ) -> Metered<()> {
        self.shared.add_letters(|guards| {
            let literal = |atom: Atom| guards.atom(atom).negated_if(!letter.holds(atom));
            let mut literals: Vec<Bdd> = ids(propositions).map(literal).collect();
            Ok(vec![guards.diagram.all(&mut literals, meter)?])
        })
    }

    #[inline]
    fn guard_number(&self, letter: Letter) -> usize {
        self.guard_numbers.get(letter.index()).map_or(letter.index(), |&number| number as usize)
    }

    #[inline(never)]
    fn expand(&mut self, from: MacroId, letter: Letter, meter: &mut Meter) -> Metered<(u32, u32)> {
        let Shared { tableau, letters, memory, .. } = &mut *self.shared.lock();
        let first = self.edges.len() as u32;
        let mut edges = Vec::new();
        if let Some(state) = tableau_state(from) {
            let observed = Some(&self.colours.fairness.variables);
            tableau.edges((state, letters[letter]), observed, &mut edges, meter)?;
        }
        // With nothing left to satisfy, any word may follow, so no other edge is needed.
        let free = edges.iter().position(|edge| tableau.is_free(edge.target));
        let free = free.filter(|_| self.colours.fairness.is_trivial());
        for edge in free.map_or(&edges[..], |free| &edges[free..=free]) {
            let target = if free.is_some() { MacroId::EVERYTHING } else { macrostate(edge.target) };
            self.edges.push((target, self.colours.of(edge.guard, edge.promises, tableau, meter)?));
            self.obligations.push(edge.obligations);
            self.reached.insert(target);
        }
        memory.resize(tableau.bytes())?;
        self.memo.set(from, self.guard_number(letter), (first, self.edges.len() as u32));
        Ok((first, self.edges.len() as u32))
    }

    /// The obligations of the edge that `step` takes.
    fn obligations_of(&self, step: &Move) -> Option<Obligations> {
        let (first, end) = self.memo.get(step.from, self.guard_number(step.letter))?;
        let is_taken = |&at: &usize| {
            self.edges[at].0 == step.to && self.colours.is_variant(step.colour, self.edges[at].1)
        };
        (first as usize..end as usize).find(is_taken).map(|at| self.obligations[at])
    }
}

impl LazyComplement for TableauComplement {
    fn initial(&self) -> MacroId {
        self.start
    }

    fn start_from_everything(&mut self) {
        self.start = MacroId::EVERYTHING;
    }

    #[inline]
    fn successors(
        &mut self,
        from: MacroId,
        letter: Letter,
        _: Recurrence,
        meter: &mut Meter,
    ) -> Metered<&[(MacroId, Colour)]> {
        if from == MacroId::EVERYTHING {
            return Ok(&[(MacroId::EVERYTHING, Colour::ACCEPTING)]);
        }
        let (first, end) = match self.memo.get(from, self.guard_number(letter)) {
            Some(range) => range,
            None => self.expand(from, letter, meter)?,
        };
        Ok(&self.edges[first as usize..end as usize])
    }

    fn is_buchi(&self) -> bool {
        false
    }

    fn marking(&self, colours: &[Colour], _: &mut Meter) -> Metered<Marking> {
        Ok(self.colours.marking(colours))
    }

    #[inline]
    fn missed_sets(&self, colour: Colour) -> u32 {
        self.colours.missed[colour]
    }

    fn variants(&mut self, colour: Colour, meter: &mut Meter) -> Metered<&[Colour]> {
        if self.has_concrete_letters || self.colours.fairness.is_trivial() {
            return Ok(&[]);
        }
        self.colours.variants(colour, &mut self.shared.lock().tableau, meter)
    }

    fn choose_letters(&mut self, lasso: &mut Lasso<Move>, meter: &mut Meter) -> Metered<bool> {
        if self.has_concrete_letters {
            return Ok(true);
        }
        let Shared { tableau, letters, chosen, .. } = &mut *self.shared.lock();
        let cycle: Vec<Colour> = lasso.cycle.iter().map(|step| step.colour).collect();
        let Some(fair) = self.colours.fair_letters(&cycle, tableau, meter)? else {
            return Ok(false);
        };
        let prefix = lasso.prefix.iter_mut().map(|step| (step, Bdd::TRUE));
        for (step, fair) in prefix.chain(lasso.cycle.iter_mut().zip(fair)) {
            let Some(state) = tableau_state(step.from) else { continue };
            let obligations =
                self.obligations_of(step).ok_or(Halt::Fault("a lasso left the tableau"))?;
            let mut demands =
                [tableau.letters(state, obligations, meter)?, letters[step.letter], fair];
            chosen.push((step.letter, tableau.guards().diagram.all(&mut demands, meter)?));
            step.letter = Letter::new(letters.len() + chosen.len() - 1);
        }
        Ok(true)
    }

    fn len(&self) -> usize {
        self.reached.len()
    }

    /// The shared tableau is not counted here, since it holds its own lease.
    fn bytes(&self) -> usize {
        let edges = bytes_of(&self.edges) + bytes_of(&self.obligations);
        self.colours.bytes() + self.memo.bytes() + edges + 8 * self.reached.capacity()
    }
}
