/* SDL 2, with epoxy as the loader. */
#include <epoxy/gl.h>

#include <SDL.h>

#include "check.h"

static void draw(void) {
    setenv("SDL_VIDEODRIVER", "x11", 1);
    CHECK(SDL_Init(SDL_INIT_VIDEO) == 0);
    SDL_GL_SetAttribute(SDL_GL_CONTEXT_MAJOR_VERSION, 3);
    SDL_GL_SetAttribute(SDL_GL_CONTEXT_MINOR_VERSION, 3);
    SDL_GL_SetAttribute(SDL_GL_CONTEXT_PROFILE_MASK, SDL_GL_CONTEXT_PROFILE_CORE);
    /* Games open a second window when their settings change. */
    for (int round = 0; round < 2; round++) {
        SDL_Window *window = SDL_CreateWindow("", 0, 0, 40, 30, SDL_WINDOW_OPENGL | SDL_WINDOW_BORDERLESS);
        SDL_GLContext context = SDL_GL_CreateContext(window);
        CHECK(context && epoxy_gl_version() >= 33 && epoxy_has_gl_extension("GL_ARB_buffer_storage"));
        check_driver();
        CHECK(SDL_GL_SetSwapInterval(round) == 0);
        for (int frame = 0; frame < 3; frame++) {
            SDL_PumpEvents();
            cover(GREEN + frame);
            CHECK(pixel(39, 29) == GREEN + frame);
            SDL_GL_SwapWindow(window);
        }
        SDL_GL_DeleteContext(context);
        SDL_DestroyWindow(window);
    }
    SDL_Quit();
}

static void on_egl(void) {
    setenv("SDL_VIDEO_X11_FORCE_EGL", "1", 1);
    draw();
}

int main(int argc, char **argv) {
    return run_case(argv, (struct test_case[]){{"on_glx", draw}, {"on_egl", on_egl}, {0}});
}
