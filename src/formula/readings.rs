//! Chooses a reading for each ambiguous word of a formula, and rebuilds the formula with those readings.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use super::ambiguities::{
    Ambiguities, AmbiguousWord, Evidence, OPERATOR_LETTERS, Reading, SuffixIndex,
};
use super::comparison::{Comparison, variables};
use super::syntax::{Connective, Horizon, Ltl, Subformula, SyntaxNode};
use crate::automaton::label::{Alphabet, AtomNames, spelling};
use crate::base::error::{Allow, Error, quoted};
use crate::base::store::Id;

impl Evidence {
    pub(crate) fn of<'a>(formulas: impl IntoIterator<Item = &'a Ltl>) -> Self {
        let mut evidence = Self::default();
        for formula in formulas {
            evidence.add(formula);
        }
        evidence
    }

    /// Notes what follows the operator letters in each word such as `Grant`, and which names occur outside such words.
    fn add(&mut self, formula: &Ltl) {
        self.has_spaced_operator |= formula.ambiguities.has_spaced_operator;
        let mut is_joined = vec![false; formula.nodes.len()];
        for word in formula.ambiguities.words.iter().filter(|word| is_joined_word(word)) {
            is_joined[word.nodes.start] = true;
            let text = formula.word_text(word);
            let rest = &text[word.max_operators..];
            match self.word_by_rest.get_mut(rest) {
                Some(known) => _ = known.take_if(|known| *known != text),
                None => _ = self.word_by_rest.insert(rest.to_owned(), Some(text.to_string())),
            }
        }
        let mut is_lone = vec![false; formula.alphabet.len()];
        for (node, is_joined) in formula.nodes.iter().zip(is_joined) {
            if let Connective::Proposition(atom) = node.connective {
                is_lone[atom] |= !is_joined;
            }
        }
        for (name, _) in formula.propositions().iter().zip(is_lone).filter(|&(_, is_lone)| is_lone)
        {
            self.lone_names.insert(name);
            if Comparison::parse(name).is_some() {
                self.compared.extend(variables(name).map(str::to_owned));
            }
        }
    }
}

/// Whether the word may be an operator and a name without a blank between them.
fn is_joined_word(word: &AmbiguousWord) -> bool {
    word.max_operators > 0 || word.follows_infix
}

/// How to read a word when the other side does not declare exactly one of its readings.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Strictness {
    /// By the evidence, or else refuse it.
    Strict,
    /// By the evidence, or else as Spot does.
    Provisional,
    /// As Spot does, because the user has allowed joined operators.
    AsInSpot,
}

/// All that a question knows about the words of its formulas.
pub(crate) struct Context<'a> {
    /// The names that the other side declares. A comparison is spelt as in `mode==1`.
    pub(crate) declared: &'a SuffixIndex,
    pub(crate) evidence: Vec<&'a Evidence>,
    pub(crate) strictness: Strictness,
}

impl Context<'_> {
    /// The reading of `word`, whose text is `text`, or the refusal if nothing settles it.
    fn reading(&self, word: &AmbiguousWord, text: &str) -> Result<Reading, Error> {
        let is_possible = |operators: &usize| *operators <= word.max_operators;
        if let Some((value, _)) = word.value {
            let comparison = format!("{text}=={}", u8::from(value));
            if let Some(operators) = self.declared.splits(&comparison).find(is_possible) {
                return Ok(Reading { operators, is_comparison: true });
            }
        }
        let declared = Vec::from_iter(self.declared.splits(text).filter(is_possible));
        let operators = match declared[..] {
            [operators] => return Ok(Reading { operators, is_comparison: false }),
            [first, second, ..] => return Err(both_declared(text, [first, second])),
            [] if self.strictness == Strictness::AsInSpot => word.max_operators,
            [] if is_joined_word(word) => self.undeclared_split(word, text)?,
            [] => 0,
        };
        let is_compared = |evidence: &&Evidence| evidence.compared.contains(&text[operators..]);
        let is_comparison = word.value.is_some() && self.evidence.iter().any(is_compared);
        Ok(Reading { operators, is_comparison })
    }

    /// The number of operators at the start of a word that has no declared reading.
    fn undeclared_split(&self, word: &AmbiguousWord, text: &str) -> Result<usize, Error> {
        let rest = &text[word.max_operators..];
        let min_operators = usize::from(!word.follows_infix);
        let lone_rests = self.evidence.iter().flat_map(|evidence| evidence.lone_names.splits(text));
        if let Some(operators) =
            lone_rests.filter(|count| (min_operators..=word.max_operators).contains(count)).max()
        {
            return Ok(operators);
        } else if is_letter_and_digits(rest) && text != "Go" {
            return Ok(word.max_operators);
        }
        let is_only_word = |evidence: &&Evidence| {
            evidence.word_by_rest.get(rest).is_none_or(|only| only.as_deref() == Some(text))
        };
        let is_name = !word.follows_infix
            && self.evidence.iter().any(|evidence| evidence.has_spaced_operator)
            && self.evidence.iter().all(is_only_word);
        if is_name { Ok(0) } else { Err(unsettled(word, text)) }
    }
}

