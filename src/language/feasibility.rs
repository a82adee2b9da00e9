//! Tests whether a counterexample gives consistent values to the comparisons of one variable.
//!
//! The searches treat `x > 1` and `x > 2` as independent propositions. An "included" holds for all
//! their values, so it stays true. A counterexample is real only if, for each of its letters, some
//! value of `x` fits.

use std::cmp::Ordering;

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use crate::automaton::label::{Atom, Valuation};
use crate::base::error::{Allow, Error, quoted};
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
    name: &'a str,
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
    let mut opaque = Vec::new();
    for &(atom, name) in propositions {
        match Constraint::parse(atom, name) {
            Some(constraint) => groups.entry(constraint.variable).or_default().push(constraint),
            None => opaque.push(name),
        }
    }
    // In `a == b`, the name `b` is not a constant if it is compared or tested itself.
    for constraint in groups.values().flatten() {
        if let Constant::Symbol(symbol) = constraint.constant
            && groups.contains_key(symbol)
        {
            opaque.push(constraint.name);
        }
    }
    for first in opaque {
        let used = FxHashSet::from_iter(variables(first));
        let is_related =
            |other: &&str| *other != first && variables(other).any(|each| used.contains(each));
        if let Some(second) = propositions.iter().map(|&(_, name)| name).find(is_related) {
            return Err(refusal(first, second));
        }
    }
    let letters = FxHashSet::from_iter(letters);
    for group in groups.values().filter(|group| group.len() > 1) {
        if !letters.iter().all(|letter| is_feasible(group, letter)) {
            return Err(refusal(group[0].name, group[1].name));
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
    /// `None` if the name has arithmetic, or orders two variables. A name without an operator means
    /// `name != 0`.
    fn parse(atom: Atom, name: &'a str) -> Option<Self> {
        let Some(Comparison { left, holds_for, right, .. }) = Comparison::parse(name) else {
            let holds_for = vec![Ordering::Less, Ordering::Greater];
            let constant = Constant::Number(0.0);
            return Some(Self { atom, name, variable: name, holds_for, constant });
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
        is_variable.then_some(Self { atom, name, variable, holds_for, constant })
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

/// Whether some value of the variable gives each constraint the truth value that it has in the
/// letter. It is enough to try the constants and their neighbours. If all constants are integers,
/// the variable is taken to be one.
fn is_feasible(group: &[Constraint], letter: &Valuation) -> bool {
    let has_fractions =
        group.iter().any(|c| matches!(c.constant, Constant::Number(n) if n.fract() != 0.0));
    let mut candidates = group.iter().flat_map(|constraint| match constraint.constant {
        Constant::Number(number) if has_fractions => {
            [number.next_down(), number, number.next_up()].map(Constant::Number)
        }
        Constant::Number(number) => [number - 1.0, number, number + 1.0].map(Constant::Number),
        symbol @ Constant::Symbol(_) => [symbol, symbol, Constant::Symbol("")],
    });
    candidates.any(|value| group.iter().all(|c| c.holds(value) == letter.holds(c.atom)))
}
