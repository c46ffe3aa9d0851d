//! The glGet rows of textures, samplers and image units.

use super::{ImageUnit, Target, TexelBuffer, Unit};
use crate::get::*;
use crate::object::name_of;
use crate::{Context, GlResult, at, gl};

fn bound(unit: &Unit, target: Target) -> Value {
    int(unit.textures[target as usize].name())
}

fn texel_buffer(context: &Context) -> &TexelBuffer {
    &context.texture(&context.textures.active_unit().textures[Target::Buffer as usize]).texels
}

fn image(context: &Context, index: u32) -> GlResult<&ImageUnit> {
    at(&context.textures.image_units, index)
}

state_table! {
    TEXTURE_BINDING_1D                  desktop             => |c| bound(c.textures.active_unit(), Target::D1);
    TEXTURE_BINDING_1D[i]               ARB_direct_state_access => |c| bound(at(&c.textures.units, i)?, Target::D1);
    TEXTURE_BINDING_2D                  all                 => |c| bound(c.textures.active_unit(), Target::D2);
    TEXTURE_BINDING_2D[i]               ARB_direct_state_access => |c| bound(at(&c.textures.units, i)?, Target::D2);
    TEXTURE_BINDING_3D                  desktop | es(3, 0)  => |c| bound(c.textures.active_unit(), Target::D3);
    TEXTURE_BINDING_3D[i]               ARB_direct_state_access => |c| bound(at(&c.textures.units, i)?, Target::D3);
    TEXTURE_BINDING_CUBE_MAP            desktop | es(2, 0) | OES_texture_cube_map
        => |c| bound(c.textures.active_unit(), Target::Cube);
    TEXTURE_BINDING_CUBE_MAP[i]         ARB_direct_state_access => |c| bound(at(&c.textures.units, i)?, Target::Cube);
    TEXTURE_BINDING_RECTANGLE           desktop             => |c| bound(c.textures.active_unit(), Target::Rectangle);
    TEXTURE_BINDING_RECTANGLE[i]        ARB_direct_state_access
        => |c| bound(at(&c.textures.units, i)?, Target::Rectangle);
    TEXTURE_BINDING_1D_ARRAY            desktop             => |c| bound(c.textures.active_unit(), Target::D1Array);
    TEXTURE_BINDING_1D_ARRAY[i]         ARB_direct_state_access
        => |c| bound(at(&c.textures.units, i)?, Target::D1Array);
    TEXTURE_BINDING_2D_ARRAY            desktop | es(3, 0)  => |c| bound(c.textures.active_unit(), Target::D2Array);
    TEXTURE_BINDING_2D_ARRAY[i]         ARB_direct_state_access
        => |c| bound(at(&c.textures.units, i)?, Target::D2Array);
    TEXTURE_BINDING_CUBE_MAP_ARRAY      ARB_texture_cube_map_array | OES_texture_cube_map_array
        => |c| bound(c.textures.active_unit(), Target::CubeArray);
    TEXTURE_BINDING_CUBE_MAP_ARRAY[i]   ARB_direct_state_access
        => |c| bound(at(&c.textures.units, i)?, Target::CubeArray);
    TEXTURE_BINDING_BUFFER              ARB_texture_buffer_object | OES_texture_buffer
        => |c| bound(c.textures.active_unit(), Target::Buffer);
    TEXTURE_BINDING_BUFFER[i]           ARB_direct_state_access => |c| bound(at(&c.textures.units, i)?, Target::Buffer);
    TEXTURE_BINDING_2D_MULTISAMPLE      ARB_texture_multisample | es(3, 1)
        => |c| bound(c.textures.active_unit(), Target::Multisample);
    TEXTURE_BINDING_2D_MULTISAMPLE[i]   ARB_direct_state_access
        => |c| bound(at(&c.textures.units, i)?, Target::Multisample);
    TEXTURE_BINDING_2D_MULTISAMPLE_ARRAY ARB_texture_multisample | OES_texture_storage_multisample_2d_array
        => |c| bound(c.textures.active_unit(), Target::MultisampleArray);
    TEXTURE_BINDING_2D_MULTISAMPLE_ARRAY[i] ARB_direct_state_access
        => |c| bound(at(&c.textures.units, i)?, Target::MultisampleArray);
    SAMPLER_BINDING                     ARB_sampler_objects | es(3, 0)
        => |c| int(name_of(&c.textures.active_unit().sampler));
    SAMPLER_BINDING[i]                  ARB_direct_state_access => |c| int(name_of(&at(&c.textures.units, i)?.sampler));
    ACTIVE_TEXTURE                      all                 => |c| enumerant(gl::TEXTURE0 + c.textures.active as u32);
    TEXTURE_CUBE_MAP_SEAMLESS           ARB_seamless_cube_map => switch(textures.seamless, TEXTURES);
    TEXTURE_BUFFER_DATA_STORE_BINDING   desktop             => |c| int(name_of(&texel_buffer(c).buffer));
    TEXTURE_BUFFER_FORMAT_ARB           desktop             => |c| enumerant(texel_buffer(c).internal.name);

    IMAGE_BINDING_NAME[i]               ARB_shader_image_load_store | es(3, 1)
        => |c| int(name_of(&image(c, i)?.texture));
    IMAGE_BINDING_LEVEL[i]              ARB_shader_image_load_store | es(3, 1) => |c| int(image(c, i)?.level);
    IMAGE_BINDING_LAYERED[i]            ARB_shader_image_load_store | es(3, 1) => |c| boolean(image(c, i)?.layered);
    IMAGE_BINDING_LAYER[i]              ARB_shader_image_load_store | es(3, 1) => |c| int(image(c, i)?.layer);
    IMAGE_BINDING_ACCESS[i]             ARB_shader_image_load_store | es(3, 1) => |c| enumerant(image(c, i)?.access);
    IMAGE_BINDING_FORMAT[i]             ARB_shader_image_load_store | es(3, 1)
        => |c| enumerant(image(c, i)?.format.name);

    MAX_TEXTURE_SIZE                    all                 => |c| int(c.limits.texture_size);
    MAX_3D_TEXTURE_SIZE                 desktop | es(3, 0)  => |c| int(c.limits.texture_3d_size);
    MAX_CUBE_MAP_TEXTURE_SIZE           desktop | es(2, 0) | OES_texture_cube_map => |c| int(c.limits.cube_size);
    MAX_RECTANGLE_TEXTURE_SIZE          desktop             => |c| int(c.limits.texture_size);
    MAX_ARRAY_TEXTURE_LAYERS            desktop | es(3, 0)  => |c| int(c.limits.array_layers);
    MAX_TEXTURE_BUFFER_SIZE             ARB_texture_buffer_object | OES_texture_buffer
        => |c| int(c.limits.texture_buffer_size);
    TEXTURE_BUFFER_OFFSET_ALIGNMENT     ARB_texture_buffer_range | OES_texture_buffer
        => |c| int(c.limits.texture_buffer_alignment);
    MAX_COLOR_TEXTURE_SAMPLES           ARB_texture_multisample | es(3, 1) => |c| int(c.limits.samples);
    MAX_DEPTH_TEXTURE_SAMPLES           ARB_texture_multisample | es(3, 1) => |c| int(c.limits.samples);
    MAX_INTEGER_SAMPLES                 ARB_texture_multisample | es(3, 1) => |c| int(c.limits.integer_samples);
    MAX_TEXTURE_LOD_BIAS                desktop | es(3, 0) | EXT_texture_lod_bias => |c| float(c.limits.lod_bias);
    MAX_TEXTURE_MAX_ANISOTROPY          EXT_texture_filter_anisotropic => |c| float(c.limits.anisotropy);
    NUM_COMPRESSED_TEXTURE_FORMATS      all                 => |c| int(c.listed_compressed_formats().len());
    COMPRESSED_TEXTURE_FORMATS          all                 => |c| ints(c.listed_compressed_formats());
}
