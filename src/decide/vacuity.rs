//! Finds the parts of a formula that have no effect on the verdict (Beer, Ben-David, Eisner and Rodeh, FMSD 2001).
//!
//! An occurrence of a subformula is *vacuous* if the check passes with any formula in its place. If it has one
//! polarity, the worst replacement is a constant (Kupferman and Vardi, STTT 2003). Under `<->` or `xor`
//! it has both polarities, and a new proposition, which A leaves free, stands for any formula.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Conclusion, Question};
use crate::automaton::label::Atom;
use crate::base::budget::{Meter, Metered};
use crate::base::error::printable;
use crate::base::store::Id;
use crate::formula::syntax::{Connective, Subformula, SyntaxNode};
use crate::formula::{Excerpt, Ltl};
use crate::language::{Aligned, Pair};

/// A part's context is cut after this many characters.
const MAX_CONTEXT_LENGTH: usize = 200;

/// The largest parts of a formula that have no effect on the verdict.
/// See [`Options::vacuity`](crate::Options::vacuity).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Vacuity {
    parts: Vec<VacuousPart>,
    is_complete: bool,
}

impl Vacuity {
    /// The parts, in the order of the text. Each could be replaced by any formula, as long as the other parts stay.
    pub fn parts(&self) -> &[VacuousPart] {
        &self.parts
    }

    /// Whether there are no other such parts. This is `false` if a limit was reached first.
    pub fn is_complete(&self) -> bool {
        self.is_complete
    }
}

/// One occurrence of a subformula.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct VacuousPart {
    /// The subformula as it was written.
    pub text: String,
    /// Its byte range in the formula's text.
    pub span: std::ops::Range<usize>,
    /// If the formula has that text more than once, the subformula of which this is an operand.
    pub context: Option<String>,
}

/// An occurrence that may be vacuous.
#[derive(Clone, Copy)]
struct Candidate {
    part: Subformula,
    parent: Subformula,
    /// The conjunct of the formula that contains the part. The other conjuncts need not be checked again.
    conjunct: Subformula,
    /// The constant that makes the formula hardest to satisfy. `None` if the part has both polarities.
    worst: Option<bool>,
    /// Whether replacing the part is equivalent to replacing its parent, which is known not to be vacuous.
    is_decisive: bool,
}

/// For a question whose verdict is "included". Returns `None` if B is not a formula. `decide` answers the question for
/// a changed formula.
pub(crate) fn vacuity(
    question: &Question,
    decide: impl Fn(&Question, &mut Meter) -> Metered<Conclusion>,
    meter: &mut Meter,
) -> Metered<Option<Vacuity>> {
    let Some(formula) = question.pair.right.language.as_formula() else { return Ok(None) };
    let Pair { alphabet, left, right } = &question.pair;
    let mut longer = (*alphabet).clone();
    longer.names.push(String::new());
    let passes = |changed: &Ltl, atoms, meter: &mut Meter| {
        let right = Aligned { language: changed.into(), atoms };
        let question =
            Question { pair: Pair { alphabet: &longer, left: left.clone(), right }, ..*question };
        Ok(decide(&question, meter)?.is_included())
    };
    vacuous_parts((formula, &right.atoms), Atom::new(alphabet.len()), passes, meter).map(Some)
}

