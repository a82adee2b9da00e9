//! Tests single words on Büchi automata, to detect spurious lassos and to find very short
//! counterexamples.

use std::sync::Arc;

use crate::automaton::label::Letter;
use crate::automaton::{StateId, Trimmed};
use crate::base::budget::{Lease, Meter, Metered};
use crate::base::graph::{Graph, Lasso, Link, NodeId, ProductMarks, find_lasso};
use crate::base::store::{Id, Interner, SliceInterner};
use crate::complement::{Complement, LazyComplement, SetId, Subsets, Transitions};

/// If B accepts `word`, a state on the cycle of an accepting run.
///
/// (N,C,B) accepts every word that B rejects, whatever B is, so an empty product proves inclusion.
/// But B may accept the word of a lasso. That lasso is *spurious*, and the SCC that accepts it is
/// then given slices.
pub(super) fn overlooked_state(
    complement: &mut Complement,
    word: &Lasso<Letter>,
    meter: &mut Meter,
) -> Metered<Option<StateId>> {
    let mut set = complement.set(complement.initial());
    for &letter in &word.prefix {
        set = complement.subsets.after(set, letter, meter)?;
    }
    accepting_state(&complement.subsets, set, &word.cycle, meter)
}

/// A state on the cycle of an accepting run that starts in `set` and reads `cycle` for ever.
pub(crate) fn accepting_state(
    subsets: &Subsets,
    set: SetId,
    cycle: &[Letter],
    meter: &mut Meter,
) -> Metered<Option<StateId>> {
    debug_assert!(!cycle.is_empty());
    let mut runs =
        RunsOnCycle { transitions: &subsets.transitions, cycle, nodes: Interner::default() };
    let starts =
        subsets.sets.members(set).into_iter().map(|state| runs.nodes.intern((state, 0))).collect();
    Ok(find_lasso(&mut runs, starts, meter)?.map(|run| runs.nodes[run.cycle[0].source].0))
}

struct RunsOnCycle<'a> {
    transitions: &'a Transitions,
    cycle: &'a [Letter],
    nodes: Interner<NodeId, (StateId, u32)>,
}

impl Graph for RunsOnCycle<'_> {
    type Label = ();

    fn successors(
        &mut self,
        node: NodeId,
        links: &mut Vec<Link<()>>,
        _: &mut Meter,
    ) -> Metered<()> {
        let (state, position) = self.nodes[node];
        let next = (position + 1) % self.cycle.len() as u32;
        self.transitions.for_each(state, self.cycle[position as usize], |edge| {
            let target = self.nodes.intern((edge.target, next));
            links.push(Link { target, marks: ProductMarks::alone(edge.marks), label: () });
        });
        Ok(())
    }
}

/// The states of A and of B after some letters.
type Reached = [SetId; 2];

/// Tries all words of at most `longest` letters, the shortest first, for one that A accepts and B
/// rejects. Both must be Büchi automata over the same `letters` classes.
///
/// The product search can miss such a word for long: a counterexample of three letters can have a
/// run of fifty steps in A.
pub(crate) fn short_counterexample(
    sides: &mut [Subsets; 2],
    letters: usize,
    longest: usize,
    meter: &mut Meter,
) -> Metered<Option<Lasso<Letter>>> {
    let start = [sides[0].initial(), sides[1].initial()];
    // The words of one length that A can read, each with the sets reached after each of its
    // prefixes.
    let mut words: Vec<(Vec<Letter>, Vec<Reached>)> = vec![(Vec::new(), vec![start])];
    let mut tried = Interner::<usize, (Reached, Vec<Letter>)>::default();
    let mut memory = meter.lease();
    for length in 1..=longest {
        let mut longer = Vec::new();
        for ((word, sets), letter) in
            words.iter().flat_map(|known| (0..letters).map(move |at| (known, Letter::new(at))))
        {
            meter.tick(2)?;
            let left = sides[0].after(sets[length - 1][0], letter, meter)?;
            if left == SetId::EMPTY {
                continue;
            }
            let right = sides[1].after(sets[length - 1][1], letter, meter)?;
            let word = [word, &[letter][..]].concat();
            for (at, &[left, right]) in sets.iter().enumerate() {
                meter.tick(32)?;
                let cycle = &word[at..];
                let known = tried.len();
                if tried.intern(([left, right], cycle.to_vec())) == known
                    && accepting_state(&sides[0], left, cycle, meter)?.is_some()
                    && accepting_state(&sides[1], right, cycle, meter)?.is_none()
                {
                    return Ok(Some(Lasso { prefix: word[..at].to_vec(), cycle: cycle.to_vec() }));
                }
            }
            longer.push((word, [sets, &[[left, right]][..]].concat()));
            let lists = (words.len() + longer.len() + tried.len()) * (64 + 12 * length);
            memory.resize(lists + sides[0].bytes() + sides[1].bytes())?;
        }
        words = longer;
    }
    Ok(None)
}

