//! Builds automata and words from a program's own data.

use std::collections::BTreeMap;

use super::Target;
use crate::automaton::label::{Alphabet, AlphabetKind, Atom, AtomNames, Formula, Valuation};
use crate::automaton::{
    Acceptance, Automaton, Destination, Draft, Mark, StateId, Transition, Word, index_names,
};
use crate::base::error::{Error, quoted};
use crate::base::graph::Lasso;
use crate::base::limit::Limit;
use crate::base::store::Id;
use crate::format::{Cursor, hoa, read_boolean};

/// Builds an automaton, over propositions or named letters and with any acceptance condition. States are
/// the numbers that you use.
///
/// ```
/// // Infinitely often `grant`.
/// let automaton = inclusion::Builder::new(["grant"])
///     .initial(0)
///     .edge(0, &[("grant", true)], 0, &[0])
///     .edge(0, &[("grant", false)], 0, &[])
///     .build()?;
/// assert_eq!(automaton.edge_count(), 2);
///
/// // Finitely many resets.
/// let automaton = inclusion::Builder::over_letters(["tick", "reset"])
///     .acceptance(1, "Fin(0)")
///     .initial(0)
///     .state_name(0, "running")
///     .letter_edge(0, "tick", 0, &[])
///     .letter_edge(0, "reset", 0, &[0])
///     .build()?;
/// assert!(automaton.has_named_letters());
/// # Ok::<(), inclusion::Error>(())
/// ```
#[must_use]
pub struct Builder {
    alphabet: Alphabet,
    atoms: AtomNames,
    sets: usize,
    /// `None` means generalized Büchi.
    condition: Option<Acceptance>,
    /// One more than the highest set that an edge is in.
    sets_used: usize,
    name: Option<String>,
    state_names: BTreeMap<StateId, String>,
    draft: Draft,
    first_error: Option<Error>,
}

impl Builder {
    /// Starts a Büchi automaton over propositions. Its one acceptance set is number 0.
    pub fn new(propositions: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self::over(Alphabet::propositions(propositions.into_iter().map(Into::into).collect()))
    }

    /// Starts a Büchi automaton over named letters, whose edges come from [`Self::letter_edge`].
    pub fn over_letters(letters: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self::over(Alphabet::letters(letters.into_iter().map(Into::into).collect()))
    }

    fn over(alphabet: Alphabet) -> Self {
        let (atoms, first_error) = match index_names(&alphabet.names) {
            Ok(atoms) => (atoms, None),
            Err(error) => (AtomNames::default(), Some(error)),
        };
        Self {
            alphabet,
            atoms,
            sets: 1,
            condition: None,
            sets_used: 0,
            name: None,
            state_names: BTreeMap::new(),
            draft: Draft::new(),
            first_error,
        }
    }

    /// Names the automaton.
    pub fn name(self, name: impl Into<String>) -> Self {
        Self { name: Some(name.into()), ..self }
    }

    /// A run accepts if it meets each of `sets` sets infinitely often. With 0, every run accepts.
    pub fn acceptance_sets(self, sets: usize) -> Self {
        Self { sets, condition: None, ..self }
    }

    /// Sets any condition over `sets` sets, written as in HOA: `(Fin(0) | Inf(1)) & (Fin(2) | Inf(3))`.
    pub fn acceptance(self, sets: usize, condition: &str) -> Self {
        self.attempt(|this| {
            Limit::AcceptanceSets.admit(sets)?;
            let read = |cursor: &mut Cursor| hoa::read_condition(cursor, sets);
            this.condition = Some(parse_all(condition, "condition", read)?);
            this.sets = sets;
            Ok(())
        })
    }

    /// Adds an initial state.
    pub fn initial(self, state: usize) -> Self {
        self.initial_all(&[state])
    }

    /// Lets a run start from all these states at once. More than one makes the automaton alternating.
    pub fn initial_all(self, states: &[usize]) -> Self {
        self.attempt(|this| {
            let destination = this.destination(states)?;
            this.draft.add_initial(destination);
            Ok(())
        })
    }

    /// Names a state, for explanations, pictures and files.
    pub fn state_name(self, state: usize, name: impl Into<String>) -> Self {
        self.attempt(|this| {
            this.state_names.insert(state_id(state)?, name.into());
            Ok(())
        })
    }

    /// Adds an edge for the letters that give the listed propositions the listed values. The edge
    /// belongs to the acceptance sets in `sets`.
    pub fn edge(
        self,
        source: usize,
        literals: &[(&str, bool)],
        target: usize,
        sets: &[usize],
    ) -> Self {
        self.attempt(|this| {
            this.expect(AlphabetKind::Propositions)?;
            let literal = |&(name, value)| Ok((declared(&this.atoms, "proposition", name)?, value));
            let literals = literals.iter().map(literal).collect::<Result<Vec<_>, Error>>()?;
            let label = this.draft.formulas.cube(literals);
            this.add_edge(source, label, &target.into(), sets)
        })
    }

    /// As [`Self::edge`], with any Boolean formula for a label: `a & (!b | "x > 0")`, or `true`.
    pub fn labelled_edge(
        self,
        source: usize,
        label: &str,
        target: impl Into<Target>,
        sets: &[usize],
    ) -> Self {
        self.attempt(|this| {
            this.expect(AlphabetKind::Propositions)?;
            let Self { draft, atoms, .. } = this;
            let label = parse_all(label, "label", |cursor| {
                let is_declared = |name: &str| atoms.find(name).is_some();
                read_boolean(cursor, &mut draft.formulas, is_declared, |name| {
                    declared(atoms, "proposition", &name)
                })
            })?;
            this.add_edge(source, label, &target.into(), sets)
        })
    }

