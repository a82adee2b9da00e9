//! Provers and the checker against the naive algorithms.

use std::collections::BTreeMap;

use fastrand::Rng;

use crate::base::budget::Halt;
use crate::certificate::prover::prove_by;
use crate::decide::scheduler::Selection;
use crate::language::Alignment;
use crate::testing::generate::{self, pick};
use crate::testing::model::Model;
use crate::testing::seeds::for_seeds;
use crate::testing::settings::scaled_down;
use crate::testing::{oracle, settings};
use crate::{Automaton, Certificate, Claim, Engine, Validity, certify, verify};

const PROVERS: [&str; 9] = [
    "trees",
    "queues",
    "copy",
    "embedding",
    "guided",
    "simulation",
    "pruned-trees",
    "universal-states",
    "lookahead",
];

fn any_pair(rng: &mut Rng) -> (Model, Model) {
    let any_acceptance = rng.bool();
    generate::pair(rng, if any_acceptance { 3 } else { 5 }, any_acceptance)
}

fn is_valid(a: &Automaton, b: &Automaton, certificate: &Certificate) -> bool {
    verify(Claim::Included(a, b), certificate, &scaled_down()).unwrap() == Validity::Valid
}

#[test]
fn every_inclusion_gets_a_certificate_that_reads_back() {
    for_seeds(2000, |rng| {
        let (a, b) = any_pair(rng);
        let Some(expected) = oracle::included_under_any_acceptance(&a, &b) else { return };
        let a = a.automaton();
        let b = b.automaton();
        let outcome =
            certify(Claim::Included(&a, &b), &settings::options(rng, Engine::Auto)).unwrap();
        let text = outcome.certificate().map(Certificate::to_string);
        assert_eq!((outcome.is_included(), text.is_some()), (expected, expected));
        assert!(text.is_none_or(|text| is_valid(&a, &b, &text.parse().unwrap())));
    });
}

/// The provers run here on pairs that are not included too, as they would after a wrong verdict.
#[test]
fn each_prover_alone_proves_some_inclusions_and_nothing_else() {
    let mut proofs = BTreeMap::<&str, usize>::new();
    for_seeds(800, |rng| {
        let (a, b) = any_pair(rng);
        let Some(expected) = oracle::included_under_any_acceptance(&a, &b) else { return };
        let a = a.automaton();
        let b = b.automaton();
        for name in PROVERS {
            let options = settings::options(rng, Engine::Auto).threads(1);
            let selection = Selection { only: vec![name], without: Vec::new() };
            let alignment = Alignment::new((&a).into(), (&b).into(), options.conventions).unwrap();
            match prove_by(
                &selection,
                &alignment.automata().unwrap(),
                None,
                &options,
                &mut options.meter(),
            ) {
                Ok(lemma) => {
                    assert!(expected, "{name}");
                    *proofs.entry(name).or_default() += usize::from(lemma.members.len() > 2);
                }
                Err(halt) => {
                    assert_eq!(halt, Halt::Budget(crate::Reason::Undecided));
                    assert!(!expected || name != "trees");
                }
            }
        }
    });
    assert!(PROVERS.iter().all(|name| proofs[name] > 5), "{proofs:?}");
}

/// One number, star, tracker or line changed, added or removed.
fn tampered(rng: &mut Rng, text: &str) -> String {
    let mut lines: Vec<Vec<String>> =
        text.lines().map(|line| line.split(' ').map(String::from).collect()).collect();
    let at = rng.usize(3..lines.len().max(5) - 1).min(lines.len() - 1);
    let line = &mut lines[at];
    let word = rng.usize(line.len().min(3) - 1..line.len());
    let [first, second, third] = [3, 2, 3].map(|bound| rng.u8(..bound));
    match (line[0].as_str(), rng.u8(..6)) {
        ("team", 0 | 1) => line.push(format!("thread {} {first}", 50 + second)),
        ("team", 2 | 3) => line.push(format!(
            "group {} {second} {} {}",
            50 + first % 2,
            second + third / 2,
            second + 1 + third % 2
        )),
        ("step", 0..3) if line[word].ends_with('*') => _ = line[word].pop(),
        ("step", 0..3) => line[word].push('*'),
        ("step", _) if line[word].contains(':') => line[word] = format!("{first}:{}", rng.u8(..6)),
        ("node", 0) => _ = lines.remove(at),
        ("node", 1) => _ = line.remove(word),
        ("node", 2) => line.insert(word, rng.u8(..8).to_string()),
        _ => line[word] = rng.u8(..6).to_string(),
    }
    lines.iter().map(|line| line.join(" ") + "\n").collect()
}

/// A change that leaves most edges where they are, so that a certificate nearly fits.
fn altered(rng: &mut Rng, mut model: Model) -> Model {
    match rng.u8(..6) {
        0 => return generate::with_changed_condition(rng, model),
        1 | 2 => return generate::mutated(rng, model),
        3 if rng.bool() => model.initial = vec![rng.usize(..model.states)],
        _ => {
            let mark = 1 << rng.u8(..model.sets);
            let letters = model.letters();
            let is_label = rng.u8(..4) == 0;
            for arc in &mut model.arcs {
                match (rng.u8(..4), is_label) {
                    (0, true) => arc.letter = rng.usize(..letters),
                    (0, false) => arc.marks ^= mark,
                    _ => {}
                }
            }
        }
    }
    model
}

#[test]
fn no_forgery_passes() {
    let (mut forgeries, mut broken_rules) = (0, BTreeMap::<String, usize>::new());
    for_seeds(3300, |rng| {
        let (a, b) = any_pair(rng);
        let mut options = settings::options(rng, Engine::Auto).threads(1);
        options.tuning.opening_work = pick(rng, &[0, 1 << 20]);
        let outcome = certify(Claim::Included(&a.unmerged(), &b.unmerged()), &options).unwrap();
        let Some(honest) = outcome.certificate().map(Certificate::to_string) else { return };
        for _ in 0..6 {
            let (a, b) = if rng.bool() {
                (altered(rng, a.clone()), b.clone())
            } else {
                (a.clone(), altered(rng, b.clone()))
            };
            if oracle::included_under_any_acceptance(&a, &b) != Some(false) {
                continue;
            }
            let left = a.unmerged();
            let right = b.unmerged();
            let mut text = honest.clone();
            for trial in 0..100 {
                // Changes that leave the certificate readable accumulate for a few rounds.
                let next = if trial == 0 {
                    text.clone()
                } else {
                    tampered(rng, if trial % 5 == 0 { &honest } else { &text })
                };
                let Ok(certificate) = next.parse::<Certificate>() else { continue };
                match verify(Claim::Included(&left, &right), &certificate, &scaled_down()).unwrap()
                {
                    Validity::Valid => panic!("{next}\n{left}\n{right}"),
                    Validity::Invalid(reason) => {
                        *broken_rules
                            .entry(reason.split(':').next().unwrap().to_owned())
                            .or_default() += 1
                    }
                }
                (forgeries, text) = (forgeries + 1, next);
            }
        }
    });
    assert!(forgeries >= 100_000 && broken_rules.len() == 8, "{forgeries}: {broken_rules:?}");
}
