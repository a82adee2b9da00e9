//! Settles the ambiguous words and the spellings of a question's formulas, using the names that the
//! other side declares.

use std::borrow::Cow;
use std::cell::OnceCell;
use std::sync::OnceLock;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Language;
use crate::automaton::label::{bus_key, spelling};
use crate::base::error::{Allow, Allowed, Error};
use crate::circuit::Circuit;
use crate::formula::syntax::Connective;
use crate::formula::{Context, Evidence, Ltl, Reading, Strictness, SuffixIndex, expression_key};

/// Interprets all formulas of one question consistently.
pub(crate) struct Interpreter<'a> {
    formulas: Vec<&'a Ltl>,
    declared: &'a Declared<'a>,
    allowed: Allowed,
    evidence: OnceCell<Evidence>,
    /// The variables that the formulas declare.
    variables: OnceCell<SuffixIndex>,
    /// The first spelling of each expression that is not declared, by its key.
    spellings: FxHashMap<String, String>,
}

impl<'a> Interpreter<'a> {
    pub(crate) fn new(
        formulas: Vec<&'a Ltl>,
        declared: &'a Declared<'a>,
        allowed: Allowed,
    ) -> Self {
        let (evidence, variables, spellings) = Default::default();
        Self { formulas, declared, allowed, evidence, variables, spellings }
    }

    /// One of the question's formulas, with its ambiguous words settled and a single spelling for
    /// each expression.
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
        let declared = match self.declared.names.is_empty() {
            true => self.variables.get_or_init(|| declared_variables(&self.formulas)),
            false => self.declared.suffixes(),
        };
        let strictness = if is_strict { Strictness::Strict } else { Strictness::AsInSpot };
        formula.readings(&Context { declared, evidence, strictness })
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

    /// Refuses `tt` and `ff` unless they are clearly propositions: declared, quoted elsewhere, or
    /// negated, as a constant would not be.
    fn refuse_owl_constants(&self, formula: &Ltl) -> Result<(), Error> {
        let has =
            |formula: &Ltl, name: &str| formula.propositions().iter().any(|other| other == name);
        for name in formula.ambiguities.owl_constants.iter().filter(|name| has(formula, name)) {
            let quotes =
                |other: &Ltl| has(other, name) && !other.ambiguities.owl_constants.contains(name);
            let is_proposition = self.declared.contains(name)
                || self.formulas.iter().any(|other| quotes(other) || negates(other, name));
            if !is_proposition {
                let message = format!("`{name}` is a proposition in Spot, and a constant in Owl");
                return Err(Error::invalid(message)
                    .hint("write `true` or `false`, or put the proposition in double quotes")
                    .refusal(Allow::FreePropositions)
                    .in_file(formula.file.as_deref()));
            }
        }
        Ok(())
    }
}

/// The names that the formulas declare, as [`Declared::suffixes`] has those of a circuit.
fn declared_variables(formulas: &[&Ltl]) -> SuffixIndex {
    let mut index = SuffixIndex::default();
    let mut lists = Vec::from_iter(formulas.iter().map(|formula| formula.declarations()));
    lists.dedup_by(|first, second| std::ptr::eq(*first, *second));
    for (name, kind) in
        lists.into_iter().flatten().filter_map(|declaration| declaration.split_once(" : "))
    {
        let name = name.replace(' ', "");
        if kind.starts_with("boolean") {
            index.insert(&name);
        } else {
            insert_number(&mut index, &name);
        }
    }
    index
}

/// Makes Spot's `count=0` a comparison, and not the negation of a proposition.
fn insert_number(index: &mut SuffixIndex, name: &str) {
    index.insert(&format!("{name}==0"));
    index.insert(&format!("{name}==1"));
}

