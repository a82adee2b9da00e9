//! Boolean formulas as a shared graph of conjunctions with negated edges.
//!
//! An alias is a shared gate, so it is never expanded. A gate's operands are older than the gate,
//! which lets every traversal be a loop.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::store::{Id, Rows, define_id, sorted_set};

define_id!(
    /// A proposition, a named letter, or a term of an acceptance condition.
    pub(crate) Atom
);
define_id!(pub(crate) Gate);

/// An atom or a gate of some [`Formulas`], possibly negated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Formula(u32);

#[derive(Clone, Copy)]
pub(crate) enum Node {
    Atom(Atom),
    And(Gate),
}

impl Formula {
    /// A formula is encoded as the index of its atom or gate, followed by these two bits.
    const NEGATED_BIT: u32 = 0b01;
    const GATE_BIT: u32 = 0b10;
    const INDEX_SHIFT: u32 = 2;

    /// The conjunction of nothing, which is gate 0 of every table.
    pub(crate) const TRUE: Self = Self(Self::GATE_BIT);
    pub(crate) const FALSE: Self = Self(Self::GATE_BIT | Self::NEGATED_BIT);

    pub(crate) fn atom(atom: Atom) -> Self {
        Self((atom.index() as u32) << Self::INDEX_SHIFT)
    }

    pub(crate) fn gate(gate: Gate) -> Self {
        Self((gate.index() as u32) << Self::INDEX_SHIFT | Self::GATE_BIT)
    }

    pub(crate) fn constant(value: bool) -> Self {
        Self::FALSE.negated_if(value)
    }

    pub(crate) fn negated_if(self, negate: bool) -> Self {
        Self(self.0 ^ if negate { Self::NEGATED_BIT } else { 0 })
    }

    pub(crate) fn is_negated(self) -> bool {
        self.0 & Self::NEGATED_BIT != 0
    }

    pub(crate) fn node(self) -> Node {
        let index = (self.0 >> Self::INDEX_SHIFT) as usize;
        if self.0 & Self::GATE_BIT == 0 {
            Node::Atom(Atom::new(index))
        } else {
            Node::And(Gate::new(index))
        }
    }

    /// Its value, given the values of atoms and of gates.
    #[inline]
    pub(crate) fn value<T: std::ops::Not<Output = T>>(
        self,
        of_atom: impl FnOnce(Atom) -> T,
        of_gate: impl FnOnce(Gate) -> T,
    ) -> T {
        let plain = match self.node() {
            Node::Atom(atom) => of_atom(atom),
            Node::And(gate) => of_gate(gate),
        };
        if self.is_negated() { !plain } else { plain }
    }

    pub(crate) fn as_atom(self) -> Option<Atom> {
        match self.node() {
            Node::Atom(atom) => Some(atom),
            Node::And(_) => None,
        }
    }
}

impl std::ops::Not for Formula {
    type Output = Self;

