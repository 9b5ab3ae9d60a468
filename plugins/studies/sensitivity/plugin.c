/* sensitivity: each measure's elasticity to each parameter, at every base point. */
#include "sensitivity.h"

#include <klein/source.h>
#include <klein/type.h>

#include <math.h>
#include <string.h>

enum { MOST_PARAMETERS = 500 }; /* every run records them all, so memory goes with the square */

typedef KL_VECTOR(kl_span) names;

/* The keys, and the parameters that the base points have: `given` axes are the user's. */
typedef struct {
    kl_context *context;
    const kl_laboratory *lab;
    kl_arena *arena;
    names parameters, whole, measures;
    size_t given;
} plan;

static kl_status read_names(const plan *p, const char *key, names *list) {
    const kl_setting *setting;
    for (size_t i = 0; (setting = kl_options_given(p->lab->options, key, i)); i++) {
        kl_span name, rest = setting->text;
        for (bool more = true; more;) {
            more = kl_span_split(rest, ",", &name, &rest);
            if (!name.length)
                return kl_fail(p->context, setting->key, "`%s` takes names, with commas between them", key);
            if (!KL_APPEND(p->arena, *list, name)) return kl_failure(p->context);
        }
    }
    return KL_OK;
}

/* The place in a list that names an axis, or none. Every name has been given its axis by then. */
static kl_span naming(const plan *p, const names *list, size_t axis) {
    for (size_t i = 0, own; i < list->count; i++)
        if (p->lab->vary(p->lab, list->items[i], &own) == KL_OK && own == axis) return list->items[i];
    return KL_NOWHERE;
}

/* The base point, with every axis that was added left unset. */
static const double *widen(const plan *p, const double *point) {
    double *wide = KL_ARRAY(p->arena, double, p->lab->axis_count);
    for (size_t a = 0; wide && a < p->lab->axis_count; a++) wide[a] = a < p->given ? point[a] : NAN;
    return wide;
}

static const kl_survey *survey_at(const plan *p, const double *point, const double **wide) {
    return (*wide = widen(p, point)) ? p->lab->survey(p->lab, *wide) : NULL;
}

static kl_status add_axes(const plan *p, const double *point) {
    size_t axis;
    const double *wide;
    for (size_t i = 0; i < p->parameters.count; i++) KL_TRY(p->lab->vary(p->lab, p->parameters.items[i], &axis));
    for (size_t i = 0; i < p->whole.count; i++) KL_TRY(p->lab->vary(p->lab, p->whole.items[i], &axis));
    if (p->parameters.count) return KL_OK;
    const kl_survey *survey = survey_at(p, point, &wide);
    if (!survey) return kl_failure(p->context);
    if (survey->defaults.count > MOST_PARAMETERS)
        return kl_fail(p->context, KL_NOWHERE,
                       "the project has %zu parameters, past the limit of %d: name some, with `parameters = NAME, ...`",
                       survey->defaults.count, MOST_PARAMETERS);
    for (size_t i = 0; i < survey->defaults.count; i++) {
        const kl_source *name = kl_source_from_text(p->context, "[study]", survey->defaults.items[i].name);
        KL_TRY(name ? p->lab->vary(p->lab, kl_source_span(name), &axis) : kl_failure(p->context));
    }
    return KL_OK;
}

/* A model may report a default as a measure, as a fault tree does its mission time. */
static bool is_echo(const kl_survey *survey, const kl_topic *topic, const kl_run_record *run) {
    const kl_answer *answer = kl_run_answer(run, topic);
    for (size_t i = 0; answer && i < survey->defaults.count; i++) {
        kl_fact fact = survey->defaults.items[i];
        const char *dot = strrchr(fact.name, '.');
        if (strcmp(dot ? dot + 1 : fact.name, topic->measure) == 0 && fact.value.number == answer->value) return true;
    }
    return false;
}

static kl_status choose_topics(const plan *p, const kl_survey *survey, base *b) {
    for (size_t i = 0; i < (p->measures.count ? p->measures.count : survey->topics.count); i++) {
        const kl_topic *topic =
            p->measures.count ? kl_survey_find(p->arena, survey, p->measures.items[i]) : survey->topics.items[i];
        if (!topic) return kl_failure(p->context);
        bool is_known = false;
        for (size_t k = 0; k < b->topics.count; k++) is_known |= b->topics.items[k] == topic;
        if (p->measures.count && !topic->is_asked)
            kl_say(p->context, KL_WARNING, p->measures.items[i], "this measure is not asked for, and is left out");
        if (is_known || !topic->is_asked || is_echo(survey, topic, b->run)) continue;
        if (!usable_answer(b->run, topic))
            kl_say(p->context, KL_WARNING, KL_NOWHERE, "`%s` has no finite value, and so no elasticities",
                   topic->measure);
        else if (!KL_APPEND(p->arena, b->topics, topic)) return kl_failure(p->context);
    }
    return KL_OK;
}

