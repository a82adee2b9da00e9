//! Long runs outside the normal tests, started by `tests/soak/run`.

mod implications;
mod large;
mod spot;

use std::collections::BTreeMap;
use std::time::Duration;

use fastrand::Rng;
use spot::Spot;

use super::model::Model;
use super::refinement::{Answers, Refinement};
use super::seeds::name_on_panic;
use super::{generate, settings};
use crate::testing::settings::scaled_down;
use crate::{
    Budget, Claim, Engine, Error, ErrorKind, Options, Outcome, Reason, Validity, Verdict, certify,
    check, complement, difference, empty, raw_complement, verify,
};

/// A named engine can be hopeless on a small automaton, and so can `auto` on many Streett pairs if its
/// best methods are switched off. With its defaults, `auto` must always answer.
const NAMED_TIMEOUT: Duration = Duration::from_millis(10);
const TUNED_TIMEOUT: Duration = Duration::from_secs(1);
/// (N,C,B) over decision diagrams takes seconds on a rare small pair, if no other method runs beside it.
const LONE_METHOD_TIMEOUT: Duration = Duration::from_secs(5);
const DEFAULT_TIMEOUT: Duration = Duration::from_secs(30);

/// The soak fails if more than one certificate in this many is missing, or one of `auto`'s operations times out.
const MISSING_CERTIFICATES: usize = 10_000;
const SLOW_OPERATIONS: usize = 1000;
/// The soak fails if Spot leaves more than one pair in this many open.
const TOO_HARD: usize = 1000;

/// A single occurrence is allowed even in a short run.
#[track_caller]
fn assert_rare(what: &str, count: usize, total: usize, one_in: usize) {
    let ceiling = total.div_ceil(one_in);
    assert!(count <= ceiling, "{count} {what} of {total}, where at most {ceiling} are allowed");
}

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |value| {
        value.parse().unwrap_or_else(|_| panic!("{name} must be a number"))
    })
}

fn seeds(default_count: u64) -> std::ops::Range<u64> {
    let first = setting("SOAK_SEED", 0);
    first..first + setting("SOAK_COUNT", default_count)
}

fn options(rng: &mut Rng, engine: Engine) -> Options {
    let timeout = if engine == Engine::Auto { TUNED_TIMEOUT } else { NAMED_TIMEOUT };
    settings::options(rng, engine).budget(Budget::new().timeout(timeout))
}

/// The outcome under these options or, if that is `auto` and takes too long, under the defaults.
fn persisting(
    options: &Options,
    ask: impl Fn(&Options) -> Result<Outcome, Error>,
) -> Result<Outcome, Error> {
    let outcome = ask(options)?;
    if options.engine == Engine::Auto && matches!(outcome.verdict(), Verdict::Unknown(_)) {
        return ask(&scaled_down()
            .allow(crate::Allow::ALL)
            .budget(Budget::new().timeout(DEFAULT_TIMEOUT)));
    }
    Ok(outcome)
}

/// The method that agreed with `expected`, nothing if a named engine gave up, or what went wrong.
fn judge(
    a: &Model,
    b: &Model,
    options: &Options,
    expected: bool,
) -> Result<Option<&'static str>, String> {
    let outcome = persisting(options, |options| check(&a.automaton(), &b.automaton(), options))
        .map_err(|error| error.to_string())?;
    match outcome.verdict() {
        Verdict::Unknown(Reason::Inexact | Reason::Timeout) if options.engine != Engine::Auto => {
            Ok(None)
        }
        Verdict::Included if expected => Ok(Some(outcome.engine())),
        Verdict::NotIncluded(_) if !expected => Ok(Some(outcome.engine())),
        verdict => Err(format!("{} says {verdict:?}", outcome.engine())),
    }
}

