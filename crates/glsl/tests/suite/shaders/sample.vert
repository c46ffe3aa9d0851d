#version 460 compatibility
#extension GL_ARB_gpu_shader_int64 : require
#define SCALED(value, by) ((value) * (by))
struct Light { vec3 direction; float range[2]; sampler2D cookie; };
layout(location = 1) in vec3 normal;
in dvec3 wide;
in mat2x3 tangents;
in ivec2 bones;
layout(std140, row_major) uniform Pose { mat4x3 joints[8]; bool mirrored; } pose[2];
uniform Light lights[3];
uniform int count = 2;
out Surface { vec3 normal; flat dvec3 wide; float weights[5]; } surface;

float shade(Light light, inout vec3 direction) {
    direction += light.direction;
    return textureLod(light.cookie, direction.xy, 0.0).r * light.range[count];
}

void main() {
    vec3 direction = pose[bones.y].joints[bones.x] * vec4(normal, 0.0) + tangents[1];
    for (int i = 0; i < count; i++) {
        if (pose[0].mirrored && i == gl_InstanceID) continue;
        surface.weights[i] = SCALED(shade(lights[i], direction), gl_LightSource[i].spotCosCutoff);
    }
    surface.normal = gl_NormalMatrix * direction;
    surface.wide = wide + double(uint64_t(gl_DrawID + gl_BaseVertex) << 33);
    gl_FrontColor = gl_Color * vec4(bvec4(bones, tangents));
    gl_Position = ftransform();
}
