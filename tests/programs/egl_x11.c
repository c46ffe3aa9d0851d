/* EGL windows on Xlib and on XCB. */
#define GL_GLEXT_PROTOTYPES
#include <GL/glx.h>
#include <xcb/xcb.h>

#include "check.h"
#include "egl.h"
#include "x11.h"

static Window start(EGLenum platform, const EGLAttrib *attributes) {
    connect_to_server();
    int is_xcb = platform == EGL_PLATFORM_XCB_EXT;
    open_display(platform, is_xcb ? (void *)xcb_connect(NULL, NULL) : x, EGL_WINDOW_BIT);
    EGLint visual;
    CHECK(eglGetConfigAttrib(display, config, EGL_NATIVE_VISUAL_ID, &visual));
    Window window = open_window(visual, 0);
    xcb_window_t short_id = window;
    bind(eglCreatePlatformWindowSurface(display, config, is_xcb ? (void *)&short_id : &window, attributes));
    return window;
}

static void resize_on_xlib(void) {
    check_resizing(start(EGL_PLATFORM_X11_KHR, NULL), swap);
    close_display();
}

static void resize_on_xcb(void) {
    check_resizing(start(EGL_PLATFORM_XCB_EXT, NULL), swap);
    close_display();
}

static void srgb(void) {
    Window window = start(EGL_PLATFORM_X11_KHR, (EGLAttrib[]){EGL_GL_COLORSPACE, EGL_GL_COLORSPACE_SRGB, EGL_NONE});
    glEnable(GL_FRAMEBUFFER_SRGB);
    cover(0x800000);
    swap();
    EVENTUALLY(abs((shown(window, 5, 5) >> 16) - 188) <= 1);
}

static void buffer_age(void) {
    Window window = start(EGL_PLATFORM_X11_KHR, NULL);
    EGLint age;
    for (int frame = 0; frame < 6; frame++) {
        CHECK(eglQuerySurface(display, surface, EGL_BUFFER_AGE_EXT, &age) && age <= frame);
        CHECK(age ? pixel(1, 1) == RED + frame - age : frame < 4);
        fill(RED + frame);
        swap();
    }
    XResizeWindow(x, window, 50, 50);
    XSync(x, False);
    CHECK(eglQuerySurface(display, surface, EGL_BUFFER_AGE_EXT, &age) && age == 0);
}

static void addresses(void) {
    start(EGL_PLATFORM_X11_KHR, NULL);
    CHECK(strstr(eglQueryString(display, EGL_EXTENSIONS), "EGL_KHR_get_all_proc_addresses"));
    PFNGLCLEARBUFFERFVPROC clear = (void *)glXGetProcAddress((const GLubyte *)"glClearBufferfv");
    clear(GL_COLOR, 0, (float[]){0, 1, 0, 1});
    CHECK(pixel(0, 0) == GREEN);
    CHECK((eglGetProcAddress("glClear") && eglGetProcAddress("eglSwapBuffers")));
    /* Loaders ask EGL for GLX's functions too, and take a null result to mean that GLX is not in use. */
    void *(*unknown)(void) = (void *)eglGetProcAddress("glXGetCurrentDisplay");
    CHECK(!unknown || !unknown());
}

static void lost_window(void) {
    Window window = start(EGL_PLATFORM_X11_KHR, NULL);
    paint(RED, BLUE);
    swap();
    expect_shown(window, SIZE, SIZE, RED, BLUE);
    XDestroyWindow(x, window);
    XSync(x, False);
    EVENTUALLY(!eglSwapBuffers(display, surface));
    CHECK(eglGetError() == EGL_BAD_NATIVE_WINDOW);
    close_display();
}

int main(int argc, char **argv) {
    return run_case(argv, (struct test_case[]){{"resize_on_xlib", resize_on_xlib},
                                               {"resize_on_xcb", resize_on_xcb},
                                               {"srgb", srgb},
                                               {"buffer_age", buffer_age},
                                               {"addresses", addresses},
                                               {"lost_window", lost_window},
                                               {0}});
}
