#version 460 compatibility
#extension GL_KHR_blend_equation_advanced : require
layout(blend_support_all_equations) out;
layout(origin_upper_left) in vec4 gl_FragCoord;
centroid in vec3 direction;
uniform sampler2DShadow depths[2];
uniform sampler2DRect rectangle;
uniform isamplerBuffer table;
uniform samplerCubeArray sky;
layout(binding = 1, offset = 8) uniform atomic_uint counters[2];
subroutine vec4 Tone(vec4 color);
subroutine(Tone) vec4 dark(vec4 color) { return color * color; }
subroutine(Tone) vec4 light(vec4 color) { return sqrt(color); }
subroutine uniform Tone tone;

vec4 lookup(sampler2DShadow map) { return shadow2DProj(map, gl_TexCoord[1]); }

void main() {
    vec4 color = gl_Color * lookup(depths[1]) + texture(rectangle, gl_FragCoord.xy);
    switch (texelFetch(table, gl_Layer).x) {
    case 0: color.rg *= gl_PointCoord;
    case 1: color += textureGather(sky, vec4(interpolateAtSample(direction, 1), 2.0), 3); break;
    default: if (atomicCounterIncrement(counters[1]) > 9u) discard;
    }
    gl_SampleMask[0] = int(fwidth(color.a) > 0.0);
    gl_FragDepth = gl_DepthRange.near;
    gl_FragColor = tone(color);
}
