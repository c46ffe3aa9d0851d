//! Vertices that the driver has gathered itself, and drawing them.

use crate::backend::Topology;
use crate::draw::{Cell, Column, Columns, Feed, Mode, list_size, rewrite_indices};
use crate::state::Raster;
use crate::vertex::CurrentValue;
use crate::*;

/// A table with a row for each vertex.
#[derive(Default)]
pub struct Vertices {
    pub columns: Columns,
    pub cells: Vec<Cell>,
    /// Scratch space for putting the rows in another order.
    order: [Vec<u32>; 2],
}

impl Vertices {
    /// Starts afresh. There is always a column for the position, so that vertices can be counted.
    #[inline]
    pub fn restart(&mut self, columns: impl Iterator<Item = Column>) {
        self.cells.clear();
        self.columns.clear();
        self.columns.push(Column::of(0));
        self.columns.extend(columns.filter(|&column| column != Column::of(0)));
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.cells.len() / self.columns.len().max(1)
    }

    #[inline]
    pub fn push(&mut self, current: &[CurrentValue]) {
        self.cells.extend(self.columns.iter().map(|column| current[usize::from(column.slot)].words(column.half)));
    }

    pub fn add_column(&mut self, column: Column, value: impl Fn(usize) -> [f32; 4]) {
        let rows = self.cells.chunks(self.columns.len()).enumerate();
        self.cells =
            rows.flat_map(|(index, row)| row.iter().copied().chain([value(index).map(f32::to_bits)])).collect();
        self.columns.push(column);
    }

    /// Works out how `count` vertices are drawn. `order[1]` then lists them, unless they are drawn as they are.
    fn arrange(&mut self, mode: Mode, count: u32, raster: &Raster) -> (Topology, Option<u32>) {
        if let Some(topology) = mode.topology() {
            return (topology, Some(count - count % list_size(topology, raster.patch_vertices).unwrap_or(1) as u32));
        }
        let [given, rewritten] = &mut self.order;
        given.clear();
        given.extend(0..count);
        rewritten.clear();
        (rewrite_indices(mode, raster.provoking_vertex, 0, given, rewritten), None)
    }
}

impl Context {
    pub(in crate::legacy) fn draw_vertices(&mut self, mode: Mode, vertices: &mut Vertices) -> GlResult {
        let (topology, unchanged) = vertices.arrange(mode, vertices.len() as u32, &self.render.raster);
        let Vertices { columns, cells, order: [_, order] } = vertices;
        let count = unchanged.unwrap_or(order.len() as u32);
        self.stream_and_draw((mode, topology), Feed::Supplied, columns, count, |bytes| {
            let source: &[u8] = bytemuck::cast_slice(cells);
            if unchanged.is_some() {
                return bytes.copy_from_slice(&source[..bytes.len()]);
            }
            let stride = columns.len() * size_of::<Cell>();
            for (row, &index) in bytes.chunks_exact_mut(stride).zip(&*order) {
                row.copy_from_slice(&source[index as usize * stride..][..stride]);
            }
        })
    }
}
