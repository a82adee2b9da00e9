//! What each subformula demands of a step, as a function that is monotone in its obligations.
//!
//! The checker has one variable for "this holds next". Here a subformula and its negation each have their own, and
//! each until has one for its promise. So the minimal models are the edges of a tableau.

use rustc_hash::FxHashMap;

use crate::automaton::label::{AlphabetKind, Atom, Bdd, Guards, Variable};
use crate::base::budget::{Meter, Metered};
use crate::base::store::{Id, Interner, define_id};
use crate::certificate::checker::{self, Closure, Connectives, Literal, SubformulaNumber};

/// Every other variable is a proposition.
pub(super) const SPACING: usize = 2;

define_id!(pub(super) SkeletonId);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Obligation {
    Next(Literal),
    Promise(SubformulaNumber),
}

/// A part of the Boolean structure at the top, and whether it holds.
pub(super) type Part = (SkeletonId, bool);

pub(super) enum Skeleton {
    Leaf(Literal),
    And(Vec<Part>),
}

#[derive(Clone, Copy)]
pub(super) struct Value {
    exact: checker::Bdd,
    /// What it demands if it fails, and if it holds. At the top there is none.
    demands: [Bdd; 2],
    is_boolean: bool,
    pub(super) top: Option<Part>,
}

pub(super) struct Expansions {
    pub(super) closure: Closure,
    pub(super) guards: Guards,
    /// Each takes the place of a proposition that is past the alphabet.
    obligations: Interner<usize, Obligation>,
    of_variable: FxHashMap<Variable, Obligation>,
    alphabet_size: usize,
    demands: FxHashMap<Literal, Bdd>,
    pub(super) propositions: FxHashMap<Variable, (Atom, SubformulaNumber)>,
    /// The letters of the goal of each `F` whose goal is Boolean.
    pub(super) goals: FxHashMap<SubformulaNumber, Bdd>,
    /// The expansions of those, and of `F !F goal`, by which the checker knows them.
    eventualities: FxHashMap<checker::Bdd, SubformulaNumber>,
    /// For a literal that says `GF goal` or its negation, the same as a clause has it.
    pub(super) recurrences: FxHashMap<Literal, Literal>,
    /// Operands first.
    pub(super) skeleton: Vec<Skeleton>,
}

impl Expansions {
    pub(super) fn new(alphabet_size: usize, meter: &Meter) -> Self {
        let (
            obligations,
            of_variable,
            demands,
            propositions,
            goals,
            eventualities,
            recurrences,
            skeleton,
        ) = Default::default();
        let (closure, guards) =
            (Closure::new(meter), Guards::spaced(AlphabetKind::Propositions, SPACING));
        Self {
            closure,
            guards,
            obligations,
            of_variable,
            alphabet_size,
            demands,
            propositions,
            goals,
            eventualities,
            recurrences,
            skeleton,
        }
    }

    pub(super) fn demand(&self, literal: Literal) -> Bdd {
        self.demands[&literal]
    }

    pub(super) fn obligation(&self, variable: Variable) -> Obligation {
        self.of_variable[&variable]
    }

    fn variable(&mut self, obligation: Obligation) -> Bdd {
        let place =
            self.guards.atom(Atom::new(self.alphabet_size + self.obligations.intern(obligation)));
        let variable = Variable::new(self.guards.diagram.top(place).index() + 1);
        self.of_variable.insert(variable, obligation);
        self.guards.diagram.decide(variable, Bdd::FALSE, Bdd::TRUE)
    }

    /// A literal keeps the demands of the first formula that had its number.
    fn define(&mut self, literal: Literal, demands: [Bdd; 2]) -> Literal {
        for (demand, holds) in demands.into_iter().zip([false, true]) {
            self.demands.entry(literal.negated_if(!holds)).or_insert(demand);
        }
        literal
    }

    fn literal(&mut self, value: Value) -> Literal {
        let literal = self.closure.literal(value.exact);
        self.define(literal, value.demands)
    }

    fn at_top(&mut self, node: Skeleton, exact: checker::Bdd) -> Value {
        self.skeleton.push(node);
        let top = Some((SkeletonId::new(self.skeleton.len() - 1), true));
        Value { exact, demands: [Bdd::TRUE; 2], is_boolean: false, top }
    }

