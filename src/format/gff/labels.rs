//! The alphabet, and the labels over it.

use super::xml::Element;
use crate::automaton::label::{Alphabet, AlphabetKind, AtomNames, Formula, LabelId};
use crate::automaton::{Draft, index_names};
use crate::base::error::{Error, quoted};
use crate::base::store::Interner;

pub(super) struct Vocabulary<'d> {
    pub(super) alphabet: Alphabet,
    atoms: AtomNames,
    /// The labels seen so far, by their text.
    texts: Interner<usize, &'d str>,
    labels: Vec<LabelId>,
}

impl<'d> Vocabulary<'d> {
    pub(super) fn read(element: Element) -> Result<Self, Error> {
        let mut names = Vec::new();
        for item in element.items(&["Symbol", "Proposition", "prop"])? {
            names.push(item.text()?.to_owned());
        }
        let atoms = index_names(&names).map_err(|error| element.locate(error))?;
        let alphabet = match &*element.required_attribute("type")?.to_ascii_lowercase() {
            "classical" => Alphabet::letters(names),
            "propositional" => Alphabet::propositions(names),
            other => {
                let message = format!("an alphabet of type {} is not known", quoted(other));
                return Err(element.unsupported(message));
            }
        };
        Ok(Self { alphabet, atoms, texts: Interner::default(), labels: Vec::new() })
    }

    /// The label of a state or a transition.
    pub(super) fn label(
        &mut self,
        owner: Element<'d>,
        draft: &mut Draft,
    ) -> Result<LabelId, Error> {
        let element = owner.required_child(LABEL)?;
        let text = element.text()?;
        if let Some(known) = self.texts.find(&text) {
            return Ok(self.labels[known]);
        }
        if text.is_empty() {
            return Err(element.unsupported("this label is empty, and ε-transitions are not read"));
        }
        let undeclared = |name| element.error(format!("{} is not in the alphabet", quoted(name)));
        let formula = match self.alphabet.kind {
            AlphabetKind::NamedLetters => self.atom(text).ok_or_else(|| undeclared(text))?,
            AlphabetKind::Propositions => {
                let literals: Result<Vec<Formula>, Error> = (text.split_whitespace())
                    .map(|literal| self.literal(literal).ok_or_else(|| undeclared(literal)))
                    .collect();
                draft.formulas.and(&literals?)
            }
        };
        let label = draft.label(formula);
        self.texts.intern(text);
        self.labels.push(label);
        Ok(label)
    }

    fn literal(&self, literal: &str) -> Option<Formula> {
        let name = literal.strip_prefix(['~', '!']).unwrap_or(literal);
        let constant = || name.to_ascii_lowercase().parse().ok().map(Formula::constant);
        Some(self.atom(name).or_else(constant)?.negated_if(name != literal))
    }

    fn atom(&self, name: &str) -> Option<Formula> {
        self.atoms.find(name).map(Formula::atom)
    }
}

/// The names of the element, in new files and in old ones.
pub(super) const LABEL: &[&str] = &["Label", "read"];
