/* Holds a model's callbacks to what they declared. Each is replaced by a spy, which calls it several times with other
 * values round its declared ones, while the model's reachable states are walked. */
#include "verify.h"

#include <klein/execution.h>
#include <klein/store.h>

#include <math.h>
#include <string.h>

enum { MARGIN = 16, ROOM = KL_CALLBACK_LIMIT + 2 * MARGIN, STATE_LIMIT = 20000, MEMORY_LIMIT = 20000 };

typedef struct {
    kl_callback real;
    const char *name;
} spy;

/* One call, kept so that it can be made again after all the others. */
typedef struct {
    const spy *of;
    const double *values; /* read, then written */
    uint64_t outcome;
} call;

static KL_VECTOR(call) memory;
static size_t spies, calls, states;
static bool is_partial;

static bool is_intact(const double *room, size_t count, double filler) {
    for (size_t i = 0; i < MARGIN; i++)
        if (room[i] != filler || room[MARGIN + count + i] != filler) return false;
    return true;
}

static double *surround(double *room, const double *values, size_t count, double filler) {
    for (size_t i = 0; i < MARGIN; i++) room[i] = room[MARGIN + count + i] = filler;
    return memcpy(room + MARGIN, values, count * sizeof *values);
}

/* Calls it with `filler` round its reads and its writes, and returns a hash of all that it gave. */
static uint64_t outcome_of(const spy *s, const double *values, double filler) {
    double reads[ROOM], writes[ROOM];
    const kl_callback *real = &s->real;
    double result = real->function(real->data, surround(reads, values, real->reads, filler),
                                   surround(writes, values + real->reads, real->writes, filler));
    if (!is_intact(writes, real->writes, filler))
        conclude(FAILED, "%s writes more than the %u that it declared", s->name, real->writes);
    if (!is_intact(reads, real->reads, filler) || memcmp(reads + MARGIN, values, real->reads * sizeof *values) != 0)
        conclude(FAILED, "%s changes a value that it declared only as read", s->name);
    writes[MARGIN + real->writes] = result;
    return kl_hash(writes + MARGIN, (real->writes + 1) * sizeof result);
}

static void repeat(const call *c) {
    if (outcome_of(c->of, c->values, 0) != c->outcome)
        conclude(FAILED, "%s gives another result for the same values, so it depends on something undeclared",
                 c->of->name);
}

static double watch_call(void *data, const double *reads, double *writes) {
    static const double fillers[] = {1, -3, 1e6};
    const spy *s = data;
    double values[KL_CALLBACK_LIMIT];
    memcpy(values, reads, s->real.reads * sizeof *values);
    memcpy(values + s->real.reads, writes, s->real.writes * sizeof *values);
    call now = {s, values, outcome_of(s, values, 0)};
    repeat(&now);
    for (size_t i = 0; i < KL_COUNT(fillers); i++)
        if (outcome_of(s, values, fillers[i]) != now.outcome)
            conclude(FAILED, "%s reads more than the %u that it declared", s->name, s->real.reads);
    if (calls++ < MEMORY_LIMIT) {
        now.values = need(kl_arena_copy(arena, values, s->real.reads + s->real.writes, sizeof *values));
        need(KL_APPEND(arena, memory, now) ? &memory : NULL);
    }
    return s->real.function(s->real.data, reads, writes);
}

static void plant(const kl_code *code, const kl_action *action) {
    if (!code || !(code->reads & KL_CALLS_BACK)) return;
    for (uint32_t i = 0; i < code->count; i++) plant(code->operands[i], action);
    if (code->op != KL_OP_CALLBACK || code->callback->function == watch_call) return;
    union {
        const kl_callback *sealed;
        kl_callback *open; /* it lies in the model's arena */
    } callback = {code->callback};
    spy *s = need(KL_NEW(arena, spy));
    *s = (spy){*code->callback, TEXT("a callback of `%s`", action->name ? action->name : "an initial choice")};
    callback.open->function = watch_call;
    callback.open->data = s;
    spies++;
}

static void plant_all(kl_action *const *actions, size_t count) {
    for (size_t i = 0; i < count; i++) {
        const kl_action *a = actions[i];
        const kl_code *codes[] = {a->enabled,   a->delay, a->effort, a->speed, a->policy,
                                  a->interrupt, a->rank,  a->weight, a->group};
        for (size_t k = 0; k < KL_COUNT(codes); k++) plant(codes[k], a);
        for (size_t k = 0; k < a->cases.count; k++)
            plant(a->cases.items[k]->probability, a), plant(a->cases.items[k]->effect, a);
    }
}

/* A state has one more entry than the model has variables: how many of the initial choices are made. */
typedef struct {
    kl_context *context;
    const kl_model *model;
    kl_machine *machine;
    kl_store *store;
    uint64_t *key;
    double *chances;
    kl_contender *ready;
} walk;

static void expect_no_fault(const walk *w, const kl_action *action, kl_status status) {
    if (status == KL_OK && w->machine->fault) status = kl_execution_fail(w->context, w->model, action, w->machine);
    if (status != KL_OK) conclude(FAILED, "%s", kl_fault_reason(w->context));
}

