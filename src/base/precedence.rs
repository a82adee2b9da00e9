//! Operator-precedence parsing without recursion (the shunting-yard algorithm).
//!
//! A grammar reads its own tokens, and pushes operands, operators and brackets. Once an operator's operands are
//! complete, they are passed to the grammar's `apply` function, whose result replaces them.

/// How a chain of infix operators of equal precedence is grouped.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Grouping {
    Left,
    Right,
    /// The chain is one operator with many operands. No other operator may have the same precedence.
    Flat,
}

/// An operator or a bracket whose last operand is not yet complete.
struct Pending<O> {
    operator: O,
    /// Higher binds tighter. `None` for a bracket.
    precedence: Option<u8>,
    first_operand: usize,
}

pub(crate) struct Stacks<O, V> {
    pub(crate) operands: Vec<V>,
    pending: Vec<Pending<O>>,
    /// The indices of the brackets in `pending`.
    brackets: Vec<usize>,
}

impl<O, V> Stacks<O, V> {
    pub(crate) fn new() -> Self {
        Self { operands: Vec::new(), pending: Vec::new(), brackets: Vec::new() }
    }

    /// The number of pending operators and open brackets.
    pub(crate) fn depth(&self) -> usize {
        self.pending.len()
    }

    pub(crate) fn bracket_depth(&self) -> usize {
        self.brackets.len()
    }

    /// The pending operator or open bracket that was pushed last.
    pub(crate) fn top(&self) -> Option<&O> {
        self.pending.last().map(|top| &top.operator)
    }

    /// The innermost open bracket, and the number of operands on the stack above it.
    pub(crate) fn bracket(&mut self) -> Option<(&mut O, usize)> {
        let bracket = &mut self.pending[*self.brackets.last()?];
        Some((&mut bracket.operator, self.operands.len() - bracket.first_operand))
    }

    pub(crate) fn prefix(&mut self, operator: O, precedence: u8) {
        self.push(operator, Some(precedence), 0);
    }

    /// Applies the pending operators that bind tighter than this one, and pushes it.
    pub(crate) fn infix<E>(
        &mut self,
        operator: O,
        precedence: u8,
        grouping: Grouping,
        apply: impl FnMut(O, &[V]) -> Result<V, E>,
    ) -> Result<(), E> {
        self.reduce(precedence + u8::from(grouping != Grouping::Left), apply)?;
        let is_chain = self.pending.last().is_some_and(|top| top.precedence == Some(precedence));
        if !(is_chain && grouping == Grouping::Flat) {
            self.push(operator, Some(precedence), 1);
        }
        Ok(())
    }

    /// Opens a bracket. The last `taken` operands become its first, as `a` does in `a[i]`.
    pub(crate) fn open(&mut self, bracket: O, taken: usize) {
        self.brackets.push(self.pending.len());
        self.push(bracket, None, taken);
    }

    /// Applies the operators inside the innermost bracket whose precedence is at least `floor`.
    pub(crate) fn reduce<E>(
        &mut self,
        floor: u8,
        mut apply: impl FnMut(O, &[V]) -> Result<V, E>,
    ) -> Result<(), E> {
        while self.pending.last().is_some_and(|top| top.precedence >= Some(floor)) {
            self.apply_top(&mut apply)?;
        }
        Ok(())
    }

    /// Closes the innermost bracket, and applies it to its operands. The operators inside it must have been reduced.
    pub(crate) fn close<E>(&mut self, apply: impl FnMut(O, &[V]) -> Result<V, E>) -> Result<(), E> {
        self.close_as_prefix(0);
        self.apply_top(apply)
    }

    /// As [`Self::close`], but the bracket becomes a prefix operator that takes one more operand, as in `X[2] a`.
    pub(crate) fn close_as_prefix(&mut self, precedence: u8) {
        debug_assert_eq!(self.brackets.last().map(|index| index + 1), Some(self.pending.len()));
        if let Some(index) = self.brackets.pop() {
            self.pending[index].precedence = Some(precedence);
        }
    }

    fn push(&mut self, operator: O, precedence: Option<u8>, taken: usize) {
        self.pending.push(Pending {
            operator,
            precedence,
            first_operand: self.operands.len() - taken,
        });
    }

    fn apply_top<E>(&mut self, mut apply: impl FnMut(O, &[V]) -> Result<V, E>) -> Result<(), E> {
        if let Some(Pending { operator, first_operand, .. }) = self.pending.pop() {
            let result = apply(operator, &self.operands[first_operand..])?;
            self.operands.truncate(first_operand);
            self.operands.push(result);
        }
        Ok(())
    }
}
