/* EGL images and fences, between contexts that share nothing. */
#define GL_GLEXT_PROTOTYPES
#include <GL/gl.h>

#include "check.h"
#include "egl.h"

static void new_context(void) {
    bind(eglCreatePbufferSurface(display, config, (EGLint[]){EGL_WIDTH, 4, EGL_HEIGHT, 4, EGL_NONE}));
}

static GLuint new_texture(void) {
    GLuint texture;
    glGenTextures(1, &texture);
    glBindTexture(GL_TEXTURE_2D, texture);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
    return texture;
}

static void draw_to(GLuint texture) {
    GLuint framebuffer;
    glGenFramebuffers(1, &framebuffer);
    glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
    glFramebufferTexture(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, texture, 0);
}

/* Draws green into an image, and leaves another context current, which has waited for that. */
static EGLImage green_image(void) {
    open_display(EGL_PLATFORM_SURFACELESS_MESA, NULL, EGL_PBUFFER_BIT);
    new_context();
    GLuint texture = new_texture();
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, 4, 4, 0, GL_RGBA, GL_UNSIGNED_BYTE, NULL);
    EGLImage image = eglCreateImage(display, eglGetCurrentContext(), EGL_GL_TEXTURE_2D, (void *)(size_t)texture, NULL);
    draw_to(texture);
    cover(GREEN);
    EGLSync fence = eglCreateSync(display, EGL_SYNC_FENCE, NULL);
    CHECK(image && fence);
    new_context();
    CHECK(eglClientWaitSync(display, fence, 0, EGL_FOREVER) == EGL_CONDITION_SATISFIED);
    return image;
}

static void image_outlives_its_handle(void) {
    EGLImage image = green_image();
    GLuint texture = new_texture();
    ((void (*)(GLenum, EGLImage))eglGetProcAddress("glEGLImageTargetTexture2DOES"))(GL_TEXTURE_2D, image);
    CHECK(eglDestroyImage(display, image));
    draw_to(texture);
    CHECK(pixel(3, 3) == GREEN);
}

static void view_of_an_image(void) {
    EGLImage image = green_image();
    GLuint texture = new_texture(), view;
    ((PFNGLEGLIMAGETARGETTEXSTORAGEEXTPROC)eglGetProcAddress("glEGLImageTargetTexStorageEXT"))(GL_TEXTURE_2D, image, NULL);
    GLint format;
    glGetTexLevelParameteriv(GL_TEXTURE_2D, 0, GL_TEXTURE_INTERNAL_FORMAT, &format);
    glGenTextures(1, &view);
    glTextureView(view, GL_TEXTURE_2D, texture, format, 0, 1, 0, 1);
    draw_to(view);
    CHECK(pixel(3, 3) == GREEN);
}

int main(int argc, char **argv) {
    return run_case(argv, (struct test_case[]){{"image_outlives_its_handle", image_outlives_its_handle},
                                               {"view_of_an_image", view_of_an_image},
                                               {0}});
}