/// Removes edges, marks and states for as long as the pair still `fails`.
fn shrink(mut pair: [Model; 2], mut fails: impl FnMut(&[Model; 2]) -> bool) -> [Model; 2] {
    let simpler = |model: &Model| {
        let edited = |edit: &dyn Fn(&mut Model)| {
            let mut model = model.clone();
            edit(&mut model);
            model
        };
        let without_state = |state: usize, model: &mut Model| {
            model.arcs.retain(|arc| arc.from != state && arc.to != state);
            model.initial.retain(|&other| other != state);
            let ends = model.arcs.iter_mut().flat_map(|arc| [&mut arc.from, &mut arc.to]);
            ends.chain(&mut model.initial).for_each(|other| *other -= usize::from(*other > state));
            model.states -= 1;
        };
        let states = (0..model.states).map(|state| edited(&|model| without_state(state, model)));
        let arcs = (0..model.arcs.len()).map(|at| edited(&|model| _ = model.arcs.remove(at)));
        let marked = (0..model.arcs.len()).filter(|&at| model.arcs[at].marks != 0);
        states
            .chain(arcs)
            .chain(marked.map(|at| edited(&|model| model.arcs[at].marks = 0)))
            .collect::<Vec<_>>()
    };
    loop {
        let lefts = simpler(&pair[0]).into_iter().map(|a| [a, pair[1].clone()]);
        let rights = simpler(&pair[1]).into_iter().map(|b| [pair[0].clone(), b]);
        match lefts.chain(rights).find(&mut fails) {
            Some(smaller) => pair = smaller,
            None => return pair,
        }
    }
}

#[test]
fn shrinking_finds_a_least_failing_pair() {
    let (a, b) = generate::pair(&mut Rng::with_seed(1), 8, false);
    let mut looping = a;
    looping.add(0, 0, 0, 1);
    let [a, b] = shrink([looping, b], |[a, _]| a.arcs.iter().any(|arc| arc.from == arc.to));
    assert_eq!((a.states, a.arcs.len(), a.arcs[0].marks, b.states), (1, 1, 0, 0));
}

fn save(seed: u64, pair: &[Model; 2]) -> String {
    let stem = format!("{}/target/soak/{seed}", env!("CARGO_MANIFEST_DIR"));
    std::fs::create_dir_all(std::path::Path::new(&stem).parent().unwrap()).unwrap();
    for (side, model) in ["A", "B"].iter().zip(pair) {
        std::fs::write(
            format!("{stem}.{side}.hoa"),
            model.text().replace(" State:", "\nState:") + "\n",
        )
        .unwrap();
    }
    format!("{stem}.A.hoa and {stem}.B.hoa")
}

#[test]
#[ignore = "needs Spot"]
fn pairs() {
    let (mut spot, mut counts) = (Spot::start(), BTreeMap::<String, usize>::new());
    let mut count = |what: &str| *counts.entry(what.to_owned()).or_default() += 1;
    let mut certifications = 0;
    let mut uncertified = 0;
    let mut skipped = 0;
    for seed in seeds(200_000) {
        let rng = &mut Rng::with_seed(seed);
        let any_acceptance = rng.u8(..4) == 0;
        let max_states = if any_acceptance { 4 } else { generate::pick(rng, &[4, 6, 6, 9]) };
        let (a, b) = generate::pair(rng, max_states, any_acceptance);
        let Some(expected) = spot.included(&a, &b) else {
            count("pairs too hard for Spot, and skipped");
            skipped += 1;
            continue;
        };
        let is_empty = empty(&a.automaton(), &scaled_down()).unwrap().is_included();
        count(if !expected {
            "pairs not included"
        } else if is_empty {
            "pairs included, A empty"
        } else {
            "pairs included, A not empty"
        });
        if expected && seed % 2 == 0 {
            let left = a.automaton();
            let right = b.automaton();
            let options = options(rng, Engine::Auto);
            let claim = Claim::Included(&left, &right);
            let outcome = persisting(&options, |options| certify(claim, options)).unwrap();
            certifications += 1;
            if let Verdict::Unknown(reason) = outcome.verdict() {
                uncertified += 1;
                count(&format!("no certificate ({reason}): {}", save(seed, &[a, b])));
                continue;
            }
            let text = outcome.certificate().map(ToString::to_string);
            let validity =
                text.map(|text| verify(claim, &text.parse().unwrap(), &scaled_down()).unwrap());
            assert_eq!(validity, Some(Validity::Valid), "seed {seed}: {}", save(seed, &[a, b]));
            count("certificates verified");
        }
        for &engine in [Engine::Auto; 3].iter().chain(Engine::ALL) {
            let options = options(rng, engine);
            match judge(&a, &b, &options, expected) {
                Ok(Some(method)) => count(&format!("decided by {method}")),
                Ok(None) => count(&format!("left open by {engine}")),
                Err(fault) => {
                    let small = shrink([a, b], |[a, b]| {
                        spot.included(a, b)
                            .is_some_and(|expected| judge(a, b, &options, expected).is_err())
                    });
                    panic!(
                        "seed {seed}: {fault}, against Spot. Shrunk to {}, with {options:?}",
                        save(seed, &small)
                    );
                }
            }
        }
    }
    counts.iter().for_each(|(what, count)| println!("{count:>8} {what}"));
    assert_rare("pairs too hard for Spot", skipped, seeds(200_000).count(), TOO_HARD);
    assert_rare("missing certificates", uncertified, certifications, MISSING_CERTIFICATES);
}

