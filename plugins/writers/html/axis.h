/* An axis: the range that it shows, linear or logarithmic, and its ticks. */
#ifndef HTML_AXIS_H
#define HTML_AXIS_H

#include <klein/text.h>

enum { MOST_TICKS = 24 };

typedef struct {
    bool is_log;
    double low, high; /* exponents of 10 on a log axis */
    size_t count;
    double ticks[MOST_TICKS];
    kl_word labels[MOST_TICKS];
} axis;

/* Whether values are all positive, span two powers of ten, and would crowd at the low end of a linear axis. */
bool axis_wants_log(const double *values, size_t count);

/* The ends are finite, and positive for a log axis. With `whole`, no tick is a fraction. A `snug` axis ends at the
 * values, and any other at the next ticks. */
axis axis_create(double least, double most, bool is_log, bool whole, bool snug);

/* From 0 to 1 along the axis. What lies beyond an end is put there. */
double axis_place(const axis *a, double value);

#endif