    /// As [`Self::edge`], for an automaton over named letters.
    pub fn letter_edge(
        self,
        source: usize,
        letter: &str,
        target: impl Into<Target>,
        sets: &[usize],
    ) -> Self {
        self.attempt(|this| {
            this.expect(AlphabetKind::NamedLetters)?;
            let label = Formula::atom(declared(&this.atoms, "letter", letter)?);
            this.add_edge(source, label, &target.into(), sets)
        })
    }

    /// The automaton, or the first error in building it. An automaton without an initial state has a
    /// [warning](Automaton::warnings), since it is included in anything.
    pub fn build(mut self) -> Result<Automaton, Error> {
        if let Some(error) = self.first_error {
            return Err(error);
        }
        Limit::AcceptanceSets.admit(self.sets)?;
        if self.sets_used > self.sets {
            let set = self.sets_used - 1;
            let message = format!("an edge is in set {set}, but there are {} sets", self.sets);
            return Err(Error::invalid(message));
        }
        for (&state, name) in &self.state_names {
            self.draft.name_state(state, name);
        }
        let acceptance = self.condition.unwrap_or_else(|| Acceptance::generalized_buchi(self.sets));
        let mut automaton = self.draft.finish(self.alphabet, acceptance);
        automaton.name = self.name;
        if automaton.initial.is_empty() {
            let warning =
                Error::invalid("the automaton has no initial state, so it accepts no word");
            automaton.warnings.push(warning.into_warning());
        }
        Ok(automaton)
    }

    /// Applies `change` unless an earlier call has failed, and stores its error for [`Self::build`].
    fn attempt(mut self, change: impl FnOnce(&mut Self) -> Result<(), Error>) -> Self {
        if self.first_error.is_none() {
            self.first_error = change(&mut self).err();
        }
        self
    }

    fn expect(&self, kind: AlphabetKind) -> Result<(), Error> {
        if self.alphabet.kind == kind {
            return Ok(());
        }
        Err(Error::invalid(match self.alphabet.kind {
            AlphabetKind::Propositions => "an edge over propositions cannot read a named letter",
            AlphabetKind::NamedLetters => {
                "an edge over named letters reads one letter, not a formula"
            }
        }))
    }

    fn destination(&mut self, states: &[usize]) -> Result<Destination, Error> {
        match *states {
            [] => Err(Error::invalid("a run must start from, or go on to, at least one state")),
            [state] => Ok(self.draft.state(state_id(state)?)),
            _ => {
                let states = states.iter().map(|&state| state_id(state));
                Ok(self.draft.all_of(&mut states.collect::<Result<_, _>>()?))
            }
        }
    }

    fn add_edge(
        &mut self,
        source: usize,
        label: Formula,
        target: &Target,
        sets: &[usize],
    ) -> Result<(), Error> {
        self.sets_used =
            sets.iter().fold(self.sets_used, |used, set| used.max(set.saturating_add(1)));
        Limit::AcceptanceSets.admit(self.sets_used)?;
        let edge = Transition {
            label: self.draft.label(label),
            destination: self.destination(target.states())?,
            marks: self.draft.mark_set(&mut sets.iter().map(|&set| Mark::new(set)).collect()),
        };
        self.draft.add(state_id(source)?, edge);
        Ok(())
    }
}

impl std::fmt::Debug for Builder {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Builder").field("alphabet", &self.alphabet.names).finish_non_exhaustive()
    }
}

fn state_id(number: usize) -> Result<StateId, Limit> {
    Limit::StateNumber.admit(number).map(|()| StateId::new(number))
}

fn declared(atoms: &AtomNames, what: &str, name: &str) -> Result<Atom, Error> {
    let undeclared = || Error::invalid(format!("{what} {} is not declared", quoted(name)));
    atoms.find(name).ok_or_else(undeclared)
}

/// Parses all of `text` with `read`. `what` names the text in an error.
fn parse_all<'a, T>(
    text: &'a str,
    what: &str,
    read: impl FnOnce(&mut Cursor<'a>) -> Result<T, Error>,
) -> Result<T, Error> {
    let mut cursor = Cursor::new(text);
    let value = read(&mut cursor).and_then(|value| match cursor.peek()? {
        None => Ok(value),
        Some(_) => Err(cursor.expected("`&`, `|` or the end")),
    });
    value.map_err(|error| error.in_file(Some(what)))
}

impl Word {
    /// A word over `propositions`. Each letter lists the propositions that are true in it.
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
        let atom = |name: &&str| declared(&atoms, "proposition", name);
        let letters = |part: &[&[&str]]| -> Result<Vec<Valuation>, Error> {
            part.iter().map(|holding| holding.iter().map(atom).collect()).collect()
        };
        Self::of(
            Alphabet::propositions(names),
            Lasso { prefix: letters(prefix)?, cycle: letters(cycle)? },
        )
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
        Self::of(Alphabet::letters(atoms.into_vec()), Lasso { prefix, cycle })
    }

    fn of(alphabet: Alphabet, letters: Lasso<Valuation>) -> Result<Self, Error> {
        if letters.cycle.is_empty() {
            return Err(Error::invalid("the cycle of a word needs at least one letter"));
        }
        Ok(Self { alphabet, letters })
    }
}
