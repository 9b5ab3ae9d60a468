/* Turns each reward into a mean, and reports the reversed rates and the components. */
#include "answer.h"

#include <klein/digits.h>

#include <math.h>

static kl_status mean_of(network *n, const joint *states, const kl_reward *reward, const kl_code *code, mean *result) {
    if (!code) return kl_failure(n->context);
    if (!states) return expect(n, code, result);
    kl_reward *copy = kl_reward_create(n->arena, reward->span, KL_REWARD_STEADY);
    if (!copy) return kl_failure(n->context);
    copy->rate = code;
    copy->impulses = reward->impulses;
    return joint_expect(states, copy, result);
}

/* The variance of a sum over different stations is the sum of the variances. */
static kl_status variance_of(network *n, const joint *states, const kl_reward *reward, const kl_code *code,
                             mean *result) {
    kl_arena *arena = n->arena;
    mean centre = {0}, own = {0};
    if (!states && code->op == KL_OP_SUM && are_independent(n, code->operands, code->count)) {
        for (uint32_t i = 0; i < code->count; i++) KL_TRY(variance_of(n, NULL, reward, code->operands[i], result));
        return KL_OK;
    }
    KL_TRY(mean_of(n, states, reward, code, &centre));
    const kl_code *gap =
        kl_code_binary(arena, code->span, KL_OP_SUM, code, kl_code_real(arena, code->span, -centre.value));
    KL_TRY(mean_of(n, states, reward, kl_code_binary(arena, code->span, KL_OP_MULTIPLY, gap, gap), &own));
    own.error += centre.error * (centre.error + 2 * sqrt(own.size));
    *result = (mean){result->value + own.value, result->error + own.error, result->size + own.size};
    return KL_OK;
}

static kl_status statistic_of(network *n, const joint *states, const kl_reward *reward, const kl_code *code,
                              mean *result) {
    kl_arena *arena = n->arena;
    kl_span span = reward->span;
    if (reward->statistic == KL_VARIANCE) return variance_of(n, states, reward, code, result);
    if (reward->statistic == KL_MOMENT)
        code = kl_code_binary(arena, span, KL_OP_POWER, code, kl_code_real(arena, span, reward->order));
    if (reward->statistic != KL_WITHIN) return mean_of(n, states, reward, code, result);

    /* One comparison lets a sum be cut short, and a second would read every station twice. */
    const kl_code *above =
                      kl_code_binary(arena, span, KL_OP_GREATER_EQUAL, code, kl_code_real(arena, span, reward->lower)),
                  *below =
                      kl_code_binary(arena, span, KL_OP_LESS_EQUAL, code, kl_code_real(arena, span, reward->upper));
    code = isinf(reward->lower)   ? below
           : isinf(reward->upper) ? above
                                  : kl_code_binary(arena, span, KL_OP_AND, above, below);
    return mean_of(n, states, reward, code, result);
}

typedef struct {
    const network *network;
    bool *is_read;
} reading;

static void note_read(void *data, kl_use how, uint32_t slot) {
    const reading *r = data;
    if (how != KL_USE_LABEL) r->is_read[r->network->cooperation->component_of[slot]] = true;
}

/* What lies beyond a station's edge is taken to earn no more than 1, or than the mean. */
static kl_status answer_one(network *n, const joint *states, const kl_reward *reward, double tolerance,
                            kl_answer *answer, bool *wants_more) {
    const kl_code *code = states ? reward->rate : kl_reward_flow(n->arena, n->cooperation->model, reward);
    reading r = {n, KL_ARRAY(n->arena, bool, n->count)};
    mean m = {0};
    if (!code || !r.is_read) return kl_failure(n->context);
    KL_TRY(statistic_of(n, states, reward, code, &m));
    if (!states) kl_code_uses(code, note_read, &r);
    for (size_t i = 0; i < n->count; i++) m.error += r.is_read[i] ? n->stations[i].edge * fmax(1, m.size) : 0;
    kl_answer_set(answer, m.value, m.error, KL_ESTIMATE);
    if (m.error <= tolerance * m.size + 1e10 * TINY) return KL_OK;
    answer->shortfall = "the components could not be solved any more closely";
    for (station *s = n->stations; s < n->stations + n->count; s++)
        if (r.is_read[s - n->stations] && s->edge > TINY && !s->is_full) {
            s->negligible = fmin(s->negligible, fmax(TINY, pow(s->edge, 2)));
            *wants_more = true;
        }
    return KL_OK;
}

kl_status answer_rewards(network *n, const joint *states, kl_stage *stage, bool *wants_more) {
    *wants_more = false;
    for (size_t i = 0; i < stage->count; i++) {
        kl_answer *answer = stage->answers[i];
        if (answer->kind == KL_UNANSWERED ? answer->reason != NULL : !answer->shortfall) continue;
        kl_status status = answer_one(n, states, stage->rewards[i], kl_options_number(stage->options, "tolerance"),
                                      answer, wants_more);
        if (status != KL_DECLINED) {
            KL_TRY(status);
            continue;
        }
        *answer = (kl_answer){.reason = kl_arena_format(stage->arena, "product-form: %s", kl_fault_reason(n->context))};
        kl_fault_clear(n->context);
    }
    return KL_OK;
}

kl_status describe_network(const network *n, kl_stage *stage) {
    kl_arena *arena = stage->arena;
    kl_facts_number(arena, stage->facts, "components", (double)n->count);
    kl_facts_number(arena, stage->facts, "local_states", (double)n->states);
    kl_facts_number(arena, stage->facts, "iterations", (double)n->rounds);
    if (kl_options_number(stage->options, "tables") == 0) return kl_fault_status(n->context);
    kl_table *rates = kl_tables_add(arena, stage->tables, "reversed rates",
                                    (const char *[]){"label", "active", "passive", "rate", "error", NULL});
    for (size_t i = 0; rates && i < n->labels.count; i++) {
        const label *l = n->labels.items[i];
        kl_answer rate;
        kl_answer_set(&rate, l->is_live ? l->scale * l->outlet->reversed : 0, l->inlet->rate * l->inlet->error,
                      KL_ESTIMATE);
        (void)(kl_table_text(arena, rates, l->name) && kl_table_text(arena, rates, l->active->name) &&
               kl_table_text(arena, rates, l->passive->name) && kl_table_answer(arena, rates, &rate));
    }
    kl_table *parts =
        kl_tables_add(arena, stage->tables, "components", (const char *[]){"component", "states", "truncated", NULL});
    for (const station *s = n->stations; parts && s < n->stations + n->count; s++)
        (void)(kl_table_text(arena, parts, s->name) && kl_table_number(arena, parts, (double)s->automaton->expanded) &&
               kl_table_text(arena, parts, s->is_truncated ? "yes" : "no"));
    return kl_fault_status(n->context);
}
