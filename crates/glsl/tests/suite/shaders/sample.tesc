#version 460 compatibility
layout(vertices = 3) out;
in Surface { vec3 normal; flat dvec3 wide; float weights[5]; } given[];
out Surface { vec3 normal; flat dvec3 wide; float weights[5]; } made[];
patch out mat3 frame;

void main() {
    made[gl_InvocationID].normal = given[gl_InvocationID].normal;
    made[gl_InvocationID].wide.zx = given[0].wide.xy;
    made[gl_InvocationID].weights = given[gl_PatchVerticesIn - 1].weights;
    gl_out[gl_InvocationID].gl_Position = gl_in[gl_InvocationID].gl_Position;
    gl_out[gl_InvocationID].gl_FrontColor = gl_in[gl_InvocationID].gl_FrontColor;
    barrier();
    frame[gl_InvocationID][gl_PrimitiveID] = made[2].weights[gl_InvocationID];
    gl_TessLevelOuter = float[](1.0, 2.0, 3.0, 4.0);
    gl_TessLevelInner[0] = 2.0;
}
