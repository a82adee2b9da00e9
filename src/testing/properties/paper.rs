//! The fused construction is the paper's (N,C,B) and (N,S,B,C), step by step. So is (N,C,B) over diagrams.

use std::sync::Arc;

use crate::automaton::label::{Atom, Formula, Letter, Valuation};
use crate::automaton::{Edge, Nba, StateId, Trimmed};
use crate::base::graph::{Marks, Recurrence};
use crate::base::store::{Id, Interner, Rows};
use crate::base::tuning::Tuning;
use crate::circuit::{Signal, TransitionSystem};
use crate::complement::ncb::{Ncb, Triple};
use crate::complement::nsbc::{Nsbc, Quadruple};
use crate::complement::{
    AnalysedNba, Colour, Complement, Definition, Delta, LazyComplement, MacroId, Recipe, RunStatus,
    RunStatuses, States, Subsets,
};
use crate::diagrams::constructions::Macrostate;
use crate::diagrams::sets::Set;
use crate::diagrams::{Construction, Encoded};
use crate::search::Antichain;
use crate::testing::generate;
use crate::testing::generate::Class;
use crate::testing::model::Model;
use crate::testing::seeds::for_seeds;
use crate::testing::settings::{scaled_down, tune_transition_systems};
use crate::transform::analysis::kinds::{closure, limit_part};

/// The model's edges, marked where they enter a state of `f`.
fn with_accepting_states(model: &Model, f: &States) -> Arc<AnalysedNba> {
    let edges = model.arcs.iter().map(|arc| {
        let target = StateId::new(arc.to);
        let marks = Marks::ACCEPTING.when(f.contains(&target));
        (StateId::new(arc.from), Edge { letter: Letter::new(arc.letter), target, marks })
    });
    let initial = model.initial.iter().map(|&state| StateId::new(state)).collect();
    let meter = &mut scaled_down().meter();
    let nba = Nba { initial, edges: Rows::grouped(model.states, edges) }.sorted(meter).unwrap();
    let (components, accepting) = nba.components(meter).unwrap();
    Arc::new(AnalysedNba::over_classes(Trimmed { nba, components, accepting }, 2, meter).unwrap())
}

/// The states of a macrostate that have one of these statuses.
fn standing(complement: &Complement, macrostate: MacroId, wanted: &[RunStatus]) -> States {
    let (set, annotation) = complement.parts(macrostate);
    let members = complement.subsets.sets.members(set);
    let standings = RunStatuses::new(annotation, members.len());
    (0..members.len())
        .filter(|&at| wanted.contains(&standings.at(at)))
        .map(|at| members[at])
        .collect()
}

const ANY: [RunStatus; 3] = [RunStatus::Safe, RunStatus::Breakpoint, RunStatus::Waiting];

/// One of the paper's constructions, and how to read a fused macrostate as one of its tuples.
struct Reference<'a, T> {
    read: &'a dyn Fn(&Complement, MacroId) -> T,
    step: &'a dyn Fn(&T, Delta) -> T,
    is_accepting: fn(&T) -> bool,
    subsumes: fn(&T, &T) -> bool,
}

impl<T: PartialEq + std::fmt::Debug> Reference<'_, T> {
    /// Compares all steps and all pairs of tuples. Returns how many pairs are strictly subsumed.
    fn hold(&self, recipe: Recipe, automaton: Arc<AnalysedNba>) -> usize {
        let meter = &mut scaled_down().meter();
        let mut fused =
            Complement::new(Subsets::new(automaton, &Tuning::default()), recipe).unwrap().literal();
        let (mut reached, mut next) = (Interner::<usize, MacroId>::default(), 0);
        reached.intern(fused.initial());
        while let Some(&from) = reached.keys().get(next) {
            next += 1;
            for a in [0, 1].map(Letter::new) {
                let successors =
                    fused.successors(from, a, Recurrence::Accepting, meter).unwrap().to_vec();
                // A bare set reads as the tuple in which every state is safe, so this covers the jump.
                let delta = Delta { transitions: &fused.subsets.transitions, a };
                let expected = (self.step)(&(self.read)(&fused, from), delta);
                let (tuple, colour) = successors[0];
                assert_eq!((self.read)(&fused, tuple), expected);
                assert_eq!(colour == Colour::ACCEPTING, (self.is_accepting)(&expected));
                let waiting: Vec<_> = from
                    .is_bare()
                    .then(|| (MacroId::bare(fused.set(tuple)), Colour::PLAIN))
                    .into_iter()
                    .collect();
                assert_eq!(successors[1..], waiting);
                successors.iter().for_each(|&(to, _)| _ = reached.intern(to));
            }
        }
        let tuples: Vec<MacroId> =
            reached.keys().iter().copied().filter(|id| !id.is_bare()).take(40).collect();
        let mut strictly = 0;
        for &big in &tuples {
            let mut antichain = Antichain::new(true);
            antichain.insert(Id::new(0), big, &fused, meter).unwrap();
            for &small in &tuples {
                let subsumes =
                    (self.subsumes)(&(self.read)(&fused, big), &(self.read)(&fused, small));
                assert_eq!(antichain.covers(Id::new(0), small, &fused, meter).unwrap(), subsumes);
                strictly += usize::from(subsumes && big != small);
            }
        }
        strictly
    }
}

