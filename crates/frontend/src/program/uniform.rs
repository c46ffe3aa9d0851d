//! Setting and reading uniforms, and the bindings of blocks.

use bytemuck::{Pod, bytes_of, pod_read_unaligned};
use galena_glsl::{Location, Numeric, Reflection, Scalar, UniformStorage, ValueType};
use smallvec::SmallVec;

use super::interface::Interface;
use super::{LinkedProgram, ProgramObjects, ProgramState};
use crate::get::Gettable;
use crate::object::Name;
use crate::*;

const WRONG_TYPE: GlError = invalid_operation("the command does not match the uniform's type");
const BAD_LOCATION: GlError = invalid_operation("the program has no uniform at the location");
const UNIT: Numeric = Numeric::vector(Scalar::Int, 1);

/// A type that uniform commands take or return.
pub trait Component: Pod + Gettable {
    const SCALAR: Scalar;
}

macro_rules! components {
    ($($type:ty => $scalar:ident),*) => {$(impl Component for $type { const SCALAR: Scalar = Scalar::$scalar; })*};
}
components!(f32 => Float, f64 => Double, i32 => Int, u32 => Uint, i64 => Int64, u64 => Uint64);

/// The arguments of a `glUniform*` command.
#[derive(Clone, Copy)]
pub struct UniformData<'a> {
    /// The type in the command's name.
    pub ty: Numeric,
    pub transpose: bool,
    /// Tightly packed values, as many as the command's count.
    pub bytes: &'a [u8],
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Unused,
    Inactive,
    Value(Numeric),
    Sampler,
    Image,
    /// A bindless sampler or image.
    Handle {
        is_image: bool,
    },
}

/// All that a command needs to know about one uniform location, worked out at link time.
#[derive(Clone, Copy)]
pub(super) struct Slot {
    pub(super) kind: Kind,
    pub(super) is_array: bool,
    /// One element has no padding inside it.
    is_packed: bool,
    /// A byte offset in the default block, or the number of a sampler or image.
    pub(super) position: u32,
    /// The elements from this one to the end of the array.
    pub(super) remaining: u32,
    pub(super) array_stride: u32,
    matrix_stride: u32,
}

#[inline]
const fn size_of_value(ty: Numeric) -> usize {
    (ty.components() * ty.scalar.bytes()) as usize
}

impl Slot {
    pub(super) fn new(reflection: &Reflection, location: Location) -> Self {
        let empty = |kind| Self {
            kind,
            is_array: true,
            is_packed: false,
            position: 0,
            remaining: 0,
            array_stride: 0,
            matrix_stride: 0,
        };
        let Location::Active { uniform, element } = location else {
            return empty(if location == Location::Inactive { Kind::Inactive } else { Kind::Unused });
        };
        let uniform = &reflection.uniforms[uniform as usize];
        let (kind, position) = match (uniform.storage, uniform.ty) {
            (UniformStorage::Default, ValueType::Numeric(ty)) => {
                (Kind::Value(ty), uniform.offset + element * uniform.array_stride)
            }
            (UniformStorage::Default, ty) => (
                Kind::Handle { is_image: matches!(ty, ValueType::Image(_)) },
                uniform.offset + element * uniform.array_stride,
            ),
            (UniformStorage::Sampler { first_slot }, _) => (Kind::Sampler, first_slot + element),
            (UniformStorage::Image { first_slot }, _) => (Kind::Image, first_slot + element),
            _ => return empty(Kind::Unused),
        };
        let is_packed = |ty: Numeric| !ty.is_matrix() || uniform.matrix_stride as usize == size_of_value(ty.column());
        Self {
            kind,
            is_array: uniform.is_array,
            is_packed: matches!(kind, Kind::Value(ty) if is_packed(ty)),
            position,
            remaining: uniform.array_size - element,
            array_stride: uniform.array_stride,
            matrix_stride: uniform.matrix_stride,
        }
    }

    /// Where one component of one element lies in the default block.
    fn offset(&self, ty: Numeric, element: usize, column: usize, row: usize) -> usize {
        let start = self.position as usize + element * self.array_stride as usize;
        start + column * self.matrix_stride as usize + row * ty.scalar.bytes() as usize
    }
}

/// Copies `new` over the start of `place`, and says whether that changed anything.
#[inline(always)]
fn overwrite(place: &mut [u8], new: &[u8]) -> bool {
    let place = &mut place[..new.len()];
    // Comparing by words lets a length that is known after inlining become a few instructions.
    let words = place.as_chunks::<4>().0.iter().zip(new.as_chunks::<4>().0);
    let changed = words.fold(false, |changed, (old, new)| changed | (old != new));
    place.copy_from_slice(new);
    changed
}

fn given_units(slot: Slot, data: UniformData, unit_count: u32) -> GlResult<impl Iterator<Item = u32>> {
    ensure(data.ty == UNIT, WRONG_TYPE)?;
    let given = data.bytes.chunks_exact(4).take(slot.remaining as usize).map(pod_read_unaligned::<u32>);
    ensure(given.clone().all(|unit| unit < unit_count), invalid_value("there is no such texture or image unit"))?;
    Ok(given)
}

