//! Builds the app with Vite and lists its files for `src/files.rs` to embed.
//!
//! The work happens under the target directory, keyed by the content of the sources, so the source tree stays
//! clean and every profile shares one `node_modules` and one finished build.

use std::fs::{self, File};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, process};

use flate2::Compression;
use flate2::write::GzEncoder;

const MANIFESTS: [&str; 2] = ["package.json", "package-lock.json"];
const SOURCES: [&str; 5] = ["app", "public", "index.html", "tsconfig.json", "vite.config.ts"];
const NPM: &str = if cfg!(windows) { "npm.cmd" } else { "npm" };

fn main() {
    if let Err(error) = embed() {
        eprintln!("The web app could not be built: {error}\nSet NEARBY_SKIP_WEB=1 to build the API without it.");
        process::exit(1);
    }
}

fn embed() -> io::Result<()> {
    let out = PathBuf::from(env::var_os("OUT_DIR").ok_or_else(|| io::Error::other("OUT_DIR is not set"))?);
    let absence = reason_to_skip();
    println!("cargo::rustc-env=NEARBY_WEB_ABSENCE={}", absence.unwrap_or_default());
    if absence.is_some() {
        return fs::write(out.join("files.rs"), "&[]");
    }
    for input in MANIFESTS.iter().chain(&SOURCES) {
        println!("cargo::rerun-if-changed={input}");
    }
    let workshop = workshop(&out);
    fs::create_dir_all(&workshop)?;
    let lock = File::create(workshop.join("lock"))?;
    lock.lock()?;
    unless_done(&workshop.join("built"), &[&MANIFESTS[..], &SOURCES].concat(), || build(&workshop))?;
    list_files(&workshop.join("dist"), &out)
}

fn reason_to_skip() -> Option<&'static str> {
    println!("cargo::rerun-if-env-changed=NEARBY_SKIP_WEB");
    if env::var("NEARBY_SKIP_WEB").is_ok_and(|value| !["", "0"].contains(&value.as_str())) {
        return Some("NEARBY_SKIP_WEB was set");
    }
    // As `engines` in package.json.
    if version_of("node").is_some_and(|version| version >= (26, 0)) && version_of(NPM).is_some() {
        return None;
    }
    println!("cargo::rerun-if-env-changed=PATH");
    println!("cargo::warning=building without the web app, which needs npm and Node.js 26 or later");
    Some("npm and Node.js 26 or later were not found")
}

fn version_of(program: &str) -> Option<(u32, u32)> {
    let printed = String::from_utf8(Command::new(program).arg("--version").output().ok()?.stdout).ok()?;
    let mut numbers = printed.trim_start_matches('v').split('.');
    Some((numbers.next()?.parse().ok()?, numbers.next()?.parse().ok()?))
}

/// OUT_DIR is `<target>/<profile>/build/<crate>/out`. Under any other layout nothing is shared.
fn workshop(out: &Path) -> PathBuf {
    let profile = out.ancestors().nth(2).filter(|folder| folder.ends_with("build")).and_then(Path::parent);
    profile.and_then(Path::parent).unwrap_or(out).join("nearby-web")
}

/// Runs `step` unless `stamp` says that it last succeeded on these very inputs.
fn unless_done(stamp: &Path, inputs: &[&str], step: impl FnOnce() -> io::Result<()>) -> io::Result<()> {
    let mut hasher = DefaultHasher::new();
    for input in inputs {
        for file in files_under(Path::new(input))? {
            (&file, fs::read(&file)?).hash(&mut hasher);
        }
    }
    let digest = hasher.finish().to_string();
    if fs::read_to_string(stamp).is_ok_and(|last| last == digest) {
        return Ok(());
    }
    fs::write(stamp, "")?;
    step()?;
    fs::write(stamp, digest)
}

fn build(workshop: &Path) -> io::Result<()> {
    for input in MANIFESTS.iter().chain(&SOURCES) {
        if workshop.join(input).is_dir() {
            fs::remove_dir_all(workshop.join(input))?;
        }
        for file in files_under(Path::new(input))? {
            write(&workshop.join(&file), &fs::read(&file)?)?;
        }
    }
    unless_done(&workshop.join("installed"), &MANIFESTS, || {
        npm(workshop, &["ci", "--omit=dev", "--ignore-scripts", "--no-audit", "--no-fund", "--prefer-offline"])
    })?;
    npm(workshop, &["run", "build"])
}

fn npm(folder: &Path, arguments: &[&str]) -> io::Result<()> {
    let mut command = Command::new(NPM);
    // Cargo reads a build script's standard output as instructions.
    command.args(arguments).current_dir(folder).env("NODE_ENV", "production").stdout(io::stderr());
    if command.status()?.success() { Ok(()) } else { Err(io::Error::other(format!("npm {} failed", arguments[0]))) }
}

/// Copies each file, because another profile may rebuild `dist` before the compiler reads it.
fn list_files(dist: &Path, out: &Path) -> io::Result<()> {
    let mut list = String::from("&[\n");
    for (number, file) in files_under(dist)?.iter().enumerate() {
        let path = file.strip_prefix(dist).map_err(io::Error::other)?.to_string_lossy().replace('\\', "/");
        let plain = fs::read(file)?;
        let mut encoder = GzEncoder::new(Vec::new(), Compression::best());
        encoder.write_all(&plain)?;
        let embedded = |ending: &str, bytes: &[u8]| {
            write(&out.join(format!("{number}.{ending}")), bytes)?;
            io::Result::Ok(format!("include_bytes!(concat!(env!(\"OUT_DIR\"), \"/{number}.{ending}\"))"))
        };
        let is_compressed = path.ends_with(".woff2") || path.ends_with(".png");
        let gzipped =
            if is_compressed { "None".into() } else { format!("Some({})", embedded("gz", &encoder.finish()?)?) };
        list += &format!("File {{ path: {path:?}, plain: {}, gzipped: {gzipped} }},\n", embedded("plain", &plain)?);
    }
    fs::write(out.join("files.rs"), list + "]")
}

fn write(file: &Path, bytes: &[u8]) -> io::Result<()> {
    file.parent().map_or(Ok(()), fs::create_dir_all)?;
    fs::write(file, bytes)
}

fn files_under(path: &Path) -> io::Result<Vec<PathBuf>> {
    if !path.is_dir() {
        return Ok(vec![path.to_owned()]);
    }
    let mut files = Vec::new();
    for entry in fs::read_dir(path)? {
        files.extend(files_under(&entry?.path())?);
    }
    files.sort();
    Ok(files)
}
