/* Reward variables and answers. */
#include <internal/reward.h>
#include <klein/reward.h>

#include <math.h>

kl_reward *kl_reward_create(kl_arena *arena, kl_span span, kl_reward_kind kind) {
    kl_reward *reward = KL_NEW(arena, kl_reward);
    if (!reward) return NULL;
    *reward = (kl_reward){.span = span, .kind = kind, .rate = kl_code_number(arena, span, 0)};
    return reward->rate ? reward : NULL;
}

static const kl_code *rate_part(kl_arena *arena, kl_reward *reward, const kl_code *code);

/* Splits the operand that holds events, and puts each of its parts back in that operand's place. In a conditional
 * the other branch then counts as 0 for the impulses. */
static const kl_code *split_operand(kl_arena *arena, kl_reward *reward, const kl_code *code, uint32_t which) {
    size_t first = reward->impulses.count;
    const kl_code *rate = rate_part(arena, reward, code->operands[which]), *operands[3] = {0};
    for (uint32_t i = 0; i < code->count; i++)
        operands[i] = code->op == KL_OP_IF && i > 0 ? kl_code_number(arena, code->span, 0) : code->operands[i];
    for (size_t i = first; rate && i < reward->impulses.count; i++) {
        operands[which] = reward->impulses.items[i].amount;
        reward->impulses.items[i].amount = kl_code_rebuild(arena, code, operands);
        if (!reward->impulses.items[i].amount) return NULL;
    }
    if (!rate || code->op == KL_OP_IF || kl_code_is(rate, 0)) return rate;
    operands[which] = rate;
    return kl_code_rebuild(arena, code, operands);
}

static bool has_events(const kl_code *code, uint32_t operand) {
    return code->operands[operand]->reads & KL_READS_EVENT;
}

/* Moves the impulses of `code` to the reward, and returns what is left. */
static const kl_code *rate_part(kl_arena *arena, kl_reward *reward, const kl_code *code) {
    if (!(code->reads & KL_READS_EVENT)) return code;
    if (code->op == KL_OP_FIRES) {
        kl_impulse impulse = {code, kl_code_number(arena, code->span, 1)};
        return impulse.amount && KL_APPEND(arena, reward->impulses, impulse) ? kl_code_number(arena, code->span, 0)
                                                                             : NULL;
    }
    if (code->op == KL_OP_SUM) {
        kl_codes rates = {0};
        for (uint32_t i = 0; i < code->count; i++)
            if (!KL_APPEND(arena, rates, rate_part(arena, reward, code->operands[i]))) return NULL;
        return kl_code_rebuild(arena, code, rates.items);
    }
    if (code->op == KL_OP_IF && !has_events(code, 0)) {
        const kl_code *then = split_operand(arena, reward, code, 1);
        return kl_code_if(arena, code->span, code->operands[0], then, split_operand(arena, reward, code, 2));
    }
    if (code->op == KL_OP_NEGATE || ((code->op == KL_OP_MULTIPLY || code->op == KL_OP_DIVIDE) && !has_events(code, 1)))
        return split_operand(arena, reward, code, 0);
    if (code->op == KL_OP_MULTIPLY && !has_events(code, 0)) return split_operand(arena, reward, code, 1);
    kl_fail(
        kl_arena_context(arena), code->span,
        "fires() can only be added to a reward or multiplied by an amount, as in 2 * fires(a) + (x > 0) * fires(b)");
    return NULL;
}

bool kl_reward_earn(kl_arena *arena, kl_reward *reward, const kl_code *code) {
    const kl_code *rate = reward && code ? rate_part(arena, reward, code) : NULL;
    if (rate) reward->rate = rate;
    return rate != NULL;
}

void kl_reward_uses(const kl_reward *reward, void (*use)(void *data, kl_use how, uint32_t index), void *data) {
    const kl_code *parts[] = {reward->rate, reward->goal, reward->stay, reward->from.condition, reward->to.condition};
    for (size_t i = 0; i < KL_COUNT(parts); i++) kl_code_uses(parts[i], use, data);
    for (size_t i = 0; i < reward->impulses.count; i++) {
        kl_code_uses(reward->impulses.items[i].event, use, data);
        kl_code_uses(reward->impulses.items[i].amount, use, data);
    }
}

static bool same_time(kl_time a, kl_time b) { return a.offset == b.offset && kl_code_equal(a.condition, b.condition); }

bool kl_impulses_equal(const kl_impulses *a, const kl_impulses *b) {
    if (a->count != b->count) return false;
    for (size_t i = 0; i < a->count; i++)
        if (!kl_code_equal(a->items[i].event, b->items[i].event) ||
            !kl_code_equal(a->items[i].amount, b->items[i].amount))
            return false;
    return true;
}

static bool same_pieces(const kl_reward *a, const kl_reward *b) {
    if (a->pieces.count != b->pieces.count) return false;
    for (size_t i = 0; i < a->pieces.count; i++)
        if (a->pieces.items[i].lower != b->pieces.items[i].lower ||
            a->pieces.items[i].upper != b->pieces.items[i].upper)
            return false;
    return true;
}

bool kl_reward_equal(const kl_reward *a, const kl_reward *b) {
    return a->kind == b->kind && a->statistic == b->statistic && a->order == b->order && a->lower == b->lower &&
           a->upper == b->upper && same_time(a->from, b->from) && same_time(a->to, b->to) &&
           kl_code_equal(a->rate, b->rate) && kl_code_equal(a->goal, b->goal) && kl_code_equal(a->stay, b->stay) &&
           kl_impulses_equal(&a->impulses, &b->impulses) && same_pieces(a, b) && !a->properties.count &&
           !b->properties.count;
}

const kl_code *kl_reward_verdict(kl_arena *arena, const kl_reward *reward) {
    if (!reward->stay) return reward->goal;
    return kl_code_binary(arena, reward->span, KL_OP_OR, reward->goal,
                          kl_code_unary(arena, reward->span, KL_OP_NOT, reward->stay));
}

const kl_code *kl_reward_stop(kl_arena *arena, const kl_reward *reward) {
    if (reward->kind == KL_REWARD_REACHED && reward->from.offset == 0) return kl_reward_verdict(arena, reward);
    if (reward->kind == KL_REWARD_REACHED) return kl_code_unary(arena, reward->span, KL_OP_NOT, reward->stay);
    bool has_end =
        reward->kind == KL_REWARD_INSTANT || reward->kind == KL_REWARD_TOTAL || reward->kind == KL_REWARD_AVERAGE;
    return has_end && reward->to.offset == 0 ? reward->to.condition : NULL;
}

void kl_answer_set(kl_answer *answer, double value, double error, kl_error_kind kind) {
    *answer = (kl_answer){.kind = kind, .value = value, .below = error, .above = error};
}

double kl_answer_error(const kl_answer *answer) { return fmax(answer->below, answer->above); }

bool kl_answer_is_lopsided(const kl_answer *answer) {
    double longer = kl_answer_error(answer);
    return fmin(answer->below, answer->above) < 0.9 * longer && longer > 1e-12 * fabs(answer->value);
}

const char *kl_error_kind_name(kl_error_kind kind) {
    static const char *const names[] = {"none", "bound", "estimate", "confidence", "approximation"};
    return kind < KL_COUNT(names) ? names[kind] : names[KL_APPROXIMATION];
}
