#![no_main]

use inclusion::{Automaton, Options, Word, WordText};

libfuzzer_sys::fuzz_target!(|text: &str| {
    for source in ["never { accept: do :: a || !b od }", "a,0->0"] {
        let automaton: Automaton = source.parse().unwrap();
        let accepts = |word: &Word| {
            inclusion::accepts(&automaton, word, &Options::new()).unwrap().is_included()
        };
        if let Ok(completion) = WordText::new(text).complete(&automaton, &Options::new()) {
            assert_eq!(completion.was_open(), Word::parse(text, &automaton).is_err());
            let trace =
                inclusion::trace(&automaton, None, completion.word(), &Options::new()).unwrap();
            assert_eq!(trace.rejection().is_none(), accepts(completion.word()));
            assert!(
                !format!("{trace}{}", trace.draw()).contains(|c: char| c.is_control() && c != '\n')
            );
        }
        match Word::parse(text, &automaton) {
            Ok(word) => assert_eq!(
                accepts(&word),
                accepts(&Word::parse(&word.to_string(), &automaton).unwrap())
            ),
            Err(error) => assert!(!format!("{error:#}").is_empty()),
        }
    }
});
