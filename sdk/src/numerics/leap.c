/* Leaps through time with Chebyshev polynomials: z steps of uniformisation take some multiple of sqrt(z) products.
 *
 * With P the uniformised matrix, q its rate and w = x Q, the distribution a time z / q later is x + sum of A_k w T_k(P)
 * / q, where A_k is the integral up to z of e^-s I_k(s), doubled for k > 0. The polynomials stay small only for real
 * eigenvalues, but the bound assumes nothing: the truncated sum solves the forward equation up to a residual that is
 * made of its last two terms and of each term's rounding, and no Markov chain makes an error grow in the 1-norm. So the
 * norms of the terms, as computed, prove an absolute error. Where that is too wide for a result, or the leaps must be
 * short, this gives up. */
#include "directions.h"
#include "spread.h"

#include <float.h>
#include <math.h>
#include <string.h>

typedef struct {
    kl_context *context;
    kl_transient *transient;
    kl_window *const *windows;
    size_t count;
    kl_spread spread;                       /* its `now` is the distribution */
    double *term, *earlier, *change, *area; /* `area` is NULL unless a window is a total */
    double *norms;                          /* of each piece */
    double *sums, *sizes, *greatest; /* for each window: its value, that of |reward|, and the greatest |reward| */
    double time, error, area_error;
    size_t products;

    KL_VECTOR(long double) tables;
    const long double *once, *twice; /* the integrals of e^-s I_k(s) */
    size_t terms, k;
} leaper;

/* Each integral is the second sum of the one before, from the far end. The Bessel functions come by Miller's
 * recurrence. */
static kl_status tabulate(leaper *l, double z) {
    size_t n = l->terms = (size_t)(30 * sqrt(z)) + 60;
    if (!KL_RESERVE(l->context, l->tables, 3 * (n + 1))) return kl_failure(l->context);
    long double *a = l->tables.items, total = 1, ratio = 0;
    for (size_t k = n; k > 0; k--) a[k] = ratio = 1 / (2 * (long double)k / z + ratio);
    a[0] = 1;
    for (size_t k = 1; k <= n; k++) total += 2 * (a[k] *= a[k - 1]);
    for (size_t k = 0; k <= n; k++) a[k] /= total;
    for (long double *from = a, *to = a + n + 1; to < a + 3 * (n + 1); from = to, to += n + 1) {
        long double tail = to[n] = 0;
        for (size_t k = n; k > 0; k--) to[k - 1] = to[k] + 2 * (tail += from[k]);
    }
    l->once = a + n + 1;
    l->twice = a + 2 * (n + 1);
    return KL_OK;
}

/* Term 0 is w / q. The norm that this leaves is that of the flows, on which its rounding depends. */
static void first_piece(void *data, size_t piece) {
    const leaper *l = data;
    const kl_spread *s = &l->spread;
    double flow[KL_SLICE], *norms = l->norms + 2 * piece;
    norms[0] = norms[1] = 0;
    for (size_t slice = piece * KL_PIECE; slice < kl_spread_piece_end(s, piece); slice++) {
        kl_spread_inflow(s, slice, s->now, flow);
        for (size_t i = 0, at = KL_SLICE * slice; i < KL_SLICE; i++, at++) {
            double out = s->leaving[at] * s->now[at], term = flow[i] / s->rate - out;
            l->term[at] = term;
            l->earlier[at] = l->change[at] = 0;
            if (l->area) l->area[at] = 0;
            norms[0] += fabs(term);
            norms[1] += fabs(out);
        }
    }
}

