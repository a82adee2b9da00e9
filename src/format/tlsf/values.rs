//! What expressions evaluate to. Equal formulas and equal sets are stored once, so that a value is small.

use crate::automaton::label::Atom;
use crate::base::budget::Lease;
use crate::base::error::Error;
use crate::base::limit::Limit;
use crate::base::store::{Id, Interner, SliceInterner, define_id};
use crate::formula::syntax::Connective;

define_id!(pub(super) FormulaId);
define_id!(pub(super) SetId);

/// The signals of a bus, which have consecutive atoms.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Bus {
    pub(super) first: usize,
    pub(super) width: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Value {
    Number(i64),
    /// Truth values and single signals too.
    Formula(FormulaId),
    Set(SetId),
    Bus(Bus),
    /// A value of an enumeration, by its place among all.
    Variant(usize),
}

impl Value {
    fn mismatch(self, wanted: &str) -> Error {
        let found = match self {
            Self::Number(_) => "a number",
            Self::Formula(_) => "a formula",
            Self::Set(_) => "a set",
            Self::Bus(_) => "a bus",
            Self::Variant(_) => "a value of an enumeration",
        };
        Error::invalid(format!("expected {wanted}, found {found}"))
    }

    pub(super) fn number(self) -> Result<i64, Error> {
        if let Self::Number(number) = self { Ok(number) } else { Err(self.mismatch("a number")) }
    }

    pub(super) fn formula(self) -> Result<FormulaId, Error> {
        if let Self::Formula(formula) = self {
            Ok(formula)
        } else {
            Err(self.mismatch("a formula"))
        }
    }

    pub(super) fn set(self) -> Result<SetId, Error> {
        if let Self::Set(set) = self { Ok(set) } else { Err(self.mismatch("a set")) }
    }

    pub(super) fn bus(self) -> Result<Bus, Error> {
        if let Self::Bus(bus) = self { Ok(bus) } else { Err(self.mismatch("a bus")) }
    }
}

impl FormulaId {
    pub(super) const FALSE: Self = Self(0);
    pub(super) const TRUE: Self = Self(1);

    pub(super) fn constant(value: bool) -> Self {
        Self(value.into())
    }

    pub(super) fn as_constant(self) -> Option<bool> {
        (self <= Self::TRUE).then_some(self == Self::TRUE)
    }
}

pub(super) struct Store {
    pub(super) formulas: Interner<FormulaId, (Connective, Vec<FormulaId>)>,
    /// Each formula's size and nesting once it is written out.
    measures: Vec<(usize, usize)>,
    /// Sorted.
    pub(super) sets: SliceInterner<SetId, Value>,
    steps: usize,
    /// The memory for the members of the set that is being made.
    scratch: Lease,
}

impl Store {
    pub(super) fn new(scratch: Lease) -> Self {
        let mut formulas = Interner::default();
        [false, true]
            .into_iter()
            .for_each(|value| _ = formulas.intern((Connective::Constant(value), Vec::new())));
        Self {
            formulas,
            measures: vec![(1, 0); 2],
            sets: SliceInterner::default(),
            steps: 0,
            scratch,
        }
    }

    /// Counts work towards the fixed limit, before it is done.
    pub(super) fn spend(&mut self, steps: usize) -> Result<(), Error> {
        self.steps = self.steps.saturating_add(steps);
        Ok(Limit::EvaluationSteps.admit(self.steps)?)
    }

    /// Accounts for the work and the memory of a set with at most so many members, before they are listed.
    pub(super) fn reserve_set(&mut self, count: usize) -> Result<(), Error> {
        self.spend(count.saturating_mul(3))?;
        // The list of the members, and its copy in the store.
        Ok(self.scratch.resize(2 * count * size_of::<Value>())?)
    }

    pub(super) fn set(&mut self, mut members: Vec<Value>) -> Result<Value, Error> {
        members.sort_unstable();
        members.dedup();
        let set = self.sets.intern(&members);
        self.scratch.resize(0)?;
        Ok(Value::Set(set))
    }

    pub(super) fn signal(&mut self, atom: usize) -> Result<FormulaId, Error> {
        self.formula(Connective::Proposition(Atom::new(atom)), Vec::new())
    }

    pub(super) fn not(&mut self, operand: FormulaId) -> Result<FormulaId, Error> {
        self.formula(Connective::Not, vec![operand])
    }

    /// Constants are folded, so that a guard comes to `true` or `false`.
    pub(super) fn formula(
        &mut self,
        connective: Connective,
        mut operands: Vec<FormulaId>,
    ) -> Result<FormulaId, Error> {
        self.spend(4 + operands.len())?;
        if let Connective::And | Connective::Or = connective {
            let neutral = connective == Connective::And;
            operands.retain(|operand| operand.as_constant() != Some(neutral));
            match operands[..] {
                _ if operands.contains(&FormulaId::constant(!neutral)) => {
                    return Ok(FormulaId::constant(!neutral));
                }
                [] => return Ok(FormulaId::constant(neutral)),
                [only] => return Ok(only),
                _ => {}
            }
        }
        let constants = [0, 1].map(|at| operands.get(at).and_then(|operand| operand.as_constant()));
        match (connective, constants) {
            (Connective::Not, [Some(value), _]) => Ok(FormulaId::constant(!value)),
            (Connective::Always(_) | Connective::Eventually(_), [Some(_), _]) => Ok(operands[0]),
            (Connective::Implies, [Some(false), _] | [_, Some(true)]) => Ok(FormulaId::TRUE),
            (Connective::Implies, [Some(true), _]) => Ok(operands[1]),
            (Connective::Equivalent, [Some(a), Some(b)]) => Ok(FormulaId::constant(a == b)),
            _ => self.store(connective, operands),
        }
    }

    fn store(
        &mut self,
        connective: Connective,
        operands: Vec<FormulaId>,
    ) -> Result<FormulaId, Error> {
        let mut size = match connective {
            Connective::Always(horizon) | Connective::Eventually(horizon) => {
                horizon.last.unwrap_or(1).max(1)
            }
            _ => 1,
        };
        let mut nesting = 0;
        for &operand in &operands {
            let (own_size, own_nesting) = self.measures[operand];
            size += own_size;
            Limit::FormulaSize.admit(size)?;
            nesting =
                nesting.max(own_nesting + usize::from(!self.is_flattened(connective, operand)));
        }
        Limit::Nesting.admit(nesting)?;
        let formula = self.formulas.intern((connective, operands));
        self.measures.extend((formula.index() == self.measures.len()).then_some((size, nesting)));
        Ok(formula)
    }

    /// Whether the operand is an `&` in an `&`, or an `|` in an `|`.
    pub(super) fn is_flattened(&self, connective: Connective, operand: FormulaId) -> bool {
        matches!(connective, Connective::And | Connective::Or)
            && self.formulas[operand].0 == connective
    }

    /// The operands of `formulas` as one flat junction of this kind.
    pub(super) fn flattened(
        &self,
        connective: Connective,
        formulas: &[FormulaId],
    ) -> Vec<FormulaId> {
        let (mut open, mut flat) = (Vec::from_iter(formulas.iter().rev()), Vec::new());
        while let Some(&next) = open.pop() {
            match self.is_flattened(connective, next) {
                true => open.extend(self.formulas[next].1.iter().rev()),
                false => flat.push(next),
            }
        }
        flat
    }

    pub(super) fn size(&self, formula: FormulaId) -> usize {
        self.measures[formula].0
    }

    pub(super) fn bytes(&self) -> usize {
        self.formulas.bytes() + 48 * self.measures.len() + self.sets.bytes()
    }
}