fn negates(formula: &Ltl, name: &str) -> bool {
    let mut negations = formula.nodes.iter().filter(|node| node.connective == Connective::Not);
    negations.any(|node| {
        matches!(formula.nodes[node.operands[0]].connective,
            Connective::Proposition(atom) if formula.alphabet.names[atom] == name)
    })
}

impl Ltl {
    /// Interprets this formula as the only formula of a question.
    pub(crate) fn interpreted(
        &self,
        declared: &Declared,
        allowed: Allowed,
    ) -> Result<Cow<'_, Self>, Error> {
        Interpreter::new(vec![self], declared, allowed).interpret(self)
    }
}

/// The names that one side of a question declares. The indexes are built on first use, since most
/// formulas need none of them.
#[derive(Default)]
pub(crate) struct Declared<'a> {
    names: Vec<Cow<'a, str>>,
    /// Whether `r[0]` and `r_0` are one name, as they are for hardware.
    has_buses: bool,
    /// The circuit whose buses or variables can be compared with numbers.
    numbers: Option<&'a Circuit>,
    exact: OnceLock<FxHashSet<String>>,
    by_key: OnceLock<FxHashMap<String, usize>>,
    suffixes: OnceLock<SuffixIndex>,
}

impl<'a> Declared<'a> {
    pub(crate) fn from_names(names: &'a [String]) -> Self {
        Self { names: names.iter().map(|name| spelling(name)).collect(), ..Self::default() }
    }

    /// An LTL formula declares nothing. TLSF declares its signals, and a circuit its latches too.
    pub(crate) fn by(language: Language<'a>) -> Self {
        let mut declared = match language {
            Language::Formula(formula) if !formula.is_tlsf() => return Self::default(),
            _ => Self::from_names(&language.alphabet().names),
        };
        let latches = language.as_circuit().into_iter().flat_map(Circuit::latch_signals);
        declared.names.extend(latches.map(|(name, _)| spelling(name)));
        if let Some(circuit) = language.as_circuit() {
            declared.names.extend(
                circuit.model.iter().flat_map(|model| model.defined_names()).map(Cow::from),
            );
            declared.numbers = Some(circuit);
        }
        declared.has_buses = language.has_buses();
        if let Some(variables) = language.alphabet().variables() {
            let synonyms = variables.tracks().chain(variables.single_tracks());
            declared.names.extend(synonyms.map(|(synonym, _)| synonym.into()));
        }
        declared
    }

    fn contains(&self, name: &str) -> bool {
        self.exact.get_or_init(|| self.names.iter().map(Cow::to_string).collect()).contains(name)
    }

    /// A key that is equal for all spellings of the name, or `None` if it has only one.
    fn key(&self, name: &str) -> Option<String> {
        if self.has_buses && (name.contains('_') || name.ends_with(']')) {
            return Some(bus_key(expression_key(name).as_deref().unwrap_or(name)).into_owned());
        }
        expression_key(name)
    }

    /// The first declared name with this [key](Self::key).
    fn with_key(&self, key: &str) -> Option<&str> {
        let index = || {
            let names = self.names.iter().enumerate().rev();
            names.filter_map(|(index, name)| Some((self.key(name)?, index))).collect()
        };
        Some(&self.names[*self.by_key.get_or_init(index).get(key)?])
    }

    /// All names, in each spelling that a formula can have without quotes.
    fn suffixes(&self) -> &SuffixIndex {
        self.suffixes.get_or_init(|| {
            let mut index = SuffixIndex::default();
            for name in &self.names {
                index.insert(name);
                let Some(key) = self.key(name) else { continue };
                index.insert(&key);
                if let Some((bus, bit)) = key.rsplit_once('_').filter(|_| self.has_buses) {
                    index.insert(&format!("{bus}[{bit}]"));
                }
            }
            let buses = self.numbers.into_iter().flat_map(Circuit::buses);
            for (name, _) in buses.filter(|(name, _)| !self.contains(name)) {
                insert_number(&mut index, &name);
            }
            index
        })
    }
}
