//! The format of ltl2dstar, version 2: deterministic Rabin (`DRA`) and Streett (`DSA`) automata.
//!
//! A state lists the pairs (L, U) that it is in, as `+i` for L and `-i` for U, and then one target
//! for each valuation. Bit j of a target's position is the value of proposition j.

use std::collections::BTreeSet;

use super::cursor::Cursor;
use super::hoa::read_names;
use crate::automaton::label::{Alphabet, Atom, Formula, Formulas, LabelId};
use crate::automaton::{Acceptance, Automaton, Draft, EdgeSet, Mark, MarkSetId, StateId, Term};
use crate::base::budget::Meter;
use crate::base::error::{Error, quoted};
use crate::base::limit::Limit;
use crate::base::store::{Id, ids};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum PairCondition {
    /// For some pair, L is visited infinitely often and U is not.
    Rabin,
    /// For every pair, if L is visited infinitely often then so is U.
    Streett,
}

impl PairCondition {
    /// The condition on these `pairs`, where pair i has set 2i under `Fin` and set 2i + 1 under `Inf`.
    pub(super) fn acceptance(
        self,
        pairs: impl IntoIterator<Item = usize>,
        sets: usize,
    ) -> Acceptance {
        let mut formulas = Formulas::default();
        let [inner, outer]: [fn(&mut Formulas, &[Formula]) -> Formula; 2] = match self {
            Self::Rabin => [Formulas::and, Formulas::or],
            Self::Streett => [Formulas::or, Formulas::and],
        };
        let pair_condition = |pair: usize| {
            let [finite, infinite] = [2 * pair, 2 * pair + 1].map(EdgeSet::marked);
            inner(&mut formulas, &[Term::Fin(finite).formula(), Term::Inf(infinite).formula()])
        };
        let pairs: Vec<Formula> = pairs.into_iter().map(pair_condition).collect();
        Acceptance { sets, root: outer(&mut formulas, &pairs), formulas }
    }
}

struct Header {
    condition: PairCondition,
    states: usize,
    pairs: usize,
    start: StateId,
    propositions: Vec<String>,
}

/// Whether the first line of an automaton in this format is next.
pub(super) fn begins(mut cursor: Cursor) -> Result<bool, Error> {
    if !matches!(cursor.name()?, "DRA" | "DSA") {
        return Ok(false);
    }
    let is_version = matches!(cursor.name()?.as_bytes(), [b'v', b'0'..=b'9', ..]);
    Ok(is_version && !cursor.rest().starts_with(b","))
}

pub(super) fn read(cursor: &mut Cursor, meter: &mut Meter) -> Result<Automaton, Error> {
    let header = Header::read(cursor)?;
    let mut table = StateTable {
        header: &header,
        draft: Draft::new(),
        valuations: Vec::new(),
        live_pairs: BTreeSet::new(),
    };
    let mut memory = meter.lease();
    for state in ids(header.states) {
        table.state(state, cursor, meter)?;
        memory.resize(table.draft.bytes())?;
    }
    let StateTable { mut draft, live_pairs, .. } = table;
    draft.add_initial_state(header.start);
    let acceptance = header.condition.acceptance(live_pairs, 2 * header.pairs);
    Ok(draft.finish(Alphabet::propositions(header.propositions), acceptance))
}

impl Header {
    fn read<'a>(cursor: &mut Cursor<'a>) -> Result<Self, Error> {
        let condition = first_line(cursor)?;
        let mut states = None;
        let mut pairs = None;
        let mut start = None;
        let mut propositions = None;
        while !(cursor.skip_comments()? && cursor.eat("---")?) {
            let location = *cursor;
            let is_repeated = if cursor.eat("States:")? {
                states.replace(number(cursor, "the number of states")?).is_some()
            } else if cursor.eat("Acceptance-Pairs:")? {
                let count = number(cursor, "the number of pairs")?;
                location.check_limit(Limit::AcceptanceSets, 2 * count)?;
                pairs.replace(count).is_some()
            } else if cursor.eat("Start:")? {
                start.replace((number(cursor, "a state")?, location)).is_some()
            } else if cursor.eat("AP:")? {
                cursor.skip_comments()?;
                let string =
                    |cursor: &mut Cursor<'a>| cursor.skip_comments().and_then(|_| cursor.string());
                propositions.replace(read_names(cursor, location, string)?).is_some()
            } else if cursor.eat("Comment:")? {
                cursor.at = cursor.line_end();
                false
            } else if cursor.free_text()?.is_some() {
                false
            } else {
                return Err(location.expected("a header or `---`"));
            };
            if is_repeated {
                return Err(location.error("this header is given twice"));
            }
        }
        let missing = |key: &str| cursor.error(format!("the header `{key}` is missing"));
        let states = states.ok_or_else(|| missing("States:"))?;
        let (start, location) = start.ok_or_else(|| missing("Start:"))?;
        Ok(Self {
            condition,
            states,
            pairs: pairs.ok_or_else(|| missing("Acceptance-Pairs:"))?,
            start: StateId::new(location.check_range(start, "a state", "States:", states)?),
            propositions: propositions.ok_or_else(|| missing("AP:"))?,
        })
    }
}

