//! For build scripts: installs the npm packages that hold a crate's data, such as word lists.
//!
//! The crate names them in a `package.json` and pins them in a `package-lock.json`. No script of theirs is run.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs, io};

const MANIFESTS: [&str; 2] = ["package.json", "package-lock.json"];
const NPM: &str = if cfg!(windows) { "npm.cmd" } else { "npm" };

/// Returns the `node_modules` folder. Without npm it warns that the build goes on `without` something, and returns
/// `None`. With `CI=true` that is an error.
pub fn install(without: &str) -> io::Result<Option<PathBuf>> {
    let folder = PathBuf::from(env::var_os("OUT_DIR").ok_or_else(|| io::Error::other("OUT_DIR is not set"))?);
    let stamp = folder.join("installed.json");
    for manifest in MANIFESTS {
        println!("cargo::rerun-if-changed={manifest}");
        fs::copy(manifest, folder.join(manifest))?;
    }
    let lock = fs::read(MANIFESTS[1])?;
    if fs::read(&stamp).ok().as_ref() != Some(&lock) {
        match npm_ci(&folder) {
            Ok(()) => fs::write(stamp, lock)?,
            Err(error) if error.kind() == io::ErrorKind::NotFound && env::var("CI").as_deref() != Ok("true") => {
                println!("cargo::rerun-if-env-changed=PATH");
                println!("cargo::warning=npm was not found, so this build is without {without}");
                return Ok(None);
            }
            Err(error) => return Err(io::Error::other(format!("npm could not install {without}: {error}"))),
        }
    }
    Ok(Some(folder.join("node_modules")))
}

fn npm_ci(folder: &Path) -> io::Result<()> {
    let mut command = Command::new(NPM);
    command.args(["ci", "--ignore-scripts", "--no-audit", "--no-fund", "--prefer-offline"]);
    // Cargo reads a build script's standard output as instructions.
    let status = command.current_dir(folder).stdout(io::stderr()).status()?;
    if status.success() { Ok(()) } else { Err(io::Error::other(status.to_string())) }
}
