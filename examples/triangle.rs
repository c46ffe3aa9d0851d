//! A turning triangle.

use glow::HasContext;

const VERTEX: &str = "
    layout(location = 0) uniform float seconds;
    out vec3 tint;
    void main() {
        float angle = seconds + radians(120.0) * gl_VertexID;
        gl_Position = vec4(0.8 * cos(angle), 0.8 * sin(angle), 0, 1);
        tint = vec3(equal(ivec3(gl_VertexID), ivec3(0, 1, 2)));
    }";
const FRAGMENT: &str = "in vec3 tint; out vec4 color; void main() { color = vec4(tint, 1); }";

struct Triangle;

impl window::Scene for Triangle {
    fn new(gl: &glow::Context) -> Self {
        window::use_program(gl, VERTEX, FRAGMENT, &[]);
        // SAFETY: the context is current.
        unsafe { gl.bind_vertex_array(gl.create_vertex_array().ok()) };
        Self
    }

    fn draw(&mut self, gl: &glow::Context, seconds: f32) {
        // SAFETY: the context is current.
        unsafe {
            gl.uniform_1_f32(Some(&glow::NativeUniformLocation(0)), seconds);
            gl.draw_arrays(glow::TRIANGLES, 0, 3);
        }
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    window::show::<Triangle>("Triangle")
}
