/* Windows, and what the X server shows in them. Include it after check.h. */
#include <X11/Xlib.h>
#include <X11/Xutil.h>

enum { SIZE = 32 };

static Display *x;

static inline void connect_to_server(void) {
    CHECK(XInitThreads() && (x = XOpenDisplay(NULL)));
}

/* Windows with different places do not overlap. */
static inline Window open_window(VisualID id, int place) {
    int count;
    XVisualInfo *visual = XGetVisualInfo(x, VisualIDMask, &(XVisualInfo){.visualid = id}, &count);
    CHECK(visual);
    Window root = DefaultRootWindow(x);
    XSetWindowAttributes attributes = {.colormap = XCreateColormap(x, root, visual->visual, AllocNone)};
    Window window = XCreateWindow(x, root, place * SIZE, 0, SIZE, SIZE, 0, visual->depth, InputOutput, visual->visual,
                                  CWColormap | CWBorderPixel, &attributes);
    XMapWindow(x, window);
    XSync(x, False);
    return window;
}

static inline int shown(Drawable drawable, int column, int row) {
    XImage *image = XGetImage(x, drawable, column, row, 1, 1, AllPlanes, ZPixmap);
    int color = XGetPixel(image, 0, 0) & 0xffffff;
    XDestroyImage(image);
    return color;
}

/* That it shows what `paint` drew: upright, whole and not stretched. */
static inline void expect_shown(Drawable drawable, int width, int height, int color, int bottom) {
    EVENTUALLY(shown(drawable, width - 1, 0) == color && shown(drawable, 0, height - 5) == color &&
               shown(drawable, width - 1, height - 4) == bottom && shown(drawable, 0, height - 1) == bottom);
}

/* Grows and shrinks a window between swaps. The next frame must have the new size. */
static inline void check_resizing(Window window, void (*swap)(void)) {
    const int sizes[][3] = {{SIZE, SIZE, RED}, {90, 70, GREEN}, {20, 50, YELLOW}};
    for (int step = 0; step < 3; step++) {
        const int width = sizes[step][0], height = sizes[step][1], color = sizes[step][2];
        XResizeWindow(x, window, width, height);
        XSync(x, False);
        paint(color, BLUE);
        CHECK(pixel(width - 1, height - 1) == color);
        swap();
        expect_shown(window, width, height, color, BLUE);
    }
}
