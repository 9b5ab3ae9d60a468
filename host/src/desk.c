/* Presents the project, under one pipeline, to the SDK's conduct of experiments. */
#include "session.h"

#include <math.h>
#include <string.h>

/* A host for another thread or a shorter time. */
static kl_host borrow(const kl_host *host, kl_arena *arena) {
    kl_host own = *host;
    own.context = own.catalog.context = kl_arena_context(arena);
    own.arena = own.catalog.arena = arena;
    return own;
}

/* In a process that serves another, the project also has the axes that the study has added there. */
static kl_status pose(const kl_project *self, kl_arena *arena, const kl_assignment *a, const double *point,
                      kl_questions *all) {
    kl_host *host = KL_NEW(arena, kl_host);
    if (!host) return kl_failure(kl_arena_context(arena));
    *host = borrow(((const desk *)self->data)->host, arena);
    host->axes.capacity = host->axes.count;
    for (size_t i = host->axes.count; i < self->axis_count; i++)
        (void)KL_APPEND(arena, host->axes, kl_arena_copy(arena, &(axis){.values = *self->axes[i]}, 1, sizeof(axis)));
    experiment *e = experiment_create(host, arena, point);
    return e ? questions_select(e, a->topics, a->topic_count, all) : kl_failure(host->context);
}

static bool differ(const instance *x, const instance *y, const bool *axes) {
    const double *a = x->experiment->point, *b = y->experiment->point;
    for (size_t i = 0; i < x->experiment->host->axes.count; i++)
        if (axes[i] && a[i] != b[i] && !(isnan(a[i]) && isnan(b[i]))) return true;
    return false;
}

/* A model that read other values may still be the same, where only its measures use them. A facet cannot be compared,
 * and a composer is taken to depend on its parts and its parameters alone. */
static bool alike(const kl_question *p, const kl_question *q) {
    const instance *first = p->origin, *second = q->origin;
    const experiment *a = first->experiment, *b = second->experiment;
    for (size_t i = 0; differ(first, second, first->depends) && i < a->host->blueprints.count; i++) {
        const instance *x = &a->instances[i], *y = &b->instances[i];
        if (!x->model || !differ(x, y, x->reads)) continue;
        if (!y->model || x->maker->kind != KL_FORMALISM || x->model->facets.count || y->model->facets.count ||
            !kl_model_equal(x->model, y->model))
            return false;
    }
    return true;
}

static kl_status answer(const kl_project *self, kl_arena *arena, const kl_problem *problem, kl_answer *const *answers,
                        kl_parcel address, kl_run_record *run) {
    const desk *d = self->data;
    kl_host host = borrow(d->host, arena);
    host.address = address;
    return planner_run(&host, &d->line, problem, answers, run);
}

kl_status desk_open(desk *d, kl_host *host, kl_span pipeline_text) {
    d->host = host;
    if (!has_file(host)) return kl_failure(host->context);
    KL_TRY(pipeline_read(host, pipeline_text, &d->line));
    d->project = (kl_project){
        .data = d, .pipeline = d->line.name, .pose = pose, .check = request_check, .alike = alike, .answer = answer};
    return axes_list(host, &d->project.axes, &d->project.axis_count);
}

kl_assistant *desk_visit(const desk *d, kl_arena *arena, kl_parcel address) {
    kl_host host = borrow(d->host, arena);
    const char *name = kl_parcel_get_text(arena, &address);
    const plugin *solver =
        name ? catalog_get(&host.catalog, KL_SOLVER, argument_span(&host, "--pipeline", name)) : NULL;
    const kl_problem *problem =
        solver && solver->solver.assist ? kl_project_revisit(arena, &d->project, &address) : NULL;
    return problem ? solver->solver.assist(arena, problem, address) : NULL;
}
