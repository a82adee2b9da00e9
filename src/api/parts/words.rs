//! Words that a program builds.

use crate::automaton::label::{Alphabet, AtomNames, Valuation};
use crate::automaton::{Word, index_names};
use crate::base::error::{Error, quoted};
use crate::base::graph::Lasso;

impl Word {
    /// A word over `propositions`. Each letter is the list of those that are true in it.
    ///
    /// ```
    /// let word = inclusion::Word::over_propositions(["a", "b"], &[&["a"]], &[&["a", "b"], &[]])?;
    /// assert_eq!(word.to_string(), "a & !b; cycle{a & b; !a & !b}");
    /// # Ok::<(), inclusion::Error>(())
    /// ```
    pub fn over_propositions(
        propositions: impl IntoIterator<Item = impl Into<String>>,
        prefix: &[&[&str]],
        cycle: &[&[&str]],
    ) -> Result<Self, Error> {
        let names: Vec<String> = propositions.into_iter().map(Into::into).collect();
        let atoms = index_names(&names)?;
        let atom = |name: &&str| {
            let undeclared = || format!("proposition {} is not declared", quoted(name));
            atoms.find(name).ok_or_else(|| Error::invalid(undeclared()))
        };
        let letters = |part: &[&[&str]]| -> Result<Vec<Valuation>, Error> {
            part.iter().map(|holding| holding.iter().map(atom).collect()).collect()
        };
        Self::of(Alphabet::propositions(names), letters(prefix)?, letters(cycle)?)
    }

    /// A word of named letters, as for a `.ba` file.
    ///
    /// ```
    /// let word = inclusion::Word::over_letters(&["open"], &["read", "read"])?;
    /// assert_eq!(word.to_string(), "open; cycle{read; read}");
    /// # Ok::<(), inclusion::Error>(())
    /// ```
    pub fn over_letters(prefix: &[&str], cycle: &[&str]) -> Result<Self, Error> {
        let mut atoms = AtomNames::default();
        let [prefix, cycle] = [prefix, cycle].map(|part| {
            part.iter().map(|name| Valuation::from_iter([atoms.find_or_add(name)])).collect()
        });
        Self::of(Alphabet::letters(atoms.into_vec()), prefix, cycle)
    }

    fn of(
        alphabet: Alphabet,
        prefix: Vec<Valuation>,
        cycle: Vec<Valuation>,
    ) -> Result<Self, Error> {
        if cycle.is_empty() {
            return Err(Error::invalid("the cycle of a word needs at least one letter"));
        }
        Ok(Self { alphabet, letters: Lasso { prefix, cycle } })
    }
}
