// What GL calls cost on whichever driver libEGL reaches. Prints "case  wall-ns  cpu-ns" per operation.
// Every drawing case paints each pixel of a 64x64 target with a draw of its own and checks the
// picture, so a driver that drops or reorders work fails instead of winning.
//
//   glbench gl|es|compat [CASE-PREFIX]     GLBENCH_EGL: another libEGL     GLBENCH_BLIND: skip the checks
#define EGL_EGL_PROTOTYPES 0
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <GL/glcorearb.h>
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#define GL_CALLS(X) \
    X(GETSTRING, GetString) X(GETERROR, GetError) X(GETINTEGERV, GetIntegerv) X(FINISH, Finish) X(FLUSH, Flush) \
    X(GETBUFFERPARAMETERIV, GetBufferParameteriv) X(VIEWPORT, Viewport) X(CLEAR, Clear) X(ENABLE, Enable) \
    X(BLENDFUNC, BlendFunc) X(DISABLE, Disable) X(READPIXELS, ReadPixels) \
    X(DRAWARRAYS, DrawArrays) X(CREATESHADER, CreateShader) \
    X(SHADERSOURCE, ShaderSource) X(COMPILESHADER, CompileShader) X(CREATEPROGRAM, CreateProgram) \
    X(ATTACHSHADER, AttachShader) X(LINKPROGRAM, LinkProgram) X(GETPROGRAMIV, GetProgramiv) X(USEPROGRAM, UseProgram) \
    X(DELETESHADER, DeleteShader) X(DELETEPROGRAM, DeleteProgram) X(GETUNIFORMLOCATION, GetUniformLocation) \
    X(UNIFORM4F, Uniform4f) X(GENBUFFERS, GenBuffers) X(BINDBUFFER, BindBuffer) X(BUFFERDATA, BufferData) \
    X(BUFFERSUBDATA, BufferSubData) X(MAPBUFFERRANGE, MapBufferRange) X(UNMAPBUFFER, UnmapBuffer) \
    X(GENVERTEXARRAYS, GenVertexArrays) X(BINDVERTEXARRAY, BindVertexArray) X(VERTEXATTRIBPOINTER, VertexAttribPointer) \
    X(ENABLEVERTEXATTRIBARRAY, EnableVertexAttribArray) X(GENTEXTURES, GenTextures) X(BINDTEXTURE, BindTexture) \
    X(TEXIMAGE2D, TexImage2D) X(TEXSUBIMAGE2D, TexSubImage2D) X(TEXPARAMETERI, TexParameteri) \
    X(GENFRAMEBUFFERS, GenFramebuffers) X(BINDFRAMEBUFFER, BindFramebuffer) X(FRAMEBUFFERTEXTURE2D, FramebufferTexture2D) \
    X(BINDBUFFERRANGE, BindBufferRange) X(BUFFERSTORAGE, BufferStorage) X(FENCESYNC, FenceSync) X(DELETESYNC, DeleteSync) \
    X(CLIENTWAITSYNC, ClientWaitSync) X(TRANSFORMFEEDBACKVARYINGS, TransformFeedbackVaryings) \
    X(BEGINTRANSFORMFEEDBACK, BeginTransformFeedback) X(ENDTRANSFORMFEEDBACK, EndTransformFeedback)
#define DECLARE(UPPER, Name) static PFNGL##UPPER##PROC gl##Name;
GL_CALLS(DECLARE)

enum { SIDE = 64, PIXELS = SIDE * SIDE, TRIANGLE = 6 * sizeof(float) };
static float triangles[PIXELS][6];
static GLuint programs[2], textures[2], arrays[3], buffers[3];
static GLint tint;
static const char *version, *only;

static void die(const char *what, const char *name) { fprintf(stderr, "glbench: %s: %s\n", name, what); exit(1); }

static double now(clockid_t clock) {
    struct timespec t;
    clock_gettime(clock, &t);
    return t.tv_sec * 1e9 + t.tv_nsec;
}

static void attach(GLuint program, GLenum stage, const char *body) {
    const char *parts[] = {version, body};
    GLuint shader = glCreateShader(stage);
    glShaderSource(shader, 2, parts, NULL);
    glCompileShader(shader);
    glAttachShader(program, shader);
    glDeleteShader(shader);
}

