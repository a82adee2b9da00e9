//! Random automata. Uniformly random automata miss the faults that matter, so most come from the classes that
//! the constructions are about, and most pairs are near misses.

use fastrand::Rng;

use super::model::{Arc, Model, ModelCondition};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Class {
    Uniform,
    Deterministic,
    LimitDeterministic,
    /// At most one predecessor for a state and a letter, which bounds the ambiguity.
    ReverseDeterministic,
    /// Reverse deterministic from one accepting state on.
    Unambiguous,
    /// Several deterministic automata side by side.
    FinitelyAmbiguous,
    Weak,
    ManySccs,
    /// A line of states with loops and short cuts, as in the cases `tests/cases/trap-*`.
    Chain,
}

pub(super) const CLASSES: [Class; 9] = [
    Class::Uniform,
    Class::Deterministic,
    Class::LimitDeterministic,
    Class::ReverseDeterministic,
    Class::Unambiguous,
    Class::FinitelyAmbiguous,
    Class::Weak,
    Class::ManySccs,
    Class::Chain,
];

pub(super) fn pick<T: Copy>(rng: &mut Rng, options: &[T]) -> T {
    options[rng.usize(..options.len())]
}

fn add_edges(
    rng: &mut Rng,
    model: &mut Model,
    class: Class,
    state: usize,
    letter: usize,
    blocks: &[usize],
) {
    let states = model.states;
    let block: Vec<usize> = (0..states).filter(|&other| blocks[other] == blocks[state]).collect();
    let one = usize::from(rng.u8(..6) > 0);
    let several = pick(rng, &[0, 1, 1, 1, 2, 2, 3]);
    let targets: Vec<usize> = match class {
        Class::ReverseDeterministic | Class::Unambiguous => {
            return (0..one).for_each(|_| model.add(rng.usize(..states), letter, state, 0));
        }
        Class::Uniform => (0..several).map(|_| rng.usize(..states)).collect(),
        Class::Deterministic => (0..one).map(|_| rng.usize(..states)).collect(),
        Class::LimitDeterministic if state >= states / 2 => {
            (0..one).map(|_| rng.usize(states / 2..states)).collect()
        }
        Class::LimitDeterministic => (0..several + 1).map(|_| rng.usize(..states)).collect(),
        Class::FinitelyAmbiguous => (0..one).map(|_| pick(rng, &block)).collect(),
        Class::Weak | Class::ManySccs => (0..several)
            .map(|_| if rng.bool() { pick(rng, &block) } else { rng.usize(block[0]..states) })
            .collect(),
        Class::Chain => [(state, 2), ((state + 1) % states, 2), (rng.usize(..states), 6)]
            .into_iter()
            .filter(|&(_, odds)| rng.u8(..odds) == 0)
            .map(|(to, _)| to)
            .collect(),
    };
    targets.into_iter().for_each(|to| model.add(state, letter, to, 0));
}

pub(super) fn of_class(
    rng: &mut Rng,
    class: Class,
    propositions: usize,
    max_states: usize,
) -> Model {
    let states = rng.usize(1..=max_states).max(rng.usize(1..=max_states));
    let mut model = Model::buchi(propositions, states);
    let blocks: Vec<usize> = (0..states)
        .scan(0, |block, _| Some(std::mem::replace(block, *block + usize::from(rng.u8(..5) < 2))))
        .collect();
    for state in 0..states {
        (0..model.letters())
            .for_each(|letter| add_edges(rng, &mut model, class, state, letter, &blocks));
    }
    let accepting: Vec<bool> = (0..states).map(|_| rng.u8(..5) < 2).collect();
    let on_states = rng.bool();
    for arc in &mut model.arcs {
        arc.marks = u8::from(match class {
            Class::Weak => accepting[blocks[arc.from]],
            Class::Unambiguous => arc.from == states - 1,
            Class::LimitDeterministic if arc.from < states / 2 => false,
            _ if on_states => accepting[arc.from],
            _ => rng.u8(..3) == 0,
        });
    }
    match class {
        Class::FinitelyAmbiguous => {
            model.initial = (0..states)
                .filter(|&state| state == 0 || blocks[state] != blocks[state - 1])
                .collect()
        }
        Class::Deterministic => {}
        _ => model.initial.extend((rng.u8(..4) == 0).then(|| rng.usize(..states))),
    }
    shuffled(rng, &model)
}

