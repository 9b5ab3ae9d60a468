/* The variance of a value at an instant, from means that the SDK's drivers find. Where the mean is large against the
 * spread, the reward is taken about it and solved again. */
#include "exits.h"

#include <klein/methods.h>

enum { MOST_ROUNDS = 4 };

/* Elimination while that is cheap, then sweeps, then aggregation, and elimination again, as in `auto`. */
static kl_status solve_linear(const task *t, kl_stage *stage) {
    kl_linear_method method = {
        .size = sizeof method, .has_gauss_seidel = true, .tolerance = t->tolerance / 20, .iterations = 1000};
    kl_status status = KL_DECLINED;
    for (int way = 0; way < 4 && (status == KL_DECLINED || status == KL_EXHAUSTED); way++) {
        kl_fault_clear(t->context);
        status = way == 1   ? kl_linear_solve(t->context, stage, &method)
                 : way == 2 ? kl_multilevel_solve(t->context, stage, 20, method.tolerance, 1e5)
                            : kl_direct_solve(t->context, stage, t->most_work, way == 0 ? 1000 : INFINITY);
        for (size_t i = 0; status == KL_OK && i < stage->count; i++)
            if (stage->answers[i]->shortfall) status = KL_DECLINED;
    }
    return status;
}

/* The means of two rewards at the task's instant. For `reached` that is the event, or the time if it comes first. */
static kl_status find_means(task *t, const kl_code *const codes[2], figure means[2]) {
    const kl_reward *reward = t->reward;
    if (!codes[0] || !codes[1]) return kl_failure(t->context);
    if (reward->kind != KL_REWARD_STEADY && !reward->to.condition && isfinite(reward->to.offset)) {
        const bool *stop = reward->goal ? task_mark(t, reward->goal) : NULL;
        kl_transient transient = task_transient(t, t->chain, stop);
        kl_window windows[2];
        for (size_t i = 0; i < 2; i++)
            windows[i] = (kl_window){.reward = task_values(t, codes[i], NULL), .to = reward->to.offset};
        KL_TRY(kl_fault_status(t->context));
        KL_TRY(kl_transient_means(t->context, &transient, windows, 2));
        for (size_t i = 0; i < 2; i++) means[i] = (figure){windows[i].value, windows[i].error, fabs(windows[i].value)};
        return KL_OK;
    }
    kl_reward asked[2] = {*reward, *reward};
    kl_answer answers[2] = {{0}};
    for (size_t i = 0; i < 2; i++) {
        asked[i].statistic = KL_MEAN;
        asked[i].rate = codes[i];
        if (reward->goal) asked[i].kind = KL_REWARD_INSTANT, asked[i].to = (kl_time){reward->goal, 0};
    }
    kl_stage stage = {.input = t->chain,
                      .rewards = (const kl_reward *[]){&asked[0], &asked[1]},
                      .answers = (kl_answer *[]){&answers[0], &answers[1]},
                      .count = 2,
                      .arena = t->arena,
                      .facts = &(kl_facts){0}};
    KL_TRY(solve_linear(t, &stage));
    for (size_t i = 0; i < 2; i++) {
        if (answers[i].kind == KL_UNANSWERED) return kl_decline(t->context, "it found no mean");
        means[i] = (figure){answers[i].value, kl_answer_error(&answers[i]), fabs(answers[i].value)};
        t->estimated |= answers[i].kind != KL_BOUND;
    }
    return KL_OK;
}

/* The chance that a condition never holds. It is solved for, since 1 minus the other chance would lose its digits. */
static kl_status find_never(task *t, const kl_code *condition, double *never, double *error) {
    const bool *stop = task_mark(t, condition);
    const kl_classes *classes = stop ? task_classes(t, t->chain, stop) : NULL;
    double *chances = KL_ARRAY(t->arena, double, t->states);
    if (!classes || !chances) return kl_failure(t->context);
    *never = classes->stopped == 0;
    if (classes->count == 0 || classes->stopped == 0) return KL_OK;
    exits e = {0};
    KL_TRY(exits_open_transient(t, classes, true, &e));
    for (size_t i = 0; i < t->states; i++) chances[i] = classes->of[i] >= 0;
    KL_TRY(exits_solve(&e, chances, error));
    for (size_t s = 0; s < t->chain->starts.count; s++)
        *never += t->chain->starts.items[s].probability * chances[t->chain->starts.items[s].state];
    *error += (double)t->chain->starts.count * DBL_EPSILON;
    return KL_OK;
}

kl_status instant_variance(task *t, figure *result) {
    const kl_reward *reward = t->reward;
    kl_arena *arena = t->arena;
    kl_span span = reward->span;
    const kl_code *value =
        reward->goal ? kl_code_binary(arena, span, KL_OP_UNEQUAL, reward->goal, kl_code_number(arena, span, 0))
                     : reward->rate;
    const kl_code *event = isinf(reward->to.offset) ? reward->goal : reward->to.condition;
    double never = 0, never_error = 0, centre = 0;
    if (event) KL_TRY(find_never(t, event, &never, &never_error));
    for (int round = 0; round < MOST_ROUNDS; round++) {
        const kl_code *gap = kl_code_binary(arena, span, KL_OP_SUM, value, kl_code_real(arena, span, -centre));
        const kl_code *codes[] = {gap, kl_code_binary(arena, span, KL_OP_POWER, gap, kl_code_real(arena, span, 2))};
        figure means[2] = {{0}};
        KL_TRY(find_means(t, codes, means));
        means[0].error += DBL_EPSILON * sqrt(means[1].value); /* the rounding of the gap */
        means[1].error += 2 * DBL_EPSILON * means[1].value;
        add_outcome(&means[0], never, never_error, -centre);
        add_outcome(&means[1], never, never_error, centre * centre);
        *result = variance_from(means[0], means[1]);
        if (is_precise(t, *result) || means[1].value < 1.5 * result->value) break;
        centre += means[0].value;
    }
    return KL_OK;
}
