#![no_main]

use inclusion::{Automaton, Options, Word};

libfuzzer_sys::fuzz_target!(|text: &str| {
    for source in ["never { accept: do :: a || !b od }", "a,0->0"] {
        let automaton: Automaton = source.parse().unwrap();
        let accepts = |word: &Word| {
            inclusion::accepts(&automaton, word, &Options::new()).unwrap().is_included()
        };
        match Word::parse(text, &automaton) {
            Ok(word) => assert_eq!(
                accepts(&word),
                accepts(&Word::parse(&word.to_string(), &automaton).unwrap())
            ),
            Err(error) => assert!(!format!("{error:#}").is_empty()),
        }
    }
});
