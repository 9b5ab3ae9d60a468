/* Moments of a total with impulses, where nothing is negative, on a chain that earns an impulse on entering a state.
 *
 * With m(k) the k-th moment from each state, the moment on entering one whose impulse is c is the sum over j of
 * binomial(k, j) c^j m(k - j). A fixed length is uniformised, and a first passage takes one solve for each order. */
#include "exits.h"
#include "jumps.h"

typedef struct {
    task *task;
    const opening *start;
    const double *impulses;
    size_t order;
    long double *moments; /* for each order from 0, a value for each state */
} table;

/* What a state's impulse adds to its moment of the order k. */
static long double on_entering(const table *b, size_t k, size_t state) {
    long double sum = 0, factor = 1;
    for (size_t j = 1; j <= k && b->impulses[state] > 0; j++) {
        factor *= (long double)b->impulses[state] * (long double)(k - j + 1) / (long double)j;
        sum += factor * b->moments[(k - j) * b->task->states + state];
    }
    return sum;
}

/* What the instants at time 0 earned counts only in an interval that starts then. */
static long double from_start(const table *b, size_t k) {
    long double sum = 0;
    for (size_t i = 0; i < b->task->states; i++)
        if (b->start->mass[i] > 0)
            sum += b->start->mass[i] * (b->moments[k * b->task->states + i] +
                                        (b->task->reward->from.offset == 0 ? on_entering(b, k, i) : 0));
    return sum;
}

/* From the highest order down, since each reads the old values of those below it. */
static void step(const table *b, const jumps *j, long double *entered) {
    size_t n = b->task->states;
    for (size_t k = b->order; k > 0; k--) {
        long double *own = b->moments + k * n;
        for (size_t i = 0; i < n; i++) entered[i] = own[i] + on_entering(b, k, i);
        for (size_t i = 0; i < n; i++) {
            long double flow = (long double)k * b->start->rates[i] * (own - n)[i];
            for (size_t e = j->matrix->first[i]; e < j->matrix->first[i + 1]; e++)
                flow += kl_matrix_rate(j->matrix, e) * entered[j->matrix->column[e]];
            own[i] = j->self[i] * own[i] + j->scale * flow;
        }
    }
}

/* After n steps the k-th moment is at most ((n + 1) d)^k, where d is the most that one step earns. */
static double rest_after(const jumps *j, size_t n, double mass, double most, size_t k) {
    double next = (double)n + 1, ratio = j->poisson.mean / next * pow(1 + 1 / next, (double)k);
    return ratio < 1 ? (mass + 1e-299) * pow(next * most, (double)k) * ratio / (1 - ratio) : INFINITY;
}

static kl_status over_interval(const table *b, figure found[2]) {
    const task *t = b->task;
    jumps *j = jumps_create(t);
    long double *entered = KL_ARRAY(t->arena, long double, t->states), sums[2] = {0};
    double most = 0;
    if (!j || !entered) return kl_failure(t->context);
    for (size_t i = 0; i < t->states; i++)
        most = fmax(most, 2 * fmax(b->impulses[i], (double)(b->start->rates[i] * j->scale)));
    for (size_t n = 0;; n++) {
        kl_poisson_step weight;
        bool done = true;
        KL_TRY(task_afford(t, "uniformisation",
                           fmax((double)n, j->poisson.mean) *
                               (double)(b->order * (j->matrix->entries + (b->order + 3) * t->states))));
        KL_TRY(kl_poll(t->context, "moments: step %zu of about %.0f", n, j->poisson.mean));
        KL_TRY(kl_poisson_at(t->context, &j->poisson, n, &weight));
        for (size_t m = 0; m < 2; m++) {
            size_t k = m ? b->order : 1;
            if (weight.mass > 0) sums[m] += weight.mass * from_start(b, k);
            double rest = rest_after(j, n, weight.mass, most, k), value = (double)sums[m];
            double rounding =
                kl_poisson_error(&j->poisson) + b->start->error + 2 * DBL_EPSILON +
                ((double)(n + 1) * (j->degree + 4 * (double)k + 8) + (double)t->states) * (double)LDBL_EPSILON +
                (double)n * j->error;
            found[m] = (figure){
                value, rest + value * rounding + (b->start->missing + 1e-290) * pow((double)(n + 1) * most, (double)k),
                value};
            done &= rest <= 1e-15 * value || (weight.tail == 0 && weight.mass == 0);
        }
        if (done) return KL_OK;
        step(b, j, entered);
    }
}

