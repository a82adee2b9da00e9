//! Atoms by name.

use std::borrow::Cow;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use unicode_normalization::UnicodeNormalization;

use super::Atom;
use crate::base::store::Id;

/// The form in which names are compared: an accent may be saved composed or decomposed.
pub(crate) fn spelling(name: &str) -> Cow<'_, str> {
    if name.is_ascii() { name.into() } else { name.nfc().collect::<String>().into() }
}

/// The name of a bus bit as TLSF has it: `r_0` for `r[0]`. Other names stay as they are.
pub(crate) fn bus_key(name: &str) -> Cow<'_, str> {
    match name.strip_suffix(']').and_then(|rest| rest.rsplit_once('[')) {
        Some((bus, index)) if index.parse::<usize>().is_ok() => format!("{bus}_{index}").into(),
        _ => name.into(),
    }
}

/// Numbers names in the order of their first use, each in its [`spelling`].
#[derive(Default)]
pub(crate) struct AtomNames(IndexSet<String, FxBuildHasher>);

impl AtomNames {
    pub(crate) fn find(&self, name: &str) -> Option<Atom> {
        self.0.get_index_of(&*spelling(name)).map(Atom::new)
    }

    pub(crate) fn find_or_add(&mut self, name: &str) -> Atom {
        self.find(name).unwrap_or_else(|| Atom::new(self.0.insert_full(spelling(name).into()).0))
    }

    pub(crate) fn name(&self, atom: Atom) -> &str {
        &self.0[atom.index()]
    }

    pub(crate) fn into_vec(self) -> Vec<String> {
        self.0.into_iter().collect()
    }
}
