/* Makes a model of one component alone. Its first actions are the moves, each at the rate of its factor. */
#include "alone.h"

#include <klein/delay.h>

typedef struct {
    const kl_cooperation *cooperation;
    kl_model *model;
} maker;

static const kl_code *renumber(void *data, const kl_code *leaf) {
    const maker *m = data;
    if (leaf->op != KL_OP_VARIABLE) return leaf;
    return kl_code_variable(m->model->arena, m->model->variables.items[m->cooperation->place_of[leaf->slot]]);
}

static const kl_code *own(maker *m, const kl_code *code) { return kl_code_replace(m->model->arena, code, renumber, m); }

static void copy_action(maker *m, const kl_action *from, kl_action *to, const kl_code *rate) {
    if (!to) return;
    to->enabled = own(m, from->enabled);
    to->rank = own(m, from->rank);
    to->weight = own(m, from->weight);
    to->group = own(m, from->group);
    if (rate) to->delay = kl_code_delay(m->model->arena, from->span, KL_EXPONENTIAL, &rate);
    for (size_t i = 0; i < from->cases.count; i++) {
        const kl_case *item = from->cases.items[i];
        kl_case *copy = kl_action_add_case(m->model->arena, to, item->span);
        if (copy)
            *copy = (kl_case){.name = item->name,
                              .span = item->span,
                              .probability = own(m, item->probability),
                              .effect = own(m, item->effect)};
    }
}

const kl_model *model_alone(kl_arena *arena, const kl_cooperation *cooperation, const kl_component *component) {
    maker m = {cooperation, kl_model_create(arena, component->name)};
    for (size_t i = 0; i < component->slots.count; i++) {
        const kl_variable *variable = cooperation->model->variables.items[component->slots.items[i]];
        if (!m.model ||
            !kl_model_add_variable(m.model, variable->name, variable->span, variable->type, variable->initial))
            return NULL;
    }
    for (size_t i = 0; i < component->moves.count; i++) {
        kl_local_move move = component->moves.items[i];
        kl_case only = {.span = move.effect->span, .effect = move.effect}, *cases = &only;
        kl_action action = {.span = move.factor->span, .cases = {&cases, 1, 1}};
        copy_action(&m, &action, kl_model_add_action(m.model, component->name, action.span), own(&m, move.factor));
    }
    for (size_t i = 0; i < component->checks.count + component->instants.count; i++) {
        bool is_check = i < component->checks.count;
        const kl_action *from =
            is_check ? component->checks.items[i] : component->instants.items[i - component->checks.count];
        copy_action(&m, from, kl_model_add_action(m.model, from->name, from->span),
                    is_check ? kl_code_real(arena, from->span, 1) : NULL);
    }
    for (size_t i = 0; i < component->choices.count; i++)
        copy_action(&m, component->choices.items[i], kl_model_add_choice(m.model, component->choices.items[i]->span),
                    NULL);
    return kl_fault_status(kl_arena_context(arena)) == KL_OK && kl_model_seal(m.model) == KL_OK ? m.model : NULL;
}
