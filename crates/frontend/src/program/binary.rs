//! Program binaries. One holds what the program was linked from, so loading it compiles and links again, and nothing
//! in it needs to be trusted. It is sealed with the identity of the build that wrote it.

use super::LinkedProgram;
use super::seal::{seal, unseal};
use super::source::Source;
use crate::object::Name;
use crate::*;
use galena_glsl::{FeedbackMode, FragDataBinding, LinkOptions, SpirvModule, Stage};

/// The one value of `PROGRAM_BINARY_FORMATS`. It spells `GALA`, and is far from any enum that Khronos assigns.
pub(super) const FORMAT: u32 = 0x4741_4C41;

/// A digest of the compiler's and the frontend's source, from the build script.
const BUILD: &[u8] = env!("GALENA_BUILD_ID").as_bytes();

#[derive(Default)]
struct Writer(Vec<u8>);

impl Writer {
    fn number(&mut self, value: u32) {
        self.0.extend(value.to_le_bytes());
    }

    fn bytes(&mut self, bytes: impl AsRef<[u8]>) {
        self.number(bytes.as_ref().len() as u32);
        self.0.extend(bytes.as_ref());
    }

    fn list<T>(&mut self, items: &[T], write: impl Fn(&mut Self, &T)) {
        self.number(items.len() as u32);
        items.iter().for_each(|item| write(self, item));
    }

    fn source(&mut self, source: &Source) {
        self.number(matches!(source, Source::Spirv { .. }).into());
        match source {
            Source::Glsl { strings, search_paths, named } => {
                self.list(strings, |out, string| out.bytes(string));
                self.list(search_paths, |out, path| out.bytes(path));
                self.list(&named.iter().collect::<Vec<_>>(), |out, (path, string)| {
                    out.bytes(path);
                    out.bytes(string);
                });
            }
            Source::Spirv { module, entry_point, constants } => {
                self.bytes(bytemuck::cast_slice(module.words()));
                self.bytes(entry_point);
                self.list(constants, |out, &(id, value)| {
                    out.number(id);
                    out.number(value);
                });
            }
        }
    }
}

struct Reader<'a>(&'a [u8]);

impl<'a> Reader<'a> {
    fn number(&mut self) -> Option<u32> {
        Some(u32::from_le_bytes(self.0.split_off(..4)?.try_into().ok()?))
    }

    fn bytes(&mut self) -> Option<&'a [u8]> {
        let length = self.number()? as usize;
        self.0.split_off(..length)
    }

    fn text(&mut self) -> Option<String> {
        String::from_utf8(self.bytes()?.to_vec()).ok()
    }

    fn list<T, C: FromIterator<T>>(&mut self, read: impl Fn(&mut Self) -> Option<T>) -> Option<C> {
        (0..self.number()?).map(|_| read(self)).collect()
    }

    fn source(&mut self) -> Option<Source> {
        Some(match self.number()? {
            0 => Source::Glsl {
                strings: self.list(|input| input.bytes().map(Box::from))?,
                search_paths: self.list(Self::text)?,
                named: std::sync::Arc::new(self.list(|input| Some((input.text()?, input.bytes()?.into())))?),
            },
            _ => Source::Spirv {
                module: SpirvModule::parse(self.bytes()?)?,
                entry_point: self.text()?,
                constants: self.list(|input| Some((input.number()?, input.number()?)))?,
            },
        })
    }
}

pub(super) fn encode(linked: &LinkedProgram) -> Vec<u8> {
    let (mut out, options) = (Writer::default(), &linked.link_options);
    out.list(&linked.sources, |out, (stage, source)| {
        out.number(*stage as u32);
        out.source(source);
    });
    out.list(&options.attribute_bindings, |out, (name, index)| {
        out.bytes(name);
        out.number(*index);
    });
    out.list(&options.frag_data_bindings, |out, binding| {
        out.bytes(&binding.name);
        out.number(binding.location);
        out.number(binding.index);
    });
    out.list(&options.feedback_varyings, |out, name| out.bytes(name));
    out.number((options.feedback_mode == FeedbackMode::Separate).into());
    out.number(options.separable.into());
    seal(BUILD, &out.0)
}

/// Whether these bytes would parse inside a binary's seal. For fuzzing, which could never guess that.
pub fn is_binary_payload(payload: &[u8]) -> bool {
    decode(payload).is_some()
}

fn decode(body: &[u8]) -> Option<(Vec<(Stage, Source)>, LinkOptions)> {
    let mut input = Reader(body);
    let sources = input.list(|input| Some((*Stage::ALL.get(input.number()? as usize)?, input.source()?)))?;
    let options = LinkOptions {
        attribute_bindings: input.list(|input| Some((input.text()?, input.number()?)))?,
        frag_data_bindings: input.list(|input| {
            Some(FragDataBinding { name: input.text()?, location: input.number()?, index: input.number()? })
        })?,
        feedback_varyings: input.list(Reader::text)?,
        feedback_mode: if input.number()? == 0 { FeedbackMode::Interleaved } else { FeedbackMode::Separate },
        separable: input.number()? != 0,
    };
    Some((sources, options))
}

impl Context {
    /// Returns the binary and its format.
    pub fn get_program_binary(&mut self, program: Name, capacity: usize) -> GlResult<(Vec<u8>, u32)> {
        let binary = encode(self.shared.programs.executable(program)?);
        ensure(binary.len() <= capacity, invalid_operation("the buffer is smaller than PROGRAM_BINARY_LENGTH"))?;
        Ok((binary, FORMAT))
    }

    pub fn program_binary(&mut self, name: Name, format: u32, binary: &[u8]) -> GlResult {
        let program = self.relinkable(name)?;
        let Some((sources, options)) = unseal(BUILD, binary).and_then(decode).filter(|_| format == FORMAT) else {
            let log = "error: the binary is damaged, or is from another build of the driver\n";
            self.link(&program, Err(log.into()), LinkOptions::default());
            return ensure(format == FORMAT, invalid_enum("the format is not among PROGRAM_BINARY_FORMATS"));
        };
        self.shared.release();
        let compile = |(stage, source): (Stage, Source)| {
            let outcome =
                source.compile(stage, &self.programs.options).map_err(|_| "error: the binary is damaged\n")?;
            outcome.value.ok_or(outcome.log)
        };
        let shaders = sources.into_iter().map(compile).collect();
        let own = &mut self.shared.programs.programs[&program].link_options;
        (own.separable, own.feedback_mode) = (options.separable, options.feedback_mode);
        self.link(&program, shaders, options);
        Ok(())
    }
}
