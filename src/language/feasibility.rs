//! Tests whether a counterexample gives possible values to comparisons of one variable.
//!
//! The searches take `x > 1` and `x > 2` for independent propositions. An "included" holds for all their
//! values, and so stands. A counterexample stands only if some value of `x` fits each of its letters.

use std::cmp::Ordering;

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use crate::automaton::label::{Atom, Valuation};
use crate::base::allow::Allow;
use crate::base::error::{Error, quoted};
use crate::formula::{Comparison, variables};

/// What a variable is compared with.
#[derive(Clone, Copy, PartialEq)]
enum Constant<'a> {
    Number(f64),
    /// A value of an enumeration.
    Symbol(&'a str),
}

/// A proposition that compares one variable with a constant.
struct Constraint<'a> {
    atom: Atom,
    variable: &'a str,
    holds_for: Vec<Ordering>,
    constant: Constant<'a>,
}

/// Refuses a word that may be impossible. `propositions` are those that no system declares.
pub(super) fn admit_word<'a>(
    propositions: &[(Atom, &str)],
    letters: impl Iterator<Item = &'a Valuation>,
) -> Result<(), Error> {
    if !propositions.iter().any(|(_, name)| Comparison::parse(name).is_some()) {
        return Ok(());
    }
    let mut groups = IndexMap::<&str, Vec<Constraint>, rustc_hash::FxBuildHasher>::default();
    let mut unknown = Vec::new();
    for &(atom, name) in propositions {
        match Constraint::parse(atom, name) {
            Some(constraint) => groups.entry(constraint.variable).or_default().push(constraint),
            None => unknown.push(name),
        }
    }
    let name =
        |atom: Atom| propositions.iter().find(|(own, _)| *own == atom).map_or("", |own| own.1);
    // In `a == b`, the name `b` is no constant if it is compared or tested itself.
    let relates_variables = |constraint: &&Constraint| matches!(constraint.constant, Constant::Symbol(symbol) if groups.contains_key(symbol));
    unknown.extend(groups.values().flatten().filter(relates_variables).map(|own| name(own.atom)));
    for first in unknown {
        let own = FxHashSet::from_iter(variables(first));
        let is_related =
            |other: &&str| *other != first && variables(other).any(|each| own.contains(each));
        if let Some(second) = propositions.iter().map(|&(_, name)| name).find(is_related) {
            return Err(refusal(first, second));
        }
    }
    let letters = FxHashSet::from_iter(letters);
    for group in groups.values().filter(|group| group.len() > 1) {
        if !letters.iter().all(|letter| is_feasible(group, letter)) {
            return Err(refusal(name(group[0].atom), name(group[1].atom)));
        }
    }
    Ok(())
}

fn refusal(first: &str, second: &str) -> Error {
    let message = format!(
        "the counterexample rests on {} and {} being independent, but they speak of one variable",
        quoted(first),
        quoted(second)
    );
    Error::invalid(message)
        .hint("state how they are related in the formula")
        .refusal(Allow::OpaqueComparisons)
}

impl<'a> Constraint<'a> {
    /// `None` if the name has arithmetic, or orders two variables. A name without an operator is a test for zero.
    fn parse(atom: Atom, name: &'a str) -> Option<Self> {
        let Some(Comparison { left, holds_for, right, .. }) = Comparison::parse(name) else {
            let holds_for = vec![Ordering::Less, Ordering::Greater];
            return Some(Self { atom, variable: name, holds_for, constant: Constant::Number(0.0) });
        };
        let (variable, constant, holds_for) = match number(left) {
            Some(_) => (right, left, holds_for.iter().map(|order| order.reverse()).collect()),
            None => (left, right, holds_for.to_vec()),
        };
        let is_ordering =
            holds_for.contains(&Ordering::Less) != holds_for.contains(&Ordering::Greater);
        let constant = match number(constant) {
            Some(number) => Constant::Number(number),
            None if !is_ordering && variables(constant).eq([constant]) => {
                Constant::Symbol(constant)
            }
            None => return None,
        };
        let is_variable = variable.chars().all(|c| c.is_alphanumeric() || "_.:[]()".contains(c));
        is_variable.then_some(Self { atom, variable, holds_for, constant })
    }

    fn holds(&self, value: Constant) -> bool {
        let order = match (value, self.constant) {
            (Constant::Number(value), Constant::Number(constant)) => value.total_cmp(&constant),
            (value, constant) if value == constant => Ordering::Equal,
            _ => Ordering::Greater,
        };
        self.holds_for.contains(&order)
    }
}

fn number(text: &str) -> Option<f64> {
    match text.to_ascii_lowercase().as_str() {
        "true" => Some(1.0),
        "false" => Some(0.0),
        text => text.parse().ok().filter(|number: &f64| number.is_finite()),
    }
}

/// Whether some value of the variable gives each constraint its value in the letter. It is enough to try the
/// constants and their neighbours. Those are whole numbers if the constants are, as the variable may be.
fn is_feasible(group: &[Constraint], letter: &Valuation) -> bool {
    let is_fraction = |own: &Constraint| matches!(own.constant, Constant::Number(number) if number.fract() != 0.0);
    let has_fractions = group.iter().any(is_fraction);
    let mut candidates = group.iter().flat_map(|own| match own.constant {
        Constant::Number(number) if has_fractions => {
            [number.next_down(), number, number.next_up()].map(Constant::Number)
        }
        Constant::Number(number) => [number - 1.0, number, number + 1.0].map(Constant::Number),
        symbol @ Constant::Symbol(_) => [symbol, symbol, Constant::Symbol("")],
    });
    candidates.any(|value| group.iter().all(|own| own.holds(value) == letter.holds(own.atom)))
}
