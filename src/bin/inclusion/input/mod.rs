//! What the operands are, and the reading of them.

pub mod automata;
pub mod operand;
