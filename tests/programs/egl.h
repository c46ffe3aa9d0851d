/* An EGL display and a context for desktop GL. Include it after check.h. */
#include <EGL/egl.h>
#include <EGL/eglext.h>

static EGLDisplay display;
static EGLConfig config;
static EGLSurface surface;

static inline void open_display(EGLenum platform, void *native, EGLint surface_type) {
    display = eglGetPlatformDisplay(platform, native, NULL);
    CHECK(eglInitialize(display, NULL, NULL) && eglBindAPI(EGL_OPENGL_API));
    EGLint count, wishes[] = {EGL_SURFACE_TYPE, surface_type, EGL_RENDERABLE_TYPE, EGL_OPENGL_BIT, EGL_RED_SIZE, 8,
                              EGL_DEPTH_SIZE, 24, EGL_STENCIL_SIZE, 8, EGL_NONE};
    CHECK(eglChooseConfig(display, wishes, &config, 1, &count) && count == 1);
}

static inline void bind(EGLSurface target) {
    EGLint version[] = {EGL_CONTEXT_MAJOR_VERSION, 2, EGL_CONTEXT_MINOR_VERSION, 0, EGL_NONE};
    EGLContext context = eglCreateContext(display, config, NULL, version);
    CHECK(target && context && eglMakeCurrent(display, target, target, context));
    surface = target;
    check_driver();
}

static inline void swap(void) {
    CHECK(eglSwapBuffers(display, surface));
}

static inline void close_display(void) {
    CHECK(eglMakeCurrent(display, NULL, NULL, NULL) && eglTerminate(display));
}
