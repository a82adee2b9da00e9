//! The product states that are proved empty, kept so as to skip the states that they cover.
//!
//! Covering compares languages and is not a simulation, so a state that is merely visited proves
//! nothing. Visited states may be inserted only where a finite prefix decides: see
//! `Product::prunes_when_visited`.

use smallvec::SmallVec;

use super::signature_tree::{SignatureTree, push_counting};
use crate::automaton::StateId;
use crate::base::budget::{Meter, Metered, ensure};
use crate::base::store::{Id, Interner, bits, bytes_of, grow_to_hold};
use crate::complement::{Complement, Coverage, MacroId, SetId};

#[derive(Clone, Copy)]
struct ProvedEmpty {
    set: SetId,
    macrostate: MacroId,
}

#[derive(Default)]
pub(crate) struct Antichain {
    /// For each left state, the macrostates that can cover macrostates over larger sets.
    across_sets: Vec<SignatureTree<ProvedEmpty>>,
    /// For each left state and set, the macrostates that cover only those over the same set.
    same_set: Vec<SmallVec<[MacroId; 4]>>,
    same_set_keys: Interner<usize, (StateId, SetId)>,
    /// The heap memory of the lists inside `across_sets` and `same_set`.
    spilled: usize,
    /// False if the letters explored depend on the set. Only total coverage then holds across sets.
    same_letters_everywhere: bool,
    /// A buffer for the states that the members of a set simulate.
    closure: Vec<u64>,
}

impl Antichain {
    pub(crate) fn new(same_letters_everywhere: bool) -> Self {
        Self { same_letters_everywhere, ..Self::default() }
    }

    pub(crate) fn clear(&mut self) {
        *self = Self::new(self.same_letters_everywhere);
    }

    /// Whether a stored product state has every word of (`state`, `macrostate`), which is then empty too.
    pub(crate) fn covers(
        &mut self,
        state: StateId,
        macrostate: MacroId,
        complement: &Complement,
        meter: &mut Meter,
    ) -> Metered<bool> {
        let set = complement.set(macrostate);
        if let Some(list) = self.same_set_keys.find(&(state, set)).map(|at| &self.same_set[at]) {
            meter.tick(4 * list.len())?;
            if list.iter().any(|&other| complement.dominates(other, macrostate)) {
                return Ok(true);
            }
        }
        let Some(list) = self.across_sets.get_mut(state.index()).filter(|list| !list.is_empty())
        else {
            return Ok(false);
        };
        let sets = &complement.subsets.sets;
        let redundancy = complement.subsets.analysed().redundancy.as_ref();
        let mut signature = sets.signature(set);
        // With a simulation, the set stands for all the states that its members simulate. Every
        // entry is then total, as `insert` ensures, so only languages are compared.
        if let Some(redundancy) = redundancy {
            self.closure.clear();
            self.closure.resize(sets.width(), 0);
            sets.for_each(set, |member| {
                bits::union(&mut self.closure, redundancy.below.row(member))
            });
            signature = self.closure.iter().fold(0, |folded, word| folded | word);
            meter.tick(sets.size(set) * (1 + sets.width() / 4))?;
        }
        let mut compared = 0;
        let covers = |entry: ProvedEmpty| {
            compared += 1;
            match redundancy {
                Some(_) => sets.is_within(entry.set, &self.closure),
                None => {
                    sets.is_subset(entry.set, set)
                        && outranks(entry.macrostate, macrostate, complement)
                }
            }
        };
        let (found, looked_at) = list.any_subset(signature, covers);
        meter.tick(2 + looked_at / 4 + 2 * compared).map(|()| found)
    }

    /// Stores a product state that is empty, and removes the entries that it covers.
    pub(crate) fn insert(
        &mut self,
        state: StateId,
        macrostate: MacroId,
        complement: &Complement,
        meter: &mut Meter,
    ) -> Metered<()> {
        let set = complement.set(macrostate);
        let sets = &complement.subsets.sets;
        let coverage = complement.coverage(macrostate);
        if coverage == Coverage::SameSet
            || (coverage == Coverage::Supersets && !self.same_letters_everywhere)
        {
            let at = self.same_set_keys.intern((state, set));
            self.same_set.resize(self.same_set_keys.len(), SmallVec::new());
            let list = &mut self.same_set[at];
            list.retain(|&mut other| !complement.dominates(macrostate, other));
            self.spilled += push_counting(list, macrostate);
            return meter.tick(8 + 4 * list.len());
        }
        ensure(
            coverage == Coverage::Total || complement.subsets.analysed().redundancy.is_none(),
            "under simulation pruning, an entry of the antichain is not total",
        )?;
        grow_to_hold(&mut self.across_sets, state, SignatureTree::default());
        let list = &mut self.across_sets[state];
        let signature = sets.signature(set);
        let mut compared = 0;
        let looked_at = list.remove_supersets(signature, |entry| {
            compared += 1;
            sets.is_subset(set, entry.set) && outranks(macrostate, entry.macrostate, complement)
        });
        self.spilled += list.insert(signature, ProvedEmpty { set, macrostate });
        meter.tick(4 + looked_at / 3 + 2 * compared)
    }

    pub(crate) fn bytes(&self) -> usize {
        bytes_of(&self.across_sets)
            + bytes_of(&self.same_set)
            + self.same_set_keys.bytes()
            + self.spilled
    }
}

/// Whether `big` covers `small`, given that its set is a subset and that it may cover supersets.
#[inline]
fn outranks(big: MacroId, small: MacroId, complement: &Complement) -> bool {
    complement.coverage(big) == Coverage::Total || complement.dominates(big, small)
}
