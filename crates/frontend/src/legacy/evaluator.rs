//! Evaluators: Bézier curves and surfaces, worked out on the CPU and sent through immediate mode.

use std::ops::RangeInclusive;

use galena_glsl::slot;
use glam::{Vec3, Vec4};
use smallvec::SmallVec;

use crate::draw::Mode;
use crate::get::{Value, floats, ints};
use crate::state::PolygonMode;
use crate::vertex::CurrentValue;
use crate::*;

pub(super) const MAX_ORDER: usize = 32;

/// The slot and the number of components of each map, in the order of their names. Of two maps that have one slot,
/// the later counts.
const KINDS: [(u8, usize); 9] = [
    (slot::COLOR, 4),
    (slot::COLOR_INDEX, 1),
    (slot::NORMAL, 3),
    (slot::TEX_COORD_0, 1),
    (slot::TEX_COORD_0, 2),
    (slot::TEX_COORD_0, 3),
    (slot::TEX_COORD_0, 4),
    (0, 3),
    (0, 4),
];

/// One direction of a map, as a program gives it.
#[derive(Clone, Copy)]
pub struct Axis {
    pub domain: [f32; 2],
    pub stride: usize,
    pub order: usize,
}

#[derive(Clone)]
struct Map {
    /// A curve has order one in v.
    axes: [Axis; 2],
    /// With v varying fastest.
    points: SmallVec<[Vec4; 1]>,
}

const SINGLE: Axis = Axis { domain: [0.0, 1.0], stride: 0, order: 1 };

/// The point of a curve, and the direction of its tangent, by de Casteljau's construction.
fn curve(points: impl Iterator<Item = Vec4>, t: f32) -> (Vec4, Vec4) {
    let (mut points, mut tangent): (SmallVec<[Vec4; MAX_ORDER]>, _) = (points.collect(), Vec4::ZERO);
    for length in (1..points.len()).rev() {
        tangent = points[1] - points[0];
        for index in 0..length {
            points[index] = points[index].lerp(points[index + 1], t);
        }
    }
    (points[0], tangent)
}

impl Map {
    /// The value, and the directions of its derivatives in u and v.
    fn evaluate(&self, at: &[f32]) -> [Vec4; 3] {
        let spans = self.axes.map(|Axis { domain: [from, to], .. }| to - from);
        let [u, v] = [0, 1].map(|axis| at.get(axis).map_or(0.0, |at| (at - self.axes[axis].domain[0]) / spans[axis]));
        let rows: SmallVec<[_; MAX_ORDER]> =
            self.points.chunks(self.axes[1].order).map(|row| curve(row.iter().copied(), v)).collect();
        let (value, along_u) = curve(rows.iter().map(|row| row.0), u);
        [value, along_u / spans[0], curve(rows.iter().map(|row| row.1), u).0 / spans[1]]
    }
}

/// The curves, then the surfaces.
pub(super) struct Maps([[Map; KINDS.len()]; 2]);

impl Default for Maps {
    fn default() -> Self {
        let map =
            |(slot, _)| Map { axes: [SINGLE; 2], points: [CurrentValue::initial(slot).to_floats().into()].into() };
        Self([KINDS.map(map), KINDS.map(map)])
    }
}

#[derive(Clone, Copy, PartialEq)]
pub struct Grid {
    pub(super) steps: i32,
    pub(super) domain: [f32; 2],
}

impl Grid {
    pub fn new(steps: i32, domain: [f32; 2]) -> GlResult<Self> {
        ensure(steps > 0, invalid_value("the grid has no steps")).and(Ok(Self { steps, domain }))
    }

    fn at(self, step: i32) -> f32 {
        let [from, to] = self.domain;
        if step == self.steps { to } else { from + step as f32 * ((to - from) / self.steps as f32) }
    }
}

