//! Random automata over letters that are plain numbers, written with random names and codes. The
//! verdict must be that of a naive search over the numbers.

use std::collections::HashSet;

use fastrand::Rng;
use inclusion::{Automaton, Format, Options, Specification, convert_pair, difference, empty};

use super::{converted, counterexample};
use crate::parse;

const STATES: usize = 3;
/// Each letter's number is also the values of three propositions.
const LETTERS: usize = 8;

/// A deterministic automaton whose infinite runs all accept, and whose states all have an edge.
#[derive(Clone)]
struct Safety([[Option<usize>; LETTERS]; STATES]);

impl Safety {
    fn draw(rng: &mut Rng) -> Self {
        let sparseness = rng.usize(1..5);
        Self(std::array::from_fn(|_| {
            let certain = rng.usize(..LETTERS);
            std::array::from_fn(|letter| {
                (letter == certain || rng.usize(..sparseness) == 0).then(|| rng.usize(..STATES))
            })
        }))
    }

    /// With more edges, and sometimes with one that leads elsewhere.
    fn widened(mut self, rng: &mut Rng) -> Self {
        for _ in 0..rng.usize(..4) {
            self.0[rng.usize(..STATES)][rng.usize(..LETTERS)] = Some(rng.usize(..STATES));
        }
        self
    }

    fn is_included_in(&self, other: &Self) -> bool {
        let (mut seen, mut open) = (HashSet::new(), vec![(0, 0)]);
        while let Some((own, others)) = open.pop() {
            for targets in self.0[own].into_iter().zip(other.0[others]) {
                match targets {
                    (Some(_), None) => return false,
                    (Some(a), Some(b)) if seen.insert((a, b)) => open.push((a, b)),
                    _ => {}
                }
            }
        }
        true
    }

    /// Each state's edges as `edge` writes their letters and targets, under the line from `heading`.
    fn text(
        &self,
        heading: impl Fn(usize) -> String,
        edge: impl Fn(usize, usize, usize) -> String,
    ) -> String {
        let mut text = String::new();
        for (state, row) in self.0.iter().enumerate() {
            text += &heading(state);
            let edges = row.iter().enumerate();
            text.extend(edges.filter_map(|(letter, &target)| Some(edge(state, letter, target?))));
        }
        text
    }

    /// HOA in which bit `k` of a letter is the proposition `names[k]`, declared in any order.
    fn hoa(&self, names: [&str; 3], rng: &mut Rng) -> String {
        let mut bits = [0, 1, 2];
        rng.shuffle(&mut bits);
        let body = self.text(
            |state| format!("State: {state}\n"),
            |_, letter, target| {
                let [a, b, c] = bits.map(|bit| if letter >> bit & 1 == 1 { "" } else { "!" });
                format!("[{a}0 & {b}1 & {c}2] {target}\n")
            },
        );
        let [a, b, c] = bits.map(|bit| names[bit]);
        format!("HOA: v1 Start: 0 AP: 3 {a:?} {b:?} {c:?} Acceptance: 0 t --BODY--\n{body}--END--")
    }
}

fn with_variables(model: &Safety, rng: &mut Rng) -> Automaton {
    let mut names = ["__ap0", "__ap1", "__ap2", "__ap3"];
    if rng.bool() {
        rng.shuffle(&mut names);
    }
    let [a, b, c, _] = names;
    let map = format!("VAR_MAP: {{'x': ['{a}', '{b}'], 'y': ['{c}']}}");
    let automaton = parse(&format!("{map}\n{}", model.hoa([a, b, c], rng)));
    if rng.bool() { converted(&automaton, Format::Hoa) } else { automaton }
}

fn with_letters(model: &Safety, rng: &mut Rng) -> Automaton {
    let edge = |state, letter, target| format!("l{letter},{state}->{target}\n");
    let automaton = parse(&model.text(|_| String::new(), edge));
    if rng.usize(..3) == 0 { automaton } else { converted(&automaton, Format::Hoa) }
}

fn spellings(rng: &mut Rng) -> [&'static str; 3] {
    [["x > 2", "x>2"], ["a[i + 1]", "a[i+1]"], ["len(q)", "len (q)"]]
        .map(|both| both[rng.usize(..2)])
}

fn as_claim(model: &Safety, rng: &mut Rng) -> Automaton {
    let names = spellings(rng);
    let body = model.text(
        |state| format!("{}accept_{state}: if\n", if state == 0 { "" } else { "fi;\n" }),
        |_, letter, target| {
            let literal = |bit: usize| format!("{}({})", ["!", ""][letter >> bit & 1], names[bit]);
            format!(":: {} -> goto accept_{target}\n", [0, 1, 2].map(literal).join(" && "))
        },
    );
    parse(&format!("never {{\n{body}fi\n}}"))
}

fn with_expressions(model: &Safety, rng: &mut Rng) -> Automaton {
    parse(&model.hoa(spellings(rng), rng))
}

type Writer = fn(&Safety, &mut Rng) -> Automaton;

fn agrees_with_the_naive_search(write_left: Writer, write_right: Writer) {
    let (options, mut verdicts) = (Options::new().threads(1), HashSet::new());
    for seed in 0..100 {
        let rng = &mut Rng::with_seed(seed);
        let left = Safety::draw(rng);
        let right = if rng.usize(..4) == 0 { Safety::draw(rng) } else { left.clone().widened(rng) };
        let (a, b) = (write_left(&left, rng), write_right(&right, rng));
        let mut answers = vec![counterexample(&a, &b).is_none()];
        let rest = converted(&difference(&a, &b, &options).unwrap(), Format::Hoa);
        answers.push(empty(&rest, &options).unwrap().is_included());
        for format in [Format::Hoa, Format::Ba] {
            let [a, b] = convert_pair(&a, &b, format, &options).unwrap().map(|text| parse(&text));
            answers.push(counterexample(&a, &b).is_none());
        }
        answers.push(Specification::new(b, &options).unwrap().check(&a).unwrap().is_included());
        assert_eq!(answers, [left.is_included_in(&right); 5], "seed {seed}");
        verdicts.insert(answers[0]);
    }
    assert_eq!(verdicts.len(), 2);
}

#[test]
fn variables_are_aligned() {
    agrees_with_the_naive_search(with_variables, with_variables);
}

#[test]
fn letters_are_aligned() {
    agrees_with_the_naive_search(with_letters, with_letters);
}

#[test]
fn expressions_are_aligned() {
    agrees_with_the_naive_search(as_claim, as_claim);
    agrees_with_the_naive_search(as_claim, with_expressions);
    agrees_with_the_naive_search(with_expressions, as_claim);
}
