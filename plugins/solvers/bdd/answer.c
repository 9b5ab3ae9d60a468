/* States each reward in terms of subjects. */
#include "subject.h"

#include <float.h>
#include <math.h>

/* Strips negations, so that a condition and its opposite are one subject. */
static const kl_code *plain_condition(const kl_code *code, bool *yes) {
    for (*yes = true; code->op == KL_OP_NOT; *yes = !*yes) code = code->operands[0];
    return code;
}

static kl_status find_chance(subject *s, bool yes, double time, kl_answer *answer) {
    finding found;
    KL_TRY(subject_chances(s, &time, 1, &found));
    kl_answer_set(answer, fmin(yes ? found.value.yes : found.value.no, 1), yes ? found.error.yes : found.error.no,
                  found.is_estimate ? KL_ESTIMATE : KL_BOUND);
    return KL_OK;
}

static kl_status mean_of_condition(desk *d, const kl_reward *reward, const kl_code *condition, bool flip,
                                   kl_answer *answer) {
    bool yes;
    subject *s = subject_for(d, plain_condition(condition, &yes), false);
    if (!s) return kl_failure(d->context);
    if (reward->kind <= KL_REWARD_INSTANT)
        return find_chance(s, yes != flip, reward->kind == KL_REWARD_STEADY ? INFINITY : reward->to.offset, answer);
    return subject_integrate(s, yes != flip, reward->from.offset, reward->to.offset, answer);
}

/* `size` gathers the absolute values of the terms. */
static void add_term(kl_answer *sum, double *size, double factor, const kl_answer *term) {
    sum->value += factor * term->value;
    sum->above = sum->below = sum->below + fabs(factor) * (term->below + DBL_EPSILON * fabs(term->value));
    if (term->kind > sum->kind) sum->kind = term->kind;
    *size += fabs(factor * term->value);
}

/* Adds the mean of a sum of multiples of conditions. */
static kl_status add_mean(desk *d, const kl_reward *reward, const kl_code *code, double factor, kl_answer *sum,
                          double *size) {
    const kl_code *const *in = code->operands;
    bool is_complement = code->op == KL_OP_SUM && code->count == 2 && kl_code_is(in[0], 1) &&
                         in[1]->op == KL_OP_NEGATE && is_condition(d, in[1]->operands[0]);
    kl_answer term = {.kind = KL_BOUND};
    if (code->op == KL_OP_NUMBER) {
        term.value = code->number * (reward->kind <= KL_REWARD_INSTANT ? 1 : reward->to.offset - reward->from.offset);
    } else if (is_complement || is_condition(d, code)) {
        KL_TRY(mean_of_condition(d, reward, is_complement ? in[1]->operands[0] : code, is_complement, &term));
    } else if (code->op == KL_OP_SUM || code->op == KL_OP_NEGATE) {
        for (size_t i = 0; i < code->count; i++)
            KL_TRY(add_mean(d, reward, in[i], code->op == KL_OP_SUM ? factor : -factor, sum, size));
    } else if (code->op == KL_OP_MULTIPLY && (in[0]->op == KL_OP_NUMBER || in[1]->op == KL_OP_NUMBER)) {
        size_t constant = in[1]->op == KL_OP_NUMBER;
        return add_mean(d, reward, in[1 - constant], factor * in[constant]->number, sum, size);
    } else if (code->op == KL_OP_DIVIDE && in[1]->op == KL_OP_NUMBER && in[1]->number != 0) {
        return add_mean(d, reward, in[0], factor / in[1]->number, sum, size);
    } else {
        return kl_decline(d->context, "it answers only sums of multiples of conditions");
    }
    add_term(sum, size, factor, &term);
    return KL_OK;
}

/* The integral of the chance of not yet having held. */
static kl_status find_mean_time(subject *s, kl_answer *answer) {
    const node *root = &s->graph->nodes.items[node_of(s->root)];
    const source *only = root->kind == LEAF ? &s->sources.items[root->number] : NULL;
    if (only && only->process && only->latches && !is_negated(s->root))
        return process_mean_time(only->process, s->desk->tolerance, answer);
    KL_TRY(find_chance(s, false, INFINITY, answer));
    if (answer->value == 0) return subject_integrate(s, false, 0, INFINITY, answer);
    if (answer->value <= answer->below)
        return kl_decline(s->desk->context, "it cannot tell whether this is sure to happen");
    kl_answer_set(answer, INFINITY, 0, KL_BOUND);
    return KL_OK;
}

static kl_status answer_passage(desk *d, const kl_reward *reward, kl_answer *answer, double *size) {
    bool is_chance = reward->kind == KL_REWARD_REACHED;
    subject *s = subject_for(d, is_chance ? reward->goal : reward->to.condition, true);
    kl_answer found = {0};
    if (!s) return kl_failure(d->context);
    KL_TRY(is_chance ? find_chance(s, true, reward->to.offset, &found) : find_mean_time(s, &found));
    if (isinf(found.value)) kl_answer_set(answer, found.value * reward->rate->number, 0, KL_BOUND);
    else add_term(answer, size, is_chance ? 1 : reward->rate->number, &found);
    return KL_OK;
}

const char *answer_declines(const kl_reward *reward) {
    const char *usual =
        "only cut sets, chances at fixed times and in the long run, their totals, and mean times to a condition";
    if (reward->statistic != KL_MEAN || reward->impulses.count || reward->from.condition ||
        reward->kind == KL_REWARD_UNION || reward->kind > KL_REWARD_CUT_SETS)
        return usual;
    if (reward->to.condition)
        return reward->kind == KL_REWARD_TOTAL && reward->from.offset == 0 && reward->to.offset == 0 &&
                       reward->rate->op == KL_OP_NUMBER && reward->rate->number != 0
                   ? NULL
                   : usual;
    if (reward->kind == KL_REWARD_REACHED) return reward->stay || reward->from.offset > 0 ? usual : NULL;
    return reward->kind != KL_REWARD_CUT_SETS && isinf(reward->to.offset) ? usual : NULL;
}

kl_status answer_reward(desk *d, const kl_reward *reward, kl_answer *answer) {
    kl_answer sum = {.kind = KL_BOUND};
    double size = 0, factor = reward->kind == KL_REWARD_AVERAGE ? 1 / (reward->to.offset - reward->from.offset) : 1;
    KL_TRY(reward->goal || reward->to.condition ? answer_passage(d, reward, &sum, &size)
                                                : add_mean(d, reward, reward->rate, factor, &sum, &size));
    if (sum.below > fmax(d->tolerance * size, 1e-90))
        sum.shortfall = "a dynamic module, or the integral over time, could not be solved so precisely";
    *answer = sum;
    return KL_OK;
}
