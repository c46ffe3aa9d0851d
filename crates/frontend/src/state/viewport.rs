//! Viewports, depth ranges, scissors and the clip volume.

use std::ops::Range;

use crate::*;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Rect {
    pub x: i32,
    pub y: i32,
    pub width: u32,
    pub height: u32,
}

impl Rect {
    pub fn of_size([width, height]: [u32; 2]) -> Self {
        Self { x: 0, y: 0, width, height }
    }

    pub fn is_empty(self) -> bool {
        self.width == 0 || self.height == 0
    }

    pub fn intersection(self, other: Self) -> Self {
        let span = |a: i32, a_length: u32, b: i32, b_length: u32| {
            let end = (i64::from(a) + i64::from(a_length)).min(i64::from(b) + i64::from(b_length));
            (a.max(b), (end - i64::from(a.max(b))).max(0) as u32)
        };
        let (x, width) = span(self.x, self.width, other.x, other.width);
        let (y, height) = span(self.y, self.height, other.y, other.height);
        Self { x, y, width, height }
    }
}

gl_enum! {
    pub enum Origin {
        LowerLeft = LOWER_LEFT,
        UpperLeft = UPPER_LEFT,
    }
}

gl_enum! {
    pub enum ClipDepth {
        NegativeOneToOne = NEGATIVE_ONE_TO_ONE,
        ZeroToOne = ZERO_TO_ONE,
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Viewport {
    /// x, y, width and height.
    pub area: [f32; 4],
    pub depth_range: [f64; 2],
    pub scissor_test: bool,
    pub scissor: Rect,
}

impl Viewport {
    /// The part of a framebuffer of this size that passes the scissor test.
    pub fn scissored(&self, size: [u32; 2]) -> Rect {
        let whole = Rect::of_size(size);
        if self.scissor_test { whole.intersection(self.scissor) } else { whole }
    }
}

#[derive(Clone)]
pub struct Viewports {
    pub each: Vec<Viewport>,
    pub clip_origin: Origin,
    pub clip_depth: ClipDepth,
}

impl Viewports {
    pub(super) fn new(count: usize) -> Self {
        let viewport =
            Viewport { area: [0.0; 4], depth_range: [0.0, 1.0], scissor_test: false, scissor: Rect::default() };
        Self { each: vec![viewport; count], clip_origin: Origin::LowerLeft, clip_depth: ClipDepth::NegativeOneToOne }
    }
}

impl Context {
    fn viewport_range(&self, first: u32, count: usize) -> GlResult<Range<usize>> {
        let range = first as usize..first as usize + count;
        ensure(range.end <= self.render.viewports.each.len(), invalid_value("past MAX_VIEWPORTS"))?;
        Ok(range)
    }

    fn change_viewports(&mut self, range: Range<usize>, mut change: impl FnMut(usize, &mut Viewport)) -> GlResult {
        for (index, viewport) in self.render.viewports.each[range].iter_mut().enumerate() {
            let before = *viewport;
            change(index, viewport);
            if *viewport != before {
                self.dirty |= Dirty::VIEWPORT;
            }
        }
        Ok(())
    }

    fn change_all_viewports(&mut self, mut change: impl FnMut(&mut Viewport)) -> GlResult {
        self.change_viewports(0..self.render.viewports.each.len(), |_, viewport| change(viewport))
    }

    fn viewport_clamp(&self) -> impl Fn([f32; 4]) -> [f32; 4] + use<> {
        let ([low, high], size) = (self.capabilities.limits.viewport_bounds, self.limits.viewport_size as f32);
        move |[x, y, width, height]| [x.max(low).min(high), y.max(low).min(high), width.min(size), height.min(size)]
    }

    pub fn viewport(&mut self, x: i32, y: i32, width: u32, height: u32) -> GlResult {
        let area = self.viewport_clamp()([x as f32, y as f32, width as f32, height as f32]);
        self.notice_viewport(Rect { x, y, width, height });
        self.change_all_viewports(|viewport| viewport.area = area)
    }

    pub fn viewport_array(&mut self, first: u32, areas: &[[f32; 4]]) -> GlResult {
        let range = self.viewport_range(first, areas.len())?;
        ensure(areas.iter().all(|area| area[2] >= 0.0 && area[3] >= 0.0), NEGATIVE_SIZE)?;
        let clamp = self.viewport_clamp();
        self.change_viewports(range, |index, viewport| viewport.area = clamp(areas[index]))
    }

    pub fn depth_range(&mut self, near: f64, far: f64) -> GlResult {
        self.dirty |= Dirty::STATE_UNIFORMS;
        self.change_all_viewports(|viewport| viewport.depth_range = [near, far].map(saturate))
    }

    pub fn depth_range_array<T: Copy + Into<f64>>(&mut self, first: u32, ranges: &[[T; 2]]) -> GlResult {
        let range = self.viewport_range(first, ranges.len())?;
        self.dirty |= Dirty::STATE_UNIFORMS;
        self.change_viewports(range, |index, viewport| {
            viewport.depth_range = ranges[index].map(Into::into).map(saturate)
        })
    }

    pub fn scissor(&mut self, x: i32, y: i32, width: u32, height: u32) -> GlResult {
        self.change_all_viewports(|viewport| viewport.scissor = Rect { x, y, width, height })
    }

    pub fn scissor_array(&mut self, first: u32, boxes: &[[i32; 4]]) -> GlResult {
        let range = self.viewport_range(first, boxes.len())?;
        ensure(boxes.iter().all(|area| area[2] >= 0 && area[3] >= 0), NEGATIVE_SIZE)?;
        self.change_viewports(range, |index, viewport| {
            let [x, y, width, height] = boxes[index];
            viewport.scissor = Rect { x, y, width: width as u32, height: height as u32 };
        })
    }

    pub(super) fn set_scissor_test(&mut self, index: Option<u32>, on: bool) -> GlResult {
        match index {
            Some(index) => {
                self.change_viewports(self.viewport_range(index, 1)?, |_, viewport| viewport.scissor_test = on)
            }
            None => self.change_all_viewports(|viewport| viewport.scissor_test = on),
        }
    }

    pub fn clip_control(&mut self, origin: Origin, depth: ClipDepth) -> GlResult {
        let dirty = Dirty::VIEWPORT | Dirty::RASTER | Dirty::VARIANT | Dirty::STATE_UNIFORMS;
        self.change(|render| &mut render.viewports.clip_origin, origin, dirty)?;
        self.change(|render| &mut render.viewports.clip_depth, depth, dirty)
    }
}

const NEGATIVE_SIZE: GlError = invalid_value("a width or height is negative");

/// Clamps to 0..1, taking NaN as 0.
pub fn saturate(value: f64) -> f64 {
    if value > 0.0 { value.min(1.0) } else { 0.0 }
}
