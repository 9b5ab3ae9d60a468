/* fixed-point: connected models, whose results feed parameters. It solves them at each point of a sweep. */
#include "connected.h"

#include <klein/source.h>

#include <math.h>
#include <string.h>

static kl_status read_feeds(connection *whole) {
    const kl_setting *given;
    for (size_t i = 0; (given = kl_options_given(whole->lab->options, "feed.", i)); i++) {
        feed f = {kl_span_trim(kl_span_part(given->key, strlen("feed."), SIZE_MAX)), given->text, 0};
        if (!f.parameter.length || !f.measure.length)
            return kl_fail(whole->context, given->key, "expected feed.PARAMETER = MEASURE");
        KL_TRY(whole->lab->vary(whole->lab, f.parameter, &f.axis));
        for (size_t k = 0; k < whole->feeds.count; k++)
            if (whole->feeds.items[k].axis == f.axis)
                return kl_fail(whole->context, f.parameter, "`%.*s` is fed twice", KL_QUOTE(f.parameter));
        if (!KL_APPEND(whole->arena, whole->feeds, f)) return kl_failure(whole->context);
    }
    return whole->feeds.count ? KL_OK
                              : kl_fail(whole->context, KL_NOWHERE,
                                        "`fixed-point` needs a line `feed.PARAMETER = MEASURE` in [study]");
}

/* A starting value is no result, so a run shows it only where it tells the runs apart. This gives each axis the name
 * that it is shown under, or NULL. */
static const char **name_axes(const connection *whole, const double *points, size_t count) {
    const kl_laboratory *lab = whole->lab;
    const char **names = KL_ARRAY(whole->arena, const char *, lab->axis_count);
    for (size_t a = 0; names && a < lab->axis_count; a++) names[a] = lab->axes[a]->name;
    for (const feed *f = whole->feeds.items; names && f != KL_END(whole->feeds); f++) {
        bool varies = false;
        for (size_t k = 1; k < count; k++) {
            double first = points[f->axis], other = points[k * lab->axis_count + f->axis];
            varies |= first != other && !(isnan(first) && isnan(other));
        }
        names[f->axis] = varies ? kl_arena_format(lab->report->arena, "%s_start", names[f->axis]) : NULL;
    }
    return names;
}

static kl_status solve_points(const connection *whole, double *points, size_t count) {
    kl_report *report = whole->lab->report;
    size_t width = whole->lab->axis_count;
    const char **names = name_axes(whole, points, count);
    trial *trials = KL_ARRAY(whole->arena, trial, count);
    if (!names || !trials) return kl_failure(whole->context);
    for (size_t k = 0; k < count; k++) {
        trial *t = &trials[k];
        *t = (trial){.point = points + k * width, .run = KL_NEW(report->arena, kl_run_record)};
        if (!t->run || !KL_APPEND(report->arena, report->runs, t->run)) return kl_failure(whole->context);
        for (size_t a = 0; a < width; a++)
            (void)KL_APPEND(report->arena, t->run->parameters,
                            (kl_fact){names[a], {NULL, names[a] ? t->point[a] : NAN}});
    }
    KL_TRY(kl_fault_status(whole->context));
    KL_TRY(cohorts_solve(whole, trials, count));

    /* Until their messages were told, the runs had to keep a place for each axis. */
    for (size_t k = 0; k < count; k++) {
        kl_facts *shown = &trials[k].run->parameters;
        shown->count = 0;
        for (size_t a = 0; a < width; a++)
            if (names[a]) shown->items[shown->count++] = shown->items[a];
    }
    return KL_OK;
}

static kl_status conduct(kl_context *context, const kl_laboratory *laboratory) {
    connection whole = {.lab = laboratory,
                        .context = context,
                        .arena = kl_arena_create(context),
                        .damping = kl_options_number(laboratory->options, "damping"),
                        .tolerance = kl_options_number(laboratory->options, "tolerance"),
                        .rounds = (size_t)kl_options_number(laboratory->options, "max-rounds")};
    size_t count = 0;
    double *points = whole.arena && read_feeds(&whole) == KL_OK ? kl_laboratory_points(laboratory, &count) : NULL;
    kl_status status = points ? solve_points(&whole, points, count) : kl_failure(context);
    kl_arena_destroy(whole.arena);
    return status;
}

static const kl_option options[] = {
    {.name = "feed.",
     .type = KL_OPTION_TEXT,
     .help = "feed.PARAMETER = MEASURE gives the measure's value to the parameter"},
    {"damping", KL_OPTION_NUMBER, NULL, "the part of the old value that a round keeps; it adapts if not given", 0,
     0.999, NULL},
    {"tolerance", KL_OPTION_NUMBER, "1e-7", "the relative distance to the fixed point at which a cycle stops", 1e-15,
     0.1, NULL},
    {"max-rounds", KL_OPTION_WHOLE, "500", "the most rounds for one cycle", 1, 1e6, NULL},
    KL_EXPERIMENTS_OPTION,
};

static const kl_study study = {sizeof study, conduct};

const kl_plugin klein_plugin = {
    KL_PLUGIN_HEAD,
    .kind = KL_STUDY,
    .name = "fixed-point",
    .version = KLEIN_VERSION,
    .summary = "connected models: results feed parameters, and cycles are iterated until they settle",
    .table = &study,
    KL_OPTIONS(options),
};
