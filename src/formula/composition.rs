//! Builds formulas from other formulas.

use super::ambiguities::Ambiguities;
use super::syntax::{Connective, Horizon, Ltl, Subformula, SyntaxNode};
use crate::automaton::label::{Alphabet, Atom, AtomNames};
use crate::automaton::promela::Promela;
use crate::base::error::Error;
use crate::base::limit::Limit;
use crate::base::store::{Id, Interner};

impl Ltl {
    /// The negation of this formula.
    #[must_use]
    pub fn negation(&self) -> Self {
        let mut negation = Self { text: "!(".to_owned(), ..self.with_nodes(Vec::new()) };
        negation.append(self, &self.alphabet.identity());
        negation.text += ")";
        let operands = vec![self.root()];
        let span = 0..negation.text.len();
        negation.nodes.push(SyntaxNode { connective: Connective::Not, operands, span });
        negation
    }

    /// The conjunction of two formulas. Fails if it exceeds the limits on a formula's size, or if
    /// the two define a macro differently.
    pub fn and(&self, other: &Self) -> Result<Self, Error> {
        Self::conjunction([self, other])
    }

    /// The disjunction of two formulas. Fails as [`Self::and`] does.
    pub fn or(&self, other: &Self) -> Result<Self, Error> {
        Self::disjunction([self, other])
    }

    /// As [`Self::and`], for any number of formulas, in linear time. Their warnings are not kept.
    pub fn conjunction<'a>(conjuncts: impl IntoIterator<Item = &'a Self>) -> Result<Self, Error> {
        Self::joined(Connective::And, conjuncts)
    }

    /// As [`Self::or`], for any number of formulas, in linear time. Their warnings are not kept.
    pub fn disjunction<'a>(disjuncts: impl IntoIterator<Item = &'a Self>) -> Result<Self, Error> {
        Self::joined(Connective::Or, disjuncts)
    }

    /// `G p` for each of the first `invariants` propositions, and `GF p` for each of the next
    /// `fairness` ones. The propositions have no names.
    pub(crate) fn invariants_and_fairness(invariants: usize, fairness: usize) -> Self {
        let source = Self::without_nodes();
        let mut excerpt = Excerpt::of(&source);
        let mut demand = |index: usize| {
            let mut part = excerpt.add(Connective::Proposition(Atom::new(index)), Vec::new());
            if index >= invariants {
                part = excerpt.add(Connective::Eventually(Horizon::EVER), vec![part]);
            }
            excerpt.add(Connective::Always(Horizon::EVER), vec![part])
        };
        let demands = Vec::from_iter((0..invariants + fairness).map(&mut demand));
        if demands.len() > 1 {
            excerpt.add(Connective::And, demands);
        }
        excerpt.finish().0
    }

    /// One subformula as a formula over the same propositions.
    pub(crate) fn rooted_at(&self, part: Subformula) -> Self {
        self.with_nodes(self.nodes[..=part.index()].to_vec())
    }

    /// A formula with these nodes over the same text and propositions, and with no ambiguities.
    pub(super) fn with_nodes(&self, nodes: Vec<SyntaxNode>) -> Self {
        Self { nodes, ambiguities: Ambiguities::default(), tlsf: None, ..self.clone() }
    }

    fn joined<'a>(
        mut connective: Connective,
        operands: impl IntoIterator<Item = &'a Self>,
    ) -> Result<Self, Error> {
        let separator = if connective == Connective::And { " & (" } else { " | (" };
        let mut whole = Self::without_nodes();
        let mut names = AtomNames::default();
        let mut roots = Vec::new();
        for operand in operands {
            whole.text += if roots.is_empty() { "(" } else { separator };
            let atoms: Vec<Atom> =
                operand.propositions().iter().map(|name| names.find_or_add(name)).collect();
            whole.append(operand, &atoms);
            whole.text += ")";
            roots.push(whole.root());
            if let Some(macros) = &operand.promela {
                whole.promela.get_or_insert_with(Promela::default).merge(macros)?;
            }
            Limit::FormulaSize.admit(whole.nodes.len())?;
        }
        whole.alphabet = Alphabet::propositions(names.into_vec());
        Limit::Propositions.admit(whole.alphabet.len())?;
        if roots.is_empty() {
            let value = connective == Connective::And;
            whole.text = value.to_string();
            connective = Connective::Constant(value);
        }
        if roots.len() != 1 {
            whole.nodes.push(SyntaxNode { connective, operands: roots, span: 0..whole.text.len() });
        }
        Ok(whole)
    }

    /// Appends the text and the nodes of `other`. `atoms` maps its propositions to those of `self`.
    fn append(&mut self, other: &Self, atoms: &[Atom]) {
        let offset = self.text.len();
        let first = self.nodes.len();
        self.text += &other.text;
        self.ambiguities.append(&other.ambiguities, offset, first);
        for node in &other.nodes {
            let connective = match node.connective {
                Connective::Proposition(atom) => Connective::Proposition(atoms[atom]),
                other => other,
            };
            let operands = node.operands.iter().map(|part| Subformula::new(first + part.index()));
            let span = offset + node.span.start..offset + node.span.end;
            self.nodes.push(SyntaxNode { connective, operands: operands.collect(), span });
        }
    }

    fn without_nodes() -> Self {
        Self {
            text: String::new(),
            nodes: Vec::new(),
            alphabet: Alphabet::propositions(Vec::new()),
            file: None,
            promela: None,
            ambiguities: Ambiguities::default(),
            warnings: Vec::new(),
            tlsf: None,
        }
    }
}