#[test]
fn the_fused_construction_is_ncb() {
    let mut subsumed = 0;
    for_seeds(400, |rng| {
        let model = generate::buchi(rng, 1, 6);
        let ncb =
            Ncb { f: (0..model.states).filter(|_| rng.u8(..3) == 0).map(StateId::new).collect() };
        let reference = Reference {
            read: &|fused, id| Triple {
                n: standing(fused, id, &ANY),
                c: standing(fused, id, &[RunStatus::Breakpoint, RunStatus::Waiting]),
                b: standing(fused, id, &[RunStatus::Breakpoint]),
            },
            step: &|from, delta| ncb.step(from, delta),
            is_accepting: |triple| triple.b.is_empty(),
            subsumes: Triple::subsumes,
        };
        subsumed += reference.hold(Recipe::Ncb, with_accepting_states(&model, &ncb.f));
    });
    assert!(subsumed > 1000, "{subsumed}");
}

#[test]
fn the_fused_construction_is_nsbc() {
    let mut subsumed = 0;
    for_seeds(600, |rng| {
        let model = generate::of_class(rng, Class::LimitDeterministic, 1, 6);
        let f: States = model
            .arcs
            .iter()
            .filter(|arc| arc.marks == 1)
            .map(|arc| StateId::new(arc.to))
            .collect();
        let automaton = with_accepting_states(&model, &f);
        let AnalysedNba { nba, components, kinds, .. } = &*automaton;
        // The fused version leaves an accepting state before any accepting SCC in Q_N; the paper has none.
        let part = limit_part(nba, components, kinds);
        if part != closure(nba, |state| part[state] || f.contains(&state)) {
            return;
        }
        let nsbc = Nsbc { f, q_d: nba.states().filter(|&state| part[state]).collect() };
        let reference = Reference {
            read: &|fused, id| Quadruple {
                n: &standing(fused, id, &ANY) - &nsbc.q_d,
                s: &standing(fused, id, &[RunStatus::Safe]) & &nsbc.q_d,
                b: standing(fused, id, &[RunStatus::Breakpoint]),
                c: standing(fused, id, &[RunStatus::Waiting]),
            },
            step: &|from, delta| nsbc.step(from, delta),
            is_accepting: |quadruple| quadruple.b.is_empty(),
            subsumes: Quadruple::subsumes,
        };
        subsumed += reference.hold(Recipe::Nsbc, Arc::clone(&automaton));
    });
    assert!(subsumed > 1000, "{subsumed}");
}

const STATE_BITS: usize = 3;

/// The bits of a state's number, from the highest down.
fn bits_of(state: usize) -> impl Iterator<Item = bool> {
    (0..STATE_BITS).rev().map(move |bit| state >> bit & 1 != 0)
}

