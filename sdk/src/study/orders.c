/* An order is what another process needs, beside the project, to do some experiments: the names of the axes, the topics
 * and the points. */
#include "conduct.h"

void kl_order_write(kl_buffer *out, const kl_project *project, const kl_assignment *a) {
    kl_parcel_put_count(out, project->axis_count);
    for (size_t i = 0; i < project->axis_count; i++) kl_parcel_put_text(out, project->axes[i]->name);
    kl_parcel_put_count(out, a->topic_count);
    for (size_t i = 0; i < a->topic_count; i++)
        kl_parcel_put_text(out, a->topics[i]->measure), kl_parcel_put_text(out, a->topics[i]->model);
    kl_parcel_put_count(out, a->count);
    for (size_t i = 0; i < a->count * project->axis_count; i++) kl_parcel_put_number(out, a->points[i]);
}

/* The project's axes become those of the order. */
static kl_status order_read(kl_arena *arena, kl_parcel *in, kl_project *project, kl_assignment *a) {
    project->axis_count = kl_parcel_get_count(in);
    const kl_axis **axes = KL_ARRAY(arena, const kl_axis *, project->axis_count);
    for (size_t i = 0; axes && i < project->axis_count && !in->broken; i++) {
        kl_axis *own = KL_NEW(arena, kl_axis);
        if (!(axes[i] = own) || !(own->name = kl_parcel_get_text(arena, in))) in->broken = true;
    }
    a->topic_count = kl_parcel_get_count(in);
    const kl_topic **topics = KL_ARRAY(arena, const kl_topic *, a->topic_count);
    for (size_t i = 0; topics && i < a->topic_count && !in->broken; i++) {
        kl_topic *own = KL_NEW(arena, kl_topic);
        if (!(topics[i] = own) || !(own->measure = kl_parcel_get_text(arena, in)) ||
            !(own->model = kl_parcel_get_text(arena, in)))
            in->broken = true;
    }
    a->count = kl_parcel_get_count(in);
    double *points = kl_arena_alloc(arena, a->count, project->axis_count * sizeof *points);
    for (size_t i = 0; points && i < a->count * project->axis_count; i++) points[i] = kl_parcel_get_number(in);
    project->axes = axes;
    project->is_checked = true; /* where the study is */
    a->topics = topics;
    a->points = points;
    return in->broken ? kl_fail(kl_arena_context(arena), KL_NOWHERE, "the runner damaged an order")
                      : kl_fault_status(kl_arena_context(arena));
}

kl_status kl_order_reply(kl_context *context, const kl_project *project, const kl_assignment *a, bool is_live,
                         kl_buffer *reply) {
    kl_arena *arena = kl_arena_create(context);
    kl_run_record **runs = arena ? KL_ARRAY(arena, kl_run_record *, a->count) : NULL;
    kl_status status = runs ? kl_bench_run(arena, project, a, is_live, runs) : kl_failure(context);
    for (size_t i = 0; status == KL_OK && i < a->count; i++) kl_parcel_put_run(reply, runs[i]);
    kl_arena_destroy(arena);
    return status == KL_OK && !reply->failed ? kl_poll(context, "finishing") : kl_failure(context);
}

kl_status kl_project_fulfil(kl_context *context, const kl_project *project, kl_parcel order, kl_buffer *reply) {
    kl_project own = *project;
    kl_assignment a = {0};
    kl_arena *arena = kl_arena_create(context);
    kl_status status = arena ? order_read(arena, &order, &own, &a) : kl_failure(context);
    if (status == KL_OK) status = kl_order_reply(context, &own, &a, false, reply);
    kl_arena_destroy(arena);
    return status;
}

kl_parcel kl_address_write(kl_arena *arena, const kl_project *project, const kl_assignment *a, size_t index) {
    kl_buffer out = {.context = kl_arena_context(arena)};
    kl_order_write(&out, project, a);
    kl_parcel_put_count(&out, index);
    return kl_parcel_keep(arena, &out);
}

const kl_problem *kl_project_revisit(kl_arena *arena, const kl_project *project, kl_parcel *address) {
    kl_project own = *project;
    kl_assignment a = {0};
    return order_read(arena, address, &own, &a) == KL_OK ? kl_bench_pose(arena, &own, &a, kl_parcel_get_count(address))
                                                         : NULL;
}
