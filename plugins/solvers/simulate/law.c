/* The distributions, from GSL where it has them. Inverses are found by bisection, which cannot fail to converge. */
#include "law.h"

#include <float.h>
#include <gsl/gsl_cdf.h>
#include <gsl/gsl_randist.h>
#include <string.h>

law law_read(const kl_code *delay, kl_machine *machine) {
    while (delay->op == KL_OP_IF) delay = delay->operands[kl_code_run(delay->operands[0], machine) != 0 ? 1 : 2];
    law l = {.family = (kl_family)delay->slot};
    for (uint32_t i = 0; i < delay->count; i++) l.p[i] = kl_code_run(delay->operands[i], machine) + 0.0;
    return l;
}

const char *law_flaw(const law *l) {
    double a = l->p[0], b = l->p[1], c = l->p[2];
    if (l->family == KL_DETERMINISTIC) return a >= 0 ? NULL : "a time of 0 or more";
    if (!isfinite(a) || !isfinite(b) || !isfinite(c)) return "finite parameters";
    switch (l->family) {
    case KL_EXPONENTIAL: return a >= 0 ? NULL : "a rate of 0 or more";
    case KL_UNIFORM: return 0 <= a && a <= b ? NULL : "0 <= a <= b";
    case KL_ERLANG:
        return a >= 1 && kl_number_is_whole(a) && b >= 0 ? NULL : "a whole k above 0 and a rate of 0 or more";
    case KL_GAMMA:
    case KL_WEIBULL: return a > 0 && b > 0 ? NULL : "a shape and a scale above 0";
    case KL_LOGNORMAL: return b >= 0 ? NULL : "a sigma of 0 or more";
    case KL_NORMAL: return b >= 0 && a >= -30 * b ? NULL : "an sd of 0 or more, and a mean of at least -30 sd";
    case KL_BETA: return a > 0 && b > 0 ? NULL : "parameters above 0";
    case KL_TRIANGULAR: return 0 <= a && a <= b && b <= c ? NULL : "0 <= a <= mode <= b";
    case KL_GEOMETRIC: return a >= 0 && a <= 1 ? NULL : "a p in 0..1";
    case KL_BINOMIAL:
        return a >= 0 && a <= 1e9 && kl_number_is_whole(a) && b >= 0 && b <= 1 ? NULL
                                                                               : "a whole n in 0..1e9 and a p in 0..1";
    case KL_HYPEREXPONENTIAL: return a >= 0 && a <= 1 && b >= 0 && c >= 0 ? NULL : "a p in 0..1 and rates of 0 or more";
    default: return l->family == KL_PASSIVE ? NULL : "a later release of `simulate`";
    }
}

bool law_equal(const law *a, const law *b) {
    return a->family == b->family && a->p[0] == b->p[0] && a->p[1] == b->p[1] && a->p[2] == b->p[2];
}

bool law_never_ends(const law *l) { return law_at_most(l, DBL_MAX) == 0; }

/* The one value that a law has, or NaN. */
static double only_value(const law *l) {
    switch (l->family) {
    case KL_PASSIVE: return INFINITY;
    case KL_DETERMINISTIC: return l->p[0];
    case KL_EXPONENTIAL: return l->p[0] == 0 ? INFINITY : NAN;
    case KL_ERLANG: return l->p[1] == 0 ? INFINITY : NAN;
    case KL_UNIFORM: return l->p[0] == l->p[1] ? l->p[0] : NAN;
    case KL_TRIANGULAR: return l->p[0] == l->p[2] ? l->p[0] : NAN;
    case KL_LOGNORMAL: return l->p[1] == 0 ? exp(l->p[0]) : NAN;
    case KL_NORMAL: return l->p[1] == 0 ? l->p[0] : NAN;
    case KL_GEOMETRIC: return l->p[0] == 0 ? INFINITY : l->p[0] == 1 ? 1 : NAN;
    case KL_BINOMIAL: return l->p[0] == 0 || l->p[1] == 0 ? 0 : l->p[1] == 1 ? l->p[0] : NAN;
    default: return NAN;
    }
}

bool law_has_atoms(const law *l) {
    return l->family == KL_GEOMETRIC || l->family == KL_BINOMIAL || !isnan(only_value(l));
}

static double exponential_tail(double exponent, bool above) { return above ? exp(-exponent) : -expm1(-exponent); }

static double gamma_tail(double shape, double x, bool above) {
    if (x > 1e3 * (shape + 1)) return !above; /* far past where the tail underflows */
    return above ? gsl_cdf_gamma_Q(x, shape, 1) : gsl_cdf_gamma_P(x, shape, 1);
}

static double triangular_tail(const double *p, double t, bool above) {
    if (t <= p[0] || t >= p[2]) return above == (t <= p[0]);
    double near = t < p[1] ? (t - p[0]) / (p[2] - p[0]) * ((t - p[0]) / (p[1] - p[0]))
                           : (p[2] - t) / (p[2] - p[0]) * ((p[2] - t) / (p[2] - p[1]));
    return above == (t >= p[1]) ? near : 1 - near;
}

static double normal_tail(double mean, double sd, double t, bool above) {
    double zero = -mean / sd, x = (t - mean) / sd, whole = gsl_cdf_ugaussian_Q(zero);
    if (above) return gsl_cdf_ugaussian_Q(x) / whole;
    return (zero < 0 ? gsl_cdf_ugaussian_P(x) - gsl_cdf_ugaussian_P(zero) : whole - gsl_cdf_ugaussian_Q(x)) / whole;
}

