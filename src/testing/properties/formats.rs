//! Printing and reading back.

use crate::testing::bridge::{accepts, short_words};
use crate::testing::seeds::for_seeds;
use crate::testing::settings::scaled_down;
use crate::testing::{generate, oracle};
use crate::{Automaton, Format, Word, check, convert, convert_pair};

#[test]
fn hoa_reads_back_with_the_same_language() {
    for_seeds(300, |rng| {
        let (_, model) = generate::pair(rng, 4, true);
        let printed = model.automaton().to_string();
        let again: Automaton = printed.parse().unwrap();
        assert_eq!(again.to_string(), printed);
        for word in short_words(&model) {
            assert_eq!(accepts(&again, &word), oracle::accepts(&model, &word));
        }
    });
}

#[test]
fn ba_reads_back_with_the_same_language() {
    for_seeds(300, |rng| {
        let mut model = generate::buchi(rng, 1, 4);
        if rng.bool() {
            model = generate::with_any_acceptance(rng, model);
        }
        let again: Automaton =
            convert(&model.automaton(), Format::Ba, &scaled_down()).unwrap().parse().unwrap();
        for word in short_words(&model) {
            let names: Vec<&str> =
                word.letters.iter().map(|&letter| ["!p0", "p0"][letter]).collect();
            let text = format!(
                "{}cycle{{{}}}",
                names[..word.back].iter().map(|name| format!("{name};")).collect::<String>(),
                names[word.back..].join(";")
            );
            let accepted =
                crate::accepts(&again, &Word::parse(&text, &again).unwrap(), &scaled_down())
                    .unwrap()
                    .is_included();
            assert_eq!(accepted, oracle::accepts(&model, &word), "{text} on {}", model.text());
        }
    });
}

#[test]
fn a_converted_pair_keeps_its_verdict() {
    for_seeds(400, |rng| {
        let (a, b) = generate::pair(rng, 4, false);
        let Some(expected) = oracle::included(&a, &b) else { return };
        let mut pair = [a.automaton(), b.automaton()];
        for format in [Format::Ba, Format::Ba, Format::Hoa] {
            pair = convert_pair(&pair[0], &pair[1], format, &scaled_down())
                .unwrap()
                .map(|text| text.parse().unwrap());
            let options = crate::testing::settings::options(rng, crate::Engine::Auto);
            assert_eq!(
                check(&pair[0], &pair[1], &options).unwrap().is_included(),
                expected,
                "{format:?}"
            );
            let rest = crate::difference(&pair[0], &pair[1], &options).unwrap();
            assert_eq!(
                crate::empty(&rest, &options).unwrap().is_included(),
                expected,
                "{format:?}"
            );
        }
    });
}
