//! Counterexamples are short, open words are completed, and what is said of a word is true.

use fastrand::Rng;

use crate::testing::formula::Tree;
use crate::testing::model::{Loop, Model};
use crate::testing::seeds::for_seeds;
use crate::testing::settings::scaled_down;
use crate::testing::{generate, oracle};
use crate::{
    Budget, Ltl, Options, Outcome, Rejection, WordLength, WordText, check, equivalent, trace,
};

/// Tries every word that is shorter than the outcome's counterexample, which must itself separate the sides.
fn is_minimal(outcome: &Outcome, letters: usize, separates: impl Fn(&Loop) -> bool) -> bool {
    let word = Loop::of(outcome.counterexample().unwrap());
    assert!(separates(&word));
    !Loop::all(letters, word.letters.len() as u32 - 1).iter().any(separates)
}

/// Whether there is a counterexample, and few enough shorter words to try them all.
fn is_within_reach(outcome: &Outcome, letters: usize) -> bool {
    let shorter = |length: usize| letters.saturating_pow(length as u32 - 1);
    outcome.counterexample().is_some_and(|word| shorter(word.letters.len()) <= 1024)
}

fn shortest() -> Options {
    scaled_down().word_length(WordLength::Shortest).budget(Budget::new().memory(256 << 20))
}

fn small_pair(rng: &mut Rng) -> (Model, Model) {
    let any_acceptance = rng.u8(..4) == 0;
    generate::pair(rng, 8, any_acceptance)
}

#[test]
fn the_default_word_is_nearly_always_the_shortest_and_the_proved_one_always() {
    let mut pairs = 0;
    let mut minimal = 0;
    let mut long = 0;
    for_seeds(8000, |rng| {
        let (a, b) = small_pair(rng);
        let left = a.automaton();
        let right = b.automaton();
        let outcome = check(&left, &right, &scaled_down()).unwrap();
        // A word of one letter is trivially the shortest.
        if pairs == 500 || outcome.counterexample().is_none_or(|word| word.letters.len() == 1) {
            return;
        }
        let proved = check(&left, &right, &shortest()).unwrap();
        if !is_within_reach(&proved, a.letters()) {
            return;
        }
        let separates = |word: &Loop| oracle::accepts(&a, word) && !oracle::accepts(&b, word);
        assert!(proved.is_shortest() && is_minimal(&proved, a.letters(), separates));
        let [found, least] =
            [&outcome, &proved].map(|outcome| Loop::of(outcome.counterexample().unwrap()));
        assert!(separates(&found));
        pairs += 1;
        minimal += usize::from(found.letters.len() == least.letters.len());
        assert!(!outcome.is_shortest() || found.letters.len() == least.letters.len());
        long += usize::from(least.letters.len() > 3);
    });
    println!("{minimal} of {pairs} are minimal; {long} need more than three letters");
    assert!(pairs == 500 && minimal >= 490 && long > 20, "{minimal} of {pairs}, {long}");
}

#[test]
fn the_shortest_word_of_an_equivalence_may_be_either_sides() {
    for_seeds(200, |rng| {
        let (a, b) = small_pair(rng);
        let outcome = equivalent(&a.automaton(), &b.automaton(), &shortest()).unwrap();
        if let Some(word) =
            outcome.counterexample().filter(|_| is_within_reach(&outcome, a.letters()))
        {
            assert_eq!(
                outcome.accepted_by() == Some(crate::Side::Left),
                oracle::accepts(&a, &Loop::of(word))
            );
            assert!(is_minimal(&outcome, a.letters(), |word| oracle::accepts(&a, word)
                != oracle::accepts(&b, word)));
        }
    });
}

#[test]
fn the_shortest_word_is_found_for_formulas() {
    for_seeds(200, |rng| {
        let trees = [(); 2].map(|()| Tree::random(rng, 2, 3));
        let [a, b] = trees.each_ref().map(|tree| tree.text().parse::<Ltl>().unwrap());
        let outcome = crate::check(&a, &b, &shortest()).unwrap();
        if is_within_reach(&outcome, 4) {
            assert!(outcome.is_shortest());
            assert!(
                is_minimal(&outcome, 4, |word| trees[0].holds(word, 0) && !trees[1].holds(word, 0))
            );
        }
    });
}

/// Each letter as its text, and a bit for each of the four letters that it admits.
const OPEN_LETTERS: [(&str, u8); 7] = [
    ("1", 0b1111),
    ("p0", 0b1010),
    ("!p1", 0b0011),
    ("p0 | p1", 0b1110),
    ("(p0 & !p1) | (!p0 & p1)", 0b0110),
    ("!(p0 || p1)", 0b0001),
    ("p0 && p1", 0b1000),
];