impl Default for Grid {
    fn default() -> Self {
        Self { steps: 1, domain: [0.0, 1.0] }
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Evaluation {
    /// As [`Maps`] is indexed.
    pub enabled: [[bool; KINDS.len()]; 2],
    pub auto_normal: bool,
    pub curve_grid: Grid,
    pub surface_grid: [Grid; 2],
}

/// Whether the map is of a surface (1) or a curve (0), and its position in [`KINDS`].
fn map_index(target: u32) -> GlResult<(usize, usize)> {
    match target {
        gl::MAP1_COLOR_4..=gl::MAP1_VERTEX_4 => Ok((0, (target - gl::MAP1_COLOR_4) as usize)),
        gl::MAP2_COLOR_4..=gl::MAP2_VERTEX_4 => Ok((1, (target - gl::MAP2_COLOR_4) as usize)),
        _ => Err(invalid_enum("there is no such map")),
    }
}

impl Context {
    /// `read` gives the number at an index of the program's array.
    pub fn define_map(&mut self, target: u32, axes: &[Axis], read: impl Fn(usize) -> GlResult<f32>) -> GlResult {
        let (family, kind) = map_index(target)?;
        ensure(family + 1 == axes.len(), invalid_enum("the map has another number of dimensions"))?;
        for axis in axes {
            ensure(axis.domain[0] != axis.domain[1], invalid_value("the domain is empty"))?;
            ensure((1..=MAX_ORDER).contains(&axis.order), invalid_value("the order is zero or above MAX_EVAL_ORDER"))?;
            ensure(axis.stride >= KINDS[kind].1, invalid_value("the stride is less than a control point"))?;
        }
        let [u, v] = [axes[0], axes.get(1).copied().unwrap_or(SINGLE)];
        let mut map = Map { axes: [u, v], points: SmallVec::from_elem(Vec4::W, u.order * v.order) };
        for (index, point) in map.points.iter_mut().enumerate() {
            for component in 0..KINDS[kind].1 {
                point[component] = read(index / v.order * u.stride + index % v.order * v.stride + component)?;
            }
        }
        self.run_or_record([Command::glMap1f, Command::glMap2f][family], move |context| {
            ensure(context.textures.active == 0, invalid_operation("the active texture unit is not the first"))?;
            context.legacy.maps.0[family][kind] = map.clone();
            Ok(())
        })
    }

    pub fn get_map(&self, target: u32, name: u32) -> GlResult<Value> {
        let (family, kind) = map_index(target)?;
        let map = &self.legacy.maps.0[family][kind];
        let axes = map.axes[..=family].iter();
        match name {
            gl::COEFF => {
                Ok(floats(map.points.iter().flat_map(|point| point.to_array().into_iter().take(KINDS[kind].1))))
            }
            gl::ORDER => Ok(ints(axes.map(|axis| axis.order as u32))),
            gl::DOMAIN => Ok(floats(axes.flat_map(|axis| axis.domain))),
            _ => Err(UNKNOWN_PARAMETER),
        }
    }

    pub fn map_grid1(&mut self, grid: Grid) -> GlResult {
        self.set_legacy(|state| &mut state.evaluation.curve_grid, grid, Dirty::empty())
    }

    pub fn map_grid2(&mut self, grid: [Grid; 2]) -> GlResult {
        self.set_legacy(|state| &mut state.evaluation.surface_grid, grid, Dirty::empty())
    }

    /// Makes a vertex at u, or at u and v. The current values stay as they are.
    pub fn eval_coord(&mut self, at: &[f32]) -> GlResult {
        let (family, state) = (at.len() - 1, &mut self.legacy);
        let (mut values, mut has_position) = (self.vertex.current, false);
        for kind in (0..KINDS.len()).filter(|&kind| state.evaluation.enabled[family][kind]) {
            let (slot, components) = KINDS[kind];
            let [mut value, along_u, along_v] = state.maps.0[family][kind].evaluate(at);
            if components < 4 {
                value.w = 1.0;
            }
            values[usize::from(slot)] = CurrentValue::Float(value.to_array());
            has_position |= slot == 0;
            if slot == 0 && family == 1 && state.evaluation.auto_normal {
                let projected = |tangent: Vec4| -> Vec3 { tangent.truncate() * value.w - value.truncate() * tangent.w };
                let normal = projected(along_u).cross(projected(along_v)).normalize_or_zero();
                values[usize::from(slot::NORMAL)] = CurrentValue::Float(normal.extend(1.0).to_array());
            }
        }
        if has_position {
            state.immediate.add_vertex(&values);
        }
        Ok(())
    }

    pub fn eval_point1(&mut self, i: i32) -> GlResult {
        self.eval_coord(&[self.legacy.evaluation.curve_grid.at(i)])
    }

    pub fn eval_point2(&mut self, i: i32, j: i32) -> GlResult {
        let [u, v] = self.legacy.evaluation.surface_grid;
        self.eval_coord(&[u.at(i), v.at(j)])
    }

    pub fn eval_mesh1(&mut self, style: PolygonMode, mut steps: RangeInclusive<i32>) -> GlResult {
        ensure(style != PolygonMode::Fill, invalid_enum("a curve cannot be filled"))?;
        self.begin(if style == PolygonMode::Point { Mode::Points } else { Mode::LineStrip })?;
        steps.try_for_each(|i| self.eval_point1(i)).and(self.end())
    }

    fn eval_primitive(&mut self, mode: Mode, mut points: impl Iterator<Item = (i32, i32)>) -> GlResult {
        self.begin(mode)?;
        points.try_for_each(|(i, j)| self.eval_point2(i, j)).and(self.end())
    }

    pub fn eval_mesh2(&mut self, style: PolygonMode, us: RangeInclusive<i32>, vs: RangeInclusive<i32>) -> GlResult {
        let row = |j| us.clone().map(move |i| (i, j));
        match style {
            PolygonMode::Point => self.eval_primitive(Mode::Points, vs.flat_map(row)),
            PolygonMode::Line => {
                vs.clone().try_for_each(|j| self.eval_primitive(Mode::LineStrip, row(j)))?;
                us.clone().try_for_each(|i| self.eval_primitive(Mode::LineStrip, vs.clone().map(|j| (i, j))))
            }
            PolygonMode::Fill => (*vs.start()..*vs.end())
                .try_for_each(|j| self.eval_primitive(Mode::QuadStrip, row(j).flat_map(|(i, j)| [(i, j), (i, j + 1)]))),
        }
    }
}
