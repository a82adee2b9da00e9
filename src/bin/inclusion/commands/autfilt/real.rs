//! Spot's own `autfilt`, which gets the calls that the stand-in does not answer.

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::Command;

use crate::output::console::Failure;

/// Names the real `autfilt`, where it is not on the path.
pub const REAL_VARIABLE: &str = "INCLUSION_AUTFILT";
/// The stand-ins that a call has passed through, so that two copies do not call each other.
const PASSED_VARIABLE: &str = "INCLUSION_AUTFILT_PASSED";

/// Becomes the real `autfilt`. Returns `Ok` only if there is none.
pub fn hand_over(words: &[OsString]) -> Result<(), Failure> {
    let paths = |variable| {
        std::env::var_os(variable).map_or(Vec::new(), |list| std::env::split_paths(&list).collect())
    };
    let mut passed: Vec<PathBuf> = paths(PASSED_VARIABLE);
    passed.extend(std::env::current_exe().and_then(|path| path.canonicalize()));
    let on_path = paths("PATH")
        .into_iter()
        .map(|folder| folder.join("autfilt").with_extension(std::env::consts::EXE_EXTENSION));
    let mut candidates =
        std::env::var_os(REAL_VARIABLE).map(PathBuf::from).into_iter().chain(on_path);
    let Some(real) = candidates.find(|path| {
        path.canonicalize().is_ok_and(|path| path.is_file() && !passed.contains(&path))
    }) else {
        return Ok(());
    };
    passed.extend(real.canonicalize());
    let mut command = Command::new(&real);
    command.args(words).env(PASSED_VARIABLE, std::env::join_paths(passed).unwrap_or_default());
    #[cfg(unix)]
    let cause = std::os::unix::process::CommandExt::exec(&mut command);
    #[cfg(not(unix))]
    let cause = match command.status() {
        Ok(status) => std::process::exit(status.code().unwrap_or(2)),
        Err(cause) => cause,
    };
    Err(Failure::of_file(&real, "run", cause))
}
