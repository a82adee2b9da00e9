//! The result of `&` or `|` on formulas, which is built when it is first used. A fold over many formulas
//! then takes linear time.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use inclusion::{Error, Ltl};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Operator {
    And,
    Or,
}

/// The operand list that junctions share when one extends another. It only grows, at either end.
#[derive(Default)]
struct Operands {
    items: VecDeque<Arc<Ltl>>,
    /// The position of the first item. It falls below 0 as items are added in front.
    start: isize,
}

impl Operands {
    fn positions(&self) -> Range<isize> {
        self.start..self.start + self.items.len() as isize
    }

    fn within(&self, positions: &Range<isize>) -> impl Iterator<Item = &Arc<Ltl>> {
        self.items
            .range((positions.start - self.start) as usize..(positions.end - self.start) as usize)
    }
}

pub struct Junction {
    pub operator: Operator,
    shared: Arc<Mutex<Operands>>,
    /// The positions of this junction's operands in `shared`.
    positions: Range<isize>,
    built: OnceLock<Result<Arc<Ltl>, Error>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum End {
    Front,
    Back,
}

impl Junction {
    pub fn new(operator: Operator, operands: impl IntoIterator<Item = Arc<Ltl>>) -> Self {
        let operands = Operands { items: operands.into_iter().collect(), start: 0 };
        Self {
            operator,
            positions: operands.positions(),
            shared: Arc::new(Mutex::new(operands)),
            built: OnceLock::new(),
        }
    }

    fn operands(&self) -> MutexGuard<'_, Operands> {
        self.shared.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The junction with one more operand. The others are copied only if another junction has extended this one.
    pub fn extended(&self, end: End, operand: Arc<Ltl>) -> Self {
        let mut operands = self.operands();
        let Range { start, end: after } = self.positions;
        let positions = match end {
            End::Front if start == operands.start => {
                operands.items.push_front(operand);
                operands.start -= 1;
                start - 1..after
            }
            End::Back if after == operands.positions().end => {
                operands.items.push_back(operand);
                start..after + 1
            }
            _ => {
                return Self::new(self.operator, operands.within(&self.positions).cloned())
                    .extended(end, operand);
            }
        };
        Self {
            operator: self.operator,
            shared: Arc::clone(&self.shared),
            positions,
            built: OnceLock::new(),
        }
    }

    pub fn formula(&self) -> Result<Arc<Ltl>, Error> {
        let build = || {
            let operands = self.operands();
            let formulas = operands.within(&self.positions).map(|operand| &**operand);
            match self.operator {
                Operator::And => Ltl::conjunction(formulas),
                Operator::Or => Ltl::disjunction(formulas),
            }
        };
        self.built.get_or_init(|| build().map(Arc::new)).clone()
    }
}
