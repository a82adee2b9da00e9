//! The shortest word that A accepts and B rejects.
//!
//! All that matters of a prefix is the states that it leads to. All that matters of a cycle is its
//! *profile*: from which state to which it can lead, and whether it can accept on the way (Büchi, 1962).
//! So prefixes and cycles are listed separately, by length, and only the first word with each effect is kept. Each word
//! is tried with the words of the other list. The two lists get equal work, so that a long prefix with a short
//! cycle is found early, and the other way round.

use std::ops::Range;

use crate::automaton::label::Letter;
use crate::automaton::{Nba, StateId, Trimmed};
use crate::base::budget::{Lease, Meter, Metered};
use crate::base::graph::{Lasso, cyclic_parts};
use crate::base::store::{Id, SliceInterner, bits, bytes_of, define_id};

define_id!(EffectId);

/// An arc of a profile: the word leads from one state to another. The arcs of A sort before those of B, which are `is_right`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct ProfileArc {
    is_right: bool,
    from: StateId,
    to: StateId,
    /// Whether every such path misses the accepting edges.
    misses_marks: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Prefix,
    Cycle,
}

struct Automata<'a> {
    a: &'a Trimmed,
    b: &'a Nba,
    /// The order in which letters are preferred.
    ranks: &'a [usize],
}

impl Automata<'_> {
    /// Whether the arc can be part of an accepting cycle of A.
    fn recurs(&self, arc: &ProfileArc) -> bool {
        let component = |state| self.a.components.of[state];
        !arc.is_right
            && component(arc.from) == component(arc.to)
            && self.a.accepting[component(arc.from)]
    }
}

/// The words of one role, each as its effect: a sorted list of arcs.
struct Effects {
    role: Role,
    effects: SliceInterner<EffectId, ProfileArc>,
    /// For each word, the word that it extends and the added letter. The first word is empty.
    origins: Vec<Option<(EffectId, Letter)>>,
    by_length: Vec<Range<usize>>,
}

impl Effects {
    fn new(role: Role, Automata { a, b, .. }: &Automata) -> Self {
        let mut empty = Vec::new();
        for (is_right, nba) in [(false, &a.nba), (true, *b)] {
            let arc = |from, to| ProfileArc { is_right, from, to, misses_marks: true };
            match role {
                Role::Prefix => {
                    empty.extend(nba.initial.iter().map(|&to| arc(StateId::new(0), to)))
                }
                Role::Cycle => empty.extend(nba.states().map(|state| arc(state, state))),
            }
        }
        let mut effects = SliceInterner::default();
        effects.intern(&empty);
        Self { role, effects, origins: vec![None], by_length: Vec::from([0..1; 1]) }
    }

    /// Whether there may be new effects among the words that are not yet listed, up to this length.
    fn may_grow_to(&self, length: usize) -> bool {
        self.by_length.len() <= length && self.by_length.last().is_some_and(|last| !last.is_empty())
    }

    /// Lists the words that are one letter longer than the last.
    fn lengthen(&mut self, sides: &Automata, meter: &mut Meter) -> Metered<()> {
        let first = self.effects.len();
        let mut memory = meter.lease();
        let mut steps = Vec::new();
        let mut effect = Vec::new();
        for word in self.by_length[self.by_length.len() - 1].clone().map(EffectId::new) {
            steps.clear();
            for arc in &self.effects[word] {
                let nba = if arc.is_right { sides.b } else { &sides.a.nba };
                meter.tick(4 + 16 * nba.edges[arc.to].len())?;
                steps.extend(nba.edges[arc.to].iter().map(|edge| {
                    let accepts = self.role == Role::Cycle && edge.marks.is_accepting();
                    let misses_marks = arc.misses_marks && !accepts;
                    (edge.letter, ProfileArc { to: edge.target, misses_marks, ..*arc })
                }));
                memory.resize(self.bytes() + bytes_of(&steps))?;
            }
            steps.sort_unstable_by_key(|&(letter, arc)| (sides.ranks[letter], arc));
            for on_letter in steps.chunk_by(|one, other| one.0 == other.0) {
                effect.clear();
                effect.extend(on_letter.iter().map(|&(_, arc)| arc));
                effect.dedup_by_key(|arc| (arc.is_right, arc.from, arc.to));
                let is_viable = match self.role {
                    Role::Prefix => !effect[0].is_right,
                    Role::Cycle => effect.iter().any(|arc| sides.recurs(arc)),
                };
                // A cycle with the empty word's effect is dropped, but A cannot accept on such a cycle.
                if is_viable && self.effects.intern(&effect).index() == self.origins.len() {
                    self.origins.push(Some((word, on_letter[0].0)));
                }
            }
        }
        self.by_length.push(first..self.effects.len());
        Ok(())
    }

