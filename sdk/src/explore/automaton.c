/* Explores one component alone, a move at a time, and reads its states. */
#include "alone.h"
#include "explore.h"

#include <klein/automaton.h>

#include <math.h>
#include <string.h>

typedef struct {
    kl_automaton shown;
    kl_context *context;
    kl_arena *arena;
    stepper step;
    kl_store *store;
    KL_VECTOR(size_t) first;
    KL_VECTOR(kl_arc) arcs;
    double *values;
    uint64_t *key;
} automaton;

static void release(void *data) {
    automaton *a = data;
    kl_chain *chain = a->step.chain;
    stepper_free(&a->step);
    kl_chain_destroy(chain);
    kl_store_destroy(a->store);
    kl_free(a->first.items);
    kl_free(a->arcs.items);
}

static void show(automaton *a) {
    a->shown.found = a->store->count;
    a->shown.expanded = a->first.count - 1;
    a->shown.first = a->first.items;
    a->shown.arcs = a->arcs.items;
    a->shown.starts = a->step.chain->starts.items;
    a->shown.start_count = a->step.chain->starts.count;
}

static kl_status regroup(automaton *a) {
    KL_TRY(stepper_regroup(&a->step));
    return kl_store_widen(a->store, a->step.words);
}

kl_automaton *kl_automaton_create(kl_arena *arena, const kl_cooperation *cooperation, uint32_t component) {
    kl_context *context = kl_arena_context(arena);
    const kl_component *own = cooperation->components.items[component];
    const kl_model *model = model_alone(arena, cooperation, own);
    automaton *a = model ? KL_NEW(arena, automaton) : NULL;
    if (!a) return NULL;
    *a = (automaton){.shown = {.cooperation = cooperation, .component = own, .model = model},
                     .context = context,
                     .arena = arena,
                     .values = KL_ARRAY(arena, double, own->slots.count),
                     .key = KL_ARRAY(arena, uint64_t, own->slots.count + 1)};
    kl_exploration asked = {.size = sizeof asked, .solver = "explore", .cap = KL_WHOLE_LIMIT};
    kl_chain *chain =
        a->values && a->key && kl_arena_defer(arena, release, a) ? kl_chain_create(context, model, NULL, 0) : NULL;
    if (!chain || stepper_start(&a->step, context, chain, &asked) != KL_OK ||
        !(a->store = kl_store_create(context, a->step.words)) || !KL_PUSH(context, a->first, 0))
        return NULL;
    while (find_starts(&a->step, a->store) != KL_OK)
        if (!a->step.outgrown || regroup(a) != KL_OK) return NULL;
    show(a);
    return &a->shown;
}

static kl_status add_arcs(automaton *a, size_t state, uint32_t move) {
    stepper *s = &a->step;
    s->keys.count = s->rates.count = 0;
    kl_status status = stepper_try(s, a->store->keys + state * s->words, move);
    if (status == KL_FAILED) {
        if (!a->shown.fault) a->shown.fault = kl_arena_format(a->arena, "%s", kl_fault_reason(a->context));
        kl_fault_clear(a->context);
        return a->shown.fault ? regroup(a) : KL_EXHAUSTED;
    }
    for (size_t i = 0; status == KL_OK && move < a->shown.component->moves.count && i < s->rates.count; i++) {
        kl_arc arc = {.move = move, .weight = s->rates.items[i]};
        KL_TRY(kl_store_add(a->store, s->keys.items + i * s->words, 1, &arc.to));
        if (!KL_PUSH(a->context, a->arcs, arc)) return kl_failure(a->context);
    }
    return status;
}

kl_status kl_automaton_grow(kl_automaton *self, size_t states) {
    automaton *a = (automaton *)self;
    size_t moves = self->component->moves.count + self->component->checks.count;
    for (size_t state = self->expanded; state < states && state < a->store->count; state++) {
        if (state % 64 == 0) KL_TRY(kl_poll(a->context, "exploring `%s`: %zu states", self->component->name, state));
        for (uint32_t move = 0; move < moves;) {
            kl_status status = add_arcs(a, state, move);
            if (a->step.outgrown) status = regroup(a);
            else move++;
            KL_TRY(status);
        }
        if (!KL_PUSH(a->context, a->first, a->arcs.count)) return kl_failure(a->context);
    }
    show(a);
    return KL_OK;
}

