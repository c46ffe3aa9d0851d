//! Draws of vertices that the driver supplies itself, in place of the vertex array.

use galena_glsl::{VertexInput, slot};
use smallvec::SmallVec;

use super::pipeline::Compiled;
use super::{DrawCache, InputList, Mode};
use crate::backend::*;
use crate::buffer::ByteRange;
use crate::*;

/// Where the vertices of a draw come from.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum Feed {
    #[default]
    Arrays,
    Supplied,
    /// Supplied in window coordinates. They pass no stage but the fragment stage, and are not captured.
    Window,
}

/// One attribute of one supplied vertex.
pub(crate) type Cell = [u32; 4];

/// The current value that a cell is a copy of. The position is slot 0.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Column {
    pub slot: u8,
    /// Only doubles have a second half.
    pub half: u8,
}

impl Column {
    pub fn of(slot: u8) -> Self {
        Self { slot, half: 0 }
    }

    #[inline]
    fn feeding(input: &VertexInput) -> Self {
        Self { slot: if input.slot == slot::POSITION { 0 } else { input.slot }, half: input.half.unwrap_or(0) }
    }
}

pub(crate) type Columns = SmallVec<[Column; 8]>;

/// A whole buffer, seen as rows of cells.
#[derive(Default)]
pub(super) struct Supplied {
    rows: Option<BufferSlice>,
    columns: Columns,
}

impl DrawCache {
    #[inline]
    pub fn input_list(&self) -> Option<InputList> {
        self.compiled.as_ref().map(|compiled| compiled.inputs)
    }

    /// What the vertex stage of the prepared draw reads.
    #[inline]
    pub fn wanted_columns(&self) -> impl Iterator<Item = Column> {
        let inputs = self.compiled.as_ref().map_or(&[][..], |it| &it.outline.code.vertex_inputs);
        inputs.iter().map(Column::feeding)
    }
}

impl Context {
    #[cold]
    pub(super) fn change_feed(&mut self, feed: Feed) {
        if Feed::Window == feed || Feed::Window == self.draw.feed {
            self.dirty |= Dirty::PROGRAM | Dirty::FEEDBACK | Dirty::QUERIES;
        }
        self.draw.feed = feed;
        self.draw.supplied.rows = None;
        self.dirty |= Dirty::VERTEX_ARRAY;
    }

    /// While no input is a constant, new current values need nothing resolved, and so do not keep draws apart.
    #[inline]
    pub(crate) fn dismiss_current_changes(&mut self) {
        if self.draw.bindings.vertex.sources.iter().all(|source| matches!(source, VertexSource::Buffer(_))) {
            self.dirty.remove(Dirty::CURRENT_ATTRIBUTES);
        }
    }

    #[inline]
    pub(crate) fn prepare_supplied(&mut self, mode: Mode, feed: Feed) -> GlResult<bool> {
        self.set_draw_parameters(Default::default());
        self.prepare_fed_draw(mode, feed)
    }

    /// Draws rows of a buffer. An input that has no column takes its current value.
    #[inline]
    pub(crate) fn draw_supplied(
        &mut self,
        (mode, topology): (Mode, Topology),
        feed: Feed,
        (buffer, columns): (BufferHandle, &Columns),
        rows: std::ops::Range<u32>,
    ) -> GlResult {
        if self.draw.feed != feed {
            self.change_feed(feed);
        }
        let whole = Some(BufferSlice { buffer, range: ByteRange::new(0, self.shared.backend.buffer_size(buffer)) });
        let (supplied, same_columns) = (self.draw.supplied.rows, self.draw.supplied.columns == *columns);
        if !same_columns {
            self.draw.supplied.columns.clone_from(columns);
        }
        if supplied != whole || !same_columns {
            self.draw.supplied.rows = whole;
            self.dirty |= Dirty::VERTEX_ARRAY;
        }
        if !self.prepare_supplied(mode, feed)? {
            return Ok(());
        }
        let run = Run { first: rows.start, count: rows.end - rows.start, base_vertex: 0 };
        self.submit_draw(&DrawCall { topology, indices: None, work: Work::Direct(run, Instances::ONE) })
    }

    /// Draws the `count` rows that `fill` writes.
    #[inline]
    pub(crate) fn stream_and_draw(
        &mut self,
        shape: (Mode, Topology),
        feed: Feed,
        columns: &Columns,
        count: u32,
        fill: impl FnOnce(&mut [u8]),
    ) -> GlResult {
        if count == 0 {
            return Ok(());
        }
        let stride = columns.len() * size_of::<Cell>();
        let (slice, bytes) = self.shared.backend.stream(count as usize * stride, stride as u32)?;
        fill(bytes);
        let first = (slice.range.offset / stride as u64) as u32;
        self.draw_supplied(shape, feed, (slice.buffer, columns), first..first + count)
    }

    /// Returns whether the variant has changed.
    #[inline(never)]
    pub(super) fn resolve_supplied_vertices(&mut self, compiled: &Compiled, dirty: &mut Dirty) -> bool {
        let changed = !self.draw.variant.get_mut().fetch.is_empty();
        self.draw.variant.get_mut().fetch.clear();
        let mut vertex = std::mem::take(&mut self.draw.bindings.vertex);
        let Supplied { rows, columns } = &self.draw.supplied;
        let source_of = |input: &VertexInput| {
            let (layout, constant) = self.constant_input(*input);
            let position = columns.iter().position(|&column| column == Column::feeding(input));
            let Some((rows, position)) = rows.zip(position) else { return (layout, constant) };
            let offset = (position * size_of::<Cell>()) as u64;
            let slice = BufferSlice { range: ByteRange::new(offset, rows.range.size - offset), ..rows };
            let stride = (columns.len() * size_of::<Cell>()) as u32;
            (VertexLayout { stride, ..layout }, VertexSource::Buffer(slice))
        };
        let inputs = &compiled.code.vertex_inputs;
        let mut same_layouts = vertex.layouts.len() == inputs.len();
        vertex.layouts.truncate(inputs.len());
        vertex.sources.clear();
        for (index, (layout, source)) in inputs.iter().map(source_of).enumerate() {
            match vertex.layouts.get_mut(index) {
                Some(old) => same_layouts &= std::mem::replace(old, layout) == layout,
                None => vertex.layouts.push(layout),
            }
            vertex.sources.push(source);
        }
        if !same_layouts {
            *dirty |= Dirty::VERTEX_LAYOUT;
        }
        self.draw.bindings.vertex = vertex;
        self.draw.repacked.clear();
        changed
    }
}
