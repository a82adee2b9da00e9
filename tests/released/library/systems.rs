//! What came with bad prefixes, and with lists and traces for systems.

use std::collections::HashSet;
use std::ops::ControlFlow;

use inclusion::ltl::Language;
use inclusion::{
    BadPrefix, Error, Ltl, Options, Requirements, Specification, Successors, System, SystemOutcome,
    Trace, empty_system, trace_bad_prefix, trace_run,
};

struct Toggle;

impl System for Toggle {
    type State = bool;

    fn propositions(&self) -> Vec<String> {
        vec!["a".into()]
    }

    fn initial_states(&self) -> Vec<bool> {
        vec![true]
    }

    fn successors(&self, &state: &bool, successors: &mut Successors<bool>) {
        successors.push([state], !state);
    }

    fn never_ends(&self) -> bool {
        true
    }

    fn on_bad_prefix(&self, _: &BadPrefix<bool>) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }
}

#[test]
fn the_names_and_their_signatures() -> Result<(), Error> {
    let (always, options): (Ltl, _) = ("G a".parse()?, &Options::new());
    let specification = Specification::of(&always, options)?;
    let (b, result): (Language, _) =
        (specification.language(), specification.check_system(&Toggle)?);
    let prefix: BadPrefix<bool> = result.bad_prefix().unwrap().clone();
    assert!(prefix.states() == [true, false] && prefix.violated_conjunct() == Some("G a"));
    assert!(prefix.letters().len() == 2 && !prefix.word().letter_at(7).holds("a"));
    let states = ["true", "false"].map(String::from);
    let trace: Trace = result.trace(Some(b), bool::to_string, options)?.unwrap();
    assert_eq!(
        trace.to_string(),
        trace_bad_prefix(Some(b), prefix.word(), states.clone(), options)?.to_string()
    );
    assert_eq!(trace_run(None, prefix.word(), states, options)?.cycle_start(), 1);

    let results: Vec<SystemOutcome<bool>> =
        "GF a\nG a".parse::<Requirements>()?.check_system(&Toggle, options)?;
    assert!(results[0].outcome().is_included() && !results[1].outcome().is_included());
    assert!(!empty_system(&Toggle, options)?.outcome().is_included());

    let both = HashSet::from([always.and(&always)?.or(&always)?, "[]a && []a || G(a)".parse()?]);
    assert_eq!(both.len(), 1);
    Ok(())
}
