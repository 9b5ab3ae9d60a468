/* Drives an iterative method, and proves bounds on its results.
 *
 * Split the generator as -Q = M - N, as the method does, and let p be the stationary distribution. Then p M = p N, and
 * this vector has no negative entry. So if u starts at M^-1 r and each sweep replaces it by M^-1 N u, then p M u stays
 * equal to p r. With w made likewise from the denominator, the ratio is an average of the u[i] / w[i], and lies between
 * the least and the greatest of them after any number of sweeps. A chain that only looks settled keeps those two apart.
 * Nothing is subtracted, so tiny results keep their digits, and rounding is bounded by counting operations. */
#include "ratios.h"
#include "stroll.h"

#include <float.h>
#include <math.h>
#include <string.h>

enum { DAMPED_AFTER = 400, FIRST_JUDGEMENT = 1024, PIECE = 8192 /* states */ };

typedef struct {
    kl_driver *driver;
    kl_system system;
    size_t count; /* of numerators; the denominator follows them */
    double *stay, *x, *spare;
    kl_wave *wave;                            /* NULL where the method sweeps */
    kl_interval (*ranges)[KL_RATIOS_AT_ONCE]; /* of each piece */
    double sweep_error;
    size_t sweeps;
    kl_interval bounds[KL_RATIOS_AT_ONCE];
} iteration;

/* The longest path on which the states only rise, or only fall: rounding errors can pile up along it in one sweep. */
static size_t longest_run(const kl_matrix *matrix, uint32_t *length, bool rising) {
    uint32_t longest = 0;
    memset(length, 0, matrix->states * sizeof *length);
    for (size_t step = 0; step < matrix->states; step++) {
        size_t i = rising ? matrix->states - 1 - step : step;
        uint32_t next = 0;
        for (size_t k = matrix->first[i]; k < matrix->first[i + 1]; k++)
            next = length[matrix->column[k]] > next ? length[matrix->column[k]] : next;
        length[i] = next + 1;
        longest = length[i] > longest ? length[i] : longest;
    }
    return longest;
}

void kl_find_stays(const kl_matrix *matrix, double *stay) {
    for (size_t i = 0; i < matrix->states; i++) {
        long double leaving = 0;
        for (size_t k = matrix->first[i]; k < matrix->first[i + 1]; k++) leaving += kl_matrix_rate(matrix, k);
        stay[i] = (double)(1 / leaving);
    }
}

static kl_status measure_matrix(iteration *it) {
    const kl_matrix *matrix = it->system.matrix;
    size_t degree = 0;
    kl_find_stays(matrix, it->stay);
    for (size_t i = 0; i < matrix->states; i++)
        if (matrix->first[i + 1] - matrix->first[i] > degree) degree = matrix->first[i + 1] - matrix->first[i];
    uint32_t *length = kl_alloc(it->driver->context, matrix->states, sizeof *length);
    if (!length) return kl_failure(it->driver->context);
    double run = fmax((double)longest_run(matrix, length, true), (double)longest_run(matrix, length, false));
    it->sweep_error = run * ((double)degree + 6) * DBL_EPSILON / 2;
    kl_free(length);
    return KL_OK;
}

static size_t count_pieces(const iteration *it) { return (it->system.matrix->states + PIECE - 1) / PIECE; }

static size_t piece_end(const iteration *it, size_t piece) {
    return piece + 1 < count_pieces(it) ? (piece + 1) * PIECE : it->system.matrix->states;
}

static void sweep_once(iteration *it, const double *b) {
    const kl_linear_method *method = &it->driver->method;
    if (it->wave) kl_sweep_pairs(it->wave, &it->system, b, it->x);
    else method->sweep(method->data, &it->system, b, it->x);
    it->sweeps++;
}

static kl_status first_sweep(iteration *it, const uint32_t *order, bool per_visit, kl_ratio *const *ratios) {
    const kl_linear_method *method = &it->driver->method;
    const kl_matrix *matrix = it->system.matrix;
    kl_context *context = it->driver->context;
    size_t width = it->system.width;
    if (method->has_gauss_seidel) {
        it->wave =
            kl_wave_create(context, it->driver->team, matrix, !order && kl_sweep_falls(matrix, method->direction));
        if (!it->wave) return kl_failure(context);
    } else if (method->prepare) {
        KL_TRY(method->prepare(context, method->data, &it->system));
    }
    double *b = kl_alloc(context, matrix->states, width * sizeof *b);
    if (!b) return kl_failure(context);
    for (size_t i = 0; i < matrix->states; i++) {
        size_t state = order ? order[i] : i;
        for (size_t c = 0; c < it->count; c++) b[i * width + c] = ratios[c]->numerator[state];
        b[i * width + it->count] = !per_visit || state == 0;
    }
    sweep_once(it, b);
    kl_free(b);
    return KL_OK;
}

