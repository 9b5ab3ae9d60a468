/* Draws charts. Coordinates are whole tenths of a pixel, so they print alike in every locale. Each curve has a colour,
 * dashes and a marker of its own, and so is told from the others in black and white too. */
#include "frame.h"

#include <math.h>
#include <string.h>

enum { WIDTH = 6800, HEIGHT = 3100, TOP = 160, BOTTOM = 2620, RIGHT = 6350, INSET = 90, LETTER = 78 };
enum { ALL_MARKED = 25, MARKS = 8 }; /* a longer curve has only so many markers */

/* Relative to the centre: a circle, a square, a triangle and a diamond. The second four styles have them hollow. */
static const char *const shapes[] = {"m-32 0a32 32 0 1 0 64 0a32 32 0 1 0-64 0z", "m-29-29h58v58h-58z",
                                     "m0-40l38 66h-76z", "m0-42l38 42l-38 42l-38-42z"};

typedef struct {
    page *page;
    axis x, y;
    long left;
} canvas;

static long across(const canvas *v, double x) {
    return v->left + INSET + lround(axis_place(&v->x, x) * (double)(RIGHT - v->left - 2L * INSET));
}

static long up(const canvas *v, double y) { return BOTTOM - lround(axis_place(&v->y, y) * (BOTTOM - TOP)); }

static bool is_drawn(const canvas *v, point at) { return isfinite(at.y) && (!v->y.is_log || at.y > 0); }

/* The caption has the whole title. */
static void put_title(page *p, const char *opening, const char *title, size_t most) {
    kl_buffer cut = {.context = p->out->context};
    kl_buffer_add_inline(&cut, title, most);
    put_text(p, opening, kl_buffer_text(&cut), "</text>\n");
    kl_buffer_free(&cut);
}

static void put_axes(const canvas *v, const chart *c) {
    page *p = v->page;
    PUT(p, "<path class=\"grid\" d=\"");
    for (size_t i = 0; i < v->x.count; i++) PUT(p, "M%ld %dV%d", across(v, v->x.ticks[i]), TOP, BOTTOM + 40);
    for (size_t i = 0; i < v->y.count; i++) PUT(p, "M%ld %ldH%d", v->left - 40, up(v, v->y.ticks[i]), RIGHT);
    PUT(p, "\"/>\n<path class=\"frame\" d=\"M%ld %dV%dH%d\"/>\n", v->left, TOP, BOTTOM, RIGHT);
    for (size_t i = 0; i < v->x.count; i++)
        PUT(p, "<text class=\"x\" x=\"%ld\" y=\"%d\">%s</text>\n", across(v, v->x.ticks[i]), BOTTOM + 190,
            v->x.labels[i].text);
    for (size_t i = 0; i < v->y.count; i++)
        PUT(p, "<text class=\"y\" x=\"%ld\" y=\"%ld\">%s</text>\n", v->left - 80, up(v, v->y.ticks[i]) + 42,
            v->y.labels[i].text);
    PUT(p, "<text x=\"%ld\" y=\"%d\"", (v->left + RIGHT) / 2, HEIGHT - 70);
    put_title(p, ">", c->x_title, 50);
    PUT(p, "<text transform=\"translate(150 %d) rotate(-90)\"", (TOP + BOTTOM) / 2);
    put_title(p, ">", c->y_title, 28);
}

/* The points from `first` up to `end` are all drawn. One by itself gets a bar for its error, and several a band. */
static void put_band(const canvas *v, const point *first, const point *end) {
    bool has_error = false;
    for (const point *at = first; at < end; at++) has_error = has_error || at->lower < at->upper;
    if (!has_error) return;
    if (end - first == 1) {
        long x = across(v, first->x);
        PUT(v->page, "<path class=\"bar\" d=\"M%ld %ldh100h-50V%ldh-50h100\"/>\n", x - 50, up(v, first->lower),
            up(v, first->upper));
        return;
    }
    PUT(v->page, "<path class=\"band\" d=\"M");
    for (const point *at = first; at < end; at++) PUT(v->page, "%ld %ld ", across(v, at->x), up(v, at->upper));
    for (const point *at = end; at > first; at--) PUT(v->page, "%ld %ld ", across(v, at[-1].x), up(v, at[-1].lower));
    PUT(v->page, "z\"/>\n");
}

static void put_line(const canvas *v, const point *first, const point *end) {
    if (end - first == 1) return;
    PUT(v->page, "<path class=\"line\" d=\"M");
    for (const point *at = first; at < end; at++) PUT(v->page, "%ld %ld ", across(v, at->x), up(v, at->y));
    PUT(v->page, "\"/>\n");
}

