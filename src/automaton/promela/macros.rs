//! The macros behind a never claim's propositions.

use std::borrow::Cow;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::tokens::{Token, tokens_of};
use crate::base::error::{Error, quoted};

/// What a `#define` line says.
#[derive(Debug)]
pub(crate) struct Macro {
    /// `None` if the name has no parameter list. An empty list is `Some`.
    pub(crate) parameters: Option<Vec<String>>,
    /// The replacement, as it is spelt.
    pub(crate) body: String,
}

impl Macro {
    /// The replacement's tokens, each with its index in the parameter list if it is a parameter.
    pub(crate) fn tokens(&self) -> Vec<(Token<'_>, Option<usize>)> {
        let numbers: FxHashMap<&str, usize> =
            self.parameters.iter().flatten().map(String::as_str).zip(0..).collect();
        let tokens = tokens_of(&self.body).into_iter();
        tokens.map(|token| (token, numbers.get(token.text).copied())).collect()
    }

    pub(crate) fn bytes(&self) -> usize {
        let parameters = self.parameters.iter().flatten();
        let listed: usize = parameters.map(|name| size_of::<String>() + name.len()).sum();
        size_of::<Self>() + self.body.len() + listed
    }

    /// The number of parameters and the tokens, without regard to spacing or to the names of the parameters.
    fn normal_form(&self) -> (Option<usize>, Vec<Cow<'_, str>>) {
        let words = self.tokens().into_iter().map(|(token, parameter)| match parameter {
            Some(number) => format!("#{number}").into(),
            None => token.canonical(),
        });
        (self.parameters.as_ref().map(Vec::len), words.collect())
    }
}

pub(crate) type Macros = FxHashMap<String, Arc<Macro>>;

/// The macros of an automaton or a formula whose propositions are Promela expressions.
#[derive(Clone, Debug, Default)]
pub(crate) struct Promela {
    /// The macros that are used, and the others that are defined with this claim.
    pub(crate) macros: Macros,
    /// The macros that the claim uses, itself or through other macros.
    pub(crate) used: Vec<String>,
}

impl Promela {
    /// The memory of the tables. The definitions are not counted, because all the claims of a file share them.
    pub(crate) fn bytes(&self) -> usize {
        /// A name in each table, with its text and the table's slack.
        const BYTES_PER_MACRO: usize = 96;
        BYTES_PER_MACRO * self.macros.len()
    }

    /// Adds the macros of another formula. It is an error if both use a macro and define it differently.
    pub(crate) fn merge(&mut self, other: &Self) -> Result<(), Error> {
        for name in &other.used {
            let Some(theirs) = other.macros.get(name) else { continue };
            if !self.used.contains(name) {
                self.used.push(name.clone());
                self.macros.insert(name.clone(), Arc::clone(theirs));
            } else if self.macros[name].normal_form() != theirs.normal_form() {
                let message = format!("{} has two #define lines that differ", quoted(name));
                return Err(Error::invalid(message));
            }
        }
        for (name, theirs) in &other.macros {
            self.macros.entry(name.clone()).or_insert_with(|| Arc::clone(theirs));
        }
        Ok(())
    }

    /// An error message, if either claim uses a macro that the two files define differently.
    pub(crate) fn conflict(&self, other: &Self) -> Option<String> {
        self.used.iter().chain(&other.used).find_map(|name| {
            let (ours, theirs) = (self.macros.get(name)?, other.macros.get(name)?);
            (ours.normal_form() != theirs.normal_form()).then(|| {
                let [name, ours, theirs] =
                    [name, &ours.body, &theirs.body].map(|text| quoted(text));
                format!("the two files #define {name} differently: as {ours} and as {theirs}")
            })
        })
    }
}
