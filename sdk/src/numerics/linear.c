/* The linear driver's front: states each reward variable as passages, one for its gains and one for its costs. */
#include "passage.h"

#include <internal/reward.h>
#include <klein/transient.h>

#include <float.h>
#include <math.h>
#include <string.h>

static bool ends_at_event(const kl_reward *reward) { return reward->to.condition || isinf(reward->to.offset); }

const char *kl_linear_declines(const kl_reward *reward) {
    const char *usual = "only long-run and first-passage means";
    if (reward->statistic != KL_MEAN || reward->kind > KL_REWARD_REACHED) return usual;
    if (reward->kind == KL_REWARD_STEADY) return NULL;
    if (reward->kind == KL_REWARD_REACHED) return !reward->to.condition && isinf(reward->to.offset) ? NULL : usual;
    if (reward->kind == KL_REWARD_INSTANT) return reward->to.condition ? NULL : usual;
    if (reward->from.condition)
        return kl_code_equal(reward->from.condition, reward->to.condition)
                   ? NULL
                   : "no interval from an event to anything but a fixed time after it";
    if (!ends_at_event(reward)) return usual;
    if (reward->kind == KL_REWARD_AVERAGE) return "no average over an interval whose length is random";
    return reward->from.offset > 0 && reward->to.condition && reward->to.offset > 0
               ? "no interval that both starts late and ends after an event"
               : NULL;
}

static bool starts_late(const kl_reward *reward) {
    return reward->kind == KL_REWARD_REACHED && reward->from.offset > 0;
}

static const kl_code *stop_of(kl_arena *arena, const kl_reward *reward) {
    return reward->kind == KL_REWARD_REACHED  ? kl_reward_verdict(arena, reward)
           : reward->kind == KL_REWARD_STEADY ? NULL
                                              : reward->to.condition;
}

typedef struct {
    kl_driver driver;
    const kl_chain *chain;
    bool *stop, *go; /* `go` marks the other states */
} group;

/* Moves the negative entries of `gains`, if it has any, to `costs` as positive ones. */
static kl_status split(const group *g, double *values, double **gains, double **costs) {
    size_t states = g->chain->matrix->states;
    *gains = values;
    if (!values) return kl_failure(g->driver.context);
    for (size_t i = 0; i < states; i++) {
        if (values[i] >= 0) continue;
        if (!*costs && !(*costs = kl_alloc(g->driver.context, states, sizeof(double))))
            return kl_failure(g->driver.context);
        (*costs)[i] = -values[i];
        values[i] = 0;
    }
    return KL_OK;
}

/* Replaces a vector by its means in a window. */
static kl_status look_ahead(const group *g, const bool *stop, kl_window window, kl_passage *passage, double *vector) {
    if (!vector || (!window.total && window.to == 0)) return KL_OK;
    kl_transient transient = {
        .size = sizeof transient, .chain = g->chain, .stop = stop, .tolerance = 1e-11, .steps = 1e8};
    KL_TRY(kl_transient_apply(g->driver.context, &transient, vector, &window));
    passage->given_error += window.error;
    return KL_OK;
}

/* Sets up the pair of passages for a reward. */
static kl_status state(const group *g, const kl_reward *reward, kl_passage *pair) {
    kl_context *context = g->driver.context;
    if (reward->kind == KL_REWARD_STEADY)
        return split(g, kl_chain_earnings(context, g->chain, reward, NULL), &pair[0].long_run, &pair[1].long_run);
    if (reward->kind == KL_REWARD_REACHED) {
        double *reached = pair[0].on_stop = kl_alloc(context, g->chain->matrix->states, sizeof(double));
        KL_TRY(reached ? kl_chain_evaluate(context, g->chain, reward->goal, g->go, reached) : kl_failure(context));
        for (size_t i = 0; i < g->chain->matrix->states; i++) reached[i] = reached[i] != 0;
        return KL_OK;
    }
    bool total = reward->kind != KL_REWARD_INSTANT;
    if (total && !reward->from.condition) {
        KL_TRY(split(g, kl_chain_earnings(context, g->chain, reward, g->stop), &pair[0].running, &pair[1].running));
        for (int sign = 0; sign < 2; sign++)
            KL_TRY(look_ahead(g, g->stop, (kl_window){.to = reward->from.offset}, &pair[sign], pair[sign].running));
        if (!reward->to.condition || reward->to.offset == 0) return KL_OK;
    }
    kl_window after = {
        .total = total, .from = reward->from.condition ? reward->from.offset : 0, .to = reward->to.offset};
    KL_TRY(split(g, kl_chain_earnings(context, g->chain, reward, after.to == 0 ? g->go : NULL), &pair[0].on_stop,
                 &pair[1].on_stop));
    for (int sign = 0; sign < 2; sign++) KL_TRY(look_ahead(g, NULL, after, &pair[sign], pair[sign].on_stop));
    return KL_OK;
}