/// The model with its states numbered in the latches. A step is fair if it enters a state of `f`.
fn transition_system(model: &Model, f: &States) -> TransitionSystem {
    let mut system = TransitionSystem::default();
    let letter = system.add_signal(Signal::Input(Atom::new(0)));
    let latches = [(); STATE_BITS].map(|()| system.add_latch(None, String::new()));
    let targets = [(); STATE_BITS].map(|()| system.add_signal(Signal::Choice(None)));
    for (latch, target) in latches.into_iter().zip(targets) {
        system.set_next(latch, target);
    }
    let code = |bits: [Formula; STATE_BITS], state| {
        Vec::from_iter(
            bits.into_iter().zip(bits_of(state)).map(|(bit, value)| bit.negated_if(!value)),
        )
    };
    let gates = &mut system.gates;
    let steps = Vec::from_iter(model.arcs.iter().map(|arc| {
        gates.and(
            &[
                code(latches, arc.from),
                vec![letter.negated_if(arc.letter == 0)],
                code(targets, arc.to),
            ]
            .concat(),
        )
    }));
    let arrivals = Vec::from_iter(f.iter().map(|state| gates.and(&code(targets, state.index()))));
    system.constraints.push(gates.or(&steps));
    system.fairness.push(gates.or(&arrivals));
    system
}

#[test]
fn ncb_over_diagrams_is_the_definition() {
    let mut steps = 0;
    let mut strictly_subsumed = 0;
    for_seeds(600, |rng| {
        let model = generate::buchi(rng, 1, 1 << STATE_BITS);
        let f = States::from_iter((0..model.states).filter(|_| rng.u8(..3) == 0).map(StateId::new));
        let explicit = Subsets::new(with_accepting_states(&model, &f), &Tuning::default());
        let mut options = scaled_down();
        tune_transition_systems(rng, &mut options);
        let meter = &mut options.meter();
        let system = transition_system(&model, &f);
        let encoded = Encoded::new([&system; 2], meter).unwrap();
        let machine = &encoded.b;
        let set = |states: &States| {
            let meter = &mut options.meter();
            states.iter().fold(Set::EMPTY, |all, state| {
                let code = machine.latches.iter().copied().zip(bits_of(state.index()));
                all.or(&machine.store.cube(code, meter).unwrap(), meter).unwrap()
            })
        };
        let macrostate = |Triple { n, c, b }: &Triple, has_jumped| Macrostate {
            n: set(n),
            c: set(c),
            b: set(b),
            has_jumped,
        };
        let level = |n: &States| Triple { n: n.clone(), c: States::new(), b: States::new() };

        // Each macrostate of the definition, and whether it has jumped. A level is a triple in which no branch must die.
        let mut reached = Interner::<usize, (Triple, bool)>::default();
        reached.intern((
            level(&model.initial.iter().map(|&state| StateId::new(state)).collect()),
            false,
        ));
        let mut next = 0;
        while let Some((from, has_jumped)) = reached.keys().get(next).cloned().filter(|_| next < 60)
        {
            next += 1;
            let found = Construction::Ncb
                .successors(machine, &macrostate(&from, has_jumped), &Set::ALL, meter)
                .unwrap();
            for a in [0, 1] {
                let delta = Delta { transitions: &explicit.transitions, a: Letter::new(a) };
                let triple = Ncb { f: f.clone() }.step(&from, delta);
                let waiting = (!has_jumped).then(|| (level(&triple.n), false));
                let expected = Vec::from_iter([(triple, true)].into_iter().chain(waiting));
                assert_eq!(found.len(), expected.len());
                let letter = encoded
                    .letter(&Valuation::from_iter((a == 1).then_some(Atom::new(0))), meter)
                    .unwrap();
                for (found, (triple, has_jumped)) in found.iter().zip(expected) {
                    assert_eq!(found.has_jumped, has_jumped);
                    for (found, states) in
                        [(&found.n, &triple.n), (&found.c, &triple.c), (&found.b, &triple.b)]
                    {
                        let wanted =
                            set(states).primed(meter).unwrap().and(&letter, meter).unwrap();
                        assert!(found.and(&letter, meter).unwrap() == wanted, "{from:?} on {a}");
                    }
                    reached.intern((triple, has_jumped));
                    steps += 1;
                }
            }
        }
        let triples = reached.keys().iter().filter(|(_, has_jumped)| *has_jumped).take(15);
        let triples = Vec::from_iter(triples.map(|(triple, _)| (triple, macrostate(triple, true))));
        for (big, big_sets) in &triples {
            for (small, small_sets) in &triples {
                assert_eq!(big_sets.subsumes(small_sets, meter).unwrap(), big.subsumes(small));
                strictly_subsumed += usize::from(big.subsumes(small) && big.c != small.c);
            }
        }
    });
    assert!(steps > 10_000 && strictly_subsumed > 1000, "{steps} {strictly_subsumed}");
}
