//! (N,S,B,C): the complement of a limit-deterministic Büchi automaton, as defined in the paper's
//! section "Complementation Construction for LDBAs".
//!
//! The states fall into Q_N and Q_D. No edge leaves Q_D, no state there has a choice, and all the
//! accepting states are there. So a run inside Q_D either dies, or stops accepting, or accepts the
//! word. The complement follows all runs, guesses a level after which those that live for ever have
//! stopped accepting (the *jump*), and then checks the guess with four disjoint sets:
//!
//! - N, the runs that are still in Q_N;
//! - S, the *safe* runs: in Q_D at the jump, and not accepting since;
//! - B, the *breakpoint*: runs that must die or merge into a safe one, and are being waited for;
//! - C, the other runs in Q_D, which are collected for the next breakpoint.
//!
//! `complement --raw` prints this construction. The searches run the faster `constructions::fused`,
//! which the property tests compare with it.

use super::definition::{Definition, Delta, States};

#[derive(Clone)]
pub(crate) struct Nsbc {
    /// F, the accepting states.
    pub(crate) f: States,
    /// Q_D, the deterministic part. The other states are Q_N.
    pub(crate) q_d: States,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Quadruple {
    pub(crate) n: States,
    pub(crate) s: States,
    pub(crate) b: States,
    pub(crate) c: States,
}

impl Definition for Nsbc {
    type Tuple = Quadruple;

    /// δᶜ_D, the one successor after the jump.
    fn step(&self, Quadruple { n, s, b, c }: &Quadruple, delta: Delta) -> Quadruple {
        let Self { f, q_d } = self;
        let next_n = &delta.of(n) - q_d;
        let next_s = &delta.of(s) - f;
        // δ_D(C,a) ∪ δ_J(N,a) ∪ (δ_D(S,a) ∩ F), less the runs that merge into safe ones.
        let entering = &delta.of(n) & q_d;
        let collected = &(&(&delta.of(c) | &entering) | &(&delta.of(s) & f)) - &next_s;
        let (next_b, next_c) = if b.is_empty() {
            (collected, States::new())
        } else {
            let next_b = &delta.of(b) - &next_s;
            let next_c = &collected - &next_b;
            (next_b, next_c)
        };
        Quadruple { n: next_n, s: next_s, b: next_b, c: next_c }
    }

    /// δᶜ_J, the guess that the level R is stable.
    fn jump(&self, r: &States, delta: Delta) -> Quadruple {
        let Self { f, q_d } = self;
        self.step(&Quadruple { n: r - q_d, s: &(r & q_d) - f, b: r & f, c: States::new() }, delta)
    }

    fn is_accepting(Quadruple { b, .. }: &Quadruple) -> bool {
        b.is_empty()
    }

    fn components(Quadruple { n, s, b, c }: &Quadruple) -> Vec<&States> {
        vec![n, s, b, c]
    }
}

impl Quadruple {
    /// Whether this accepts every word that `other` does: N ⊆ N′, S ⊇ S′ and S∪B∪C ⊆ S′∪B′∪C′.
    /// There are fewer runs to get rid of, and more safe ones for them to merge into.
    ///
    /// The paper states subsumption only for (N,C,B); this is its counterpart.
    #[cfg_attr(not(test), expect(dead_code, reason = "the tests compare `Fused` with it"))]
    pub(crate) fn subsumes(&self, other: &Self) -> bool {
        let in_q_d = |Self { s, b, c, .. }: &Self| &(s | b) | c;
        self.n.is_subset(&other.n)
            && self.s.is_superset(&other.s)
            && in_q_d(self).is_subset(&in_q_d(other))
    }
}
