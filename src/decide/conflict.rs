//! Finds a minimal set of requirements that cannot hold together, one member at a time.
//!
//! The *needed* requirements and the *candidates* are always inconsistent together. Take the shortest prefix of the
//! candidates for which that is still true. Its last requirement is needed, since the others are consistent without it.

use rustc_hash::{FxHashMap, FxHashSet};

use super::conclusion::conclude_by;
use super::schedule::Approach;
use super::{Question, conclude};
use crate::base::budget::{Halt, Meter, Metered, Reason};
use crate::base::store::{Id, define_id, ids};
use crate::decide::options::Options;
use crate::formula::{Ltl, Requirements, variables};
use crate::language::{Alignment, Conventions, Hiding, Relation, Sides};

define_id!(RequirementId);

/// Requirements that cannot hold together. See [`Requirements::empty`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Conflict {
    names: Vec<String>,
    is_minimal: bool,
}

impl Conflict {
    /// Their names, in the order of the list.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// Whether removing any one of them leaves a consistent set. This is `false` if a limit was reached first.
    pub fn is_minimal(&self) -> bool {
        self.is_minimal
    }
}

/// `list` must be inconsistent.
pub(crate) fn minimal_conflict(
    list: &Requirements,
    options: &Options,
    meter: &mut Meter,
) -> Metered<Conflict> {
    let _span = tracing::info_span!("conflict").entered();
    let mut search = ConflictSearch {
        list,
        options,
        needed: Vec::new(),
        candidates: ids(list.len()).collect(),
        solver_work: None,
    };
    let is_minimal = meter.after_verdict(u64::MAX, |meter| search.minimise(meter))?.is_some();
    let mut members = [search.needed, search.candidates].concat();
    members.sort_unstable();
    let names = members.iter().map(|member| list[member.index()].name().to_owned()).collect();
    Ok(Conflict { names, is_minimal })
}

struct ConflictSearch<'a> {
    list: &'a Requirements,
    options: &'a Options,
    needed: Vec<RequirementId>,
    candidates: Vec<RequirementId>,
    /// If a SAT solver has answered a check, the work of that check.
    solver_work: Option<u64>,
}

impl ConflictSearch<'_> {
    fn minimise(&mut self, meter: &mut Meter) -> Metered<()> {
        let mut was_last_needed = false;
        loop {
            // If the last candidate was needed, most candidates are, and a single check can show that for the next.
            let count = self.candidates.len();
            if !(was_last_needed && count > 0 && self.is_consistent(count - 1, meter)?) {
                self.cut_to_shortest_prefix(meter)?;
            }
            was_last_needed = self.candidates.len() == count;
            let Some(last) = self.candidates.pop() else { return Ok(()) };
            self.needed.push(last);
            self.keep_connected();
        }
    }

    /// Doubles the length of the prefix, since small sets are quick to decide, and then bisects.
    fn cut_to_shortest_prefix(&mut self, meter: &mut Meter) -> Metered<()> {
        // All shorter prefixes are consistent.
        let mut min_length = usize::from(self.needed.is_empty());
        while min_length < self.candidates.len() {
            let length = (2 * min_length).min(min_length.midpoint(self.candidates.len()));
            match self.is_consistent(length, meter)? {
                true => min_length = length + 1,
                false => self.candidates.truncate(length),
            }
        }
        Ok(())
    }

    /// Whether the needed requirements and the first `candidates` candidates can hold together.
    fn is_consistent(&mut self, candidates: usize, meter: &mut Meter) -> Metered<bool> {
        let members = self.needed.iter().chain(&self.candidates[..candidates]);
        let all = Ltl::conjunction(members.map(|&member| self.formula(member)))
            .map_err(|_| Halt::Fault("a part of a conjunction is refused"))?;
        meter.tick(32 * all.nodes.len())?;
        let alignment =
            Alignment::of(Sides::Empty((&all).into()), Conventions::LITERAL, &Hiding::default())
                .map_err(|_| Halt::Fault("a part of a conjunction is refused"))?;
        let pair = alignment.pair();
        // The checks are much alike, so once the tableau has lost, the solver goes first.
        if let Some(work) = self.solver_work {
            let options = self.options.clone().threads(1);
            let question = Question::new(pair.clone(), Relation::Empty, &options);
            match meter.within(work, |meter| Ok(conclude_by(Approach::Solver, &question, meter)?.0))
            {
                Ok(Some(conclusion)) => return Ok(!conclusion.is_included()),
                Ok(None) | Err(Halt::Budget(Reason::Limit | Reason::Undecided)) => {}
                Err(halt) => return Err(halt),
            }
        }
        let before = meter.total_work();
        let conclusion = conclude(&Question::new(pair, Relation::Empty, self.options), meter)?;
        let is_by_solver = conclusion.is_by_solver && !self.options.cross_check;
        self.solver_work = is_by_solver.then(|| meter.total_work() - before);
        Ok(!conclusion.is_included())
    }

    /// Keeps the candidates that shared propositions link to the needed requirements, the nearest first. The
    /// other candidates are consistent and use other propositions, so they cannot be part of the conflict.
    fn keep_connected(&mut self) {
        let mut users = FxHashMap::<&str, Vec<RequirementId>>::default();
        for &candidate in &self.candidates {
            for name in self.names(candidate) {
                users.entry(name).or_default().push(candidate);
            }
        }
        let mut reached = self.needed.clone();
        let mut seen = FxHashSet::default();
        let mut next = 0;
        while let Some(&member) = reached.get(next) {
            let mut linked =
                Vec::from_iter(self.names(member).filter_map(|name| users.remove(name)));
            // A rare proposition is the stronger link.
            linked.sort_by_key(Vec::len);
            reached.extend(linked.into_iter().flatten().filter(|&other| seen.insert(other)));
            next += 1;
        }
        self.candidates = reached.split_off(self.needed.len());
    }

    /// The propositions of a requirement, and the declared variables that those may compare.
    fn names(&self, member: RequirementId) -> impl Iterator<Item = &str> {
        let formula = self.formula(member);
        let names = formula.propositions().iter().map(String::as_str);
        names.clone().chain(names.filter(|_| !formula.declarations.is_empty()).flat_map(variables))
    }

    fn formula(&self, member: RequirementId) -> &Ltl {
        self.list[member.index()].formula()
    }
}
