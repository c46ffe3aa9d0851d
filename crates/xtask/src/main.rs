//! Internal to Galena: `cargo xtask`.

mod bench;
mod demo;
mod extensions;
mod package;
mod piglit;
mod setup;
mod shell;
mod test;
mod xvfb;

use anyhow::{Result, bail};

const USAGE: &str = "\
Usage: cargo xtask COMMAND

  demo                    Build Galena and run a GL program on it. With no display, write a PNG
  test                    Check format and lints, and run every test
  package                 Build a .deb and a tarball in target/dist
  piglit [--bless] [TEXT] Run the piglit sample, or every headless test whose name contains TEXT.
                          --bless rewrites the list of expected failures
  bench [--rounds N] [--case PREFIX] [--trace FILE]
                          Time Galena and Zink in turn. --trace adds the replay of an apitrace recording
  extensions FILE...      Rewrite docs/extensions.md from what `galena info --json` wrote to each file.
                          A file's name, less its ending, heads its column

Each first installs the system packages that it needs.
";

fn main() -> Result<()> {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["demo"] => demo::run(),
        ["extensions", ref reports @ ..] => extensions::run(reports),
        ["package"] => package::run(),
        ["test"] => test::run(),
        ["bench", ref options @ ..] => bench::run(options),
        ["piglit", ref options @ ..] => piglit::run(options),
        [] | ["help" | "--help" | "-h"] => {
            print!("{USAGE}");
            Ok(())
        }
        _ => bail!("unknown command\n\n{USAGE}"),
    }
}