const double *kl_automaton_values(kl_automaton *self, uint32_t state) {
    automaton *a = (automaton *)self;
    kl_state_unpack(a->step.chain->packing, a->store->keys + state * a->store->words, a->values);
    return a->values;
}

uint32_t kl_automaton_find(kl_automaton *self, const double *whole) {
    automaton *a = (automaton *)self;
    for (size_t i = 0; i < self->component->slots.count; i++) a->values[i] = whole[self->component->slots.items[i]];
    memset(a->key, 0, a->store->words * sizeof *a->key);
    return kl_state_pack(a->step.chain->packing, a->values, a->key) == KL_FITS ? kl_store_find(a->store, a->key)
                                                                               : UINT32_MAX;
}

typedef struct {
    kl_arena *arena;
    const kl_automaton *automaton;
    const double *values;
} fixing;

static const kl_code *fix_leaf(void *data, const kl_code *leaf) {
    const fixing *f = data;
    const kl_cooperation *c = f->automaton->cooperation;
    if (leaf->op != KL_OP_VARIABLE || c->component_of[leaf->slot] != f->automaton->component->number) return leaf;
    return f->values ? (leaf->sort == KL_SORT_REAL ? kl_code_real : kl_code_number)(f->arena, leaf->span,
                                                                                    f->values[c->place_of[leaf->slot]])
                     : kl_code_variable(f->arena, f->automaton->model->variables.items[c->place_of[leaf->slot]]);
}

const kl_code *kl_automaton_fix(kl_arena *arena, kl_automaton *self, uint32_t state, const kl_code *code) {
    if (code && code->reads & KL_CALLS_BACK)
        return kl_decline(kl_arena_context(arena), "a callback cannot be taken apart"), NULL;
    return kl_code_replace(arena, code, fix_leaf, &(fixing){arena, self, kl_automaton_values(self, state)});
}

static kl_status evaluate(kl_arena *arena, kl_automaton *self, const kl_code *code, size_t count, double *values) {
    kl_machine *machine = kl_machine_create(arena, self->component->slots.count);
    if (!machine || !(code = kl_code_replace(arena, code, fix_leaf, &(fixing){arena, self, NULL})))
        return kl_failure(kl_arena_context(arena));
    machine->state = ((automaton *)self)->values;
    for (uint32_t state = 0; state < count; state++) {
        if (state % 4096 == 4095) KL_TRY(kl_poll(kl_arena_context(arena), "reading `%s`", self->component->name));
        kl_automaton_values(self, state);
        values[state] = kl_code_run(code, machine) + 0.0;
        if (machine->fault || !isfinite(values[state])) values[state] = NAN;
        machine->fault = NULL;
    }
    return KL_OK;
}

kl_status kl_automaton_evaluate(kl_automaton *self, const kl_code *code, size_t count, double *values) {
    kl_context *context = ((automaton *)self)->context;
    kl_arena *arena = kl_arena_create(context);
    kl_status status = arena ? evaluate(arena, self, code, count, values) : kl_failure(context);
    kl_arena_destroy(arena);
    return status;
}

size_t kl_automaton_classify(kl_automaton *self, const kl_codes *views, size_t count, uint32_t *classes) {
    kl_context *context = ((automaton *)self)->context;
    double *values = kl_alloc(context, count, sizeof *values);
    kl_store *seen = kl_store_create(context, 2);
    kl_status status = values && seen ? KL_OK : kl_failure(context);
    memset(classes, 0, count * sizeof *classes);
    for (size_t i = 0; status == KL_OK && i < views->count; i++) {
        status = kl_automaton_evaluate(self, views->items[i], count, values);
        kl_store_clear(seen);
        for (size_t state = 0; status == KL_OK && state < count; state++) {
            uint64_t key[2] = {classes[state]};
            memcpy(&key[1], &values[state], sizeof key[1]);
            status = kl_store_add(seen, key, 1, &classes[state]);
        }
    }
    size_t found = status != KL_OK ? 0 : seen->count ? seen->count : 1;
    kl_store_destroy(seen);
    kl_free(values);
    return found;
}