#[test]
#[ignore = "needs Spot"]
fn complements() {
    let (mut spot, mut counts) = (Spot::start(), BTreeMap::<String, usize>::new());
    let mut by_auto = 0;
    let mut timeouts = 0;
    for seed in seeds(4000) {
        let rng = &mut Rng::with_seed(seed);
        let any_acceptance = rng.u8(..5) == 0;
        let (a, b) = generate::pair(rng, if any_acceptance { 2 } else { 4 }, any_acceptance);
        let left = a.automaton();
        let right = b.automaton();
        let mut everything = Model::buchi(b.propositions, 1);
        (0..b.letters()).for_each(|letter| everything.add(0, letter, 0, 1));
        for &engine in Engine::ALL {
            let options = options(rng, engine);
            let results = [
                ("complement", &everything, complement(&right, &options)),
                ("complement --raw", &everything, raw_complement(&right, &options)),
                ("difference", &a, difference(&left, &right, &options)),
            ];
            for (command, minuend, result) in results {
                let verdict = match result {
                    Ok(result) => spot.is_difference(minuend, &b, &result.to_string()),
                    Err(error)
                        if matches!(error.kind(), ErrorKind::Inexact | ErrorKind::Unsupported) =>
                    {
                        continue;
                    }
                    Err(error) if error.kind() == ErrorKind::Stopped(Reason::Timeout) => {
                        timeouts += usize::from(engine == Engine::Auto);
                        None
                    }
                    Err(error) => panic!("seed {seed}: {command} --engine {engine}: {error}"),
                };
                by_auto += usize::from(engine == Engine::Auto);
                assert_ne!(
                    verdict,
                    Some(false),
                    "seed {seed}: {command} --engine {engine} is wrong on {}",
                    save(seed, &[a.clone(), b.clone()])
                );
                *counts
                    .entry(format!(
                        "{command} --engine {engine}: {}",
                        if verdict.is_some() { "equivalent" } else { "too large" }
                    ))
                    .or_default() += 1;
            }
        }
    }
    counts.iter().for_each(|(what, count)| println!("{count:>8} {what}"));
    println!("{timeouts:>8} timeouts of auto");
    assert_rare("timeouts of `auto`", timeouts, by_auto, SLOW_OPERATIONS);
}

#[test]
#[ignore = "takes minutes"]
fn refinements() {
    let mut answers = Answers::new();
    let budget = Budget::new().timeout(LONE_METHOD_TIMEOUT);
    let mut timeouts = 0;
    for seed in seeds(50_000) {
        let rng = &mut Rng::with_seed(seed);
        let _name_the_seed = name_on_panic(seed);
        let unfinished = Refinement::random(rng).hold_each_method(rng, &budget, &mut answers);
        if unfinished > 0 {
            println!("seed {seed}: a method times out");
        }
        timeouts += unfinished;
    }
    for ((method, is_included), count) in answers {
        println!(
            "{count:>8} {} by {method}",
            if is_included { "included" } else { "not included" }
        );
    }
    assert_rare("timeouts", timeouts, seeds(50_000).count(), TOO_HARD);
}
