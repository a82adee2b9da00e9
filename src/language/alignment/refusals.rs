//! Refuses a counterexample that may exist only because of how the names were matched.
//!
//! An "included" holds for all values of a proposition that one side lacks, so it needs no such
//! test.

use std::cmp::Ordering;

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::{Alignment, file_names};
use crate::automaton::Word;
use crate::automaton::label::{Atom, Valuation};
use crate::base::error::{Allow, Allowed, Error, quoted};
use crate::base::store::flags;
use crate::formula::{Comparison, variables};
use crate::language::mismatch::{different_valuations, lookalikes};
use crate::language::{Aligned, Pair, Relation, Side, lacking_propositions};

impl Alignment<'_> {
    pub(crate) fn admit_counterexample(
        &self,
        word: &Word,
        relation: Relation,
        allowed: Allowed,
    ) -> Result<(), Error> {
        if !allowed.contains(Allow::FreePropositions) {
            let mismatch =
                if relation.is_one_sided() { None } else { self.mismatch(relation.directions()) };
            if let Some(refusal) = mismatch.or_else(|| commented_letter(word)) {
                return Err(refusal);
            }
        }
        // Where there are variables, each comparison has been given its meaning.
        if allowed.contains(Allow::OpaqueComparisons)
            || word.alphabet.len() < self.alphabet.len()
            || self.declarations.is_some()
        {
            return Ok(());
        }
        let Pair { left, right, .. } = self.pair();
        let (formulas, systems): (Vec<_>, Vec<_>) =
            [&left, &right].into_iter().partition(is_formula);
        let in_formulas = formulas.iter().flat_map(|side| &side.atoms).copied();
        let mut is_undeclared = flags(self.alphabet.len(), in_formulas);
        if !relation.is_one_sided() {
            for &atom in systems.iter().flat_map(|side| &side.atoms) {
                is_undeclared[atom] = false;
            }
        }
        let atoms = self.alphabet.identity().into_iter().filter(|&atom| is_undeclared[atom]);
        let propositions =
            Vec::from_iter(atoms.map(|atom| (atom, self.alphabet.names[atom].as_str())));
        admit_word(&propositions, word.letters.iter())
    }

    /// Refuses to hide a comparison whose variable another proposition speaks of. The hidden comparison could then take a
    /// value that no value of the variable gives it, and B would accept too much.
    pub(super) fn admit_hidden_comparisons(&self, allowed: Allowed) -> Result<(), Error> {
        let formulas = self.sides.iter().filter(|(side, _)| side.get().as_formula().is_some());
        for (_, atoms) in formulas.filter(|_| !allowed.contains(Allow::OpaqueComparisons)) {
            let name = |&atom: &Atom| self.alphabet.names[atom].as_str();
            let hidden = atoms
                .iter()
                .filter(|&&atom| self.hidden.holds(atom))
                .map(|atom| (*atom, name(atom)));
            for (atom, first) in hidden.filter(|(_, name)| Comparison::parse(name).is_some()) {
                let compared = Constraint::parse(atom, first).map_or(first, |own| own.variable);
                let used = FxHashSet::from_iter(variables(compared));
                let is_related = |&other: &&str| {
                    other != first && variables(other).any(|each| used.contains(each))
                };
                if let Some(second) = atoms.iter().map(name).find(is_related) {
                    let [first, second] = [first, second].map(quoted);
                    let message =
                        format!("{first} would be hidden as if it were independent of {second}");
                    return Err(Error::invalid(message)
                        .hint("state how they are related in the formula")
                        .refusal(Allow::OpaqueComparisons));
                }
            }
        }
        Ok(())
    }

    /// Fails if the result of an operation on both sides may rest on names that were meant to match.
    /// Each of the `systems` must have all the names of a formula on the other side.
    pub(crate) fn admit_names(&self, systems: &[Side], allowed: Allowed) -> Result<(), Error> {
        if !allowed.contains(Allow::FreePropositions)
            && let Some(refusal) = self.mismatch(systems)
        {
            return Err(refusal);
        }
        Ok(())
    }

    /// The refusal for names that the two sides were probably meant to share, if there are any.
    fn mismatch(&self, systems: &[Side]) -> Option<Error> {
        if self.unmatched.is_some()
            || self.sides.iter().all(|(_, atoms)| atoms.len() == self.alphabet.len())
        {
            return self.unmatched.clone();
        }
        let pair = self.pair();
        let languages = [pair.left.language, pair.right.language];
        let files = file_names(languages);
        let exclusive = [0, 1].map(|side| self.names_lacking_in(1 - side, &self.sides[side].1));
        for &direction in systems {
            let Pair { left: system, right: formula, .. } = pair.starting_with(direction);
            if is_formula(&&formula) && !is_formula(&&system) {
                let side = direction as usize;
                let lacking = self.names_lacking_in(side, formula.observed().atoms());
                if let Some(refusal) = lacking_propositions(files[side], &lacking, &exclusive[side])
                {
                    return Some(refusal.in_file(formula.language.file()));
                }
            }
        }
        lookalikes(&exclusive, files)
            .or_else(|| different_valuations(self.alphabet.kind, &exclusive, files))
    }

    /// The names of those visible `atoms` that the side with this index does not have.
    fn names_lacking_in(&self, side: usize, atoms: &[Atom]) -> Vec<&String> {
        let is_present = flags(self.alphabet.len(), self.sides[side].1.iter().copied());
        let lacking = atoms.iter().filter(|&&atom| !is_present[atom] && !self.hidden.holds(atom));
        lacking.map(|&atom| &self.alphabet.names[atom]).collect()
    }
}

