//! Reads the formulas of a question as they were meant, by the names that the other side declares.

use std::borrow::Cow;
use std::cell::OnceCell;

use rustc_hash::FxHashMap;

use super::Declared;
use crate::base::allow::{Allow, Allowed};
use crate::base::error::Error;
use crate::formula::syntax::Connective;
use crate::formula::{Context, Evidence, Ltl, Reading};

/// Interprets the formulas of one question, so that they agree with each other.
pub(crate) struct Interpreter<'a> {
    formulas: Vec<&'a Ltl>,
    declared: &'a Declared<'a>,
    allowed: Allowed,
    evidence: OnceCell<Evidence>,
    /// The first spelling of each expression that is not declared, by its key.
    spellings: FxHashMap<String, String>,
}

impl<'a> Interpreter<'a> {
    pub(crate) fn new(
        formulas: Vec<&'a Ltl>,
        declared: &'a Declared<'a>,
        allowed: Allowed,
    ) -> Self {
        Self {
            formulas,
            declared,
            allowed,
            evidence: OnceCell::new(),
            spellings: FxHashMap::default(),
        }
    }

    /// `formula`, which is one of the question's, with its ambiguous words settled and with one
    /// spelling for each expression.
    pub(crate) fn interpret<'f>(&mut self, formula: &'f Ltl) -> Result<Cow<'f, Ltl>, Error> {
        if formula.is_tlsf() {
            return Ok(Cow::Borrowed(formula));
        }
        let readings = self.readings(formula)?;
        let formula = match formula.has_readings(&readings) {
            true => Cow::Borrowed(formula),
            false => Cow::Owned(formula.with_readings(&readings)),
        };
        if !self.allowed.contains(Allow::FreePropositions) {
            self.refuse_owl_constants(&formula)?;
        }
        let names = formula.propositions();
        let respelt = Vec::from_iter(names.iter().map(|name| self.other_spelling(name)));
        if respelt.iter().all(Option::is_none) {
            return Ok(formula);
        }
        let names = respelt.iter().zip(names).map(|(new, old)| new.as_deref().unwrap_or(old));
        Ok(Cow::Owned(formula.renamed(&Vec::from_iter(names))))
    }

    pub(crate) fn readings(&self, formula: &Ltl) -> Result<Vec<Reading>, Error> {
        let is_strict = !self.allowed.contains(Allow::JoinedOperators);
        if let Some(refusal) = formula.ambiguities.chain.as_ref().filter(|_| is_strict) {
            return Err(refusal.clone());
        } else if formula.ambiguities.words.is_empty() {
            return Ok(Vec::new());
        }
        let own = self.evidence.get_or_init(|| Evidence::of(self.formulas.iter().copied()));
        let lists =
            self.formulas.iter().filter_map(|each| each.ambiguities.list_evidence.as_deref());
        let mut evidence = Vec::from_iter(lists.chain([own]));
        evidence.dedup_by(|first, second| std::ptr::eq(*first, *second));
        let declared = self.declared.suffixes();
        formula
            .readings(&Context { declared, evidence, has_joined_operators: !is_strict }, is_strict)
    }

    /// The spelling that the other side or an earlier formula has for `name`, if that differs.
    fn other_spelling(&mut self, name: &str) -> Option<String> {
        let key = self.declared.key(name).filter(|_| !self.declared.contains(name))?;
        let spelling = match self.declared.with_key(&key) {
            Some(declared) => declared,
            None => self.spellings.entry(key).or_insert_with(|| name.to_owned()),
        };
        (spelling != name).then(|| spelling.to_owned())
    }

    /// `tt` and `ff` are propositions if they are declared, quoted elsewhere, or negated as no constant would be.
    fn refuse_owl_constants(&self, formula: &Ltl) -> Result<(), Error> {
        let is_proposition = |name: &str| {
            let is_quoted = |other: &Ltl| {
                other.propositions().iter().any(|own| own == name)
                    && !other.ambiguities.owl_constants.contains(&name)
            };
            self.declared.contains(name)
                || self.formulas.iter().any(|other| is_quoted(other) || negates(other, name))
        };
        let constants = &formula.ambiguities.owl_constants;
        let is_in_use = |name: &str| formula.propositions().iter().any(|own| own == name);
        match constants.iter().find(|name| is_in_use(name) && !is_proposition(name)) {
            Some(name) => Err(Error::invalid(format!(
                "`{name}` is a proposition in Spot, and a constant in Owl"
            ))
            .hint("write `true` or `false`, or put the proposition in double quotes")
            .refusal(Allow::FreePropositions)
            .in_file(formula.file.as_deref())),
            None => Ok(()),
        }
    }
}

fn negates(formula: &Ltl, name: &str) -> bool {
    let mut negations = formula.nodes.iter().filter(|node| node.connective == Connective::Not);
    negations.any(|node| {
        matches!(formula.nodes[node.operands[0]].connective,
            Connective::Proposition(atom) if formula.alphabet.names[atom] == name)
    })
}

impl Ltl {
    /// This formula as it was meant, in a question that has no other formula.
    pub(crate) fn interpreted(
        &self,
        declared: &Declared,
        allowed: Allowed,
    ) -> Result<Cow<'_, Self>, Error> {
        Interpreter::new(vec![self], declared, allowed).interpret(self)
    }
}
