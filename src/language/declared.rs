//! The names that one side of a question declares, which determine how the other side's names are
//! read.

use std::borrow::Cow;
use std::sync::OnceLock;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Language;
use crate::automaton::label::{bus_key, spelling};
use crate::circuit::Circuit;
use crate::formula::{SuffixIndex, expression_key};

/// The indexes are built on first use, since most formulas need none of them.
#[derive(Default)]
pub(crate) struct Declared<'a> {
    names: Vec<Cow<'a, str>>,
    /// Whether `r[0]` and `r_0` are one name, as they are for hardware.
    has_buses: bool,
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
        declared.has_buses = language.has_buses();
        if let Some(variables) = language.alphabet().variables() {
            let synonyms = variables.tracks().chain(variables.narrow());
            declared.names.extend(synonyms.map(|(synonym, _)| synonym.into()));
        }
        declared
    }

    pub(crate) fn contains(&self, name: &str) -> bool {
        self.exact.get_or_init(|| self.names.iter().map(Cow::to_string).collect()).contains(name)
    }

    /// A key that is equal for all spellings of the name, or `None` if it has only one.
    pub(super) fn key(&self, name: &str) -> Option<String> {
        if self.has_buses && (name.contains('_') || name.ends_with(']')) {
            return Some(bus_key(expression_key(name).as_deref().unwrap_or(name)).into_owned());
        }
        expression_key(name)
    }

    /// The first declared name with this [key](Self::key).
    pub(super) fn with_key(&self, key: &str) -> Option<&str> {
        let index = || {
            let names = self.names.iter().enumerate().rev();
            names.filter_map(|(index, name)| Some((self.key(name)?, index))).collect()
        };
        Some(&self.names[*self.by_key.get_or_init(index).get(key)?])
    }

    /// All names, in each spelling that a formula can have without quotes.
    pub(super) fn suffixes(&self) -> &SuffixIndex {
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
            index
        })
    }
}