/* A sum of rounded times that falls just short of a whole number stands for that number. */
static double whole_part(double t) { return floor(t * (1 + 8 * DBL_EPSILON)); }

static double tail(const law *l, double t, bool above) {
    double a = l->p[0], b = l->p[1], only = only_value(l);
    if (!isnan(only)) return above == (t < only * (1 - 8 * DBL_EPSILON));
    switch (l->family) {
    case KL_EXPONENTIAL: return exponential_tail(a * t, above);
    case KL_UNIFORM: return fmin(fmax((above ? b - t : t - a) / (b - a), 0), 1);
    case KL_ERLANG: return gamma_tail(a, t * b, above);
    case KL_GAMMA: return gamma_tail(a, t / b, above);
    case KL_WEIBULL: return exponential_tail(pow(t / b, a), above);
    case KL_LOGNORMAL: return t == 0 ? above : gsl_cdf_ugaussian_P((above ? a - log(t) : log(t) - a) / b);
    case KL_NORMAL: return normal_tail(a, b, t, above);
    case KL_BETA: return above ? gsl_cdf_beta_Q(t, a, b) : gsl_cdf_beta_P(t, a, b);
    case KL_TRIANGULAR: return triangular_tail(l->p, t, above);
    case KL_GEOMETRIC: return exponential_tail(-whole_part(t) * log1p(-a), above);
    case KL_BINOMIAL: {
        unsigned k = (unsigned)fmin(whole_part(t), a);
        return above ? gsl_cdf_binomial_Q(k, b, (unsigned)a) : gsl_cdf_binomial_P(k, b, (unsigned)a);
    }
    default: return a * exponential_tail(b * t, above) + (1 - a) * exponential_tail(l->p[2] * t, above);
    }
}

double law_above(const law *l, double t) { return tail(l, t, true); }
double law_at_most(const law *l, double t) { return tail(l, t, false); }

static bool has_passed(const law *l, double t, double chance, bool above) {
    return above ? tail(l, t, true) <= chance : tail(l, t, false) >= chance;
}

/* The least time at which a tail has come to `chance`. Doubles that are not negative are ordered like their bits. */
static double invert(const law *l, double chance, bool above) {
    double t = DBL_MAX;
    uint64_t low = 0, high;
    if (has_passed(l, 0, chance, above)) return 0;
    if (!has_passed(l, t, chance, above)) return INFINITY;
    for (memcpy(&high, &t, sizeof t); high - low > 1;) {
        uint64_t middle = low + (high - low) / 2;
        memcpy(&t, &middle, sizeof t);
        *(has_passed(l, t, chance, above) ? &high : &low) = middle;
    }
    memcpy(&t, &high, sizeof t);
    return !law_has_atoms(l) ? t : isnan(only_value(l)) ? round(t) : only_value(l);
}

static double draw_triangular(const double *p, double u) {
    double width = p[2] - p[0];
    return u * width < p[1] - p[0] ? p[0] + sqrt(u * width * (p[1] - p[0]))
                                   : p[2] - sqrt((1 - u) * width * (p[2] - p[1]));
}

double law_draw(const law *l, stream *random) {
    const gsl_rng *r = &random->gsl;
    double a = l->p[0], b = l->p[1], only = only_value(l);
    if (!isnan(only)) return only;
    switch (l->family) {
    case KL_EXPONENTIAL: return stream_exponential(random) / a;
    case KL_UNIFORM: return gsl_ran_flat(r, a, b);
    case KL_ERLANG: return gsl_ran_gamma(r, a, 1) / b;
    case KL_GAMMA: return gsl_ran_gamma(r, a, b);
    case KL_WEIBULL: return gsl_ran_weibull(r, b, a);
    case KL_LOGNORMAL: return gsl_ran_lognormal(r, a, b);
    case KL_NORMAL: return fmax(a + gsl_ran_gaussian_tail(r, -a, b), 0);
    case KL_BETA: return gsl_ran_beta(r, a, b);
    case KL_TRIANGULAR: return draw_triangular(l->p, stream_uniform(random));
    case KL_GEOMETRIC: return floor(stream_exponential(random) / -log1p(-a)) + 1; /* GSL's ends at 2^32 */
    case KL_BINOMIAL: return gsl_ran_binomial(r, b, (unsigned)a);
    default: {
        double rate = stream_uniform(random) < a ? b : l->p[2];
        return rate > 0 ? stream_exponential(random) / rate : INFINITY;
    }
    }
}

double law_draw_above(const law *l, double t, stream *random) {
    enum { TRIES = 8 };
    if (l->family == KL_EXPONENTIAL || l->family == KL_GEOMETRIC)
        return (l->family == KL_GEOMETRIC ? whole_part(t) : t) + law_draw(l, random);
    double chance = tail(l, t, true);
    if (!(chance > 0)) return t;
    for (int i = 0; i < TRIES; i++) {
        double value = law_draw(l, random);
        if (value > (l->family == KL_BINOMIAL ? whole_part(t) : t)) return value;
    }
    return fmax(invert(l, chance * stream_uniform(random), true), t);
}

double law_convert(const law *from, const law *to, double t) {
    double done = tail(from, t, false), left = tail(from, t, true);
    if (law_equal(from, to) && done > 0 && left > 0 && !law_has_atoms(from)) return t;
    double slack = law_has_atoms(to) ? 1e-12 : 0; /* an effort that rounding has put just past a step is at it */
    return fmin(done < left ? invert(to, done * (1 - slack), false) : invert(to, left * (1 + slack), true), DBL_MAX);
}
