//! The expansion of each subformula, as a BDD that is monotone in its obligations.
//!
//! The checker has one variable for "this subformula holds next". Here a subformula and its
//! negation each have their own variable, and each until has one for its promise. The minimal
//! models of an expansion are then the edges of a tableau.

use rustc_hash::FxHashMap;

use crate::automaton::label::{AlphabetKind, Atom, Bdd, Guards, Variable};
use crate::base::budget::{Meter, Metered};
use crate::base::store::{Id, Interner, define_id};
use crate::certificate::checker;
use crate::certificate::checker::{Closure, Connectives, Literal, SubformulaNumber};

/// Variables alternate between propositions and obligations.
pub(super) const SPACING: usize = 2;

define_id!(pub(super) SkeletonId);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Obligation {
    Next(Literal),
    Promise(SubformulaNumber),
}

/// A node of the skeleton, and whether it holds.
pub(super) type Part = (SkeletonId, bool);

/// A node of the Boolean structure above the leaves.
pub(super) enum Skeleton {
    Leaf(Literal),
    And(Vec<Part>),
}

/// A subformula, or a node of the skeleton.
#[derive(Clone, Copy)]
pub(super) struct Value {
    /// Its expansion as the checker computes it, which determines its number.
    exact: checker::Bdd,
    /// Its monotone expansions if it fails and if it holds. Unused in the skeleton.
    demands: [Bdd; 2],
    is_boolean: bool,
    /// Present for a node of the skeleton.
    pub(super) top: Option<Part>,
}

pub(super) struct Expansions {
    pub(super) closure: Closure,
    pub(super) guards: Guards,
    /// Each obligation is ordered like an extra proposition after those of the alphabet.
    obligations: Interner<usize, Obligation>,
    of_variable: FxHashMap<Variable, Obligation>,
    alphabet_size: usize,
    demands: FxHashMap<Literal, Bdd>,
    pub(super) propositions: FxHashMap<Variable, (Atom, SubformulaNumber)>,
    /// For each `F goal` with a Boolean goal, the letters of the goal.
    pub(super) goals: FxHashMap<SubformulaNumber, Bdd>,
    /// The same subformulas, by their expansions in the checker.
    eventualities: FxHashMap<checker::Bdd, SubformulaNumber>,
    /// Maps each literal that means `GF goal` or its negation to its form in a clause.
    pub(super) recurrences: FxHashMap<Literal, Literal>,
    /// Operands come before the nodes that use them.
    pub(super) skeleton: Vec<Skeleton>,
}

impl Expansions {
    pub(super) fn new(alphabet_size: usize, meter: &Meter) -> Self {
        Self {
            closure: Closure::new(meter),
            guards: Guards::spaced(AlphabetKind::Propositions, SPACING),
            obligations: Interner::default(),
            of_variable: FxHashMap::default(),
            alphabet_size,
            demands: FxHashMap::default(),
            propositions: FxHashMap::default(),
            goals: FxHashMap::default(),
            eventualities: FxHashMap::default(),
            recurrences: FxHashMap::default(),
            skeleton: Vec::new(),
        }
    }

    pub(super) fn demand(&self, literal: Literal) -> Bdd {
        self.demands[&literal]
    }

    pub(super) fn obligation(&self, variable: Variable) -> Obligation {
        self.of_variable[&variable]
    }

    fn variable(&mut self, obligation: Obligation) -> Bdd {
        let atom = Atom::new(self.alphabet_size + self.obligations.intern(obligation));
        let proposition = self.guards.atom(atom);
        let variable = Variable::new(self.guards.diagram.top(proposition).index() + 1);
        self.of_variable.insert(variable, obligation);
        self.guards.diagram.decide(variable, Bdd::FALSE, Bdd::TRUE)
    }

    /// Records the demands of a literal, unless an earlier formula with its number has done so.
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

