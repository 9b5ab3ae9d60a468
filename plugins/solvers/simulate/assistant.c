/* A campaign's double in another process: the same plans, and crews that do what they are sent. */
#include "campaign.h"
#include "roll.h"

typedef struct {
    kl_assistant table;
    kl_stage stage;
    campaign campaign;
    series short_runs, long_runs;
    transient *transient;
    steady *steady;
} assistant;

/* The brief has the problem's size, as a check, and says of each reward whether the stage has it. */
kl_status assistant_address(campaign *c) {
    const kl_stage *stage = c->stage;
    kl_buffer out = {.context = c->context};
    kl_buffer_add(&out, stage->address.bytes, stage->address.length);
    kl_parcel_put_count(&out, stage->problem->model->actions.count);
    for (size_t i = 0, k = 0; i < stage->problem->rewards.count; i++) {
        bool has = k < stage->count && stage->rewards[k] == stage->problem->rewards.items[i];
        kl_parcel_put_count(&out, has);
        k += has;
    }
    if (!out.failed) c->address = (kl_parcel){kl_arena_text(c->arena, out.bytes, out.length), out.length, false};
    kl_buffer_free(&out);
    return kl_fault_status(c->context);
}

static kl_status perform(kl_assistant *self, kl_parcel errand, kl_buffer *reply) {
    assistant *a = (assistant *)self;
    bool is_steady = kl_parcel_get_count(&errand);
    crew *c = is_steady ? a->long_runs.crew : a->short_runs.crew;
    if (!c) return kl_fail(a->campaign.context, KL_NOWHERE, "an errand is for other measures");
    task t = is_steady ? steady_read_task(a->steady, &errand) : transient_read_task(a->transient, &errand);
    return errands_perform(c, &t, errand, reply);
}

static kl_status prepare(assistant *a, const kl_problem *problem, kl_parcel brief) {
    campaign *c = &a->campaign;
    const kl_reward **rewards = KL_ARRAY(c->arena, const kl_reward *, problem->rewards.count);
    if (!rewards) return kl_failure(c->context);
    a->stage = (kl_stage){.problem = problem, .rewards = rewards};
    bool is_alike = kl_parcel_get_count(&brief) == problem->model->actions.count;
    for (size_t i = 0; i < problem->rewards.count; i++)
        if (kl_parcel_get_count(&brief)) rewards[a->stage.count++] = problem->rewards.items[i];
    if (!is_alike || brief.broken || brief.length) return kl_fail(c->context, KL_NOWHERE, "it has built another model");
    KL_TRY(campaign_begin(c));
    KL_TRY(series_begin(c, false, &a->short_runs));
    KL_TRY(series_begin(c, true, &a->long_runs));
    if (a->short_runs.plan) a->transient = transient_create(&a->short_runs);
    if (a->long_runs.plan) a->steady = steady_create(&a->long_runs);
    return kl_fault_status(c->context);
}

kl_assistant *assistant_create(kl_arena *arena, const kl_problem *problem, kl_parcel brief) {
    assistant *a = KL_NEW(arena, assistant);
    if (!a) return NULL;
    a->table.perform = perform;
    a->campaign = (campaign){.context = kl_arena_context(arena), .arena = arena, .stage = &a->stage};
    return prepare(a, problem, brief) == KL_OK ? &a->table : NULL;
}