/// Of the earlier visits to a state, this many of the latest are tried as the start of the cycle.
const CYCLES_AT_A_STEP: usize = 2;
/// The most steps in the first walks.
const FIRST_LENGTH: usize = 8;

/// Tries the short lassos of the left automaton one by one.
///
/// A depth-first search can be lost in one vast SCC of the product while a counterexample of a few
/// letters lies near its start. This proves nothing, but finds those.
pub(crate) struct Probe {
    left: Arc<Trimmed>,
    subsets: Subsets,
    start: SetId,
    /// Seeded, so that every run takes the same walks.
    rng: fastrand::Rng,
    walks: usize,
    cycles: SliceInterner<usize, Letter>,
    tried: Interner<usize, (SetId, usize)>,
    memory: Lease,
}

impl Probe {
    /// `left` must be Büchi, and over the same classes of letters as `subsets`.
    pub(crate) fn new(left: Arc<Trimmed>, mut subsets: Subsets, meter: &Meter) -> Self {
        let start = subsets.initial();
        Self {
            left,
            subsets,
            start,
            rng: fastrand::Rng::with_seed(0),
            walks: 0,
            cycles: SliceInterner::default(),
            tried: Interner::default(),
            memory: meter.lease(),
        }
    }

    /// Takes one random walk, and returns a counterexample if it closes one. Walks grow longer.
    pub(crate) fn walk(&mut self, meter: &mut Meter) -> Metered<Option<Lasso<Letter>>> {
        self.walks += 1;
        self.memory.resize(self.subsets.bytes() + self.cycles.bytes() + self.tried.bytes())?;
        meter.tick(16)?;
        let Some(&first) = self.rng.choice(&self.left.initial) else { return Ok(None) };
        let (mut visits, mut letters): (Vec<(StateId, SetId)>, Vec<Letter>) =
            (vec![(first, self.start)], Vec::new());
        // A cycle must begin before this position to take in an accepting edge.
        let mut accepted = 0;
        for position in 0..self.rng.usize(1..=FIRST_LENGTH + self.walks.isqrt()) {
            let (state, set) = visits[position];
            let Some(&edge) = self.rng.choice(&self.left.edges[state]) else { break };
            letters.push(edge.letter);
            visits.push((edge.target, self.subsets.after(set, edge.letter, meter)?));
            if edge.marks.is_accepting() {
                accepted = position + 1;
            }
            meter.tick(16 + position / 4)?;
            for start in (0..accepted)
                .rev()
                .filter(|&start| visits[start].0 == edge.target)
                .take(CYCLES_AT_A_STEP)
            {
                let (set, cycle, known) = (visits[start].1, &letters[start..], self.tried.len());
                let is_new = self.tried.intern((set, self.cycles.intern(cycle))) == known;
                if is_new && accepting_state(&self.subsets, set, cycle, meter)?.is_none() {
                    return Ok(Some(Lasso::new(letters, start)));
                }
            }
        }
        Ok(None)
    }
}
