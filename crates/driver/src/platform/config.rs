//! The combinations of buffers that a default framebuffer can have.

use galena_formats::Format;
use galena_frontend::DrawableConfig;
use galena_frontend::backend::FormatUses;

use super::gpu::Gpu;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Color {
    Rgba8,
    Rgb8,
    Rgb565,
}

impl Color {
    /// Red, green, blue and alpha.
    pub fn bits(self) -> [i32; 4] {
        match self {
            Self::Rgba8 => [8, 8, 8, 8],
            Self::Rgb8 => [8, 8, 8, 0],
            Self::Rgb565 => [5, 6, 5, 0],
        }
    }

    fn format(self) -> Format {
        if self == Self::Rgb565 { Format::R5G6B5Unorm } else { Format::Rgba8Unorm }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Config {
    pub color: Color,
    pub depth_stencil: Option<Format>,
    pub depth_bits: u8,
    pub stencil_bits: u8,
    /// Zero when not multisampled.
    pub samples: u8,
    pub double_buffered: bool,
    pub srgb: bool,
    pub accumulation: bool,
}

/// The depth and stencil buffers offered, each as the formats that can serve for it, best first.
const DEPTH_STENCIL: [&[Format]; 3] =
    [&[Format::D16Unorm], &[Format::X8D24Unorm, Format::D32Float], &[Format::D24UnormS8Uint, Format::D32FloatS8Uint]];

impl Config {
    /// Every combination of colour, depth, stencil and samples that the device can render to.
    pub fn all(gpu: &Gpu) -> Vec<Self> {
        let capabilities = gpu.capabilities();
        let renders = |format: &Format| capabilities.format(*format).uses.contains(FormatUses::RENDER);
        let depth_stencils = DEPTH_STENCIL.iter().filter_map(|formats| formats.iter().copied().find(renders));
        let depth_stencils: Vec<_> = [None].into_iter().chain(depth_stencils.map(Some)).collect();
        let mut all = Vec::new();
        for samples in [0, 2, 4, 8] {
            let allows = |format| samples == 0 || capabilities.format(format).sample_counts & u32::from(samples) != 0;
            for color in [Color::Rgba8, Color::Rgb8, Color::Rgb565] {
                for &depth_stencil in &depth_stencils {
                    if renders(&color.format()) && allows(color.format()) && depth_stencil.is_none_or(allows) {
                        all.push(Self {
                            color,
                            depth_stencil,
                            depth_bits: depth_stencil.map_or(0, Format::depth_bits),
                            stencil_bits: depth_stencil.map_or(0, Format::stencil_bits),
                            samples,
                            double_buffered: true,
                            srgb: false,
                            accumulation: false,
                        });
                    }
                }
            }
        }
        all
    }

    /// Whether a context made for one may draw to a surface made for the other: the buffers that both have agree.
    pub fn is_compatible(&self, other: &Self) -> bool {
        let sizes = |config: &Self| {
            config.color.bits().into_iter().chain([config.depth_bits.into(), config.stencil_bits.into()])
        };
        sizes(self).zip(sizes(other)).all(|(own, other)| own == other || own == 0 || other == 0)
    }

    pub fn for_drawable(&self) -> DrawableConfig {
        DrawableConfig {
            color: self.color.format(),
            has_alpha: self.color == Color::Rgba8,
            depth_stencil: self.depth_stencil,
            samples: self.samples.max(1).into(),
            double_buffered: self.double_buffered,
            srgb: self.srgb,
            accum: self.accumulation,
        }
    }
}
