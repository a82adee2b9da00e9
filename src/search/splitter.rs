//! The symbolic path: letters are made on demand, for one set of states at a time.

use crate::budget::{Meter, Metered};
use crate::complement::{SetId, Subsets};
use crate::label::{Bdd, Guards, Letter, Valuation};
use crate::store::{Id, Interner, Rows, SliceInterner, bits, define_id};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Splitting {
    /// Only the letters that enable a minimal set of edges. Where a word is rejected, so is one
    /// that enables fewer, so these are enough to find a counterexample.
    Minimal,
    /// Every region in which the same edges are enabled.
    Complete,
}

define_id!(
    /// The guards on the edges out of a set.
    GuardSetId
);

/// A guard that is being split. One can have billions of letters, so the work can pause.
struct PartialSplit {
    question: (Bdd, GuardSetId),
    letters: Vec<Letter>,
    rest: Bdd,
}

pub(crate) struct Splitter {
    pub(crate) guards: Guards,
    /// The guard behind each number on the right automaton's edges.
    table: Vec<Bdd>,
    splitting: Splitting,
    /// Under `Minimal` the region is left true, so that equal samples are one letter.
    letters: Interner<Letter, (Bdd, Valuation)>,
    guard_sets: SliceInterner<GuardSetId, Letter>,
    guard_set_of: Vec<Option<GuardSetId>>,
    questions: Interner<usize, (Bdd, GuardSetId)>,
    answers: Rows<usize, Letter>,
    paused: Option<PartialSplit>,
}

impl Splitter {
    pub(crate) fn new(guards: Guards, table: Vec<Bdd>, splitting: Splitting) -> Self {
        Self {
            guards,
            table,
            splitting,
            letters: Interner::default(),
            guard_sets: SliceInterner::default(),
            guard_set_of: Vec::new(),
            questions: Interner::default(),
            answers: Rows::default(),
            paused: None,
        }
    }

    pub(crate) fn region(&self, letter: Letter) -> Bdd {
        self.letters[letter].0
    }

    pub(crate) fn sample(&self, letter: Letter) -> &Valuation {
        &self.letters[letter].1
    }

    /// Makes `sample` the next letter of `subsets`, by telling it which guards admit that.
    pub(crate) fn register_letter(
        &self,
        sample: &Valuation,
        subsets: &mut Subsets,
        meter: &mut Meter,
    ) -> Metered<()> {
        let mut admitting = vec![0; bits::words_for(self.table.len())];
        for (number, &guard) in self.table.iter().enumerate() {
            bits::insert_if(&mut admitting, number, self.guards.admits(guard, sample));
        }
        subsets.add_letter(&admitting);
        meter.tick(8 * self.table.len())
    }

    fn letter(
        &mut self,
        region: Bdd,
        sample: Valuation,
        subsets: &mut Subsets,
        meter: &mut Meter,
    ) -> Metered<Letter> {
        let known = self.letters.len();
        let letter = self.letters.intern((region, sample));
        if letter.index() == known {
            self.register_letter(self.sample(letter), subsets, meter)?;
        }
        Ok(letter)
    }

    fn guard_set(
        &mut self,
        set: SetId,
        subsets: &Subsets,
        meter: &mut Meter,
    ) -> Metered<GuardSetId> {
        self.guard_set_of.resize(self.guard_set_of.len().max(set.index() + 1), None);
        if let Some(guard_set) = self.guard_set_of[set] {
            return Ok(guard_set);
        }
        let mut numbers = Vec::new();
        subsets.sets.for_each(set, |state| {
            numbers.extend(subsets.analysed().nba.edges[state].iter().map(|edge| edge.letter))
        });
        meter.tick(4 * numbers.len())?;
        numbers.sort_unstable();
        numbers.dedup();
        Ok(*self.guard_set_of[set].insert(self.guard_sets.intern(&numbers)))
    }

    /// Letters inside `guard`, as seen from the states of `set`. If the meter reaches `pause_at`
    /// first, there is `None`, and the same call goes on from there.
    pub(crate) fn split(
        &mut self,
        guard: Bdd,
        set: SetId,
        subsets: &mut Subsets,
        pause_at: u64,
        meter: &mut Meter,
    ) -> Metered<Option<&[Letter]>> {
        let question = (guard, self.guard_set(set, subsets, meter)?);
        if let Some(known) = self.questions.find(&question) {
            return Ok(Some(&self.answers[known]));
        }
        let resumed = self.paused.take().filter(|paused| paused.question == question);
        let (mut letters, mut rest) =
            resumed.map_or((Vec::new(), guard), |paused| (paused.letters, paused.rest));
        let (before, mut memory) = (self.bytes() + subsets.bytes(), meter.lease());
        while rest != Bdd::FALSE {
            let diagram = &mut self.guards.diagram;
            let (mut region, mut enabled) = (rest, Bdd::TRUE);
            for &number in &self.guard_sets[question.1] {
                match diagram.and(region, !self.table[number], meter)? {
                    Bdd::FALSE => enabled = diagram.and(enabled, self.table[number], meter)?,
                    narrower => region = narrower,
                }
            }
            let (done, name) = match self.splitting {
                Splitting::Minimal => (enabled, Bdd::TRUE),
                Splitting::Complete => (region, region),
            };
            rest = diagram.and(rest, !done, meter)?;
            letters.push(self.letter(name, self.guards.sample(region), subsets, meter)?);
            memory.resize((self.bytes() + subsets.bytes()).saturating_sub(before))?;
            if rest != Bdd::FALSE && meter.work() >= pause_at {
                self.paused = Some(PartialSplit { question, letters, rest });
                return Ok(None);
            }
        }
        self.questions.intern(question);
        let answer = self.answers.push_row(letters);
        Ok(Some(&self.answers[answer]))
    }

    pub(crate) fn bytes(&self) -> usize {
        let samples = self.letters.len() * (16 + 4 * self.guards.variable_count());
        self.guards.diagram.bytes()
            + 2 * self.letters.bytes()
            + samples
            + self.guard_sets.bytes()
            + crate::store::bytes_of(&self.guard_set_of)
            + self.questions.bytes()
            + self.answers.bytes()
    }
}
