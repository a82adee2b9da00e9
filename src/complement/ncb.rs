//! (N,C,B): the complement of a finitely ambiguous Büchi automaton, as in the paper's definition
//! "Slice-based complementation for FANBAs".
//!
//! In the *reduced run DAG* of a word, each vertex keeps only the edge from its least predecessor.
//! If the automaton is finitely ambiguous, that DAG has an accepting branch iff the word is
//! accepted. It has finitely many infinite branches, so on a rejected word there is a *stable
//! level*, after which every branch that meets an accepting state dies. The complement follows the
//! levels, guesses the stable one (the *jump*), and then checks the guess with three sets:
//!
//! - N, the states on the level;
//! - C ⊆ N, those whose branch has met an accepting state since the jump, and so must die;
//! - B ⊆ C, the *breakpoint*: those being waited for. Once they are dead it is refilled from C.
//!
//! On any other automaton this still accepts all the rejected words, but may accept more.
//!
//! `complement --raw` prints this construction. The searches run the faster `constructions::fused`,
//! which the property tests compare with it.

use super::definition::{Definition, Delta, States};

#[derive(Clone)]
pub(crate) struct Ncb {
    /// F, the accepting states.
    pub(crate) f: States,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Triple {
    pub(crate) n: States,
    pub(crate) c: States,
    pub(crate) b: States,
}

/// δᵉ(S₁, a) on the level N: the states whose least predecessor in N is in S₁.
///
/// This follows the paper's definition "Reduced Run DAG". Its "Transition Function for
/// Codeterministic DAGs" has δ(S₁ ∩ S_min, a) instead, which lets a state keep its edges into
/// states that have a lesser predecessor, and loses words. `docs/internals/algorithms.md` has an example.
fn delta_e(s1: &States, n: &States, delta: Delta) -> States {
    let mut taken = States::new();
    let mut result = States::new();
    for p in n {
        let owned = delta.of([p]).into_iter().filter(|&target| taken.insert(target));
        result.extend(owned.filter(|_| s1.contains(p)));
    }
    result
}

impl Definition for Ncb {
    type Tuple = Triple;

    /// δᶜ_D, the one successor after the jump.
    fn step(&self, Triple { n, c, b }: &Triple, delta: Delta) -> Triple {
        let next_n = delta_e(n, n, delta);
        let next_c = &delta_e(c, n, delta) | &(&next_n & &self.f);
        let next_b = if b.is_empty() { next_c.clone() } else { delta_e(b, n, delta) };
        Triple { n: next_n, c: next_c, b: next_b }
    }

    /// δᶜ_J, the guess that the level S is stable.
    fn jump(&self, s: &States, delta: Delta) -> Triple {
        self.step(&Triple { n: s.clone(), c: s & &self.f, b: s & &self.f }, delta)
    }

    fn is_accepting(Triple { b, .. }: &Triple) -> bool {
        b.is_empty()
    }

    fn components(Triple { n, c, b }: &Triple) -> Vec<&States> {
        vec![n, c, b]
    }
}

impl Triple {
    /// Whether this accepts every word that `other` does, by the paper's proposition "Subsumption
    /// Relation between Macrostates": N = N′ and C ⊆ C′. Fewer branches must die.
    #[cfg_attr(not(test), expect(dead_code, reason = "the tests compare `Fused` with it"))]
    pub(crate) fn subsumes(&self, other: &Self) -> bool {
        self.n == other.n && self.c.is_subset(&other.c)
    }
}
