//! The format of ltl2dstar, version 2: deterministic Rabin (`DRA`) and Streett (`DSA`) automata.
//!
//! A state lists the pairs (L, U) that it is in, as `+i` for L and `-i` for U, and then one target
//! for each valuation. Bit j of a target's position is the value of proposition j.

use std::collections::BTreeSet;

use super::cursor::Cursor;
use crate::automaton::label::{Alphabet, Atom, Formula, Formulas, LabelId};
use crate::automaton::{
    Acceptance, Automaton, Draft, EdgeSet, Mark, MarkSetId, StateId, Term, index_names,
};
use crate::base::budget::Meter;
use crate::base::error::{Error, ErrorKind, quoted};
use crate::base::limit::Limit;
use crate::base::store::{Id, ids};

#[derive(Clone, Copy, PartialEq, Eq)]
enum PairCondition {
    /// For some pair, L is visited infinitely often and U is not.
    Rabin,
    /// For every pair, if L is visited infinitely often then so is U.
    Streett,
}

struct Preamble {
    condition: PairCondition,
    states: usize,
    pairs: usize,
    start: StateId,
    propositions: Vec<String>,
}

/// Whether the first line of such an automaton is next.
pub(super) fn begins(mut cursor: Cursor) -> Result<bool, Error> {
    if !matches!(cursor.name()?, "DRA" | "DSA") {
        return Ok(false);
    }
    let is_version = matches!(cursor.name()?.as_bytes(), [b'v', b'0'..=b'9', ..]);
    Ok(is_version && !cursor.rest().starts_with(b","))
}

pub(super) fn read(cursor: &mut Cursor, meter: &mut Meter) -> Result<Automaton, Error> {
    let preamble = Preamble::read(cursor)?;
    let mut table = StateTable {
        preamble: &preamble,
        draft: Draft::new(),
        valuations: Vec::new(),
        live_pairs: BTreeSet::new(),
    };
    let mut memory = meter.lease();
    for state in ids(preamble.states) {
        table.state(state, cursor, meter)?;
        memory.resize(table.draft.bytes())?;
    }
    let StateTable { mut draft, live_pairs, .. } = table;
    let start = draft.state(preamble.start);
    draft.add_initial(start);
    let acceptance = preamble.acceptance(&live_pairs);
    Ok(draft.finish(Alphabet::propositions(preamble.propositions), acceptance))
}

impl Preamble {
    fn read(cursor: &mut Cursor) -> Result<Self, Error> {
        let condition = first_line(cursor)?;
        let (mut states, mut pairs, mut start, mut propositions) = (None, None, None, None);
        while !eat(cursor, "---")? {
            let place = *cursor;
            let is_repeated = if cursor.eat("States:")? {
                states.replace(number(cursor, "the number of states")?).is_some()
            } else if cursor.eat("Acceptance-Pairs:")? {
                let count = number(cursor, "the number of pairs")?;
                Limit::AcceptanceSets.admit(2 * count).map_err(|limit| place.locate(limit))?;
                pairs.replace(count).is_some()
            } else if cursor.eat("Start:")? {
                start.replace((number(cursor, "a state")?, place)).is_some()
            } else if cursor.eat("AP:")? {
                propositions.replace(names(cursor, place)?).is_some()
            } else if cursor.eat("Comment:")? {
                cursor.take_while(|byte| byte != b'\n');
                false
            } else if cursor.free_text()?.is_some() {
                false
            } else {
                return Err(place.expected("a header or `---`"));
            };
            if is_repeated {
                return Err(place.error("this header is given twice"));
            }
        }
        let missing = |key: &str| cursor.error(format!("the header `{key}` is missing"));
        let states = states.ok_or_else(|| missing("States:"))?;
        let (start, place) = start.ok_or_else(|| missing("Start:"))?;
        Ok(Self {
            condition,
            states,
            pairs: pairs.ok_or_else(|| missing("Acceptance-Pairs:"))?,
            start: StateId::new(below(states, start, "States:", place)?),
            propositions: propositions.ok_or_else(|| missing("AP:"))?,
        })
    }