/* A recurrent class with several states enters each of them for ever. */
static bool earns_for_ever(const table *b, const kl_classes *classes) {
    const kl_matrix *matrix = b->task->chain->matrix;
    for (size_t i = 0; i < b->task->states; i++)
        if (classes->of[i] >= 0 &&
            (b->start->rates[i] > 0 || (b->impulses[i] > 0 && matrix->first[i + 1] > matrix->first[i])))
            return true;
    return false;
}

static kl_status until_event(const table *b, figure found[2]) {
    task *t = b->task;
    const kl_matrix *matrix = t->chain->matrix;
    const kl_classes *classes = task_classes(t, b->start->origin, b->start->stop);
    double *vector = KL_ARRAY(t->arena, double, t->states), error = b->start->error + 2 * DBL_EPSILON, greatest = 0;
    exits e = {0};
    if (!classes || !vector) return kl_failure(t->context);
    found[1].value = INFINITY;
    if (earns_for_ever(b, classes)) return KL_OK;
    KL_TRY(exits_open_transient(t, classes, true, &e));
    for (size_t k = 1; k <= b->order; k++) {
        for (size_t i = 0; i < t->states; i++) {
            long double rate = (long double)k * b->start->rates[i] * b->moments[(k - 1) * t->states + i];
            for (size_t at = matrix->first[i]; at < matrix->first[i + 1]; at++)
                rate += kl_matrix_rate(matrix, at) * on_entering(b, k, matrix->column[at]);
            vector[i] = classes->of[i] == KL_CLASS_TRANSIENT ? (double)rate : 0;
        }
        KL_TRY(exits_solve(&e, vector, &error));
        for (size_t i = 0; i < t->states; i++)
            b->moments[k * t->states + i] = vector[i], greatest = fmax(greatest, vector[i]);
        double value = (double)from_start(b, k);
        if (!(value < 1e300)) return kl_decline(t->context, "the moment may be beyond 1e300");
        found[k > 1] = (figure){value, value * (error += DBL_EPSILON) + b->start->missing * greatest, value};
    }
    return KL_OK;
}

kl_status impulse_moment(task *t, bool has_fixed_length, figure *result) {
    const kl_reward *reward = t->reward;
    bool is_variance = reward->statistic == KL_VARIANCE;
    opening start = {0};
    table b = {t, &start, impulse_chain(t), is_variance ? 2 : (size_t)reward->order, NULL};
    figure found[2] = {{0}};
    if (!b.impulses || !(b.moments = KL_ARRAY(t->arena, long double, (b.order + 1) * t->states)))
        return kl_failure(t->context);
    KL_TRY(opening_find(t, &start));
    for (size_t i = 0; i < t->states; i++) {
        if (b.impulses[i] < 0 || start.rates[i] < 0)
            return kl_decline(t->context, "a reward with impulses must be nowhere negative");
        b.moments[i] = 1;
    }
    KL_TRY((has_fixed_length ? over_interval : until_event)(&b, found));
    *result = is_variance && isfinite(found[1].value) ? variance_from(found[0], found[1]) : found[1];
    double unit =
        reward->kind == KL_REWARD_AVERAGE ? pow(reward->to.offset - reward->from.offset, -(double)b.order) : 1;
    if (unit != 1)
        *result =
            (figure){result->value * unit, (result->error + (double)(b.order + 2) * DBL_EPSILON * result->value) * unit,
                     result->size * unit};
    return isfinite(result->error) ? KL_OK : kl_decline(t->context, "the result is too large");
}