    fn not(self) -> Self {
        self.negated_if(true)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Formulas {
    gates: Rows<Gate, Formula>,
}

impl Default for Formulas {
    fn default() -> Self {
        let mut gates = Rows::default();
        gates.end_row();
        Self { gates }
    }
}

impl Formulas {
    pub(crate) fn gate_count(&self) -> usize {
        self.gates.len()
    }

    pub(crate) fn operands(&self, gate: Gate) -> &[Formula] {
        &self.gates[gate]
    }

    /// The operands of every gate.
    pub(crate) fn all_operands(&self) -> &[Formula] {
        self.gates.items()
    }

    pub(crate) fn and(&mut self, operands: &[Formula]) -> Formula {
        self.gate(operands.iter().copied())
    }

    pub(crate) fn or(&mut self, operands: &[Formula]) -> Formula {
        !self.gate(operands.iter().map(|&operand| !operand))
    }

    fn gate(&mut self, operands: impl Iterator<Item = Formula> + Clone) -> Formula {
        if operands.clone().any(|operand| operand == Formula::FALSE) {
            return Formula::FALSE;
        }
        let proper = operands.filter(|&operand| operand != Formula::TRUE);
        let mut first_two = proper.clone();
        match (first_two.next(), first_two.next()) {
            (None, _) => Formula::TRUE,
            (Some(only), None) => only,
            _ => Formula::gate(self.gates.push_row(proper)),
        }
    }

    /// The conjunction of literals, each an atom and its value.
    pub(crate) fn cube(&mut self, literals: impl IntoIterator<Item = (Atom, bool)>) -> Formula {
        let literal = |(atom, value): (Atom, bool)| Formula::atom(atom).negated_if(!value);
        self.and(&literals.into_iter().map(literal).collect::<Vec<_>>())
    }

    /// If `formula` is a conjunction of literals, the bitmasks of its positive and of its negative
    /// atoms. `bit_of` gives each atom's bit, and the result is `None` unless all are below 64.
    pub(crate) fn cube_masks(
        &self,
        formula: Formula,
        bit_of: impl Fn(Atom) -> Atom,
    ) -> Option<[u64; 2]> {
        let literals = match formula.node() {
            Node::Atom(_) => std::slice::from_ref(&formula),
            Node::And(_) if formula.is_negated() => return None,
            Node::And(gate) => &self.gates[gate],
        };
        let mut masks = [0, 0];
        for literal in literals {
            masks[usize::from(literal.is_negated())] |=
                1u64.checked_shl(bit_of(literal.as_atom()?).index() as u32)?;
        }
        Some(masks)
    }

    /// The operands of `formula` as one flat conjunction.
    pub(crate) fn conjuncts(&self, formula: Formula) -> Vec<Formula> {
        let mut flat = Vec::new();
        let mut open = vec![formula];
        while let Some(next) = open.pop() {
            match next.node() {
                Node::And(gate) if !next.is_negated() => open.extend(self.gates[gate].iter().rev()),
                _ => flat.push(next),
            }
        }
        flat
    }

    /// The operands of `formula` as one flat disjunction.
    pub(crate) fn disjuncts(&self, formula: Formula) -> Vec<Formula> {
        self.conjuncts(!formula).into_iter().map(|operand| !operand).collect()
    }

    /// The gates under `roots`, operands first.
    pub(crate) fn gates_under(&self, roots: &[Formula]) -> Vec<Gate> {
        let mut seen = FxHashSet::default();
        let mut open = roots.to_vec();
        while let Some(next) = open.pop() {
            if let Node::And(gate) = next.node()
                && seen.insert(gate)
            {
                open.extend(&self.gates[gate]);
            }
        }
        sorted_set(seen)
    }

    /// The distinct atoms under `roots`, in increasing order.
    pub(crate) fn atoms_under(&self, roots: &[Formula]) -> Vec<Atom> {
        let inner = self.gates_under(roots).into_iter().flat_map(|gate| &self.gates[gate]);
        sorted_set(inner.chain(roots).filter_map(|f| f.as_atom()))
    }

    /// Replaces each atom by its entry in `atoms`, in every gate and in `roots`.
    pub(crate) fn rename<'a>(
        &'a mut self,
        roots: impl IntoIterator<Item = &'a mut Formula>,
        atoms: &[Atom],
    ) {
        for formula in self.gates.items_mut().iter_mut().chain(roots) {
            if let Some(atom) = formula.as_atom() {
                *formula = Formula::atom(atoms[atom]).negated_if(formula.is_negated());
            }
        }
    }

    /// Copies `root` from `source` with its atoms replaced, folding constants.
    pub(crate) fn import(
        &mut self,
        source: &Self,
        root: Formula,
        replace: impl FnMut(Atom) -> Formula,
    ) -> Formula {
        self.import_gates(source, &source.gates_under(&[root]), replace)(root)
    }

    /// As [`Self::import`], for `gates` in increasing order. Returns a function that copies any
    /// formula over them.
    pub(crate) fn import_gates<F: FnMut(Atom) -> Formula>(
        &mut self,
        source: &Self,
        gates: &[Gate],
        mut replace: F,
    ) -> impl FnMut(Formula) -> Formula + use<F> {
        let mut copies = FxHashMap::default();
        let mut copy = move |copies: &FxHashMap<Gate, Formula>, formula: Formula| {
            formula.value(&mut replace, |gate| copies[&gate])
        };
        for &gate in gates {
            let operands: Vec<_> = source.gates[gate].iter().map(|&f| copy(&copies, f)).collect();
            copies.insert(gate, self.and(&operands));
        }
        move |formula| copy(&copies, formula)
    }

    pub(crate) fn bytes(&self) -> usize {
        self.gates.bytes()
    }
}

/// One automaton's labels. `atoms` maps its atoms to those of a shared alphabet.
#[derive(Clone, Copy)]
pub(crate) struct Labelling<'a> {
    pub(crate) formulas: &'a Formulas,
    pub(crate) labels: &'a [Formula],
    pub(crate) atoms: &'a [Atom],
}

/// The truth of formulas under one assignment. Gates are evaluated on demand, each at most once.
pub(crate) struct Evaluation<'a, F> {
    formulas: &'a Formulas,
    holds: F,
    known: Vec<Option<bool>>,
    open: Vec<(Gate, usize)>,
}

impl<'a, F: Fn(Atom) -> bool> Evaluation<'a, F> {
    pub(crate) fn new(formulas: &'a Formulas, holds: F) -> Self {
        Self { formulas, holds, known: vec![None; formulas.gate_count()], open: Vec::new() }
    }

    /// The value of `formula`, or the gate that must be evaluated first.
    #[inline]
    fn peek(&self, formula: Formula) -> Result<bool, Gate> {
        let value = match formula.node() {
            Node::Atom(atom) => (self.holds)(atom),
            Node::And(gate) => self.known[gate].ok_or(gate)?,
        };
        Ok(value != formula.is_negated())
    }

    #[inline]
    pub(crate) fn holds(&mut self, formula: Formula) -> bool {
        loop {
            match self.peek(formula) {
                Ok(value) => return value,
                Err(gate) => self.evaluate(gate),
            }
        }
    }

    fn evaluate(&mut self, root: Gate) {
        self.open.push((root, 0));
        while let Some((gate, done)) = self.open.pop() {
            let rest = self.formulas.operands(gate).iter().enumerate().skip(done);
            match rest.map(|(at, &f)| (at, self.peek(f))).find(|(_, value)| *value != Ok(true)) {
                None => self.known[gate] = Some(true),
                Some((_, Ok(_))) => self.known[gate] = Some(false),
                Some((at, Err(operand))) => self.open.extend([(gate, at), (operand, 0)]),
            }
        }
    }
}