    /// As in HOA, set 2i is the one that pair i wants finitely often, and set 2i + 1 the other.
    fn mark(&self, pair: usize, is_in_l: bool) -> Mark {
        Mark::new(2 * pair + usize::from(is_in_l == (self.condition == PairCondition::Rabin)))
    }

    fn acceptance(&self, live_pairs: &BTreeSet<usize>) -> Acceptance {
        let mut formulas = Formulas::default();
        let [inner, outer]: [fn(&mut Formulas, &[Formula]) -> Formula; 2] = match self.condition {
            PairCondition::Rabin => [Formulas::and, Formulas::or],
            PairCondition::Streett => [Formulas::or, Formulas::and],
        };
        let of_pair = |&pair: &usize| {
            let [finite, infinite] = [2 * pair, 2 * pair + 1].map(EdgeSet::marked);
            inner(&mut formulas, &[Term::Fin(finite).formula(), Term::Inf(infinite).formula()])
        };
        let pairs: Vec<Formula> = live_pairs.iter().map(of_pair).collect();
        Acceptance { sets: 2 * self.pairs, root: outer(&mut formulas, &pairs), formulas }
    }
}

struct StateTable<'p> {
    preamble: &'p Preamble,
    draft: Draft,
    /// The label for each position of a target, as far as the file has come.
    valuations: Vec<LabelId>,
    /// The pairs whose L has a state. The others have no effect.
    live_pairs: BTreeSet<usize>,
}

impl StateTable<'_> {
    fn state(
        &mut self,
        state: StateId,
        cursor: &mut Cursor,
        meter: &mut Meter,
    ) -> Result<(), Error> {
        let Preamble { states, propositions, .. } = self.preamble;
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
            let place = *cursor;
            if !cursor.at_number()? {
                let count = propositions.len();
                return Err(place.expected(&format!("a target for each of 2^{count} valuations")));
            }
            let target = below(*states, number(cursor, "a state")?, "States:", place)?;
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
            let place = *cursor;
            let [sign @ (b'+' | b'-'), b'0'..=b'9', ..] = *cursor.rest() else {
                return Ok(self.draft.mark_set(&mut marks));
            };
            cursor.at += 1;
            let pair = number(cursor, "a pair")?;
            below(self.preamble.pairs, pair, "Acceptance-Pairs:", place)?;
            self.live_pairs.extend((sign == b'+').then_some(pair));
            marks.push(self.preamble.mark(pair, sign == b'+'));
        }
    }
}

fn first_line(cursor: &mut Cursor) -> Result<PairCondition, Error> {
    let condition = match cursor.name()? {
        "DRA" => PairCondition::Rabin,
        _ => PairCondition::Streett,
    };
    for known in ["v2", "explicit"] {
        cursor.peek()?;
        let place = *cursor;
        match cursor.name()? {
            "" => return Err(place.expected(&format!("`{known}`"))),
            word if word == known => {}
            word => {
                let message = format!("ltl2dstar's {} is not known; `{known}` is", quoted(word));
                return Err(place.locate(Error::new(ErrorKind::Unsupported, message)));
            }
        }
    }
    Ok(condition)
}

fn names(cursor: &mut Cursor, place: Cursor) -> Result<Vec<String>, Error> {
    cursor.skip_comments()?;
    let declared = cursor.number("the number of propositions", Limit::Propositions)?;
    let mut names = Vec::new();
    while names.len() <= declared
        && cursor.skip_comments()?
        && let Some(name) = cursor.string()?
    {
        names.push(name.into_owned());
    }
    if names.len() != declared {
        return Err(place.error(format!("`AP:` must be followed by {declared} quoted names")));
    }
    index_names(&names).map_err(|error| place.locate(error))?;
    Ok(names)
}

fn eat(cursor: &mut Cursor, token: &str) -> Result<bool, Error> {
    cursor.skip_comments()?;
    cursor.eat(token)
}

fn number(cursor: &mut Cursor, what: &str) -> Result<usize, Error> {
    cursor.skip_comments()?;
    cursor.number(what, Limit::StateNumber)
}

fn below(declared: usize, number: usize, header: &str, place: Cursor) -> Result<usize, Error> {
    if number < declared {
        return Ok(number);
    }
    Err(place.error(format!(
        "{number} is out of range: `{header}` declares {declared}, numbered from 0"
    )))
}
