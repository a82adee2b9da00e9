//! Every exported name, with its signature and its traits.
#![expect(clippy::type_complexity, reason = "the signatures are spelt out on purpose")]

mod circuits;
mod ec54cd1;
mod formulas;
mod requirements;
mod systems;

use std::fmt::{Debug, Display};
use std::fs::File;
use std::hash::Hash;
use std::path::PathBuf;
use std::str::FromStr;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use inclusion::{
    Ambiguity, Automaton, Budget, Builder, Classification, Engine, Error, ErrorKind, Explanation,
    Format, MatchPropositions, Options, Outcome, Reader, Reason, Run, SccCounts, Side,
    Specification, Stats, Successors, System, SystemOutcome, Verdict, Warning, Word, WordLetter,
};

use crate::{ALWAYS, EVENTUALLY, NEVER, OFTEN};

type Fallible<T> = Result<T, Error>;

// These hold if they compile.
const _: () = {
    let _: [fn(&Automaton, &Automaton, &Options) -> Fallible<Outcome>; 2] =
        [inclusion::check, inclusion::equivalent];
    let _: [fn(&Automaton, &Options) -> Fallible<Outcome>; 2] =
        [inclusion::universal, inclusion::empty];
    let _: fn(&Automaton, &Word, &Options) -> Fallible<Outcome> = inclusion::accepts;
    let _: [fn(&Automaton, &Options) -> Fallible<Automaton>; 3] =
        [inclusion::complement, inclusion::raw_complement, inclusion::reduce];
    let _: fn(&Automaton, &Automaton, &Options) -> Fallible<Automaton> = inclusion::difference;
    let _: fn(&Automaton, &Options) -> Fallible<Classification> = inclusion::classify;
    let _: fn(&Automaton, Format, &Options) -> Fallible<String> = inclusion::convert;
    let _: fn(&Automaton, &Automaton, Format, &Options) -> Fallible<[String; 2]> =
        inclusion::convert_pair;
    let _: fn(&Automaton, &Automaton, &Word, &Options) -> Fallible<String> =
        inclusion::draw_counterexample;
    let _: fn(&Automaton, &Word, &Options) -> Fallible<String> = inclusion::draw_run_dag;
    let _: fn(&Automaton, &Word, &Options) -> Fallible<Explanation> = inclusion::explain;
    let _: fn(&Explanation) -> bool = Explanation::is_accepted;

    let _: fn(PathBuf) -> Fallible<Automaton> = Automaton::read;
    let _: fn(&str) -> Fallible<Automaton> = Automaton::from_str;
    let _: fn(&Automaton) -> Option<&str> = Automaton::name;
    let _: [fn(&Automaton) -> usize; 2] = [Automaton::state_count, Automaton::edge_count];
    let _: fn(&Automaton) -> &[String] = Automaton::alphabet;
    let _: fn(&Automaton) -> bool = Automaton::has_named_letters;
    let _: fn(&Automaton) -> &[Warning] = Automaton::warnings;

    let _: fn(Vec<String>) -> Builder = Builder::new;
    let _: fn([&'static str; 1]) -> Builder = Builder::new;
    let _: [fn(Builder, usize) -> Builder; 2] = [Builder::acceptance_sets, Builder::initial];
    let _: fn(Builder, usize, &[(&str, bool)], usize, &[usize]) -> Builder = Builder::edge;
    let _: fn(Builder) -> Fallible<Automaton> = Builder::build;

    let _: fn(&'static str) -> Fallible<Reader<File>> = Reader::open;
    let _: fn(std::io::StdinLock<'static>) -> Reader<std::io::StdinLock<'static>> = Reader::new;
    let _: fn(Reader<File>, &'static str) -> Reader<File> = Reader::name;
    let _: fn(Reader<File>, Budget) -> Reader<File> = Reader::budget;
    let _: fn(Reader<File>) -> Fallible<Automaton> = Reader::one;
    let _: fn(Reader<File>) -> Fallible<Vec<Automaton>> = Reader::all;

    let _: fn(&str, &Automaton) -> Fallible<Word> = Word::parse;
    let _: fn(&WordLetter<'static>, &str) -> bool = WordLetter::holds;

    let _: [fn() -> Budget; 2] = [Budget::new, Budget::default];
    let _: fn(Budget, Instant) -> Budget = Budget::deadline;
    let _: fn(Budget, Duration) -> Budget = Budget::timeout;
    let _: fn(Budget, usize) -> Budget = Budget::memory;
    let _: fn(Budget, Arc<AtomicBool>) -> Budget = Budget::cancel_on;
    let _: fn(Budget, Box<dyn Fn(&Stats) + Send + Sync>) -> Budget = Budget::on_progress;
    let _: fn(Stats) -> (Duration, u64, u64, usize) =
        |stats| (stats.elapsed, stats.product_states, stats.macrostates, stats.peak_memory);

    let _: [fn() -> Options; 2] = [Options::new, Options::default];
    let _: fn(Options, Engine) -> Options = Options::engine;
    let _: [fn(Options, bool) -> Options; 2] = [Options::subsumption, Options::cross_check];
    let _: fn(Options, usize) -> Options = Options::threads;
    let _: fn(Options, MatchPropositions) -> Options = Options::match_propositions;
    let _: fn(Options, Budget) -> Options = Options::budget;
    let _: &[Engine] = Engine::ALL;
    let _: fn(Engine) -> &'static str = Engine::name;
    let _: fn(&str) -> Fallible<Engine> = Engine::from_str;

    let _: fn(&Outcome) -> &Verdict = Outcome::verdict;
    let _: fn(&Outcome) -> bool = Outcome::is_included;
    let _: fn(&Outcome) -> Option<&Word> = Outcome::counterexample;
    let _: fn(&Outcome) -> Option<Side> = Outcome::accepted_by;
    let _: fn(&Outcome) -> &'static str = Outcome::engine;
    let _: fn(&Outcome) -> &Stats = Outcome::stats;
    let _: fn(&Outcome) -> &[Warning] = Outcome::warnings;
    // Programs match on these two without a wildcard.
    let _: fn(Verdict) -> Result<Option<Word>, Reason> = |verdict| match verdict {
        Verdict::Included => Ok(None),
        Verdict::NotIncluded(word) => Ok(Some(word)),
        Verdict::Unknown(reason) => Err(reason),
    };
    let _: fn(Side) -> char = |side| match side {
        Side::Left => 'A',
        Side::Right => 'B',
    };

    let _: fn(Automaton, &Options) -> Fallible<Specification> = Specification::new;
    let _: fn(&mut Specification, Budget) = Specification::set_budget;
    let _: fn(&mut Specification, &Automaton) -> Fallible<Outcome> = Specification::check;
    let _: fn(&Specification, &Toggle) -> Fallible<SystemOutcome<Local>> =
        Specification::check_system;
    let _: fn(&mut Successors<u8>, Vec<bool>, u8) = Successors::push;
    let _: fn(&SystemOutcome<u8>) -> &Outcome = SystemOutcome::outcome;
    let _: fn(&SystemOutcome<u8>) -> Option<&Run<u8>> = SystemOutcome::run;
    let _: [fn(&Run<u8>) -> &[u8]; 2] = [Run::prefix_states, Run::cycle_states];

    let _: fn(&Error) -> ErrorKind = Error::kind;
    let _: fn(&Error) -> Option<usize> = Error::line;
    let _ = [ErrorKind::Io, ErrorKind::Invalid, ErrorKind::Unsupported, ErrorKind::Limit];
    let _ = [ErrorKind::Inexact, ErrorKind::Stopped(Reason::Memory), ErrorKind::Internal];
    let _ = [Format::Hoa, Format::Ba, Format::Dot];
    let _ = [MatchPropositions::ByName, MatchPropositions::ByPosition];
    let _: [fn(Word) -> Ambiguity; 2] = [Ambiguity::Finite, Ambiguity::Infinite];

    const fn shared<T: Debug + Send + Sync + Unpin + 'static>() {}
    const fn value<T: Clone + Debug + Send + Sync + Unpin>() {}
    const fn comparable<T: Clone + Debug + Eq + Send + Sync>() {}
    const fn key<T: Copy + Debug + Eq + Hash + Send + Sync>() {}
    const fn printable<T: Display>() {}
    const fn copied<T: Copy>() {}
    const fn hashed<T: Hash>() {}
    const fn defaulted<T: Default>() {}
    const fn sendable<T: Debug + Send + 'static>() {}
    const fn standard_error<T: std::error::Error>() {}
    const fn unwind_safe<T: std::panic::UnwindSafe + std::panic::RefUnwindSafe>() {}
    shared::<(Builder, Reader<File>, Successors<u8>)>();
    value::<(Automaton, Budget, Options, Outcome, Stats, Classification, Explanation)>();
    value::<(Error, Warning, WordLetter, SystemOutcome<u8>)>();
    comparable::<(Word, Verdict, Ambiguity, SccCounts, ErrorKind, Run<u8>)>();
    key::<(Engine, Format, MatchPropositions, Reason, Side)>();
    copied::<(Stats, SccCounts, ErrorKind, WordLetter)>();
    hashed::<Word>();
    defaulted::<(Engine, MatchPropositions, SccCounts)>();
    sendable::<Specification>();
    standard_error::<Error>();
    unwind_safe::<(Automaton, Word, Outcome, Error, Builder, Classification, Explanation)>();
    printable::<Automaton>();
    printable::<Word>();
    printable::<WordLetter>();
    printable::<Engine>();
    printable::<Reason>();
    printable::<Warning>();
    printable::<Explanation>();
};

/// A state need not cross threads, nor print.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Local(std::rc::Rc<bool>);

/// Nor need a system be shared by threads, or say which states accept.
struct Toggle(std::cell::Cell<usize>);

impl System for Toggle {
    type State = Local;

    fn propositions(&self) -> Vec<String> {
        vec!["a".into()]
    }

    fn initial_states(&self) -> Vec<Local> {
        vec![Local(true.into())]
    }

    fn successors(&self, state: &Local, successors: &mut Successors<Local>) {
        self.0.set(self.0.get() + 1);
        successors.push([*state.0], Local((!*state.0).into()));
    }
}

fn parse(text: &str) -> Automaton {
    text.parse().unwrap()
}

#[test]
fn engines_and_reasons_keep_their_names() {
    let engines = [
        (Engine::Auto, "auto"),
        (Engine::Ncb, "ncb"),
        (Engine::Nsbc, "nsbc"),
        (Engine::Rank, "rank"),
        (Engine::TightRank, "tight-rank"),
        (Engine::Slice, "slice"),
        (Engine::Safra, "safra"),
    ];
    for (engine, name) in engines {
        assert!(Engine::ALL.contains(&engine));
        assert_eq!((engine.name(), name.parse::<Engine>().unwrap()), (name, engine));
        assert_eq!(engine.to_string(), name);
    }
    assert_eq!(Engine::default(), Engine::Auto);
    assert_eq!(MatchPropositions::default(), MatchPropositions::ByName);
    for (reason, start) in [
        (Reason::Timeout, "timeout"),
        (Reason::Memory, "memory"),
        (Reason::Cancelled, "cancelled"),
        (Reason::Inexact, "inexact"),
    ] {
        assert!(reason.to_string().starts_with(start));
    }
}

#[test]
fn a_counterexample_is_taken_apart() {
    let outcome = inclusion::equivalent(&parse(ALWAYS), &parse(OFTEN), &Options::new()).unwrap();
    assert_eq!(outcome.accepted_by(), Some(Side::Right));
    let word = outcome.counterexample().unwrap();
    assert!(word.prefix_letters().len() + word.cycle_letters().len() >= 2);
    assert!(word.cycle_letters().any(|letter: WordLetter| letter.holds("a")));
    assert_eq!(Word::parse(&word.to_string(), &parse(OFTEN)).unwrap(), *word);
}

#[test]
fn a_classification_keeps_its_fields() {
    let class = inclusion::classify(&parse(ALWAYS), &Options::new()).unwrap();
    let SccCounts { transient, rejecting, weak, deterministic, general, .. } = class.sccs;
    assert_eq!([transient, rejecting, weak, deterministic, general], [0usize, 0, 1, 0, 0]);
    assert_eq!((class.acceptance, class.converted), (String::from("Inf(0)"), false));
    assert!(class.deterministic && class.reverse_deterministic && class.limit_deterministic);
    assert!(class.weak && class.safety);
    assert_eq!(class.ambiguity, Ambiguity::Unambiguous);
    let exact: Vec<Engine> = class.exact_engines;
    assert_eq!(exact, Engine::ALL);
}

#[test]
fn failures_keep_their_kinds() {
    let error = "HOA: v1\nStates: x".parse::<Automaton>().unwrap_err();
    assert_eq!((error.kind(), error.line()), (ErrorKind::Invalid, Some(2)));
    assert!(!error.to_string().contains('\n') && format!("{error:#}").contains('^'));
    assert_eq!(Automaton::read("no/such/file").unwrap_err().kind(), ErrorKind::Io);
    let ncb = Options::new().engine(Engine::Ncb);
    assert_eq!(
        inclusion::complement(&parse(EVENTUALLY), &ncb).unwrap_err().kind(),
        ErrorKind::Inexact
    );
    let cancelled = Options::new().budget(Budget::new().cancel_on(Arc::new(true.into())));
    let outcome = inclusion::check(&parse(ALWAYS), &parse(OFTEN), &cancelled).unwrap();
    assert_eq!(*outcome.verdict(), Verdict::Unknown(Reason::Cancelled));
    let error = inclusion::reduce(&parse(OFTEN), &cancelled).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Stopped(Reason::Cancelled));
}

#[test]
fn a_specification_checks_automata_and_systems() {
    let mut often = Specification::new(parse(OFTEN), &Options::new()).unwrap();
    assert!(often.check(&parse(ALWAYS)).unwrap().is_included());
    assert!(!often.check(&parse(NEVER)).unwrap().is_included());
    let toggle = Toggle(0.into());
    assert!(toggle.is_accepting(&Local(false.into())));
    assert!(often.check_system(&toggle).unwrap().outcome().is_included());
    let always = Specification::new(parse(ALWAYS), &Options::new()).unwrap();
    let result = always.check_system(&toggle).unwrap();
    assert_eq!(result.run().unwrap().cycle_states().len(), 2);
}
