//! The rules for the size and type of an attribute.

use galena_glsl::slot;

use crate::backend::{ComponentType, Interpretation, VertexFormat};
use crate::features::Features;
use crate::*;

/// The arguments that give an attribute's format. The command decides the interpretation.
#[derive(Clone, Copy)]
pub struct FormatArguments {
    pub size: i32,
    pub kind: u32,
    pub interpretation: Interpretation,
}

impl FormatArguments {
    pub fn float(size: i32, kind: u32, normalized: u8) -> Self {
        Self {
            size,
            kind,
            interpretation: if normalized == 0 { Interpretation::Scaled } else { Interpretation::Normalized },
        }
    }

    pub fn integer(size: i32, kind: u32) -> Self {
        Self { size, kind, interpretation: Interpretation::Integer }
    }

    pub fn long(size: i32, kind: u32) -> Self {
        Self { size, kind, interpretation: Interpretation::Long }
    }
}

pub fn attribute_format(features: &Features, arguments: FormatArguments) -> GlResult<VertexFormat> {
    use ComponentType::*;
    let FormatArguments { size, interpretation, .. } = arguments;
    let kind: ComponentType = features.check(arg(arguments.kind)?)?;
    let (fits, floats) = match interpretation {
        Interpretation::Integer => (kind.is_integer(), false),
        Interpretation::Long => (matches!(kind, Double | UnsignedInt64), false),
        Interpretation::Scaled | Interpretation::Normalized => (kind != UnsignedInt64, true),
    };
    ensure(fits, invalid_enum("the command does not take that type"))?;
    let bgra = size == gl::BGRA as i32 && floats && features.has(Ext::ARB_vertex_array_bgra);
    ensure(bgra || (1..=4).contains(&size), invalid_value("the size is not 1, 2, 3, 4 or BGRA"))?;
    let components = if bgra { 4 } else { size as u8 };
    let ten_bits = matches!(kind, Int2101010 | UnsignedInt2101010);
    ensure(!bgra || ten_bits || kind == UnsignedByte, invalid_operation("BGRA does not go with that type"))?;
    ensure(!bgra || interpretation == Interpretation::Normalized, invalid_operation("BGRA must be normalized"))?;
    ensure(!ten_bits || components == 4, invalid_operation("a 2_10_10_10 type has four components"))?;
    ensure(kind != Float101111 || components == 3, invalid_operation("a 10F_11F_11F type has three components"))?;
    Ok(VertexFormat { kind, components, interpretation, bgra })
}

pub(super) fn initial_format(slot: u8) -> VertexFormat {
    let floats = |components| VertexFormat { components, ..VertexFormat::VEC4 };
    match slot {
        slot::NORMAL | slot::SECONDARY_COLOR => floats(3),
        slot::FOG_COORD | slot::POINT_SIZE | slot::COLOR_INDEX => floats(1),
        slot::EDGE_FLAG => VertexFormat { kind: ComponentType::UnsignedByte, ..floats(1) },
        _ => floats(4),
    }
}
