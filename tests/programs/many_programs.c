/* Links as many programs as the command line says, then draws each with several blend modes and vertex formats. */
#define GL_GLEXT_PROTOTYPES
#include <GL/gl.h>

#include "check.h"
#include "egl.h"

int main(int argc, char **argv) {
    alarm(120);
    open_display(EGL_PLATFORM_SURFACELESS_MESA, NULL, EGL_PBUFFER_BIT);
    bind(eglCreatePbufferSurface(display, config, (EGLint[]){EGL_WIDTH, 4, EGL_HEIGHT, 4, EGL_NONE}));
    int count = atoi(argv[1]);
    GLuint programs[count], buffer;
    for (int index = 0; index < count; index++) programs[index] = covering_program(index + 1);
    glGenBuffers(1, &buffer);
    glBindBuffer(GL_ARRAY_BUFFER, buffer);
    glBufferData(GL_ARRAY_BUFFER, 24, (char[24]){0}, GL_STATIC_DRAW);
    glEnableVertexAttribArray(0);
    glEnable(GL_BLEND);
    for (int index = 0; index < count; index++) {
        glUseProgram(programs[index]);
        for (int draws = 1; draws <= 2; draws++) {
            glBlendFunc(GL_ONE, draws == 1 ? GL_ZERO : GL_ONE);
            glVertexAttribPointer(0, 2, draws == 1 ? GL_FLOAT : GL_SHORT, GL_TRUE, 0, NULL);
            glDrawArrays(GL_TRIANGLES, 0, 3);
        }
        CHECK(pixel(1, 1) == 2 * (index + 1));
    }
    close_display();
    /* As some games do. The statistics must come out all the same. */
    fclose(stderr);
}
