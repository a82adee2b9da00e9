//! The syntax tree of a formula, as it was written.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::Range;
use std::sync::Arc;

use super::ambiguities::Ambiguities;
use crate::automaton::label::{Alphabet, Atom};
use crate::automaton::promela::Promela;
use crate::base::error::{Warning, printable};
use crate::base::store::{Id, define_id};

define_id!(
    /// A node of the syntax tree. Its operands have smaller numbers.
    pub(crate) Subformula
);

/// The range of steps that a unary temporal operator refers to. Step 0 is the present. The steps count forwards for
/// `X`, `F` and `G`, and backwards for `Y`, `Z`, `O` and `H`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Horizon {
    pub(crate) first: usize,
    /// The last step of the range, or `None` if it is unbounded.
    pub(crate) last: Option<usize>,
}

impl Horizon {
    pub(crate) const EVER: Self = Self { first: 0, last: None };
    pub(crate) const NEXT: Self = Self { first: 1, last: Some(1) };

    pub(crate) fn exactly(steps: usize) -> Self {
        Self { first: steps, last: Some(steps) }
    }
}

/// The direction in which a [`Horizon`] counts.
#[derive(Clone, Copy)]
pub(crate) enum Tense {
    Future,
    Past,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Connective {
    Constant(bool),
    Proposition(Atom),
    Not,
    /// Also stands for `X`, with [`Horizon::NEXT`].
    Eventually(Horizon),
    Always(Horizon),
    /// `And` and `Or` take any number of operands.
    And,
    Or,
    Xor,
    Implies,
    Equivalent,
    Until,
    WeakUntil,
    Release,
    StrongRelease,
    /// Also stands for `Y`, with [`Horizon::NEXT`]. Steps before the first do not exist.
    Once(Horizon),
    /// Also stands for `Z`, with [`Horizon::NEXT`].
    Historically(Horizon),
    Since,
    Triggered,
}

impl Connective {
    /// The number of operators that it stands for, with `X[n]` counted as n.
    pub(crate) fn size(self) -> usize {
        match self {
            Self::Eventually(horizon)
            | Self::Always(horizon)
            | Self::Once(horizon)
            | Self::Historically(horizon) => horizon.last.unwrap_or(horizon.first).max(1),
            _ => 1,
        }
    }

    pub(crate) fn is_past(self) -> bool {
        matches!(self, Self::Once(_) | Self::Historically(_) | Self::Since | Self::Triggered)
    }
}

#[derive(Clone)]
pub(crate) struct SyntaxNode {
    pub(crate) connective: Connective,
    pub(crate) operands: Vec<Subformula>,
    /// Its position in [`Ltl::text`].
    pub(crate) span: Range<usize>,
}

/// A formula of linear temporal logic, in Spot's or Spin's syntax with NuSMV's past operators, or that of a TLSF
/// specification.
///
/// Get one with [`str::parse`], [`Ltl::read`] or [`Reader::ltl`](crate::Reader::ltl), and pass it
/// to a question such as [`check`](crate::check). It prints as it was written, on one line and
/// without comments.
///
/// Two formulas are equal if they differ at most in spacing, parentheses and the spelling of operators.
#[derive(Clone)]
pub struct Ltl {
    pub(crate) text: String,
    /// The last node is the root.
    pub(crate) nodes: Vec<SyntaxNode>,
    pub(crate) alphabet: Alphabet,
    pub(crate) file: Option<String>,
    /// Present if its text had `#define` lines.
    pub(crate) promela: Option<Promela>,
    pub(crate) ambiguities: Ambiguities,
    pub(crate) warnings: Vec<Warning>,
    pub(crate) tlsf: Option<TlsfOrigin>,
    /// The variables that its file declares, each as in SMV's `mode : {idle, run};`. Sorted.
    pub(crate) declarations: Arc<[String]>,
}

/// A statement of TLSF that the system must meet: one in `PRESET`, `ASSERT` or `GUARANTEE`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Guarantee {
    /// The specification's file, if it came from one.
    pub file: Option<String>,
    /// The line on which it begins, from 1.
    pub line: usize,
    /// The statement as it was written, on one line and without comments.
    pub text: String,
}

