//! Hidden signals, the methods for transition systems, and the operations that combine languages.

use crate::base::budget::Meter;
use crate::base::graph::Lasso;
use crate::base::store::Id;
use crate::circuit::TransitionSystem;
use crate::diagrams::Encoded;
use crate::testing::bridge::{self, assert_right};
use crate::testing::generate::{self, pick};
use crate::testing::model::{Loop, Model};
use crate::testing::netlist::Netlist;
use crate::testing::oracle;
use crate::testing::refinement::{Answers, Refinement};
use crate::testing::seeds::for_seeds;
use crate::testing::settings::{options, scaled_down};
use crate::{Budget, Engine, Side, WordLength};

#[test]
fn each_method_alone_agrees_with_the_written_out_projection() {
    let mut answers = Answers::new();
    for_seeds(1000, |rng| {
        assert_eq!(Refinement::random(rng).hold_each_method(rng, &Budget::new(), &mut answers), 0);
    });
    // Two methods cannot prove, and one cannot refute.
    assert!(answers.len() == 13 && answers.values().all(|&count| count > 30), "{answers:?}");
}

#[test]
fn every_question_hides_on_both_sides() {
    let mut counts = [0; 2];
    for_seeds(1200, |rng| {
        let pair = Refinement::random(rng);
        let [a, b] = &pair.sides;
        let length = pick(rng, &[WordLength::AsFound, WordLength::Short]);
        let options = options(rng, Engine::Auto).cross_check(rng.u8(..4) == 0).word_length(length);
        let options = &pair.hiding(options);
        let [forwards, backwards] = [0, 1].map(|side| pair.is_included(side));
        let outcome = crate::check(a, b, options).unwrap();
        assert_right(&outcome, forwards, |word| pair.separates(0, word));
        counts[usize::from(forwards)] += 1;
        if let Some(word) = outcome.counterexample() {
            assert!(crate::trace(a, b, word, options).unwrap().rejection().is_some());
            assert!(crate::accepts(a, word, options).unwrap().is_included());
            assert!(!crate::accepts(b, word, options).unwrap().is_included());
        }
        let outcome = crate::equivalent(a, b, options).unwrap();
        let side = usize::from(outcome.accepted_by() == Some(Side::Right));
        assert_right(&outcome, forwards && backwards, |word| pair.separates(side, word));
    });
    assert!(counts.iter().all(|&count| count > 200), "{counts:?}");
}

#[test]
fn a_circuit_that_is_written_out_along_the_other_side_keeps_the_verdict() {
    let mut counts = [0; 2];
    for_seeds(1500, |rng| {
        let pair = Refinement::random(rng);
        let options = scaled_down().allow(crate::Allow::ALL).tune("large-circuit=0").unwrap();
        let options = pair.hiding(options.tune("only=mix,native-mix").unwrap());
        if !matches!(pair.sides[1], crate::OwnedLanguage::Circuit(_)) {
            return;
        }
        let outcome = crate::check(&pair.sides[0], &pair.sides[1], &options).unwrap();
        assert_right(&outcome, pair.is_included(0), |word| pair.separates(0, word));
        counts[usize::from(outcome.is_included())] += 1;
    });
    assert!(counts.iter().all(|&count| count > 150), "{counts:?}");
}

#[test]
fn the_operations_have_the_words_of_their_definitions() {
    let mut shared_words = 0;
    for_seeds(600, |rng| {
        let any_acceptance = rng.bool();
        let (a, b) = generate::pair(rng, 4, any_acceptance);
        let options = &scaled_down();
        let both = crate::intersection(&a.automaton(), &b.automaton(), options).unwrap();
        let either = crate::union(&a.automaton(), &b.automaton(), options).unwrap();
        let on_states = crate::state_based(&a.automaton(), options).unwrap();
        assert!(on_states.to_string().contains("state-acc"));
        let results = [&both, &either, &on_states].map(Model::of);
        for word in bridge::short_words(&a) {
            let [in_a, in_b] = [&a, &b].map(|model| oracle::accepts(model, &word));
            let found = results.each_ref().map(|model| oracle::accepts(model, &word));
            assert_eq!(found, [in_a && in_b, in_a || in_b, in_a], "{word:?}");
            shared_words += usize::from(in_a && in_b);
        }
        if b.propositions == 2 {
            let projection = crate::projection(&b.automaton(), ["p1"], options).unwrap();
            assert_eq!(projection.alphabet(), ["p0"]);
            for word in Loop::all(2, 4) {
                assert_eq!(
                    bridge::accepts(&projection, &word),
                    oracle::accepts(&b.projected(2), &word)
                );
            }
        }
    });
    assert!(shared_words > 3000, "{shared_words}");
}

#[test]
fn the_proof_that_a_word_is_rejected_passes_for_no_accepted_word() {
    let mut counts = [0; 2];
    let words = Loop::all(4, 3);
    for_seeds(150, |rng| {
        let meter = &mut Meter::unlimited();
        // The second input is hidden, and the words have it false.
        let sizes = [2, rng.usize(1..=4), rng.usize(2..10), 1];
        let netlist = Netlist::with_sizes(rng, sizes);
        let (circuit, projection) = (netlist.circuit(rng), netlist.model().projected(2));
        let aligned = (&circuit, &circuit.alphabet.identity()[..]);
        let system =
            TransitionSystem::of_circuit(aligned, |_| true, |atom| atom.index() == 1, meter)
                .unwrap();
        let encoded = Encoded::new([&TransitionSystem::default(), &system], meter).unwrap();
        let words = Vec::from_iter(words.iter().filter(|_| rng.u8(..4) == 0).map(|word| {
            let word = Loop {
                letters: word.letters.iter().map(|letter| letter & 1 | (letter & 2) << 1).collect(),
                ..*word
            };
            (word.over(&circuit.alphabet.names).letters, oracle::accepts(&projection, &word))
        }));
        for (word, is_accepted) in &words {
            let proof = encoded.rejection(word, meter).unwrap();
            assert_eq!(proof.is_none(), *is_accepted);
            let Some(proof) = proof else { continue };
            assert!(proof.is_valid(&system, word, meter).unwrap());
            counts[0] += 1;
            let has_shape = |other: &Lasso<_>| {
                (other.prefix.len(), other.len()) == (word.prefix.len(), word.len())
            };
            for (other, _) in
                words.iter().filter(|(other, is_accepted)| *is_accepted && has_shape(other))
            {
                assert!(!proof.is_valid(&system, other, meter).unwrap());
                counts[1] += 1;
            }
        }
    });
    assert!(counts.iter().all(|&count| count > 3000), "{counts:?}");
}