    fn add_to_skeleton(&mut self, node: Skeleton) -> Value {
        self.skeleton.push(node);
        let top = Some((SkeletonId::new(self.skeleton.len() - 1), true));
        Value { exact: checker::Bdd::TRUE, demands: [Bdd::TRUE; 2], is_boolean: false, top }
    }

    /// The value as a node of the skeleton. A constant has no leaf, so it gets its node only here.
    pub(super) fn part(&mut self, value: Value) -> Part {
        value.top.unwrap_or_else(|| {
            self.skeleton.push(Skeleton::And(Vec::new()));
            (SkeletonId::new(self.skeleton.len() - 1), value.exact == checker::Bdd::TRUE)
        })
    }

    /// Records `F goal` if its goal is Boolean, or if it is `F !F` of a Boolean formula.
    fn note_eventuality(&mut self, number: SubformulaNumber, exact: checker::Bdd, goal: Value) {
        if goal.is_boolean {
            self.goals.insert(number, goal.demands[1]);
            self.eventualities.entry(exact).or_insert(number);
        } else if let Some(&inner) = self.eventualities.get(&!goal.exact) {
            let finally_never = self.closure.literal(exact);
            let recurs = Literal { number: inner, value: true };
            self.recurrences.extend([(finally_never, !recurs), (!finally_never, recurs)]);
        }
    }
}

impl Connectives for Expansions {
    type Value = Value;

    fn proposition(&mut self, atom: Atom, meter: &mut Meter) -> Metered<Value> {
        let exact = self.closure.proposition(atom, meter)?;
        let holds = self.guards.atom(atom);
        let value = Value { exact, demands: [!holds, holds], is_boolean: true, top: None };
        let number = self.literal(value).number;
        self.propositions.insert(self.guards.diagram.top(holds), (atom, number));
        Ok(value)
    }

    fn not(&self, Value { exact, demands: [fails, holds], is_boolean, top }: Value) -> Value {
        let top = top.map(|(node, holds)| (node, !holds));
        Value { exact: !exact, demands: [holds, fails], is_boolean, top }
    }

    fn and(&mut self, operands: &[Value], meter: &mut Meter) -> Metered<Value> {
        if operands.iter().any(|operand| operand.top.is_some()) {
            let parts = operands.iter().map(|&operand| self.part(operand)).collect();
            return Ok(self.add_to_skeleton(Skeleton::And(parts)));
        }
        let exact = Vec::from_iter(operands.iter().map(|operand| operand.exact));
        let exact = self.closure.and(&exact, meter)?;
        let each =
            |holds: usize| Vec::from_iter(operands.iter().map(|operand| operand.demands[holds]));
        let demands = [
            self.guards.diagram.any(&mut each(0), meter)?,
            self.guards.diagram.all(&mut each(1), meter)?,
        ];
        let is_boolean = operands.iter().all(|operand| operand.is_boolean);
        Ok(Value { exact, demands, is_boolean, top: None })
    }

    fn next(&mut self, operand: Value, meter: &mut Meter) -> Metered<Value> {
        let literal = self.literal(operand);
        let demands = [!literal, literal].map(|literal| self.variable(Obligation::Next(literal)));
        let exact = self.closure.next(operand.exact, meter)?;
        Ok(Value { exact, demands, is_boolean: false, top: None })
    }

    fn until(&mut self, left: Value, goal: Value, meter: &mut Meter) -> Metered<Value> {
        let (exact, number) = self.closure.numbered_until([left.exact, goal.exact], meter)?;
        let literal = Literal { number, value: true };
        if !self.demands.contains_key(&literal) {
            let again = self.variable(Obligation::Next(literal));
            let promise = self.variable(Obligation::Promise(number));
            let fails_again = self.variable(Obligation::Next(!literal));
            let diagram = &mut self.guards.diagram;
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
        Ok(self.add_to_skeleton(Skeleton::Leaf(literal)))
    }
}
