/* Has the test layer, whose path is in LAYER, fail each step of showing a few frames in turn. */
#define GL_GLEXT_PROTOTYPES
#include <GL/gl.h>
#include <dlfcn.h>

#include "check.h"
#include "egl.h"
#include "x11.h"

/* As the layer numbers them. */
enum fault { ALLOCATION, SUBMISSION, LOSS, OUT_OF_DATE, SUBOPTIMAL, SURFACE_LOST };

/* A swap may fail only with `allowed`. Unless the window is lost, the frames after it show. */
static void fail_each_in_turn(enum fault fault, EGLint allowed) {
    connect_to_server();
    open_display(EGL_PLATFORM_X11_KHR, x, EGL_WINDOW_BIT);
    unsigned (*plan)(enum fault, unsigned, unsigned) = dlsym(dlopen(getenv("LAYER"), RTLD_NOW), "galena_layer_plan_faults");
    EGLint visual;
    CHECK(plan && eglGetConfigAttrib(display, config, EGL_NATIVE_VISUAL_ID, &visual));
    unsigned successes = 0, reported = 0;
    for (int injected = 1; injected; successes += injected) {
        Window window = open_window(visual, 0);
        bind(eglCreatePlatformWindowSurface(display, config, &window, NULL));
        plan(fault, successes, 1);
        for (int frame = 0; frame < 2; frame++) {
            paint(RED, BLUE);
            if (!eglSwapBuffers(display, surface)) {
                CHECK(eglGetError() == allowed);
                reported++;
            }
        }
        injected = plan(fault, 0, 0);
        GLenum error = glGetError();
        CHECK(error == GL_NO_ERROR || (fault == ALLOCATION && error == GL_OUT_OF_MEMORY));
        if (fault != SURFACE_LOST) {
            paint(GREEN, YELLOW);
            swap();
            expect_shown(window, SIZE, SIZE, GREEN, YELLOW);
        }
        EGLContext context = eglGetCurrentContext();
        CHECK(eglMakeCurrent(display, NULL, NULL, NULL) && eglDestroySurface(display, surface));
        CHECK(eglDestroyContext(display, context));
        XDestroyWindow(x, window);
    }
    CHECK(successes >= 4 && (reported > 0) == (allowed != EGL_SUCCESS));
    printf("%u faults\n", successes);
    close_display();
}

static void out_of_date(void) {
    fail_each_in_turn(OUT_OF_DATE, EGL_SUCCESS);
}

static void suboptimal(void) {
    fail_each_in_turn(SUBOPTIMAL, EGL_SUCCESS);
}

static void surface_lost(void) {
    fail_each_in_turn(SURFACE_LOST, EGL_BAD_NATIVE_WINDOW);
}

static void allocation(void) {
    fail_each_in_turn(ALLOCATION, EGL_BAD_ALLOC);
}

static void submission(void) {
    fail_each_in_turn(SUBMISSION, EGL_BAD_ALLOC);
}

int main(int argc, char **argv) {
    return run_case(argv, (struct test_case[]){{"out_of_date", out_of_date},
                                               {"suboptimal", suboptimal},
                                               {"surface_lost", surface_lost},
                                               {"allocation", allocation},
                                               {"submission", submission},
                                               {0}});
}
