//! Seeded runs of a property.

use std::cell::Cell;

use fastrand::Rng;

use crate::base::threads::OnDrop;

/// A property fails if its oracle gives up on more than one case in this many.
const MIN_CASES_PER_SKIP: usize = 10;

thread_local! {
    /// The cases that an oracle was asked about in the current run, and those among them that it gave up on.
    static ASKED: Cell<usize> = const { Cell::new(0) };
    static SKIPPED: Cell<usize> = const { Cell::new(0) };
}

/// Counts the answer of an oracle, which is `None` if the case is too large for it.
pub(super) fn counted<T>(answer: Option<T>) -> Option<T> {
    ASKED.set(ASKED.get() + 1);
    SKIPPED.set(SKIPPED.get() + usize::from(answer.is_none()));
    answer
}

/// A guard that prints the seed if the test fails while it lives.
pub(super) fn name_on_panic(seed: u64) -> impl Drop {
    OnDrop(move || {
        if std::thread::panicking() {
            eprintln!("the property fails at seed {seed}");
        }
    })
}

/// Runs a property once for each seed, and names the seed at which it fails. It also fails if many cases were skipped,
/// since the property would then test less than it seems to.
pub(super) fn for_seeds(count: u64, mut property: impl FnMut(&mut Rng)) {
    ASKED.set(0);
    SKIPPED.set(0);
    for seed in 0..count {
        let _name_the_seed = name_on_panic(seed);
        property(&mut Rng::with_seed(seed));
    }
    let message = format!("the oracle skipped {} of {} cases", SKIPPED.get(), ASKED.get());
    println!("{message}");
    assert!(SKIPPED.get() * MIN_CASES_PER_SKIP <= ASKED.get(), "{message}");
}

#[test]
#[should_panic(expected = "the oracle skipped 2 of 10 cases")]
fn a_property_fails_if_its_oracle_skips_many_cases() {
    let mut case = 0;
    for_seeds(10, |_| {
        case += 1;
        counted((case > 2).then_some(()));
    });
}
