//! Whose turn is next.
//!
//! The method that has worked least goes next. Work is counted, not timed, so one thread always
//! takes the same turns.
//!
//! A method that passes a limit or runs out of memory is retired, and the others go on. The one that
//! finds the memory used up need not be the one that used it, so it may begin once more, when
//! another has been retired for memory or none is left.

use tracing::Span;

use super::{Allowance, Listing, Start};
use crate::budget::{Halt, Reason};
use crate::options::{MethodName, Tuning};
use crate::store::{Id, define_id, ids};

/// A turn is this fraction of the work done so far, so that there are few turns, and none so long
/// that another method falls far behind.
const TURN_SHARE: u64 = 4;
const OUT_OF_MEMORY: Halt = Halt::Budget(Reason::Memory);

define_id!(
    /// A method's place in the list of a schedule.
    pub(crate) SeatId
);

/// A method that has begun. Its span closes when it is dropped.
pub(super) struct Begun<M: ?Sized> {
    pub(super) method: Box<M>,
    pub(super) span: Span,
}

enum Progress<M: ?Sized> {
    /// Its time has not come.
    Upcoming,
    /// `None` until its first turn.
    Waiting(Option<Begun<M>>),
    Running,
    /// Out of memory, but it may begin again.
    Benched,
    Ended,
}

struct Seat<M: ?Sized> {
    listing: Listing,
    progress: Progress<M>,
    spent: u64,
    is_wanted: bool,
    was_benched: bool,
}

impl<M: ?Sized> Seat<M> {
    fn is_waiting(&self) -> bool {
        matches!(self.progress, Progress::Waiting(_))
    }

    fn is_live(&self) -> bool {
        matches!(self.progress, Progress::Waiting(_) | Progress::Running)
    }
}

pub(super) struct Board<M: ?Sized> {
    seats: Vec<Seat<M>>,
    is_opening_over: bool,
    shortest_turn: u64,
    /// Why methods were retired, which is the result if none answers.
    pub(super) setback: Option<Halt>,
}

impl<M: ?Sized> Board<M> {
    pub(super) fn new(listings: impl Iterator<Item = Listing>, tuning: &Tuning) -> Self {
        let seat = |listing: Listing| Seat {
            listing,
            progress: Progress::Upcoming,
            spent: 0,
            is_wanted: !tuning.switched_off.contains(&listing.name),
            was_benched: false,
        };
        let seats = listings.map(seat).collect();
        let mut board = Self {
            seats,
            is_opening_over: false,
            shortest_turn: tuning.shortest_turn,
            setback: None,
        };
        board.admit();
        board
    }

    pub(super) fn len(&self) -> usize {
        self.seats.len()
    }

    pub(super) fn listing(&self, seat: SeatId) -> Listing {
        self.seats[seat].listing
    }

    pub(super) fn is_waiting(&self, seat: SeatId) -> bool {
        self.seats[seat].is_waiting()
    }

    /// Whether no method can go now, but one may once a running turn has ended.
    pub(super) fn is_blocked(&self) -> bool {
        !self.seats.iter().any(Seat::is_waiting) && self.seats.iter().any(Seat::is_live)
    }

    pub(super) fn end_opening(&mut self) {
        self.is_opening_over = true;
        self.admit();
    }

    /// The waiting method that has worked least, and its allowance if so many `threads` share all.
    pub(super) fn next(&self, threads: usize) -> Option<(SeatId, Allowance)> {
        let waiting = ids::<SeatId>(self.len()).filter(|&seat| self.is_waiting(seat));
        let seat = waiting.min_by_key(|&seat| self.seats[seat].spent)?;
        let work = self.shortest_turn.max(self.seats[seat].spent / TURN_SHARE);
        let is_contended = self.seats.iter().filter(|seat| seat.is_live()).count() > threads;
        Some((seat, Allowance { work, is_contended }))
    }

