//! `glCopyImageSubData`: the bits of one image into another.

use galena_formats::{InternalFormat, ViewClass};

use super::{Area, Image, Target, Texture};
use crate::object::Name;
use crate::*;

/// One end of a copy, as the command gives it.
#[derive(Clone, Copy, Debug)]
pub struct CopyEnd {
    pub name: Name,
    pub target: u32,
    pub level: u32,
    pub offset: [u32; 3],
}

/// A name that was generated and never bound counts as an object with no images.
fn missing(generated: bool) -> GlError {
    if generated { INCOMPLETE } else { NO_OBJECT }
}

const NO_OBJECT: GlError = invalid_value("no texture or renderbuffer has that name");
const INCOMPLETE: GlError = invalid_operation("the texture or renderbuffer is not complete");

fn are_compatible(one: &InternalFormat, other: &InternalFormat) -> bool {
    let as_large = |compressed: &InternalFormat, plain: &InternalFormat| {
        compressed
            .compressed
            .is_some_and(|format| plain.view_class() == Some(ViewClass::Bits(8 * format.block().bytes)))
    };
    one == other
        || one.view_class().is_some() && one.view_class() == other.view_class()
        || as_large(one, other)
        || as_large(other, one)
}

impl Context {
    /// The image at one end, with the faces of a cube map as its layers.
    fn copy_end(&mut self, end: &CopyEnd) -> GlResult<Image> {
        if end.target == gl::RENDERBUFFER {
            let renderbuffers = &self.shared.textures.renderbuffers;
            let renderbuffer = renderbuffers.named(end.name).ok_or(missing(renderbuffers.names.is_taken(end.name)))?;
            ensure(end.level == 0, invalid_value("a renderbuffer has only level zero"))?;
            return renderbuffer.image.clone().ok_or(INCOMPLETE);
        }
        let target = self.features.check(Target::from_gl(end.target)?)?;
        ensure(target != Target::Buffer, invalid_enum("buffer textures cannot be copied"))?;
        let names = &self.shared.textures.objects.names;
        let reference = names.get(end.name).ok_or(missing(names.is_taken(end.name)))?.clone();
        let texture = self.texture(&reference);
        ensure(texture.target == target, invalid_enum("the texture has another target"))?;
        self.check_level(target, end.level)?;
        let mipmapped = texture.parameters.sampler.min.mipmap().is_some();
        ensure(texture.complete_levels(mipmapped).is_some(), INCOMPLETE)?;
        ensure(texture.is_level_complete(end.level), invalid_value("the texture has no such level"))?;
        Texture::gather(&mut self.shared, &reference, end.level..=end.level)
    }

    /// `NV_copy_image` reinterprets nothing.
    pub fn copy_alike_image_sub_data(&mut self, from: CopyEnd, to: CopyEnd, size: [u32; 3]) -> GlResult {
        let alike = self.copy_end(&from)?.shape.internal == self.copy_end(&to)?.shape.internal;
        ensure(alike, invalid_operation("the formats differ"))?;
        self.copy_image_sub_data(from, to, size)
    }

    pub fn copy_image_sub_data(&mut self, from: CopyEnd, to: CopyEnd, size: [u32; 3]) -> GlResult {
        let (source, target) = (self.copy_end(&from)?, self.copy_end(&to)?);
        let (source_block, target_block) = (source.block(), target.block());
        let source_steps = [source_block.width, source_block.height, 1];
        let target_steps = [target_block.width, target_block.height, 1];
        for axis in 0..3 {
            let (start, end) = (from.offset[axis], u64::from(from.offset[axis]) + u64::from(size[axis]));
            let (step, side) = (source_steps[axis], u64::from(source.shape.size[axis]));
            // A small mipmap still has one whole block.
            ensure(end <= side.next_multiple_of(step.into()), invalid_value("the region reaches outside the source"))?;
            let aligned = start.is_multiple_of(step) && (size[axis].is_multiple_of(step) || end == side);
            let aligned = aligned && to.offset[axis].is_multiple_of(target_steps[axis]);
            ensure(aligned, invalid_value("the region is not made of whole compressed blocks"))?;
            let blocks = u64::from(to.offset[axis] / target_steps[axis]) + u64::from(size[axis].div_ceil(step));
            let fits = blocks <= target.shape.size[axis].div_ceil(target_steps[axis]).into();
            ensure(fits, invalid_value("the region reaches outside the destination"))?;
        }
        let compatible = are_compatible(source.shape.internal, target.shape.internal);
        ensure(compatible, invalid_operation("the formats are not compatible"))?;
        ensure(source.shape.samples == target.shape.samples, invalid_operation("the sample counts differ"))?;
        match Area::clip(from.offset.map(|offset| offset as i32), size, source.shape.size) {
            Some((area, _)) => target.copy_from(&mut self.shared, to.offset, &source, area),
            None => Ok(()),
        }
    }
}
