//! Finds the components of outputs that are the same for every vertex, like the last of `color = vec4(rgb, 1.0)`.
//!
//! They move to the next stage, where they need no interpolating and can be folded. A Vulkan driver that compiles each
//! stage alone cannot do that.

use crate::api::{Numeric, Stage};
use crate::ir::{ExprId, ExprKind, Stmt, Storage, Unit};
use crate::link::LinkedStage;
use rustc_hash::FxHashMap;

/// The bits of each component of a vector, where they are known.
pub type Lanes = [Option<u32>; 4];

#[derive(Default)]
pub struct Constants {
    pub lanes: Lanes,
    /// The expressions of `main` that give them.
    pub sources: Vec<ExprId>,
}

/// By global, for each vector whose only use is an assignment at the top level of `main`.
pub fn of_outputs(stage: &LinkedStage) -> FxHashMap<usize, Constants> {
    let linked = &stage.units[stage.main.unit];
    let unit = &*linked.unit;
    let statements = match stage.function(stage.main).body.map(|body| &unit[body]) {
        Some(Stmt::Block(statements)) if matches!(stage.stage, Stage::Vertex | Stage::TessEvaluation) => statements,
        _ => return FxHashMap::default(),
    };
    let assigned = statements.iter().filter_map(|&statement| {
        let Stmt::Expr(expression) = unit[statement] else { return None };
        let ExprKind::Assign { target, op: None, value } = unit[expression].kind else { return None };
        let ExprKind::Variable(id) = unit[target].kind else { return None };
        let global = linked.globals[id.0 as usize]?;
        let variable = &stage.globals[global].variable;
        let vector = variable.ty.numeric().filter(|vector| !vector.is_matrix() && vector.scalar.bytes() == 4)?;
        // The variant can clamp a built-in colour after `main`.
        let is_final = variable.storage == Storage::Out && variable.builtin.is_none() && variable.whole_uses == 1;
        is_final.then(|| (global, constants(unit, value, vector)))
    });
    assigned.collect()
}

fn constants(unit: &Unit, value: ExprId, vector: Numeric) -> Constants {
    let parts = match &unit[value].kind {
        ExprKind::Construct(parts) => parts.as_slice(),
        _ => std::slice::from_ref(&value),
    };
    let (mut found, mut first) = (Constants::default(), 0);
    for &part in parts {
        if let Some(values) = unit.constant(part) {
            for (lane, value) in found.lanes[..vector.rows.into()].iter_mut().skip(first).zip(values.iter()) {
                *lane = Some(value.bits(vector.scalar) as u32);
            }
            found.sources.push(part);
        }
        first += unit[part].ty.components() as usize;
    }
    found
}