/// `passes` checks a changed formula, given the aligned atom for each of its propositions. `free` is an atom that the
/// left side does not constrain.
pub(super) fn vacuous_parts(
    (formula, atoms): (&Ltl, &[Atom]),
    free: Atom,
    passes: impl Fn(&Ltl, Vec<Atom>, &mut Meter) -> Metered<bool>,
    meter: &mut Meter,
) -> Metered<Vacuity> {
    let _span = tracing::info_span!("vacuous parts").entered();
    let is_vacuous = |candidate, meter: &mut Meter| {
        let (changed, own) = with_worst(formula, candidate);
        let aligned = |own: Atom| atoms.get(own.index()).copied().unwrap_or(free);
        passes(&changed, own.into_iter().map(aligned).collect(), meter)
    };
    let root = formula.root();
    let mut found = Vec::new();
    let whole = Candidate {
        part: root,
        parent: root,
        conjunct: root,
        worst: Some(false),
        is_decisive: false,
    };
    let ending = meter.after_verdict(u64::MAX, |meter| {
        let mut open = vec![whole];
        while let Some(candidate) = open.pop() {
            meter.tick(8)?;
            if matches!(formula.nodes[candidate.part].connective, Connective::Constant(_)) {
                continue;
            } else if !candidate.is_decisive && is_vacuous(candidate, meter)? {
                found.push(candidate);
            } else {
                open.extend(operands(formula, candidate).rev());
            }
        }
        Ok(())
    })?;
    Ok(Vacuity { parts: described(formula, &found), is_complete: ending.is_some() })
}

fn operands(formula: &Ltl, of: Candidate) -> impl DoubleEndedIterator<Item = Candidate> {
    let SyntaxNode { connective, operands, .. } = &formula.nodes[of.part];
    operands.iter().enumerate().map(move |(index, &part)| {
        let worst = match connective {
            Connective::Xor | Connective::Equivalent => None,
            Connective::Not => of.worst.map(|value| !value),
            Connective::Implies if index == 0 => of.worst.map(|value| !value),
            _ => of.worst,
        };
        let is_decisive = match connective {
            Connective::Not => true,
            Connective::Eventually(_) | Connective::Always(_) => of.worst.is_some(),
            // With a later bound, a constant operand does not give a constant: `Y true` is false at first.
            Connective::Once(horizon) | Connective::Historically(horizon) => {
                of.worst.is_some() && horizon.first == 0
            }
            Connective::And => of.worst == Some(false),
            Connective::Or | Connective::Implies => of.worst == Some(true),
            _ => false,
        };
        let is_conjunct = *connective == Connective::And && of.part == of.conjunct;
        let conjunct = if is_conjunct { part } else { of.conjunct };
        Candidate { part, parent: of.part, conjunct, worst, is_decisive }
    })
}

/// The candidate's conjunct with the worst replacement for the part, and the formula's atom for each atom of that
/// conjunct. A new proposition gets the atom after the formula's last.
fn with_worst(
    formula: &Ltl,
    Candidate { part, conjunct, worst, .. }: Candidate,
) -> (Ltl, Vec<Atom>) {
    let new = Connective::Proposition(Atom::new(formula.alphabet.len()));
    let mut excerpt = Excerpt::of(formula);
    excerpt.copy(conjunct, Some((part, worst.map_or(new, Connective::Constant))));
    excerpt.finish()
}

fn described(formula: &Ltl, found: &[Candidate]) -> Vec<VacuousPart> {
    let text = |part: Subformula| &formula.text[formula.nodes[part].span.clone()];
    let mut counts: FxHashMap<&str, usize> =
        found.iter().map(|each| (text(each.part), 0)).collect();
    // Hashing all the nested texts would be quadratic. Texts of one length are disjoint, so hashing those is linear.
    let lengths: FxHashSet<usize> = counts.keys().map(|text| text.len()).collect();
    for node in formula.nodes.iter().filter(|node| lengths.contains(&node.span.len())) {
        counts.entry(&formula.text[node.span.clone()]).and_modify(|count| *count += 1);
    }
    let context = |parent| match text(parent).char_indices().nth(MAX_CONTEXT_LENGTH) {
        Some((end, _)) => printable(&text(parent)[..end]) + "...",
        None => formula.text_of(parent),
    };
    let describe = |&Candidate { part, parent, .. }: &Candidate| VacuousPart {
        text: formula.text_of(part),
        span: formula.nodes[part].span.clone(),
        context: (counts[text(part)] > 1).then(|| context(parent)),
    };
    found.iter().map(describe).collect()
}