// Paints texture * tint * red. `lights` adds lighting maths that comes to nothing when `gain` is zero.
static GLuint link_program(double red, int lights, int salt) {
    static char vertex[512], fragment[1 << 14];
    sprintf(vertex, "layout(location=0) in vec2 p; out vec3 n; uniform float gain;\n"
                    "void main() { n = vec3(p, %d.0); gl_Position = vec4(p, 0, 1); }", salt + 1);
    char *end = fragment + sprintf(fragment,
        "in vec3 n; out vec4 c; uniform vec4 tint; uniform sampler2D t; uniform float gain; uniform vec4 lamp[8];\n"
        "float shade(vec3 l, float k) { vec3 h = normalize(l + vec3(0, 0, 1));\n"
        "  return max(dot(normalize(n), l), 0.0) + pow(max(dot(normalize(n), h), 0.001), k); }\n"
        "void main() { float lit = 0.0;\n");
    for (int i = 0; i < lights; i++)
        end += sprintf(end, "  if (lamp[%d].w >= 0.0) lit += shade(lamp[%d].xyz, %d.5);\n", i, i, salt + i);
    sprintf(end, "  c = texture(t, vec2(0.5)) * tint * %f + gain * min(lit, 1.0); }", red);

    GLuint program = glCreateProgram();
    attach(program, GL_VERTEX_SHADER, vertex);
    attach(program, GL_FRAGMENT_SHADER, fragment);
    glLinkProgram(program);
    GLint linked = 0;
    glGetProgramiv(program, GL_LINK_STATUS, &linked);
    if (!linked) die("link failed", "program");
    glUseProgram(program);
    glUniform4f(glGetUniformLocation(program, "tint"), 1, 1, 1, 1);
    return program;
}

static GLuint make_texture(int side, const void *texels) {
    GLuint texture;
    glGenTextures(1, &texture);
    glBindTexture(GL_TEXTURE_2D, texture);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, side, side, 0, GL_RGBA, GL_UNSIGNED_BYTE, texels);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
    return texture;
}

static void make_scene(void) {
    for (int i = 0; i < PIXELS; i++) {
        float size = 2.0f / SIDE, x = i % SIDE * size - 1, y = i / SIDE * size - 1;
        memcpy(triangles[i], (float[]){x, y, x + 1.4f * size, y, x, y + 1.4f * size}, TRIANGLE);
    }
    GLuint framebuffer;
    glGenFramebuffers(1, &framebuffer);
    glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
    glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, make_texture(SIDE, NULL), 0);
    glViewport(0, 0, SIDE, SIDE);
    glBlendFunc(GL_ONE, GL_ONE);
    textures[1] = make_texture(1, (GLubyte[]){51, 51, 51, 51});
    textures[0] = make_texture(1, (GLubyte[]){255, 255, 255, 255});
    glGenVertexArrays(3, arrays);
    glGenBuffers(3, buffers);
    for (int i = 2; i >= 0; i--) {
        glBindVertexArray(arrays[i]);
        glBindBuffer(GL_ARRAY_BUFFER, buffers[i]);
        glBufferData(GL_ARRAY_BUFFER, sizeof triangles, triangles, i == 2 ? GL_STREAM_DRAW : GL_STATIC_DRAW);
        glVertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, 0, 0);
        glEnableVertexAttribArray(0);
    }
    programs[1] = link_program(0.2, 0, getpid());
    programs[0] = link_program(1.0, 0, getpid());
    tint = glGetUniformLocation(programs[0], "tint");
}

static void check(const char *name, int pixels, int odd_red) {
    static GLubyte got[PIXELS][4];
    glReadPixels(0, 0, SIDE, SIDE, GL_RGBA, GL_UNSIGNED_BYTE, got);
    if (glGetError()) die("GL error", name);
    for (int i = 0; i < pixels && !getenv("GLBENCH_BLIND"); i++)
        if (abs(got[i][0] - (i & 1 ? odd_red : 255)) > 1) die("wrong picture", name);
}

static void write_mapped(int slot, int i, GLbitfield flags) {
    memcpy(glMapBufferRange(GL_ARRAY_BUFFER, slot * TRIANGLE, TRIANGLE, GL_MAP_WRITE_BIT | flags), triangles[i], TRIANGLE);
    glUnmapBuffer(GL_ARRAY_BUFFER);
    glDrawArrays(GL_TRIANGLES, slot * 3, 3);
}

