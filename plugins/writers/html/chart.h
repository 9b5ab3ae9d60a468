/* A chart of curves with error bands, as a figure of inline SVG. */
#ifndef HTML_CHART_H
#define HTML_CHART_H

#include "page.h"

enum { CHART_STYLES = 8 };

/* `x` is finite. `y` is NaN where there is no value, which leaves a gap. */
typedef struct {
    double x, y, lower, upper;
} point;

typedef struct {
    const char *label;       /* empty for a curve that needs no legend */
    KL_VECTOR(point) points; /* by rising x */
} curve;

typedef struct {
    const char *x_title, *y_title;
    const char *note; /* for the caption */
    bool is_history;  /* then y is logarithmic, and a logarithmic x has the start at 1 for 0 */
    curve *const *curves;
    size_t count; /* at most CHART_STYLES */
} chart;

void put_chart(page *p, const chart *c);

#endif
