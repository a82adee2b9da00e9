//! Seeded runs of a property.

use fastrand::Rng;

/// Runs a property once for each seed, and names the seed at which it fails.
pub(super) fn for_seeds(count: u64, mut property: impl FnMut(&mut Rng)) {
    struct Witness(u64);
    impl Drop for Witness {
        fn drop(&mut self) {
            if std::thread::panicking() {
                eprintln!("the property fails at seed {}", self.0);
            }
        }
    }
    for seed in 0..count {
        let _witness = Witness(seed);
        property(&mut Rng::with_seed(seed));
    }
}
