/* The transient driver's front: states each reward variable as a window. */
#include <internal/reward.h>
#include <klein/transient.h>

#include <float.h>
#include <math.h>

const char *kl_transient_declines(const kl_reward *reward) {
    const char *usual = "only means at finite times and over finite intervals";
    if (reward->statistic != KL_MEAN || reward->kind == KL_REWARD_STEADY || reward->kind > KL_REWARD_REACHED)
        return usual;
    return reward->from.condition || reward->to.condition || isinf(reward->to.offset) ? usual : NULL;
}

/* Such rewards stop in the same states, and share one pass. */
static bool stop_alike(const kl_reward *a, const kl_reward *b) {
    bool starts_late = a->goal && (a->from.offset > 0 || b->from.offset > 0);
    return (!starts_late || a == b) && kl_code_equal(a->goal, b->goal) && kl_code_equal(a->stay, b->stay);
}

static bool earn_alike(const kl_reward *a, const kl_reward *b) {
    return kl_code_equal(a->rate, b->rate) && kl_impulses_equal(&a->impulses, &b->impulses);
}

/* Turns the chance of reaching the goal from each state within the interval's length into what is to be had at its
 * start, and `stop` into the states that fail before it. */
static kl_status start_late(kl_context *context, kl_transient *transient, const kl_reward *reward, bool *stop,
                            double *values, kl_window *length) {
    const kl_chain *chain = transient->chain;
    *length = (kl_window){.to = reward->to.offset - reward->from.offset};
    KL_TRY(kl_transient_apply(context, transient, values, length));
    bool *stays = reward->stay ? kl_chain_mark(context, chain, reward->stay) : NULL;
    for (size_t i = 0; i < chain->matrix->states; i++)
        if ((stop[i] = stays && !stays[i])) values[i] = 0;
    kl_free(stays);
    return kl_fault_status(context);
}

/* The chance of having reached a goal is the chance of being in it, once it cannot be left. */
static kl_status find_chances(kl_context *context, kl_transient *transient, const kl_reward *reward, kl_window *windows,
                              size_t count) {
    const kl_chain *chain = transient->chain;
    const kl_code *verdict = kl_reward_verdict(chain->arena, reward);
    bool *stop = verdict ? kl_chain_mark(context, chain, verdict) : NULL;
    double *values = stop ? kl_alloc(context, chain->matrix->states, sizeof *values) : NULL;
    kl_status status = values ? kl_chain_evaluate(context, chain, reward->goal, NULL, values) : kl_failure(context);
    for (size_t i = 0; status == KL_OK && i < chain->matrix->states; i++) values[i] = values[i] != 0;
    kl_window length = {0};
    transient->stop = stop;
    if (status == KL_OK && reward->from.offset > 0) {
        status = start_late(context, transient, reward, stop, values, &length);
        windows[0].to = reward->from.offset;
    }
    for (size_t i = 0; i < count; i++) windows[i].reward = values;
    if (status == KL_OK) status = kl_transient_means(context, transient, windows, count);
    windows[0].error += (windows[0].value + windows[0].error) * length.error;
    transient->stop = NULL;
    kl_free(values);
    kl_free(stop);
    return status;
}

static kl_status find_means(kl_context *context, kl_transient *transient, const kl_stage *stage, const size_t *which,
                            kl_window *windows, size_t count) {
    if (stage->rewards[which[0]]->goal)
        return find_chances(context, transient, stage->rewards[which[0]], windows, count);
    KL_VECTOR(double *) vectors = {0};
    bool made = KL_RESERVE(context, vectors, count);
    for (size_t i = 0; made && i < count; i++) {
        size_t same = 0;
        while (!earn_alike(stage->rewards[which[same]], stage->rewards[which[i]])) same++;
        if (same == i)
            vectors.items[vectors.count++] =
                kl_chain_earnings(context, transient->chain, stage->rewards[which[i]], NULL);
        windows[i].reward = same == i ? vectors.items[vectors.count - 1] : windows[same].reward;
        made = windows[i].reward != NULL;
    }
    kl_status status = made ? kl_transient_means(context, transient, windows, count) : kl_failure(context);
    for (size_t i = 0; i < vectors.count; i++) kl_free(vectors.items[i]);
    kl_free((void *)vectors.items);
    return status;
}

static void answer(const kl_transient *transient, const kl_reward *reward, const kl_window *window, double tolerance,
                   kl_answer *result) {
    const kl_chain *chain = transient->chain;
    double start = 0, length = reward->kind == KL_REWARD_AVERAGE ? window->to - window->from : 1;
    for (size_t s = 0; window->total && window->from == 0 && s < chain->starts.count; s++)
        start += kl_chain_start_earning(chain, reward, s);
    kl_answer_set(result, (window->value + start) / length, (window->error + DBL_EPSILON * fabs(start)) / length,
                  transient->implicit_work > 0 ? KL_ESTIMATE : KL_BOUND);
    if (window->rounding > fmax(tolerance, 1e-7))
        result->shortfall = "rounding over so many steps has cost some digits";
}

kl_status kl_transient_solve(kl_context *context, kl_stage *stage, const kl_transient *settings) {
    kl_transient transient;
    kl_sized_copy(&transient, sizeof transient, settings);
    double tolerance = transient.tolerance;
    transient.chain = stage->input;
    transient.tolerance /= 2;
    kl_window *windows = KL_ARRAY(stage->arena, kl_window, stage->count);
    size_t *which = KL_ARRAY(stage->arena, size_t, stage->count);
    if (!windows || !which) return kl_failure(context);
    for (size_t first = 0; first < stage->count; first++) {
        if (stage->answers[first]->kind != KL_UNANSWERED) continue;
        size_t count = 0;
        for (size_t i = first; i < stage->count; i++) {
            const kl_reward *reward = stage->rewards[i];
            if (!stop_alike(stage->rewards[first], reward)) continue;
            windows[count] = (kl_window){.total = reward->kind == KL_REWARD_TOTAL || reward->kind == KL_REWARD_AVERAGE,
                                         .from = reward->from.offset,
                                         .to = reward->to.offset};
            which[count++] = i;
        }
        KL_TRY(find_means(context, &transient, stage, which, windows, count));
        for (size_t i = 0; i < count; i++)
            answer(&transient, stage->rewards[which[i]], &windows[i], tolerance, stage->answers[which[i]]);
    }
    return kl_facts_number(stage->arena, stage->facts, "iterations", (double)transient.taken) ? KL_OK
                                                                                              : kl_failure(context);
}
