//! A complement exactly as the paper defines it.

use super::difference::inexact;
use crate::automaton::label::{Bdd, Guards};
use crate::automaton::{Automaton, Edge, Nba, StateId};
use crate::base::budget::{Halt, Meter, Metered};
use crate::base::error::{Error, ErrorKind};
use crate::base::graph::Marks;
use crate::base::store::{Interner, Rows};
use crate::complement::ncb::Ncb;
use crate::complement::nsbc::Nsbc;
use crate::complement::{AsDefined, Complement, Printable, Recipe, States};
use crate::decide::options::{Engine, Options};
use crate::decide::prepare::{Class, Classifier, Symbolic, missing_class, recipe_of};
use crate::language::AlignedAutomaton;
use crate::search::Splitting;
use crate::transform::kinds::{closure, is_deterministic_on};
use crate::transform::{BuchiSets, StateBased, export, guarded};

/// The reachable part of a complement as the paper defines it, with nothing dropped and each state
/// named by its macrostate. Marks on edges are first moved to states.
///
/// [`Engine::Auto`] takes the first exact one of `Ncb`, `Nsbc` and `Slice`.
pub fn raw_complement(b: &Automaton, options: &Options) -> Result<Automaton, Error> {
    let meter = &mut Meter::new(&options.budget);
    let mut guards = Guards::new(b.alphabet.kind);
    let nba = guarded(b, &b.alphabet.identity(), BuchiSets::One, &mut guards, meter)?;
    let based = StateBased::new(&nba, meter)?;
    let limit_part = closure(&based.nba, |state| based.accepting[state]);
    let mut classifier = Classifier::of(&AlignedAutomaton::alone(b), meter)?;
    let mut is_in = |class| match class {
        Class::FinitelyAmbiguous => classifier.is_in(class, meter),
        // Nothing is trimmed here, so even the states that accept no word must have no choice.
        Class::LimitDeterministic => is_deterministic_on(
            &based.nba,
            &limit_part,
            |all, meter| guards.diagram.overlap(all, meter),
            meter,
        ),
    };
    let engine = choose(options.engine, b, &mut is_in)?;
    let is_finitely_ambiguous = engine == Engine::Rank && is_in(Class::FinitelyAmbiguous)?;

    let symbolic = Symbolic::untrimmed(&based.nba, guards, meter)?;
    let subsets = symbolic.subsets(&options.tuning);
    let those =
        |flags: &[bool]| -> States { based.nba.states().filter(|&state| flags[state]).collect() };
    let printer = Printer { b, symbolic: &symbolic, names: based.names(b) };
    let f = those(&based.accepting);
    Ok(match recipe_of(engine, &symbolic.analysed, |_| Ok(is_finitely_ambiguous))? {
        Recipe::Ncb => printer.unfold(AsDefined { definition: Ncb { f }, subsets }, meter),
        Recipe::Nsbc => printer
            .unfold(AsDefined { definition: Nsbc { f, q_d: those(&limit_part) }, subsets }, meter),
        Recipe::Rank(ranks) => {
            let recipe = Recipe::EveryRanking(ranks, based.accepting.clone());
            printer.unfold(Complement::new(subsets, recipe)?.literal(), meter)
        }
        recipe => printer.unfold(Complement::new(subsets, recipe)?.literal(), meter),
    }?)
}

/// The engine to print, which is exact for `b`.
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
    } else if wanted == Engine::Safra {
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

struct Printer<'a> {
    b: &'a Automaton,
    symbolic: &'a Symbolic,
    names: Vec<String>,
}

impl Printer<'_> {
    fn every_letter(&self, guards: &mut Guards, meter: &mut Meter) -> Metered<Bdd> {
        let (all_words, atoms) =
            (Automaton::everything(&self.b.alphabet), self.b.alphabet.identity());
        let labels = guards.import(all_words.labelling(&atoms), meter)?;
        labels.into_iter().try_fold(Bdd::FALSE, |any, label| guards.diagram.or(any, label, meter))
    }

    /// The macrostates that can be reached, as the states of an automaton.
    fn unfold<P: Printable>(&self, mut construction: P, meter: &mut Meter) -> Metered<Automaton> {
        let mut splitter = self.symbolic.splitter(Splitting::Complete);
        let everything = self.every_letter(&mut splitter.guards, meter)?;
        let mut macrostates = Interner::<StateId, P::Macrostate>::default();
        let mut nba = Nba {
            initial: vec![macrostates.intern(construction.initial())],
            edges: Rows::default(),
        };
        let (mut texts, mut behind, mut memory) = (Rows::default(), 0, meter.lease());
        while let Some(from) = macrostates.keys().get(nba.len()).cloned() {
            let (text, accepting) = construction.describe(&from, &self.names);
            texts.push_row(text.bytes());
            meter.tick(64 + 8 * text.len())?;
            let set = construction.set(&from);
            let letters =
                splitter.split(everything, set, construction.subsets(), u64::MAX, meter)?;
            for letter in letters.ok_or(Halt::Fault("a split paused unasked"))?.to_vec() {
                for next in construction.successors(&from, letter, meter)? {
                    let (known, bytes) = (macrostates.len(), P::bytes_behind(&next));
                    let target = macrostates.intern(next);
                    behind += (macrostates.len() - known) * bytes;
                    let marks = Marks::ACCEPTING.when(accepting);
                    nba.edges.push(Edge { letter: splitter.region(letter), target, marks });
                }
                let tables = macrostates.bytes() + behind + construction.bytes() + splitter.bytes();
                memory.resize(nba.bytes() + texts.bytes() + tables)?;
            }
            nba.edges.end_row();
        }
        let mut result = export(&nba, self.b.alphabet.clone(), &mut splitter.guards, meter)?;
        result.state_names.texts = texts;
        Ok(result)
    }
}
