//! Samplers, one for each distinct description.

use ash::vk;
use galena_formats::Swizzle;
use galena_frontend::GlResult;
use galena_frontend::backend::*;
use rustc_hash::FxHashMap;

use super::view::components;
use crate::Device;
use crate::device::on;
use crate::error::OrGl;
use crate::table::Table;

/// The description, with its floats as bits.
type Key = ([Filter; 2], Option<Filter>, [AddressMode; 3], [u32; 4], Option<u8>, [u32; 4], Swizzle, [bool; 2]);

#[derive(Default)]
pub struct Samplers {
    pub raw: Table<SamplerHandle, vk::Sampler>,
    known: FxHashMap<Key, SamplerHandle>,
}

/// One of Vulkan's three built-in colours: the one that matches, or with `nearest` the most alike.
fn standard_border(desc: &SamplerDesc, nearest: bool) -> Option<vk::BorderColor> {
    let color = desc.border.map(|bits| if desc.integer_border { bits as f32 } else { f32::from_bits(bits) });
    let position = match color {
        [0.0, 0.0, 0.0, 0.0] => 0,
        [0.0, 0.0, 0.0, 1.0] => 1,
        [1.0, 1.0, 1.0, 1.0] => 2,
        [red, _, _, alpha] => nearest.then_some(if red >= 0.5 { 2 } else { i32::from(alpha >= 0.5) })?,
    };
    Some(vk::BorderColor::from_raw(position * 2 + i32::from(desc.integer_border)))
}

fn create(device: &Device, desc: &SamplerDesc) -> GlResult<vk::Sampler> {
    let (capabilities, limits) = (device.capabilities(), device.limits());
    let filter = |filter| if filter == Filter::Linear { vk::Filter::LINEAR } else { vk::Filter::NEAREST };
    let [u, v, w] = desc.address.map(|mode| vk::SamplerAddressMode::from_raw(mode as i32));
    // Without mipmaps the level of detail must stay below 0.5, yet still choose between the two filters.
    let clamp_lod = |lod: f32| if desc.mip.is_some() { lod } else { lod.clamp(0.0, 0.25) };
    let mut info = vk::SamplerCreateInfo::default()
        .mag_filter(filter(desc.mag))
        .min_filter(filter(desc.min))
        .mipmap_mode(vk::SamplerMipmapMode::from_raw((desc.mip == Some(Filter::Linear)).into()))
        .address_mode_u(u)
        .address_mode_v(v)
        .address_mode_w(w)
        .mip_lod_bias(desc.lod_bias.max(-limits.max_sampler_lod_bias).min(limits.max_sampler_lod_bias))
        .anisotropy_enable(desc.anisotropy > 1.0 && capabilities.has(DeviceFeatures::ANISOTROPY))
        .max_anisotropy(desc.anisotropy.min(limits.max_sampler_anisotropy))
        .compare_enable(desc.compare.is_some())
        .compare_op(vk::CompareOp::from_raw(desc.compare.map_or(0, |func| func as i32)))
        .min_lod(clamp_lod(desc.min_lod.min(desc.max_lod)))
        .max_lod(clamp_lod(desc.max_lod.max(desc.min_lod)));
    if !desc.seamless_cube && capabilities.has(DeviceFeatures::NON_SEAMLESS_CUBE) {
        info = info.flags(vk::SamplerCreateFlags::NON_SEAMLESS_CUBE_MAP_EXT);
    }
    let mut custom = vk::SamplerCustomBorderColorCreateInfoEXT::default()
        .custom_border_color(vk::ClearColorValue { uint32: desc.border });
    let can_be_custom =
        desc.address.contains(&AddressMode::ClampToBorder) && capabilities.has(DeviceFeatures::CUSTOM_BORDER_COLOR);
    info = match standard_border(desc, !can_be_custom) {
        Some(color) => info.border_color(color),
        None if desc.integer_border => info.border_color(vk::BorderColor::INT_CUSTOM_EXT).push_next(&mut custom),
        None => info.border_color(vk::BorderColor::FLOAT_CUSTOM_EXT).push_next(&mut custom),
    };
    let mut mapping =
        vk::SamplerBorderColorComponentMappingCreateInfoEXT::default().components(components(desc.border_swizzle));
    if desc.border_swizzle != Swizzle::IDENTITY && on(device.support().border_swizzle.border_color_swizzle) {
        info = info.push_next(&mut mapping);
    }
    // SAFETY: each optional part is used only where the device has it.
    unsafe { device.raw.create_sampler(&info, None) }.or_gl()
}

impl Samplers {
    pub(super) fn find(&mut self, device: &Device, desc: &SamplerDesc) -> GlResult<SamplerHandle> {
        let floats = [desc.lod_bias, desc.min_lod, desc.max_lod, desc.anisotropy].map(f32::to_bits);
        let (compare, flags) = (desc.compare.map(|func| func as u8), [desc.integer_border, desc.seamless_cube]);
        let key =
            ([desc.mag, desc.min], desc.mip, desc.address, floats, compare, desc.border, desc.border_swizzle, flags);
        if let Some(&sampler) = self.known.get(&key) {
            return Ok(sampler);
        }
        let sampler = self.raw.insert(create(device, desc)?);
        self.known.insert(key, sampler);
        Ok(sampler)
    }

    pub fn destroy(&mut self, device: &Device) {
        // SAFETY: the GPU is done with this recorder's work.
        self.known
            .drain()
            .for_each(|(_, sampler)| unsafe { device.raw.destroy_sampler(self.raw.remove(sampler), None) });
    }
}