/// What a formula keeps of the TLSF specification that it came from.
#[derive(Clone)]
pub(crate) struct TlsfOrigin {
    /// The number of inputs. They come first among the propositions, before the outputs.
    pub(crate) inputs: usize,
    /// Whether the specification requires a Moore machine.
    pub(crate) requires_moore: bool,
    /// The guarantees that do not depend on the assumptions come first. So if the formula is false,
    /// the first false guarantee is a violated one.
    pub(crate) guarantees: Vec<(Subformula, Guarantee)>,
    /// Under strict semantics, the subformula `ASSERT W !REQUIRE`. The guarantees inside it must
    /// hold at every step until `REQUIRE` fails.
    pub(crate) strict_assertions: Option<Subformula>,
}

/// A formula with a required truth value.
#[derive(Clone, Copy)]
pub(crate) struct Assertion<'a> {
    pub(crate) formula: &'a Ltl,
    /// Maps its propositions into the common alphabet.
    pub(crate) atoms: &'a [Atom],
    pub(crate) holds: bool,
}

impl Ltl {
    /// The names of its propositions, in the order in which they first occur. TLSF has its inputs and then its outputs.
    ///
    /// The other side of a question can change how a word such as `Grant` is read. These are
    /// the names when the formula stands alone.
    pub fn propositions(&self) -> &[String] {
        &self.alphabet.names
    }

    /// The variables that its file declares, each as in `level : 0 .. 9 ;`. They are not part of its printed text.
    pub fn declarations(&self) -> &[String] {
        &self.declarations
    }

    /// Whether it was read from a TLSF specification.
    pub fn is_tlsf(&self) -> bool {
        self.tlsf.is_some()
    }

    /// The warnings from reading it.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// Whether it is syntactically a safety formula, so that every violation has a finite bad
    /// prefix.
    pub(crate) fn is_safety_by_syntax(&self) -> bool {
        // For each subformula, whether it is a safety formula, and whether its negation is.
        let mut known: Vec<(bool, bool)> = Vec::new();
        for SyntaxNode { connective, operands, .. } in &self.nodes {
            let is_safe = operands.iter().all(|&operand| known[operand].0);
            let is_cosafe = operands.iter().all(|&operand| known[operand].1);
            known.push(match connective {
                Connective::Constant(_) | Connective::Proposition(_) => (true, true),
                Connective::And | Connective::Or => (is_safe, is_cosafe),
                // At each step, a past operator is a finite combination of `&` and `|`.
                Connective::Once(_)
                | Connective::Historically(_)
                | Connective::Since
                | Connective::Triggered => (is_safe, is_cosafe),
                Connective::Not => (is_cosafe, is_safe),
                Connective::Xor | Connective::Equivalent => {
                    (is_safe && is_cosafe, is_safe && is_cosafe)
                }
                Connective::Implies => {
                    let (premise, conclusion) = (known[operands[0]], known[operands[1]]);
                    (premise.1 && conclusion.0, premise.0 && conclusion.1)
                }
                Connective::Eventually(horizon) => (is_safe && horizon.last.is_some(), is_cosafe),
                Connective::Always(horizon) => (is_safe, is_cosafe && horizon.last.is_some()),
                Connective::Until | Connective::StrongRelease => (false, is_cosafe),
                Connective::WeakUntil | Connective::Release => (is_safe, false),
            });
        }
        known[self.root()].0
    }

    /// For each subformula, whether it has no temporal operator.
    pub(crate) fn boolean_parts(&self) -> Vec<bool> {
        let mut is_boolean = Vec::<bool>::new();
        for SyntaxNode { connective, operands, .. } in &self.nodes {
            let is_temporal = matches!(
                connective,
                Connective::Eventually(_)
                    | Connective::Always(_)
                    | Connective::Until
                    | Connective::WeakUntil
                    | Connective::Release
                    | Connective::StrongRelease
            ) || connective.is_past();
            is_boolean.push(!is_temporal && operands.iter().all(|&operand| is_boolean[operand]));
        }
        is_boolean
    }

    pub(crate) fn has_past(&self) -> bool {
        self.nodes.iter().any(|node| node.connective.is_past())
    }

    pub(crate) fn root(&self) -> Subformula {
        Subformula::new(self.nodes.len() - 1)
    }

