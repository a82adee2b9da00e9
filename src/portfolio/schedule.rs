//! Runs several methods on one question, on one thread or on several, until the first answers.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};

use tracing::Span;
use tracing::field::Empty;

use super::board::{Begun, Board, SeatId};
use super::{Allowance, Answer, Listing, Method, Turn};
use crate::budget::{Halt, Meter, Metered};
use crate::error::Error;
use crate::options::Tuning;
use crate::store::{Id, ids};

/// There are seldom more methods than this at once.
const MOST_THREADS: usize = 4;

pub(crate) const NO_METHOD_LEFT: Halt = Halt::Fault("every method gave up");

type Ending<M> = Metered<Answer<<M as Method>::Counterexample>>;

/// `M` is the kind of method. `B` begins the one at a place in the list, unless it does not apply.
pub(crate) struct Schedule<M: Method + ?Sized, B> {
    begin: B,
    board: Mutex<Board<M>>,
    changed: Condvar,
    /// The first answer, or the first failure that concerns all methods.
    ending: Mutex<Option<Ending<M>>>,
    is_over: Arc<AtomicBool>,
    span: Span,
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<M, B> Schedule<M, B>
where
    M: Method + ?Sized,
    B: Fn(usize, &mut Meter) -> Metered<Option<Box<M>>>,
{
    pub(crate) fn new(listings: impl Iterator<Item = Listing>, begin: B, tuning: &Tuning) -> Self {
        Self {
            begin,
            board: Mutex::new(Board::new(listings, tuning)),
            changed: Condvar::new(),
            ending: Mutex::new(None),
            is_over: Arc::default(),
            span: tracing::info_span!("portfolio"),
        }
    }

    /// Gives each method of the opening one turn of `work`, in their order.
    pub(crate) fn open(
        &self,
        work: u64,
        meter: &mut Meter,
    ) -> Metered<Option<Answer<M::Counterexample>>> {
        let seats = locked(&self.board).len();
        for seat in ids(seats) {
            let board = locked(&self.board);
            if board.is_waiting(seat)
                && let ControlFlow::Break(ending) =
                    self.play(board, seat, Allowance { work, is_contended: true }, meter)
            {
                return ending.map(Some);
            }
        }
        Ok(None)
    }

    /// Runs the methods to the end, on the calling thread.
    pub(crate) fn finish_alone(self, meter: &mut Meter) -> Ending<M> {
        locked(&self.board).end_opening();
        self.work(1, meter);
        self.into_ending()
    }

    /// Runs the methods to the end, on at most so many threads; 0 stands for the cores available.
    pub(crate) fn finish(self, threads: usize, meter: &Meter) -> Ending<M>
    where
        Self: Sync,
    {
        locked(&self.board).end_opening();
        let available = || std::thread::available_parallelism().map_or(1, usize::from);
        let most = MOST_THREADS.min(locked(&self.board).len());
        let threads = if threads == 0 && most > 1 { available() } else { threads }.clamp(1, most);
        // The caller's subscriber may be its thread's alone.
        let subscriber = tracing::dispatcher::get_default(Clone::clone);
        let work = || {
            let mut meter = meter.for_worker(Arc::clone(&self.is_over));
            self.work(threads, &mut meter);
            meter.hand_in();
        };
        std::thread::scope(|scope| {
            for _ in 1..threads {
                let logged = || tracing::dispatcher::with_default(&subscriber, work);
                // If the system refuses a thread, the others take its turns.
                let _ = std::thread::Builder::new().spawn_scoped(scope, logged);
            }
            work();
        });
        self.into_ending()
    }

    fn into_ending(self) -> Ending<M> {
        let setback = locked(&self.board).setback.unwrap_or(NO_METHOD_LEFT);
        locked(&self.ending).take().unwrap_or(Err(setback))
    }

    /// Takes turns until there is an ending, or no method is left.
    fn work(&self, threads: usize, meter: &mut Meter) {
        let _leaving = Leaving(self);
        let is_over = || self.is_over.load(Ordering::Relaxed);
        loop {
            let must_wait = |board: &mut Board<M>| board.is_blocked() && !is_over();
            let board = self
                .changed
                .wait_while(locked(&self.board), must_wait)
                .unwrap_or_else(PoisonError::into_inner);
            let Some((seat, allowance)) = board.next(threads).filter(|_| !is_over()) else {
                return;
            };
            if let ControlFlow::Break(ending) = self.play(board, seat, allowance, meter) {
                locked(&self.ending).get_or_insert(ending);
                return;
            }
            self.changed.notify_all();
        }
    }

    /// Gives a waiting method its turn. The board is not locked meanwhile.
    fn play(
        &self,
        mut board: MutexGuard<Board<M>>,
        seat: SeatId,
        allowance: Allowance,
        meter: &mut Meter,
    ) -> ControlFlow<Ending<M>> {
        let (name, mut begun, before) = (board.listing(seat).name, board.take(seat), meter.work());
        drop(board);
        let _entered = self.span.enter();
        let turn = self.turn(seat, &mut begun, allowance, meter);
        let by = begun.as_ref().and_then(|begun| begun.method.answers_as()).unwrap_or(name);
        match (turn, begun) {
            (Ok(Turn::Unfinished), Some(begun)) => {
                locked(&self.board).put_back(seat, begun, meter.work() - before)
            }
            (Ok(Turn::Unfinished | Turn::Done), begun) => {
                drop(begun);
                locked(&self.board).end(seat);
            }
            (Err(halt), begun) if halt.is_lack_of_room() => {
                tracing::info!("{} is retired: {}", name.0, Error::from(halt));
                // Its memory is free before the others hear of it.
                drop(begun);
                locked(&self.board).retire(seat, halt);
            }
            (Err(halt), _) => return ControlFlow::Break(Err(halt)),
            (Ok(Turn::Included), _) => {
                return ControlFlow::Break(Ok(Answer { counterexample: None, by }));
            }
            (Ok(Turn::NotIncluded(found)), _) => {
                return ControlFlow::Break(Ok(Answer { counterexample: Some(found), by }));
            }
        }
        ControlFlow::Continue(())
    }

    fn turn(
        &self,
        seat: SeatId,
        begun: &mut Option<Begun<M>>,
        allowance: Allowance,
        meter: &mut Meter,
    ) -> Metered<Turn<M::Counterexample>> {
        if begun.is_none() {
            let listing = locked(&self.board).listing(seat);
            let span = tracing::info_span!("method", name = listing.name.0, applies = Empty);
            let Some(method) = span.in_scope(|| (self.begin)(seat.index(), meter))? else {
                span.record("applies", false);
                return Ok(Turn::Done);
            };
            *begun = Some(Begun { method, span });
            listing.replaces.into_iter().for_each(|name| locked(&self.board).dismiss(name));
        }
        let Some(Begun { method, span }) = begun else { return Ok(Turn::Done) };
        span.in_scope(|| method.turn(allowance, meter))
    }
}

/// Ends the run when a worker leaves, even by a panic in a caller's callback.
struct Leaving<'a, M: Method + ?Sized, B>(&'a Schedule<M, B>);

impl<M: Method + ?Sized, B> Drop for Leaving<'_, M, B> {
    fn drop(&mut self) {
        let _board = locked(&self.0.board);
        self.0.is_over.store(true, Ordering::Relaxed);
        self.0.changed.notify_all();
    }
}