static void keep_piece(void *data, size_t piece) {
    const iteration *it = data;
    size_t first = piece * PIECE * it->system.width;
    memcpy(it->spare + first, it->x + first, (piece_end(it, piece) * it->system.width - first) * sizeof(double));
}

KL_VECTORISED static void damp_piece(void *data, size_t piece) {
    const iteration *it = data;
    double *restrict x = it->x;
    const double *restrict old = it->spare;
    for (size_t i = piece * PIECE * it->system.width, end = piece_end(it, piece) * it->system.width; i < end; i++)
        x[i] = 0.75 * x[i] + 0.25 * old[i];
}

/* An iteration that is slow may be going round in circles. Keeping a little of the old vector stops that. */
static kl_status sweep(iteration *it) {
    bool damped = it->sweeps >= DAMPED_AFTER && it->sweeps % 3 == 0;
    if (damped && !it->spare &&
        !(it->spare = kl_alloc(it->driver->context, it->system.matrix->states, it->system.width * sizeof(double))))
        return kl_failure(it->driver->context);
    if (damped) kl_team_run(it->driver->team, count_pieces(it), keep_piece, it);
    sweep_once(it, NULL);
    if (damped) kl_team_run(it->driver->team, count_pieces(it), damp_piece, it);
    return KL_OK;
}

static void range_piece(void *data, size_t piece) {
    const iteration *it = data;
    size_t width = it->system.width;
    double lost = (double)it->sweeps * 1e-300; /* allows for underflow */
    for (size_t c = 0; c < it->count; c++) {
        kl_interval now = {INFINITY, 0};
        for (size_t i = piece * PIECE, end = piece_end(it, piece); i < end; i++) {
            double u = it->x[i * width + c], w = it->x[i * width + it->count];
            if (u - lost < now.lower * (w + lost)) now.lower = (u - lost) / (w + lost);
            if (w <= lost) now.upper = INFINITY;
            else if (!(u + lost <= now.upper * (w - lost))) now.upper = (u + lost) / (w - lost);
        }
        it->ranges[piece][c] = isnan(now.upper) ? (kl_interval){now.lower, INFINITY} : now;
    }
}

/* Tightens the bounds, and returns the widest one's half-width over its lower end. */
static double tighten(iteration *it) {
    double widest = 0;
    kl_team_run(it->driver->team, count_pieces(it), range_piece, it);
    for (size_t c = 0; c < it->count; c++) {
        kl_interval now = {INFINITY, 0}, *best = &it->bounds[c];
        for (size_t piece = 0; piece < count_pieces(it); piece++)
            now =
                (kl_interval){fmin(now.lower, it->ranges[piece][c].lower), fmax(now.upper, it->ranges[piece][c].upper)};
        if (isfinite(now.lower)) best->lower = fmax(best->lower, now.lower);
        if (isfinite(now.upper)) best->upper = fmin(best->upper, now.upper);
        widest = fmax(widest, best->lower > 0 ? (best->upper - best->lower) / 2 / best->lower : INFINITY);
    }
    return widest;
}

/* Whether the limit on sweeps is far out of reach, at the pace since the last judgement. Bounds that have not begun
 * to close are given until the chain's far ends can have heard of each other. */
static bool is_hopeless(const iteration *it, double width, double earlier_width, double tolerance) {
    double sweeps = (double)it->sweeps;
    if (width > 0.5 && sweeps * (double)it->system.matrix->entries < 4e9) return false;
    if (isinf(earlier_width)) return isinf(width);
    double pace = log(earlier_width / width) / (sweeps / 2);
    return log(width / tolerance) > 10 * it->driver->method.iterations * pace;
}

/* The least share of its gap that a pair of bounds has closed since `earlier`, which this then updates. Bounds that are
 * close enough, or that one side has not reached yet, count as closing. */
static double least_progress(const iteration *it, double tolerance, double *earlier) {
    double least = 1;
    for (size_t c = 0; c < it->count; c++) {
        double gap = it->bounds[c].upper - it->bounds[c].lower;
        if (earlier[c] > 0 && gap > 2 * tolerance * it->bounds[c].lower) least = fmin(least, 1 - gap / earlier[c]);
        earlier[c] = it->bounds[c].lower > 0 && isfinite(gap) ? gap : 0;
    }
    return least;
}