/* Adds term k to the sums, and puts term k + 1 in the place of term k - 1. */
static void next_piece(void *data, size_t piece) {
    const leaper *l = data;
    const kl_spread *s = &l->spread;
    const double factor = l->k ? 2 : 1, once = factor * (double)l->once[l->k], twice = factor * (double)l->twice[l->k],
                 scale = 1 / s->rate;
    const double *restrict term = l->term, *restrict self = s->self;
    double *restrict earlier = l->earlier, *restrict change = l->change, *restrict area = l->area;
    double flow[KL_SLICE], norm[KL_SLICE] = {0};
    for (size_t slice = piece * KL_PIECE, end = kl_spread_piece_end(s, piece); slice < end; slice++) {
        kl_spread_inflow(s, slice, term, flow);
        for (size_t i = 0, at = KL_SLICE * slice; i < KL_SLICE; i++, at++) {
            double next = factor * (self[at] * term[at] + scale * flow[i]) - earlier[at];
            earlier[at] = fabs(next) < 1e-200 ? 0 : next;
            change[at] += once * term[at];
            norm[i] += fabs(next);
        }
        for (size_t at = KL_SLICE * slice; area && at < KL_SLICE * (slice + 1); at++) area[at] += twice * term[at];
    }
    l->norms[2 * piece] = (norm[0] + norm[1]) + (norm[2] + norm[3]);
}

static double run_pieces(leaper *l, void (*work)(void *, size_t), double *second_norm) {
    size_t pieces = kl_spread_pieces(&l->spread);
    double norm = 0;
    kl_team_run(l->spread.team, pieces, work, l);
    for (size_t i = 0; i < pieces; i++) norm += l->norms[2 * i];
    for (size_t i = 0; second_norm && i < pieces; i++) *second_norm += l->norms[2 * i + 1];
    l->products++;
    return 1.001 * norm;
}

/* Sets the error of a leap of z steps, or infinity if rounding would take it past the allowance. Also sets the part
 * that is due to the length of the leap. */
static kl_status try_leap(leaper *l, double z, double allowance, double *error, double *rounding) {
    KL_TRY(tabulate(l, z));
    double flows = 0, norm = run_pieces(l, first_piece, &flows), earlier_norm = 0, unit = l->spread.step_error;
    double fixed = z * (2.002 * flows * unit + 1e-190) + DBL_EPSILON;
    *rounding = 0;
    *error = INFINITY;
    for (l->k = 0; l->k + 1 < l->terms && *rounding <= allowance; l->k++) {
        KL_TRY(kl_poll(l->context, "leaping through time: at %.4g, after %zu products", l->time, l->products));
        double next_norm = run_pieces(l, next_piece, NULL), *old = l->term;
        l->term = l->earlier;
        l->earlier = old;
        *rounding += (double)l->twice[l->k] * (2 * unit * norm + DBL_EPSILON * earlier_norm) +
                     (double)l->once[l->k] * norm * (double)(l->terms + 4) * DBL_EPSILON;
        double cut = (double)l->twice[l->k + 1] * norm + (double)l->twice[l->k] * next_norm;
        if (l->k > 0 && cut <= allowance / 4 && *rounding <= allowance) {
            *error = fixed + *rounding + cut;
            break;
        }
        earlier_norm = norm;
        norm = next_norm;
    }
    return KL_OK;
}

static void add_means(leaper *l, size_t index, const double *vector, double scale) {
    const double *reward = l->windows[index]->reward;
    long double sum = 0, size = 0;
    for (size_t i = 0; i < l->spread.count; i++) {
        sum += vector[i] * (long double)reward[l->spread.states[i]];
        size += vector[i] * fabs(reward[l->spread.states[i]]);
    }
    l->sums[index] += scale * (double)sum;
    l->sizes[index] += scale * (double)size;
}

static void accept_leap(leaper *l, double z, double end, double error) {
    kl_spread *s = &l->spread;
    for (size_t i = 0; i < s->count; i++) {
        if (l->area) l->area[i] += z * s->now[i];
        s->now[i] += l->change[i];
    }
    l->error += error + 4 * DBL_EPSILON;
    l->area_error += (end - l->time) * l->error;
    for (size_t i = 0; i < l->count; i++) {
        kl_window *window = l->windows[i];
        if (window->to < end) continue;
        if (window->total && l->area) add_means(l, i, l->area, 1 / s->rate);
        else l->sums[i] = l->sizes[i] = 0, add_means(l, i, s->now, 1);
        window->error = l->greatest[i] * (window->total ? l->area_error : l->error);
    }
    l->time = end;
}

