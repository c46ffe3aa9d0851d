//! The named strings of `ARB_shading_language_include`.

use std::collections::BTreeMap;
use std::sync::Arc;

use galena_glsl::canonical_path;

use crate::object::Name;
use crate::*;

/// By canonical path. A compile keeps the tree as it was while other contexts change it.
pub type NamedStrings = Arc<BTreeMap<String, Arc<[u8]>>>;

const NO_SUCH_STRING: GlError = invalid_operation("there is no string of that name");

/// The canonical form of an absolute path.
fn path(name: &[u8], may_be_directory: bool) -> GlResult<String> {
    let printable = name.iter().all(|byte| (b' '..=b'~').contains(byte) && !b"\"<>\\$@'`".contains(byte));
    let name = std::str::from_utf8(name).ok().filter(|name| {
        printable && name.starts_with('/') && !name.contains("//") && (may_be_directory || !name.ends_with('/'))
    });
    name.map(canonical_path).ok_or(invalid_value("the name is not a valid path that starts with a slash"))
}

impl Context {
    pub fn named_string(&mut self, kind: u32, name: &[u8], string: &[u8]) -> GlResult {
        ensure(kind == gl::SHADER_INCLUDE_ARB, invalid_enum("the type is not SHADER_INCLUDE_ARB"))?;
        let name = path(name, false)?;
        Arc::make_mut(&mut self.shared.programs.named_strings).insert(name, string.into());
        Ok(())
    }

    pub fn delete_named_string(&mut self, name: &[u8]) -> GlResult {
        let name = path(name, false)?;
        Arc::make_mut(&mut self.shared.programs.named_strings).remove(&name).map(drop).ok_or(NO_SUCH_STRING)
    }

    pub fn get_named_string(&mut self, name: &[u8]) -> GlResult<&[u8]> {
        Ok(self.shared.programs.named_strings.get(&path(name, false)?).ok_or(NO_SUCH_STRING)?)
    }

    pub fn get_named_string_parameter(&mut self, name: &[u8], parameter: u32) -> GlResult<i32> {
        let length = self.get_named_string(name)?.len();
        match parameter {
            gl::NAMED_STRING_LENGTH_ARB => Ok(length as i32 + 1),
            gl::NAMED_STRING_TYPE_ARB => Ok(gl::SHADER_INCLUDE_ARB as i32),
            _ => Err(UNKNOWN_PARAMETER),
        }
    }

    pub fn compile_shader_include(&mut self, shader: Name, paths: &[&[u8]]) -> GlResult {
        let paths = paths.iter().map(|name| path(name, true)).collect::<GlResult<_>>()?;
        self.compile_with_paths(shader, paths)
    }
}