    fn letters(&self, word: EffectId) -> Vec<Letter> {
        let steps =
            std::iter::successors(self.origins[word], |&(shorter, _)| self.origins[shorter]);
        let mut letters: Vec<Letter> = steps.map(|(_, letter)| letter).collect();
        letters.reverse();
        letters
    }

    fn bytes(&self) -> usize {
        self.effects.bytes() + bytes_of(&self.origins)
    }
}

/// The states from which the infinite repetition of a cycle is accepted. All `arcs` belong to one automaton.
fn accepting_states(arcs: &[ProfileArc], states: usize, meter: &mut Meter) -> Metered<Vec<u64>> {
    meter.tick(32 + 8 * arcs.len() + states / 64)?;
    let mut accepting = vec![0; bits::words_for(states)];
    if arcs.iter().all(|arc| arc.misses_marks) {
        return Ok(accepting);
    }
    let parts = cyclic_parts(arcs, |arc| (arc.from, arc.to), meter)?;
    let accepts = |part: &&Vec<ProfileArc>| part.iter().any(|arc| !arc.misses_marks);
    let mut open: Vec<StateId> = parts.iter().filter(accepts).map(|part| part[0].from).collect();
    let mut backwards: Vec<_> = arcs.iter().map(|arc| (arc.to, arc.from)).collect();
    backwards.sort_unstable();
    while let Some(state) = open.pop() {
        if !bits::contains(&accepting, state) {
            bits::insert(&mut accepting, state);
            let into = &backwards[backwards.partition_point(|&(to, _)| to < state)..];
            open.extend(into.iter().take_while(|&&(to, _)| to == state).map(|&(_, from)| from));
        }
    }
    Ok(accepting)
}

/// A cycle that A accepts from some states.
struct UsefulCycle {
    word: EffectId,
    /// The states that accept it, of A and of B.
    accepting: [Vec<u64>; 2],
}

impl UsefulCycle {
    fn of(
        word: EffectId,
        profile: &[ProfileArc],
        sides: &Automata,
        meter: &mut Meter,
    ) -> Metered<Option<Self>> {
        let (left, right) = profile.split_at(profile.partition_point(|arc| !arc.is_right));
        let left = accepting_states(left, sides.a.len(), meter)?;
        if bits::count(&left) == 0 {
            return Ok(None);
        }
        Ok(Some(Self { word, accepting: [left, accepting_states(right, sides.b.len(), meter)?] }))
    }

    fn separates_after(&self, prefix: &[ProfileArc]) -> bool {
        let accepts =
            |end: &&ProfileArc| bits::contains(&self.accepting[usize::from(end.is_right)], end.to);
        prefix.iter().rfind(accepts).is_some_and(|last| !last.is_right)
    }
}

struct WordSearch<'a> {
    sides: Automata<'a>,
    prefixes: Effects,
    cycles: Effects,
    /// The cycles that A accepts, by length.
    useful: Vec<Vec<UsefulCycle>>,
    /// A word must have fewer letters than this.
    bound: usize,
    best: &'a mut Option<Lasso<Letter>>,
    memory: Lease,
}

