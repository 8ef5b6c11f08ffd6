//! Fingerprints this build of rytov, so that no other build reuses its cached results.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;
use std::process::Command;
use std::{env, fs, io};

fn main() -> io::Result<()> {
    let mut hasher = DefaultHasher::new();
    for name in ["src", "Cargo.toml", "Cargo.lock"] {
        // Naming a missing file would run this script at every build.
        if Path::new(name).exists() {
            println!("cargo::rerun-if-changed={name}");
            hash_tree(Path::new(name), &mut hasher)?;
        }
    }
    // The compiler and its settings can change the last digits of a result.
    let compiler = env::var_os("RUSTC").unwrap_or("rustc".into());
    let version = Command::new(compiler).arg("--version").output()?.stdout;
    let settings = ["TARGET", "OPT_LEVEL", "CARGO_ENCODED_RUSTFLAGS"].map(env::var_os);
    (version, settings).hash(&mut hasher);
    println!("cargo::rustc-env=RYTOV_BUILD={:016x}", hasher.finish());
    Ok(())
}

fn hash_tree(path: &Path, hasher: &mut DefaultHasher) -> io::Result<()> {
    path.hash(hasher);
    if path.is_file() {
        fs::read(path)?.hash(hasher);
    } else if path.is_dir() {
        let entries = fs::read_dir(path)?.map(|entry| Ok(entry?.path()));
        let mut paths = entries.collect::<io::Result<Vec<_>>>()?;
        paths.sort();
        for path in paths {
            hash_tree(&path, hasher)?;
        }
    }
    Ok(())
}
