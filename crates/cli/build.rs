//! Puts a copy of the driver into the command, since `cargo install` installs nothing but executables.
//!
//! The driver is a dependency, so cargo builds it once, and before it links the command. It does not exist yet when
//! this script runs, and never does under `cargo check`. So it is read at the link, by a few lines of assembly.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

/// `out` is `PROFILE/build/PACKAGE/out`, and libraries go to `PROFILE/deps`.
fn driver(out: &Path) -> Option<PathBuf> {
    let libraries = out.ancestors().nth(3)?.join("deps");
    libraries.is_dir().then(|| libraries.join("libgalena.so"))
}

fn main() -> io::Result<()> {
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));
    let contents = match driver(&out) {
        Some(path) => {
            let escaped: String =
                path.as_os_str().as_encoded_bytes().iter().map(|byte| format!("\\{byte:03o}")).collect();
            format!(".incbin \"{escaped}\"")
        }
        None => {
            println!(
                "cargo::warning=the driver cannot be found in this cargo's build folder: keep libgalena.so beside galena"
            );
            String::new()
        }
    };
    let assembly = out.join("driver.s");
    let lines = [
        ".section .note.GNU-stack, \"\", %progbits",
        ".section .rodata.galena_driver, \"a\"",
        ".globl GALENA_DRIVER_START, GALENA_DRIVER_END",
        "GALENA_DRIVER_START:",
        &contents,
        "GALENA_DRIVER_END:",
        ".byte 0\n",
    ];
    fs::write(&assembly, lines.join("\n"))?;
    println!("cargo::rustc-link-arg-bins={}", assembly.display());
    println!("cargo::rerun-if-changed=build.rs");
    Ok(())
}
