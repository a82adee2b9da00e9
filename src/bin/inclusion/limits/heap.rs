//! Prepares glibc's heap for an input of some size.
//!
//! An easy check of such an input spends much of its time on page faults: see "Page faults" in
//! `docs/performance.md`. So the first megabytes of the heap get huge pages, and stay with the process when they are
//! freed.

/// Only `mallopt(3)` of glibc describes the behaviour that this relies on. At worst it has no effect.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
pub fn prepare() {
    use std::hint::black_box;

    use rustix::mm::{Advice, madvise};

    const HUGE_PAGE: usize = 2 << 20;
    const PREPARED: usize = 14 * HUGE_PAGE;

    // Once a mapped block has been freed, smaller ones come from the heap, which then keeps twice that much.
    let reserved = |bytes| {
        let mut block = Vec::<u8>::new();
        block.try_reserve_exact(bytes).ok().map(|()| black_box(block))
    };
    drop(reserved(PREPARED + HUGE_PAGE));
    let Some(mut block) = reserved(PREPARED) else { return };
    let unaligned = HUGE_PAGE - block.as_ptr().addr() % HUGE_PAGE;
    let aligned = &mut block.spare_capacity_mut()[unaligned..][..PREPARED - HUGE_PAGE];
    // SAFETY: The range lies inside `block`, and this advice changes neither its contents nor its protection.
    #[expect(unsafe_code)]
    let advised =
        unsafe { madvise(aligned.as_mut_ptr().cast(), aligned.len(), Advice::LinuxHugepage) };
    if advised.is_ok() {
        // The part before the first huge page stays allocated, so that the next block begins in that page.
        block.shrink_to(unaligned);
        black_box(block).leak();
    }
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
pub fn prepare() {}
