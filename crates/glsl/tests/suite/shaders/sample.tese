#version 460 compatibility
layout(triangles, fractional_odd_spacing, cw) in;
in Surface { vec3 normal; flat dvec3 wide; float weights[5]; } given[];
patch in mat3 frame;
out vec3 bent;
out int corner;

void main() {
    bent = frame * given[1].normal + vec3(given[2].wide);
    corner = gl_TessCoord.x > 0.5 ? 1 : findMSB(uint(given[0].weights[4]));
    gl_FrontColor = gl_in[corner].gl_FrontColor;
    gl_Position = mat3x4(gl_in[0].gl_Position, gl_in[1].gl_Position, gl_in[2].gl_Position) * gl_TessCoord;
}
