//! Random properties of HyperLTL, against automata that are written out and then only complemented, intersected and projected.

use std::collections::BTreeMap;

use fastrand::Rng;

use crate::testing::formula::Tree;
use crate::testing::generate::{self, pick};
use crate::testing::netlist::Netlist;
use crate::testing::seeds::for_seeds;
use crate::testing::settings::{options, scaled_down, tune_transition_systems};
use crate::{
    Allow, Automaton, Engine, HyperLtl, HyperVerdict, Ltl, Options, OwnedLanguage, Reader, Reason,
    Word, WordLength,
};

/// Every model has the propositions `p0` and `p1`. The oracle numbers those of all traces consecutively.
const SIGNALS: usize = 2;

struct Case {
    /// For each trace, whether its quantifier is universal.
    prefix: Vec<bool>,
    body: Tree,
    /// One for all traces, or one for each. Each comes with its automaton.
    models: Vec<(OwnedLanguage, Automaton)>,
}

fn random_model(rng: &mut Rng) -> (OwnedLanguage, Automaton) {
    match rng.u8(..3) {
        0 => {
            let mut model = generate::buchi(rng, SIGNALS, 3);
            if rng.u8(..4) == 0 {
                model = generate::with_any_acceptance(rng, model);
            }
            (model.automaton().into(), model.automaton())
        }
        1 => {
            let sizes = [1, rng.usize(1..=2), rng.usize(2..6), 1];
            let netlist = Netlist::with_sizes(rng, sizes);
            (netlist.circuit(rng).into(), netlist.model().automaton())
        }
        _ => {
            let mut text = "MODULE main VAR p0 : boolean; n : 0..2;".to_owned();
            for choices in [
                &["", "ASSIGN init(n) := 0;", "ASSIGN init(n) := {0, 2};"][..],
                &[
                    "",
                    "ASSIGN next(n) := n;",
                    "ASSIGN next(n) := p0 ? (n + 1) mod 3 : n;",
                    "TRANS next(n) != n",
                ],
                &["", "", "ASSIGN next(p0) := n = 0 | !p0;", "INVAR p0 | n > 0"],
                &["", "", "JUSTICE p0", "COMPASSION (n = 1, !p0)"],
            ] {
                text = format!("{text}\n{}", pick(rng, choices));
            }
            let value = pick(rng, &["n = 0", "n > 0 xor p0"]);
            let [defined, assigned] = ["DEFINE", "VAR p1 : boolean; ASSIGN"].map(|section| {
                Reader::new(format!("{text}\n{section} p1 := {value};").as_bytes()).read().unwrap()
            });
            let written =
                crate::projection(&assigned, ["n"], &scaled_down().allow(Allow::ALL)).unwrap();
            (if rng.bool() { defined } else { assigned }, written)
        }
    }
}

/// The body in either spelling.
fn body_text(tree: &Tree, rng: &mut Rng) -> String {
    let operands = Vec::from_iter(
        tree.operands().iter().map(|operand| format!("({})", body_text(operand, rng))),
    );
    match *tree {
        Tree::Constant(value) => value.to_string().to_uppercase(),
        Tree::Proposition(number) if rng.bool() => {
            format!("p{}[T{}]", number % SIGNALS, number / SIGNALS)
        }
        Tree::Proposition(number) => format!("{{\"p{}\"_T{}}}", number % SIGNALS, number / SIGNALS),
        Tree::Not(_) => format!("!{}", operands[0]),
        Tree::Unary('X', 1, _, ref operand)
            if matches!(**operand, Tree::Proposition(_)) && rng.bool() =>
        {
            format!("next{}", operands[0])
        }
        Tree::Unary(letter @ ('X' | 'Y' | 'Z'), steps, ..) => {
            format!("{letter} ").repeat(steps) + &operands[0]
        }
        Tree::Unary(letter, first, Some(last), _) => {
            format!("{letter}[{first},{last}] {}", operands[0])
        }
        Tree::Unary(letter, first, None, _) => {
            let step = match letter {
                'O' => "Y ",
                'H' => "Z ",
                _ => "X ",
            };
            format!("{}{letter} {}", step.repeat(first), operands[0])
        }
        Tree::Infix("M", _) => format!("{1} U ({0} & {1})", operands[0], operands[1]),
        Tree::Infix("<->", _) if rng.bool() => format!("{} = {}", operands[0], operands[1]),
        Tree::Infix(sign, _) => format!("{} {sign} {}", operands[0], operands[1]),
    }
}

/// A formula of the kind that compares runs.
fn comparison(rng: &mut Rng, traces: usize) -> Tree {
    let infix = |sign, a, b| Tree::Infix(sign, Box::new([a, b]));
    let signal = rng.usize(..SIGNALS);
    let [first, last] =
        [rng.usize(..traces), traces - 1].map(|trace| Tree::Proposition(trace * SIGNALS + signal));
    let equal = Tree::Unary('G', 0, None, Box::new(infix("<->", first, last)));
    let goal = infix("&", equal, Tree::random(rng, traces * SIGNALS, 1));
    infix(pick(rng, &["->", "&", "|"]), Tree::random(rng, SIGNALS, 2), goal)
}

impl Case {
    fn random(rng: &mut Rng) -> Self {
        let mut prefix = Vec::from_iter((0..pick(rng, &[1, 2, 2, 2, 3, 3, 3])).map(|_| rng.bool()));
        if prefix.len() > 1 && rng.bool() {
            prefix[1] = !prefix[0];
        }
        let body = if rng.bool() {
            Tree::random(rng, prefix.len() * SIGNALS, 3)
        } else {
            comparison(rng, prefix.len())
        };
        let count = if rng.bool() { 1 } else { prefix.len() };
        Self { prefix, body, models: (0..count).map(|_| random_model(rng)).collect() }
    }

