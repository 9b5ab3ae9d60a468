/* Works out the initial distribution: the random choices one after another, and then the instants. */
#include "explore.h"

typedef struct {
    kl_store *states;
    KL_VECTOR(double) probabilities;
} distribution;

static kl_status add_mass(stepper *s, distribution *to, const uint64_t *key, double probability) {
    uint32_t number;
    if (probability == 0) return KL_OK;
    KL_TRY(kl_store_add(to->states, key, 1, &number));
    if (number < to->probabilities.count) to->probabilities.items[number] += probability;
    else if (!KL_PUSH(s->context, to->probabilities, probability)) return kl_failure(s->context);
    return KL_OK;
}

static kl_status add_initial_values(stepper *s, distribution *to) {
    double *state = KL_ARRAY(s->chain->arena, double, s->model->variables.count);
    if (!state) return kl_failure(s->context);
    for (size_t i = 0; i < s->model->variables.count; i++) state[i] = s->model->variables.items[i]->initial;
    for (uint32_t slot; (slot = kl_state_pack(s->chain->packing, state, s->timed.next)) != KL_FITS;)
        KL_TRY(stepper_widen(s, slot, state[slot]));
    return add_mass(s, to, s->timed.next, 1);
}

static kl_status choose(stepper *s, size_t index, const distribution *from, distribution *to) {
    const kl_action *choice = s->model->choices.items[index];
    bench *b = &s->timed;
    kl_store_clear(to->states);
    to->probabilities.count = 0;
    for (size_t i = 0; i < from->probabilities.count; i++) {
        if (i % 1024 == 1023) KL_TRY(kl_poll(s->context, "listing initial states: %zu", to->states->count));
        stepper_load(s, b, from->states->keys + i * s->words);
        KL_TRY(kl_action_cases(s->context, s->model, choice, b->machine, b->probabilities));
        for (size_t c = 0; c < choice->cases.count; c++) {
            if (b->probabilities[c] == 0) continue;
            KL_TRY(stepper_complete(s, b, choice, choice->cases.items[c], index + 1));
            kl_machine_undo(b->machine);
            KL_TRY(add_mass(s, to, b->next, from->probabilities.items[i] * b->probabilities[c]));
        }
    }
    return KL_OK;
}

static kl_status add_starts(stepper *s, kl_store *store, const uint64_t *key, double probability,
                            size_t *impulse_room) {
    kl_chain *chain = s->chain;
    size_t count;
    KL_TRY(kl_closure_solve(s->closure, key, &count));
    for (size_t i = 0; i < count; i++) {
        kl_ending ending = kl_closure_ending(s->closure, i);
        uint32_t number;
        if (probability * ending.probability == 0) continue;
        KL_TRY(kl_store_add(store, ending.key, 1, &number));
        if (number == chain->starts.count) {
            if (!KL_PUSH(s->context, chain->starts, (kl_start){number, 0}) ||
                !kl_reserve(s->context, &chain->start_impulses, impulse_room, chain->starts.count * s->columns,
                            sizeof(double)))
                return kl_failure(s->context);
            for (size_t c = 0; c < s->columns; c++) chain->start_impulses[number * s->columns + c] = 0;
        }
        chain->starts.items[number].probability += probability * ending.probability;
        for (size_t c = 0; c < s->columns; c++)
            chain->start_impulses[number * s->columns + c] += probability * ending.impulses[c];
    }
    return KL_OK;
}

static kl_status distribute(stepper *s, kl_store *store, distribution *both) {
    size_t now = 0, impulse_room = 0;
    KL_TRY(add_initial_values(s, &both[now]));
    for (size_t i = 0; i < s->model->choices.count; i++, now = 1 - now)
        KL_TRY(choose(s, i, &both[now], &both[1 - now]));
    for (size_t i = 0; i < both[now].probabilities.count; i++) {
        if (i % 1024 == 1023) KL_TRY(kl_poll(s->context, "listing initial states: %zu", store->count));
        KL_TRY(add_starts(s, store, both[now].states->keys + i * s->words, both[now].probabilities.items[i],
                          &impulse_room));
    }
    return KL_OK;
}

kl_status find_starts(stepper *s, kl_store *store) {
    distribution both[2] = {{.states = kl_store_create(s->context, s->words)},
                            {.states = kl_store_create(s->context, s->words)}};
    kl_store_clear(store);
    s->chain->starts.count = 0;
    kl_status status = both[0].states && both[1].states ? distribute(s, store, both) : kl_failure(s->context);
    for (size_t i = 0; i < 2; i++) {
        kl_store_destroy(both[i].states);
        kl_free(both[i].probabilities.items);
    }
    return status;
}