impl LinkedProgram {
    pub(super) fn slot(&self, location: i32) -> GlResult<Slot> {
        self.slots.get(location as usize).copied().filter(|slot| slot.kind != Kind::Unused).ok_or(BAD_LOCATION)
    }

    /// Handles one value of exactly the uniform's type, as nearly every call has. Says whether it changed anything.
    #[inline(always)]
    fn set_plain(&mut self, location: i32, data: UniformData) -> Option<bool> {
        let slot = self.slots.get(location as usize)?;
        let size = size_of_value(data.ty);
        let is_plain =
            slot.kind == Kind::Value(data.ty) && slot.is_packed && !data.transpose && data.bytes.len() == size;
        if is_plain {
            Some(overwrite(&mut self.default_block[slot.position as usize..], &data.bytes[..size]))
        } else {
            None
        }
    }

    fn set_values(&mut self, slot: Slot, ty: Numeric, data: UniformData) -> GlResult<bool> {
        let converts = ty.scalar == Scalar::Bool && data.ty.scalar != Scalar::Double && data.ty.of(Scalar::Bool) == ty;
        ensure(data.ty == ty || converts, WRONG_TYPE)?;
        let (size, rows, columns) = (size_of_value(data.ty), usize::from(ty.rows), usize::from(ty.columns));
        let is_verbatim = slot.is_packed && !converts && !data.transpose;
        if is_verbatim && slot.array_stride as usize == size {
            let length = data.bytes.len().min(slot.remaining as usize * size);
            return Ok(overwrite(&mut self.default_block[slot.position as usize..], &data.bytes[..length]));
        }
        let mut changed = false;
        for (element, value) in data.bytes.chunks_exact(size).take(slot.remaining as usize).enumerate() {
            if is_verbatim {
                changed |= overwrite(&mut self.default_block[slot.offset(ty, element, 0, 0)..], value);
                continue;
            }
            for (index, component) in value.chunks_exact(data.ty.scalar.bytes() as usize).enumerate() {
                let (column, row) =
                    if data.transpose { (index % columns, index / columns) } else { (index / rows, index % rows) };
                let place = &mut self.default_block[slot.offset(ty, element, column, row)..];
                changed |= match data.ty.scalar {
                    _ if !converts => overwrite(place, component),
                    Scalar::Float => {
                        overwrite(place, bytes_of(&u32::from(pod_read_unaligned::<f32>(component) != 0.0)))
                    }
                    _ => overwrite(place, bytes_of(&u32::from(component.iter().any(|&byte| byte != 0)))),
                };
            }
        }
        Ok(changed)
    }

    fn set_units(&mut self, slot: Slot, data: UniformData, unit_count: u32) -> GlResult<bool> {
        let given = given_units(slot, data, unit_count)?;
        let units = if slot.kind == Kind::Sampler { &mut self.sampler_units } else { &mut self.image_units };
        let mut changed = false;
        for (place, unit) in units[slot.position as usize..].iter_mut().zip(given) {
            changed |= std::mem::replace(place, unit) != unit;
        }
        Ok(changed)
    }

    fn get<T: Component>(&self, location: i32, handles: &texture::Handles) -> GlResult<SmallVec<[T; 16]>> {
        let slot = self.slot(location)?;
        let unit = |units: &[u32]| Ok([T::from_integer(units[slot.position as usize].into())].into_iter().collect());
        let ty = match slot.kind {
            Kind::Value(ty) => ty,
            Kind::Sampler => return unit(&self.sampler_units),
            Kind::Image => return unit(&self.image_units),
            Kind::Handle { .. } => {
                let handle = self.handle(slot);
                let value = handles.unit_of(handle).map_or(handle, u64::from);
                return Ok([if T::SCALAR == Scalar::Uint64 {
                    pod_read_unaligned(bytes_of(&value))
                } else {
                    T::from_integer(value as i64)
                }]
                .into_iter()
                .collect());
            }
            Kind::Unused | Kind::Inactive => return Err(BAD_LOCATION),
        };
        let component = |index: usize| {
            let rows = usize::from(ty.rows);
            let bytes =
                &self.default_block[slot.offset(ty, 0, index / rows, index % rows)..][..ty.scalar.bytes() as usize];
            match ty.scalar {
                same if same == T::SCALAR => pod_read_unaligned(bytes),
                Scalar::Float => T::from_float(pod_read_unaligned::<f32>(bytes).into()),
                Scalar::Double => T::from_float(pod_read_unaligned(bytes)),
                Scalar::Int => T::from_integer(pod_read_unaligned::<i32>(bytes).into()),
                Scalar::Bool | Scalar::Uint => T::from_integer(pod_read_unaligned::<u32>(bytes).into()),
                Scalar::Int64 => T::from_integer(pod_read_unaligned(bytes)),
                Scalar::Uint64 => {
                    let value = pod_read_unaligned::<u64>(bytes);
                    value.try_into().map_or(T::from_float(value as f64), T::from_integer)
                }
            }
        };
        Ok((0..ty.components() as usize).map(component).collect())
    }
}

