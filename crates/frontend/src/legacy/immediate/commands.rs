//! Which commands may come between `glBegin` and `glEnd`.

use std::sync::LazyLock;

use galena_registry::EntryPoint;

use crate::features::CommandSet;

/// The families whose names go on with a size, or with `P` and a size.
const ATTRIBUTES: [&str; 9] = [
    "glColor",
    "glMultiTexCoord",
    "glNormal",
    "glSecondaryColor",
    "glTexCoord",
    "glVertex",
    "glVertexAttrib",
    "glVertexAttribI",
    "glVertexAttribL",
];

#[rustfmt::skip]
const OTHERS: [&str; 10] = [
    "glArrayElement", "glCallList", "glEvalCoord", "glEvalPoint", "glFogCoordd", "glFogCoordf", "glMaterial",
    "glPrimitiveRestartNV", "glIndexub", "glEdgeFlagv",
];

/// Whether the command sets the current value of a vertex attribute.
fn sets_attribute(name: &str) -> bool {
    let sized = |rest: &str| rest.strip_prefix('P').unwrap_or(rest).starts_with(|size: char| size.is_ascii_digit());
    let index = name.strip_prefix("glIndex").is_some_and(|rest| rest.starts_with(['d', 'f', 'i', 's']));
    index || name == "glEdgeFlag" || ATTRIBUTES.iter().filter_map(|family| name.strip_prefix(family)).any(sized)
}

pub(super) static INSIDE: LazyLock<CommandSet> = LazyLock::new(|| {
    let allowed = |name: &str| name == "glEnd" || sets_attribute(name) || OTHERS.iter().any(|it| name.starts_with(it));
    EntryPoint::all().iter().filter(|entry| allowed(entry.name())).map(|entry| entry.command).collect()
});
