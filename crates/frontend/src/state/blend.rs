//! Blending, logic operations and colour masks.

use galena_glsl::AdvancedBlend;

use crate::features::MAX_DRAW_BUFFERS;
use crate::*;

gl_enum! {
    /// In the order of Vulkan's blend factors.
    pub enum BlendFactor {
        Zero = ZERO,
        One = ONE,
        SrcColor = SRC_COLOR,
        OneMinusSrcColor = ONE_MINUS_SRC_COLOR,
        DstColor = DST_COLOR,
        OneMinusDstColor = ONE_MINUS_DST_COLOR,
        SrcAlpha = SRC_ALPHA,
        OneMinusSrcAlpha = ONE_MINUS_SRC_ALPHA,
        DstAlpha = DST_ALPHA,
        OneMinusDstAlpha = ONE_MINUS_DST_ALPHA,
        ConstantColor = CONSTANT_COLOR if desktop | es(2, 0),
        OneMinusConstantColor = ONE_MINUS_CONSTANT_COLOR if desktop | es(2, 0),
        ConstantAlpha = CONSTANT_ALPHA if desktop | es(2, 0),
        OneMinusConstantAlpha = ONE_MINUS_CONSTANT_ALPHA if desktop | es(2, 0),
        SrcAlphaSaturate = SRC_ALPHA_SATURATE,
        Src1Color = SRC1_COLOR if ARB_blend_func_extended | EXT_blend_func_extended,
        OneMinusSrc1Color = ONE_MINUS_SRC1_COLOR if ARB_blend_func_extended | EXT_blend_func_extended,
        Src1Alpha = SRC1_ALPHA if ARB_blend_func_extended | EXT_blend_func_extended,
        OneMinusSrc1Alpha = ONE_MINUS_SRC1_ALPHA if ARB_blend_func_extended | EXT_blend_func_extended,
    }
}

gl_enum! {
    /// The first five are in the order of Vulkan's blend operations. The shader does the rest.
    pub enum BlendEquation {
        Add = FUNC_ADD,
        Subtract = FUNC_SUBTRACT,
        ReverseSubtract = FUNC_REVERSE_SUBTRACT,
        Min = MIN,
        Max = MAX,
        Multiply = MULTIPLY,
        Screen = SCREEN,
        Overlay = OVERLAY,
        Darken = DARKEN,
        Lighten = LIGHTEN,
        ColorDodge = COLORDODGE,
        ColorBurn = COLORBURN,
        HardLight = HARDLIGHT,
        SoftLight = SOFTLIGHT,
        Difference = DIFFERENCE,
        Exclusion = EXCLUSION,
        HslHue = HSL_HUE,
        HslSaturation = HSL_SATURATION,
        HslColor = HSL_COLOR,
        HslLuminosity = HSL_LUMINOSITY,
    }
}

impl BlendEquation {
    #[inline]
    pub fn advanced(self) -> Option<AdvancedBlend> {
        use AdvancedBlend::*;
        #[rustfmt::skip]
        const MODES: [AdvancedBlend; 15] = [
            Multiply, Screen, Overlay, Darken, Lighten, ColorDodge, ColorBurn, HardLight, SoftLight, Difference,
            Exclusion, HslHue, HslSaturation, HslColor, HslLuminosity,
        ];
        Some(MODES[(self as usize).checked_sub(Self::Multiply as usize)?])
    }
}

gl_enum! {
    /// In the order of Vulkan's logic operations.
    pub enum LogicOp {
        Clear = CLEAR,
        And = AND,
        AndReverse = AND_REVERSE,
        Copy = COPY,
        AndInverted = AND_INVERTED,
        NoOp = NOOP,
        Xor = XOR,
        Or = OR,
        Nor = NOR,
        Equivalent = EQUIV,
        Invert = INVERT,
        OrReverse = OR_REVERSE,
        CopyInverted = COPY_INVERTED,
        OrInverted = OR_INVERTED,
        Nand = NAND,
        Set = SET,
    }
}

/// The state of one draw buffer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BlendTarget {
    pub enabled: bool,
    /// Source and destination of colour, then of alpha.
    pub factors: [BlendFactor; 4],
    /// Colour and alpha.
    pub equations: [BlendEquation; 2],
    pub write_mask: [bool; 4],
}