/* The error in the distribution that the results can bear, if they go on as they stand. */
static double bearable(const leaper *l) {
    double least = 1;
    for (size_t i = 0; i < l->count; i++)
        if (l->windows[i]->to > l->time && l->greatest[i] > 0)
            least = fmin(least, l->time > 0 ? l->sizes[i] / l->greatest[i] / (l->windows[i]->total ? l->time : 1) : 0);
    return l->transient->tolerance * least;
}

static kl_status leap_on(leaper *l, double horizon, bool insist, bool *solved) {
    double rate = l->spread.rate, z = 256;
    while (l->time < horizon) {
        double end = horizon, error, rounding;
        for (size_t i = 0; i < l->count; i++)
            if (l->windows[i]->to > l->time) end = fmin(end, l->windows[i]->to);
        double leaps = ceil((end - l->time) * rate / z);
        if (leaps > 1) end = l->time + (end - l->time) / leaps;
        double length = (end - l->time) * rate,
               allowance = fmax(bearable(l) * (0.3 * (end - l->time) / horizon + 0.003), 5e-13);
        KL_TRY(try_leap(l, length, allowance, &error, &rounding));
        if (error < INFINITY) accept_leap(l, length, end, error);
        z = error == INFINITY           ? length / 3
            : rounding < allowance / 50 ? fmax(z, 2 * length)
            : rounding < allowance / 3  ? fmax(z, 1.25 * length)
                                        : z;
        z = fmin(z, 1e10);
        if (!insist && l->time > horizon / 16 && l->time < horizon && l->error > 4 * bearable(l)) return KL_OK;
        if (z < 1 || (!insist && (double)l->products > 400 + rate * fmin(horizon / 2, 0.8 * l->time + horizon / 20)))
            return KL_OK;
    }
    *solved = true;
    for (size_t i = 0; i < l->count; i++)
        *solved = *solved && l->windows[i]->error <= 2 * l->transient->tolerance * l->sizes[i];
    return KL_OK;
}

static kl_status set_up(leaper *l, double rate, double *horizon) {
    KL_TRY(kl_spread_begin(&l->spread, l->context, l->transient->chain, l->transient->stop, rate, 0));
    size_t count = l->spread.count + 1;
    l->term = kl_alloc(l->context, count, sizeof(double));
    l->earlier = kl_alloc(l->context, count, sizeof(double));
    l->change = kl_alloc(l->context, count, sizeof(double));
    l->norms = kl_alloc(l->context, 2 * kl_spread_pieces(&l->spread), sizeof(double));
    l->sums = kl_alloc(l->context, 3 * l->count, sizeof(double));
    if (!l->sums) return kl_failure(l->context);
    l->sizes = l->sums + l->count;
    l->greatest = l->sizes + l->count;
    for (size_t i = 0; i < l->count; i++) {
        const kl_window *window = l->windows[i];
        *horizon = fmax(*horizon, window->to);
        if (window->total && !l->area) l->area = kl_alloc(l->context, count, sizeof(double));
        for (size_t k = 0; k < l->spread.count; k++)
            l->greatest[i] = fmax(l->greatest[i], fabs(window->reward[l->spread.states[k]]));
        if (!window->total) add_means(l, i, l->spread.now, 1);
    }
    return kl_fault_status(l->context);
}

kl_status kl_leap_means(kl_context *context, kl_transient *transient, double rate, kl_window *const *windows,
                        size_t count, bool *solved) {
    leaper l = {.context = context, .transient = transient, .windows = windows, .count = count};
    double horizon = 0;
    *solved = false;
    kl_status status = set_up(&l, rate, &horizon);
    if (status == KL_OK) status = leap_on(&l, horizon, transient->leaps == KL_LEAP_ALWAYS, solved);
    for (size_t i = 0; i < count; i++) {
        windows[i]->value = *solved ? l.sums[i] : 0;
        windows[i]->error = *solved ? windows[i]->error + 4 * DBL_EPSILON * l.sizes[i] : 0;
    }
    transient->taken += l.products;
    void *blocks[] = {l.term, l.earlier, l.change, l.area, l.norms, l.sums, l.tables.items};
    for (size_t i = 0; i < KL_COUNT(blocks); i++) kl_free(blocks[i]);
    kl_spread_end(&l.spread);
    return status;
}
