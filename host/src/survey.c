/* Tells a study which measures and parameters the project has, and which axes each measure depends on. */
#include "session.h"

#include <math.h>
#include <string.h>

static bool has_topic(const kl_survey *survey, size_t among, const char *model, const char *measure) {
    for (size_t i = 0; i < among; i++)
        if (survey->topics.items[i]->model == model && strcmp(survey->topics.items[i]->measure, measure) == 0)
            return true;
    return false;
}

/* The measure is translated afresh, and so are those that it names. One that cannot be is still listed. */
static kl_status add_topic(experiment *e, kl_survey *survey, const kl_question *q, kl_measure *measure,
                           const bool *declaring, bool is_asked) {
    kl_arena *arena = e->host->arena;
    size_t axes = e->host->axes.count;
    for (size_t i = 0; i < q->problem->measures.count; i++) {
        kl_measure *other = q->problem->measures.items[i].value;
        if (other) other->formula = NULL;
    }
    memcpy(e->measured, declaring, axes);
    if (!kl_problem_translate(q->problem, measure) && kl_fault_status(e->context) <= KL_DECLINED)
        kl_fault_clear(e->context);
    bool *reads = KL_ARRAY(arena, bool, axes);
    const instance *built = q->origin;
    for (size_t a = 0; reads && a < axes; a++) reads[a] = e->measured[a] || built->depends[a];
    kl_topic topic = {.measure = kl_arena_format(arena, "%s", measure->name),
                      .model = built->blueprint->name,
                      .is_asked = is_asked,
                      .reads = reads};
    (void)KL_APPEND(arena, survey->topics, kl_arena_copy(arena, &topic, 1, sizeof topic));
    return kl_fault_status(e->context);
}

static kl_status add_topics(experiment *e, kl_survey *survey, const kl_questions *all) {
    size_t axes = e->host->axes.count, asked = 0;
    bool *declaring =
        KL_ARRAY(e->arena, bool, e->host->blueprints.count *axes); /* what a model's files of measures read */
    for (size_t i = 0; declaring && i < all->count; i++) {
        size_t index = (size_t)((instance *)all->items[i].origin - e->instances);
        memset(e->measured, 0, axes);
        if (!questions_problem(e, index)) return kl_failure(e->context);
        memcpy(declaring + i * axes, e->measured, axes);
    }
    if (!declaring) return kl_failure(e->context);
    for (size_t i = 0; i < all->count; i++)
        for (size_t k = 0; k < all->items[i].wanted.count; k++, asked++)
            KL_TRY(add_topic(e, survey, &all->items[i], all->items[i].wanted.items[k], declaring + i * axes, true));
    for (size_t i = 0; i < all->count; i++)
        for (size_t k = 0; k < all->items[i].problem->measures.count; k++) {
            kl_measure *measure = all->items[i].problem->measures.items[k].value;
            if (measure && !has_topic(survey, asked, all->items[i].problem->model->name, measure->name))
                KL_TRY(add_topic(e, survey, &all->items[i], measure, declaring + i * axes, false));
        }
    return KL_OK;
}

static kl_status add_defaults(experiment *e, kl_survey *survey, instance *built) {
    kl_arena *arena = e->host->arena;
    for (size_t i = 0; built->model && i < built->asked.count; i++) {
        const char *name = built->asked.items[i].name;
        double value;
        size_t owners = 0, index;
        const char *own = kl_arena_format(e->arena, "%s.%s", built->blueprint->name, name);
        bool is_set = kl_map_get(&built->set, name) != NULL; /* then only MODEL.NAME can change it */
        if (is_set ? axes_find(e->host, own, &index) && !isnan(e->point[index])
                   : built->table.find(&built->table, name, &value))
            continue;
        if (!own || isnan(value = parameter_value(built, name))) continue;
        for (size_t k = 0; k < e->host->blueprints.count; k++)
            owners += kl_map_get(&e->instances[k].asked, name) != NULL;
        kl_facts_number(arena, &survey->defaults, is_set || owners > 1 ? own : name, value);
    }
    return kl_fault_status(e->context);
}

/* Under --model the other models' measures are not asked for, but a study may still need them. */
static kl_status take(experiment *e, kl_survey *survey, bool is_checked) {
    kl_questions all = {0};
    KL_TRY(questions_gather(e, &all));
    if (!is_checked) KL_TRY(request_check(&all));
    for (size_t i = 0; e->host->request.model && i < e->host->blueprints.count; i++) {
        kl_question other = {.problem = i == e->host->target ? NULL : questions_problem(e, i),
                             .origin = &e->instances[i]};
        if (other.problem) (void)KL_APPEND(e->arena, all, other);
        else if (kl_fault_status(e->context) == KL_FAILED) kl_fault_clear(e->context);
    }
    KL_TRY(add_topics(e, survey, &all));
    for (size_t i = 0; i < e->host->blueprints.count; i++) KL_TRY(add_defaults(e, survey, &e->instances[i]));
    return KL_OK;
}

const kl_survey *survey_take(kl_host *host, const double *point, bool is_checked) {
    kl_survey *survey = KL_NEW(host->arena, kl_survey);
    kl_arena *arena = survey ? kl_arena_create(host->context) : NULL;
    experiment *e = experiment_create(host, arena, point);
    bool taken = e && take(e, survey, is_checked) == KL_OK;
    kl_arena_destroy(arena);
    return taken ? survey : NULL;
}
