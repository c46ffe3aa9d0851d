//! Finding the driver, and the two files through which libglvnd loads it.
//!
//! libGLX looks on the library path for a file with a fixed name, and libEGL reads a manifest. Both are kept in a
//! small folder of the user's, one for each copy of the driver, so that the driver's own folder can be read-only.

use std::fs::{self, DirBuilder};
use std::hash::BuildHasher;
use std::io;
use std::os::unix::fs::{DirBuilderExt, MetadataExt, symlink};
use std::path::{Path, PathBuf};

use crate::{Failure, Result};

pub const NAME: &str = "galena";
const DRIVER: &str = "libgalena.so";
const GLX_LIBRARY: &str = "libGLX_galena.so.0";
const EGL_MANIFEST: &str = "galena.json";

pub struct Vendor {
    folder: PathBuf,
}

impl Vendor {
    pub fn prepare() -> Result<Self> {
        let driver = find_driver()?;
        let key = format!("{:016x}", rustc_hash::FxBuildHasher.hash_one(&driver));
        let mut problems = String::new();
        for home in homes() {
            let vendor = Self { folder: home.join(&key) };
            match vendor.fill(&home, &driver) {
                Ok(()) => return Ok(vendor),
                Err(error) => problems += &format!("\n  {}: {error}", home.display()),
            }
        }
        Err(Failure::new(format_args!("there is nowhere to put the files that select the driver:{problems}")))
    }

    pub fn folder(&self) -> &Path {
        &self.folder
    }

    pub fn egl_manifest(&self) -> PathBuf {
        self.folder.join(EGL_MANIFEST)
    }

    /// Writes whatever is missing or stale. Each file appears whole, since several runs may start at once.
    fn fill(&self, home: &Path, driver: &Path) -> io::Result<()> {
        let link = self.folder.join(GLX_LIBRARY);
        let link_text = link.to_str().filter(|text| !text.contains([':', ';', '$']));
        let link_text = link_text.ok_or_else(|| io::Error::other("such a name cannot go on a library path"))?;
        DirBuilder::new().recursive(true).mode(0o700).create(home)?;
        // Whoever can write here chooses the code that the program loads.
        let metadata = fs::symlink_metadata(home)?;
        if !metadata.is_dir() || metadata.uid() != user() || metadata.mode() & 0o022 != 0 {
            return Err(io::Error::other("it is not a folder that only this user can write to"));
        }
        fs::create_dir_all(&self.folder)?;

        let draft = self.folder.join(format!("draft-{}", std::process::id()));
        if !fs::read_link(&link).is_ok_and(|target| target == driver) {
            symlink(driver, &draft)?;
            fs::rename(&draft, &link)?;
        }
        let manifest = serde_json::json!({ "file_format_version": "1.0.0", "ICD": { "library_path": link_text } });
        let manifest = manifest.to_string();
        if !fs::read_to_string(self.egl_manifest()).is_ok_and(|text| text == manifest) {
            fs::write(&draft, manifest)?;
            fs::rename(&draft, self.egl_manifest())?;
        }
        Ok(())
    }
}

fn user() -> u32 {
    // SAFETY: it takes nothing and cannot fail.
    unsafe { libc::geteuid() }
}

/// Where the folder may go, best first.
fn homes() -> impl Iterator<Item = PathBuf> {
    let absolute = |variable| std::env::var_os(variable).map(PathBuf::from).filter(|path| path.is_absolute());
    let cache = absolute("XDG_CACHE_HOME").or_else(|| Some(absolute("HOME")?.join(".cache")));
    let temporary = absolute("TMPDIR").unwrap_or_else(|| "/tmp".into()).join(format!("galena-{}", user()));
    cache.map(|cache| cache.join("galena/vendor")).into_iter().chain([temporary])
}

fn find_driver() -> Result<PathBuf> {
    let command = std::env::current_exe().map_err(|error| Failure::new(format_args!("cannot find itself: {error}")))?;
    let folder = command.parent().unwrap_or(Path::new("/"));
    let places = [folder.join(DRIVER), folder.join("../lib/galena").join(DRIVER)];
    places.iter().find_map(|place| place.canonicalize().ok()).ok_or_else(|| {
        let [beside, installed] = places.each_ref().map(|place| place.display());
        Failure::new(format_args!("the driver is neither at {beside} nor at {installed}; `cargo build` makes it"))
    })
}
