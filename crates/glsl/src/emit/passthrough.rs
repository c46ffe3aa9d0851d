//! The control stage that Vulkan demands when GL has an evaluation stage without one.

use super::arithmetic::{INT, VEC4, ids};
use super::builder::{Builder, ENTRY_POINT, Id};
use super::descriptors::{Descriptors, Resources};
use super::varying::PATCH_VERTICES;
use super::wiring::Wiring;
use crate::api::{Stage, StateVar, Variant};
use crate::ir::Type;
use spirv::{BuiltIn, Capability, Decoration, ExecutionMode, Op, StorageClass};

fn builtin(b: &mut Builder, builtin: BuiltIn, class: StorageClass, ty: &Type) -> Id {
    let ty = b.ty(ty);
    let id = b.global(class, ty, None);
    b.decorate(id, Decoration::BuiltIn, &[builtin as u32]);
    id
}

pub fn control_stage(wiring: &Wiring, variant: &Variant, resources: &mut Resources) -> (Builder, Descriptors) {
    let (mut b, mut descriptors) = (Builder::new(), Descriptors::new(Stage::TessControl));
    let vertices = u32::from(variant.patch_vertices.max(1));
    b.capability(Capability::Tessellation);
    b.mode(ExecutionMode::OutputVertices, &[vertices]);
    let void = b.ty(&Type::Void);
    b.begin_function(ENTRY_POINT, void, &[]);

    let sides = [(StorageClass::Input, PATCH_VERTICES), (StorageClass::Output, vertices)];
    let mut copies =
        vec![(VEC4, sides.map(|(class, len)| builtin(&mut b, BuiltIn::Position, class, &Type::VEC4.array(Some(len)))))];
    for wire in &wiring.wires {
        for piece in &wire.pieces {
            copies.push((
                wire.piece_type(piece),
                sides.map(|(class, len)| wire.declare(&mut b, piece, class, Some(len))),
            ));
        }
    }
    let invocation = builtin(&mut b, BuiltIn::InvocationId, StorageClass::Input, &Type::INT);
    let invocation = b.load(INT, invocation).id;
    for (ty, [input, output]) in copies {
        let pointee = b.numeric(ty);
        let from = b.access(StorageClass::Input, pointee, input, &[invocation]);
        let (to, value) = (b.access(StorageClass::Output, pointee, output, &[invocation]), b.load(ty, from));
        b.store(to, value.id);
    }
    for (native, state, len) in [
        (BuiltIn::TessLevelOuter, StateVar::DefaultOuterLevels, 4),
        (BuiltIn::TessLevelInner, StateVar::DefaultInnerLevels, 2),
    ] {
        let ty = Type::FLOAT.array(Some(len));
        let variable = builtin(&mut b, native, StorageClass::Output, &ty);
        b.decorate(variable, Decoration::Patch, &[]);
        let levels = descriptors.load_state(&mut b, resources, state, VEC4);
        let (levels, ty) = (b.components(levels), b.ty(&ty));
        let array = b.op(Op::CompositeConstruct, ty, &ids(&levels[..len as usize]));
        b.store(variable, array);
    }
    b.end_function();
    (b, descriptors)
}
