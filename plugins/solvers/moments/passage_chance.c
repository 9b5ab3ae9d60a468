/* The distribution of what is earned until an event, or for ever, where no rate is negative (Beaudry, 1978).
 *
 * With each state's rates divided by its reward, the total is the time until a new chain ends. States that earn nothing
 * take none of that time, and are eliminated. The mass that ends at once is the only finite atom. */
#include "exits.h"

#include <string.h>

/* The new chain. Its state 0 is the end, and the others are those that earn. */
typedef struct {
    task *task;
    const opening *start;
    bool *idle;      /* earns nothing, but the end has not come */
    uint32_t *local; /* a state's number in the new chain */
    uint32_t count;
    exits exits;
    double *mass; /* scratch */
    kl_matrix *matrix;
    double error, fastest; /* the relative error of its rates, and the greatest sum of a row */
    size_t longest;        /* the most entries in a row, before they are summed */
    KL_VECTOR(uint32_t) columns;
    KL_VECTOR(double) rates;
} rescaled;

static void release(void *matrix) { kl_matrix_destroy(matrix); }

/* A recurrent class that earns nothing is an end too. */
static kl_status sort_states(rescaled *r) {
    const task *t = r->task;
    const kl_classes *classes = task_classes(t, r->start->origin, r->start->stop);
    bool *earns = classes ? KL_ARRAY(t->arena, bool, classes->count + 1) : NULL;
    if (!earns) return kl_failure(t->context);
    for (size_t i = 0; i < t->states; i++) {
        if (classes->of[i] == KL_CLASS_UNREACHED || r->start->rates[i] == 0) continue;
        if (r->start->rates[i] < 0)
            return kl_decline(t->context, "the distribution of a total with no fixed length needs rates of 0 or more");
        if (classes->of[i] >= 0) earns[classes->of[i]] = true;
        r->local[i] = ++r->count;
    }
    for (size_t i = 0; i < t->states; i++)
        r->idle[i] =
            !r->local[i] && (classes->of[i] == KL_CLASS_TRANSIENT || (classes->of[i] >= 0 && earns[classes->of[i]]));
    return KL_OK;
}

static bool add_entry(rescaled *r, size_t to, double rate) {
    return rate == 0 ||
           (KL_APPEND(r->task->arena, r->columns, r->local[to]) && KL_APPEND(r->task->arena, r->rates, rate));
}

static bool leads_to_idle(const rescaled *r, size_t state) {
    const kl_matrix *matrix = r->task->chain->matrix;
    for (size_t k = matrix->first[state]; k < matrix->first[state + 1]; k++)
        if (r->idle[matrix->column[k]]) return true;
    return false;
}

static kl_status add_row(rescaled *r, size_t state) {
    const task *t = r->task;
    const kl_matrix *matrix = t->chain->matrix;
    bool is_indirect = leads_to_idle(r, state);
    double reward = r->start->rates[state], error = reward == 1 ? 0 : DBL_EPSILON, leaving = 0;
    r->columns.count = r->rates.count = 0;
    if (is_indirect || state % 4096 == 0) KL_TRY(kl_poll(t->context, "moments: state %zu of %zu", state, t->states));
    if (is_indirect) memset(r->mass, 0, t->states * sizeof *r->mass);
    for (size_t k = matrix->first[state]; k < matrix->first[state + 1]; k++) {
        double rate = kl_matrix_rate(matrix, k) / reward;
        leaving += rate;
        if (is_indirect) r->mass[matrix->column[k]] = rate;
        else if (!add_entry(r, matrix->column[k], rate)) return kl_failure(t->context);
    }
    if (is_indirect) error += exits_carry(&r->exits, r->mass);
    for (size_t i = 0; is_indirect && i < t->states; i++)
        if (!add_entry(r, i, r->mass[i])) return kl_failure(t->context);
    r->error = fmax(r->error, error);
    if (r->columns.count > r->longest) r->longest = r->columns.count;
    r->fastest = fmax(r->fastest, leaving);
    return kl_matrix_add_row(t->context, r->matrix, r->columns.count, r->columns.items, r->rates.items);
}

