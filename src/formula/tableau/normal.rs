//! Hash-consed formulas in negation normal form. A subformula without temporal operators is a
//! single *guard*, a BDD.

use crate::automaton::label::{Bdd, Diagram, Guards, Variable};
use crate::base::budget::{Meter, Metered};
use crate::base::store::{Id, Interner, define_id};
use crate::base::tuning::Tuning;

define_id!(
    /// A formula in negation normal form. Its operands come before it.
    pub(crate) Nnf
);

/// Which of two dual operators is meant, so that each rule is written once.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Polarity {
    /// `|`, `F`, `U`, `Y` and `S`.
    Disjunctive,
    /// `&`, `G`, `R`, `Z` and `T`.
    Conjunctive,
}

impl Polarity {
    pub(super) fn dual(self) -> Self {
        if self == Self::Disjunctive { Self::Conjunctive } else { Self::Disjunctive }
    }

    /// The identity of the junction: false for `|`, and true for `&`.
    pub(super) fn neutral(self) -> Bdd {
        Bdd::FALSE.negated_if(self == Self::Conjunctive)
    }

    pub(super) fn join(
        self,
        parts: &mut [Bdd],
        diagram: &mut Diagram,
        meter: &mut Meter,
    ) -> Metered<Bdd> {
        match self {
            Self::Disjunctive => diagram.any(parts, meter),
            Self::Conjunctive => diagram.all(parts, meter),
        }
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Form {
    Guard(Bdd),
    /// A conjunction or disjunction. Its operands are sorted, none is a junction of the same
    /// polarity, and at most one is a guard.
    Junction(Polarity, Vec<Nnf>),
    Next(Nnf),
    /// `F` or `G`.
    Unary(Polarity, Nnf),
    /// `U` or `R`.
    Binary(Polarity, [Nnf; 2]),
    /// `Y` or `Z`.
    Previous(Polarity, Nnf),
    /// `S` or `T`. With a constant first operand, these are `O` and `H`.
    Since(Polarity, [Nnf; 2]),
}

impl Form {
    pub(super) fn operands(&self) -> &[Nnf] {
        match self {
            Self::Guard(_) => &[],
            Self::Junction(_, parts) => parts,
            Self::Next(operand) | Self::Unary(_, operand) | Self::Previous(_, operand) => {
                std::slice::from_ref(operand)
            }
            Self::Binary(_, both) | Self::Since(_, both) => both,
        }
    }
}

/// Properties of a stored formula.
#[derive(Clone, Copy)]
pub(super) struct Traits {
    /// Whether it is a pure eventuality, so `F f = f` (Etessami and Holzmann, 2000).
    is_eventual: bool,
    /// Whether it is purely universal, so `G f = f`.
    is_universal: bool,
    /// Whether it is a Boolean combination of `GF` and `FG` over guards.
    pub(super) is_fairness: bool,
    pub(super) has_past: bool,
    /// The last variable that its guards test.
    pub(super) anchor: Variable,
    /// Its negation, if that is stored in the dual form.
    pub(super) negation: Option<Nnf>,
}

pub(super) struct NormalForms {
    pub(super) guards: Guards,
    pub(super) tuning: Tuning,
    pub(super) forms: Interner<Nnf, Form>,
    pub(super) traits: Vec<Traits>,
    operand_count: usize,
}

impl NormalForms {
    pub(super) fn new(guards: Guards, tuning: Tuning) -> Self {
        Self { guards, tuning, forms: Interner::default(), traits: Vec::new(), operand_count: 0 }
    }

    /// Whether it is a pure eventuality or, for the conjunctive polarity, purely universal.
    pub(super) fn is_pure(&self, formula: Nnf, polarity: Polarity) -> bool {
        match polarity {
            Polarity::Disjunctive => self.traits[formula].is_eventual,
            Polarity::Conjunctive => self.traits[formula].is_universal,
        }
    }

    /// Whether its value is independent of every finite prefix of a word.
    pub(super) fn is_suspendable(&self, formula: Nnf) -> bool {
        self.traits[formula].is_eventual && self.traits[formula].is_universal
    }

    pub(super) fn as_guard(&self, formula: Nnf) -> Option<Bdd> {
        if let Form::Guard(guard) = self.forms[formula] { Some(guard) } else { None }
    }

    /// For `GF` or `FG` over a guard, the polarity of the outer operator, and the guard.
    pub(super) fn as_recurrence(&self, form: &Form) -> Option<(Polarity, Bdd)> {
        let &Form::Unary(outer, inner) = form else { return None };
        let Form::Unary(polarity, operand) = self.forms[inner] else { return None };
        self.as_guard(operand).filter(|_| polarity != outer).map(|guard| (outer, guard))
    }

    /// The operands if the formula is a junction of this polarity, and otherwise the formula
    /// itself.
    pub(super) fn parts(&self, polarity: Polarity, formula: Nnf) -> Vec<Nnf> {
        match &self.forms[formula] {
            Form::Junction(own, parts) if *own == polarity => parts.clone(),
            _ => vec![formula],
        }
    }

    pub(super) fn store(&mut self, form: Form) -> Nnf {
        if let Some(known) = self.forms.find(&form) {
            return known;
        }
        let inner = || form.operands().iter().map(|&operand| self.traits[operand]);
        let is_past = matches!(form, Form::Previous(..) | Form::Since(..));
        let has_past = is_past || inner().any(|traits| traits.has_past);
        let [is_eventual, is_universal] =
            [Polarity::Disjunctive, Polarity::Conjunctive].map(|polarity| match form {
                Form::Guard(guard) => guard.is_constant(),
                Form::Unary(own, _) if own == polarity => true,
                _ if is_past => false,
                _ => form.operands().iter().all(|&operand| self.is_pure(operand, polarity)),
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
        let anchor = anchor.unwrap_or(Variable::new(0));
        self.traits.push(Traits {
            is_eventual,
            is_universal,
            is_fairness,
            has_past,
            anchor,
            negation,
        });
        self.operand_count += form.operands().len();
        let formula = self.forms.intern(form);
        if let Some(other) = negation {
            self.traits[other].negation = Some(formula);
        }
        formula
    }

    /// The form of the negation, if the negations of all operands are stored.
    fn dual(&self, form: &Form) -> Option<Form> {
        let negations = form.operands().iter().map(|&operand| self.traits[operand].negation);
        let mut operands: Vec<Nnf> = negations.collect::<Option<_>>()?;
        Some(match *form {
            Form::Guard(guard) => Form::Guard(!guard),
            Form::Junction(polarity, _) => {
                operands.sort_unstable();
                Form::Junction(polarity.dual(), operands)
            }
            Form::Next(_) => Form::Next(operands[0]),
            Form::Unary(polarity, _) => Form::Unary(polarity.dual(), operands[0]),
            Form::Binary(polarity, _) => Form::Binary(polarity.dual(), [operands[0], operands[1]]),
            Form::Previous(polarity, _) => Form::Previous(polarity.dual(), operands[0]),
            Form::Since(polarity, _) => Form::Since(polarity.dual(), [operands[0], operands[1]]),
        })
    }

    pub(super) fn junction(
        &mut self,
        polarity: Polarity,
        operands: &[Nnf],
        meter: &mut Meter,
    ) -> Metered<Nnf> {
        let mut parts =
            Vec::from_iter(operands.iter().flat_map(|&operand| self.parts(polarity, operand)));
        // `FG` conjuncts that become an acceptance condition are better kept apart.
        if polarity == Polarity::Conjunctive
            && self.tuning.rewrite_recurrence
            && !self.tuning.rewrite_fairness
        {
            self.join_persistences(&mut parts, meter)?;
        }
        self.flat_junction(polarity, parts, meter)
    }

    /// The junction of `parts`, none of which is itself a junction of this polarity.
    fn flat_junction(
        &mut self,
        polarity: Polarity,
        mut parts: Vec<Nnf>,
        meter: &mut Meter,
    ) -> Metered<Nnf> {
        meter.tick(24 + 8 * parts.len())?;
        let mut guards: Vec<Bdd> = parts.iter().filter_map(|&part| self.as_guard(part)).collect();
        let guard = polarity.join(&mut guards, &mut self.guards.diagram, meter)?;
        parts.retain(|&part| self.as_guard(part).is_none() && guard != !polarity.neutral());
        if guard != polarity.neutral() || parts.is_empty() {
            parts.push(self.store(Form::Guard(guard)));
        }
        parts.sort_unstable();
        parts.dedup();
        Ok(if let [only] = parts[..] { only } else { self.store(Form::Junction(polarity, parts)) })
    }

    /// Applies `FG a & FG b = FG(a & b)`, whose tableau has two states instead of four.
    fn join_persistences(&mut self, conjuncts: &mut Vec<Nnf>, meter: &mut Meter) -> Metered<()> {
        let (and, or) = (Polarity::Conjunctive, Polarity::Disjunctive);
        let under = |polarity, formula: Nnf| match self.forms[formula] {
            Form::Unary(own, operand) if own == polarity => Some(operand),
            _ => None,
        };
        let persistent = |&part: &Nnf| under(and, under(or, part)?);
        let operands = Vec::from_iter(conjuncts.iter().filter_map(persistent));
        if operands.len() < 2 {
            return Ok(());
        }
        conjuncts.retain(|part| persistent(part).is_none());
        let parts = operands.into_iter().flat_map(|operand| self.parts(and, operand)).collect();
        let mut joined = self.flat_junction(and, parts, meter)?;
        if self.as_guard(joined) != Some(Bdd::FALSE) {
            let always = self.store(Form::Unary(and, joined));
            joined = self.store(Form::Unary(or, always));
        }
        conjuncts.push(joined);
        Ok(())
    }

    pub(super) fn bytes(&self) -> usize {
        self.guards.diagram.bytes() + 2 * self.forms.bytes() + self.operand_count * size_of::<Nnf>()
    }
}