/// Whether the name is like `a` or `p0`.
pub(crate) fn is_letter_and_digits(name: &str) -> bool {
    let mut characters = name.chars();
    characters.next().is_some_and(char::is_lowercase) && characters.all(|c| c.is_ascii_digit())
}

/// An unambiguous spelling of the word with this many operators.
fn spelt_out(text: &str, operators: usize) -> String {
    let (operators, name) = text.split_at(operators);
    let blank = if operators.is_empty() { "" } else { " " };
    match name.starts_with(OPERATOR_LETTERS) {
        true => format!("{operators}{blank}\"{name}\""),
        false => format!("{operators}{blank}{name}"),
    }
}

fn both_declared(text: &str, splits: [usize; 2]) -> Error {
    let [first, second] = splits.map(|operators| quoted(&text[operators..]));
    let message =
        format!("{} has two readings, since both {first} and {second} are declared", quoted(text));
    let [first, second] = splits.map(|operators| quoted(&spelt_out(text, operators)));
    Error::invalid(message)
        .hint(format!("write {first} or {second}"))
        .refusal(Allow::JoinedOperators)
}

fn unsettled(word: &AmbiguousWord, text: &str) -> Error {
    let [whole, split] =
        [0, word.max_operators].map(|operators| quoted(&spelt_out(text, operators)));
    let text = quoted(text);
    let error = if word.follows_infix {
        Error::invalid(format!(
            "{text} is joined to the letter before it, which could be an operator"
        ))
        .hint("put a blank after an operator, or an operator before a name")
    } else {
        Error::invalid(format!("{text} could be a name or {split}"))
            .hint(format!("write {whole} or {split}"))
    };
    error.refusal(Allow::JoinedOperators)
}

