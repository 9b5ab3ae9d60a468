/* A chain holds only the means of impulses. So the model is explored again with two more variables: what the last timed
 * completion and the instants after it earned, and a bit that makes every such completion a change of state. */
#include "moments.h"

#include <klein/explore.h>

enum { CAP = 1000000 };

typedef struct {
    kl_arena *arena;
    const kl_reward *reward;
    const kl_code *earned, *reset;
} recorder;

static kl_case *record_case(const recorder *r, const kl_case *original, bool is_timed) {
    kl_case *item = kl_arena_copy(r->arena, original, 1, sizeof *item);
    kl_codes steps = {0};
    if (!item || (is_timed && !KL_APPEND(r->arena, steps, r->reset))) return NULL;
    for (size_t i = 0; i < r->reward->impulses.count; i++) {
        const kl_impulse *impulse = &r->reward->impulses.items[i];
        if (kl_labels_meet(impulse->event->labels, &item->labels))
            (void)KL_APPEND(r->arena, steps,
                            kl_code_binary(r->arena, item->span, KL_OP_INCREASE, r->earned, impulse->amount));
    }
    if (item->effect) (void)KL_APPEND(r->arena, steps, item->effect);
    item->effect = kl_code_apply(r->arena, item->span, KL_OP_BLOCK, steps.count, steps.items);
    return item->effect ? item : NULL;
}

static kl_status record(recorder *r, kl_model *model) {
    kl_arena *arena = r->arena;
    kl_span span = r->reward->span;
    const kl_code *bit = kl_code_variable(arena, kl_model_add_variable(model, "(turn)", span, kl_type_boolean(), 0));
    r->earned = kl_code_variable(arena, kl_model_add_variable(model, "(earned)", span, kl_type_real(), 0));
    r->reset = kl_code_binary(
        arena, span, KL_OP_BLOCK, kl_code_binary(arena, span, KL_OP_ASSIGN, r->earned, kl_code_real(arena, span, 0)),
        kl_code_binary(arena, span, KL_OP_ASSIGN, bit, kl_code_unary(arena, span, KL_OP_NOT, bit)));
    for (size_t a = 0; r->reset && a < model->actions.count; a++) {
        const kl_action *original = model->actions.items[a];
        kl_action *action = model->actions.items[a] = kl_arena_copy(arena, original, 1, sizeof *action);
        if (!action || !(action->cases.items = KL_ARRAY(arena, kl_case *, action->cases.count))) break;
        action->cases.capacity = action->cases.count;
        for (size_t c = 0; c < action->cases.count; c++)
            action->cases.items[c] = record_case(r, original->cases.items[c], action->delay != NULL);
    }
    KL_TRY(kl_fault_status(kl_arena_context(arena)));
    return kl_model_seal(model);
}

static void release(void *chain) { kl_chain_destroy(chain); }

/* Impulses in a loop of instants have no end of values. */
static kl_status admit(void *data, kl_machine *machine) {
    const task *t = data;
    (void)machine;
    return t->chain->matrix->states <= 100 * t->states + 10000
               ? KL_OK
               : kl_decline(t->context, "the impulses take too many values");
}

const double *impulse_chain(task *t) {
    recorder r = {.arena = t->arena, .reward = t->reward};
    kl_model *model = kl_model_derive(t->arena, t->chain->model);
    if (!model || record(&r, model) != KL_OK) return NULL;
    kl_symmetry *symmetry = kl_symmetry_find(t->arena, model, &t->reward, 1);
    kl_chain *chain = symmetry ? kl_chain_create(t->context, model, &t->reward, 1) : NULL;
    if (!chain || !kl_arena_defer(t->arena, release, chain)) return NULL;
    t->chain = chain;
    kl_exploration exploration = {.size = sizeof exploration,
                                  .rewards = &t->reward,
                                  .count = 1,
                                  .solver = "explore",
                                  .cap = CAP,
                                  .symmetry = kl_symmetry_is_trivial(symmetry) ? NULL : symmetry,
                                  .admit = admit,
                                  .data = t};
    kl_status status = kl_explore(t->context, chain, &exploration);

    /* The model itself has been explored, so such a fault comes from the sums: their rounding, or their number. */
    if (status == KL_FAILED || (status == KL_EXHAUSTED && kl_fault_span(t->context).source)) {
        kl_fault_clear(t->context);
        kl_decline(t->context, "the impulses take too many values");
    }
    if (status != KL_OK) return NULL;
    t->states = chain->matrix->states;
    return task_values(t, r.earned, NULL);
}