static void draw(int i) { glDrawArrays(GL_TRIANGLES, i * 3, 3); }
static void draw_uniform(int i) { glUniform4f(tint, i & 1 ? 0.2f : 1, 1, 1, 1); draw(i); }
static void draw_texture(int i) { glBindTexture(GL_TEXTURE_2D, textures[i & 1]); draw(i); }
static void draw_array(int i) { glBindVertexArray(arrays[i & 1]); draw(i); }
static void draw_program(int i) { glUseProgram(programs[i & 1]); draw(i); }
static void draw_blend(int i) { (i & 1 ? glEnable : glDisable)(GL_BLEND); draw(i); }
static void stream_subdata(int i) { glBufferSubData(GL_ARRAY_BUFFER, 0, TRIANGLE, triangles[i]); draw(0); }
static void stream_orphan(int i) { glBufferData(GL_ARRAY_BUFFER, TRIANGLE, triangles[i], GL_STREAM_DRAW); draw(0); }
static void stream_invalidate(int i) { write_mapped(0, i, GL_MAP_INVALIDATE_BUFFER_BIT); }
static void stream_busy_map(int i) { write_mapped(0, i, 0); }
static void stream_ring(int i) { write_mapped(i, i, i ? GL_MAP_UNSYNCHRONIZED_BIT : GL_MAP_INVALIDATE_BUFFER_BIT); }

static void get_state(int i) {
    static const GLenum names[] = {GL_ARRAY_BUFFER_BINDING, GL_VIEWPORT, GL_CURRENT_PROGRAM, GL_BLEND_SRC_RGB,
                                   GL_TEXTURE_BINDING_2D, GL_SCISSOR_BOX, GL_DEPTH_TEST, GL_MAX_TEXTURE_SIZE};
    GLint value[4];
    glGetIntegerv(names[i & 7], value);
    if ((i & 7) == 1 && value[2] != SIDE) die("wrong viewport", "get");
}

static void get_buffer(int i) {
    GLint size;
    glGetBufferParameteriv(GL_ARRAY_BUFFER, GL_BUFFER_SIZE, &size);
    if (size != sizeof triangles) die("wrong size", "get");
}

static void get_between_draws(int i) { get_state(i); draw(i); }

static void new_program(int i, int use) {
    static int salt;
    GLuint program = link_program(1.0, 8, getpid() % 9999 * 1000 + salt++);
    if (use) draw(i), glFinish();
    glDeleteProgram(program);
}
static void link_only(int i) { new_program(i, 0); }
static void link_and_draw(int i) { new_program(i, 1); }

#include "wider_cases.h"

static const struct Case {
    const char *name;
    void (*step)(int);
    int steps, odd_red, streamed_bytes;  // odd_red 0: draws nothing
    void (*prepare)(void);               // only the cases that need the compatibility profile have this
} CASES[] = {
    {"get-state", get_state, PIXELS, 0}, {"get-buffer", get_buffer, PIXELS, 0},
    {"get-between-draws", get_between_draws, PIXELS, 255},
    {"draw-plain", draw, PIXELS, 255}, {"draw-uniform", draw_uniform, PIXELS, 51},
    {"draw-texture", draw_texture, PIXELS, 51}, {"draw-vertex-array", draw_array, PIXELS, 255},
    {"draw-program", draw_program, PIXELS, 51}, {"draw-blend", draw_blend, PIXELS, 255},
    {"stream-subdata", stream_subdata, PIXELS, 255, 4096}, {"stream-orphan", stream_orphan, PIXELS, 255, TRIANGLE},
    {"stream-invalidate", stream_invalidate, PIXELS, 255, 4096}, {"stream-busy-map", stream_busy_map, 256, 255, 4096},
    {"stream-ring", stream_ring, PIXELS, 255, sizeof triangles},
    {"shader-link", link_only, 4, 0}, {"shader-first-draw", link_and_draw, 4, 255},
    {"texture-upload", upload_texture, 16, 51, 0, prepare_upload}, {"texture-read-back", read_back, 16, 255, 0, prepare_read_back},
    {"uniform-block", draw_block, PIXELS, 51, 0, prepare_blocks}, {"persistent-ring", draw_ring, PIXELS, 255, 0, prepare_ring},
    {"feedback", capture_and_draw, 64, 255, 0, prepare_feedback},
    {"legacy-immediate", draw_immediate, PIXELS, 51, 0, prepare_legacy}, {"legacy-list", call_list, PIXELS, 51, 0, prepare_lists},
};

static void frame(const struct Case *c) {
    if (c->odd_red) glClear(GL_COLOR_BUFFER_BIT);
    for (int i = 0; i < c->steps; i++) c->step(i);
    if (c->odd_red) glFlush();
}