struct StateTable<'p> {
    header: &'p Header,
    draft: Draft,
    /// The label for each position of a target, as far as one has been needed.
    valuations: Vec<LabelId>,
    /// The pairs whose L is not empty. The other pairs have no effect.
    live_pairs: BTreeSet<usize>,
}

impl StateTable<'_> {
    fn state(
        &mut self,
        state: StateId,
        cursor: &mut Cursor,
        meter: &mut Meter,
    ) -> Result<(), Error> {
        let Header { states, propositions, .. } = self.header;
        cursor.skip_comments()?;
        let heading = *cursor;
        if !cursor.eat("State:")? || number(cursor, "a state")? != state.index() {
            return Err(heading.expected(&format!("`State: {}`", state.index())));
        }
        cursor.skip_comments()?;
        if let Some(name) = cursor.string()? {
            self.draft.name_state(state, &name);
        }
        let marks = self.signature(cursor)?;
        let mut memory = meter.lease();
        for position in 0..2usize.saturating_pow(propositions.len() as u32) {
            meter.tick(8)?;
            cursor.skip_comments()?;
            let location = *cursor;
            if !cursor.at_number()? {
                let what = format!("a target for each of 2^{} valuations", propositions.len());
                return Err(location.expected(&what));
            }
            let target =
                location.check_range(number(cursor, "a state")?, "a state", "States:", *states)?;
            if position == self.valuations.len() {
                let holds = |atom: Atom| position.unbounded_shr(atom.index() as u32) & 1 != 0;
                let literals = ids(propositions.len()).map(|atom| (atom, holds(atom)));
                let cube = self.draft.formulas.cube(literals);
                self.valuations.push(self.draft.label(cube));
                meter.tick(propositions.len())?;
                memory.resize(self.draft.bytes())?;
            }
            self.draft.add_edge(state, self.valuations[position], StateId::new(target), marks);
        }
        Ok(())
    }

    fn signature(&mut self, cursor: &mut Cursor) -> Result<MarkSetId, Error> {
        cursor.skip_comments()?;
        cursor.expect("Acc-Sig:")?;
        let mut marks = Vec::new();
        loop {
            cursor.skip_comments()?;
            let location = *cursor;
            let [sign @ (b'+' | b'-'), b'0'..=b'9', ..] = *cursor.rest() else {
                return Ok(self.draft.mark_set(&mut marks));
            };
            cursor.at += 1;
            let pair = number(cursor, "a pair")?;
            location.check_range(pair, "a pair", "Acceptance-Pairs:", self.header.pairs)?;
            if sign == b'+' {
                self.live_pairs.insert(pair);
            }
            // Rabin's condition has L under `Inf`, and Streett's has U there.
            let is_under_inf = (sign == b'+') == (self.header.condition == PairCondition::Rabin);
            marks.push(Mark::new(2 * pair + usize::from(is_under_inf)));
        }
    }
}

fn first_line(cursor: &mut Cursor) -> Result<PairCondition, Error> {
    let condition = match cursor.name()? {
        "DRA" => PairCondition::Rabin,
        _ => PairCondition::Streett,
    };
    for known in ["v2", "explicit"] {
        let location = cursor.token_start()?;
        match cursor.name()? {
            "" => return Err(location.expected(&format!("`{known}`"))),
            word if word == known => {}
            word => {
                let message = format!("ltl2dstar's {} is not known; `{known}` is", quoted(word));
                return Err(location.unsupported(message));
            }
        }
    }
    Ok(condition)
}

fn number(cursor: &mut Cursor, what: &str) -> Result<usize, Error> {
    cursor.skip_comments()?;
    cursor.number(what, Limit::StateNumber)
}