pub(super) fn buchi(rng: &mut Rng, propositions: usize, max_states: usize) -> Model {
    let class = pick(rng, &CLASSES);
    of_class(rng, class, propositions, max_states)
}

pub(super) fn shuffled(rng: &mut Rng, model: &Model) -> Model {
    let mut order: Vec<usize> = (0..model.states).collect();
    rng.shuffle(&mut order);
    let arcs = model
        .arcs
        .iter()
        .map(|arc| Arc { from: order[arc.from], to: order[arc.to], ..*arc })
        .collect();
    Model {
        arcs,
        initial: model.initial.iter().map(|&state| order[state]).collect(),
        ..model.clone()
    }
}

/// The same language with over a hundred states, so that a set of states takes several machine words. The
/// result is a cycle of copies of the model. Each step leads to the next copy, and runs start in some or all copies.
pub(super) fn inflated(rng: &mut Rng, model: &Model) -> Model {
    let copies = rng.usize(100..160).div_ceil(model.states);
    let in_copy = |state: usize, copy: usize| copy % copies * model.states + state;
    let arcs = (0..copies).flat_map(|copy| {
        model.arcs.iter().map(move |arc| Arc {
            from: in_copy(arc.from, copy),
            to: in_copy(arc.to, copy + 1),
            ..*arc
        })
    });
    let started = pick(rng, &[1, 2, copies]);
    let initial =
        (0..started).flat_map(|copy| model.initial.iter().map(move |&state| in_copy(state, copy)));
    shuffled(
        rng,
        &Model {
            states: copies * model.states,
            arcs: arcs.collect(),
            initial: initial.collect(),
            ..model.clone()
        },
    )
}

fn condition(rng: &mut Rng, sets: u8, depth: usize) -> ModelCondition {
    match rng.u8(..if depth == 0 { 12 } else { 40 }) {
        0 => ModelCondition::Constant(rng.bool()),
        1..12 => {
            ModelCondition::Term { fin: rng.bool(), absent: rng.u8(..4) == 0, set: rng.u8(..sets) }
        }
        12..26 => condition(rng, sets, depth - 1).and(condition(rng, sets, depth - 1)),
        _ => condition(rng, sets, depth - 1).or(condition(rng, sets, depth - 1)),
    }
}

const MANY_SETS: u8 = 8;

/// A Streett or Rabin condition of four to twelve pairs, which may share their sets.
fn many_pairs(rng: &mut Rng) -> ModelCondition {
    let is_streett = rng.bool();
    let pairs = (0..rng.u8(4..=12)).map(|_| {
        let fin = ModelCondition::fin(rng.u8(..MANY_SETS));
        let inf = ModelCondition::inf(rng.u8(..MANY_SETS));
        if is_streett { fin.or(inf) } else { fin.and(inf) }
    });
    pairs.reduce(if is_streett { ModelCondition::and } else { ModelCondition::or }).unwrap()
}

/// The same edges under some other acceptance condition.
pub(super) fn with_any_acceptance(rng: &mut Rng, mut model: Model) -> Model {
    let inf = ModelCondition::inf;
    let fin = ModelCondition::fin;
    (model.sets, model.condition) = match rng.u8(..11) {
        0 => (1, fin(0)),
        1 => (2, inf(0).and(inf(1))),
        2 => (3, inf(0).and(inf(1)).and(inf(2))),
        3 => (3, inf(0).or(fin(1).and(inf(2)))),
        4 => (3, fin(0).and(inf(1)).or(fin(1).and(inf(2)))),
        5 => (3, fin(0).or(inf(1)).and(fin(1).or(inf(2)))),
        6 | 7 => (MANY_SETS, many_pairs(rng)),
        _ => (3, condition(rng, 3, 3)),
    };
    let palette: Vec<u8> = (0..4).map(|_| rng.u8(..=u8::MAX >> (8 - model.sets))).collect();
    model.arcs.iter_mut().for_each(|arc| arc.marks = pick(rng, &palette));
    model
}

