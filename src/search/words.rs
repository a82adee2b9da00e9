//! Tests single words on Büchi automata, to detect spurious lassos and to find very short
//! counterexamples.

use crate::automaton::StateId;
use crate::automaton::label::Letter;
use crate::base::budget::{Meter, Metered};
use crate::base::graph::{Graph, Lasso, Link, NodeId, ProductMarks, find_lasso};
use crate::base::store::{Id, Interner};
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
