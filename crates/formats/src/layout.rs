//! How one uncompressed pixel lies in memory, and reading and writing it.

use smallvec::SmallVec;

use crate::{BaseFormat, Format, Numeric, float};

/// Red, green, blue and alpha on the way between two layouts; depth, stencil or an index is in the first place.
///
/// A double holds every 32-bit integer and every float exactly, so one type serves all formats.
pub type Texel = [f64; 4];

pub(crate) const DEFAULT_TEXEL: Texel = [0.0, 0.0, 0.0, 1.0];

/// Which part of a [`Texel`] a field holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Channel {
    /// One of red, green, blue and alpha.
    One(u8),
    /// Read into red, green and blue; written from red.
    Luminance,
    /// A stored channel that the base format lacks: never read, and written with its default value.
    Padding(u8),
}

/// Some bits of a word in a pixel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Field {
    pub channel: Channel,
    pub numeric: Numeric,
    /// Where the word starts, and its size, in bytes.
    pub offset: u8,
    pub word: u8,
    pub shift: u8,
    pub bits: u8,
}

impl Field {
    pub fn whole(channel: Channel, numeric: Numeric, offset: u8, word: u8) -> Self {
        Self { channel, numeric, offset, word, shift: 0, bits: word * 8 }
    }

    pub fn packed(channel: Channel, numeric: Numeric, word: u8, shift: u8, bits: u8) -> Self {
        Self { channel, numeric, offset: 0, word, shift, bits }
    }

    pub fn is_whole(&self) -> bool {
        self.bits == self.word * 8
    }

    fn mask(&self) -> u32 {
        u32::MAX >> (32 - self.bits)
    }

    fn decode(&self, raw: u32) -> f64 {
        let signed = || f64::from((raw << (32 - self.bits)) as i32 >> (32 - self.bits));
        match (self.numeric, self.bits) {
            (Numeric::Unorm | Numeric::Srgb, _) => f64::from(raw) / f64::from(self.mask()),
            (Numeric::Snorm, _) => (signed() / f64::from(self.mask() >> 1)).max(-1.0),
            (Numeric::Uint, _) => f64::from(raw),
            (Numeric::Sint, _) => signed(),
            (Numeric::Float, 32) => f64::from(f32::from_bits(raw)),
            (Numeric::Float, 16) => half::f16::from_bits(raw as u16).to_f64(),
            (Numeric::Float, bits) => float::from_small(raw, bits.into()),
        }
    }

    pub fn encode(&self, value: f64) -> u32 {
        let (largest, largest_signed) = (f64::from(self.mask()), f64::from(self.mask() >> 1));
        let raw = match (self.numeric, self.bits) {
            (Numeric::Unorm | Numeric::Srgb, _) => (value.clamp(0.0, 1.0) * largest + 0.5) as u32,
            (Numeric::Snorm, _) => (value.clamp(-1.0, 1.0) * largest_signed + 0.5f64.copysign(value)) as i32 as u32,
            (Numeric::Uint, _) => value.clamp(0.0, largest) as u32,
            (Numeric::Sint, _) => value.clamp(-largest_signed - 1.0, largest_signed) as i32 as u32,
            (Numeric::Float, 32) => (value as f32).to_bits(),
            (Numeric::Float, 16) => half::f16::from_f32(value as f32).to_bits().into(),
            (Numeric::Float, bits) => float::to_small(value, bits.into()),
        };
        raw & self.mask()
    }

    fn load(&self, pixel: &[u8], swapped: bool) -> u32 {
        let bytes = &pixel[self.offset.into()..];
        let word = match self.word {
            1 => u32::from(bytes[0]),
            2 => u32::from(u16::from_ne_bytes([bytes[0], bytes[1]])),
            _ => u32::from_ne_bytes([bytes[0], bytes[1], bytes[2], bytes[3]]),
        };
        self.in_memory_order(word, swapped)
    }

    fn store(&self, pixel: &mut [u8], word: u32, swapped: bool) {
        let word = self.in_memory_order(word, swapped);
        let bytes = &mut pixel[self.offset.into()..];
        match self.word {
            1 => bytes[0] = word as u8,
            2 => bytes[..2].copy_from_slice(&(word as u16).to_ne_bytes()),
            _ => bytes[..4].copy_from_slice(&word.to_ne_bytes()),
        }
    }

    fn in_memory_order(&self, word: u32, swapped: bool) -> u32 {
        if swapped { word.swap_bytes() >> (32 - 8 * self.word) } else { word }
    }
}

/// The memory layout of a pixel. Bits that belong to no field are left alone when it is written.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Layout {
    pub(crate) bytes: u8,
    pub(crate) fields: SmallVec<[Field; 4]>,
    /// The pixel is one `RGB9_E5` word, and has no fields.
    pub(crate) shared_exponent: bool,
    pub(crate) swapped: bool,
}

