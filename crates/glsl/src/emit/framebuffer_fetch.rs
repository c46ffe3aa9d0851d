//! Reading what the framebuffer holds. The attachments are bound as textures, and the program supplies the barriers.

use spirv::{BuiltIn, ImageOperands, Op};

use super::Emitter;
use super::arithmetic::{INT, Val};
use super::builder::Id;
use super::descriptors::{Access, Request};
use crate::api::*;
use crate::ir::{BinaryOp, Builtin, Flags, Part, Storage, Variable};
use crate::link::Home;

impl Emitter<'_> {
    /// The coordinates of this fragment's texel.
    fn texel_in(&mut self, attachment: AttachmentShape) -> Val {
        let layered = self.previous.is_some_and(|previous| previous.writes(Builtin::Layer));
        let layer = if layered { self.load_builtin(BuiltIn::Layer, INT) } else { self.b.filled(INT, 0.0) };
        let layer = self.b.with_constant(BinaryOp::Add, layer, attachment.first_slice.into());
        let (layer, pixel) = (self.b.bitcast(layer, Scalar::Uint), self.pixel());
        let place = if attachment.dimension == Dimension::D1 { self.b.extract(pixel, 0) } else { pixel };
        self.b.join(&[place, layer])
    }

    pub(super) fn framebuffer_color(&mut self, attachment: u8, scalar: Scalar) -> Val {
        self.note(Uses::FRAMEBUFFER);
        let listed = self.variant.attachments.iter().find(|(listed, _)| *listed == attachment);
        let shape = listed.map_or(AttachmentShape::PLAIN, |&(_, shape)| shape);
        let ty = shape.texture_type(scalar);
        let request = Request {
            kind: BindingKind::FramebufferColor { attachment, ty },
            count: 1,
            element: 0.into(),
            view: scalar,
            access: Access::Read,
            memory: Flags::empty(),
        };
        let (sampler, texel) = (self.load_sampler(request, ty), self.texel_in(shape));
        let image = self.image_of(sampler, ty);
        let operands = if shape.multisample {
            self.shade_samples();
            [ImageOperands::SAMPLE.bits(), self.load_builtin(BuiltIn::SampleId, INT).id]
        } else {
            [ImageOperands::LOD.bits(), self.b.uint(0)]
        };
        self.b.value(Op::ImageFetch, Numeric::vector(scalar, 4), &[image, texel.id, operands[0], operands[1]])
    }

    /// The value of `gl_LastFragData`. Elements that the code cannot reach take no descriptor.
    pub(super) fn last_frag_data(&mut self, variable: &Variable) -> Id {
        let length = variable.ty.part_count();
        let reached = if variable.whole_uses == 0 { variable.implied_size(Part::Whole) } else { length };
        let mut colors: Vec<_> =
            (0..reached).map(|index| self.framebuffer_color(index as u8, Scalar::Float).id).collect();
        colors.resize(length as usize, self.b.vector_constant(Scalar::Float, &[0.0; 4]).id);
        let ty = self.b.ty(&variable.ty);
        self.b.op(Op::CompositeConstruct, ty, &colors)
    }

    /// Gives the `inout` outputs their first values.
    pub(super) fn fetch_outputs(&mut self) {
        for (index, global) in self.stage.variables(Storage::Out).filter(|(_, global)| global.active) {
            let (variable, &Home::Color { location, .. }) = (&global.variable, &global.home) else { continue };
            let fetched = variable.decor.flags.contains(Flags::NONCOHERENT);
            let Some(vector) = variable.ty.innermost().numeric().filter(|_| fetched) else { continue };
            let mut places = vec![self.global(index)];
            while places[0].ty.is_array() {
                let elements = places.iter().flat_map(|array| (0..array.ty.part_count()).map(move |at| (array, at)));
                places = elements.map(|(array, at)| self.part(array.clone(), at.into())).collect();
            }
            for (attachment, place) in (location as u8..).zip(places) {
                let color = self.framebuffer_color(attachment, vector.scalar);
                let value = self.b.slice(color, variable.decor.component.unwrap_or(0) as u8, vector.rows);
                self.store(&place, value.id);
            }
        }
    }
}
