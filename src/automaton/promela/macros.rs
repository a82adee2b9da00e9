//! The macros behind a never claim's propositions.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::error::quoted;

/// What a `#define` line says.
#[derive(Debug)]
pub(crate) struct Macro {
    /// `None` if the name is not followed by a list, not even an empty one.
    pub(crate) parameters: Option<Vec<String>>,
    /// The replacement, as it is spelt.
    pub(crate) body: String,
    /// The replacement's tokens, with each parameter as its number.
    pub(crate) key: String,
}

impl PartialEq for Macro {
    fn eq(&self, other: &Self) -> bool {
        let arity = |definition: &Self| definition.parameters.as_ref().map(Vec::len);
        self.key == other.key && arity(self) == arity(other)
    }
}

/// The macros in force, by name. The claims of a file share them.
pub(crate) type Macros = Arc<FxHashMap<String, Arc<Macro>>>;

/// Marks an automaton whose propositions are Promela expressions.
#[derive(Clone, Debug, Default)]
pub(crate) struct Promela {
    pub(crate) macros: Macros,
    /// The macros that the claim uses, itself or through other macros.
    pub(crate) used: Vec<String>,
}

impl Promela {
    /// A message that names a macro which one of the claims uses, and which their files define
    /// differently.
    pub(crate) fn conflict(&self, other: &Self) -> Option<String> {
        self.used.iter().chain(&other.used).find_map(|name| {
            let (ours, theirs) = (self.macros.get(name)?, other.macros.get(name)?);
            (ours != theirs).then(|| {
                let [name, ours, theirs] =
                    [name, &ours.body, &theirs.body].map(|text| quoted(text));
                format!("the two files #define {name} differently: as {ours} and as {theirs}")
            })
        })
    }
}
