//! The states of a caller's system.

use std::ffi::c_void;

use smallvec::SmallVec;

use crate::boundary;
use crate::failure::Failure;

/// A state's bytes, stored as words so that they are aligned for C to read as its own type.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct State {
    words: SmallVec<[u64; 3]>,
    pub(crate) size: usize,
}

impl State {
    fn of(bytes: &[u8]) -> Self {
        let word = |chunk: &[u8]| {
            let mut padded = [0; 8];
            padded[..chunk.len()].copy_from_slice(chunk);
            u64::from_ne_bytes(padded)
        };
        Self { words: bytes.chunks(8).map(word).collect(), size: bytes.len() }
    }

    /// `pointer` must be NULL, or point to `size` bytes. `name` is its name in an error.
    pub(crate) unsafe fn copy_of(
        pointer: *const c_void,
        size: usize,
        name: &str,
    ) -> Result<Self, Failure> {
        // SAFETY: the caller guarantees the size.
        unsafe { boundary::slice(pointer.cast::<u8>(), size, name) }.map(Self::of)
    }

    pub(crate) fn pointer(&self) -> *const c_void {
        self.words.as_ptr().cast()
    }

    pub(crate) fn heap_size(&self) -> usize {
        if self.words.spilled() { self.words.capacity() * size_of::<u64>() } else { 0 }
    }

    pub(crate) fn to_hex(&self) -> String {
        let bytes = self.words.iter().flat_map(|word| word.to_ne_bytes()).take(self.size);
        bytes.map(|byte| format!("{byte:02x}")).collect()
    }
}

pub(crate) fn pointer_or_null(state: Option<&State>) -> *const c_void {
    state.map_or(std::ptr::null(), State::pointer)
}
