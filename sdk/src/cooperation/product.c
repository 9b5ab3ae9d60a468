/* Products of code: taking one apart into its factors, and putting factors together. */
#include <klein/cooperation.h>
#include <klein/process.h>

static bool is_condition(const kl_code *code) {
    return code->op == KL_OP_NOT || code->op == KL_OP_OR || code->op == KL_OP_AND ||
           (code->op >= KL_OP_EQUAL && code->op <= KL_OP_GREATER_EQUAL);
}

bool kl_product_guard(kl_arena *arena, kl_product *product, const kl_code *condition) {
    if (!condition) return true;
    if (condition->op != KL_OP_AND)
        return kl_product_times(arena, product, kl_code_unary(arena, condition->span, KL_OP_OR, condition)) &&
               kl_fault_status(kl_arena_context(arena)) == KL_OK;
    for (uint32_t i = 0; i < condition->count; i++)
        if (!kl_product_guard(arena, product, condition->operands[i])) return false;
    return true;
}

bool kl_product_times(kl_arena *arena, kl_product *product, const kl_code *value) {
    if (!value) return true;
    const kl_code *const *in = value->operands;
    if (value->op == KL_OP_NUMBER) return product->constant *= value->number, true;
    if (value->op == KL_OP_AND) return kl_product_guard(arena, product, value);
    if (value->op == KL_OP_MULTIPLY)
        return kl_product_times(arena, product, in[0]) && kl_product_times(arena, product, in[1]);
    if (value->op == KL_OP_IF && kl_code_is(in[2], 0))
        return kl_product_guard(arena, product, in[0]) && kl_product_times(arena, product, in[1]);
    if (value->op == KL_OP_DIVIDE && !kl_code_is(in[0], 1)) {
        const kl_code *inverse =
            kl_code_binary(arena, value->span, KL_OP_DIVIDE, kl_code_real(arena, value->span, 1), in[1]);
        return inverse && kl_product_times(arena, product, in[0]) && kl_product_times(arena, product, inverse);
    }
    return KL_APPEND(arena, product->factors, value);
}

const kl_code *kl_product_code(kl_arena *arena, kl_span span, const kl_codes *factors) {
    const kl_code *value = NULL;
    if (factors->count == 1) return factors->items[0];
    for (size_t i = 0; i < factors->count; i++)
        if (!is_condition(factors->items[i]))
            value = kl_code_binary(arena, span, KL_OP_MULTIPLY, value ? value : kl_code_real(arena, span, 1),
                                   factors->items[i]);
    const kl_code *all = kl_code_apply(arena, span, KL_OP_AND, factors->count, factors->items);
    return value ? kl_code_if(arena, span, all, value, kl_code_number(arena, span, 0)) : all;
}

static bool add_flow(kl_arena *arena, const kl_action *action, size_t item, const kl_code *amount, kl_codes *terms) {
    if (!action->rate)
        return kl_decline(kl_arena_context(arena), "it does not count the completions of `%s`, which is an instant",
                          action->name) == KL_OK;
    kl_product flow = {.constant = 1};
    if (!kl_product_guard(arena, &flow, action->enabled) || !kl_product_times(arena, &flow, action->rate) ||
        !kl_product_times(arena, &flow, kl_action_probability(arena, action, item)) ||
        !kl_product_times(arena, &flow, amount))
        return false;
    return flow.constant == 0 || KL_APPEND(arena, *terms,
                                           kl_code_binary(arena, action->span, KL_OP_MULTIPLY,
                                                          kl_code_real(arena, action->span, flow.constant),
                                                          kl_product_code(arena, action->span, &flow.factors)));
}

const kl_code *kl_reward_flow(kl_arena *arena, const kl_model *model, const kl_reward *reward) {
    kl_codes terms = {0};
    if (reward->impulses.count == 0) return reward->rate;
    bool done = KL_APPEND(arena, terms, reward->rate);
    for (const kl_impulse *i = reward->impulses.items; i != KL_END(reward->impulses); i++)
        for (size_t a = 0; done && a < model->actions.count; a++) {
            const kl_action *action = model->actions.items[a];
            for (size_t c = 0; done && c < action->cases.count; c++)
                if (kl_labels_meet(i->event->labels, &action->cases.items[c]->labels))
                    done = add_flow(arena, action, c, i->amount, &terms);
        }
    return done ? kl_code_apply(arena, reward->span, KL_OP_SUM, terms.count, terms.items) : NULL;
}