    /// The propositions that occur in it, with repetitions. TLSF may declare others.
    pub(crate) fn occurring(&self) -> impl Iterator<Item = Atom> {
        self.nodes.iter().filter_map(|node| match node.connective {
            Connective::Proposition(atom) => Some(atom),
            _ => None,
        })
    }

    /// The conjuncts of `part`, with nested conjunctions flattened.
    pub(crate) fn conjuncts(&self, part: Subformula) -> Vec<Subformula> {
        self.chain(Connective::And, part)
    }

    /// The operands of `part` as a flat chain of `connective`, from left to right.
    pub(crate) fn chain(&self, connective: Connective, part: Subformula) -> Vec<Subformula> {
        let mut stack = vec![part];
        let mut operands = Vec::new();
        while let Some(next) = stack.pop() {
            match &self.nodes[next] {
                node if node.connective == connective => stack.extend(node.operands.iter().rev()),
                _ => operands.push(next),
            }
        }
        operands
    }

    pub(crate) fn text_of(&self, part: Subformula) -> String {
        printable(&self.text[self.nodes[part].span.clone()])
    }
}

impl fmt::Display for Ltl {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl fmt::Debug for Ltl {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Ltl").field(&self.text).finish()
    }
}

/// A node in prefix notation.
#[derive(PartialEq, Eq, Hash)]
enum Symbol<'a> {
    Proposition(&'a str),
    Operator(Connective, usize),
}

impl Ltl {
    /// The formula in prefix notation, which defines equality. A chain of `&` or of `|` is one
    /// symbol, however it is grouped.
    fn symbols(&self) -> impl Iterator<Item = Symbol<'_>> {
        let mut stack = vec![self.root()];
        std::iter::from_fn(move || {
            let part = stack.pop()?;
            let SyntaxNode { connective, operands, .. } = &self.nodes[part];
            let operands = match *connective {
                Connective::Proposition(atom) => {
                    return Some(Symbol::Proposition(&self.alphabet.names[atom]));
                }
                Connective::And | Connective::Or => self.chain(*connective, part),
                _ => operands.clone(),
            };
            stack.extend(&operands);
            Some(Symbol::Operator(*connective, operands.len()))
        })
    }
}

impl PartialEq for Ltl {
    fn eq(&self, other: &Self) -> bool {
        self.symbols().eq(other.symbols()) && self.declarations == other.declarations
    }
}

impl Eq for Ltl {}

impl Hash for Ltl {
    fn hash<H: Hasher>(&self, state: &mut H) {
        for symbol in self.symbols() {
            symbol.hash(state);
        }
    }
}

impl Assertion<'_> {
    /// The literals `p` for which the assertion has a conjunct `GF p`, each as an atom of the common alphabet and its value.
    pub(crate) fn recurring_literals(&self) -> Vec<(Atom, bool)> {
        /// The operators that stand above a subformula.
        #[derive(Clone, Copy)]
        enum Under {
            Nothing,
            Always,
            AlwaysEventually,
        }
        let nodes = &self.formula.nodes;
        let mut literals = Vec::new();
        let mut stack = vec![(Subformula::new(nodes.len() - 1), self.holds, Under::Nothing)];
        while let Some((node, holds, under)) = stack.pop() {
            let (holds, under) = match (nodes[node].connective, holds, under) {
                (Connective::Not, ..) => (!holds, under),
                (Connective::And, true, _) | (Connective::Or, false, _) => (holds, under),
                (Connective::Always(Horizon::EVER), true, Under::Nothing)
                | (Connective::Eventually(Horizon::EVER), false, Under::Nothing) => {
                    (holds, Under::Always)
                }
                (Connective::Eventually(Horizon::EVER), true, Under::Always)
                | (Connective::Always(Horizon::EVER), false, Under::Always) => {
                    (holds, Under::AlwaysEventually)
                }
                (Connective::Proposition(atom), _, Under::AlwaysEventually) => {
                    literals.push((self.atoms[atom], holds));
                    continue;
                }
                _ => continue,
            };
            stack.extend(nodes[node].operands.iter().map(|&operand| (operand, holds, under)));
        }
        literals
    }
}