static kl_status converge(iteration *it, double tolerance, double *width) {
    double earlier_width = INFINITY, last_width = INFINITY;
    size_t judgement = FIRST_JUDGEMENT / 2, last_look = 0;
    double gaps[KL_RATIOS_AT_ONCE] = {0}, review = fmax(it->driver->method.iterations / 16, 32);
    for (size_t look = 2;;) {
        while (it->sweeps < look && (double)it->sweeps < it->driver->method.iterations) {
            KL_TRY(kl_poll(it->driver->context, "iterating: sweep %zu, relative error %.1g", it->sweeps, last_width));
            KL_TRY(sweep(it));
        }
        *width = tighten(it);
        kl_history_note(&it->driver->history, (double)(it->driver->iterations + it->sweeps), *width / (1 + *width));
        double floor = it->sweep_error * (double)it->sweeps / 64; /* further sweeps would add more than they remove */
        if (*width <= fmax(tolerance, floor) || (double)it->sweeps >= it->driver->method.iterations) return KL_OK;

        /* Bounds that have stood still for a sixteenth of the limit are unlikely to meet within it. */
        if ((double)it->sweeps >= review) {
            if (least_progress(it, tolerance, gaps) < 1e-5) return KL_OK;
            review = 2 * (double)it->sweeps;
        }
        if (it->sweeps >= judgement) {
            if (judgement >= FIRST_JUDGEMENT && is_hopeless(it, *width, earlier_width, tolerance)) return KL_OK;
            earlier_width = *width;
            judgement *= 2;
        }

        /* The next look is when the present pace should reach the tolerance, and no further than a fifth ahead. */
        double needed = (double)(it->sweeps - last_look) * log(*width / tolerance) / log(last_width / *width);
        last_look = it->sweeps;
        last_width = *width;
        look = it->sweeps + 1 + (size_t)fmin(needed > 0 ? needed : INFINITY, (double)it->sweeps / 5 + 1);
    }
}

static kl_status conclude(const iteration *it, double tolerance, kl_ratio *const *ratios) {
    double rounding = 2 * it->sweep_error * (double)it->sweeps + 4 * DBL_EPSILON;
    for (size_t c = 0; c < it->count; c++) {
        kl_interval bounds = it->bounds[c];
        double half = fabs(bounds.upper - bounds.lower) / 2;
        if (ratios[c]->is_short && isfinite(ratios[c]->error) && !(half + rounding * bounds.upper < ratios[c]->error))
            continue;
        if (isinf(bounds.upper))
            return kl_decline(it->driver->context,
                              "the iteration found no upper bound in %zu sweeps; try `multilevel` or `direct`",
                              it->sweeps);
        ratios[c]->value = (bounds.lower + bounds.upper) / 2;
        ratios[c]->error = half + rounding * bounds.upper;

        /* Rounding alone makes a result short only where it spoils the usual precision. */
        ratios[c]->is_short = half > fmax(tolerance, rounding) * bounds.lower || rounding > fmax(tolerance, 1e-7);
    }
    return KL_OK;
}

kl_status kl_ratios_iterate(kl_driver *driver, const kl_matrix *matrix, const uint32_t *order, bool per_visit,
                            double tolerance, kl_ratio *const *ratios, size_t count) {
    size_t width = (count + 2) / 2 * 2;
    iteration it = {.driver = driver,
                    .count = count,
                    .stay = kl_alloc(driver->context, matrix->states, sizeof(double)),
                    .x = kl_alloc(driver->context, matrix->states, width * sizeof(double))};
    it.system = (kl_system){
        .matrix = matrix,
        .stay = it.stay,
        .width = width,
        .spare = driver->method.needs_spare ? kl_alloc(driver->context, matrix->states, width * sizeof(double)) : NULL};
    it.ranges = kl_alloc(driver->context, count_pieces(&it), sizeof *it.ranges);
    for (size_t c = 0; c < count; c++) it.bounds[c] = (kl_interval){0, INFINITY};
    double reached;
    kl_status status = it.stay && it.x && kl_fault_status(driver->context) == KL_OK ? measure_matrix(&it)
                                                                                    : kl_failure(driver->context);
    if (status == KL_OK) status = first_sweep(&it, order, per_visit, ratios);
    if (status == KL_OK) status = converge(&it, 0.95 * tolerance, &reached);
    if (status == KL_OK) status = conclude(&it, tolerance, ratios);
    driver->iterations += it.sweeps;
    kl_free(it.stay);
    kl_free(it.x);
    kl_free(it.spare);
    kl_free(it.ranges);
    kl_wave_destroy(it.wave);
    kl_free(it.system.spare);
    return status;
}
