//! Tries every very short word, the shortest first.
//!
//! A counterexample of three letters can have a run of fifty steps in A, and lie deep in the product.

use super::spurious::accepting_state;
use crate::automaton::label::Letter;
use crate::base::budget::{Meter, Metered};
use crate::base::graph::Lasso;
use crate::base::store::{Id, Interner};
use crate::complement::{SetId, Subsets};

/// The states of A and of B after some letters.
type Reached = [SetId; 2];

/// A word of at most `longest` letters in all that A accepts and B rejects. Both must be Büchi
/// automata over the same `letters` classes.
pub(crate) fn short_counterexample(
    sides: &mut [Subsets; 2],
    letters: usize,
    longest: usize,
    meter: &mut Meter,
) -> Metered<Option<Lasso<Letter>>> {
    let start = [sides[0].initial(), sides[1].initial()];
    // The words of one length that A can read, each with the sets before each letter and after all.
    let mut words: Vec<(Vec<Letter>, Vec<Reached>)> = vec![(Vec::new(), vec![start])];
    let (mut tried, mut memory) =
        (Interner::<usize, (Reached, Vec<Letter>)>::default(), meter.lease());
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
                let (cycle, known) = (&word[at..], tried.len());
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
