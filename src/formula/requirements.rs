//! Lists of formulas with names.

use std::ops::Deref;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::ambiguities::{Evidence, SuffixIndex};
use super::syntax::Ltl;
use crate::base::error::{Error, printable, quoted};

/// One formula of a list.
#[derive(Clone, Debug)]
pub struct Requirement {
    name: String,
    is_named: bool,
    formula: Ltl,
}

impl Requirement {
    /// A named requirement. Use [`From`] for one without a name.
    pub fn new(name: &str, formula: Ltl) -> Self {
        Self { name: printable(name), is_named: true, formula }
    }

    /// Its name, or else its position in the list, counted from 1. Names are unique within a list.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its formula.
    pub fn formula(&self) -> &Ltl {
        &self.formula
    }
}

impl From<Ltl> for Requirement {
    fn from(formula: Ltl) -> Self {
        Self { name: String::new(), is_named: false, formula }
    }
}

/// A list of requirements.
///
/// Get one with [`Requirements::read`], [`str::parse`] or [`Reader::requirements`](crate::Reader::requirements), or
/// collect it from [`Requirement`]s.
///
/// ```
/// use inclusion::{Automaton, Options, Requirements};
///
/// let system = Automaton::read("examples/lazy-arbiter.hoa")?;
/// let list: Requirements = "response: G(req -> F grant)\n!grant".parse()?;
/// let outcomes = list.check(&system, &Options::new())?;
/// assert_eq!((list[0].name(), outcomes[0].is_included()), ("response", false));
/// assert_eq!((list[1].name(), outcomes[1].is_included()), ("2", true));
/// # Ok::<(), inclusion::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Requirements {
    members: Vec<Requirement>,
    pub(crate) file: Option<String>,
}

impl Requirements {
    /// Whether this is a real list, and not just a single formula without a name.
    pub fn is_list(&self) -> bool {
        !matches!(self[..], [Requirement { is_named: false, .. }])
    }

    /// The same list with each formula replaced.
    pub(crate) fn try_map(
        &self,
        mut replace: impl FnMut(&Ltl) -> Result<Ltl, Error>,
    ) -> Result<Self, Error> {
        let member = |Requirement { name, is_named, formula }: &Requirement| {
            Ok(Requirement { name: name.clone(), is_named: *is_named, formula: replace(formula)? })
        };
        let members = self.iter().map(member).collect::<Result<_, Error>>()?;
        Ok(Self { members, file: self.file.clone() })
    }

    /// The conjunction of all the requirements.
    pub fn conjunction(&self) -> Result<Ltl, Error> {
        if let [only] = &self[..] {
            return Ok(only.formula.clone());
        }
        let formulas = self.iter().map(Requirement::formula);
        let whole = Ltl::conjunction(formulas.clone());
        let whole = whole.map_err(|error| error.in_file(self.file.as_deref()))?;
        let warnings = formulas.flat_map(Ltl::warnings).cloned().collect();
        Ok(Ltl { file: self.file.clone(), warnings, ..whole })
    }
}

/// The names so far, each with the number of its uses.
#[derive(Default)]
pub(crate) struct UniqueNames(FxHashMap<String, usize>);

impl UniqueNames {
    /// The name as it is given or, if that is taken, with a number.
    pub(crate) fn add(&mut self, given: &str) -> String {
        let mut name = given.to_owned();
        while self.0.contains_key(&name) {
            let count = self.0.entry(given.to_owned()).or_default();
            *count += 1;
            name = format!("{given} ({count})");
        }
        self.0.insert(name.clone(), 1);
        name
    }
}

/// A repeated name gets a number, as in `safe (2)`, and a warning.
impl<R: Into<Requirement>> FromIterator<R> for Requirements {
    fn from_iter<I: IntoIterator<Item = R>>(members: I) -> Self {
        let mut members: Vec<Requirement> = members.into_iter().map(Into::into).collect();
        let mut names = UniqueNames::default();
        for (Requirement { name, is_named, formula }, position) in members.iter_mut().zip(1usize..)
        {
            if !*is_named {
                *name = position.to_string();
            }
            let given = std::mem::take(name);
            *name = names.add(&given);
            if *name != given {
                let [given, name] = [&given, &*name].map(|name| quoted(name));
                let warning =
                    format!("an earlier requirement is called {given}, so this is {name}");
                let warning = Error::invalid(warning).in_file(formula.file.as_deref());
                formula.warnings.push(warning.into_warning());
            }
        }
        Self { members: with_shared_evidence(members), file: None }
    }
}

/// Lets each formula's ambiguous words be read by the evidence of the whole list, so that a word
/// means the same in all of them.
fn with_shared_evidence(members: Vec<Requirement>) -> Vec<Requirement> {
    let formulas = members.iter().map(Requirement::formula);
    if members.len() < 2 || formulas.clone().all(|formula| formula.ambiguities.words.is_empty()) {
        return members;
    }
    let evidence = Arc::new(Evidence::of(formulas));
    let read = |mut member: Requirement| {
        member.formula.ambiguities.list_evidence = Some(Arc::clone(&evidence));
        member.formula = member.formula.read_provisionally(&SuffixIndex::default());
        member
    };
    members.into_iter().map(read).collect()
}

impl Deref for Requirements {
    type Target = [Requirement];

    fn deref(&self) -> &[Requirement] {
        &self.members
    }
}