impl Context {
    /// The executable that a uniform command acts on: `program`'s, or with none, the active program's.
    #[inline(always)]
    pub(super) fn uniform_target<'a>(
        state: &ProgramState,
        objects: &'a mut ProgramObjects,
        program: Option<Name>,
    ) -> GlResult<&'a mut LinkedProgram> {
        match program {
            Some(name) => objects.executable_mut(name),
            None => state
                .active()
                .and_then(|active| objects.running_mut(active))
                .ok_or(invalid_operation("no program is in use")),
        }
    }

    /// Every `glUniform*` and `glProgramUniform*`. Inlining makes the type and the size of the copy constants.
    #[inline(always)]
    pub fn set_uniform(&mut self, program: Option<Name>, location: i32, data: UniformData) -> GlResult {
        let shared = &mut *self.shared;
        match Self::uniform_target(&self.programs, &mut shared.programs, program)?.set_plain(location, data) {
            Some(true) => shared.dirty |= Dirty::UNIFORMS,
            Some(false) => {}
            None => self.set_any_uniform(program, location, data)?,
        }
        Ok(())
    }

    #[inline(never)]
    fn set_any_uniform(&mut self, program: Option<Name>, location: i32, data: UniformData) -> GlResult {
        let shared = &mut *self.shared;
        let linked = Self::uniform_target(&self.programs, &mut shared.programs, program)?;
        ensure(
            !data.transpose || offers!(self.features, desktop | es(3, 0)),
            invalid_value("ES 2.0 cannot transpose"),
        )?;
        if location == -1 {
            return Ok(());
        }
        let slot = linked.slot(location)?;
        let count_fits = slot.is_array || data.bytes.len() <= size_of_value(data.ty);
        ensure(count_fits, invalid_operation("the count is above one, but the uniform is not an array"))?;
        let limits = &self.limits.glsl;
        let (changed, dirty) = match slot.kind {
            Kind::Value(ty) => (linked.set_values(slot, ty, data)?, Dirty::UNIFORMS),
            Kind::Sampler => (linked.set_units(slot, data, limits.combined_texture_image_units)?, Dirty::TEXTURES),
            Kind::Image if self.features.is_es() => {
                return Err(invalid_operation("in ES only a shader sets an image's unit"));
            }
            Kind::Image => (linked.set_units(slot, data, limits.image_units)?, Dirty::TEXTURES),
            Kind::Handle { is_image } => {
                let units = given_units(
                    slot,
                    data,
                    if is_image { limits.image_units } else { limits.combined_texture_image_units },
                )?;
                linked.set_handles(
                    slot,
                    &units.map(|unit| shared.textures.handles.of_unit(unit)).collect::<GlResult<Vec<_>>>()?,
                );
                (true, Dirty::UNIFORMS | Dirty::TEXTURES | Dirty::VARIANT)
            }
            Kind::Unused | Kind::Inactive => return Ok(()),
        };
        if changed {
            shared.dirty |= dirty;
        }
        if changed && slot.kind == Kind::Sampler {
            linked.samplers_conflict = super::validate::samplers_conflict([&*linked]);
            // A separable program's samplers can also conflict with those of the others in its pipeline.
            if linked.samplers_conflict || linked.reflection().separable {
                shared.dirty |= Dirty::PROGRAM;
            }
        }
        Ok(())
    }

    /// Every `glGetUniform*`. `capacity` is in bytes.
    pub fn get_uniform<T: Component>(
        &mut self,
        program: Name,
        location: i32,
        capacity: i32,
    ) -> GlResult<SmallVec<[T; 16]>> {
        let values = self.shared.programs.executable(program)?.get::<T>(location, &self.shared.textures.handles)?;
        ensure(size_of_val(&*values) as i32 <= capacity, invalid_operation("the buffer is too small for the uniform"))?;
        Ok(values)
    }

    /// `glUniformBlockBinding` and `glShaderStorageBlockBinding`.
    pub fn set_block_binding(&mut self, program: Name, interface: Interface, index: u32, binding: u32) -> GlResult {
        let shared = &mut *self.shared;
        shared.programs.program(program)?;
        let linked = shared.programs.executable_mut(program).map_err(|_| INDEX_OUT_OF_RANGE)?;
        let (bindings, limit) = match interface {
            Interface::StorageBlock => (&mut linked.storage_block_bindings, self.limits.glsl.storage_buffer_bindings),
            _ => (&mut linked.uniform_block_bindings, self.limits.glsl.uniform_buffer_bindings),
        };
        ensure(binding < limit, invalid_value("there is no such binding point"))?;
        if std::mem::replace(at_mut(bindings, index)?, binding) != binding {
            shared.dirty |= Dirty::BUFFERS;
        }
        Ok(())
    }
}