impl Layout {
    pub(crate) fn new(bytes: u8, fields: impl IntoIterator<Item = Field>) -> Self {
        // sRGB values travel as they are, so they convert like any other normalized value.
        let plain = |field: Field| match field.numeric {
            Numeric::Srgb => Field { numeric: Numeric::Unorm, ..field },
            _ => field,
        };
        Self { bytes, fields: fields.into_iter().map(plain).collect(), shared_exponent: false, swapped: false }
    }

    pub(crate) fn shared_exponent() -> Self {
        Self { shared_exponent: true, ..Self::new(4, []) }
    }

    /// The layout of a storage format. A compressed format gives that of its [decoded](Format::decoded) texels,
    /// and one with both depth and stencil that of its depth.
    pub fn of(format: Format) -> Self {
        let format = format.decoded().of_aspect(crate::Aspects::DEPTH);
        let (bytes, numeric, bits) = (format.block().bytes as u8, format.numeric(), format.color_bits());
        let packed = |shifts: [u8; 4]| {
            let field = |i: usize| Field::packed(Channel::One(i as u8), numeric, bytes, shifts[i], bits[i]);
            Self::new(bytes, (0..4).filter(|&i| bits[i] > 0).map(field))
        };
        let array = |order: &[u8]| {
            let word = bytes / order.len() as u8;
            let field = |(&channel, place)| Field::whole(Channel::One(channel), numeric, place * word, word);
            Self::new(bytes, order.iter().zip(0..).map(field))
        };
        match format {
            Format::R4G4B4A4Unorm => packed([12, 8, 4, 0]),
            Format::B4G4R4A4Unorm => packed([4, 8, 12, 0]),
            Format::R5G6B5Unorm => packed([11, 5, 0, 0]),
            Format::A1R5G5B5Unorm => packed([10, 5, 0, 15]),
            Format::A2B10G10R10Unorm | Format::A2B10G10R10Uint => packed([0, 10, 20, 30]),
            Format::B10G11R11Float => packed([0, 11, 22, 0]),
            Format::E5B9G9R9Float => Self::shared_exponent(),
            Format::X8D24Unorm => Self::new(4, [Field::packed(Channel::One(0), numeric, 4, 0, 24)]),
            Format::Bgra8Unorm | Format::Bgra8Srgb => array(&[2, 1, 0, 3]),
            _ => array(&[0, 1, 2, 3][..bits.iter().filter(|&&size| size > 0).count().max(1)]),
        }
    }

    /// The same layout holding an image of the `base` format: other channels read and write as (0, 0, 0, 1).
    pub fn holding(mut self, base: BaseFormat) -> Self {
        for field in &mut self.fields {
            match field.channel {
                Channel::One(i) if base.is_color() && !base.channels()[usize::from(i)] => {
                    field.channel = Channel::Padding(i);
                }
                _ => {}
            }
        }
        self
    }

    pub fn bytes(&self) -> usize {
        self.bytes.into()
    }

    fn shared_word() -> Field {
        Field::whole(Channel::One(0), Numeric::Uint, 0, 4)
    }

    /// Reads as many pixels as `texels` holds.
    pub fn read(&self, pixels: &[u8], texels: &mut [Texel]) {
        texels.fill(DEFAULT_TEXEL);
        if self.shared_exponent {
            for (pixel, texel) in pixels.chunks_exact(4).zip(texels.iter_mut()) {
                texel[..3].copy_from_slice(&float::from_shared_exponent(Self::shared_word().load(pixel, self.swapped)));
            }
        }
        for field in &self.fields {
            let values = pixels
                .chunks_exact(self.bytes())
                .map(|pixel| field.decode((field.load(pixel, self.swapped) >> field.shift) & field.mask()));
            let pairs = texels.iter_mut().zip(values);
            match field.channel {
                Channel::One(i) => pairs.for_each(|(texel, value)| texel[usize::from(i & 3)] = value),
                Channel::Luminance => pairs.for_each(|(texel, value)| texel[..3].fill(value)),
                Channel::Padding(_) => {}
            }
        }
    }

    /// Writes every texel, clamped to what the layout can hold.
    pub fn write(&self, texels: &[Texel], pixels: &mut [u8]) {
        if self.shared_exponent {
            for (pixel, &[red, green, blue, _]) in pixels.chunks_exact_mut(4).zip(texels) {
                Self::shared_word().store(pixel, float::to_shared_exponent([red, green, blue]), self.swapped);
            }
        }
        for field in &self.fields {
            for (pixel, texel) in pixels.chunks_exact_mut(self.bytes()).zip(texels) {
                let mut word = field.encode(match field.channel {
                    Channel::One(i) => texel[usize::from(i & 3)],
                    Channel::Luminance => texel[0],
                    Channel::Padding(i) => DEFAULT_TEXEL[usize::from(i & 3)],
                });
                if !field.is_whole() {
                    word = word << field.shift | field.load(pixel, self.swapped) & !(field.mask() << field.shift);
                }
                field.store(pixel, word, self.swapped);
            }
        }
    }
}
