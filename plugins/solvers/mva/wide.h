/* Numbers that are not negative, with the precision of a double and a range that no normalising constant outgrows. */
#ifndef MVA_WIDE_H
#define MVA_WIDE_H

#include <math.h>
#include <stdint.h>

/* digits * 2^(256 * scale), where the digits are 0 or lie from 2^-128 up to 2^128. Rescaling is exact. */
typedef struct {
    double digits;
    int64_t scale;
} wide;

/* The digits must be finite. */
static inline wide wide_make(double digits, int64_t scale) {
    while (digits >= 0x1p128) digits *= 0x1p-256, scale++;
    while (digits < 0x1p-128 && digits > 0) digits *= 0x1p256, scale--;
    return (wide){digits, scale};
}

static inline wide wide_times(wide a, wide b) { return wide_make(a.digits * b.digits, a.scale + b.scale); }
static inline wide wide_over(wide a, wide b) { return wide_make(a.digits / b.digits, a.scale - b.scale); }

static inline wide wide_plus(wide a, wide b) {
    if (a.digits == 0 || b.digits == 0) return a.digits == 0 ? b : a;
    if (a.scale == b.scale) return wide_make(a.digits + b.digits, a.scale);
    wide large = a.scale > b.scale ? a : b, small = a.scale > b.scale ? b : a;
    return large.scale - small.scale > 1 ? large : wide_make(large.digits + small.digits * 0x1p-256, large.scale);
}

/* For a probability, which may underflow. */
static inline double wide_value(wide a) { return a.scale < -5 ? 0 : ldexp(a.digits, 256 * (int)a.scale); }

#endif
