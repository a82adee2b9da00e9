//! The choices that a caller makes.

use std::fmt;
use std::str::FromStr;

use super::scheduler::Selection;
use crate::base::budget::{Budget, Meter};
use crate::base::error::{Allow, Error, quoted};
use crate::base::tuning::Tuning;
use crate::language::{Conventions, Hiding, MatchPropositions};
use crate::search::Pruning;

/// How the right-hand automaton is complemented.
///
/// An engine other than `Auto` runs alone, with no reduction or simulation. It is never wrong:
/// where it is not exact it gives [`Reason::Inexact`](crate::Reason::Inexact).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Engine {
    /// The constructions mixed SCC by SCC, helped by other methods on hard pairs. Always exact.
    #[default]
    Auto,
    /// (N,C,B). Exact for finitely ambiguous automata.
    Ncb,
    /// (N,S,B,C). Exact for limit-deterministic automata.
    Nsbc,
    /// Ranks 0 to 2 for a finitely ambiguous automaton, and to 2n for any other. Always exact.
    Rank,
    /// Ranks 0 and 1 after a jump. Exact for finitely ambiguous automata.
    TightRank,
    /// Slices. Always exact.
    Slice,
    /// A lazy determinisation by Safra trees. Always exact.
    Safra,
}

impl Engine {
    /// Every engine.
    pub const ALL: &[Self] =
        &[Self::Auto, Self::Ncb, Self::Nsbc, Self::Rank, Self::TightRank, Self::Slice, Self::Safra];

    /// The name that `--engine` takes.
    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Ncb => "ncb",
            Self::Nsbc => "nsbc",
            Self::Rank => "rank",
            Self::TightRank => "tight-rank",
            Self::Slice => "slice",
            Self::Safra => "safra",
        }
    }
}

impl fmt::Display for Engine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Engine {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let found = Self::ALL.iter().copied().find(|engine| engine.name() == name);
        found.ok_or_else(|| Error::invalid(format!("there is no engine {}", quoted(name))))
    }
}

impl Allow {
    /// Parses the value of `--allow`: names separated by commas, or `all`.
    pub fn parse_list(list: &str) -> Result<Vec<Self>, Error> {
        let mut kinds = Vec::new();
        for name in list.split(',').map(str::trim) {
            match Self::ALL.iter().find(|kind| kind.name() == name) {
                Some(&kind) => kinds.push(kind),
                None if name == "all" => kinds.extend(Self::ALL),
                None => {
                    let known = Vec::from_iter(Self::ALL.iter().map(|kind| kind.name())).join(", ");
                    let name = quoted(name);
                    return Err(Error::invalid(format!("{name} is none of {known}, all")));
                }
            }
        }
        Ok(kinds)
    }
}

/// How much work is spent on a short counterexample. A word's length is that of its prefix and its cycle
/// together. For a [`System`](crate::System), the states of the run are counted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum WordLength {
    /// No work, for a program that asks very many easy questions.
    AsFound,
    /// A search within about three times the work of the check itself, and a few milliseconds more.
    #[default]
    Short,
    /// A search for a proved minimum, which may take exponential time. If a limit is reached first, the result
    /// is the best so far: see [`Outcome::is_shortest`](crate::Outcome::is_shortest).
    Shortest,
}

/// Settings for checks and for the other operations. The default suits most uses.
#[derive(Clone, Debug)]
#[must_use]
pub struct Options {
    pub(crate) engine: Engine,
    pub(crate) subsumption: bool,
    pub(crate) threads: usize,
    pub(crate) cross_check: bool,
    pub(crate) vacuity: bool,
    pub(crate) conventions: Conventions,
    pub(crate) hiding: Hiding,
    pub(crate) word_length: WordLength,
    pub(crate) budget: Budget,
    /// Algorithms read this from their meter.
    pub(crate) tuning: Tuning,
    pub(crate) selection: Selection,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            engine: Engine::Auto,
            subsumption: true,
            threads: 0,
            cross_check: false,
            vacuity: false,
            conventions: Conventions::default(),
            hiding: Hiding::NONE,
            word_length: WordLength::Short,
            budget: Budget::new(),
            tuning: Tuning::default(),
            selection: Selection::default(),
        }
    }
}

impl Options {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Chooses the engine. The default is [`Engine::Auto`].
    pub fn engine(self, engine: Engine) -> Self {
        Self { engine, ..self }
    }

