//! Copies the command to where maturin packs it. `backend/backend.py` has built the command.

use std::env::{var, var_os};
use std::error::Error;
use std::path::PathBuf;

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-env-changed=INCLUSION_COMMAND");
    if var_os("CARGO_FEATURE_COMMAND").is_none() {
        return Ok(());
    }
    let command = var("INCLUSION_COMMAND").map_err(
        |_| "INCLUSION_COMMAND does not name the command; build the wheel with `pip wheel .`",
    )?;
    println!("cargo::rerun-if-changed={command}");
    let name = if var_os("CARGO_CFG_WINDOWS").is_some() { "inclusion.exe" } else { "inclusion" };
    std::fs::copy(command, PathBuf::from(var("OUT_DIR")?).join(name))?;
    Ok(())
}
