//! Alternating automata under any acceptance, against an oracle that solves their games naively.

use fastrand::Rng;
use inclusion::{Automaton, ErrorKind, Options, Word};

use crate::{accepts, assert_equivalent, hoa, parse};

const MARKS: usize = 3;
const LETTERS: [&str; 2] = ["!a", "a"];

/// A condition as text, and its value on the marks that are seen infinitely often, as bits.
type Condition = (&'static str, fn(&dyn Fn(usize) -> bool) -> bool);

const CONDITIONS: [Condition; 9] = [
    ("Inf(0)", |inf| inf(0)),
    ("Fin(0)", |inf| !inf(0)),
    ("Fin(0) | Inf(1)", |inf| !inf(0) || inf(1)),
    ("Fin(0) & Inf(1)", |inf| !inf(0) && inf(1)),
    ("Inf(0) & Inf(1)", |inf| inf(0) && inf(1)),
    ("Inf(0) & Inf(1) & Inf(2)", |inf| inf(0) && inf(1) && inf(2)),
    ("Fin(0) & (Fin(1) | Fin(2))", |inf| !(inf(0) || inf(1) && inf(2))),
    ("Inf(0) & Inf(1) | Fin(2)", |inf| inf(0) && inf(1) || !inf(2)),
    ("Inf(2) | Fin(1) & Inf(0)", |inf| inf(2) || !inf(1) && inf(0)),
];

struct Rule {
    letter: usize,
    targets: Vec<usize>,
    /// One bit for each mark.
    marks: usize,
}

struct Sample {
    condition: Condition,
    start: Vec<usize>,
    rules: Vec<Vec<Rule>>,
}

/// Letters, and the position to which the last one leads back.
struct Ring(Vec<usize>, usize);

impl Ring {
    fn random(rng: &mut Rng) -> Self {
        let letters: Vec<usize> = (0..rng.usize(1..5)).map(|_| rng.usize(..2)).collect();
        let back = rng.usize(..letters.len());
        Self(letters, back)
    }

    fn of(word: &Word) -> Self {
        let text = word.to_string().replace('}', "");
        let (prefix, cycle) = text.split_once("cycle{").unwrap();
        let letters = |text: &str| -> Vec<usize> {
            let steps = text.split(';').filter(|step| !step.trim().is_empty());
            steps.map(|step| usize::from(!step.contains("!a"))).collect()
        };
        Self([letters(prefix), letters(cycle)].concat(), letters(prefix).len())
    }

    fn text(&self) -> String {
        let steps: Vec<String> = self.0.iter().map(|&at| format!("{} & b", LETTERS[at])).collect();
        let prefix: String = steps[..self.1].iter().map(|step| format!("{step}; ")).collect();
        format!("{prefix}cycle{{{}}}", steps[self.1..].join("; "))
    }
}

impl Sample {
    /// States come in blocks of one or two, and no edge leads to an earlier block. A block either
    /// has one set of marks, or no edge with two targets in it.
    fn random(rng: &mut Rng) -> Self {
        let (count, mut rules) = (rng.usize(2..5), Vec::new());
        while rules.len() < count {
            let block = rules.len()..count.min(rules.len() + if rng.u8(..3) == 0 { 2 } else { 1 });
            let weak_marks = (rng.u8(..4) == 0).then(|| rng.usize(..1 << MARKS));
            for _ in block.clone() {
                let rule = |number: usize| {
                    let mut targets: Vec<usize> =
                        (block.end..count).filter(|_| rng.u8(..3) == 0).collect();
                    if targets.is_empty() || rng.u8(..4) > 0 {
                        targets.push(rng.usize(block.clone()));
                        targets.extend(weak_marks.map(|_| rng.usize(block.clone())));
                    }
                    let marks = weak_marks.unwrap_or_else(|| rng.usize(..1 << MARKS));
                    Rule { letter: number % 2, targets, marks }
                };
                rules.push((0..4).map(rule).collect::<Vec<_>>());
            }
        }
        rules.iter_mut().for_each(|edges| edges.truncate(rng.usize(2..=4)));
        let start = if rng.bool() { vec![0] } else { vec![0, 1] };
        Self { condition: CONDITIONS[rng.usize(..CONDITIONS.len())], start, rules }
    }

    fn text(&self) -> String {
        let joined = |numbers: &[usize], between| {
            numbers.iter().map(usize::to_string).collect::<Vec<_>>().join(between)
        };
        let mut body = String::new();
        for (state, edges) in self.rules.iter().enumerate() {
            body += &format!("State: {state}\n");
            for Rule { letter, targets, marks } in edges {
                let marks: Vec<usize> = (0..MARKS).filter(|mark| marks >> mark & 1 == 1).collect();
                let label = ["!0", "0"][*letter];
                body +=
                    &format!("[{label}] {} {{{}}}\n", joined(targets, "&"), joined(&marks, " "));
            }
        }
        hoa(&format!("{MARKS} {}", self.condition.0), &body)
            .replace("Start: 0", &format!("Start: {}", joined(&self.start, "&")))
    }

    /// Solves the game on the word as a Muller game, knowing nothing of SCCs.
    fn accepts(&self, Ring(letters, back): &Ring) -> bool {
        let vertex = |state: usize, position: usize| position * self.rules.len() + state;
        let mut arena = Arena { nodes: Vec::new(), condition: self.condition };
        let choices = vertex(0, letters.len());
        arena.nodes.resize(choices, (true, 0, Vec::new()));
        // Whoever has no move goes to a sink that is lost for the automaton.
        arena.nodes.push((true, STUCK, vec![choices]));
        for (position, &letter) in letters.iter().enumerate() {
            let next = if position + 1 == letters.len() { *back } else { position + 1 };
            for (state, edges) in self.rules.iter().enumerate() {
                let mut moves = vec![choices];
                for rule in edges.iter().filter(|rule| rule.letter == letter) {
                    moves.push(arena.nodes.len());
                    let targets = rule.targets.iter().map(|&target| vertex(target, next));
                    arena.nodes.push((false, rule.marks, targets.collect()));
                }
                arena.nodes[vertex(state, position)].2 = moves;
            }
        }
        let won = arena.won(&vec![true; arena.nodes.len()]);
        self.start.iter().all(|&state| won[state])
    }
}

const STUCK: usize = 1 << MARKS;

/// Each node has an owner (true for the automaton), marks and successors.
struct Arena {
    nodes: Vec<(bool, usize, Vec<usize>)>,
    condition: Condition,
}

impl Arena {
    /// What is left of `area` without the nodes from which `player` can force a visit to `goal`.
    fn beyond_reach(&self, area: &[bool], player: bool, goal: impl Fn(usize) -> bool) -> Vec<bool> {
        let mut rest: Vec<bool> = (0..area.len()).map(|node| area[node] && !goal(node)).collect();
        while let Some(drawn) = (0..area.len()).find(|&node| {
            let (owner, _, successors) = &self.nodes[node];
            let mut inside = successors.iter().filter(|&&next| area[next]).map(|&next| !rest[next]);
            rest[node]
                && if *owner == player { inside.any(|hit| hit) } else { inside.all(|hit| hit) }
        }) {
            rest[drawn] = false;
        }
        rest
    }

    /// The nodes of `area` that the automaton wins, by McNaughton's algorithm.
    fn won(&self, area: &[bool]) -> Vec<bool> {
        let nodes = || (0..area.len()).filter(|&node| area[node]);
        let seen = nodes().fold(0, |seen, node| seen | self.nodes[node].1);
        let favoured = seen & STUCK == 0 && self.condition.1(&|mark| seen >> mark & 1 == 1);
        for mark in (0..=MARKS).filter(|mark| seen >> mark & 1 == 1) {
            let part =
                self.beyond_reach(area, favoured, |node| self.nodes[node].1 >> mark & 1 == 1);
            let won = self.won(&part);
            let is_upset = |node: usize| part[node] && won[node] != favoured;
            if nodes().any(is_upset) {
                let rest = self.beyond_reach(area, !favoured, is_upset);
                let won = self.won(&rest);
                let winner =
                    |node: usize| if rest[node] { won[node] } else { area[node] && !favoured };
                return (0..area.len()).map(winner).collect();
            }
        }
        area.iter().map(|&is_inside| is_inside && favoured).collect()
    }
}

/// Accepts the word and no other.
fn only(Ring(letters, back): &Ring) -> Automaton {
    let edge = |(at, &letter): (usize, &usize)| {
        let next = if at + 1 == letters.len() { *back } else { at + 1 };
        format!("State: {at} [{}] {next}\n", ["!0", "0"][letter])
    };
    parse(&hoa("0 t", &letters.iter().enumerate().map(edge).collect::<String>()))
}

#[test]
fn membership_and_both_sides_of_a_check_agree_with_the_oracle() {
    let (rng, options) = (&mut Rng::with_seed(1), Options::new());
    let mut verdicts = [0, 0];
    for _ in 0..250 {
        let sample = Sample::random(rng);
        let (text, automaton) = (sample.text(), parse(&sample.text()));
        for word in (0..4).map(|_| Ring::random(rng)) {
            let (expected, case) = (sample.accepts(&word), format!("{}\n{text}", word.text()));
            verdicts[usize::from(expected)] += 1;
            assert_eq!(accepts(&automaton, &word.text()), expected, "{case}");
            let as_b = inclusion::check(&only(&word), &automaton, &options).unwrap();
            assert_eq!(as_b.is_included(), expected, "{case}");
            let others = inclusion::complement(&only(&word), &options).unwrap();
            let as_a = inclusion::check(&automaton, &others, &options).unwrap();
            assert_eq!(as_a.is_included(), !expected, "{case}");
        }
    }
    assert!(verdicts.iter().all(|&count| count > 250), "{verdicts:?}");
}

#[test]
fn checks_between_two_alternating_automata_agree_with_the_oracle() {
    let rng = &mut Rng::with_seed(2);
    for _ in 0..100 {
        let (a, b) = (Sample::random(rng), Sample::random(rng));
        let outcome = inclusion::check(&parse(&a.text()), &parse(&b.text()), &Options::new());
        let separates = |word: &Ring| a.accepts(word) && !b.accepts(word);
        match outcome.unwrap().counterexample() {
            Some(word) => assert!(separates(&Ring::of(word)), "{}{}", a.text(), b.text()),
            None => {
                assert!(!(0..10).any(|_| separates(&Ring::random(rng))), "{}{}", a.text(), b.text())
            }
        }
    }
}

#[test]
fn a_loop_that_is_left_and_entered_afresh_in_one_step_owes_nothing() {
    // State 0 starts state 1 at every step, whose loop rejects, and which `a` lets go.
    let body = "State: 0 [t] 0&1 {1} State: 1 [!0] 1 {0} [!0] 1 {0 2} [0] 2 State: 2 [t] 2 {1}";
    let always_eventually = parse(&hoa("1 Inf(0)", "State: 0 [0] 0 {0} [!0] 0"));
    assert_equivalent(
        &parse(&hoa("3 Fin(0) & Inf(1) | Inf(1) & Inf(2)", body)),
        &always_eventually,
    );
}

#[test]
fn a_loop_that_is_entered_afresh_keeps_what_it_has_counted() {
    let body = "State: 0 [t] 0&1 {0 1} State: 1 [0] 1 {0} [!0] 1 {1}";
    let condition = "2 Inf(0) & Inf(1)";
    let alone = parse(&hoa(condition, "State: 0 [0] 0 {0} [!0] 0 {1}"));
    assert_equivalent(&parse(&hoa(condition, body)), &alone);
}

#[test]
fn branches_that_split_inside_an_scc_with_differing_marks_are_refused() {
    let text = hoa("2 Inf(0) & Inf(1)", "State: 0 [t] 0&1 {0} State: 1 [t] 0 {1}");
    let error = text.parse::<Automaton>().unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Unsupported);
    assert!(error.to_string().contains("two targets inside"), "{error}");
}
