/* Solves for what is earned until an exit: by elimination while that is cheap, then by Gauss-Seidel sweeps, and by
 * elimination again if those stall.
 *
 * A sweep takes the last increment to the next through a matrix with nothing negative. So if each entry has shrunk by a
 * factor between two numbers, all later increments do too, and what is left lies between two geometric series. */
#include "exits.h"

#include <string.h>

enum { MOST_SWEEPS = 20000 };

static void release(void *factors) { kl_factors_destroy(factors); }

static kl_status factorise(exits *e, double most_work) {
    const task *t = e->task;
    bool *stop = KL_ARRAY(t->arena, bool, t->states);
    double *loss = KL_ARRAY(t->arena, double, t->states);
    if (!stop || !loss) return kl_failure(t->context);
    for (size_t i = 0; i < t->states; i++) loss[i] = stop[i] = !e->live[i];
    int *order = kl_elimination_order(t->context, t->chain->matrix, most_work);
    e->factors = kl_factors_create(t->context, t->chain->matrix, order, stop, loss);
    kl_free(order);
    return e->factors && kl_arena_defer(t->arena, release, e->factors) ? KL_OK : kl_failure(t->context);
}

kl_status exits_open(task *t, const bool *live, bool may_iterate, exits *e) {
    *e = (exits){.task = t, .live = live};
    if (!memchr(live, true, t->states)) return KL_OK;
    t->estimated = true;
    kl_status status = factorise(e, may_iterate ? task_elimination_limit(t, t->chain->matrix) : t->most_work);
    if (!may_iterate || (status != KL_DECLINED && status != KL_EXHAUSTED)) return status;
    kl_fault_clear(t->context);
    e->step = KL_ARRAY(t->arena, double, t->states);
    e->given = KL_ARRAY(t->arena, double, t->states);
    return e->step && e->given ? KL_OK : kl_failure(t->context);
}

kl_status exits_open_transient(task *t, const kl_classes *classes, bool may_iterate, exits *e) {
    bool *live = classes ? KL_ARRAY(t->arena, bool, t->states) : NULL;
    if (!live) return kl_failure(t->context);
    for (size_t i = 0; i < t->states; i++) live[i] = classes->of[i] == KL_CLASS_TRANSIENT;
    return exits_open(t, live, may_iterate, e);
}

/* Makes the next increment and adds it to `x`, which holds the right-hand side before the first. Returns the range of
 * the factors by which it shrank. */
static kl_interval sweep(const exits *e, bool is_first, double *x) {
    const kl_matrix *matrix = e->task->chain->matrix;
    kl_interval shrink = {INFINITY, 0};
    for (size_t i = matrix->states; i-- > 0;) {
        if (!e->live[i]) continue;
        double flow = is_first ? x[i] : 0, leaving = 0, old = e->step[i];
        for (size_t k = matrix->first[i]; k < matrix->first[i + 1]; k++) {
            uint32_t to = matrix->column[k];
            leaving += kl_matrix_rate(matrix, k);
            flow += kl_matrix_rate(matrix, k) * (is_first && !e->live[to] ? x[to] : e->step[to]);
        }
        double fresh = e->step[i] = flow / leaving < 1e-300 ? 0 : flow / leaving;
        x[i] = is_first ? fresh : x[i] + fresh;
        if (old == 0 && fresh == 0) continue;
        double factor = old > 0 ? fresh / old : INFINITY;
        shrink.lower = factor < shrink.lower ? factor : shrink.lower;
        shrink.upper = factor > shrink.upper ? factor : shrink.upper;
    }
    return (kl_interval){fmin(shrink.lower, shrink.upper), shrink.upper};
}

static kl_status iterate(const exits *e, double *x, double *error) {
    const task *t = e->task;
    const double rounding = 8 * DBL_EPSILON; /* an estimate, for one sweep */
    double most = fmin(t->most_work / (double)(t->chain->matrix->entries + t->states), MOST_SWEEPS);
    memset(e->step, 0, t->states * sizeof *e->step);
    for (size_t count = 1; (double)count <= most; count++) {
        KL_TRY(kl_poll(t->context, "moments: sweep %zu", count));
        kl_interval shrink = sweep(e, count == 1, x);
        if (shrink.upper >= 1) continue;
        double least = shrink.lower / (1 - shrink.lower), greatest = shrink.upper / (1 - shrink.upper), share = 0;
        for (size_t i = 0; i < t->states; i++)
            if (e->step[i] > share * (x[i] + least * e->step[i])) share = e->step[i] / (x[i] + least * e->step[i]);
        double doubt = share * (greatest - least) / 2, noise = rounding * ((double)count + share * greatest * greatest);
        if (doubt > fmax(t->tolerance / 1000, fmin(noise, 1e-4))) continue;
        for (size_t i = 0; i < t->states; i++) x[i] += (least + greatest) / 2 * e->step[i];
        *error += doubt + noise;
        return KL_OK;
    }
    return kl_decline(t->context, "%.0f sweeps did not converge", floor(most));
}

kl_status exits_solve(exits *e, double *vector, double *error) {
    if (e->step && !e->factors) {
        memcpy(e->given, vector, e->task->states * sizeof *vector);
        kl_status status = iterate(e, vector, error);
        if (status != KL_DECLINED) return status;
        kl_fault_clear(e->task->context);
        memcpy(vector, e->given, e->task->states * sizeof *vector);
        if (factorise(e, e->task->most_work) != KL_OK)
            return kl_fault_append(e->task->context, ", and iteration stalls");
    }
    if (!e->factors) return KL_OK;
    kl_factors_solve(e->factors, vector);
    *error += kl_factors_error(e->factors);
    return kl_poll(e->task->context, "moments: solving");
}

/* A state that is not live is lost at the rate 1, so the time spent in it is the chance of entering it. */
double exits_carry(const exits *e, double *mass) {
    if (!e->factors) return 0;
    kl_factors_solve_left(e->factors, mass);
    for (size_t i = 0; i < e->task->states; i++)
        if (e->live[i]) mass[i] = 0;
    return kl_factors_error(e->factors);
}
