/* An order is what a thread or another process needs, beside the project, to do some experiments: the names of the
 * axes, the topics and the points. */
#include "session.h"

void order_write(const kl_host *host, const assignment *a, kl_buffer *out) {
    kl_put_count(out, host->axes.count);
    for (size_t i = 0; i < host->axes.count; i++) kl_put_text(out, host->axes.items[i]->values.name);
    kl_put_count(out, a->topic_count);
    for (size_t i = 0; i < a->topic_count; i++)
        kl_put_text(out, a->topics[i]->measure), kl_put_text(out, a->topics[i]->model);
    kl_put_count(out, a->count);
    for (size_t i = 0; i < a->count * host->axes.count; i++) kl_put_number(out, a->points[i]);
}

/* The host's axes become those of the order. */
static kl_status order_read(kl_host *host, const kl_host *original, kl_parcel *in, assignment *a) {
    kl_arena *arena = host->arena;
    host->axes.items = NULL;
    host->axes.count = host->axes.capacity = 0;
    for (uint64_t left = kl_get_count(in); left > 0 && !in->broken; left--) {
        const char *name = kl_get_text(arena, in);
        size_t index;
        axis *own = axes_find(original, name, &index);
        if (!own && name && (own = KL_NEW(arena, axis))) own->values.name = name;
        if (!own || !KL_APPEND(arena, host->axes, own)) in->broken = true;
    }
    a->topic_count = kl_get_count(in);
    const kl_topic **topics = KL_ARRAY(arena, const kl_topic *, a->topic_count);
    for (size_t i = 0; topics && i < a->topic_count && !in->broken; i++) {
        kl_topic *own = KL_NEW(arena, kl_topic);
        if (!(topics[i] = own) || !(own->measure = kl_get_text(arena, in)) || !(own->model = kl_get_text(arena, in)))
            in->broken = true;
    }
    a->count = kl_get_count(in);
    double *points = kl_arena_alloc(arena, a->count, host->axes.count * sizeof *points);
    for (size_t i = 0; points && i < a->count * host->axes.count; i++) points[i] = kl_get_number(in);
    a->topics = topics;
    a->points = points;
    return in->broken ? kl_fail(host->context, KL_NOWHERE, "the runner damaged an order")
                      : kl_fault_status(host->context);
}

kl_status order_fulfil(const kl_host *host, const pipeline *line, kl_context *context, kl_parcel order, bool is_live,
                       kl_buffer *reply) {
    kl_host own = *host;
    assignment a = {.line = line};
    own.context = own.catalog.context = context;
    if (!(own.arena = own.catalog.arena = kl_arena_create(context))) return kl_failure(context);
    kl_run_record **runs =
        order_read(&own, host, &order, &a) == KL_OK ? KL_ARRAY(own.arena, kl_run_record *, a.count) : NULL;
    kl_status status = runs ? experiments_run(&own, &a, is_live, runs) : kl_failure(context);
    for (size_t i = 0; status == KL_OK && i < a.count; i++) kl_put_run(reply, runs[i]);
    kl_arena_destroy(own.arena);
    return status == KL_OK && !reply->failed ? kl_poll(context, "finishing") : kl_failure(context);
}

static kl_parcel keep_bytes(kl_arena *arena, kl_buffer *bytes) {
    kl_parcel kept = {bytes->failed ? NULL : kl_arena_text(arena, bytes->bytes, bytes->length), bytes->length, false};
    kl_buffer_free(bytes);
    return kept;
}

kl_parcel address_write(const kl_host *host, kl_arena *arena, const assignment *a, size_t index) {
    kl_buffer out = {.context = host->context};
    order_write(host, a, &out);
    kl_put_count(&out, index);
    return keep_bytes(arena, &out);
}

kl_status address_give(const kl_host *host, kl_arena *arena, kl_stage *work) {
    kl_buffer out = {.context = host->context};
    kl_put_text(&out, work->name);
    kl_buffer_add(&out, host->address.bytes, host->address.length);
    work->helpers = host->helpers;
    work->address = keep_bytes(arena, &out);
    return kl_fault_status(host->context);
}

kl_assistant *address_visit(const kl_host *host, const pipeline *line, kl_arena *arena, kl_parcel address) {
    kl_host *own = kl_arena_copy(arena, host, 1, sizeof *host);
    const char *name = own ? kl_get_text(arena, &address) : NULL;
    if (!name) return NULL;
    own->context = own->catalog.context = kl_arena_context(arena);
    own->arena = own->catalog.arena = arena;
    own->request_checked = true;
    assignment a = {.line = line};
    const plugin *solver = catalog_get(&own->catalog, KL_SOLVER, argument_span(own, "--pipeline", name));
    if (!solver || !solver->solver.assist || order_read(own, host, &address, &a) != KL_OK) return NULL;
    const kl_problem *problem = experiments_pose(own, &a, kl_get_count(&address));
    return problem ? solver->solver.assist(arena, problem, address) : NULL;
}
