//! A complement exactly as the paper defines it.

use std::sync::Arc;

use super::difference::{inexact, require_exact};
use crate::analysis::kinds::{closure, is_deterministic_on};
use crate::automaton::{Automaton, Edge, Nba, StateId};
use crate::budget::{Meter, Metered};
use crate::check::engines::{Traits, construction};
use crate::complement::{Complement, MacroId, Occasion, Subject, Subsets};
use crate::error::{Error, ErrorKind};
use crate::graph::Marks;
use crate::label::{Bdd, Guards};
use crate::options::{Engine, Options};
use crate::prepare::Placed;
use crate::search::{Splitter, Splitting};
use crate::store::{Interner, Rows};
use crate::transform::{BuchiSets, StateBased, export, guarded, number_guards};

/// The reachable part of a complement as the paper defines it, with nothing dropped and each state
/// named by its macrostate. Marks on edges are first moved to states.
///
/// [`Engine::Auto`] takes the first exact one of `Ncb`, `Nsbc` and `Slice`.
pub fn raw_complement(b: &Automaton, options: &Options) -> Result<Automaton, Error> {
    let meter = &mut Meter::new(&options.budget);
    let mut guards = Guards::new(b.alphabet.kind);
    let nba = guarded(b, &b.alphabet.identity(), BuchiSets::One, &mut guards, meter)?;
    let based = StateBased::new(&nba, meter)?;
    let mut traits = Traits::of(&Placed::alone(b), meter)?;
    let limit_part = closure(&based.nba, |state| based.accepting[state]);
    let is_limit_deterministic = is_deterministic_on(
        &based.nba,
        &limit_part,
        |all, meter| guards.diagram.overlap(all, meter),
        meter,
    )?;
    let engine = match options.engine {
        Engine::Auto if traits.is_finitely_ambiguous(meter)? => Engine::Ncb,
        Engine::Auto if is_limit_deterministic => Engine::Nsbc,
        Engine::Auto => Engine::Slice,
        Engine::Nsbc if !is_limit_deterministic => {
            return Err(inexact(
                Engine::Nsbc,
                b,
                "limit-deterministic from its accepting states on",
            ));
        }
        Engine::Safra => {
            return Err(Error::new(
                ErrorKind::Unsupported,
                "the engine `safra` is not in the paper and has no raw form",
            ));
        }
        named => named,
    };
    let is_finitely_ambiguous = require_exact(engine, b, &mut traits, meter)?;

    let mut table = Interner::default();
    let numbered = number_guards(&based.nba, &mut table, meter)?;
    let components = numbered.components(meter)?.0;
    let subject = Arc::new(Subject::over_guards(
        numbered,
        components,
        table.keys(),
        &mut guards.diagram,
        meter,
    )?);
    let construction =
        construction(engine, &subject, is_finitely_ambiguous, Some(based.accepting.clone()));
    let mut complement =
        Complement::new(Subsets::new(subject, options.tuning.set_padding), construction).literal();
    let everything = guards.everything(b.alphabet.len(), meter)?;
    let mut splitter = Splitter::new(guards, table.keys().to_vec(), Splitting::Complete);
    let (mut reachable, macrostates) = explore(&mut complement, &mut splitter, everything, meter)?;

    let names = based.names(b);
    let (mut texts, mut memory) = (Rows::default(), meter.lease());
    for (state, &macrostate) in reachable.states().zip(macrostates.keys()) {
        let (set, detail) = complement.parts(macrostate);
        let members = complement.subsets.sets.members(set);
        let member_names: Vec<String> =
            members.iter().map(|&member| names[member].clone()).collect();
        let (text, accepting) = complement.construction().describe(&member_names, &members, detail);
        reachable
            .edges
            .row_mut(state)
            .iter_mut()
            .for_each(|edge| edge.marks = Marks::ACCEPTING.when(accepting));
        texts.push_row(text.bytes());
        meter.tick(64 + 8 * text.len())?;
        memory.resize(texts.bytes() + reachable.bytes())?;
    }
    let mut result = export(&reachable, b.alphabet.clone(), &mut splitter.guards, meter)?;
    result.state_names.texts = texts;
    Ok(result)
}

fn explore(
    complement: &mut Complement,
    splitter: &mut Splitter,
    everything: Bdd,
    meter: &mut Meter,
) -> Metered<(Nba<Bdd>, Interner<StateId, MacroId>)> {
    let mut macrostates = Interner::default();
    let mut nba =
        Nba { initial: vec![macrostates.intern(complement.initial())], edges: Rows::default() };
    let mut memory = meter.lease();
    while let Some(&macrostate) = macrostates.keys().get(nba.len()) {
        for letter in splitter
            .split(everything, complement.set(macrostate), &mut complement.subsets, meter)?
            .to_vec()
        {
            for &(next, _) in
                complement.successors(macrostate, letter, Occasion::Accepting, meter)?
            {
                nba.edges.push(Edge {
                    letter: splitter.region(letter),
                    target: macrostates.intern(next),
                    marks: Marks::NONE,
                });
            }
        }
        nba.edges.end_row();
        memory.resize(nba.bytes() + macrostates.bytes() + complement.bytes() + splitter.bytes())?;
    }
    Ok((nba, macrostates))
}
