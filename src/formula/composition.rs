//! Builds formulas from other formulas.

use super::ambiguities::Ambiguities;
use super::syntax::{Connective, Horizon, Ltl, Subformula, SyntaxNode};
use crate::automaton::label::{Alphabet, Atom, AtomNames};
use crate::automaton::promela::Promela;
use crate::base::budget::{Meter, Metered};
use crate::base::error::Error;
use crate::base::limit::Limit;
use crate::base::store::{Id, Interner, sorted_set};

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

    /// `G !p`, for one proposition without a name.
    pub(crate) fn never() -> Self {
        let source = Self::without_nodes();
        let mut excerpt = Excerpt::of(&source);
        let holds = excerpt.add(Connective::Proposition(Atom::new(0)), Vec::new());
        let fails = excerpt.add(Connective::Not, vec![holds]);
        excerpt.add(Connective::Always(Horizon::EVER), vec![fails]);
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
        if self.declarations != other.declarations {
            self.declarations =
                sorted_set([&self.declarations[..], &other.declarations].concat()).into();
        }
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

    pub(crate) fn without_nodes() -> Self {
        Self {
            text: String::new(),
            nodes: Vec::new(),
            alphabet: Alphabet::propositions(Vec::new()),
            file: None,
            promela: None,
            ambiguities: Ambiguities::default(),
            warnings: Vec::new(),
            tlsf: None,
            declarations: Default::default(),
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

/// A formula grows by at most this factor, unless it has temporal operators under `<->` or `xor`.
const GROWTH: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Strength {
    Weak,
    Strong,
}

impl Strength {
    fn opposite(self) -> Self {
        if self == Self::Weak { Self::Strong } else { Self::Weak }
    }
}

enum Task {
    /// Pushes the reading of a subformula.
    Read(Subformula, Strength),
    /// Pops this many results, and pushes the connective applied to them.
    Join(Connective, usize),
}

impl Ltl {
    /// The weak reading on finite runs, and the map from its propositions to those of this formula.
    /// The end marker is the atom after this formula's last.
    ///
    /// A finite run is encoded as an infinite word in which a new proposition, the *end marker*,
    /// holds from the end of the run on. The *weak* reading of a formula evaluates each Boolean
    /// subformula after the end in the formula's favour, and the *strong* reading against it
    /// (Eisner and others, CAV 2003). All operators are monotone in these values. So if a run
    /// falsifies the weak reading, every word that begins with the run falsifies the formula.
    pub(crate) fn weak_reading(&self, meter: &mut Meter) -> Metered<(Self, Vec<Atom>)> {
        let marker = Connective::Proposition(Atom::new(self.alphabet.len()));
        let is_boolean = self.boolean_parts();
        let mut excerpt = Excerpt::of(self);
        let mut results = Vec::new();
        let mut tasks = vec![Task::Read(self.root(), Strength::Weak)];
        while let Some(task) = tasks.pop() {
            meter.tick(16)?;
            let result = match task {
                Task::Join(connective, count) => {
                    excerpt.add(connective, results.split_off(results.len() - count))
                }
                Task::Read(part, strength) if is_boolean[part] => {
                    let ended = excerpt.add(marker, Vec::new());
                    let (guard, connective) = match strength {
                        Strength::Weak => (ended, Connective::Or),
                        Strength::Strong => {
                            (excerpt.add(Connective::Not, vec![ended]), Connective::And)
                        }
                    };
                    let test = excerpt.copy(part, None);
                    excerpt.add(connective, vec![guard, test])
                }
                Task::Read(part, strength) => {
                    tasks.extend(self.reading_tasks(part, strength).into_iter().rev());
                    continue;
                }
            };
            Limit::FormulaSize.admit(result.index() / GROWTH)?;
            results.push(result);
        }
        Ok(excerpt.finish())
    }

    /// The tasks for one temporal subformula, in postfix order.
    fn reading_tasks(&self, part: Subformula, strength: Strength) -> Vec<Task> {
        let SyntaxNode { connective, ref operands, .. } = self.nodes[part];
        let implication = |premise: usize, conclusion: usize, strength: Strength| {
            [
                Task::Read(operands[premise], strength.opposite()),
                Task::Read(operands[conclusion], strength),
                Task::Join(Connective::Implies, 2),
            ]
        };
        let equivalence = |strength| {
            let both = implication(0, 1, strength).into_iter().chain(implication(1, 0, strength));
            both.chain([Task::Join(Connective::And, 2)])
        };
        let negation = Task::Join(Connective::Not, 1);
        match connective {
            Connective::Not => vec![Task::Read(operands[0], strength.opposite()), negation],
            Connective::Implies => implication(0, 1, strength).into(),
            Connective::Equivalent => equivalence(strength).collect(),
            Connective::Xor => equivalence(strength.opposite()).chain([negation]).collect(),
            _ => {
                let each = operands.iter().map(|&operand| Task::Read(operand, strength));
                each.chain([Task::Join(connective, operands.len())]).collect()
            }
        }
    }
}