/// One edge or mark changed, added or removed.
pub(super) fn mutated(rng: &mut Rng, mut model: Model) -> Model {
    let at = rng.usize(..=model.arcs.len());
    let state = rng.usize(..model.states);
    match rng.u8(..4) {
        _ if at == model.arcs.len() => {
            model.add(state, rng.usize(..model.letters()), rng.usize(..model.states), 0)
        }
        0 => _ = model.arcs.remove(at),
        1 => model.arcs[at].to = state,
        2 => model.arcs.push(Arc { to: state, ..model.arcs[at] }),
        _ => model.arcs[at].marks ^= 1 << rng.u8(..model.sets),
    }
    model
}

/// The same language, but the choice between two edges of some state is made a step early. The
/// result no longer simulates the original.
fn with_early_choice(rng: &mut Rng, mut model: Model) -> Model {
    let state = rng.usize(..model.states);
    let copy = model.states;
    model
        .arcs
        .iter_mut()
        .filter(|arc| arc.from == state)
        .for_each(|arc| arc.from = pick(rng, &[state, copy]));
    let into: Vec<Arc> = model
        .arcs
        .iter()
        .filter(|arc| arc.to == state)
        .map(|arc| Arc { to: copy, ..*arc })
        .collect();
    model.arcs.extend(into);
    model.initial.extend(model.initial.contains(&state).then_some(copy));
    model.states += 1;
    model
}

/// The same edges, under a condition that is a little weaker or a little stronger.
pub(super) fn with_changed_condition(rng: &mut Rng, mut model: Model) -> Model {
    let join = pick(rng, &[ModelCondition::or, ModelCondition::or, ModelCondition::and]);
    let term = pick(rng, &[ModelCondition::inf, ModelCondition::fin])(rng.u8(..model.sets));
    model.condition = join(model.condition, term);
    model
}

/// The same language under another condition: a run may move to a second copy, where each set has the
/// number after its own, and accepts only there.
fn with_guessed_start(model: Model) -> Model {
    fn shifted(condition: &ModelCondition) -> ModelCondition {
        match condition {
            &ModelCondition::Term { fin, absent, set } => {
                ModelCondition::Term { fin, absent, set: set + 1 }
            }
            ModelCondition::And(a, b) => shifted(a).and(shifted(b)),
            ModelCondition::Or(a, b) => shifted(a).or(shifted(b)),
            constant => constant.clone(),
        }
    }
    let later = model.states;
    let arcs = model.arcs.iter().flat_map(|&arc| {
        let second = Arc { to: later + arc.to, marks: arc.marks << 1 | 1, ..arc };
        [Arc { marks: 0, ..arc }, second, Arc { from: later + arc.from, ..second }]
    });
    Model {
        states: 2 * later,
        arcs: arcs.collect(),
        sets: model.sets + 1,
        condition: ModelCondition::inf(0).and(shifted(&model.condition)),
        ..model
    }
}

/// Two automata over the same propositions, with about `max_states` states each.
pub(super) fn pair(rng: &mut Rng, max_states: usize, any_acceptance: bool) -> (Model, Model) {
    let propositions = pick(rng, &[0, 1, 1, 1, 1, 1, 1, 2, 2, 2]);
    let mut draw = |max_states| {
        let model = buchi(rng, propositions, max_states);
        if any_acceptance && rng.u8(..3) > 0 { with_any_acceptance(rng, model) } else { model }
    };
    let mut a = draw(max_states.div_ceil(2));
    let mut b = draw(max_states);
    match rng.u8(..if any_acceptance { 14 } else { 11 }) {
        0 | 1 => {}
        2 => {
            let only = rng.bool().then(|| rng.usize(..a.letters()));
            a = Model::buchi(propositions, 1);
            (0..a.letters())
                .filter(|&letter| only.is_none_or(|only| only == letter))
                .for_each(|letter| a.add(0, letter, 0, 1));
        }
        3 | 4 => a = mutated(rng, b.clone()),
        5 => a = std::mem::replace(&mut b, a.clone()),
        10 => a = b.clone(),
        11 | 12 => (a, b) = (b.clone(), with_changed_condition(rng, b)),
        13 if a.sets < MANY_SETS => b = with_guessed_start(a.clone()),
        _ => {
            a = b.clone();
            (0..rng.u8(1..4)).for_each(|_| b = with_early_choice(rng, b.clone()));
        }
    }
    if rng.u8(..4) == 0 {
        b = mutated(rng, b);
    }
    (shuffled(rng, &a), shuffled(rng, &b))
}
