/* Finds the experiments that may share a model. This is a guess from trials, which is checked when they are solved. */
#include "session.h"

#include <math.h>
#include <string.h>

static bool drop_message(void *data, kl_severity severity, kl_span where, const char *text) {
    (void)data, (void)severity, (void)where, (void)text;
    return false;
}

/* A fault is left for the experiment itself to report, and so is what plugins say. */
static experiment *try_point(kl_host *host, kl_arena *arena, const assignment *a, const double *point, questions *all) {
    experiment *e = experiment_create(host, arena, point);
    kl_context_divert(host->context, drop_message, NULL);
    bool built = e && questions_select(e, a->topics, a->topic_count, all) == KL_OK;
    kl_context_divert(host->context, NULL, NULL);
    if (!built && kl_fault_status(host->context) != KL_CANCELLED) kl_fault_clear(host->context);
    return built ? e : NULL;
}

static bool same_value(double a, double b) { return a == b || (isnan(a) && isnan(b)); }

/* Whether the models stay the same when an axis takes another of its values. */
static bool is_free(const experiment *e, const assignment *a, const questions *all, size_t index) {
    kl_host *host = e->host;
    size_t axes = host->axes.count, other = 0;
    while (other < a->count && same_value(a->points[other * axes + index], e->point[index])) other++;
    kl_arena *arena = other < a->count ? kl_arena_create(host->context) : NULL;
    double *point = arena ? kl_arena_copy(arena, e->point, axes, sizeof *point) : NULL;
    questions moved = {0};
    if (point) point[index] = a->points[other * axes + index];
    bool alike = point && try_point(host, arena, a, point, &moved);
    for (size_t i = 0; alike && i < all->count && i < moved.count; i++)
        alike = !all->items[i].wanted.count || questions_alike(&all->items[i], &moved.items[i]);
    kl_arena_destroy(arena);
    return alike;
}

static kl_status find_free_axes(kl_host *host, const assignment *a, bool *free_axes) {
    experiment *e = NULL;
    for (size_t i = 0; !e && i < a->count; i++) {
        KL_TRY(kl_poll(host->context, "planning experiments"));
        kl_arena *arena = kl_arena_create(host->context);
        questions all = {0};
        e = try_point(host, arena, a, a->points + i * host->axes.count, &all);
        if (e && (a->topic_count || request_check(e, &all) == KL_OK))
            for (size_t k = 0; k < host->axes.count; k++) free_axes[k] = is_free(e, a, &all, k);
        kl_arena_destroy(arena);
        KL_TRY(kl_fault_status(host->context));
    }
    return KL_OK;
}

static kl_status number_groups(kl_host *host, kl_arena *arena, const assignment *a, size_t *groups) {
    bool *free_axes = KL_ARRAY(arena, bool, host->axes.count);
    kl_map known = {0};
    if (!free_axes) return kl_failure(host->context);
    if (a->count > 1) KL_TRY(find_free_axes(host, a, free_axes));
    for (size_t i = 0; i < a->count; i++) {
        kl_buffer key = {.context = host->context};
        for (size_t k = 0; k < host->axes.count; k++)
            if (!free_axes[k]) kl_buffer_print(&key, "%a ", a->points[i * host->axes.count + k]);
        const size_t *group = kl_map_get(&known, kl_buffer_text(&key));
        groups[i] = group ? *group : known.count;
        const char *kept = group ? NULL : kl_arena_format(arena, "%s", kl_buffer_text(&key));
        if (kept) kl_map_put(arena, &known, kept, &groups[i]);
        kl_buffer_free(&key);
        KL_TRY(kl_fault_status(host->context));
    }
    return KL_OK;
}

kl_status groups_find(kl_host *host, const assignment *a, size_t *groups) {
    kl_arena *arena = kl_arena_create(host->context);
    kl_status status = arena ? number_groups(host, arena, a, groups) : kl_failure(host->context);
    kl_arena_destroy(arena);
    return status;
}