/// Builds a formula from pieces of another. The result has no text, so it can only be decided, not
/// shown.
pub(crate) struct Excerpt<'a> {
    source: &'a Ltl,
    result: Ltl,
    atoms: Interner<Atom, Atom>,
}

impl<'a> Excerpt<'a> {
    pub(crate) fn of(source: &'a Ltl) -> Self {
        Self { source, result: Ltl::without_nodes(), atoms: Interner::default() }
    }

    /// Adds a node. A proposition is given by its atom in the source.
    pub(crate) fn add(&mut self, connective: Connective, operands: Vec<Subformula>) -> Subformula {
        let connective = match connective {
            Connective::Proposition(atom) => Connective::Proposition(self.atoms.intern(atom)),
            other => other,
        };
        self.result.nodes.push(SyntaxNode { connective, operands, span: 0..0 });
        self.result.root()
    }

    /// Copies a subformula of the source. `replaced` substitutes a constant or a proposition for
    /// one of its subformulas.
    pub(crate) fn copy(
        &mut self,
        whole: Subformula,
        replaced: Option<(Subformula, Connective)>,
    ) -> Subformula {
        let replacement = |node| replaced.filter(|&(part, _)| part == node).map(|(_, by)| by);
        let nodes = &self.source.nodes;
        let mut kept = vec![whole];
        let mut next = 0;
        while let Some(&node) = kept.get(next) {
            kept.extend(nodes[node].operands.iter().filter(|_| replacement(node).is_none()));
            next += 1;
        }
        kept.sort_unstable();
        let first = self.result.nodes.len();
        let new = |old| Subformula::new(first + kept.partition_point(|other| other < old));
        for &old in &kept {
            match replacement(old) {
                Some(leaf) => self.add(leaf, Vec::new()),
                None => {
                    self.add(nodes[old].connective, nodes[old].operands.iter().map(new).collect())
                }
            };
        }
        self.result.root()
    }

    /// The formula whose root was added last, and the map from its propositions to the source's.
    pub(crate) fn finish(self) -> (Ltl, Vec<Atom>) {
        let alphabet = Alphabet::propositions(vec![String::new(); self.atoms.len()]);
        (Ltl { alphabet, ..self.result }, self.atoms.keys().to_vec())
    }
}