static double earned_at_time_zero(const group *g, const kl_reward *reward) {
    double sum = 0;
    if (reward->kind == KL_REWARD_STEADY || reward->from.offset > 0) return 0;
    for (size_t s = 0; s < g->chain->starts.count; s++)
        if (!reward->from.condition || (g->stop && g->stop[g->chain->starts.items[s].state]))
            sum += kl_chain_start_earning(g->chain, reward, s);
    return sum;
}

static void answer(const group *g, const kl_reward *reward, const kl_passage *pair, kl_answer *result) {
    double start = earned_at_time_zero(g, reward), value = pair[0].value - pair[1].value + start,
           error = pair[0].error + pair[1].error;
    if (isnan(value)) {
        result->reason = "its gains and its costs both grow without end; ask for them separately, or for steady()";
        return;
    }
    if (error > 0 || start != 0 || pair[1].value != 0)
        error += DBL_EPSILON * (pair[0].value + pair[1].value + fabs(start));
    double length = reward->kind == KL_REWARD_AVERAGE ? reward->to.offset - reward->from.offset : 1;
    kl_answer_set(result, value / length, isinf(value) ? 0 : error / length,
                  g->driver.method.balance && error > 0 && isfinite(value) ? KL_ESTIMATE : KL_BOUND);
    if ((pair[0].is_short || pair[1].is_short) && isfinite(value))
        result->shortfall = "the iteration converges too slowly on this chain; raise `max-iterations`, or try another "
                            "method, such as `direct` or `multilevel`";
}

static kl_status mark_stop(group *g, const kl_code *condition) {
    if (!condition) return KL_OK;
    g->stop = kl_chain_mark(g->driver.context, g->chain, condition);
    g->go = g->stop ? kl_alloc(g->driver.context, g->chain->matrix->states, sizeof(bool)) : NULL;
    for (size_t i = 0; g->go && i < g->chain->matrix->states; i++) g->go[i] = !g->stop[i];
    return g->go ? KL_OK : kl_failure(g->driver.context);
}

/* Solves the rewards at these positions, which all stop alike. */
static kl_status solve_group(group *g, const kl_stage *stage, const size_t *which, size_t count) {
    kl_passage *pairs = kl_alloc(g->driver.context, 2 * count, sizeof *pairs),
               *used = kl_alloc(g->driver.context, 2 * count, sizeof *used);
    kl_status status = pairs && used ? mark_stop(g, stop_of(g->chain->arena, stage->rewards[which[0]]))
                                     : kl_failure(g->driver.context);
    for (size_t i = 0; status == KL_OK && i < count; i++) status = state(g, stage->rewards[which[i]], pairs + 2 * i);

    size_t active = 0;
    for (size_t i = 0; status == KL_OK && i < 2 * count; i++)
        if (pairs[i].running || pairs[i].on_stop || pairs[i].long_run) used[active++] = pairs[i];
    if (status == KL_OK) status = kl_passages_solve(&g->driver, g->chain, g->stop, used, active);
    for (size_t i = 0, next = 0; next < active; i++)
        if (pairs[i].running || pairs[i].on_stop || pairs[i].long_run) pairs[i] = used[next++];

    for (size_t i = 0; status == KL_OK && i < count; i++)
        answer(g, stage->rewards[which[i]], pairs + 2 * i, stage->answers[which[i]]);
    for (size_t i = 0; pairs && i < 2 * count; i++) {
        kl_free(pairs[i].running);
        kl_free(pairs[i].on_stop);
        kl_free(pairs[i].long_run);
    }
    kl_free(pairs);
    kl_free(used);
    kl_free(g->stop);
    kl_free(g->go);
    g->stop = g->go = NULL;
    return status;
}

