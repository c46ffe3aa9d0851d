//! Brings the bindings up to date with the dirty state, and makes the checks that depend on that state.

use galena_glsl::Stage;

use super::pipeline::{ProgramSet, Selection};
use super::{Feed, Mode};
use crate::backend::{DrawCall, DrawState};
use crate::vertex::NO_ARRAY_BOUND;
use crate::*;

/// What must be resolved again for another executable.
const PER_EXECUTABLE: Dirty = Dirty::PROGRAM
    .union(Dirty::UNIFORMS)
    .union(Dirty::STATE_UNIFORMS)
    .union(Dirty::BUFFERS)
    .union(Dirty::TEXTURES)
    .union(Dirty::VERTEX_ARRAY);

const AFFECTS_VARIANT: Dirty = Dirty::VARIANT.union(Dirty::FRAMEBUFFER).union(Dirty::RASTER);

impl Context {
    /// Takes over the changes to shared objects, and the backend if another context drew last.
    #[inline(always)]
    pub(super) fn gather_dirty(&mut self) {
        let shared = &mut *self.shared;
        if !shared.dirty.is_empty() {
            self.dirty |= std::mem::take(&mut shared.dirty);
        }
        if shared.last_drawer != Some(self.id) {
            (shared.last_drawer, self.dirty) = (Some(self.id), Dirty::all());
        }
    }

    /// Makes every check that all draws share. Returns whether there is anything to draw with.
    #[inline(always)]
    pub fn prepare_draw(&mut self, mode: Mode) -> GlResult<bool> {
        self.prepare_fed_draw(mode, Feed::Arrays)
    }

    #[inline(always)]
    pub(super) fn prepare_fed_draw(&mut self, mode: Mode, feed: Feed) -> GlResult<bool> {
        self.features.check(mode)?;
        if self.draw.feed != feed {
            self.change_feed(feed);
        }
        self.gather_dirty();
        if self.draw.class != mode.class() {
            self.draw.class = mode.class();
            self.dirty |= Dirty::VARIANT;
        }
        if !self.dirty.is_empty() {
            self.resolve_dirty_state()?;
        }
        if self.shared.mapped_buffers > 0 && feed == Feed::Arrays {
            self.ensure_nothing_mapped()?;
        }
        ensure(
            self.draw.modes.contains(mode),
            invalid_operation("the mode does not suit the shader stages or the capture"),
        )?;
        Ok(self.draw.selection.is_some() && self.condition_passes())
    }

    #[inline(always)]
    pub(super) fn submit_draw(&mut self, call: &DrawCall) -> GlResult {
        if self.draw.counted {
            self.count_primitives(call)?;
        }
        let dirty = std::mem::take(&mut self.draw.undelivered);
        self.shared.backend.draw(DrawState { render: &self.render, bindings: &self.draw.bindings, dirty }, call)
    }

    /// What most draws that change anything change: only the values of uniforms.
    fn resolve_new_uniforms(&mut self) {
        let mut blob = std::mem::take(&mut self.draw.bindings.resources.uniforms);
        self.draw
            .selection
            .iter()
            .for_each(|selection| _ = self.resolve_uniforms(selection, Dirty::UNIFORMS, &mut blob));
        self.draw.bindings.resources.uniforms = blob;
    }

    /// On failure the dirty bits stay set, so the next draw fails in the same way.
    fn resolve_dirty_state(&mut self) -> GlResult {
        let mut dirty = self.dirty;
        // These need no other state looked at.
        if (Dirty::VIEWPORT | Dirty::DEPTH_STENCIL | Dirty::MULTISAMPLE | Dirty::BLEND | Dirty::UNIFORMS)
            .contains(dirty)
        {
            if dirty.contains(Dirty::BLEND) {
                self.ensure_blendable()?;
            }
            if dirty.contains(Dirty::UNIFORMS) {
                self.resolve_new_uniforms();
            }
            self.draw.undelivered |= std::mem::take(&mut self.dirty);
            return Ok(());
        }
        if dirty.contains(Dirty::VERTEX_ARRAY) {
            ensure(self.vertex.bound != 0 || !self.features.is_core(), NO_ARRAY_BOUND)?;
        }
        if dirty.intersects(Dirty::PROGRAM | Dirty::TEXTURES) {
            self.validate_bound_pipeline()?;
        }
        // Resolving the framebuffer may ask to be done again at the next draw.
        self.dirty = Dirty::empty();
        let outcome = self.resolve_into(&mut dirty);
        self.draw.undelivered |= dirty;
        outcome.inspect_err(|_| self.dirty |= dirty)
    }

