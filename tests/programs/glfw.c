/* GLFW, with GLEW as the loader. */
#include <GL/glew.h>

#include <GLFW/glfw3.h>

#include "check.h"

static void draw(int api) {
    CHECK(glfwInit());
    glfwWindowHint(GLFW_CONTEXT_CREATION_API, api);
    glfwWindowHint(GLFW_CONTEXT_VERSION_MAJOR, 3);
    glfwWindowHint(GLFW_CONTEXT_VERSION_MINOR, 3);
    glfwWindowHint(GLFW_OPENGL_PROFILE, GLFW_OPENGL_CORE_PROFILE);
    GLFWwindow *window = glfwCreateWindow(40, 30, "", NULL, NULL);
    CHECK(window);
    glfwMakeContextCurrent(window);
    /* A GLEW that was built for GLX loads GL, and then finds that there is no GLX context. */
    GLenum outcome = glewInit();
    CHECK(outcome == GLEW_OK || (api == GLFW_EGL_CONTEXT_API && outcome == GLEW_ERROR_NO_GLX_DISPLAY));
    CHECK(GLEW_VERSION_3_3 && GLEW_ARB_buffer_storage);
    check_driver();
    glfwSwapInterval(1);
    for (int frame = 0; frame < 3; frame++) {
        glfwPollEvents();
        cover(GREEN + frame);
        CHECK(pixel(39, 29) == GREEN + frame);
        glfwSwapBuffers(window);
    }
    glfwTerminate();
}

static void on_glx(void) {
    draw(GLFW_NATIVE_CONTEXT_API);
}

static void on_egl(void) {
    draw(GLFW_EGL_CONTEXT_API);
}

int main(int argc, char **argv) {
    return run_case(argv, (struct test_case[]){{"on_glx", on_glx}, {"on_egl", on_egl}, {0}});
}
