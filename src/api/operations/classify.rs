//! Finds the classes that an automaton belongs to, such as weak or limit-deterministic.

use super::difference::automaton_of;
use crate::automaton::label::{Bdd, Diagram, Guards};
use crate::automaton::{Automaton, Edge, Nba, Word};
use crate::base::budget::{Meter, Metered};
use crate::base::error::Error;
use crate::base::graph::{Lasso, Marks};
use crate::base::store::Rows;
use crate::decide::options::{Engine, Options};
use crate::decide::prepare::{Classifier, missing_class};
use crate::format::condition_text;
use crate::language::Language;
use crate::transform::analysis::ambiguity::double_witness;
use crate::transform::analysis::kinds::{
    SccKind, closure, is_deterministic_on, is_safety, kinds, limit_part,
};
use crate::transform::{BuchiSets, guarded, merge_parallel};

/// How many accepting runs a word can have.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ambiguity {
    /// At most one.
    Unambiguous,
    /// Finitely many; this word has at least two.
    Finite(Word),
    /// This word has infinitely many.
    Infinite(Word),
}

/// The reachable SCCs, by kind.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct SccCounts {
    /// No cycle.
    pub transient: usize,
    /// Cycles, none of them accepting.
    pub rejecting: usize,
    /// Every cycle accepts.
    pub weak: usize,
    /// Both kinds of cycle, and no choice between edges that stay inside.
    pub deterministic: usize,
    /// Both kinds of cycle, and a choice.
    pub general: usize,
}

/// The result of [`classify`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Classification {
    /// The acceptance condition, as in HOA.
    pub acceptance: String,
    /// Whether the automaton is alternating or not Büchi. The SCCs and the classes that depend on
    /// acceptance are then those of the Büchi automaton that it is converted to.
    pub converted: bool,
    /// The reachable SCCs.
    pub sccs: SccCounts,
    /// At most one initial state, and at most one successor for a reachable state and a letter.
    pub deterministic: bool,
    /// At most one reachable predecessor for a state and a letter.
    pub reverse_deterministic: bool,
    /// Deterministic in and after the accepting SCCs.
    pub limit_deterministic: bool,
    /// In each SCC, all cycles accept or none does.
    pub weak: bool,
    /// Every infinite run accepts, once the states that accept no word are removed.
    pub safety: bool,
    /// How many accepting runs a word can have.
    pub ambiguity: Ambiguity,
    /// The engines that are exact when this automaton is the right side of a check.
    pub exact_engines: Vec<Engine>,
}

/// Finds the classes that `b` belongs to. A formula or a circuit is [translated](crate::translate) first.
pub fn classify<'a>(
    b: impl Into<Language<'a>>,
    options: &Options,
) -> Result<Classification, Error> {
    let options = &options.started();
    let b = &*automaton_of(b.into(), options)?;
    let meter = &mut options.meter();
    let mut guards = Guards::new(b.alphabet.kind);
    let nba = guarded(b, &b.alphabet.identity(), BuchiSets::One, &mut guards, meter)?;
    let _memory = meter.hold(b.bytes() + 3 * nba.bytes())?;
    let converted = b.is_alternating() || !b.acceptance.is_buchi();
    // Converting the acceptance condition can add choices, so determinism is judged before it.
    let (deterministic, reverse_deterministic) = if converted && !b.is_alternating() {
        determinism(&skeleton(b, &mut guards, meter)?, &mut guards.diagram, meter)?
    } else {
        determinism(&nba, &mut guards.diagram, meter)?
    };
    let deterministic = deterministic && !b.is_alternating();
    let diagram = &mut guards.diagram;
    let components = nba.components(meter)?.0;
    let all_kinds = kinds(&nba, &components, |all, meter| diagram.overlap(all, meter), meter)?;
    let part = limit_part(&nba, &components, &all_kinds);
    let limit_deterministic = is_deterministic_on(&nba, &part, diagram, meter)?;
    let count = |kind| all_kinds.iter().filter(|&&other| other == kind).count();
    let sccs = SccCounts {
        transient: count(SccKind::Transient),
        rejecting: count(SccKind::Rejecting),
        weak: count(SccKind::Weak),
        deterministic: count(SccKind::Deterministic),
        general: count(SccKind::General),
    };
    let trimmed = nba.trimmed(meter)?;
    let safety = is_safety(&kinds(&trimmed, &trimmed.components, |_, _| Ok(true), meter)?);

    let mut classifier = Classifier::new(trimmed, guards);
    let infinite = classifier.infinite_witness(meter)?;
    let double = if infinite.is_some() || deterministic {
        None
    } else {
        double_witness(&classifier.nba, &mut classifier.guards.diagram, meter)?
    };
    let mut exact_engines = Vec::new();
    for &engine in Engine::ALL {
        if missing_class(engine, |class| classifier.is_in(class, meter))?.is_none() {
            exact_engines.push(engine);
        }
    }
    let word = |guards: Lasso<Bdd>| Word {
        alphabet: b.alphabet.clone(),
        letters: guards.map(|&guard| classifier.guards.sample(guard)).normalised(),
    };
    let ambiguity = match (infinite.filter(|_| !deterministic), double) {
        (Some(witness), _) => Ambiguity::Infinite(word(witness)),
        (None, Some(witness)) => Ambiguity::Finite(word(witness)),
        (None, None) => Ambiguity::Unambiguous,
    };
    Ok(Classification {
        acceptance: condition_text(&b.acceptance),
        converted,
        sccs,
        deterministic,
        reverse_deterministic,
        limit_deterministic,
        weak: sccs.deterministic + sccs.general == 0,
        safety,
        ambiguity,
        exact_engines,
    })
}

/// The edges as they were read, without their marks.
fn skeleton(automaton: &Automaton, guards: &mut Guards, meter: &mut Meter) -> Metered<Nba<Bdd>> {
    let labels = guards.import(automaton.labelling(&automaton.alphabet.identity()), meter)?;
    let edges = automaton.edges.map(|edge| Edge {
        letter: labels[edge.label],
        target: edge.destination.single(),
        marks: Marks::NONE,
    });
    Ok(Nba { initial: automaton.start_states().collect(), edges })
}

/// Whether the reachable part is deterministic, and whether its reverse is.
fn determinism(nba: &Nba<Bdd>, diagram: &mut Diagram, meter: &mut Meter) -> Metered<(bool, bool)> {
    let merged = merge_parallel(nba, |guard| guard, diagram, meter)?;
    let has_one_start = merged.initial.len() <= 1;
    let is_reached = closure(&merged, |state| merged.initial.binary_search(&state).is_ok());
    drop(merged);
    let reachable = nba.edges.entries().filter(|&(source, _)| is_reached[source]);
    let turned = reachable.map(|(source, edge)| (edge.target, Edge { target: source, ..edge }));
    let reversed = Nba { initial: Vec::new(), edges: Rows::grouped(nba.len(), turned) };
    let reversed = merge_parallel(&reversed, |guard| guard, diagram, meter)?;

    let forward = has_one_start && is_deterministic_on(nba, &is_reached, diagram, meter)?;
    Ok((forward, is_deterministic_on(&reversed, &is_reached, diagram, meter)?))
}