    #[inline]
    fn resolve_into(&mut self, dirty: &mut Dirty) -> GlResult {
        if dirty.contains(Dirty::FRAMEBUFFER) {
            self.draw.bindings.targets = self.draw_targets()?;
            *dirty |= Dirty::STATE_UNIFORMS | Dirty::RASTER;
            if self.draw.variant.advanced_blend.is_some() {
                *dirty |= Dirty::TEXTURES;
            }
        }
        if self.legacy.offered && self.legacy_stages_are_stale(*dirty) && self.resolve_legacy_stages()? {
            *dirty |= Dirty::PROGRAM;
        }
        if dirty.contains(Dirty::PROGRAM) {
            self.draw.selection = self.graphics_programs()?.map(|set| self.select_pipeline(set)).transpose()?;
            *dirty |= PER_EXECUTABLE | Dirty::VARIANT;
        }
        if dirty.intersects(Dirty::PROGRAM | Dirty::FEEDBACK) {
            self.resolve_capture();
        }
        if dirty.intersects(Dirty::PROGRAM | Dirty::BLEND | Dirty::FRAMEBUFFER) {
            self.ensure_blendable()?;
        }
        if dirty.contains(Dirty::QUERIES) {
            self.draw.bindings.queries.clear();
            match self.legacy.stages.window {
                None => self.draw.bindings.queries.extend(self.queries.counting()),
                Some(window) => {
                    self.draw.bindings.queries.extend(self.queries.counting_samples().filter(|_| !window.bare))
                }
            }
        }
        if dirty.intersects(Dirty::FEEDBACK | Dirty::QUERIES) && !self.capabilities.has_feedback() {
            let wanted = self.draw.bindings.capture.is_some() || self.queries.counts_on_cpu();
            self.draw.counted = wanted && self.draw.feed != Feed::Window;
            *dirty |= Dirty::VARIANT;
        }
        let Some(mut selection) = self.draw.selection.take() else { return Ok(()) };
        let outcome = self.resolve_shader_inputs(&mut selection, dirty);
        self.draw.selection = Some(selection);
        outcome
    }

    #[inline]
    fn legacy_stages_are_stale(&self, dirty: Dirty) -> bool {
        // In ES 1 an array can give the size of points.
        let arrays = if self.features.is_es() { Dirty::VERTEX_ARRAY } else { Dirty::empty() };
        let keyed = Dirty::VARIANT | Dirty::TEXTURES | Dirty::FRAMEBUFFER | Dirty::RASTER | arrays;
        dirty.contains(Dirty::PROGRAM) || self.legacy.stages.in_use() && dirty.intersects(keyed)
    }

    /// `None` if the programs in use cannot draw, which GL makes undefined rather than an error.
    fn graphics_programs(&mut self) -> GlResult<Option<ProgramSet>> {
        let mut set = ProgramSet::default();
        for stage in [Stage::Vertex, Stage::TessControl, Stage::TessEvaluation, Stage::Geometry, Stage::Fragment] {
            let stand_in = match stage {
                Stage::Vertex => self.legacy.stages.vertex.as_ref(),
                Stage::Fragment => self.legacy.stages.fragment.as_ref(),
                _ => None,
            };
            if let Some(program) = stand_in.or_else(|| {
                self.stage_program(stage).filter(|_| self.draw.feed != Feed::Window || stage == Stage::Fragment)
            }) {
                set.add(stage, program);
            }
        }
        let complete = !set.has(Stage::TessControl) || set.has(Stage::TessEvaluation);
        ensure(complete, invalid_operation("there is a tessellation control stage and no evaluation stage"))?;
        Ok(set.has(Stage::Vertex).then_some(set))
    }