fn is_formula(side: &&Aligned) -> bool {
    side.language.revealed().as_formula().is_some()
}

/// The refusal for a letter that begins with `//`. In a `.ba` file with the layout that `convert`
/// writes, that starts a letter. If a comment was meant, only a counterexample with this letter is
/// wrong.
fn commented_letter(word: &Word) -> Option<Error> {
    let letters =
        word.prefix_letters().chain(word.cycle_letters()).filter(|_| word.has_named_letters());
    let name = letters.flat_map(|letter| letter.names()).find(|name| name.starts_with("//"))?;
    let message =
        format!("the counterexample has the letter {}, which may be a comment", quoted(name));
    let error = Error::invalid(message).hint("in a .ba file, begin a comment with `%`");
    Some(error.refusal(Allow::FreePropositions))
}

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
    /// Whether the constant is written as a real number, as `20.0` is.
    is_real: bool,
}

/// Refuses a word that may be impossible. `propositions` are those that no system declares.
///
/// The searches treat `x > 1` and `x > 2` as independent propositions. An "included" holds for all
/// their values, so it stays true. A counterexample is real only if, for each of its letters, some
/// value of `x` fits.
fn admit_word<'a>(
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
    // `abs(x) < 1` depends on `x`, in a way that is not known here.
    for (variable, group) in &groups {
        let Some((_, arguments)) = variable.split_once('(') else { continue };
        let used = FxHashSet::from_iter(variables(arguments));
        let is_related = |other: &&Constraint| {
            other.variable != *variable && variables(other.name).any(|each| used.contains(each))
        };
        if Comparison::parse(group[0].name).is_some()
            && let Some(second) = groups.values().flatten().find(is_related)
        {
            return Err(refusal(group[0].name, second.name));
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
        "the counterexample rests on {} and {} being independent, but they compare the same variable",
        quoted(first),
        quoted(second)
    );
    Error::invalid(message)
        .hint("declare the variable in the .ltl file, by a line such as `VAR level : 0..9;`")
        .refusal(Allow::OpaqueComparisons)
}

impl<'a> Constraint<'a> {
    /// `None` if the name has arithmetic, or orders two variables. A name without an operator means
    /// `name != 0`.
    fn parse(atom: Atom, name: &'a str) -> Option<Self> {
        let Some(Comparison { left, holds_for, right, .. }) = Comparison::parse(name) else {
            let holds_for = vec![Ordering::Less, Ordering::Greater];
            let constant = Constant::Number(0.0);
            return Some(Self { atom, name, variable: name, holds_for, constant, is_real: false });
        };
        let (variable, constant, holds_for) = match number(left) {
            Some(_) => (right, left, holds_for.iter().map(|order| order.reverse()).collect()),
            None => (left, right, holds_for.to_vec()),
        };
        let is_ordering =
            holds_for.contains(&Ordering::Less) != holds_for.contains(&Ordering::Greater);
        let is_real =
            number(constant).is_some_and(|number| number.fract() != 0.0 || constant.contains('.'));
        let constant = match number(constant) {
            Some(number) => Constant::Number(number),
            None if !is_ordering && variables(constant).eq([constant]) => {
                Constant::Symbol(constant)
            }
            None => return None,
        };
        let is_variable = variable.chars().all(|c| c.is_alphanumeric() || "_.:[]()".contains(c));
        is_variable.then_some(Self { atom, name, variable, holds_for, constant, is_real })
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
    let is_real = group.iter().any(|constraint| constraint.is_real);
    let mut candidates = group.iter().flat_map(|constraint| match constraint.constant {
        Constant::Number(number) if is_real => {
            [number.next_down(), number, number.next_up()].map(Constant::Number)
        }
        Constant::Number(number) => [number - 1.0, number, number + 1.0].map(Constant::Number),
        symbol @ Constant::Symbol(_) => [symbol, symbol, Constant::Symbol("")],
    });
    candidates.any(|value| group.iter().all(|c| c.holds(value) == letter.holds(c.atom)))
}
