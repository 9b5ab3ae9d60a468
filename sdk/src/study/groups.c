/* Finds the experiments that may share a model. This is a guess from trials, which is checked when they are solved. */
#include "conduct.h"

#include <math.h>

static bool drop_message(void *data, kl_severity severity, kl_span where, const char *text) {
    (void)data, (void)severity, (void)where, (void)text;
    return false;
}

/* A fault is left for the experiment itself to report, and so is what plugins say. */
static bool try_point(kl_arena *arena, const kl_project *project, const kl_assignment *a, const double *point,
                      kl_questions *all) {
    kl_context *context = kl_arena_context(arena);
    kl_context_divert(context, drop_message, NULL);
    bool built = project->pose(project, arena, a, point, all) == KL_OK;
    kl_context_divert(context, NULL, NULL);
    if (!built && kl_fault_status(context) != KL_CANCELLED) kl_fault_clear(context);
    return built;
}

static bool same_value(double a, double b) { return a == b || (isnan(a) && isnan(b)); }

/* Whether the models at `start`, which `all` are on, stay the same when an axis takes another of its values. */
static bool is_free(kl_context *context, const kl_project *project, const kl_assignment *a, const double *start,
                    const kl_questions *all, size_t index) {
    size_t axes = project->axis_count, other = 0;
    while (other < a->count && same_value(a->points[other * axes + index], start[index])) other++;
    kl_arena *arena = other < a->count ? kl_arena_create(context) : NULL;
    double *point = arena ? kl_arena_copy(arena, start, axes, sizeof *point) : NULL;
    kl_questions moved = {0};
    if (point) point[index] = a->points[other * axes + index];
    bool alike = point && try_point(arena, project, a, point, &moved);
    for (size_t i = 0; alike && i < all->count && i < moved.count; i++)
        alike = !all->items[i].wanted.count || kl_questions_alike(project, &all->items[i], &moved.items[i]);
    kl_arena_destroy(arena);
    return alike;
}

static kl_status find_free_axes(kl_context *context, kl_project *project, const kl_assignment *a, bool *free_axes) {
    bool built = false;
    for (size_t i = 0; !built && i < a->count; i++) {
        KL_TRY(kl_poll(context, "planning experiments"));
        const double *point = a->points + i * project->axis_count;
        kl_arena *arena = kl_arena_create(context);
        kl_questions all = {0};
        built = arena && try_point(arena, project, a, point, &all);
        if (built && !a->topic_count && !project->is_checked) project->is_checked = project->check(&all) == KL_OK;
        for (size_t k = 0; built && (a->topic_count || project->is_checked) && k < project->axis_count; k++)
            free_axes[k] = is_free(context, project, a, point, &all, k);
        kl_arena_destroy(arena);
        KL_TRY(kl_fault_status(context));
    }
    return KL_OK;
}

static kl_status number_groups(kl_arena *arena, kl_project *project, const kl_assignment *a, size_t *groups) {
    kl_context *context = kl_arena_context(arena);
    bool *free_axes = KL_ARRAY(arena, bool, project->axis_count);
    kl_map known = {0};
    if (!free_axes) return kl_failure(context);
    if (a->count > 1) KL_TRY(find_free_axes(context, project, a, free_axes));
    for (size_t i = 0; i < a->count; i++) {
        kl_buffer key = {.context = context};
        for (size_t k = 0; k < project->axis_count; k++)
            if (!free_axes[k]) kl_buffer_print(&key, "%a ", a->points[i * project->axis_count + k]);
        const size_t *group = kl_map_get(&known, kl_buffer_text(&key));
        groups[i] = group ? *group : known.count;
        const char *kept = group ? NULL : kl_arena_format(arena, "%s", kl_buffer_text(&key));
        if (kept) kl_map_put(arena, &known, kept, &groups[i]);
        kl_buffer_free(&key);
        KL_TRY(kl_fault_status(context));
    }
    return KL_OK;
}

kl_status kl_groups_find(kl_context *context, kl_project *project, const kl_assignment *a, size_t *groups) {
    kl_arena *arena = kl_arena_create(context);
    kl_status status = arena ? number_groups(arena, project, a, groups) : kl_failure(context);
    kl_arena_destroy(arena);
    return status;
}
