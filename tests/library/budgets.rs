//! Limits, cancellation and progress.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use inclusion::{
    Budget, Engine, ErrorKind, Options, Reader, Reason, Verdict, complement, universal,
};

use crate::primes;

fn verdict(budget: Budget) -> Verdict {
    universal(&primes(), &Options::new().engine(Engine::Slice).budget(budget))
        .unwrap()
        .verdict()
        .clone()
}

#[test]
fn each_limit_gives_its_reason() {
    assert_eq!(
        verdict(Budget::new().timeout(Duration::from_millis(20))),
        Verdict::Unknown(Reason::Timeout)
    );
    assert_eq!(verdict(Budget::new().deadline(Instant::now())), Verdict::Unknown(Reason::Timeout));
    assert_eq!(
        verdict(Budget::new().memory(4 << 20).timeout(Duration::MAX)),
        Verdict::Unknown(Reason::Memory)
    );
}

#[test]
fn progress_is_reported_and_another_thread_can_cancel() {
    let (flag, (sender, receiver)) = (Arc::new(AtomicBool::new(false)), std::sync::mpsc::channel());
    let budget = Budget::new()
        .cancel_on(Arc::clone(&flag))
        .on_progress(move |stats| _ = sender.send(stats.product_states));
    let canceller = std::thread::spawn(move || {
        assert!(receiver.iter().any(|states| states > 0));
        flag.store(true, Ordering::Relaxed);
    });
    assert_eq!(verdict(budget), Verdict::Unknown(Reason::Cancelled));
    canceller.join().unwrap();
}

#[test]
fn other_calls_stop_with_an_error() {
    let budget = Budget::new().memory(1 << 20);
    let error = complement(&primes(), &Options::new().engine(Engine::Slice).budget(budget.clone()))
        .unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Stopped(Reason::Memory));
    let error = Reader::new(std::io::repeat(b' ')).budget(budget).one().unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Stopped(Reason::Memory));
}

#[test]
fn auto_escalates_and_one_thread_repeats_itself() {
    let run = || universal(&primes(), &Options::new().threads(1)).unwrap();
    let (first, second) = (run(), run());
    assert!(first.is_included());
    assert_eq!(
        (first.engine(), first.stats().product_states),
        ("embedding", second.stats().product_states)
    );
}
