//! Formulas in negation normal form, each stored once. A part without temporal operators is a guard.

use crate::budget::{Meter, Metered};
use crate::label::{Bdd, Guards, Variable};
use crate::store::{Id, Interner, define_id};

define_id!(
    /// A formula in negation normal form. Its operands come before it.
    pub(crate) Nnf
);

/// Which of two dual operators is meant, so that each rule is written once.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Mood {
    /// `|`, `F` and `U`.
    Some,
    /// `&`, `G` and `R`.
    Every,
}

impl Mood {
    pub(super) fn dual(self) -> Self {
        if self == Self::Some { Self::Every } else { Self::Some }
    }

    /// The constant that changes nothing in a junction.
    pub(super) fn neutral(self) -> Bdd {
        Bdd::FALSE.negated_if(self == Self::Every)
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Form {
    Guard(Bdd),
    /// Sorted. No part is a junction of the same mood, and at most one is a guard.
    Junction(Mood, Vec<Nnf>),
    Next(Nnf),
    Unary(Mood, Nnf),
    Binary(Mood, [Nnf; 2]),
}

impl Form {
    pub(super) fn operands(&self) -> &[Nnf] {
        match self {
            Self::Guard(_) => &[],
            Self::Junction(_, parts) => parts,
            Self::Next(operand) | Self::Unary(_, operand) => std::slice::from_ref(operand),
            Self::Binary(_, both) => both,
        }
    }
}

/// Which simplifications are made. Constants are always folded.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Rewriting {
    /// Drop an operator that changes nothing, as in `F F a`.
    pub(crate) absorption: bool,
    /// Move operators over junctions, so that `GF` and `FG` come to the top.
    pub(crate) distribution: bool,
    /// Simplify inside `GF` and `FG`.
    pub(crate) recurrence: bool,
    /// Make a Boolean combination of `GF` and `FG` an acceptance condition.
    pub(crate) fairness: bool,
    /// Search for a violation of each conjunct by itself.
    pub(crate) cases: bool,
}

impl Rewriting {
    pub(crate) const fn all(is_on: bool) -> Self {
        Self {
            absorption: is_on,
            distribution: is_on,
            recurrence: is_on,
            fairness: is_on,
            cases: is_on,
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Traits {
    /// Whether `F` before it changes nothing, and whether `G` does (Etessami and Holzmann, 2000).
    absorbs: [bool; 2],
    /// Whether it is a Boolean combination of `GF` and `FG` over guards.
    pub(super) is_fairness: bool,
    /// The last variable that its guards test.
    pub(super) anchor: Variable,
    /// Its negation, if that is stored in the dual form.
    pub(super) negation: Option<Nnf>,
}

pub(super) struct NormalForms {
    pub(super) guards: Guards,
    pub(super) rewriting: Rewriting,
    pub(super) forms: Interner<Nnf, Form>,
    pub(super) traits: Vec<Traits>,
    operand_count: usize,
}

impl NormalForms {
    pub(super) fn new(guards: Guards, rewriting: Rewriting) -> Self {
        Self { guards, rewriting, forms: Interner::default(), traits: Vec::new(), operand_count: 0 }
    }

    /// Whether `F` or `G`, by the mood, changes nothing before this formula.
    pub(super) fn absorbs(&self, formula: Nnf, mood: Mood) -> bool {
        self.traits[formula].absorbs[mood as usize]
    }

    /// Whether no prefix of a word matters to it.
    pub(super) fn is_suspendable(&self, formula: Nnf) -> bool {
        self.traits[formula].absorbs == [true; 2]
    }

    pub(super) fn as_guard(&self, formula: Nnf) -> Option<Bdd> {
        if let Form::Guard(guard) = self.forms[formula] { Some(guard) } else { None }
    }

    /// For `GF` over a guard, `Every` and the guard; for `FG`, `Some`.
    pub(super) fn as_recurrence(&self, form: &Form) -> Option<(Mood, Bdd)> {
        let &Form::Unary(outer, inner) = form else { return None };
        let Form::Unary(mood, operand) = self.forms[inner] else { return None };
        self.as_guard(operand).filter(|_| mood != outer).map(|guard| (outer, guard))
    }

    /// The formula as a flat junction.
    pub(super) fn parts(&self, mood: Mood, formula: Nnf) -> Vec<Nnf> {
        match &self.forms[formula] {
            Form::Junction(own, parts) if *own == mood => parts.clone(),
            _ => vec![formula],
        }
    }

    pub(super) fn store(&mut self, form: Form) -> Nnf {
        if let Some(known) = self.forms.find(&form) {
            return known;
        }
        let inner = || form.operands().iter().map(|&operand| self.traits[operand]);
        let absorbs = [Mood::Some, Mood::Every].map(|mood| match form {
            Form::Guard(guard) => guard.is_constant(),
            Form::Unary(own, _) if own == mood => true,
            _ => inner().all(|traits| traits.absorbs[mood as usize]),
        });
        let is_fairness = match form {
            Form::Junction(..) => inner().all(|traits| traits.is_fairness),
            _ => self.as_recurrence(&form).is_some(),
        };
        let anchor = match form {
            Form::Guard(guard) => self.guards.diagram.support(guard).into_iter().max(),
            _ => inner().map(|traits| traits.anchor).max(),
        };
        let negation = self.dual(&form).and_then(|dual| self.forms.find(&dual));
        self.traits.push(Traits {
            absorbs,
            is_fairness,
            anchor: anchor.unwrap_or(Variable::new(0)),
            negation,
        });
        self.operand_count += form.operands().len();
        let formula = self.forms.intern(form);
        negation.into_iter().for_each(|other| self.traits[other].negation = Some(formula));
        formula
    }

    fn dual(&self, form: &Form) -> Option<Form> {
        let mut operands: Vec<Nnf> = form
            .operands()
            .iter()
            .map(|&operand| self.traits[operand].negation)
            .collect::<Option<_>>()?;
        Some(match *form {
            Form::Guard(guard) => Form::Guard(!guard),
            Form::Junction(mood, _) => {
                operands.sort_unstable();
                Form::Junction(mood.dual(), operands)
            }
            Form::Next(_) => Form::Next(operands[0]),
            Form::Unary(mood, _) => Form::Unary(mood.dual(), operands[0]),
            Form::Binary(mood, _) => Form::Binary(mood.dual(), [operands[0], operands[1]]),
        })
    }

    pub(super) fn junction(
        &mut self,
        mood: Mood,
        operands: &[Nnf],
        meter: &mut Meter,
    ) -> Metered<Nnf> {
        let mut parts: Vec<Nnf> =
            operands.iter().flat_map(|&operand| self.parts(mood, operand)).collect();
        meter.tick(24 + 8 * parts.len())?;
        let is_conjunction = mood == Mood::Every;
        let mut guards: Vec<Bdd> = parts
            .iter()
            .filter_map(|&part| Some(self.as_guard(part)?.negated_if(is_conjunction)))
            .collect();
        let guard = self.guards.diagram.any(&mut guards, meter)?.negated_if(is_conjunction);
        parts.retain(|&part| self.as_guard(part).is_none() && guard != !mood.neutral());
        if guard != mood.neutral() || parts.is_empty() {
            parts.push(self.store(Form::Guard(guard)));
        }
        parts.sort_unstable();
        parts.dedup();
        Ok(if let [only] = parts[..] { only } else { self.store(Form::Junction(mood, parts)) })
    }

    pub(super) fn bytes(&self) -> usize {
        self.guards.diagram.bytes() + 2 * self.forms.bytes() + self.operand_count * size_of::<Nnf>()
    }
}
