//! The built-in variables that Vulkan provides, adjusted where GL means something else by them.

use super::Emitter;
use super::arithmetic::{FLOAT, INT, UVEC4, VEC4, Val};
use super::builder::Id;
use super::place::Site;
use crate::api::{Numeric, Scalar, Stage, StateVar, Uses};
use crate::ir::{BinaryOp, Builtin, Modes, Storage, Type, Variable};
use spirv::{BuiltIn, Capability, Decoration, StorageClass};

impl Emitter<'_> {
    pub(super) fn builtin_variable(&mut self, builtin: BuiltIn, class: StorageClass, ty: &Type) -> Id {
        if let Some(&known) = self.builtins.get(&(builtin, class)) {
            return known;
        }
        let (type_id, stage) = (self.b.ty(ty), self.stage.stage);
        let id = self.b.global(class, type_id, None);
        self.builtins.insert((builtin, class), id);
        self.b.decorate(id, Decoration::BuiltIn, &[builtin as u32]);
        let is_integer = ty.innermost().numeric().is_some_and(|numeric| numeric.scalar.is_integer());
        if stage == Stage::Fragment && class == StorageClass::Input && is_integer {
            self.b.decorate(id, Decoration::Flat, &[]);
        }
        let before_geometry = stage < Stage::Geometry;
        match builtin {
            BuiltIn::TessLevelOuter | BuiltIn::TessLevelInner => self.b.decorate(id, Decoration::Patch, &[]),
            BuiltIn::BaseVertex | BuiltIn::BaseInstance | BuiltIn::DrawIndex => {
                self.b.capability(Capability::DrawParameters)
            }
            BuiltIn::ClipDistance => self.b.capability(Capability::ClipDistance),
            BuiltIn::CullDistance => self.b.capability(Capability::CullDistance),
            BuiltIn::SampleId | BuiltIn::SamplePosition => self.b.capability(Capability::SampleRateShading),
            BuiltIn::Layer if before_geometry => self.b.capability(Capability::ShaderLayer),
            BuiltIn::ViewportIndex if before_geometry => self.b.capability(Capability::ShaderViewportIndex),
            BuiltIn::ViewportIndex => self.b.capability(Capability::MultiViewport),
            BuiltIn::Layer | BuiltIn::PrimitiveId if stage == Stage::Fragment => {
                self.b.capability(Capability::Geometry)
            }
            BuiltIn::PointSize if stage == Stage::Geometry => self.b.capability(Capability::GeometryPointSize),
            BuiltIn::PointSize if stage != Stage::Vertex => self.b.capability(Capability::TessellationPointSize),
            BuiltIn::FragStencilRefEXT => {
                self.b.extension("SPV_EXT_shader_stencil_export", Capability::StencilExportEXT)
            }
            BuiltIn::SubgroupSize | BuiltIn::SubgroupLocalInvocationId => {
                self.b.capability(Capability::GroupNonUniform)
            }
            _ => {}
        }
        id
    }

    pub(super) fn load_builtin(&mut self, builtin: BuiltIn, ty: Numeric) -> Val {
        let variable = self.builtin_variable(builtin, StorageClass::Input, &Type::Numeric(ty));
        self.b.load(ty, variable)
    }

    /// Where a built-in input, or an output of the control stage, is. `None` if it travels as an ordinary varying.
    pub(super) fn builtin_site(&mut self, builtin: Builtin, variable: &Variable) -> Option<Site> {
        let class = if variable.storage == Storage::In { StorageClass::Input } else { StorageClass::Output };
        if builtin == Builtin::PrimitiveId {
            self.note(Uses::PRIMITIVE_ID);
        }
        if let Some(value) = self.adjusted_builtin(builtin) {
            return Some(Site::Value(value.id));
        }
        let native = match builtin {
            Builtin::LastFragData => return Some(Site::Value(self.last_frag_data(variable))),
            Builtin::Position => {
                let ty = Type::VEC4.array(self.vertices(class));
                return Some(Site::variable(self.builtin_variable(BuiltIn::Position, class, &ty), class));
            }
            Builtin::VertexId => BuiltIn::VertexIndex,
            Builtin::BaseInstance => BuiltIn::BaseInstance,
            Builtin::PrimitiveId => BuiltIn::PrimitiveId,
            Builtin::InvocationId => BuiltIn::InvocationId,
            Builtin::Layer => BuiltIn::Layer,
            Builtin::ViewportIndex => BuiltIn::ViewportIndex,
            Builtin::PatchVertices => BuiltIn::PatchVertices,
            Builtin::TessLevelOuter => BuiltIn::TessLevelOuter,
            Builtin::TessLevelInner => BuiltIn::TessLevelInner,
            Builtin::TessCoord => BuiltIn::TessCoord,
            Builtin::FrontFacing => BuiltIn::FrontFacing,
            Builtin::SampleId => BuiltIn::SampleId,
            Builtin::SamplePosition => BuiltIn::SamplePosition,
            Builtin::SampleMask => BuiltIn::SampleMask,
            Builtin::HelperInvocation => BuiltIn::HelperInvocation,
            Builtin::NumWorkGroups => BuiltIn::NumWorkgroups,
            Builtin::WorkGroupId => BuiltIn::WorkgroupId,
            Builtin::LocalInvocationId => BuiltIn::LocalInvocationId,
            Builtin::GlobalInvocationId => BuiltIn::GlobalInvocationId,
            Builtin::LocalInvocationIndex => BuiltIn::LocalInvocationIndex,
            Builtin::SubgroupSize => BuiltIn::SubgroupSize,
            Builtin::SubgroupInvocation => BuiltIn::SubgroupLocalInvocationId,
            _ => return None,
        };

        if matches!(native, BuiltIn::SampleId | BuiltIn::SamplePosition) {
            self.shade_samples();
        }
        Some(Site::variable(self.builtin_variable(native, class, &variable.ty), class))
    }

    fn adjusted_builtin(&mut self, builtin: Builtin) -> Option<Val> {
        Some(match builtin {
            Builtin::InstanceId if !self.target.draw_parameters => self.load_builtin(BuiltIn::InstanceIndex, INT),
            Builtin::InstanceId => {
                let (index, base) =
                    (self.load_builtin(BuiltIn::InstanceIndex, INT), self.load_builtin(BuiltIn::BaseInstance, INT));
                self.b.each(BinaryOp::Subtract, index, base)
            }
            Builtin::BaseVertex => {
                self.note(Uses::BASE_VERTEX);
                let (base, indexed) =
                    (self.load_builtin(BuiltIn::BaseVertex, INT), self.state(StateVar::DrawIsIndexed, INT));
                self.b.each(BinaryOp::Multiply, base, indexed)
            }
            Builtin::DrawId => {
                self.note(Uses::DRAW_ID);
                let (index, base) = (self.load_builtin(BuiltIn::DrawIndex, INT), self.state(StateVar::DrawIdBase, INT));
                self.b.each(BinaryOp::Add, index, base)
            }
            Builtin::Layer | Builtin::ViewportIndex
                if !self.previous.is_some_and(|previous| previous.writes(builtin)) =>
            {
                self.b.filled(INT, 0.0)
            }
            Builtin::PrimitiveId if self.stage.stage == Stage::Fragment && self.variant.primitive_id_shift != 0 => {
                let triangle = self.load_builtin(BuiltIn::PrimitiveId, INT);
                self.b.with_constant(BinaryOp::ShiftRight, triangle, self.variant.primitive_id_shift.into())
            }
            Builtin::FragCoord => self.frag_coord(),
            Builtin::PointCoord => self.point_coord(),
            Builtin::LocalGroupSize => {
                let size = self.local_size().map(f64::from);
                self.b.vector_constant(Scalar::Uint, &size)
            }
            Builtin::SubgroupMask(mask) => {
                self.b.capability(Capability::GroupNonUniformBallot);
                let words = self.load_builtin(mask, UVEC4);
                let low = self.b.slice(words, 0, 2);
                self.b.bitcast(low, Scalar::Uint64)
            }
            _ => return None,
        })
    }

    fn frag_coord(&mut self) -> Val {
        let (mut coord, modes) = (self.load_builtin(BuiltIn::FragCoord, VEC4), self.stage.layout.modes);
        if modes.contains(Modes::ORIGIN_UPPER_LEFT) {
            let (height, y) = (self.state(StateVar::FramebufferHeight, FLOAT), self.b.extract(coord, 1));
            let flipped = self.b.each(BinaryOp::Subtract, height, y);
            coord = self.b.insert(coord, 1, flipped);
        }
        if modes.contains(Modes::PIXEL_CENTER_INTEGER) {
            let half = self.b.vector_constant(Scalar::Float, &[0.5, 0.5, 0.0, 0.0]);
            coord = self.b.each(BinaryOp::Subtract, coord, half);
        }
        coord
    }

    /// The pixel that the fragment is in.
    pub(super) fn pixel(&mut self) -> Val {
        let coord = self.load_builtin(BuiltIn::FragCoord, VEC4);
        let xy = self.b.slice(coord, 0, 2);
        self.b.convert(xy, Scalar::Uint)
    }

    pub(super) fn point_coord(&mut self) -> Val {
        let coord = self.load_builtin(BuiltIn::PointCoord, Numeric::vector(Scalar::Float, 2));
        let (flip, t) = (self.state(StateVar::PointCoordFlip, FLOAT), self.b.extract(coord, 1));
        // With a flip of 1 this is 1 - t; with 0 it is t.
        let difference = self.b.each(BinaryOp::Subtract, flip, t);
        let t = self.b.math(spirv::GlslStd450Op::FAbs, &[difference]);
        self.b.insert(coord, 1, t)
    }
}