impl BlendTarget {
    pub fn uses_second_source(&self) -> bool {
        self.enabled && self.factors.iter().any(|&factor| factor as u8 >= BlendFactor::Src1Color as u8)
    }

    #[inline]
    pub fn advanced(&self) -> Option<AdvancedBlend> {
        self.equations[0].advanced().filter(|_| self.enabled)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Blend {
    pub targets: [BlendTarget; MAX_DRAW_BUFFERS],
    pub color: [f32; 4],
    pub logic_op_enabled: bool,
    pub logic_op: LogicOp,
    pub dither: bool,
}

impl Default for Blend {
    fn default() -> Self {
        let factors = [BlendFactor::One, BlendFactor::Zero, BlendFactor::One, BlendFactor::Zero];
        let target = BlendTarget { enabled: false, factors, equations: [BlendEquation::Add; 2], write_mask: [true; 4] };
        Self { targets: [target; _], color: [0.0; 4], logic_op_enabled: false, logic_op: LogicOp::Copy, dither: true }
    }
}

impl Context {
    /// Sets a field of one draw buffer, or of all of them.
    #[inline(always)]
    fn change_blend<T: Copy + PartialEq>(
        &mut self,
        buffer: Option<u32>,
        field: impl Fn(&mut BlendTarget) -> &mut T,
        value: T,
    ) -> GlResult {
        let targets = &mut self.render.blend.targets;
        let was_in_shader = targets[0].advanced().is_some();
        let set = |target: &mut BlendTarget| std::mem::replace(field(target), value) != value;
        let changed = match buffer {
            Some(index) => set(at_mut(&mut targets[..self.limits.glsl.draw_buffers as usize], index)?),
            None => targets.iter_mut().fold(false, |changed, target| changed | set(target)),
        };
        if changed {
            let in_shader = was_in_shader || targets[0].advanced().is_some();
            self.dirty |= if in_shader { Dirty::BLEND | Dirty::VARIANT } else { Dirty::BLEND };
        }
        Ok(())
    }

    #[inline(always)]
    pub(super) fn set_blend(&mut self, buffer: Option<u32>, on: bool) -> GlResult {
        self.change_blend(buffer, |target| &mut target.enabled, on)
    }

    pub fn blend_func(&mut self, buffer: Option<u32>, factors: [u32; 4]) -> GlResult {
        let [a, b, c, d] = factors.map(|factor| self.features.check(arg::<BlendFactor, _>(factor)?));
        let factors = [a?, b?, c?, d?];
        let saturates = [factors[1], factors[3]].contains(&BlendFactor::SrcAlphaSaturate);
        let may_saturate = offers!(self.features, ARB_blend_func_extended | es(3, 0));
        ensure(!saturates || may_saturate, invalid_enum("SRC_ALPHA_SATURATE is only a source factor"))?;
        self.change_blend(buffer, |target| &mut target.factors, factors)
    }

    pub fn blend_equation(&mut self, buffer: Option<u32>, equation: BlendEquation) -> GlResult {
        let offered = equation.advanced().is_none() || self.features.has(Ext::KHR_blend_equation_advanced);
        ensure(offered, invalid_enum("this context has no advanced blending"))?;
        self.change_blend(buffer, |target| &mut target.equations, [equation; 2])
    }

    pub fn blend_equation_separate(&mut self, buffer: Option<u32>, equations: [BlendEquation; 2]) -> GlResult {
        let basic = equations.iter().all(|equation| equation.advanced().is_none());
        ensure(basic, invalid_enum("an advanced equation cannot be set for colour and alpha separately"))?;
        self.change_blend(buffer, |target| &mut target.equations, equations)
    }

    pub fn color_mask(&mut self, buffer: Option<u32>, mask: [u8; 4]) -> GlResult {
        self.change_blend(buffer, |target| &mut target.write_mask, mask.map(|channel| channel != 0))
    }

    pub fn blend_color(&mut self, red: f32, green: f32, blue: f32, alpha: f32) -> GlResult {
        let color = [red, green, blue, alpha];
        let color = if self.features.is_es() { color.map(|channel| channel.clamp(0.0, 1.0)) } else { color };
        self.change(|render| &mut render.blend.color, color, Dirty::BLEND)
    }

    pub fn logic_op(&mut self, operation: LogicOp) -> GlResult {
        self.change(|render| &mut render.blend.logic_op, operation, Dirty::BLEND)
    }
}