static kl_status rescale(rescaled *r) {
    task *t = r->task;
    r->matrix = kl_matrix_create(t->context);
    if (!r->matrix || !kl_arena_defer(t->arena, release, r->matrix)) return kl_failure(t->context);
    KL_TRY(sort_states(r));
    double solves = 0;
    for (size_t i = 0; i < t->states; i++) solves += r->local[i] && leads_to_idle(r, i);
    const char *method = "removing the states that earn nothing";
    KL_TRY(task_afford(t, method, solves * 8 * (double)t->states));
    KL_TRY(exits_open(t, r->idle, false, &r->exits));
    if (r->exits.factors) KL_TRY(task_afford(t, method, solves * (double)kl_factors_entries(r->exits.factors)));
    KL_TRY(kl_matrix_add_row(t->context, r->matrix, 0, NULL, NULL));
    for (size_t i = 0; i < t->states; i++)
        if (r->local[i]) KL_TRY(add_row(r, i));
    t->estimated |= r->error > 0;
    return KL_OK;
}

/* Above 0, the chain must outlast the lower end, and then end within the difference. So no two tails are subtracted. */
static kl_status find_chance(const rescaled *r, const kl_chain *chain, figure *result) {
    const task *t = r->task;
    double lower = t->reward->lower, upper = t->reward->upper, *values = KL_ARRAY(t->arena, double, r->count + 1);
    if (!values) return kl_failure(t->context);
    kl_transient transient = task_transient(t, chain, NULL);
    kl_window between = {.to = upper - lower}, window = {.reward = values, .to = lower > 0 ? lower : upper};
    for (size_t i = 0; i <= r->count; i++) values[i] = i == 0 || isinf(upper);
    if (lower > 0 && isfinite(upper)) KL_TRY(kl_transient_apply(t->context, &transient, values, &between));
    values[0] = lower <= 0;
    KL_TRY(kl_transient_means(t->context, &transient, &window, 1));

    /* An error in the rates is estimated to count twice for each jump on a path, until the chain has settled. The rates
     * into the end are sums, whose rounding counts once for each e-fold of the chance, and no double has 750. */
    double jumps = fmin(r->fastest * (isfinite(upper) ? upper : lower), (double)transient.taken) + fmin(r->count, 1000);
    double rounding = 2 * jumps * r->error + 750 * (double)r->longest * DBL_EPSILON;
    double error = window.error + (window.value + window.error) * (between.error + rounding);
    *result = (figure){window.value, error, window.value};
    return KL_OK;
}

kl_status passage_chance(task *t, const opening *start, figure *result) {
    const kl_reward *reward = t->reward;
    rescaled r = {.task = t,
                  .start = start,
                  .idle = KL_ARRAY(t->arena, bool, t->states),
                  .local = KL_ARRAY(t->arena, uint32_t, t->states),
                  .mass = KL_ARRAY(t->arena, double, t->states)};
    if (!r.idle || !r.local || !r.mass) return kl_failure(t->context);
    if (reward->lower == INFINITY) return kl_decline(t->context, "the lower end must be below inf");
    KL_TRY(rescale(&r));
    *result = (figure){.value = reward->lower <= 0 && reward->upper == INFINITY};
    if (reward->upper < 0 || result->value == 1 || (reward->lower > 0 && reward->lower == reward->upper)) return KL_OK;

    memcpy(r.mass, start->mass, t->states * sizeof *r.mass);
    double error = start->error + exits_carry(&r.exits, r.mass) + 2 * DBL_EPSILON, sum = 0;
    double *mass = KL_ARRAY(t->arena, double, r.count + 1);
    for (size_t i = 0; mass && i < t->states; i++) mass[r.local[i]] += r.mass[i];
    const kl_chain *chain = mass ? task_restart(t, r.matrix, mass, &sum) : NULL;
    if (!chain) return kl_failure(t->context);
    if (sum > 0) KL_TRY(find_chance(&r, chain, result));
    *result = (figure){sum * result->value, sum * (result->error + result->value * error) + start->missing,
                       sum * result->value};
    add_outcome(result, start->never, start->error, includes(reward, 0));
    return KL_OK;
}
