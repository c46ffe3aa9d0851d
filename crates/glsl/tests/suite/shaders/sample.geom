#version 460 compatibility
layout(triangles, invocations = 2) in;
layout(points, max_vertices = 6) out;
in vec3 bent[];
in int corner[];
layout(xfb_buffer = 0, xfb_offset = 4) out vec3 direction;
layout(stream = 1, xfb_buffer = 1, xfb_offset = 0) out dvec3 recorded;

void main() {
    int i = 0;
    do {
        direction = bent[i];
        gl_Position = gl_ClipVertex = gl_in[i].gl_Position;
        gl_FrontColor = gl_in[i].gl_FrontColor;
        gl_BackColor = gl_FrontColor.abgr;
        gl_TexCoord[1] = vec4(direction, gl_PrimitiveIDIn);
        gl_Layer = gl_InvocationID;
        EmitVertex();
        recorded = dvec3(corner[i]);
        EmitStreamVertex(1);
    } while (++i < gl_in.length());
}
