/* Gathers the measures from models, the project and the command line, and translates those that are wanted. */
#include "session.h"

#include <string.h>

static const kl_measures *choose_language(void *data, kl_span text) {
    const plugin *p = catalog_for_text(data, KL_MEASURES, text, 1);
    return p ? &p->measures : NULL;
}

static kl_status read_file(const experiment *e, kl_problem *problem, const char *path, kl_span where) {
    const kl_source *source = kl_source_read(e->context, path, where);
    const plugin *p = source ? catalog_for_file(&e->host->catalog, KL_MEASURES, source, where) : NULL;
    return p ? p->measures.read(e->context, problem, source) : kl_failure(e->context);
}

static kl_status declare_section(const experiment *e, kl_problem *problem, kl_span name) {
    const ini_section *section = settings_section(e->host, "measures", &name);
    for (size_t i = 0; section && i < section->entries.count; i++) {
        kl_setting entry = section->entries.items[i];
        if (kl_span_is(entry.key, "@file"))
            KL_TRY(read_file(e, problem,
                             kl_source_path(e->arena, entry.text.source, kl_span_copy(e->arena, entry.text)),
                             entry.text));
        else if (*kl_span_text(entry.key) == '@')
            return kl_fail(e->context, entry.key, "unknown key `%.*s`; did you mean `@file`?", KL_QUOTE(entry.key));
        else if (!kl_problem_declare(problem, kl_span_copy(e->arena, ini_unquote(entry.key)), entry.key, entry.text,
                                     problem->model->scope))
            return kl_failure(e->context);
    }
    return KL_OK;
}

kl_problem *questions_problem(experiment *e, size_t index) {
    instance *built = experiment_build(e, index);
    kl_problem *problem = built ? kl_problem_create(e->arena, built->model, &built->table) : NULL;
    if (!problem) return NULL;
    problem->choose = choose_language;
    problem->choose_data = &e->host->catalog;
    if (built->blueprint->section && declare_section(e, problem, built->blueprint->section->name) != KL_OK) return NULL;
    if (index != e->host->target) return problem;
    if (declare_section(e, problem, KL_NOWHERE) != KL_OK) return NULL;
    for (const char *const *path = e->host->request.measure_files; path && *path; path++)
        if (read_file(e, problem, *path, KL_NOWHERE) != KL_OK) return NULL;
    return problem;
}

static kl_status want(const experiment *e, kl_question *q, kl_measure *measure) {
    for (size_t i = 0; i < q->wanted.count && e->host->measure_arguments.count; i++)
        if (q->wanted.items[i] == measure) return KL_OK;
    if (!kl_problem_translate(q->problem, measure)) {
        if (!measure || kl_fault_status(e->context) != KL_DECLINED) return kl_failure(e->context);
        kl_answer none = {.reason = kl_arena_format(e->arena, "%s", kl_fault_reason(e->context))};
        measure->declined_at = kl_fault_span(e->context);
        kl_fault_clear(e->context);
        if (!none.reason || !(measure->answer = kl_arena_copy(e->arena, &none, 1, sizeof none)))
            return kl_failure(e->context);
    }
    return KL_APPEND(e->arena, q->wanted, measure) ? KL_OK : kl_failure(e->context);
}

static bool is_plain_name(kl_span text) {
    return text.length && strcspn(kl_span_text(text), "()=?<>!+*/ \t\"") >= text.length;
}

/* NAME = MEASURE, or a measure that is its own name. It takes the place of a file's measure of that name. */
static kl_measure *declare_argument(const experiment *e, kl_problem *problem, kl_span text) {
    kl_span name, body;
    bool named = kl_span_split(text, "=", &name, &body) &&
                 !strchr("=?", *kl_span_text(body) ? *kl_span_text(body) : ' ') &&
                 (is_plain_name(name) || ini_unquote(name).length < name.length);
    const char *key = kl_span_copy(e->arena, named ? ini_unquote(name) : text);
    const kl_measure *earlier = key ? kl_map_get(&problem->measures, key) : NULL;
    if (earlier && strcmp(kl_source_name(earlier->name_span.source), "--measure") != 0 &&
        !kl_map_put(e->arena, &problem->measures, key, NULL))
        return NULL;
    return kl_problem_declare(problem, key, named ? name : text, named ? body : text, problem->model->scope);
}

/* A part's own measure is known by its short name too, where a composition carries it over. */
static kl_status want_carried(const experiment *e, kl_question *q, const kl_measure *original, bool *found) {
    for (size_t k = 0; k < q->problem->model->measures.count; k++) {
        kl_measure *carried = q->problem->measures.items[k].value;
        size_t length = strlen(carried->name), own = strlen(original->name);
        if (carried->text.source != original->text.source || carried->text.offset != original->text.offset ||
            length <= own || strcmp(carried->name + length - own, original->name) != 0)
            continue;
        KL_TRY(want(e, q, carried));
        *found = true;
    }
    return KL_OK;
}

