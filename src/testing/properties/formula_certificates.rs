//! Certificates with formulas: each true claim gets one, and none passes beside a word that refutes the claim.

use std::collections::BTreeMap;

use fastrand::Rng;

use crate::testing::formula::Tree;
use crate::testing::model::{Loop, Model};
use crate::testing::seeds::for_seeds;
use crate::testing::settings::scaled_down;
use crate::testing::{generate, oracle};
use crate::{Allow, Automaton, Certificate, Ltl, Validity};
use crate::{Claim, Language};

enum Side {
    Formula(Tree, Box<Ltl>),
    Automaton(Model, Box<Automaton>),
}

impl Side {
    fn of_tree(tree: Tree) -> Self {
        let formula = tree.text().parse::<Ltl>().unwrap();
        Self::Formula(tree, formula.into())
    }

    fn of_model(model: Model) -> Self {
        let automaton = model.unmerged();
        Self::Automaton(model, automaton.into())
    }

    fn language(&self) -> Language<'_> {
        match self {
            Self::Formula(_, formula) => Language::Formula(formula),
            Self::Automaton(_, automaton) => Language::Automaton(automaton),
        }
    }

    fn has(&self, word: &Loop) -> bool {
        match self {
            Self::Formula(tree, _) => tree.holds(word, 0),
            Self::Automaton(model, _) => oracle::accepts(model, word),
        }
    }

    fn changed(&self, rng: &mut Rng) -> Self {
        match self {
            Self::Formula(tree, _) => {
                let mut tree = tree.clone();
                tree.change_one_place(rng, 2);
                Self::of_tree(tree)
            }
            Self::Automaton(model, _) => Self::of_model(generate::mutated(rng, model.clone())),
        }
    }
}

/// Two formulas, or a formula and an automaton. One side is usually derived from the other.
fn any_pair(rng: &mut Rng) -> [Side; 2] {
    let mut sides = Tree::pair(rng, 2).map(Tree::without_past).map(Side::of_tree);
    if let Some(side) = sides.get_mut(rng.usize(..4)) {
        let buchi = generate::buchi(rng, 2, 3);
        let model = match &*side {
            Side::Formula(_, formula) if formula.propositions() == ["p0", "p1"] => Model::of(
                &crate::reduce(&crate::translate(formula, &scaled_down()).unwrap(), &scaled_down())
                    .unwrap(),
            ),
            _ => Some(generate::with_any_acceptance(rng, buchi.clone()))
                .filter(|model| model.sets < 5)
                .unwrap_or(buchi),
        };
        *side = Side::of_model(model);
    }
    sides
}

fn validity([a, b]: [&Side; 2], certificate: &Certificate) -> Validity {
    crate::verify(Claim::Included(&a.language(), &b.language()), certificate, &scaled_down())
        .unwrap()
}

/// With one token of a case changed, added or removed.
fn tampered(rng: &mut Rng, text: &str) -> String {
    let mut lines =
        Vec::from_iter(text.lines().map(|line| Vec::from_iter(line.split(' ').map(String::from))));
    let at = rng.usize(2..lines.len());
    let line = &mut lines[at];
    let number = rng.u8(..8);
    let index = rng.usize(..line.len());
    let new = format!("{}{number}", generate::pick(rng, &["", "", "!", "?", "+", "-"]));
    match rng.u8(..3) {
        0 => line[index] = new,
        1 => line.insert(index + 1, new),
        _ => _ = line.remove(index),
    }
    lines.iter().map(|line| line.join(" ") + "\n").collect()
}

#[test]
fn true_claims_get_certificates_and_no_forgery_passes() {
    let words = Loop::all(4, 3);
    let options = scaled_down().allow(Allow::ALL).threads(1);
    let (mut certified, mut broken_rules) = (0, BTreeMap::<u8, usize>::new());
    for_seeds(1500, |rng| {
        let [a, b] = any_pair(rng);
        let outcome =
            crate::certify(Claim::Included(&a.language(), &b.language()), &options).unwrap();
        assert_eq!(outcome.certificate().is_none(), outcome.counterexample().is_some());
        let Some(honest) = outcome.certificate().map(Certificate::to_string) else { return };
        let again: Certificate = honest.parse().unwrap();
        assert!(again.to_string() == honest && validity([&a, &b], &again) == Validity::Valid);
        certified += 1;
        for _ in 0..3 {
            let [other_a, other_b] = [a.changed(rng), b.changed(rng)];
            let pair = if rng.bool() { [&other_a, &b] } else { [&a, &other_b] };
            if !words.iter().any(|word| pair[0].has(word) && !pair[1].has(word)) {
                continue;
            }
            let forgeries = Vec::from_iter((0..40).map(|_| tampered(rng, &honest)));
            for certificate in
                forgeries.iter().chain([&honest]).filter_map(|text| text.parse().ok())
            {
                let Validity::Invalid(reason) = validity(pair, &certificate) else {
                    panic!("{certificate}")
                };
                let rule = reason
                    .split_once("rule ")
                    .and_then(|(_, rest)| rest.split(':').next()?.parse().ok());
                *broken_rules.entry(rule.unwrap()).or_default() += 1;
            }
        }
    });
    assert!(
        certified > 500 && (7..=14).all(|rule| broken_rules.contains_key(&rule)),
        "{certified} {broken_rules:?}"
    );
}
