//! Random SMV models against automata that list their states. The tests evaluate the expressions themselves.

use std::collections::BTreeMap;
use std::rc::Rc;

use fastrand::Rng;

use crate::testing::formula::Tree;
use crate::testing::generate::pick;
use crate::testing::model::{Model, ModelCondition};
use crate::testing::seeds::for_seeds;
use crate::testing::settings::{alone, by_fair_cycles, options};
use crate::{Circuit, Engine, Ltl, Reader};

const DECLARATIONS: &str = "MODULE main\nVAR x : 0..2; y : -2..1; e : {low, high};\n";
const STATES: usize = 24;

/// The values of `x`, `y` and `e`.
fn values(state: usize) -> [i64; 3] {
    let state = state as i64;
    [state % 3, state / 3 % 4 - 2, state / 12]
}

/// An expression, and its value in a state and the next state. A Boolean is 0 or 1.
#[derive(Clone)]
struct Term {
    text: String,
    value: Rc<dyn Fn([usize; 2]) -> i64>,
}

type Operator = (&'static str, fn(&[i64]) -> i64);

fn term(text: impl ToString, value: impl Fn([usize; 2]) -> i64 + 'static) -> Term {
    Term { text: text.to_string(), value: Rc::new(value) }
}

/// In the pattern, `A`, `B` and `C` stand for the operands.
fn applied((pattern, operation): Operator, operands: Vec<Term>) -> Term {
    let part = |c: char| "ABC".find(c).map_or(c.to_string(), |index| operands[index].text.clone());
    let text = format!("({})", String::from_iter(pattern.chars().map(part)));
    term(text, move |step| {
        operation(&Vec::from_iter(operands.iter().map(|operand| (operand.value)(step))))
    })
}

fn variable(rng: &mut Rng, index: usize, has_next: bool) -> Term {
    let name = ["x", "y", "e"][index];
    let time = usize::from(has_next && rng.bool());
    term(if time == 1 { format!("next({name})") } else { name.to_owned() }, move |step| {
        values(step[time])[index]
    })
}

fn number(rng: &mut Rng, depth: usize, has_next: bool) -> Term {
    const OPERATORS: [Operator; 12] = [
        ("A + B", |v| v[0] + v[1]),
        ("A - B", |v| v[0] - v[1]),
        ("A * B", |v| v[0] * v[1]),
        ("A / (2 * B + 1)", |v| v[0] / (2 * v[1] + 1)),
        ("A mod (2 * B + 1)", |v| v[0] % (2 * v[1] + 1)),
        ("-A", |v| -v[0]),
        ("abs(A)", |v| v[0].abs()),
        ("min(A, B)", |v| v[0].min(v[1])),
        ("max(A, B)", |v| v[0].max(v[1])),
        ("C ? A : B", |v| if v[2] == 1 { v[0] } else { v[1] }),
        ("case C : A; A > B : B; !C : 2; esac", |v| {
            if v[2] == 1 {
                v[0]
            } else if v[0] > v[1] {
                v[1]
            } else {
                2
            }
        }),
        ("count(C, A < B) + toint(C)", |v| 2 * v[2] + i64::from(v[0] < v[1])),
    ];
    match (depth, rng.usize(..3), rng.i64(-3..4)) {
        (0, 2, constant) => term(format!("({constant})"), move |_| constant),
        (0, index, _) => variable(rng, index, has_next),
        _ => {
            let [first, second] =
                [depth - 1, rng.usize(..depth)].map(|depth| number(rng, depth, has_next));
            let operands = vec![first, second, condition(rng, 0, has_next)];
            applied(pick(rng, &OPERATORS), operands)
        }
    }
}

fn condition(rng: &mut Rng, depth: usize, has_next: bool) -> Term {
    const COMPARISONS: [Operator; 6] = [
        ("A = B", |v| (v[0] == v[1]).into()),
        ("A != B", |v| (v[0] != v[1]).into()),
        ("A < B", |v| (v[0] < v[1]).into()),
        ("A >= B", |v| (v[0] >= v[1]).into()),
        ("A in {B, 1}", |v| (v[0] == v[1] || v[0] == 1).into()),
        ("A - B in -1..1", |v| ((v[0] - v[1]).abs() <= 1).into()),
    ];
    const CONNECTIVES: [Operator; 4] = [
        ("A & B", |v| v[0] & v[1]),
        ("A -> B", |v| (1 - v[0]) | v[1]),
        ("A xor B", |v| v[0] ^ v[1]),
        ("!A | B", |v| (1 - v[0]) | v[1]),
    ];
    match rng.u8(..5) {
        0 => applied(("A = high", |v| v[0]), vec![variable(rng, 2, has_next)]),
        1 if depth > 0 => applied(
            pick(rng, &CONNECTIVES),
            Vec::from([(); 2].map(|()| condition(rng, depth - 1, has_next))),
        ),
        _ => applied(
            pick(rng, &COMPARISONS),
            Vec::from([depth, 0].map(|depth| number(rng, depth, has_next))),
        ),
    }
}

fn read(text: &str) -> Circuit {
    Reader::new(text.as_bytes()).circuit().unwrap_or_else(|error| panic!("{error:#}\n{text}"))
}

#[test]
fn an_expression_has_the_value_that_integers_give_it() {
    for_seeds(400, |rng| {
        let Term { text, value } = number(rng, 3, false);
        let branches = (0..STATES).map(|state| {
            let [x, y, e] = values(state);
            format!(
                "x = {x} & y = {y} & e = {} : {};\n",
                ["low", "high"][e as usize],
                value([state; 2])
            )
        });
        let text = format!(
            "{DECLARATIONS}DEFINE listed := case\n{}esac;\nINVARSPEC {text} = listed",
            String::from_iter(branches)
        );
        let outcomes = read(&text).properties().unwrap().check(&crate::Options::new()).unwrap();
        assert!(outcomes[0].is_included(), "{text}");
    });
}

/// The assignments of a variable, and the condition that they put on the first step and on the others.
fn assignments(rng: &mut Rng, index: usize) -> (String, [Term; 2]) {
    let name = ["x", "y", "e"][index];
    let clamps: [Operator; 2] = [
        ("max(0, min(2, A))", |v| v[0].clamp(0, 2)),
        ("max(-2, min(1, A))", |v| v[0].clamp(-2, 1)),
    ];
    let mut text = String::new();
    let conditions = [0, 1].map(|time| {
        let value = |rng: &mut Rng| match index {
            2 => applied(("A ? high : low", |v| v[0]), vec![condition(rng, 0, false)]),
            _ => applied(clamps[index], vec![number(rng, 1, false)]),
        };
        let first = [("0", 0), ("-1", -1), ("low", 0)][index];
        let allowed = match (time, rng.u8(..4)) {
            (_, 0) => return term("", |_| 1),
            (0, _) => vec![term(first.0, move |_| first.1)],
            (_, 1) => vec![value(rng), value(rng)],
            _ => vec![value(rng)],
        };
        let set = Vec::from_iter(allowed.iter().map(|value| value.text.as_str())).join(" union ");
        text += &format!("ASSIGN {}({name}) := {set};\n", ["init", "next"][time]);
        term("", move |step| {
            allowed.iter().any(|own| (own.value)(step) == values(step[time])[index]).into()
        })
    });
    (text, conditions)
}

/// A model that defines `p0` and `p1`, and its automaton over them.
fn model(rng: &mut Rng) -> (String, Model) {
    let mut text = DECLARATIONS.to_owned();
    let (mut at_first, mut later) = (Vec::new(), Vec::new());
    for index in 0..3 {
        let (own, [first, next]) = assignments(rng, index);
        text += &own;
        at_first.push(first);
        later.push(next);
    }
    let mut section = |rng: &mut Rng, pattern: &str, is_present: bool, has_next| {
        let own = if is_present { condition(rng, 1, has_next) } else { term("TRUE", |_| 1) };
        text += &pattern.replace('_', &own.text);
        own
    };
    let [initial, step, invariant] =
        [("INIT _\n", false), ("TRANS _\n", true), ("INVAR _\n", false)].map(
            |(pattern, has_next)| {
                let is_present = rng.u8(..5) == 0;
                section(rng, if is_present { pattern } else { "" }, is_present, has_next)
            },
        );
    at_first.push(initial);
    later.push(step);
    let letter = ["DEFINE p0 := _;\n", "DEFINE p1 := _;\n"]
        .map(|pattern| section(rng, pattern, true, false));
    let is_fair = rng.bool();
    let marks = ["JUSTICE _\n", "COMPASSION (_, ", "_)\n"]
        .map(|pattern| section(rng, if is_fair { pattern } else { "" }, is_fair, false));

    let all = |terms: &[Term], step: [usize; 2]| {
        terms.iter().chain([&invariant]).all(|own| (own.value)(step) == 1)
    };
    let packed = |terms: &[Term], state| {
        terms.iter().rev().fold(0, |all, own| 2 * all + (own.value)([state; 2]))
    };
    let mut automaton = Model {
        initial: (0..STATES).filter(|&state| all(&at_first, [state; 2])).collect(),
        sets: 3,
        condition: ModelCondition::inf(0).and(ModelCondition::fin(1).or(ModelCondition::inf(2))),
        ..Model::buchi(2, STATES)
    };
    for (from, to) in (0..STATES * STATES).map(|both| (both / STATES, both % STATES)) {
        if all(&later, [from, to]) {
            automaton.add(from, packed(&letter, from) as usize, to, packed(&marks, from) as u8);
        }
    }
    (text, automaton)
}

#[test]
fn a_model_satisfies_the_formulas_that_its_listed_states_satisfy() {
    let mut counts = BTreeMap::<_, usize>::new();
    for_seeds(500, |rng| {
        let (text, automaton) = model(rng);
        let circuit = read(&text);
        let formula: Ltl = Tree::random(rng, 2, 3).text().parse().unwrap();
        let expected = alone("tableau", &automaton.automaton(), &formula).unwrap().is_included();
        let by_portfolio = crate::check(&circuit, &formula, &options(rng, Engine::Auto)).unwrap();
        for outcome in [by_fair_cycles(rng, &circuit, &formula), by_portfolio] {
            assert_eq!(
                (outcome.is_included(), outcome.counterexample().is_none()),
                (expected, expected),
                "{text}{formula}"
            );
        }
        *counts.entry(expected).or_default() += 1;
    });
    assert!(counts.values().all(|&count| count > 150), "{counts:?}");
}
