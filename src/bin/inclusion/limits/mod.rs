//! The limits of a run, and how the process is stopped when it reaches one.

pub mod memory;
pub mod signals;
pub mod watchdog;

use std::time::Instant;

use crate::arguments::Settings;
use memory::{Footprint, Gauge, Rlimits, least};

/// The memory for the program's own code and stacks.
const OVERHEAD: usize = 16 << 20;
/// The address space that a new thread reserves: its stack, and an arena of glibc's allocator.
const THREAD_SPACE: usize = 66 << 20;
/// Threads may reserve one part in this many of the address space.
const THREAD_SHARE: usize = 4;

#[derive(Clone, Copy)]
pub struct Limits {
    pub deadline: Option<Instant>,
    /// From `--memory`.
    memory: Option<usize>,
    /// From `--threads`.
    threads: Option<usize>,
    rlimits: Rlimits,
}

impl Limits {
    /// Reads no file, so that a trivial check stays cheap.
    pub fn new(settings: &Settings, start: Instant) -> Self {
        Self {
            deadline: settings.timeout.and_then(|timeout| start.checked_add(timeout)),
            memory: settings.memory,
            threads: settings.threads,
            rlimits: Rlimits::get(),
        }
    }

    /// Whether `--timeout` or `--memory` was given.
    pub fn are_explicit(&self) -> bool {
        self.deadline.is_some() || self.memory.is_some()
    }

    /// The threads for a check, fewer if address space is short. `None` lets the library choose.
    pub fn threads(&self) -> Option<usize> {
        // More than the library ever starts.
        const PLENTY: usize = 8;
        // The main thread needs no arena, which leaves one for the watchdog.
        let fitting = |space: usize| (space / THREAD_SHARE / THREAD_SPACE).max(1);
        match self.rlimits.address_space.map(fitting).filter(|&fitting| fitting < PLENTY) {
            None => self.threads,
            Some(1) => Some(1),
            Some(fitting) => Some(self.threads.unwrap_or_else(cores).min(fitting)),
        }
    }

    /// The memory budget of the library, which counts the bytes in its own tables.
    pub fn counted_memory(&self) -> Option<usize> {
        let Rlimits { address_space, data } = self.rlimits;
        let beside_threads = address_space.map(|space| space - space / THREAD_SHARE);
        // The count misses the allocator's waste, and the old copy of a table that is growing.
        let countable = |bytes: usize| bytes.saturating_sub(OVERHEAD.min(bytes / 2)) / 3 * 2;
        least([self.memory, least([beside_threads, data]).map(countable)])
    }

    /// The memory at which the watchdog ends the process. This reads the cgroup's files.
    fn max_footprint(&self) -> Footprint {
        // A `--memory` above physical memory is a wish to swap, but a cgroup would kill the process.
        let free = if self.memory.is_some() { memory::of_cgroup() } else { memory::of_machine() };
        let held = Gauge::open().and_then(|gauge| gauge.read()).map_or(0, |now| now.resident);
        let resident = least([
            self.memory.map(|bytes| bytes.saturating_add(OVERHEAD)),
            free.map(|free| free.saturating_add(held)),
        ]);
        // Stopping a little short leaves room to print the answer.
        let short_of = |limit: Option<usize>| limit.map_or(usize::MAX, |bytes| bytes - bytes / 32);
        Footprint {
            resident: resident.unwrap_or(usize::MAX),
            address_space: short_of(self.rlimits.address_space),
            data: short_of(self.rlimits.data),
        }
    }
}

pub fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}