    fn property(&self, rng: &mut Rng) -> HyperLtl {
        let quantifier = |(trace, &is_universal)| {
            format!("{} T{trace}. ", if is_universal { "forall" } else { "exists" })
        };
        (String::from_iter(self.prefix.iter().enumerate().map(quantifier))
            + &body_text(&self.body, rng))
            .parse()
            .unwrap()
    }

    fn alternations(&self) -> usize {
        self.prefix.windows(2).filter(|pair| pair[0] != pair[1]).count()
    }

    /// The counterexamples if the first quantifier is universal, and otherwise the witnesses. They are words of the outermost traces.
    fn evidence(&self) -> Automaton {
        let options = &Options::new().allow(Allow::ALL).threads(1);
        let outer = self.prefix.iter().take_while(|&&own| own == self.prefix[0]).count();
        let formula: Ltl = self.body.text().parse().unwrap();
        let mut is_negated = self.prefix[self.prefix.len() - 1];
        let mut words =
            crate::translate(&if is_negated { formula.negation() } else { formula }, options)
                .unwrap();
        for (trace, &is_universal) in self.prefix.iter().enumerate().rev() {
            if is_universal != std::mem::replace(&mut is_negated, is_universal) {
                words = crate::complement(&words, options).unwrap();
            }
            let names = [0, 1].map(|signal| format!("p{}", trace * SIGNALS + signal));
            let text = self.models[trace % self.models.len()].1.to_string();
            let model: Automaton = text
                .replace("\"p1\"", &format!("{:?}", names[1]))
                .replace("\"p0\"", &format!("{:?}", names[0]))
                .parse()
                .unwrap();
            words = crate::intersection(&words, &model, options).unwrap();
            if trace >= outer {
                words = crate::projection(&words, names, options).unwrap();
            }
        }
        words
    }

    /// Asserts that the verdict and the traces are right. Returns the verdict, unless the methods give up.
    fn assert_right(
        &self,
        property: &HyperLtl,
        evidence: &Automaton,
        options: &Options,
    ) -> Option<bool> {
        let outcome =
            crate::hyper(property, self.models.iter().map(|(model, _)| model), options).unwrap();
        if outcome.verdict() == HyperVerdict::Unknown(Reason::Undecided) {
            return None;
        }
        let plain = &Options::new();
        let has_evidence = !crate::empty(evidence, plain).unwrap().is_included();
        assert_eq!(
            outcome.verdict(),
            if has_evidence == self.prefix[0] {
                HyperVerdict::Violated
            } else {
                HyperVerdict::Holds
            },
            "{property}"
        );
        assert_eq!(outcome.traces().is_some(), has_evidence);
        if let Some(traces) = outcome.traces() {
            let names = Vec::from_iter(
                (0..traces.runs().len() * SIGNALS).map(|number| format!("p{number}")),
            );
            let runs = Vec::from_iter(traces.runs().map(|(_, word)| word));
            // A `DEFINE` that the property does not name is no part of a trace.
            if runs.iter().all(|word| word.alphabet().iter().any(|name| name == "p1")) {
                let holds = |number: usize, step| {
                    runs[number / SIGNALS].letter_at(step).holds(&format!("p{}", number % SIGNALS))
                };
                let letter = |step| {
                    Vec::from_iter(
                        (0..names.len())
                            .filter(|&number| holds(number, step))
                            .map(|number| names[number].as_str()),
                    )
                };
                let letters = Vec::from_iter((0..traces.step_count()).map(letter));
                let letters = Vec::from_iter(letters.iter().map(Vec::as_slice));
                let (prefix, cycle) = letters.split_at(traces.cycle_start());
                let word = Word::over_propositions(names.clone(), prefix, cycle).unwrap();
                assert!(
                    crate::accepts(evidence, &word, plain).unwrap().is_included(),
                    "{property}\n{traces}"
                );
            }
        }
        Some(outcome.holds())
    }
}

#[test]
fn properties_with_up_to_two_alternations_agree_with_the_written_out_automata() {
    let mut counts = BTreeMap::<_, usize>::new();
    for_seeds(1200, |rng| {
        let case = Case::random(rng);
        let length = pick(rng, &[WordLength::AsFound, WordLength::Short]);
        let options = options(rng, Engine::Auto).cross_check(rng.u8(..6) == 0).word_length(length);
        let holds = case.assert_right(&case.property(rng), &case.evidence(), &options).unwrap();
        *counts.entry((case.alternations(), case.prefix[0], holds)).or_default() += 1;
    });
    assert!(counts.len() == 12 && counts.values().all(|&count| count > 15), "{counts:?}");
}

#[test]
fn each_method_alone_agrees_on_one_alternation() {
    let mut counts = BTreeMap::<_, usize>::new();
    for_seeds(900, |rng| {
        let case = Case::random(rng);
        if case.alternations() != 1 {
            return;
        }
        let (property, evidence) = (case.property(rng), case.evidence());
        for method in ["mirror", "game", "subsets", "symbolic-ncb", "lassos"] {
            let mut options =
                scaled_down().allow(Allow::ALL).threads(1).word_length(WordLength::AsFound);
            options.tuning.max_unrolled_literals = 3000;
            options.tuning.max_body_choices = pick(rng, &[0, 4, 8]);
            tune_transition_systems(rng, &mut options);
            if let Some(holds) = case.assert_right(
                &property,
                &evidence,
                &options.tune(&format!("only={method}")).unwrap(),
            ) {
                *counts.entry((method, holds == case.prefix[0])).or_default() += 1;
            }
        }
    });
    // One method cannot refute, and one cannot prove.
    assert!(counts.len() == 8 && counts.values().all(|&count| count > 15), "{counts:?}");
}
