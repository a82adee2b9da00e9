//! Formulas that are made of others.

use super::ambiguities::Ambiguities;
use super::syntax::{Connective, Horizon, Ltl, Subformula, SyntaxNode};
use crate::automaton::label::{Alphabet, Atom, AtomNames};
use crate::automaton::promela::Promela;
use crate::base::error::Error;
use crate::base::limit::Limit;
use crate::base::store::{Id, Interner};

impl Ltl {
    /// The formula that holds of just the other words.
    #[must_use]
    pub fn negation(&self) -> Self {
        const OPENING: &str = "!(";
        let mut negation =
            Self { text: format!("{OPENING}{})", self.text), tlsf: None, ..self.clone() };
        for SyntaxNode { span, .. } in &mut negation.nodes {
            *span = span.start + OPENING.len()..span.end + OPENING.len();
        }
        for word in &mut negation.ambiguities.words {
            *word = word.shifted(OPENING.len(), 0);
        }
        let (operands, span) = (vec![self.root()], 0..negation.text.len());
        negation.nodes.push(SyntaxNode { connective: Connective::Not, operands, span });
        negation
    }

    /// The formula that holds where both do. It fails past the limits on a formula's size, or if the two
    /// define a macro differently.
    pub fn and(&self, other: &Self) -> Result<Self, Error> {
        Self::conjunction([self, other])
    }

    /// As [`Self::and`], for the formula that holds where either does.
    pub fn or(&self, other: &Self) -> Result<Self, Error> {
        Self::disjunction([self, other])
    }

    /// As [`Self::and`], for any number of formulas, in linear time. Their warnings are not kept.
    pub fn conjunction<'a>(conjuncts: impl IntoIterator<Item = &'a Self>) -> Result<Self, Error> {
        Self::joined((Connective::And, " & ("), conjuncts)
    }

    /// As [`Self::conjunction`], for the formula that holds where any of them does.
    pub fn disjunction<'a>(disjuncts: impl IntoIterator<Item = &'a Self>) -> Result<Self, Error> {
        Self::joined((Connective::Or, " | ("), disjuncts)
    }

    /// That the first so many propositions hold always, and the next so many infinitely often. They have no names.
    pub(crate) fn invariants_and_fairness(invariants: usize, fairness: usize) -> Self {
        let source = Self::without_nodes();
        let mut excerpt = Excerpt::of(&source);
        let mut demand = |place: usize| {
            let mut part = excerpt.add(Connective::Proposition(Atom::new(place)), Vec::new());
            if place >= invariants {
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

    /// Just that part, over the same propositions.
    pub(crate) fn rooted_at(&self, part: Subformula) -> Self {
        let nodes = self.nodes[..=part.index()].to_vec();
        Self { nodes, ambiguities: Ambiguities::default(), tlsf: None, ..self.clone() }
    }

    fn joined<'a>(
        (mut connective, joint): (Connective, &str),
        operands: impl IntoIterator<Item = &'a Self>,
    ) -> Result<Self, Error> {
        let (mut whole, mut names) = (Self::without_nodes(), AtomNames::default());
        let mut roots = Vec::new();
        for operand in operands {
            whole.text += if roots.is_empty() { "(" } else { joint };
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
            (whole.text, connective) = (value.to_string(), Connective::Constant(value));
        }
        if roots.len() != 1 {
            whole.nodes.push(SyntaxNode { connective, operands: roots, span: 0..whole.text.len() });
        }
        Ok(whole)
    }

    /// Adds the text and the nodes of `other`, whose propositions are `atoms` here.
    fn append(&mut self, other: &Self, atoms: &[Atom]) {
        let (offset, first) = (self.text.len(), self.nodes.len());
        self.text += &other.text;
        self.ambiguities.append(&other.ambiguities, offset, first);
        self.nodes.extend(other.nodes.iter().map(|node| SyntaxNode {
            connective: match node.connective {
                Connective::Proposition(own) => Connective::Proposition(atoms[own]),
                other => other,
            },
            operands:
                node.operands.iter().map(|own| Subformula::new(first + own.index())).collect(),
            span: offset + node.span.start..offset + node.span.end,
        }));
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

/// A formula in the making, of pieces of another. It has no text, and is only to be decided.
pub(crate) struct Excerpt<'a> {
    source: &'a Ltl,
    result: Ltl,
    atoms: Interner<Atom, Atom>,
}

impl<'a> Excerpt<'a> {
    pub(crate) fn of(source: &'a Ltl) -> Self {
        Self { source, result: Ltl::without_nodes(), atoms: Interner::default() }
    }

    /// A proposition is given by the source's atom.
    pub(crate) fn add(&mut self, connective: Connective, operands: Vec<Subformula>) -> Subformula {
        let connective = match connective {
            Connective::Proposition(atom) => Connective::Proposition(self.atoms.intern(atom)),
            other => other,
        };
        self.result.nodes.push(SyntaxNode { connective, operands, span: 0..0 });
        self.result.root()
    }

    /// Adds the source's `whole`, perhaps with a constant or a proposition in the place of one of its parts.
    pub(crate) fn copy(
        &mut self,
        whole: Subformula,
        replaced: Option<(Subformula, Connective)>,
    ) -> Subformula {
        let replacement = |node| replaced.filter(|&(part, _)| part == node).map(|(_, by)| by);
        let (nodes, mut kept, mut next) = (&self.source.nodes, vec![whole], 0);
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

    /// The formula that was added last, and the source's atom for each of its propositions.
    pub(crate) fn finish(self) -> (Ltl, Vec<Atom>) {
        let alphabet = Alphabet::propositions(vec![String::new(); self.atoms.len()]);
        (Ltl { alphabet, ..self.result }, self.atoms.keys().to_vec())
    }
}