    fn resolve_capture(&mut self) {
        let capture = self.current_capture().filter(|_| self.draw.feed != Feed::Window);
        let outline = self.draw.selection.as_ref().map(|selection| &selection.compiled.outline);
        self.draw.modes = match (outline, capture) {
            (Some(outline), None) => outline.modes,
            _ => outline
                .map(|it| it.flow)
                .unwrap_or_default()
                .modes(capture.map(|it| it.0), self.counts_captured_vertices()),
        };
        self.draw.bindings.capture = capture.map(|it| it.1);
    }

    /// ES without geometry shaders restricts what can be drawn during a capture.
    #[inline]
    pub(super) fn counts_captured_vertices(&self) -> bool {
        self.features.is_es() && !self.features.has(Ext::OES_geometry_shader)
    }

    fn ensure_blendable(&self) -> GlResult {
        let (first, count) = (&self.render.blend.targets[0], self.draw.bindings.targets.color_count());
        let dual_source =
            count > 1 && self.render.blend.targets[..count].iter().any(|target| target.uses_second_source());
        ensure(!dual_source, invalid_operation("blending with a second source allows only one draw buffer"))?;
        if let Some((equation, selection)) = first.advanced().zip(self.draw.selection.as_ref()) {
            ensure(count <= 1, invalid_operation("an advanced blend equation allows only one draw buffer"))?;
            let supported = selection.compiled.outline.blend_support >> equation as u32 & 1 != 0;
            ensure(supported, invalid_operation("the fragment shader does not support the blend equation"))?;
        }
        Ok(())
    }

    /// Resolving textures and vertices can call for another variant, for which they are then resolved again.
    #[inline]
    fn resolve_shader_inputs(&mut self, selection: &mut Selection, dirty: &mut Dirty) -> GlResult {
        let mut variant_is_stale = dirty.intersects(AFFECTS_VARIANT);
        if variant_is_stale {
            let mut variant = std::mem::take(&mut self.draw.variant);
            self.fit_variant(&selection.compiled.outline, &mut variant);
            self.draw.variant = variant;
        }
        loop {
            if dirty.intersects(Dirty::TEXTURES | Dirty::BUFFERS) {
                variant_is_stale |= self.resolve_draw_descriptors(selection, *dirty)?;
            }
            if dirty.intersects(Dirty::VERTEX_ARRAY | Dirty::CURRENT_ATTRIBUTES) {
                variant_is_stale |= self.resolve_vertices(&selection.compiled, dirty);
            }
            if !variant_is_stale || self.draw.variant == selection.compiled.variant {
                break;
            }
            selection.compiled = self.compiled_variant(&selection.set, &self.draw.variant.clone())?;
            *dirty |= PER_EXECUTABLE;
        }
        self.draw.bindings.resources.executable = Some(selection.compiled.executable.handle());
        if dirty.intersects(Dirty::UNIFORMS | Dirty::STATE_UNIFORMS | Dirty::BUFFERS) {
            self.resolve_draw_uniforms(selection, dirty);
        }
        Ok(())
    }

    #[cold]
    fn ensure_nothing_mapped(&self) -> GlResult {
        let array = self.vertex.array();
        let enabled = (0..array.attributes.len() as u8).filter(|&slot| array.is_enabled(slot));
        let capturing = self.feedback.current().bindings.iter().filter(|_| self.feedback.current().is_capturing());
        let used = enabled.map(|slot| &array.binding_of(slot).buffer).chain(capturing.map(|binding| &binding.buffer));
        used.flatten().try_for_each(|buffer| self.shared.buffers[buffer].ensure_usable())
    }
}