static kl_status want_by_name(const experiment *e, const kl_questions *all, kl_span name) {
    kl_spelling spelling = {.wanted = kl_span_copy(e->arena, name)};
    bool found = false;
    for (size_t i = 0; spelling.wanted && i < all->count; i++) {
        const kl_map *measures = &all->items[i].problem->measures;
        kl_measure *measure = kl_map_get(measures, spelling.wanted);
        bool carried = false;
        if (measure && all->count > 1 && i != e->host->target)
            KL_TRY(want_carried(e, &all->items[e->host->target], measure, &carried));
        if (measure && !carried) KL_TRY(want(e, &all->items[i], measure));
        found |= measure != NULL;
        for (size_t k = 0; k < measures->count; k++) kl_spelling_offer(&spelling, measures->items[k].name);
    }
    if (found) return KL_OK;
    kl_fail(e->context, name, "no measure is called `%.*s`", KL_QUOTE(name));
    return spelling.best ? kl_spelling_suggest(e->context, &spelling)
                         : kl_fault_append(e->context, "; to ask a new one, write --measure 'NAME = steady(...)'");
}

static kl_status want_arguments(const experiment *e, const kl_questions *all, kl_question *target) {
    const kl_host *host = e->host;
    kl_measure **fresh = KL_ARRAY(e->arena, kl_measure *, host->measure_arguments.count);
    if (!fresh) return kl_failure(e->context);
    for (size_t i = 0; i < host->measure_arguments.count; i++)
        if (!is_plain_name(host->measure_arguments.items[i]) &&
            !(fresh[i] = declare_argument(e, target->problem, host->measure_arguments.items[i])))
            return kl_failure(e->context);
    for (size_t i = 0; i < host->measure_arguments.count; i++)
        KL_TRY(fresh[i] ? want(e, target, fresh[i]) : want_by_name(e, all, host->measure_arguments.items[i]));
    return KL_OK;
}

/* A part's own measures are reported on the composition, and not again on the part alone. */
static kl_status want_all(const experiment *e, kl_question *q, size_t index, bool suggestions) {
    const instance *built = &e->instances[index];
    size_t first = built->is_part && index != e->host->target ? built->model->measures.count : 0;
    for (size_t i = 0; i < q->problem->measures.count; i++) {
        kl_measure *measure = q->problem->measures.items[i].value;
        bool is_carried = i < first && !built->model->measures.items[i]->is_suggestion;
        if (!is_carried && measure->is_suggestion == suggestions) KL_TRY(want(e, q, measure));
    }
    return KL_OK;
}

kl_status questions_gather(experiment *e, kl_questions *all) {
    const kl_host *host = e->host;
    size_t first = host->request.model ? host->target : 0,
           end = host->request.model ? host->target + 1 : host->blueprints.count;
    for (size_t i = first; i < end; i++) {
        kl_question q = {.problem = questions_problem(e, i), .origin = &e->instances[i]};
        if (!q.problem || !KL_APPEND(e->arena, *all, q)) return kl_failure(e->context);
    }
    if (host->measure_arguments.count) return want_arguments(e, all, &all->items[host->target - first]);
    size_t wanted = 0;
    for (size_t i = first; i < end; i++) {
        KL_TRY(want_all(e, &all->items[i - first], i, false));
        wanted += all->items[i - first].wanted.count;
    }
    return wanted ? KL_OK : want_all(e, &all->items[host->target - first], host->target, true);
}

static kl_status select_on(experiment *e, size_t index, const kl_topic *topic, kl_question *q) {
    const kl_host *host = e->host;
    bool is_new = !q->problem;
    if (is_new && !(q->problem = questions_problem(e, index))) return kl_failure(e->context);
    for (size_t i = 0; is_new && index == host->target && i < host->measure_arguments.count; i++)
        if (!is_plain_name(host->measure_arguments.items[i]) &&
            !declare_argument(e, q->problem, host->measure_arguments.items[i]))
            return kl_failure(e->context);
    kl_measure *measure = kl_map_get(&q->problem->measures, topic->measure);
    return measure ? want(e, q, measure)
                   : kl_fail(e->context, KL_NOWHERE, "`%s` has no measure `%s`", topic->model, topic->measure);
}

kl_status questions_select(experiment *e, const kl_topic *const *topics, size_t count, kl_questions *all) {
    if (count == 0) return questions_gather(e, all);
    for (size_t i = 0; i < e->host->blueprints.count; i++) {
        kl_question q = {.origin = &e->instances[i]};
        for (size_t k = 0; k < count; k++)
            if (strcmp(topics[k]->model, e->host->blueprints.items[i]->name) == 0)
                KL_TRY(select_on(e, i, topics[k], &q));
        if (q.problem && !KL_APPEND(e->arena, *all, q)) return kl_failure(e->context);
    }
    return KL_OK;
}