    /// Takes a waiting method for its turn. There is none if it has yet to begin.
    pub(super) fn take(&mut self, seat: SeatId) -> Option<Begun<M>> {
        match std::mem::replace(&mut self.seats[seat].progress, Progress::Running) {
            Progress::Waiting(begun) => begun,
            _ => None,
        }
    }

    /// Takes back a method that wants another turn, after it has done `work`.
    pub(super) fn put_back(&mut self, seat: SeatId, begun: Begun<M>, work: u64) {
        let seat = &mut self.seats[seat];
        if self.is_opening_over {
            seat.spent += 1 + seat.listing.handicap * work;
        }
        seat.progress =
            if seat.is_wanted { Progress::Waiting(Some(begun)) } else { Progress::Ended };
        self.admit();
    }

    /// Ends the method of this name, now or after its turn.
    pub(super) fn dismiss(&mut self, name: MethodName) {
        for seat in self.seats.iter_mut().filter(|seat| seat.listing.name == name) {
            seat.is_wanted = false;
            if matches!(seat.progress, Progress::Waiting(_) | Progress::Benched) {
                seat.progress = Progress::Ended;
            }
        }
    }

    pub(super) fn end(&mut self, seat: SeatId) {
        self.seats[seat].progress = Progress::Ended;
        self.admit();
    }

    /// Ends a method that was too large for a limit or for the memory.
    pub(super) fn retire(&mut self, seat: SeatId, halt: Halt) {
        // More memory may help where a fixed limit will not, so that is the reason to report.
        if self.setback != Some(OUT_OF_MEMORY) {
            self.setback = Some(halt);
        }
        self.seats[seat].progress = Progress::Ended;
        if halt == OUT_OF_MEMORY {
            let holds_memory = |other: &Seat<M>| {
                matches!(other.progress, Progress::Waiting(Some(_)) | Progress::Running)
            };
            let had_company = self.seats.iter().any(holds_memory);
            self.recall();
            let seat = &mut self.seats[seat];
            if had_company && seat.is_wanted && !std::mem::replace(&mut seat.was_benched, true) {
                seat.progress = Progress::Benched;
            }
        }
        self.admit();
    }

    /// Lets the first benched method begin again.
    fn recall(&mut self) {
        if let Some(at) =
            self.seats.iter().position(|seat| matches!(seat.progress, Progress::Benched))
        {
            self.seat_anew(SeatId::new(at), self.newcomers_work());
        }
    }

    /// A newcomer starts just behind the method that has worked least. So a chain of quick steps
    /// runs through, and does not wait for a turn of each other method at each link.
    fn newcomers_work(&self) -> u64 {
        let least = self.seats.iter().filter(|seat| seat.is_live()).map(|seat| seat.spent).min();
        least.unwrap_or(0).saturating_sub(1)
    }

    fn seat_anew(&mut self, seat: SeatId, spent: u64) {
        let seat = &mut self.seats[seat];
        seat.spent = spent;
        seat.progress = if seat.is_wanted { Progress::Waiting(None) } else { Progress::Ended };
    }

    /// Seats the methods whose time has come.
    fn admit(&mut self) {
        let spent = self.newcomers_work();
        for seat in ids::<SeatId>(self.len()) {
            if matches!(self.seats[seat].progress, Progress::Upcoming) && self.is_due(seat) {
                self.seat_anew(seat, spent);
            }
        }
        if !self.seats.iter().any(Seat::is_live) {
            self.recall();
        }
    }

    fn is_due(&self, seat: SeatId) -> bool {
        match self.listing(seat).start {
            Start::Opening => true,
            Start::Hard => self.is_opening_over,
            Start::After(name) => {
                let mut earlier = self.seats.iter().filter(|other| other.listing.name == name);
                self.is_opening_over
                    && earlier
                        .all(|other| matches!(other.progress, Progress::Ended | Progress::Benched))
            }
        }
    }
}