static void add_state(const walk *w, size_t chosen) {
    uint32_t number;
    memcpy(w->key, w->machine->state, w->model->variables.count * sizeof *w->key);
    w->key[w->model->variables.count] = chosen;
    expect_no_fault(w, NULL, kl_store_add(w->store, w->key, 1, &number));
}

/* Runs code for the sake of the callbacks in it. A delay is no value, so only its parameters are run. */
static void exercise(const kl_code *code, kl_machine *machine) {
    if (!code || !(code->reads & KL_CALLS_BACK)) return;
    if (code->sort != KL_SORT_DELAY) kl_code_run(code, machine);
    else if (code->op == KL_OP_IF)
        exercise(code->operands[kl_code_run(code->operands[0], machine) != 0 ? 1 : 2], machine);
    else if (code->op == KL_OP_DELAY)
        for (uint32_t i = 0; i < code->count; i++) exercise(code->operands[i], machine);
}

static void complete(const walk *w, const kl_action *action, size_t chosen) {
    const kl_code *codes[] = {action->delay, action->effort, action->speed, action->policy,
                              action->rank,  action->weight, action->group};
    for (size_t k = 0; k < KL_COUNT(codes); k++) exercise(codes[k], w->machine);
    if (action->rate && kl_code_run(action->rate, w->machine) == 0) return;
    expect_no_fault(w, action, kl_action_cases(w->context, w->model, action, w->machine, w->chances));
    for (size_t k = 0; k < action->cases.count; k++) {
        const kl_case *item = action->cases.items[k];
        if (w->chances[k] == 0) continue;
        w->machine->event = &item->labels;
        if (item->effect) kl_code_run(item->effect, w->machine);
        for (size_t i = 0; i < w->model->actions.count; i++)
            exercise(w->model->actions.items[i]->interrupt, w->machine);
        expect_no_fault(w, action, KL_OK);
        add_state(w, chosen);
        kl_machine_undo(w->machine);
        w->machine->event = NULL;
    }
}

static size_t find_enabled(const walk *w, bool timed) {
    size_t count = 0;
    for (uint32_t i = 0; i < w->model->actions.count; i++) {
        const kl_action *action = w->model->actions.items[i];
        if ((action->delay != NULL) != timed) continue;
        if (!action->enabled || kl_code_run(action->enabled, w->machine) != 0) w->ready[count++].action = i;
        expect_no_fault(w, action, KL_OK);
    }
    return count;
}

/* Instants go first, by rank. Any timed action that is enabled may be the next to complete. */
static void leave_state(const walk *w, size_t chosen) {
    if (chosen < w->model->choices.count) {
        complete(w, w->model->choices.items[chosen], chosen + 1);
        return;
    }
    size_t count = find_enabled(w, false);
    if (count) expect_no_fault(w, NULL, kl_contenders_choose(w->context, w->model, w->machine, w->ready, &count));
    if (!count) count = find_enabled(w, true);
    for (size_t i = 0; i < count; i++) complete(w, w->model->actions.items[w->ready[i].action], chosen);
}

static void look(kl_model *model) {
    kl_context *context = kl_arena_context(model->arena);
    size_t count = model->variables.count, before = spies, done = 0;
    if (kl_model_seal(model) != KL_OK) conclude(FAILED, "%s", kl_fault_reason(context));
    plant_all(model->choices.items, model->choices.count);
    plant_all(model->actions.items, model->actions.count);
    if (spies == before) return;
    walk w = {context,
              model,
              need(kl_machine_create(arena, count)),
              need(kl_store_create(context, count + 1)),
              need(KL_ARRAY(arena, uint64_t, count + 1)),
              need(KL_ARRAY(arena, double, model->most_cases)),
              need(KL_ARRAY(arena, kl_contender, model->actions.count))};
    for (size_t i = 0; i < count; i++) w.machine->state[i] = model->variables.items[i]->initial;
    add_state(&w, 0);
    doing("its callbacks ran");
    for (double end = kl_seconds() + tested.time_limit / 10;
         done < w.store->count && done < STATE_LIMIT && kl_seconds() < end; done++) {
        const uint64_t *key = w.store->keys + done * (count + 1);
        memcpy(w.machine->state, key, count * sizeof *key);
        leave_state(&w, key[count]);
    }
    states += done;
    is_partial |= done < w.store->count;
    while (memory.count) repeat(&memory.items[--memory.count]);
}

void check_callbacks(const void *path) {
    watched.look = look;
    session s = watch_open(sample_request(path));
    if (!s.host || !kl_host_check(s.host, false)) conclude(SKIPPED, "it does not build: %s", session_complaint(s));
    if (!spies) conclude(SKIPPED, "it has no callbacks, and the SDK itself works out what other code reads and writes");
    if (!calls) conclude(SKIPPED, "none of its callbacks runs in a reachable state");
    conclude(PASSED, "%zu calls in %s %zu reachable states kept to what was declared", calls,
             is_partial ? "the first" : "all", states);
}
