//! Formulas are equal if they have the same syntax tree, however it was spelt.

use std::hash::{Hash, Hasher};

use super::syntax::{Connective, Ltl, SyntaxNode};

/// A node in prefix notation.
#[derive(PartialEq, Eq, Hash)]
enum Symbol<'a> {
    Proposition(&'a str),
    Operator(Connective, usize),
}

impl Ltl {
    /// A chain of `&` or of `|` is one node, however it is grouped.
    fn symbols(&self) -> impl Iterator<Item = Symbol<'_>> {
        let mut open = vec![self.root()];
        std::iter::from_fn(move || {
            let part = open.pop()?;
            let SyntaxNode { connective, operands, .. } = &self.nodes[part];
            let operands = match *connective {
                Connective::Proposition(atom) => {
                    return Some(Symbol::Proposition(&self.alphabet.names[atom]));
                }
                Connective::And | Connective::Or => self.chain(*connective, part),
                _ => operands.clone(),
            };
            open.extend(&operands);
            Some(Symbol::Operator(*connective, operands.len()))
        })
    }
}

impl PartialEq for Ltl {
    fn eq(&self, other: &Self) -> bool {
        self.symbols().eq(other.symbols())
    }
}

impl Eq for Ltl {}

impl Hash for Ltl {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.symbols().for_each(|symbol| symbol.hash(state));
    }
}
