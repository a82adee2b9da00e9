//! What the release ec54cd1 added to the library.

use std::borrow::Cow;
use std::fmt::{Debug, Display};
use std::fs::File;
use std::hash::Hash;
use std::iter::FusedIterator;
use std::path::PathBuf;
use std::str::FromStr;

use inclusion::ltl::{self, Language};
use inclusion::{
    AcceptanceSet, Automaton, Builder, Certificate, Claim, Completion, Condition, ConditionShape,
    EdgeRef, Error, ErrorKind, Explanation, Fairness, Format, Label, LabelShape, Ltl, Options,
    Outcome, Reader, Reason, Rejection, Run, Side, Specification, Stream, Successors, System,
    SystemOutcome, Target, Trace, TraceStep, Validity, Warning, Word, WordLength, WordText,
};

use super::{Fallible, parse};
use crate::{ALWAYS, EVENTUALLY, NEVER, OFTEN};

type Any = Language<'static>;

// These hold if they compile.
const _: () = {
    let _: [fn(Any, Any, &Options) -> Fallible<Outcome>; 2] = [ltl::check, ltl::equivalent];
    let _: fn(&'static Automaton, &'static Ltl, &Options) -> Fallible<Outcome> = ltl::check;
    let _: [fn(Any, &Options) -> Fallible<Outcome>; 2] = [ltl::universal, ltl::empty];
    let _: fn(Any, &Word, &Options) -> Fallible<Outcome> = ltl::accepts;
    let _: fn(&Ltl, &Options) -> Fallible<Automaton> = ltl::translate;
    let _: fn(Any, &Options) -> Fallible<Automaton> = ltl::complement;
    let _: fn(Any, Any, &Options) -> Fallible<Automaton> = ltl::difference;
    let _: fn(&str, Any) -> Fallible<Word> = ltl::parse_word;
    let _: fn(Any, &Word, &Options) -> Fallible<Explanation> = ltl::explain;
    let _: fn(Any, Any, &Word, &Options) -> Fallible<String> = ltl::draw_counterexample;
    let _: fn(&'static Automaton) -> Any = Language::Automaton;
    let _: fn(&'static Ltl) -> Any = Language::Formula;

    let _: fn(PathBuf) -> Fallible<Ltl> = Ltl::read;
    let _: fn(&str) -> Fallible<Ltl> = Ltl::from_str;
    let _: fn(&Ltl) -> &[String] = Ltl::propositions;
    let _: fn(&Ltl) -> Ltl = Ltl::negation;
    let _: fn(Ltl, &Options) -> Fallible<Specification> = Specification::from_ltl;
    let _: fn(&mut Specification, Any) -> Fallible<Outcome> = Specification::check_language;

    let _: fn(Claim, &Options) -> Fallible<Outcome> = inclusion::certify;
    let _: fn(Claim, &Certificate, &Options) -> Fallible<Validity> = inclusion::verify;
    let _: fn(PathBuf) -> Fallible<Certificate> = Certificate::read;
    let _: fn(&str) -> Fallible<Certificate> = Certificate::from_str;
    let _: fn(&Certificate) -> &'static str = Certificate::claim;
    let _: fn(&Outcome) -> Option<&Certificate> = Outcome::certificate;
    let _: fn(&Outcome) -> Option<&str> = Outcome::violated_conjunct;
    let _: fn(&Outcome) -> bool = Outcome::is_shortest;
    let _: fn(Options, WordLength) -> Options = Options::word_length;
    let _ = [WordLength::AsFound, WordLength::Short, WordLength::Shortest];

    let _: fn(Reader<File>) -> Fallible<Ltl> = Reader::ltl;
    let _: fn(Reader<File>) -> Fallible<Certificate> = Reader::certificate;
    let _: fn(Reader<File>) -> Fallible<WordText> = Reader::word;
    let _: fn(Reader<File>) -> Stream<File> = Reader::stream;
    let _: fn(&mut Stream<File>) -> bool = Stream::has_more;
    let _: fn(&Stream<File>) -> usize = Stream::aborted;

    let _: fn(String) -> WordText = WordText::new;
    let _: fn(&WordText, Any, &Options) -> Fallible<Completion> = WordText::complete;
    let _: fn(&Completion) -> &Word = Completion::word;
    let _: fn(&Completion) -> bool = Completion::was_open;
    let _: fn(Vec<String>, &[&[&str]], &[&[&str]]) -> Fallible<Word> = Word::over_propositions;
    let _: fn(&[&str], &[&str]) -> Fallible<Word> = Word::over_letters;
    let _: fn(&Word) -> &[String] = Word::alphabet;
    let _: fn(&Word) -> bool = Word::has_named_letters;

    let _: fn(Any, Any, &Word, &Options) -> Fallible<Trace> = inclusion::trace;
    let _: fn(Any, &Word, &Options) -> Fallible<Trace> = inclusion::trace_alone;
    let _: fn(&Trace) -> usize = Trace::cycle_start;
    let _: fn(&Trace) -> Option<Side> = Trace::accepted_by;
    let _: fn(&Trace) -> Option<&Rejection> = Trace::rejection;
    let _: fn(&Trace) -> String = Trace::draw;
    let _: fn(&TraceStep<'static>) -> Option<&'static str> = TraceStep::state;
    let _: fn(&Explanation) -> Option<&Run<String>> = Explanation::run;
    let _: fn(&Explanation) -> Option<&Rejection> = Explanation::rejection;
    let _: fn(&Explanation) -> bool = Explanation::is_converted;
    let _: fn(&Rejection) -> Option<usize> = Rejection::position;

    let _: fn(Vec<String>) -> Builder = Builder::over_letters;
    let _: fn(Builder, String) -> Builder = Builder::name;
    let _: fn(Builder, usize, &str) -> Builder = Builder::acceptance;
    let _: fn(Builder, &[usize]) -> Builder = Builder::initial_all;
    let _: fn(Builder, usize, String) -> Builder = Builder::state_name;
    let _: [fn(Builder, usize, &str, Target, &[usize]) -> Builder; 2] =
        [Builder::labelled_edge, Builder::letter_edge];
    let _: fn(&Automaton) -> bool = Automaton::is_alternating;
    let _: fn(&Automaton, usize) -> Option<Cow<'_, str>> = Automaton::state_name;
    let _: fn(&Automaton) -> Condition<'_> = Automaton::acceptance;
    let _: fn(&Automaton, Format) -> Vec<Warning> = Automaton::warnings_for;
    let _: fn(&Target) -> Option<usize> = Target::state;
    let _: fn(&Target) -> &[usize] = Target::states;

    let _: fn(&Error) -> Option<(&str, &str)> = Error::excerpt;
    let _: fn(&Error) -> Option<&str> = Error::help;
    let _: fn(&Warning) -> Option<(&str, &str)> = Warning::excerpt;
    let _: fn(&Warning) -> Option<&str> = Warning::help;
    let _: fn(&Warning) -> Option<usize> = Warning::line;

    let _: [fn(&mut Successors<u8>, usize); 2] = [Successors::mark, Successors::stutter_letter];
    let _: fn(&mut Successors<u8>, usize, u8) = Successors::push_letter;
    let _: fn(&mut Successors<u8>, [bool; 2]) = Successors::stutter;
    let _: fn(&mut Successors<u8>, std::io::Error) = Successors::fail;
    let _: fn(&SystemOutcome<u8>) -> usize = SystemOutcome::deadlock_count;
    let _: fn(&SystemOutcome<u8>) -> Option<&u8> = SystemOutcome::deadlock;
    let _ = [Fairness::Weak, Fairness::Strong, Fairness::Unconditional];

    const fn is_data<T: Clone + Debug + Send + Sync>() {}
    const fn is_view<T: Copy + Debug + Send + Sync>() {}
    const fn is_key<T: Clone + Debug + Eq + Hash>() {}
    const fn prints<T: Display>() {}
    const fn streams<T: FusedIterator<Item = Fallible<Automaton>> + Debug + Send>() {}
    let _ = [is_data::<Ltl>, is_data::<Certificate>, is_data::<Trace>, is_data::<Rejection>];
    let _ = [is_data::<Completion>, is_data::<WordText>, is_data::<Validity>];
    let _ = [is_data::<Specification>, is_data::<LabelShape>, is_data::<ConditionShape>];
    let _ = [is_view::<Any>, is_view::<Claim>, is_view::<TraceStep>, is_view::<EdgeRef>];
    let _ = [is_view::<Label>, is_view::<Condition>, is_view::<Fairness>, is_view::<WordLength>];
    let _ = [is_key::<Target>, is_key::<AcceptanceSet>, is_key::<Fairness>, is_key::<WordLength>];
    let _ = [prints::<Ltl>, prints::<Certificate>, prints::<Trace>, prints::<Rejection>];
    let _ = [prints::<Label>, prints::<Condition>, prints::<AcceptanceSet>];
    streams::<Stream<File>>();
};

fn formula(text: &str) -> Ltl {
    text.parse().unwrap()
}

#[test]
fn a_formula_stands_on_either_side() {
    let (options, often) = (Options::new(), formula("true & G F a"));
    let outcome = ltl::check(&parse(NEVER), &often, &options).unwrap();
    assert_eq!(outcome.counterexample().unwrap().to_string(), "cycle{!a}");
    assert_eq!((outcome.violated_conjunct(), outcome.is_shortest()), (Some("G F a"), true));
    assert!(ltl::equivalent(&often, &parse(OFTEN), &options).unwrap().is_included());
    let outcome = ltl::equivalent(&formula("G a"), &often, &options).unwrap();
    assert_eq!(outcome.accepted_by(), Some(Side::Right));
    assert_eq!(often.negation().to_string(), "!(true & G F a)");
    assert_eq!(WordLength::default(), WordLength::Short);
    let completion = WordText::new("cycle{1}").complete(&formula("G a"), &options).unwrap();
    assert_eq!((completion.word().to_string(), completion.was_open()), ("cycle{a}".into(), true));
}

#[test]
fn each_claim_is_certified_under_its_name() {
    let ([always, often, never], options) = ([ALWAYS, OFTEN, NEVER].map(parse), Options::new());
    let nothing = inclusion::difference(&always, &often, &options).unwrap();
    let everything = inclusion::complement(&nothing, &options).unwrap();
    let claims = [
        (Claim::Included(&always, &often), "included"),
        (Claim::Equivalent(&often, &often), "equivalent"),
        (Claim::Universal(&everything), "universal"),
        (Claim::Empty(&nothing), "empty"),
    ];
    for (claim, name) in claims {
        let text = inclusion::certify(claim, &options).unwrap().certificate().unwrap().to_string();
        let certificate: Certificate = text.parse().unwrap();
        assert_eq!(certificate.claim(), name);
        let is_valid = |claim| match inclusion::verify(claim, &certificate, &options).unwrap() {
            Validity::Valid => true,
            Validity::Invalid(reason) => reason.is_empty(),
        };
        assert!(is_valid(claim) && !is_valid(Claim::Included(&never, &often)));
    }
    assert!(Reason::Uncertified.to_string().starts_with("uncertified:"));
}

#[test]
fn a_rejection_keeps_its_fields() {
    let (word, options) = (Word::over_propositions(["a"], &[], &[&[]]).unwrap(), Options::new());
    let rejection = |language: Language| {
        ltl::explain(language, &word, &options).unwrap().rejection().cloned().unwrap()
    };
    let Rejection::RunsDie { position: 0, states, readable, least_change, .. } =
        rejection((&parse(ALWAYS)).into())
    else {
        panic!("a run lives");
    };
    assert_eq!([states, readable], [["0"], ["a"]]);
    assert_eq!(least_change, [("a".to_owned(), true)]);
    let Rejection::NeverAccepts {
        states,
        condition,
        missed,
        seen_for_ever,
        is_of_every_run: true,
        ..
    } = rejection((&parse(OFTEN)).into())
    else {
        panic!("the run dies");
    };
    assert_eq!((states, condition), (vec!["0".to_owned()], "Inf(0)".to_owned()));
    let set = AcceptanceSet { number: 0, is_complemented: false };
    assert_eq!((missed, seen_for_ever), (vec![set], vec![]));
    let Rejection::FormulaFails { conjunct, part, .. } = rejection((&formula("G F a")).into())
    else {
        panic!("a formula has runs");
    };
    assert_eq!((conjunct, part), ("G F a".to_owned(), Some(("F a".to_owned(), 0))));
    let no_start = Builder::new(["a"]).edge(0, &[], 0, &[0]).build().unwrap();
    assert_eq!(rejection((&no_start).into()), Rejection::NoInitialState);

    let trace = inclusion::trace(&parse(NEVER), &parse(OFTEN), &word, &options).unwrap();
    let step = trace.steps().next().unwrap();
    assert_eq!((trace.steps().len(), step.letter().names().len(), step.state()), (1, 0, Some("0")));
    assert_eq!(Vec::from_iter(step.surviving_states().unwrap()), ["0"]);
}

#[test]
fn an_automaton_is_read_back() {
    let automaton = parse(EVENTUALLY);
    assert_eq!(Vec::from_iter(automaton.initial_states()), [Target::from(0)]);
    assert_eq!((automaton.edges().count(), automaton.edges_from(0).len()), (3, 2));
    let edge = automaton.edges_from(1).next().unwrap();
    assert_eq!((edge.source(), edge.target()), (1, Target::from_iter([1])));
    assert_eq!(Vec::from_iter(edge.marks()), [0]);
    assert!(edge.label().admits(|name| name == "a"));
    // A match without a wildcard must keep compiling.
    let operands = match edge.label().shape() {
        LabelShape::Proposition(name, value) => usize::from((name, value) != ("a", true)),
        LabelShape::Constant(_) | LabelShape::Letter(_) => 1,
        LabelShape::And(parts) | LabelShape::Or(parts) => parts.len(),
    };
    let sets = match automaton.acceptance().shape() {
        ConditionShape::Inf(set) => set.number + 1,
        ConditionShape::Constant(_) | ConditionShape::Fin(_) => 0,
        ConditionShape::And(parts) | ConditionShape::Or(parts) => parts.len(),
    };
    assert_eq!((operands, sets, automaton.acceptance().set_count()), (0, 1, 1));
}

/// May idle in state 0 unless that is unfair, and then stops in state 1.
struct Worker {
    fairness: Vec<Fairness>,
    fails: bool,
}

impl System for Worker {
    type State = u8;

    fn propositions(&self) -> Vec<String> {
        vec!["done".into()]
    }

    fn initial_states(&self) -> Vec<u8> {
        vec![0]
    }

    fn successors(&self, &state: &u8, successors: &mut Successors<u8>) {
        if self.fails {
            successors.fail("broken");
        } else if state == 0 {
            successors.push([false], 0);
            successors.push([false], 1);
            (0..self.fairness.len()).for_each(|set| successors.mark(set));
        }
        successors.stutter([true]);
    }

    fn has_named_letters(&self) -> bool {
        false
    }

    fn fairness(&self) -> Vec<Fairness> {
        self.fairness.clone()
    }

    fn heap_size(&self, _: &u8) -> usize {
        0
    }
}

#[test]
fn a_system_is_fair_stutters_and_fails() {
    let specification = Specification::from_ltl(formula("F G done"), &Options::new()).unwrap();
    let check = |fairness, fails| specification.check_system(&Worker { fairness, fails });
    assert_eq!(check(vec![], false).unwrap().run().unwrap().cycle_states(), [0]);
    let fair = check(vec![Fairness::Weak], false).unwrap();
    assert!(fair.outcome().is_included());
    assert_eq!((fair.deadlock_count(), fair.deadlock()), (1, Some(&1)));
    assert_eq!(check(vec![], true).unwrap_err().kind(), ErrorKind::System);
}