/// Leaves in `best` the shortest word of fewer than `bound` letters that `a` accepts and `b` rejects, or
/// the best so far if it is stopped. Both are Büchi automata over the same classes. Letters of lower rank
/// are tried first.
pub(crate) fn shortest_word(
    (a, b): (&Trimmed, &Nba),
    ranks: &[usize],
    bound: usize,
    best: &mut Option<Lasso<Letter>>,
    meter: &mut Meter,
) -> Metered<()> {
    let sides = Automata { a, b, ranks };
    let [prefixes, cycles] = [Role::Prefix, Role::Cycle].map(|role| Effects::new(role, &sides));
    let mut search = WordSearch {
        sides,
        prefixes,
        cycles,
        useful: vec![Vec::new()],
        bound,
        best,
        memory: meter.lease(),
    };
    let mut on_prefixes = 0;
    let mut on_cycles = 0;
    loop {
        let shortest_cycle = search.useful.iter().position(|useful| !useful.is_empty());
        let wants_prefixes = shortest_cycle.is_some_and(|cycle| {
            search.prefixes.may_grow_to(search.bound.saturating_sub(1 + cycle))
        });
        let wants_cycles = search.cycles.may_grow_to(search.bound - 1);
        let before = meter.work();
        if wants_prefixes && (on_prefixes <= on_cycles || !wants_cycles) {
            search.lengthen_prefixes(meter)?;
            on_prefixes += meter.work() - before;
        } else if wants_cycles {
            search.lengthen_cycles(meter)?;
            on_cycles += meter.work() - before;
        } else {
            return Ok(());
        }
    }
}

impl WordSearch<'_> {
    fn lengthen_prefixes(&mut self, meter: &mut Meter) -> Metered<()> {
        self.prefixes.lengthen(&self.sides, meter)?;
        self.count_memory(0)?;
        let prefix = self.prefixes.by_length.len() - 1;
        (1..self.useful.len()).try_for_each(|cycle| self.try_lengths(prefix, cycle, meter))
    }

    fn lengthen_cycles(&mut self, meter: &mut Meter) -> Metered<()> {
        self.cycles.lengthen(&self.sides, meter)?;
        let cycle = self.useful.len();
        let mut useful = Vec::new();
        for word in self.cycles.by_length[cycle].clone().map(EffectId::new) {
            useful.extend(UsefulCycle::of(word, &self.cycles.effects[word], &self.sides, meter)?);
            self.count_memory(useful.len())?;
        }
        self.useful.push(useful);
        (0..self.prefixes.by_length.len())
            .try_for_each(|prefix| self.try_lengths(prefix, cycle, meter))
    }

    fn count_memory(&mut self, new_cycles: usize) -> Metered<()> {
        let each = size_of::<UsefulCycle>() + (self.sides.a.len() + self.sides.b.len()) / 8;
        let cycles = new_cycles + self.useful.iter().map(Vec::len).sum::<usize>();
        self.memory.resize(self.prefixes.bytes() + self.cycles.bytes() + cycles * each)
    }

    /// Tries the prefixes of one length with the cycles of another.
    fn try_lengths(&mut self, prefix: usize, cycle: usize, meter: &mut Meter) -> Metered<()> {
        let total = prefix + cycle;
        let cycles = &self.useful[cycle];
        meter.tick(1)?;
        if total >= self.bound || cycles.is_empty() {
            return Ok(());
        }
        for prefix in self.prefixes.by_length[prefix].clone().map(EffectId::new) {
            let ends = &self.prefixes.effects[prefix];
            meter.tick(cycles.len() * (1 + ends.len() / 2))?;
            if let Some(cycle) = cycles.iter().find(|cycle| cycle.separates_after(ends)) {
                let prefix = self.prefixes.letters(prefix);
                let cycle = self.cycles.letters(cycle.word);
                (*self.best, self.bound) = (Some(Lasso { prefix, cycle }), total);
                break;
            }
        }
        Ok(())
    }
}
