/* Carries the errors of fed values into what they feed. Each input in turn is put at the two ends of its interval, and
 * the changes are added up. That holds where the measure is monotone and nearly additive over the intervals, so it is
 * an estimate. Half-widths of normal errors add without a loss of confidence, however they are correlated. */
#include "connected.h"

#include <math.h>

void carry_claim(kl_answer *answer, const kl_answer *input) {
    if (input->kind == KL_CONFIDENCE)
        answer->confidence =
            answer->kind == KL_CONFIDENCE ? fmin(answer->confidence, input->confidence) : input->confidence;
    if (input->kind > answer->kind) answer->kind = input->kind;
    if (answer->kind == KL_BOUND && kl_answer_error(input) > 0) answer->kind = KL_ESTIMATE;
    if (!answer->shortfall) answer->shortfall = input->shortfall;
    answer->samples = 0;
}

/* `own` is the greatest error of any one solution so far, which the answer's error includes once. Where one end has no
 * answer, as outside a parameter's range, the other stands for both. */
static void widen(kl_answer *answer, double *own, const kl_answer *const ends[2]) {
    double down = 0, up = 0, before = *own;
    size_t found = 0;
    for (size_t side = 0; side < 2; side++) {
        if (!ends[side]) continue;
        double change = ends[side]->value == answer->value ? 0 : ends[side]->value - answer->value;
        if (!isfinite(change)) continue;
        down = fmax(down, -change);
        up = fmax(up, change);
        *own = fmax(*own, kl_answer_error(ends[side]));
        found++;
    }
    answer->below += (found == 2 ? down : fmax(down, up)) + (*own - before);
    answer->above += (found == 2 ? up : fmax(down, up)) + (*own - before);
    if (found) return;
    answer->kind = KL_APPROXIMATION;
    answer->shortfall = "there is no solution at either end of a fed value's error, so its effect is unknown";
}

static bool is_input(const cohort *c, const part *p, size_t input) {
    for (size_t i = 0; !indices_have(&p->feeds, input) && i < p->topics.count; i++)
        if (topic_reads(c, p->topics.items[i], input)) return true;
    return false;
}

static kl_status carry_one(const cohort *c, kl_arena *arena, const part *p, size_t input, trial *const *trials,
                           size_t count, double *own) {
    trial **uncertain = KL_ARRAY(arena, trial *, count);
    double *ends = KL_ARRAY(arena, double, 2 * count);
    if (!uncertain || !ends) return kl_failure(c->whole->context);
    size_t found = 0;
    for (size_t k = 0; k < count; k++) {
        const kl_answer *fed = &trials[k]->answers[c->sources[input]];
        if (!(kl_answer_error(fed) > 0)) continue;
        ends[2 * found] = fed->below > 0 ? nextafter(fed->value - fed->below, -INFINITY) : fed->value;
        ends[2 * found + 1] = fed->above > 0 ? nextafter(fed->value + fed->above, INFINITY) : fed->value;
        uncertain[found++] = trials[k];
    }
    kl_run_record **runs = probe_ends(c, arena, &p->topics, input, uncertain, ends, found);
    if (!runs) return kl_failure(c->whole->context);
    for (size_t k = 0, next = 0; k < count; k++) {
        bool was_shifted = next < found && uncertain[next] == trials[k];
        for (size_t i = 0; i < p->topics.count; i++) {
            size_t topic = p->topics.items[i];
            kl_answer *answer = &trials[k]->answers[topic];
            if (answer->kind == KL_UNANSWERED || !topic_reads(c, topic, input)) continue;
            carry_claim(answer, &trials[k]->answers[c->sources[input]]);
            if (was_shifted)
                widen(answer, &own[k * p->topics.count + i],
                      (const kl_answer *[]){answer_in(c, runs[2 * next], topic),
                                            answer_in(c, runs[2 * next + 1], topic)});
        }
        next += was_shifted;
    }
    return KL_OK;
}

kl_status carry_errors(const cohort *c, const part *p, trial *const *trials, size_t count) {
    kl_arena *arena = kl_arena_create(c->whole->context);
    size_t topics = p->topics.count;
    double *own = arena ? KL_ARRAY(arena, double, count *topics) : NULL;
    kl_status status = own ? KL_OK : kl_failure(c->whole->context);
    for (size_t i = 0; own && i < count * topics; i++)
        own[i] = kl_answer_error(&trials[i / topics]->answers[p->topics.items[i % topics]]);
    for (size_t input = 0; own && status == KL_OK && input < c->whole->feeds.count; input++)
        if (is_input(c, p, input)) status = carry_one(c, arena, p, input, trials, count, own);
    kl_arena_destroy(arena);
    return status;
}
