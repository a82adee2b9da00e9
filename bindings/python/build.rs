//! Builds the command for the wheel. A crate cannot yet depend on another's binary, and maturin packs
//! either a module or a binary.

use std::env::{var, var_os};
use std::error::Error;
use std::path::PathBuf;
use std::process::Command;

/// Names a command that is already built, which saves the tests a second build.
const PREBUILT: &str = "INCLUSION_COMMAND";

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-env-changed={PREBUILT}");
    if var_os("CARGO_FEATURE_COMMAND").is_none() {
        return Ok(());
    }
    let out = PathBuf::from(var("OUT_DIR")?);
    let name = if var_os("CARGO_CFG_WINDOWS").is_some() { "inclusion.exe" } else { "inclusion" };
    let command = match var_os(PREBUILT) {
        Some(path) => PathBuf::from(path),
        None => {
            let (target, folder) = (var("TARGET")?, out.join("command"));
            let status = Command::new(var("CARGO")?)
                .args([
                    "build",
                    "--release",
                    "--manifest-path=../../Cargo.toml",
                    "--package=inclusion",
                ])
                .args(["--bin=inclusion", "--target", &target, "--target-dir"])
                .arg(&folder)
                .status()?;
            if !status.success() {
                return Err("the command could not be built".into());
            }
            ["../../src", "../../Cargo.toml"]
                .iter()
                .for_each(|path| println!("cargo::rerun-if-changed={path}"));
            folder.join(target).join("release").join(name)
        }
    };
    println!("cargo::rerun-if-changed={}", command.display());
    std::fs::copy(command, out.join(name))?;
    Ok(())
}
