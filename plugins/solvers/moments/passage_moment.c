/* Moments of what is earned until an event, or for ever. From each state, the k-th is the mean that is earned at the
 * rate k * rate * moment(k - 1). Its positive and negative terms are solved apart, so that no solve subtracts. */
#include "exits.h"

/* Sets `result` to an infinity if something is earned in a class that is never left. */
static kl_status check_endless(const task *t, const opening *start, const kl_classes *classes, figure *result) {
    enum { GAINS = 1, COSTS = 2 };
    unsigned char *signs = KL_ARRAY(t->arena, unsigned char, classes->count + 1);
    if (!signs) return kl_failure(t->context);
    unsigned all = 0;
    bool is_even = t->reward->statistic == KL_VARIANCE || fmod(t->reward->order, 2) == 0;
    for (size_t i = 0; i < t->states; i++) {
        if (classes->of[i] < 0 || start->rates[i] == 0) continue;
        all |= signs[classes->of[i]] |= start->rates[i] > 0 ? GAINS : COSTS;
        if ((is_even ? signs[classes->of[i]] : all) == (GAINS | COSTS))
            return kl_decline(t->context, "its gains and its costs both grow without end");
    }
    *result = (figure){.value = !all ? 0 : all == COSTS && !is_even ? -INFINITY : INFINITY};
    return KL_OK;
}

static figure from_start(const task *t, const opening *start, double *const parts[2], double error) {
    long double gains = 0, costs = 0;
    double greatest = 0;
    for (size_t i = 0; i < t->states; i++) {
        gains += (long double)start->mass[i] * parts[0][i];
        costs += (long double)start->mass[i] * parts[1][i];
        greatest = fmax(greatest, parts[0][i] + parts[1][i]);
    }
    double size = (double)(gains + costs);
    return (figure){(double)(gains - costs), size * (error + start->error + DBL_EPSILON) + start->missing * greatest,
                    size};
}

kl_status passage_moment(task *t, const opening *start, figure *result) {
    const kl_classes *classes = task_classes(t, start->origin, start->stop);
    double *parts[2] = {KL_ARRAY(t->arena, double, t->states), KL_ARRAY(t->arena, double, t->states)}, error = 0;
    if (!classes || !parts[0] || !parts[1]) return kl_failure(t->context);
    KL_TRY(check_endless(t, start, classes, result));
    if (isinf(result->value) || classes->transient == 0) return KL_OK;
    exits e = {0};
    KL_TRY(exits_open_transient(t, classes, true, &e));

    bool is_variance = t->reward->statistic == KL_VARIANCE;
    figure before = {0};
    for (size_t i = 0; i < t->states; i++) parts[0][i] = classes->of[i] == KL_CLASS_TRANSIENT;
    for (int k = 1; k <= (is_variance ? 2 : (int)t->reward->order); k++) {
        for (size_t i = 0; i < t->states; i++) {
            double rate = start->rates[i], gains = parts[rate < 0][i], costs = parts[rate >= 0][i];
            parts[0][i] = k * fabs(rate) * gains;
            parts[1][i] = k * fabs(rate) * costs;
        }
        double errors[2] = {0};
        for (size_t sign = 0; sign < 2; sign++) KL_TRY(exits_solve(&e, parts[sign], &errors[sign]));
        error += fmax(errors[0], errors[1]) + DBL_EPSILON;
        before = *result;
        *result = from_start(t, start, parts, error);
        if (!(result->size < 1e300)) return kl_decline(t->context, "the moment may be beyond 1e300");
    }
    if (is_variance) *result = variance_from(before, *result);
    return KL_OK;
}