/* On long curves the markers take turns, so that those of curves that coincide can all be seen. */
static void put_markers(const canvas *v, const curve *c, size_t style, size_t styles) {
    const point *points = c->points.items;
    size_t count = c->points.count;
    double gap = (double)(RIGHT - v->left) / MARKS, next = (double)v->left + gap * (double)style / (double)styles;
    long last_infinite = 0;
    PUT(v->page, "<path class=\"mark\" d=\"");
    for (size_t i = 0; i < count; i++) {
        long x = across(v, points[i].x);
        bool alone = (i == 0 || !is_drawn(v, points[i - 1])) && (i + 1 == count || !is_drawn(v, points[i + 1]));
        if (!is_drawn(v, points[i]) || (count > ALL_MARKED && !alone && (double)x < next)) continue;
        PUT(v->page, "M%ld %ld%s", x, up(v, points[i].y), shapes[style % KL_COUNT(shapes)]);
        while (next <= (double)x) next += gap;
    }
    PUT(v->page, "\"/>\n");
    for (size_t i = 0; i < count; i++) {
        long x = across(v, points[i].x);
        if (!isinf(points[i].y) || x < last_infinite + 3L * LETTER) continue;
        PUT(v->page, "<text class=\"infinite\" x=\"%ld\" y=\"%d\">%s\u221E</text>\n", last_infinite = x,
            points[i].y > 0 ? TOP - 30 : BOTTOM - 40, points[i].y > 0 ? "" : "-");
    }
}

static void put_curve(const canvas *v, const curve *c, size_t style, size_t styles) {
    const point *end = KL_END(c->points);
    PUT(v->page, "<g class=\"curve c%zu\">\n", style);
    for (const point *first = c->points.items, *last = first; first < end; first = last) {
        while (last < end && is_drawn(v, *last)) last++;
        if (last == first) {
            last++;
            continue;
        }
        put_band(v, first, last);
        put_line(v, first, last);
    }
    put_markers(v, c, style, styles);
    PUT(v->page, "</g>\n");
}

static void put_legend(page *p, const chart *c) {
    if (c->count == 1 && !c->curves[0]->label[0]) return;
    PUT(p, "<ul class=\"legend\">\n");
    for (size_t i = 0; i < c->count; i++) {
        PUT(p,
            "<li><svg class=\"c%zu\" viewBox=\"0 0 520 120\" aria-hidden=\"true\"><path class=\"line\" d=\"M0 "
            "60H520\"/>"
            "<path class=\"mark\" d=\"M260 60%s\"/></svg>",
            i, shapes[i % KL_COUNT(shapes)]);
        put_text(p, "", c->curves[i]->label, "</li>\n");
    }
    PUT(p, "</ul>\n");
}

static void put_caption(const canvas *v, const chart *c) {
    size_t missing = 0;
    bool has_errors = false;
    for (size_t k = 0; k < c->count; k++)
        for (size_t i = 0; i < c->curves[k]->points.count; i++) {
            point at = c->curves[k]->points.items[i];
            missing += isnan(at.y) != 0;
            has_errors = has_errors || (is_drawn(v, at) && up(v, at.lower) - up(v, at.upper) > 16);
        }
    put_text(v->page, "<figcaption><b>", c->y_title, "</b>");
    put_text(v->page, " against <b>", c->x_title, "</b>");
    PUT(v->page, "%s.",
        v->x.is_log && v->y.is_log ? ", on log axes"
        : v->y.is_log              ? ", on a vertical log axis"
        : v->x.is_log              ? ", on a horizontal log axis"
                                   : "");
    if (c->is_history) PUT(v->page, " Lines join the points at which the error was known.");
    else
        PUT(v->page, " %s",
            has_errors ? "Bands and bars are the stated errors." : "Any stated errors are too small to see.");
    if (missing) PUT(v->page, " %zu %s no answer.", missing, missing == 1 ? "point has" : "points have");
    put_text(v->page, c->note[0] ? " " : "", c->note, "</figcaption>\n");
}

void put_chart(page *p, const chart *c) {
    canvas v = {.page = p};
    if (!fit_axes(p->arena, c, &v.x, &v.y)) return;
    size_t widest = 3;
    for (size_t i = 0; i < v.y.count; i++)
        if (strlen(v.y.labels[i].text) > widest) widest = strlen(v.y.labels[i].text);
    v.left = 340 + (long)widest * LETTER;
    PUT(p, "<figure>\n<svg class=\"chart\" viewBox=\"0 0 %d %d\" role=\"img\">", WIDTH, HEIGHT);
    put_text(p, "<title>", c->y_title, " against ");
    put_text(p, "", c->x_title, "</title>\n");
    put_axes(&v, c);
    for (size_t i = 0; i < c->count; i++) put_curve(&v, c->curves[i], i, c->count);
    PUT(p, "</svg>\n");
    put_legend(p, c);
    put_caption(&v, c);
    PUT(p, "</figure>\n");
}