    /// A constant has no leaf under it, and joins the top only here.
    pub(super) fn part(&mut self, value: Value) -> Part {
        value.top.unwrap_or_else(|| {
            self.skeleton.push(Skeleton::And(Vec::new()));
            (SkeletonId::new(self.skeleton.len() - 1), value.exact == checker::Bdd::TRUE)
        })
    }

    fn note_eventuality(&mut self, number: SubformulaNumber, exact: checker::Bdd, goal: Value) {
        if goal.is_boolean {
            self.goals.insert(number, goal.demands[1]);
            self.eventualities.entry(exact).or_insert(number);
        } else if let Some(&inner) = self.eventualities.get(&!goal.exact) {
            let (never, finite) =
                (self.closure.literal(exact), Literal { number: inner, value: false });
            self.recurrences.extend(
                [false, true]
                    .map(|negates| (never.negated_if(negates), finite.negated_if(negates))),
            );
        }
    }
}

impl Connectives for Expansions {
    type Value = Value;

    fn proposition(&mut self, atom: Atom, meter: &mut Meter) -> Metered<Value> {
        let (exact, holds) = (self.closure.proposition(atom, meter)?, self.guards.atom(atom));
        let value = Value { exact, demands: [!holds, holds], is_boolean: true, top: None };
        let number = self.literal(value).number;
        self.propositions.insert(self.guards.diagram.top(holds), (atom, number));
        Ok(value)
    }

    fn not(&self, Value { exact, demands: [fails, holds], is_boolean, top }: Value) -> Value {
        Value {
            exact: !exact,
            demands: [holds, fails],
            is_boolean,
            top: top.map(|(node, holds)| (node, !holds)),
        }
    }

    fn and(&mut self, operands: &[Value], meter: &mut Meter) -> Metered<Value> {
        if operands.iter().any(|operand| operand.top.is_some()) {
            let parts = operands.iter().map(|&operand| self.part(operand)).collect();
            return Ok(self.at_top(Skeleton::And(parts), checker::Bdd::TRUE));
        }
        let exact = self
            .closure
            .and(&Vec::from_iter(operands.iter().map(|operand| operand.exact)), meter)?;
        let each =
            |holds: usize| Vec::from_iter(operands.iter().map(|operand| operand.demands[holds]));
        let demands = [
            self.guards.diagram.any(&mut each(0), meter)?,
            self.guards.diagram.all(&mut each(1), meter)?,
        ];
        Ok(Value {
            exact,
            demands,
            is_boolean: operands.iter().all(|operand| operand.is_boolean),
            top: None,
        })
    }

    fn next(&mut self, operand: Value, meter: &mut Meter) -> Metered<Value> {
        let literal = self.literal(operand);
        let demands = [true, false]
            .map(|negates| self.variable(Obligation::Next(literal.negated_if(negates))));
        Ok(Value {
            exact: self.closure.next(operand.exact, meter)?,
            demands,
            is_boolean: false,
            top: None,
        })
    }

    fn until(&mut self, left: Value, goal: Value, meter: &mut Meter) -> Metered<Value> {
        let (exact, number) = self.closure.numbered_until([left.exact, goal.exact], meter)?;
        let literal = Literal { number, value: true };
        if !self.demands.contains_key(&literal) {
            let obligations = [
                Obligation::Next(literal),
                Obligation::Promise(number),
                Obligation::Next(!literal),
            ];
            let ([again, promise, fails_again], diagram) =
                (obligations.map(|each| self.variable(each)), &mut self.guards.diagram);
            let waits = diagram.all(&mut [left.demands[1], again, promise], meter)?;
            let is_cut_off = diagram.or(left.demands[0], fails_again, meter)?;
            let demands = [
                diagram.and(goal.demands[0], is_cut_off, meter)?,
                diagram.or(goal.demands[1], waits, meter)?,
            ];
            self.define(literal, demands);
            if left.exact == checker::Bdd::TRUE {
                self.note_eventuality(number, exact, goal);
            }
        }
        let demands = [!literal, literal].map(|literal| self.demand(literal));
        Ok(Value { exact, demands, is_boolean: false, top: None })
    }

    fn leaf(&mut self, operand: Value, _: &mut Meter) -> Metered<Value> {
        let literal = self.literal(operand);
        Ok(self.at_top(Skeleton::Leaf(literal), checker::Bdd::TRUE))
    }
}
