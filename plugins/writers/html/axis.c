/* Chooses ranges and ticks. Differences are taken of halves, so that none overflows. */
#include "axis.h"

#include <float.h>
#include <math.h>
#include <stdio.h>

bool axis_wants_log(const double *values, size_t count) {
    double least = INFINITY, most = -INFINITY, place = 0;
    for (size_t i = 0; i < count; i++) least = fmin(least, values[i]), most = fmax(most, values[i]);
    if (count < 3 || least <= 0 || most < 100 * least) return false;
    for (size_t i = 0; i < count; i++) place += (values[i] - least) / (most - least);
    return place < 0.4 * (double)count;
}

static void add_tick(axis *a, double value, kl_word label) {
    if (a->count == MOST_TICKS || !isfinite(value)) return;
    a->ticks[a->count] = value;
    a->labels[a->count++] = label;
}

/* 1, 2 or 5 times a power of ten, and no less than `least`. */
static double round_step(double least) {
    double unit = pow(10, floor(log10(least)));
    return unit * (least <= unit ? 1 : least <= 2 * unit ? 2 : least <= 5 * unit ? 5 : 10);
}

static axis log_axis(double least, double most, bool snug) {
    axis a = {.is_log = true, .low = log10(least), .high = log10(most)};
    if (!snug || a.high - a.low < 2) a.low = floor(a.low), a.high = fmax(ceil(a.high), a.low + 1);
    int step = (int)round_step(fmax((a.high - a.low) / 9, 1));
    static const int leads[] = {1, 2, 5};
    bool plain = a.low >= -4 && a.high <= 5;
    for (int power = step * (int)floor(a.low / step); power <= a.high + 1e-9; power += step)
        for (size_t i = 0; i < (a.high - a.low <= 2 ? KL_COUNT(leads) : 1); i++) {
            double value = leads[i] * pow(10, power), exponent = power + log10(leads[i]);
            kl_word label = kl_number_rounded(value, 6);
            if (!plain && power) (void)snprintf(label.text, sizeof label.text, "%de%d", leads[i], power);
            if (exponent >= a.low - 1e-9 && exponent <= a.high + 1e-9 && value > 0) add_tick(&a, value, label);
        }
    return a;
}

static axis linear_axis(double least, double most, bool whole, bool snug) {
    double size = fmax(fabs(least), fabs(most));
    if (most / 2 - least / 2 <= fmax(1e-14 * size, 1e-300)) {
        double room = size > 1e-290 ? size / 10 : 1;
        least = fmax(least - room, least >= 0 ? 0 : -DBL_MAX), most = fmin(most + room, DBL_MAX);
        size = fmax(fabs(least), fabs(most));
    }
    double half = most / 2 - least / 2;
    double step = round_step(half / (snug && half > 1e-4 * size ? 4 : snug ? 2 : 3));
    if (whole) step = fmax(step, 1);
    axis a = {.low = least, .high = most};
    if (!snug)
        a.low = fmax(floor(least / step + 1e-9) * step, -DBL_MAX),
        a.high = fmin(ceil(most / step - 1e-9) * step, DBL_MAX);
    double first = ceil(a.low / step - 1e-9), last = floor(a.high / step + 1e-9);
    int digits = (int)fmax(floor(log10(size)) - floor(log10(step)) + 2, size < 1e7 ? 7 : 1);
    for (int i = 0; i < MOST_TICKS && first + i <= last; i++)
        add_tick(&a, (first + i) * step, kl_number_rounded((first + i) * step, digits < 15 ? digits : 15));
    return a;
}

axis axis_create(double least, double most, bool is_log, bool whole, bool snug) {
    return is_log ? log_axis(least, most, snug) : linear_axis(least, most, whole, snug);
}

double axis_place(const axis *a, double value) {
    if (a->is_log) value = value > 0 ? log10(value) : -INFINITY;
    return fmin(fmax((value / 2 - a->low / 2) / (a->high / 2 - a->low / 2), 0), 1);
}