impl Ltl {
    pub(crate) fn word_text(&self, word: &AmbiguousWord) -> Cow<'_, str> {
        spelling(&self.text[word.span.clone()])
    }

    /// A reading for each ambiguous word.
    pub(crate) fn readings(&self, context: &Context) -> Result<Vec<Reading>, Error> {
        let reading = |word: &AmbiguousWord| match context.reading(word, &self.word_text(word)) {
            Err(_) if context.strictness != Strictness::Strict => {
                Ok(Reading { operators: word.max_operators, is_comparison: false })
            }
            reading => reading.map_err(|error| error.in_file(self.file.as_deref())),
        };
        self.ambiguities.words.iter().map(reading).collect()
    }

    /// The formula with the readings that apply if only these names are declared.
    pub(crate) fn read_provisionally(self, declared: &SuffixIndex) -> Self {
        if self.ambiguities.words.is_empty() {
            return self;
        }
        let evidence = self.ambiguities.list_evidence.clone();
        let evidence = evidence.unwrap_or_else(|| Arc::new(Evidence::of([&self])));
        let strictness = Strictness::Provisional;
        match self.readings(&Context { declared, evidence: vec![&evidence], strictness }) {
            Ok(readings) if !self.has_readings(&readings) => self.with_readings(&readings),
            _ => self,
        }
    }

    pub(crate) fn has_readings(&self, readings: &[Reading]) -> bool {
        self.ambiguities.words.iter().map(|word| &word.reading).eq(readings)
    }

    /// The formula with another reading for each ambiguous word. Its text stays as it was written.
    pub(crate) fn with_readings(&self, readings: &[Reading]) -> Self {
        let mut tree = Tree::default();
        let mut words = Vec::new();
        // The new node for each old one. Of a word's nodes, only the last is an operand of others.
        let mut moved = Vec::<Subformula>::new();
        let mut pending = self.ambiguities.words.iter().zip(readings).peekable();
        while let Some(node) = self.nodes.get(moved.len()) {
            let mut end = moved.len() + 1;
            if let Some((word, &reading)) =
                pending.next_if(|(word, _)| word.nodes.start == moved.len())
            {
                let nodes = tree.add_word(&self.text, word, reading);
                words.push(AmbiguousWord { reading, nodes, ..word.clone() });
                end = word.nodes.end;
            } else if let Connective::Proposition(atom) = node.connective {
                tree.add_proposition(&self.alphabet.names[atom], node.span.clone());
            } else {
                let operands = node.operands.iter().map(|&operand| moved[operand]).collect();
                tree.nodes.push(SyntaxNode { operands, ..node.clone() });
            }
            moved.resize(end, tree.last());
        }
        let alphabet = Alphabet::propositions(tree.names.into_vec());
        let ambiguities = Ambiguities { words, ..self.ambiguities.clone() };
        Self { alphabet, ambiguities, ..self.with_nodes(tree.nodes) }
    }

    /// The formula with one new name for each proposition. Propositions that get the same name become one.
    pub(crate) fn renamed(&self, new_names: &[&str]) -> Self {
        let mut names = AtomNames::default();
        let atoms = Vec::from_iter(new_names.iter().map(|name| names.find_or_add(name)));
        let mut formula =
            Self { alphabet: Alphabet::propositions(names.into_vec()), ..self.clone() };
        for node in &mut formula.nodes {
            if let Connective::Proposition(atom) = &mut node.connective {
                *atom = atoms[*atom];
            }
        }
        // Reading a word anew would bring back its old name.
        formula.ambiguities.words.clear();
        formula
    }

    /// The text, with spaces and quotes added so that each word has this reading in any question.
    pub(crate) fn text_with(&self, readings: &[Reading]) -> String {
        let mut result = String::new();
        let mut copied = 0;
        for (word, reading) in self.ambiguities.words.iter().zip(readings) {
            let text = &self.text[word.span.clone()];
            let (operators, name) = text.split_at(reading.operators);
            result += &self.text[copied..word.span.start];
            result += if word.follows_infix { " " } else { "" };
            copied = word.span.end;
            match word.value.filter(|_| reading.is_comparison) {
                Some((value, end)) => {
                    result += &format!("{operators}\"{name}={}\"", u8::from(value));
                    copied = end;
                }
                None if is_letter_and_digits(name) && text != "Go" => result += text,
                None => result += &spelt_out(text, reading.operators),
            }
        }
        result + &self.text[copied..]
    }
}

/// A syntax tree that is being rebuilt.
#[derive(Default)]
struct Tree {
    nodes: Vec<SyntaxNode>,
    names: AtomNames,
}

impl Tree {
    fn last(&self) -> Subformula {
        Subformula::new(self.nodes.len() - 1)
    }

    fn add_proposition(&mut self, name: &str, span: Range<usize>) {
        let connective = Connective::Proposition(self.names.find_or_add(name));
        self.nodes.push(SyntaxNode { connective, operands: Vec::new(), span });
    }

    fn add_prefix(&mut self, connective: Connective, span: Range<usize>) {
        self.nodes.push(SyntaxNode { connective, operands: vec![self.last()], span });
    }

    /// Adds the nodes of one reading of a word in `text`, and returns their range.
    fn add_word(&mut self, text: &str, word: &AmbiguousWord, reading: Reading) -> Range<usize> {
        let first = self.nodes.len();
        let start = word.span.start + reading.operators;
        let (value, end) = word.value.unwrap_or((true, word.span.end));
        let name = &text[start..word.span.end];
        if reading.is_comparison {
            self.add_proposition(&format!("{name}={}", u8::from(value)), start..end);
        } else {
            self.add_proposition(name, start..end);
            if !value {
                self.add_prefix(Connective::Not, start..end);
            }
        }
        for offset in (word.span.start..start).rev() {
            let connective = match text.as_bytes()[offset] {
                b'G' => Connective::Always(Horizon::EVER),
                b'F' => Connective::Eventually(Horizon::EVER),
                _ => Connective::Eventually(Horizon::NEXT),
            };
            self.add_prefix(connective, offset..end);
        }
        first..self.nodes.len()
    }
}
