/* Closed forms for the laws of events. Each gives both sides without subtracting from 1. */
#include "life.h"

#include <float.h>
#include <gsl/gsl_errno.h>
#include <gsl/gsl_sf_gamma.h>
#include <math.h>

enum { CORNER_LIMIT = 100000 };
static const double UNDERFLOW = 746; /* exp(-x) is 0 from here */

/* An error in the exponent grows with it. `sensitivity` is that of the exponent, in roundings. */
static chance from_hazard(double hazard, double sensitivity, double *error) {
    *error += DBL_EPSILON * (2 + sensitivity * (1 + fmin(hazard, UNDERFLOW)));
    return (chance){-expm1(-hazard), exp(-hazard)};
}

static double incomplete_gamma(int (*side)(double, double, gsl_sf_result *), double phases, double x, double *error) {
    gsl_sf_result result;
    int status = side(phases, x, &result);
    if (status == GSL_EUNDRFLW) return 0;
    if (result.val > 0) *error += result.err / result.val;
    return status == GSL_SUCCESS ? result.val : NAN;
}

static chance ageing(const kl_life *life, double age, double *error) {
    double a = life->parameters[0], b = life->parameters[1];
    if (age <= 0 || life->family == KL_PASSIVE) return (chance){0, 1};
    if (isinf(age)) return (chance){1, 0};
    switch (life->family) {
    case KL_EXPONENTIAL: return from_hazard(a * age, 1, error);
    case KL_WEIBULL: return from_hazard(pow(age / b, a), 1 + a * (2 + life->shift / age), error);
    case KL_ERLANG:
        return (chance){incomplete_gamma(gsl_sf_gamma_inc_P_e, a, b * age, error),
                        incomplete_gamma(gsl_sf_gamma_inc_Q_e, a, b * age, error)};
    case KL_LOGNORMAL: {
        double z = (log(age) - a) / b, reach = 1 + fmin(fabs(z), 40);
        *error += DBL_EPSILON * (8 + reach * (2 * reach + (fabs(log(age)) + fabs(a)) / b));
        return (chance){erfc(-z * M_SQRT1_2) / 2, erfc(z * M_SQRT1_2) / 2};
    }
    default: return (chance){NAN, NAN};
    }
}

static double failure_rate(const kl_life *life) { return life->family == KL_EXPONENTIAL ? life->parameters[0] : 0; }

chance life_chance(const kl_life *life, double time, double *error) {
    chance c, start = {life->initial, 1 - life->initial};
    if (life->unknown || (life->curve && isinf(time))) return (chance){NAN, NAN};
    if (life->curve) {
        c.yes = life->curve->at(life->curve->data, time);
        c.no = 1 - c.yes;
        *error += 64 * DBL_EPSILON / (c.no > 0 ? c.no : 1);
    } else if (life->repair > 0) {
        double rate = failure_rate(life), sum = rate + life->repair;
        chance mixed = from_hazard(sum * time, 2, error);
        c = (chance){start.yes * mixed.no + rate / sum * mixed.yes,
                     start.no * mixed.no + life->repair / sum * mixed.yes};
    } else {
        chance worn = ageing(life, time - life->shift, error);
        c = (chance){start.yes + start.no * worn.yes, start.no * worn.no};
    }
    *error += 4 * DBL_EPSILON;
    return (chance){life->share * c.yes, 1 - life->share + life->share * c.no};
}

bool life_is_elementary(const kl_life *life) { return !life->curve && life->family != KL_ERLANG; }

/* The typical time to failure, and the width of its spread on a logarithmic scale. */
static double centre_of(const kl_life *life, double *width) {
    double a = life->parameters[0], b = life->parameters[1];
    *width = life->family == KL_WEIBULL     ? 1 / a
             : life->family == KL_LOGNORMAL ? b
             : life->family == KL_ERLANG    ? 1 / sqrt(a)
                                            : 1;
    if (life->family == KL_WEIBULL || life->family == KL_LOGNORMAL) return life->family == KL_WEIBULL ? b : exp(a);
    return life->family == KL_ERLANG ? a / b : 1 / (failure_rate(life) + life->repair);
}

double life_scale(const kl_life *life) {
    double width;
    return life->curve ? INFINITY : centre_of(life, &width);
}

double life_horizon(const kl_life *life) {
    double width, centre = centre_of(life, &width);
    if (isinf(centre)) return 0;
    return life->shift + centre * (life->family == KL_LOGNORMAL ? exp(40 * width)
                                   : life->family == KL_WEIBULL ? pow(UNDERFLOW, width)
                                                                : UNDERFLOW);
}

kl_status life_corners(kl_arena *arena, const kl_life *life, double end, times *corners) {
    static const double widths[] = {-40, -12, -4, 0, 4, 12};
    kl_context *context = kl_arena_context(arena);
    double width, centre = centre_of(life, &width), time = 0;
    if (life->shift > 0 && life->shift < end) (void)KL_APPEND(arena, *corners, life->shift);
    for (size_t i = 0; width < 0.1 && i < KL_COUNT(widths); i++)
        if (life->shift + centre * exp(widths[i] * width) < end)
            (void)KL_APPEND(arena, *corners, life->shift + centre * exp(widths[i] * width));
    for (size_t found = 0; life->curve && life->curve->next_corner; found++) {
        time = life->curve->next_corner(life->curve->data, time);
        if (!(time < end) || !KL_APPEND(arena, *corners, time)) break;
        if (found == CORNER_LIMIT)
            return kl_decline(context, "an event has more than %d jumps in this interval", CORNER_LIMIT);
    }
    return kl_fault_status(context);
}
