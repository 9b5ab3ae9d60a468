/* optimise: the best value of a measure over bounded parameters, under constraints on other measures. There is a search
 * for each combination of the swept parameters. */
#include "optimise.h"

#include <math.h>
#include <string.h>

/* The models need not build everywhere, so several places are tried. The last one's fault stands. NULL after it. */
static const kl_survey *survey_somewhere(const task *t, const double *points, size_t count) {
    static const double PLACES[] = {NAN, 0, 1, 0.25, 0.75, 0.5};
    const kl_laboratory *lab = t->laboratory;
    double *point = KL_ARRAY(t->arena, double, lab->axis_count);
    const kl_survey *survey = NULL;
    for (size_t n = 0; point && !survey && n < count * KL_COUNT(PLACES) && kl_fault_status(t->context) <= KL_DECLINED;
         n++) {
        double place = PLACES[n % KL_COUNT(PLACES)];
        kl_fault_clear(t->context);
        memcpy(point, points + n / KL_COUNT(PLACES) * lab->axis_count, lab->axis_count * sizeof *point);
        for (size_t i = 0; !isnan(place) && i < t->variables.count; i++)
            point[t->variables.items[i].axis] = value_at(&t->variables.items[i], place);
        survey = lab->survey(lab, point);
    }
    return survey;
}

static kl_status find_topics(const task *t, const kl_survey *survey, search *s) {
    if (!survey || !(s->topics = KL_ARRAY(t->arena, const kl_topic *, t->goals.count))) return kl_failure(t->context);
    for (size_t k = 0; k < t->goals.count; k++) {
        bool is_known = false;
        if (!(s->topics[k] = kl_survey_find(t->arena, survey, t->goals.items[k].name))) return kl_failure(t->context);
        for (size_t j = 0; j < k; j++) is_known |= s->topics[j] == s->topics[k];
        if (!is_known && !KL_APPEND(t->arena, s->asked, s->topics[k])) return kl_failure(t->context);
    }
    for (const variable *v = t->variables.items; v != KL_END(t->variables); v++) {
        bool is_read = false;
        for (size_t k = 0; k < t->goals.count; k++) is_read |= s->topics[k]->reads[v->axis];
        if (!is_read) kl_say(t->context, KL_WARNING, v->key, "neither the objective nor a constraint depends on this");
    }
    return KL_OK;
}

static kl_status conduct(kl_context *context, const kl_laboratory *lab) {
    task t = {.context = context, .laboratory = lab, .arena = lab->report->arena};
    search blank = {.task = &t};
    size_t count;
    if (!lab->solve) return kl_fail(context, KL_NOWHERE, "this study is run by `klein solve`");
    KL_TRY(task_read(&t));
    const double *points = kl_axes_cross(t.arena, lab->axes, lab->axis_count, &count);
    if (!points) return kl_failure(context);
    KL_TRY(find_topics(&t, survey_somewhere(&t, points, count), &blank));
    for (size_t i = 0; i < count; i++) {
        search s = blank;
        s.point = points + i * lab->axis_count;
        KL_TRY(search_run(&s));
        KL_TRY(search_report(&s));
    }
    return KL_OK;
}

static const kl_study study = {sizeof study, conduct};

static const kl_option options[] = {
    {"minimise", KL_OPTION_TEXT, NULL, "the measure to make least", 0, 0, NULL},
    {"maximise", KL_OPTION_TEXT, NULL, "the measure to make greatest", 0, 0, NULL},
    {"vary.", KL_OPTION_TEXT, NULL, "a parameter's range: LOWER..UPPER, and then `whole` or `log` if they apply", 0, 0,
     NULL},
    {"require", KL_OPTION_LIST, NULL, "a constraint: MEASURE <= LIMIT or MEASURE >= LIMIT", 0, 0, NULL},
    {"max-experiments", KL_OPTION_WHOLE, "2000", "the most experiments for one optimum", 1, KL_EXPERIMENT_LIMIT, NULL},
    {"enumerate", KL_OPTION_WHOLE, "500", "a whole domain of up to so many points is tried in full", 0,
     KL_EXPERIMENT_LIMIT, NULL},
    {"samples", KL_OPTION_WHOLE, NULL, "the points that a search starts with; without it, 10 for each parameter", 1,
     KL_EXPERIMENT_LIMIT, NULL},
    {"tolerance", KL_OPTION_NUMBER, "1e-6", "the step at which a search ends, as a share of each range", 1e-12, 0.01,
     NULL},
    {"list-all", KL_OPTION_FLAG, "off", "list every experiment of a long search, and not only the improvements", 0, 0,
     NULL},
};

const kl_plugin klein_plugin = {
    KL_PLUGIN_HEAD,
    .kind = KL_STUDY,
    .name = "optimise",
    .version = KLEIN_VERSION,
    .summary = "the best value of a measure over bounded parameters, under constraints",
    .table = &study,
    KL_OPTIONS(options),
};