    /// Whether to skip product states that are subsumed by states that are proved empty. The default is yes.
    pub fn subsumption(self, subsumption: bool) -> Self {
        Self { subsumption, ..self }
    }

    /// The most threads that a hard pair may use; an easy pair starts none. The default, 0, means
    /// the cores available. With 1, every run gives the same result.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Whether "included" needs the agreement of a second method, run on the unreduced automata or on
    /// another translation of the formulas.
    pub fn cross_check(self, cross_check: bool) -> Self {
        Self { cross_check, ..self }
    }

    /// Whether an "included" in a formula, or a "universal", comes with the parts of the formula that have no
    /// effect on it: see [`Outcome::vacuity`](crate::Outcome::vacuity). Each part takes a check.
    pub fn vacuity(self, vacuity: bool) -> Self {
        Self { vacuity, ..self }
    }

    /// Chooses how propositions are matched. The default is by name.
    pub fn match_propositions(self, matching: MatchPropositions) -> Self {
        Self { conventions: Conventions { matching, ..self.conventions }, ..self }
    }

    /// Hides the propositions with these names, in which `*` stands for any text. Each call adds to the earlier ones.
    ///
    /// A side then has a word if it has the word for some values of the hidden propositions. A counterexample or a
    /// resulting automaton lacks them. A name that matches nothing is an error.
    ///
    /// ```
    /// use inclusion::{Ltl, Options, check};
    ///
    /// let alternates: Ltl = "!tick & G(tick <-> X !tick)".parse()?;
    /// let at_most_every_second: Ltl = "G(even <-> X !even) & G(tick -> even)".parse()?;
    /// assert!(check(&alternates, &at_most_every_second, &Options::new().hide(["even"]))?.is_included());
    /// # Ok::<(), inclusion::Error>(())
    /// ```
    pub fn hide(mut self, names: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        for name in names {
            self.hiding.add(name.as_ref());
        }
        self
    }

    /// The same options for languages whose propositions have been hidden already.
    pub(crate) fn without_hiding(&self) -> Self {
        Self { hiding: Hiding::NONE, ..self.clone() }
    }

    /// Accepts these kinds of input, which are refused by default. Each call adds to the earlier ones.
    ///
    /// ```
    /// use inclusion::{Allow, Automaton, ErrorKind, Ltl, Options};
    ///
    /// let system = Automaton::read("examples/arbiter.hoa")?;
    /// let typo: Ltl = "G(req -> F grnat)".parse()?;
    /// let refusal = inclusion::check(&system, &typo, &Options::new()).unwrap_err();
    /// assert_eq!(refusal.kind(), ErrorKind::Refused(Allow::FreePropositions));
    /// let options = Options::new().allow(&[Allow::FreePropositions]);
    /// assert!(!inclusion::check(&system, &typo, &options)?.is_included());
    /// # Ok::<(), inclusion::Error>(())
    /// ```
    pub fn allow(mut self, kinds: &[Allow]) -> Self {
        let allowed = &mut self.conventions.allowed;
        *allowed = kinds.iter().fold(*allowed, |allowed, &kind| allowed.with(kind));
        self
    }

    pub(crate) fn allows(&self, kind: Allow) -> bool {
        self.conventions.allowed.contains(kind)
    }

    /// Chooses how much work is spent on a short counterexample. The default is [`WordLength::Short`].
    pub fn word_length(self, word_length: WordLength) -> Self {
        Self { word_length, ..self }
    }

    /// Limits time and memory, and allows cancellation and progress reports.
    pub fn budget(self, budget: Budget) -> Self {
        Self { budget, ..self }
    }

    /// The options of a call that begins now, and whose stages share one budget.
    pub(crate) fn started(&self) -> Self {
        self.clone().budget(self.budget.started())
    }

    /// The same options for a further question. The caller's choice of engine or methods may not suffice for it.
    pub(crate) fn with_all_methods(self) -> Self {
        Self { engine: Engine::Auto, selection: Selection::default(), ..self }
    }

    /// The meter of a call that begins now.
    pub(crate) fn meter(&self) -> Meter {
        Meter::tuned(&self.budget, self.tuning)
    }

    /// What a search may skip before anything is known of the automata.
    pub(crate) fn pruning(&self) -> Pruning {
        Pruning {
            subsumption: self.subsumption,
            min_macrostates: 0,
            restart: self.tuning.restart,
            known_inclusions: None,
        }
    }
}
