//! The limits of a run: what the library is told, and what the watchdog holds the process to.

use std::fs::File;
use std::io::{Read, Seek};
use std::time::Instant;

use crate::arguments::Settings;
use crate::limits::memory::{self, Rlimits, least};

/// The program's own code and stacks.
const OVERHEAD: usize = 16 << 20;
/// The address space that a new thread takes at once: its stack, and an arena of glibc's allocator.
const THREAD_SPACE: usize = 66 << 20;
/// Threads may take one part in this many of the address space.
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
    /// Reads no file, so that a trivial check pays nothing for it.
    pub fn new(settings: &Settings, start: Instant) -> Self {
        Self {
            deadline: settings.timeout.and_then(|timeout| start.checked_add(timeout)),
            memory: settings.memory,
            threads: settings.threads,
            rlimits: Rlimits::get(),
        }
    }

    pub fn are_asked_for(&self) -> bool {
        self.deadline.is_some() || self.memory.is_some()
    }

    pub fn has_rlimit(&self) -> bool {
        self.rlimits.address_space.is_some() || self.rlimits.data.is_some()
    }

    /// The threads for a check, fewer where the address space is tight. `None` leaves it open.
    pub fn threads(&self) -> Option<usize> {
        // More than the library ever starts.
        const PLENTY: usize = 8;
        // The main thread takes no arena, and the watchdog takes the one that this leaves over.
        let fitting = |space: usize| (space / THREAD_SHARE / THREAD_SPACE).max(1);
        match self.rlimits.address_space.map(fitting).filter(|&fitting| fitting < PLENTY) {
            None => self.threads,
            Some(1) => Some(1),
            Some(fitting) => {
                let cores = || std::thread::available_parallelism().map_or(1, usize::from);
                Some(self.threads.unwrap_or_else(cores).min(fitting))
            }
        }
    }

    /// The bytes that the library may count.
    pub fn counted_memory(&self) -> Option<usize> {
        let Rlimits { address_space, data } = self.rlimits;
        let beside_threads = address_space.map(|space| space - space / THREAD_SHARE);
        // The count sees neither the allocator's waste nor a table's old half while it doubles.
        let countable = |bytes: usize| bytes.saturating_sub(OVERHEAD.min(bytes / 2)) / 3 * 2;
        least([self.memory, least([beside_threads, data]).map(countable)])
    }

    /// What the process may use. This reads the cgroup's files.
    pub fn ceilings(&self) -> Footprint {
        // Who asks for more than the physical memory means to swap; a cgroup would kill.
        let machine =
            if self.memory.is_some() { memory::of_cgroup() } else { memory::of_machine() };
        let held = Gauge::open().and_then(|gauge| gauge.read()).map_or(0, |now| now.resident);
        let resident = least([
            self.memory.map(|bytes| bytes.saturating_add(OVERHEAD)),
            machine.map(|room| room.saturating_add(held)),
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

/// A process's memory in bytes, by each measure that can be limited.
pub struct Footprint {
    resident: usize,
    address_space: usize,
    data: usize,
}

impl Footprint {
    pub fn exceeds(&self, ceilings: &Self) -> bool {
        self.resident > ceilings.resident
            || self.address_space > ceilings.address_space
            || self.data > ceilings.data
    }
}

/// Measures this process without allocating, where there is a `/proc` like Linux's.
pub struct Gauge(File);

impl Gauge {
    pub fn open() -> Option<Self> {
        File::open("/proc/self/statm").ok().map(Self)
    }

    pub fn read(&self) -> Option<Footprint> {
        let (mut file, mut line) = (&self.0, [0; 160]);
        let length = file.rewind().and_then(|()| file.read(&mut line)).ok()?;
        let line = str::from_utf8(&line[..length]).ok()?;
        let field = |at| line.split(' ').nth(at)?.parse::<usize>().ok()?.checked_mul(page_size()?);
        Some(Footprint { address_space: field(0)?, resident: field(1)?, data: field(5)? })
    }
}

fn page_size() -> Option<usize> {
    #[cfg(unix)]
    return Some(rustix::param::page_size());
    #[cfg(not(unix))]
    None
}