#[test]
fn an_open_word_is_accepted_if_some_completion_is() {
    for_seeds(400, |rng| {
        let letters: Vec<_> =
            (0..rng.usize(1..4)).map(|_| generate::pick(rng, &OPEN_LETTERS)).collect();
        let shape = Loop { letters: vec![0; letters.len()], back: rng.usize(..letters.len()) };
        let texts: Vec<&str> = letters.iter().map(|letter| letter.0).collect();
        let prefix: String = texts[..shape.back].iter().map(|text| format!("{text}; ")).collect();
        let text = WordText::new(format!("{prefix}cycle{{{}}}", texts[shape.back..].join("; ")));
        let mut completions = Model::buchi(2, letters.len());
        for (at, (_, admitted)) in letters.iter().enumerate() {
            let each = (0..4).filter(|letter| admitted >> letter & 1 != 0);
            each.for_each(|letter| completions.add(at, letter, shape.after(at), 1));
        }
        let model = generate::buchi(rng, 2, 4);
        let tree = Tree::random(rng, 2, 3);
        let automaton = model.automaton();
        let formula = tree.text().parse::<Ltl>().unwrap();
        for language in [crate::Language::from(&automaton), (&formula).into()] {
            let has = |word: &Loop| match language {
                crate::Language::Automaton(_) => oracle::accepts(&model, word),
                _ => tree.holds(word, 0),
            };
            let word = Loop::of(text.complete(language, &scaled_down()).unwrap().word());
            assert!(oracle::accepts(&completions, &word));
            assert!(
                has(&word)
                    || !Loop::all(4, 3)
                        .iter()
                        .any(|word| oracle::accepts(&completions, word) && has(word))
            );
        }
        // Runs of 4 states that survive this many rounds of 3 positions live for ever.
        let lifetime = |admitted: &dyn Fn(usize, usize) -> bool| {
            let mut alive = model.initial.clone();
            let survives = |&step: &usize| {
                let taken = model
                    .arcs
                    .iter()
                    .filter(|arc| alive.contains(&arc.from) && admitted(step, arc.letter));
                alive = taken.map(|arc| arc.to).collect();
                !alive.is_empty()
            };
            (0..16).take_while(survives).count()
        };
        let at = |word: &Loop, step| (0..step).fold(0, |at, _| word.after(at));
        let word = Loop::of(text.complete(&automaton, &scaled_down()).unwrap().word());
        assert_eq!(
            lifetime(&|step, letter| word.letters[at(&word, step)] == letter),
            lifetime(&|step, letter| letters[at(&shape, step)].1 >> letter & 1 != 0)
        );
    });
}

#[test]
fn a_trace_shows_a_run_and_the_true_survivors_and_a_true_reason() {
    let mut kinds = [0; 2];
    for_seeds(600, |rng| {
        let any_acceptance = rng.bool();
        let (a, b) = generate::pair(rng, 5, any_acceptance);
        let left = a.automaton();
        let right = b.automaton();
        let options = scaled_down();
        let Some(word) = check(&left, &right, &options).unwrap().counterexample().cloned() else {
            return;
        };
        let trace = trace(&left, &right, &word, &options).unwrap();
        assert!(format!("{trace:44}").lines().all(|line| line.len() <= 44));
        let steps: Vec<_> = trace.steps().collect();
        let number = |name: &str| name.parse::<usize>().unwrap();
        let letter = |at: usize| {
            (0..a.propositions)
                .map(|bit| usize::from(steps[at].letter().holds(&format!("p{bit}"))) << bit)
                .sum::<usize>()
        };
        let shape =
            Loop { letters: (0..steps.len()).map(letter).collect(), back: trace.cycle_start() };
        assert!(oracle::accepts(&a, &shape) && !oracle::accepts(&b, &shape));
        let mut alive = b.initial.clone();
        let mut death = None;
        for (at, step) in steps.iter().enumerate() {
            let ends = [at, shape.after(at)].map(|at| number(steps[at].state().unwrap()));
            assert!(
                a.arcs.iter().any(|arc| [arc.from, arc.to] == ends && arc.letter == letter(at))
            );
            alive.sort_unstable();
            alive.dedup();
            assert!(step.surviving_states().unwrap().map(number).eq(alive.iter().copied()));
            let taken =
                b.arcs.iter().filter(|arc| alive.contains(&arc.from) && arc.letter == letter(at));
            alive = taken.map(|arc| arc.to).collect();
            death = death.or(alive.is_empty().then_some(at));
        }
        match trace.rejection().unwrap() {
            Rejection::RunsDie { position, .. } => {
                assert_eq!(Some(*position), death);
                kinds[0] += 1;
            }
            Rejection::NeverAccepts { missed, seen_for_ever, is_of_every_run, .. } => {
                use crate::testing::model::ModelCondition::Term;
                let has_run =
                    |condition| oracle::accepts(&Model { condition, ..b.clone() }, &shape);
                for (sets, fin) in [(missed, false), (seen_for_ever, true)] {
                    for set in sets {
                        let term =
                            |fin| Term { fin, absent: set.is_complemented, set: set.number as u8 };
                        assert!(has_run(term(!fin)) && !(*is_of_every_run && has_run(term(fin))));
                    }
                }
                kinds[1] += 1;
            }
            _ => assert!(b.initial.is_empty()),
        }
    });
    assert!(kinds.iter().all(|&count| count > 30), "{kinds:?}");
}