/* Restarts the chain from where it is when the interval begins, given that it has not failed by then. */
static kl_status restart(const group *g, const kl_reward *reward, kl_chain *later, double *share, double *error) {
    kl_context *context = g->driver.context;
    const kl_code *failure = kl_reward_stop(g->chain->arena, reward);
    bool *failed = failure ? kl_chain_mark(context, g->chain, failure) : NULL;
    double *chances = kl_alloc(context, g->chain->matrix->states, sizeof *chances);
    kl_transient transient = {.size = sizeof transient, .chain = g->chain, .stop = failed, .steps = 1e8};
    kl_status status = kl_fault_status(context);
    if (status == KL_OK && chances)
        status = kl_transient_distribution(context, &transient, reward->from.offset, chances, error);
    long double sum = 0;
    for (uint32_t i = 0; status == KL_OK && chances && i < g->chain->matrix->states; i++) {
        if (chances[i] < 1e-200 || (failed && failed[i])) continue;
        if (!KL_PUSH(context, later->starts, (kl_start){i, chances[i]})) status = kl_failure(context);
        sum += chances[i];
    }
    *share = (double)sum;
    for (size_t i = 0; i < later->starts.count; i++) later->starts.items[i].probability /= *share;
    kl_free(failed);
    kl_free(chances);
    return status;
}

static kl_status solve_late(group *g, const kl_stage *stage, size_t which) {
    const kl_chain *chain = g->chain;
    kl_chain *later = kl_arena_copy(chain->arena, chain, 1, sizeof *chain);
    kl_answer *result = stage->answers[which];
    double share = 0, error = 0;
    if (!later) return kl_failure(g->driver.context);
    memset(&later->starts, 0, sizeof later->starts);
    kl_status status = restart(g, stage->rewards[which], later, &share, &error);
    g->chain = later;
    if (status == KL_OK && share > 0) status = solve_group(g, stage, &which, 1);
    else if (status == KL_OK) kl_answer_set(result, 0, 0, KL_BOUND);
    g->chain = chain;
    kl_free(later->starts.items);
    result->below = result->above =
        share * (result->above + (result->value + result->above) * (error + 2 * DBL_EPSILON)) + 1e-100;
    result->value *= share;
    return status;
}

static kl_status solve_groups(group *g, kl_stage *stage) {
    kl_context *context = g->driver.context;
    size_t *which = KL_ARRAY(stage->arena, size_t, stage->count);
    bool *taken = KL_ARRAY(stage->arena, bool, stage->count);
    const kl_code **stops = KL_ARRAY(stage->arena, const kl_code *, stage->count);
    if (!which || !taken || !stops) return kl_failure(context);
    for (size_t i = 0; i < stage->count; i++) stops[i] = stop_of(g->chain->arena, stage->rewards[i]);
    KL_TRY(kl_fault_status(context));
    for (size_t first = 0; first < stage->count; first++) {
        size_t count = 0;
        if (starts_late(stage->rewards[first])) KL_TRY(solve_late(g, stage, first));
        if (taken[first] || starts_late(stage->rewards[first])) continue;
        for (size_t i = first; i < stage->count; i++)
            if (!taken[i] && !starts_late(stage->rewards[i]) && kl_code_equal(stops[first], stops[i]))
                taken[which[count++] = i] = true;
        KL_TRY(solve_group(g, stage, which, count));
    }
    if (g->driver.method.balance) return KL_OK;
    bool noted = kl_facts_number(stage->arena, stage->facts, "iterations", (double)g->driver.iterations) &&
                 kl_history_report(&g->driver.history, stage, "iterations");
    return noted ? KL_OK : kl_failure(context);
}

kl_status kl_linear_solve(kl_context *context, kl_stage *stage, const kl_linear_method *method) {
    group g = {.driver = {.context = context, .team = kl_team_create(context)}, .chain = stage->input};
    kl_sized_copy(&g.driver.method, sizeof g.driver.method, method);
    kl_status status = g.driver.team ? solve_groups(&g, stage) : kl_failure(context);
    kl_team_destroy(g.driver.team);
    return status;
}

kl_status kl_linear_iterate(kl_context *context, kl_stage *stage, const kl_linear_method *method) {
    kl_linear_method own;
    kl_sized_copy(&own, sizeof own, method);
    own.tolerance = kl_options_number(stage->options, "tolerance");
    own.iterations = kl_options_number(stage->options, "max-iterations");
    return kl_linear_solve(context, stage, &own);
}
