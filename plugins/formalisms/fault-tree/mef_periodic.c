/* The unavailability of a component that is tested periodically. It is working, has failed unnoticed, or is in repair,
 * and each stretch of time is a stochastic matrix over those three. The entries are sums of terms that are not
 * negative, so small probabilities keep their relative accuracy. Whole periods are taken by repeated squaring. */
#include "mef_operations.h"

#include <math.h>

enum { WORKING, FAILED, IN_REPAIR, STATES };

typedef struct {
    double p[STATES][STATES];
} matrix;

typedef struct {
    double rate, rate_in_test, repair, period, first_test;
    double failure_by_test, duration, available_in_test, detection, bad_restart;
    double time;
} component;

static component component_of(const double *x, size_t count) {
    if (count == 11) return (component){x[0], x[1], x[2], x[3], x[4], x[5], x[6], x[7], x[8], x[9], x[10]};
    return (component){.rate = x[0],
                       .repair = count == 5 ? x[1] : 0,
                       .period = x[count - 3],
                       .first_test = x[count - 2],
                       .available_in_test = 1,
                       .detection = 1,
                       .time = x[count - 1]};
}

/* The mean of exp(-u) for u from 0 to x. */
static double mean_decay(double x) { return x == 0 ? 1 : -expm1(-x) / x; }

/* The probability that two exponential stages, of rates a and b, both end by time 1. The closed form cancels where
 * both rates are small, so there it is the series ab (1/2! - (a + b)/3! + (aa + ab + bb)/4! - ...). */
static double both_stages(double a, double b) {
    double low = fmin(a, b);
    if (fmax(a, b) >= 0.5) return -expm1(-low) - low * exp(-low) * mean_decay(fabs(a - b));
    double sum = 0, monomials = 1, power = 1, weight = 0.5;
    for (int k = 0; k < 18; k++) {
        sum += weight * monomials;
        power *= b;
        monomials = monomials * a + power;
        weight /= -(k + 3);
    }
    return a * b * sum;
}

static matrix in_service(const component *c, double time) {
    double a = c->repair * time, b = c->rate * time, good = 1 - c->bad_restart;
    return (matrix){{[WORKING] = {exp(-b), -expm1(-b), 0},
                     [FAILED] = {0, 1, 0},
                     [IN_REPAIR] = {good * a * exp(-fmin(a, b)) * mean_decay(fabs(a - b)),
                                    good * both_stages(a, b) - c->bad_restart * expm1(-a), exp(-a)}}};
}

/* A repair that is under way goes on, and what the test finds goes into repair when it ends. */
static matrix in_test(const component *c, double time) {
    double spared = 1 - c->failure_by_test, fails = c->failure_by_test - spared * expm1(-c->rate_in_test * time);
    matrix m = in_service(c, time);
    m.p[WORKING][WORKING] = spared * exp(-c->rate_in_test * time);
    m.p[WORKING][FAILED] = fails * (1 - c->detection);
    m.p[WORKING][IN_REPAIR] = fails * c->detection;
    m.p[FAILED][FAILED] = 1 - c->detection;
    m.p[FAILED][IN_REPAIR] = c->detection;
    return m;
}

/* Rows are scaled to sum to 1, so that rounding does not grow with the number of periods. */
static matrix then(matrix a, matrix b) {
    matrix m = {0};
    for (int i = 0; i < STATES; i++) {
        double sum = 0;
        for (int j = 0; j < STATES; j++) {
            for (int k = 0; k < STATES; k++) m.p[i][j] += a.p[i][k] * b.p[k][j];
            sum += m.p[i][j];
        }
        for (int j = 0; j < STATES; j++) m.p[i][j] /= sum;
    }
    return m;
}

static double start_of(const component *c, double test) { return c->first_test + test * c->period; }

/* The number of the last test that starts by the time, from 0. It agrees with start_of to the last bit. */
static double last_test(const component *c) {
    double test = floor((c->time - c->first_test) / c->period);
    return start_of(c, test) > c->time ? test - 1 : start_of(c, test + 1) <= c->time ? test + 1 : test;
}

double mef_periodic_test(const double *x, size_t count) {
    component c = component_of(x, count);
    if (c.time <= c.first_test) return -expm1(-c.rate * c.time);
    double test = last_test(&c), start = start_of(&c, test), since = c.time - start;
    if (!(test < 0x1p53)) return NAN;
    if (count == 4) return -expm1(-c.rate * (since > 0 ? since : c.period));

    matrix m = in_service(&c, c.first_test),
           periods = then(in_test(&c, c.duration), in_service(&c, c.period - c.duration));
    for (uint64_t left = (uint64_t)test; left; left >>= 1, periods = then(periods, periods))
        if (left & 1) m = then(m, periods);
    bool testing = c.time <= start + c.duration;
    matrix last = in_test(&c, testing ? since : c.duration);
    double withdrawn = testing && c.available_in_test == 0 ? m.p[WORKING][WORKING] * last.p[WORKING][WORKING] : 0;
    m = then(m, testing ? last : then(last, in_service(&c, fmax(0, since - c.duration))));
    return fmin(1, m.p[WORKING][FAILED] + m.p[WORKING][IN_REPAIR] + withdrawn);
}

const char *mef_periodic_objection(const double *x, size_t count) {
    component c = component_of(x, count);
    for (size_t i = 0; i < count; i++)
        if (x[i] < 0) return "has a negative argument";
    if (c.period == 0) return "needs a time between tests that is above 0";
    if (c.duration > c.period) return "has a test that lasts longer than the time between tests";
    return c.failure_by_test > 1 || c.detection > 1 || c.bad_restart > 1 ? "has a probability above 1" : NULL;
}

double mef_periodic_next_corner(const double *x, size_t count) {
    component c = component_of(x, count);
    if (c.time < c.first_test) return c.first_test;
    double test = last_test(&c), end = start_of(&c, test) + c.duration, next = start_of(&c, test + 1);
    if (end > c.time && end < next) return end;
    return next > c.time ? next : INFINITY;
}
