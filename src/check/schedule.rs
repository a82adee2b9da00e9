//! Runs several methods on one question until the first answers.
//!
//! The method that has worked least goes next. Work is counted, not timed, so one thread always
//! takes the same turns.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};

use super::outcome::Decider;
use crate::budget::{Halt, Meter, Metered};
use crate::graph::Lasso;
use crate::label::Valuation;

/// There are seldom more methods than this at once.
const MOST_THREADS: usize = 4;

pub(super) struct Decision {
    pub(super) counterexample: Option<Lasso<Valuation>>,
    pub(super) by: Decider,
}

pub(super) enum Turn {
    Decided(Decision),
    /// The methods that go on: usually the same one, or its successors, or none.
    Continue(Vec<Box<dyn Method>>),
}

#[derive(Clone, Copy)]
pub(super) struct Allowance {
    pub(super) work: u64,
    /// Whether another method has to wait for this turn to end.
    pub(super) is_contended: bool,
}

pub(super) trait Method: Send {
    fn turn(self: Box<Self>, allowance: Allowance, meter: &mut Meter) -> Metered<Turn>;

    /// How many times its work counts, which makes its share that much smaller.
    fn handicap(&self) -> u64 {
        1
    }
}

struct Board {
    /// Each method with the work that it has done.
    waiting: Vec<(u64, Box<dyn Method>)>,
    running: usize,
    result: Option<Metered<Decision>>,
}

struct Pool {
    board: Mutex<Board>,
    changed: Condvar,
    finished: Arc<AtomicBool>,
    threads: usize,
    shortest_turn: u64,
}

pub(super) fn run(
    methods: Vec<Box<dyn Method>>,
    threads: usize,
    shortest_turn: u64,
    meter: &Meter,
) -> Metered<Decision> {
    let available = || std::thread::available_parallelism().map_or(1, usize::from);
    let pool = Pool {
        board: Mutex::new(Board {
            waiting: methods.into_iter().map(|method| (0, method)).collect(),
            running: 0,
            result: None,
        }),
        changed: Condvar::new(),
        finished: Arc::default(),
        threads: if threads == 0 { available() } else { threads }.min(MOST_THREADS),
        shortest_turn,
    };
    let work = || pool.work(&mut meter.for_worker(Arc::clone(&pool.finished)));
    std::thread::scope(|scope| {
        for _ in 1..pool.threads {
            // If the system refuses a thread, the others take its turns.
            let _ = std::thread::Builder::new().spawn_scoped(scope, work);
        }
        work();
    });
    let result = pool.board().result.take();
    result.unwrap_or(Err(Halt::Fault("every method gave up")))
}

/// Ends the run when a worker leaves, even by a panic in a caller's callback.
struct Leaving<'a>(&'a Pool);

impl Drop for Leaving<'_> {
    fn drop(&mut self) {
        let _board = self.0.board();
        self.0.finished.store(true, Ordering::Relaxed);
        self.0.changed.notify_all();
    }
}

impl Pool {
    fn board(&self) -> MutexGuard<'_, Board> {
        self.board.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn next(&self) -> Option<(u64, Box<dyn Method>, Allowance)> {
        let is_idle = |board: &mut Board| {
            board.waiting.is_empty() && board.running > 0 && !self.finished.load(Ordering::Relaxed)
        };
        let mut board =
            self.changed.wait_while(self.board(), is_idle).unwrap_or_else(PoisonError::into_inner);
        let is_contended = board.waiting.len() + board.running > self.threads;
        let least = (0..board.waiting.len()).min_by_key(|&at| board.waiting[at].0);
        let (spent, method) =
            board.waiting.remove(least.filter(|_| !self.finished.load(Ordering::Relaxed))?);
        board.running += 1;
        Some((spent, method, Allowance { work: self.shortest_turn.max(spent / 4), is_contended }))
    }

    fn work(&self, meter: &mut Meter) {
        let _leaving = Leaving(self);
        while let Some((spent, method, allowance)) = self.next() {
            let (before, handicap) = (meter.work(), method.handicap());
            let turn = method.turn(allowance, meter);
            let mut board = self.board();
            board.running -= 1;
            let result = match turn {
                Ok(Turn::Continue(methods)) => {
                    let least = board.waiting.iter().map(|&(spent, _)| spent).min().unwrap_or(0);
                    let spent = spent + 1 + handicap * (meter.work() - before);
                    // Several are newcomers, which start level with the method furthest behind.
                    let spent = if methods.len() == 1 { spent } else { least.min(spent) };
                    board.waiting.extend(methods.into_iter().map(|method| (spent, method)));
                    self.changed.notify_all();
                    continue;
                }
                Ok(Turn::Decided(decision)) => Ok(decision),
                Err(halt) => Err(halt),
            };
            board.result.get_or_insert(result);
            return;
        }
    }
}
