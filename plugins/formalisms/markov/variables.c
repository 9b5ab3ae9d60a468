/* Gives a chain its state variables and its start. */
#include "markov.h"

#include <math.h>

static kl_status add_counts(diagram *d) {
    double *initial = KL_ARRAY(d->arena, double, d->states), total = 0;
    d->contents = KL_ARRAY(d->arena, const kl_code *, d->states);
    if (!initial || !d->contents) return kl_failure(d->context);
    for (const start *s = d->starts.items; s != KL_END(d->starts); s++) {
        initial[s->state] += s->amount;
        total += s->amount;
        if (total > KL_WHOLE_LIMIT) return kl_fail(d->context, s->span, "overflow: the tokens add up past 2^53");
    }
    const kl_type *type = kl_type_range(d->arena, 0, total);
    for (size_t i = 0; i < d->states; i++) {
        d->contents[i] =
            kl_code_variable(d->arena, kl_model_add_variable(d->model, d->names[i], d->span, type, initial[i]));
        if (!d->contents[i]) return kl_failure(d->context);
    }
    return KL_OK;
}

static kl_status add_choice(diagram *d) {
    kl_action *choice = kl_model_add_choice(d->model, d->starts.items[0].span);
    for (const start *s = d->starts.items; s != KL_END(d->starts); s++) {
        kl_case *item = kl_action_add_case(d->arena, choice, s->span);
        if (!item) return kl_failure(d->context);
        item->probability = kl_code_real(d->arena, s->span, s->amount);
        item->effect = kl_code_binary(d->arena, s->span, KL_OP_ASSIGN, d->position,
                                      kl_code_number(d->arena, s->span, diagram_value(d, s->state)));
    }
    return kl_fault_status(d->context);
}

static kl_status add_position(diagram *d) {
    const start *first = d->starts.items;
    double total = 0;
    for (size_t i = 0; i < d->starts.count; i++) total += first[i].amount;
    if (fabs(total - 1) > 1e-9)
        return kl_fail(d->context, first->span, "the initial probabilities add up to %s, not 1",
                       kl_number_rounded(total, 12).text);
    const kl_type *type =
        d->names ? kl_type_enumeration(d->arena, d->states, d->names) : kl_type_range(d->arena, 1, (double)d->states);
    if (type)
        d->position = kl_code_variable(
            d->arena, kl_model_add_variable(d->model, "state", d->span, type, type->lower + first->state));
    if (!d->position) return kl_failure(d->context);
    return d->starts.count > 1 ? add_choice(d) : KL_OK;
}

kl_status diagram_add_variables(diagram *d) {
    if (d->starts.count == 0 && !KL_APPEND(d->arena, d->starts, (start){0, 1, d->span})) return kl_failure(d->context);
    return d->counted ? add_counts(d) : add_position(d);
}

const kl_code *diagram_tokens(const diagram *d, uint32_t state) {
    return d->counted ? d->contents[state]
                      : kl_code_binary(d->arena, d->span, KL_OP_EQUAL, d->position,
                                       kl_code_number(d->arena, d->span, diagram_value(d, state)));
}