static void measure(const struct Case *c) {
    int slot = c->streamed_bytes ? 2 : 0;
    glBindVertexArray(arrays[slot]);
    glBindBuffer(GL_ARRAY_BUFFER, buffers[slot]);
    if (slot) glBufferData(GL_ARRAY_BUFFER, c->streamed_bytes, NULL, GL_STREAM_DRAW);
    glUseProgram(programs[0]);
    glUniform4f(tint, 1, 1, 1, 1);
    glBindTexture(GL_TEXTURE_2D, textures[0]);
    glDisable(GL_BLEND);
    if (c->prepare) c->prepare();
    frame(c);
    glFinish();

    double wall = now(CLOCK_MONOTONIC), cpu = now(CLOCK_PROCESS_CPUTIME_ID), steps = 0;
    do {
        frame(c), frame(c), glFinish();
        steps += 2 * c->steps;
    } while (now(CLOCK_MONOTONIC) - wall < 1.5e8);
    printf("%s\t%.1f\t%.1f\n", c->name, (now(CLOCK_MONOTONIC) - wall) / steps, (now(CLOCK_PROCESS_CPUTIME_ID) - cpu) / steps);
    check(c->name, c->odd_red ? c->steps : 0, c->odd_red);
}

static void make_context(int es, int compat) {
    const char *angle = getenv("GLBENCH_EGL");
    void *library = dlopen(angle ? angle : "libEGL.so.1", RTLD_NOW);
    if (!library) die(dlerror(), "libEGL");
    PFNEGLGETPROCADDRESSPROC find = dlsym(library, "eglGetProcAddress");
#define EGL(UPPER, Name) ((PFNEGL##UPPER##PROC)dlsym(library, "egl" #Name))
    const EGLAttrib angle_on_vulkan[] = {0x3203, 0x3450, 0x348F, EGL_PLATFORM_SURFACELESS_MESA, EGL_NONE};
    EGLDisplay display = EGL(GETPLATFORMDISPLAY, GetPlatformDisplay)(
        angle ? 0x3202 : EGL_PLATFORM_SURFACELESS_MESA, NULL, angle ? angle_on_vulkan : NULL);
    if (!EGL(INITIALIZE, Initialize)(display, NULL, NULL)) die("no display", "EGL");
    EGL(BINDAPI, BindAPI)(es ? EGL_OPENGL_ES_API : EGL_OPENGL_API);
    const EGLint wanted[] = {EGL_CONTEXT_MAJOR_VERSION, 3, EGL_CONTEXT_MINOR_VERSION, es ? 0 : 3,
                             compat ? EGL_CONTEXT_OPENGL_PROFILE_MASK : EGL_NONE, EGL_CONTEXT_OPENGL_COMPATIBILITY_PROFILE_BIT, EGL_NONE};
    EGLContext context = EGL(CREATECONTEXT, CreateContext)(display, EGL_NO_CONFIG_KHR, NULL, wanted);
    if (!context || !EGL(MAKECURRENT, MakeCurrent)(display, NULL, NULL, context)) die("no context", "EGL");
#define LOAD(UPPER, Name) gl##Name = (PFNGL##UPPER##PROC)find("gl" #Name);
    GL_CALLS(LOAD)
    if (compat) load_legacy(find);
}

int main(int argc, char **argv) {
    int es = argc > 1 && !strcmp(argv[1], "es"), compat = argc > 1 && !strcmp(argv[1], "compat");
    only = argc > 2 ? argv[2] : "";
    version = es ? "#version 300 es\nprecision highp float;\n" : "#version 330 core\n";
    setvbuf(stdout, NULL, _IOLBF, 0);

    double wall = now(CLOCK_MONOTONIC), cpu = now(CLOCK_PROCESS_CPUTIME_ID);
    make_context(es, compat);
    make_scene();
    draw(0);
    check("first-pixel", 1, 255);
    printf("first-pixel\t%.1f\t%.1f\n", now(CLOCK_MONOTONIC) - wall, now(CLOCK_PROCESS_CPUTIME_ID) - cpu);
    printf("# %s\n", glGetString(GL_RENDERER));
    for (size_t i = 0; i < sizeof CASES / sizeof *CASES; i++)
        if (!strncmp(CASES[i].name, only, strlen(only)) && (compat || !CASES[i].prepare)) measure(&CASES[i]);
}