static kl_status add_ladder(const plan *p, const kl_survey *survey, size_t axis, base *b) {
    const char *name = p->lab->axes[axis]->name;
    kl_span named = naming(p, &p->parameters, axis), whole = naming(p, &p->whole, axis),
            where = named.source ? named : whole;
    ladder l = {.axis = axis, .value = b->point[axis], .is_whole = whole.source != NULL};
    kl_spelling spelling = {.wanted = name};
    bool is_read = false;
    if (p->parameters.count && !where.source) return KL_OK;
    for (size_t i = 0; isnan(l.value) && i < survey->defaults.count; i++) {
        kl_spelling_offer(&spelling, survey->defaults.items[i].name);
        if (strcmp(survey->defaults.items[i].name, name) == 0) l.value = survey->defaults.items[i].value.number;
    }
    if (isnan(l.value) && where.source) {
        kl_fail(p->context, where, "`%s` has no one value to start from: give it one in [parameters]", name);
        return kl_spelling_suggest(p->context, &spelling);
    }
    if (l.is_whole && !kl_number_is_whole(l.value))
        return kl_fail(p->context, whole, "`%s` is %s, which is not whole", name, kl_number_text(l.value).text);
    for (size_t t = 0; t < b->topics.count; t++) is_read |= b->topics.items[t]->reads[axis];
    if (!is_read && where.source) kl_say(p->context, KL_WARNING, where, "none of the measures depends on `%s`", name);
    if (is_read && isinf(l.value)) kl_say(p->context, KL_WARNING, where, "`%s` is infinite, and is left out", name);
    return !is_read || !isfinite(l.value) || KL_APPEND(p->arena, b->ladders, l) ? KL_OK : kl_failure(p->context);
}

static kl_status study_base(const plan *p, const double *point, kl_run_record *run) {
    base b = {.context = p->context, .laboratory = p->lab, .arena = p->arena, .run = run};
    KL_TRY(add_axes(p, point));
    const kl_survey *survey = survey_at(p, point, &b.point);
    if (!survey) return kl_failure(p->context);
    KL_TRY(choose_topics(p, survey, &b));
    if (!b.topics.count) return KL_OK;
    for (size_t a = 0; a < p->lab->axis_count; a++) KL_TRY(add_ladder(p, survey, a, &b));
    if (!b.ladders.count) return kl_say(p->context, KL_WARNING, KL_NOWHERE, "there is no parameter to vary"), KL_OK;
    KL_TRY(climb_ladders(&b));
    return rank_elasticities(&b);
}

static kl_status conduct(kl_context *context, const kl_laboratory *lab) {
    plan p = {.context = context, .lab = lab, .arena = lab->report->arena, .given = lab->axis_count};
    size_t count;
    if (!lab->solve) return kl_fail(context, KL_NOWHERE, "this study is run by `klein solve`");
    KL_TRY(read_names(&p, "parameters", &p.parameters));
    KL_TRY(read_names(&p, "whole", &p.whole));
    KL_TRY(read_names(&p, "measures", &p.measures));
    const double *points = kl_axes_cross(p.arena, lab->axes, p.given, &count);
    kl_run_record **runs = points ? KL_ARRAY(p.arena, kl_run_record *, count) : NULL;
    if (!runs) return kl_failure(context);
    KL_TRY(lab->solve(lab, points, count, runs));
    for (size_t i = 0; i < count; i++) {
        if (!KL_APPEND(p.arena, lab->report->runs, runs[i])) return kl_failure(context);
        if (runs[i]->results.count) KL_TRY(study_base(&p, points + i * p.given, runs[i]));
    }
    return KL_OK;
}

static const kl_study study = {sizeof study, conduct};

static const kl_option options[] = {
    {"parameters", KL_OPTION_LIST, NULL, "the parameters to vary; without it, all", 0, 0, NULL},
    {"whole", KL_OPTION_LIST, NULL, "parameters to vary by a step of one", 0, 0, NULL},
    {"measures", KL_OPTION_LIST, NULL, "the measures to rank them for; without it, all that are asked for", 0, 0, NULL},
};

const kl_plugin klein_plugin = {
    KL_PLUGIN_HEAD,
    .kind = KL_STUDY,
    .name = "sensitivity",
    .version = KLEIN_VERSION,
    .summary = "each measure's elasticity to each parameter, ranked",
    .table = &study,
    KL_OPTIONS(options),
};
