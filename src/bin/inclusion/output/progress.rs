//! The progress line on standard error, which is shown only on a terminal.

use std::sync::{Mutex, MutexGuard, PoisonError};

use indicatif::{ProgressBar, ProgressStyle};

/// The line on the screen. It is created when there is progress to show.
static SHOWN: Mutex<Option<ProgressBar>> = Mutex::new(None);

/// Replaces the progress line by `text`.
pub fn line(text: String) {
    show("{wide_msg}", |shown| shown.set_message(text));
}

/// Replaces the progress line by a bar and `done/total, text`.
pub fn bar(done: usize, total: usize, text: String) {
    show("[{bar:30}] {pos}/{len}, {wide_msg}", |shown| {
        shown.update(|state| {
            state.set_len(total as u64);
            state.set_pos(done as u64);
        });
        shown.set_message(text);
    });
}

/// Takes the progress off the screen, and keeps it off while `write` runs.
pub fn hide_during<T>(write: impl FnOnce() -> T) -> T {
    let mut shown = shown();
    if let Some(shown) = shown.take() {
        shown.finish_and_clear();
    }
    write()
}

/// Whether some thread is writing, so that [`hide_during`] would wait.
pub fn is_in_use() -> bool {
    SHOWN.try_lock().is_err()
}

fn show(template: &str, update: impl FnOnce(&ProgressBar)) {
    update(shown().get_or_insert_with(|| {
        let style = ProgressStyle::with_template(template).expect("the templates are well formed");
        ProgressBar::no_length().with_style(style.progress_chars("#."))
    }));
}

fn shown() -> MutexGuard<'static, Option<ProgressBar>> {
    SHOWN.lock().unwrap_or_else(PoisonError::into_inner)
}
