//! Builds a complement exactly as the paper defines it, without any optimisation.

use super::difference::{automaton_of, inexact};
use crate::automaton::label::{Alphabet, Guards};
use crate::automaton::{Automaton, Edge, Nba, StateId};
use crate::base::budget::{Halt, Meter, Metered};
use crate::base::error::{Error, ErrorKind};
use crate::base::graph::{Marks, Recurrence};
use crate::base::store::{Interner, Rows};
use crate::complement::ncb::Ncb;
use crate::complement::nsbc::Nsbc;
use crate::complement::{Complement, LazyComplement, MacroId, Recipe, States};
use crate::decide::options::{Engine, Options};
use crate::decide::prepare::{Class, Classifier, Symbolic, missing_class, recipe_of};
use crate::language::{AlignedAutomaton, Language};
use crate::search::Splitting;
use crate::transform::analysis::kinds::{closure, is_deterministic_on};
use crate::transform::{BuchiSets, StateBased, export, guarded};

/// The reachable part of a complement as the paper defines it, with nothing dropped and each state
/// named by its macrostate. Marks on edges are first moved to states.
///
/// [`Engine::Auto`] takes the first of `Ncb`, `Nsbc` and `Slice` that is exact for `b`.
pub fn raw_complement<'a>(
    b: impl Into<Language<'a>>,
    options: &Options,
) -> Result<Automaton, Error> {
    let options = &options.started();
    let b = &*automaton_of(b.into(), options)?;
    let meter = &mut options.meter();
    let mut guards = Guards::new(b.alphabet.kind);
    let nba = guarded(b, &b.alphabet.identity(), BuchiSets::One, &mut guards, meter)?;
    let state_based = StateBased::new(&nba, meter)?;
    let limit_part = closure(&state_based.nba, |state| state_based.accepting[state]);
    let mut classifier = Classifier::of(&AlignedAutomaton::alone(b), meter)?;
    let mut is_in = |class| match class {
        Class::FinitelyAmbiguous => classifier.is_in(class, meter),
        // Nothing is trimmed here, so even the states that accept no word must have no choice.
        Class::LimitDeterministic => {
            is_deterministic_on(&state_based.nba, &limit_part, &mut guards.diagram, meter)
        }
    };
    let engine = choose(options.engine, b, &mut is_in)?;
    let is_finitely_ambiguous = engine == Engine::Rank && is_in(Class::FinitelyAmbiguous)?;

    let symbolic = Symbolic::untrimmed(&state_based.nba, guards, meter)?;

    let flagged = |flags: &[bool]| -> States {
        state_based.nba.states().filter(|&state| flags[state]).collect()
    };

    let f = flagged(&state_based.accepting);
    let recipe = match recipe_of(engine, &symbolic.analysed, |_| Ok(is_finitely_ambiguous))? {
        Recipe::Ncb => Recipe::DefinedNcb(Ncb { f }),
        Recipe::Nsbc => Recipe::DefinedNsbc(Nsbc { f, q_d: flagged(&limit_part) }),
        Recipe::Rank(ranks) => Recipe::EveryRanking(ranks, state_based.accepting.clone()),
        recipe => recipe,
    };
    Ok(unfold(&symbolic, recipe, &state_based.names(b), &b.alphabet, meter)?)
}

/// Resolves `Auto` to an engine, or checks that the `wanted` engine is exact for `b`.
fn choose(
    wanted: Engine,
    b: &Automaton,
    mut is_in: impl FnMut(Class) -> Metered<bool>,
) -> Result<Engine, Error> {
    if wanted == Engine::Auto {
        for engine in [Engine::Ncb, Engine::Nsbc] {
            if missing_class(engine, &mut is_in)?.is_none() {
                return Ok(engine);
            }
        }
        return Ok(Engine::Slice);
    }
    if wanted == Engine::Safra {
        let message = "the engine `safra` is not in the paper and has no raw form";
        return Err(Error::new(ErrorKind::Unsupported, message));
    }
    match missing_class(wanted, is_in)? {
        None => Ok(wanted),
        Some(Class::LimitDeterministic) => {
            Err(inexact(wanted, b, "limit-deterministic from its accepting states on"))
        }
        Some(class) => Err(inexact(wanted, b, class.name())),
    }
}

/// Builds the automaton whose states are the reachable macrostates. `names` has the name of each
/// state of `symbolic`.
fn unfold(
    symbolic: &Symbolic,
    recipe: Recipe,
    names: &[String],
    alphabet: &Alphabet,
    meter: &mut Meter,
) -> Metered<Automaton> {
    let mut complement = Complement::new(symbolic.subsets(meter), recipe)?.literal();
    let mut splitter = symbolic.splitter(Splitting::Complete);
    let all_words = Automaton::everything(alphabet);
    let mut labels = splitter.guards.import(all_words.labelling(&alphabet.identity()), meter)?;
    let every_letter = splitter.guards.diagram.any(&mut labels, meter)?;
    let mut macrostates = Interner::<StateId, MacroId>::default();
    let initial = vec![macrostates.intern(complement.initial())];
    let mut nba = Nba { initial, edges: Rows::default() };
    let mut texts = Rows::default();
    let mut memory = meter.lease();
    while let Some(&from) = macrostates.keys().get(nba.len()) {
        let (set, annotation) = complement.parts(from);
        let members = complement.subsets.sets.members(set);
        let members = Vec::from_iter(members.iter().map(|&member| names[member].clone()));
        let (text, accepting) = complement.construction().describe(&members, annotation);
        texts.push_row(text.bytes());
        meter.tick(64 + 8 * text.len())?;
        let marks = Marks::ACCEPTING.when(accepting);
        let letters =
            splitter.split(every_letter, set, &mut complement.subsets, u64::MAX, meter)?;
        for letter in letters.ok_or(Halt::Fault("a split without a work limit paused"))?.to_vec() {
            for &(next, _) in complement.successors(from, letter, Recurrence::Accepting, meter)? {
                let target = macrostates.intern(next);
                nba.edges.push(Edge { letter: splitter.region(letter), target, marks });
            }
            let tables = macrostates.bytes() + complement.bytes() + splitter.bytes();
            memory.resize(nba.bytes() + texts.bytes() + tables)?;
        }
        nba.edges.end_row();
    }
    let mut result = export(&nba, alphabet.clone(), &mut splitter.guards, meter)?;
    result.state_names.texts = texts;
    Ok(result)
}
