/* comparison: solves each experiment of a sweep through several pipelines, and sets their answers and costs side by
 * side.
 */
#include "compare.h"

#include <math.h>

static const double USUAL_TIMEOUT = 60; /* for a pipeline that the user did not name */

/* The first run's answers stand, with the medians of all runs' costs. One that fails is not repeated. */
static kl_status take_medians(const contest *c, const entrant *all, size_t repeats, entrant *out) {
    kl_arena *arena = c->report->arena;
    kl_run_record *run = all[0].run;
    double *values = KL_ARRAY(arena, double, repeats);
    if (!values) return kl_failure(c->context);
    *out = all[0];
    for (size_t s = 0; s < run->stages.count + 2; s++) {
        size_t count = 0;
        for (size_t r = 0; r < repeats; r++)
            if (all[r].run->stages.count == run->stages.count)
                values[count++] = s == 0   ? all[r].seconds
                                  : s == 1 ? all[r].bytes
                                           : all[r].run->stages.items[s - 2]->seconds;
        *(s == 0 ? &out->seconds : s == 1 ? &out->bytes : &run->stages.items[s - 2]->seconds) = median(values, count);
    }
    kl_facts_number(arena, &run->facts, "seconds", out->seconds);
    kl_facts_number(arena, &run->facts, "peak_bytes", out->bytes);
    kl_facts_number(arena, &run->facts, "repeats", (double)repeats);
    return kl_fault_status(c->context);
}

/* Repeats go round the pipelines, so that a slow spell of the machine falls on all alike. */
static kl_status run_heat(const contest *c, heat *h) {
    const kl_laboratory *lab = c->laboratory;
    kl_arena *arena = c->report->arena;
    size_t repeats = (size_t)kl_options_number(lab->options, "repeat");
    double timeout = kl_options_number(lab->options, "timeout");
    entrant *all = KL_ARRAY(arena, entrant, repeats * lab->pipeline_count);
    size_t *done = KL_ARRAY(arena, size_t, lab->pipeline_count);
    if (!all || !done) return kl_failure(c->context);
    if (isnan(timeout)) timeout = lab->pipelines_are_named ? INFINITY : USUAL_TIMEOUT;
    for (size_t r = 0; r < repeats; r++)
        for (size_t p = 0; p < lab->pipeline_count; p++) {
            entrant *own = all + p * repeats;
            if (r > 0 && own[0].run->outcome == KL_RUN_FAILED) continue;
            KL_TRY(run_apart(c, h->point, p, timeout, &own[done[p]]));
            if (own[done[p]].run->outcome == KL_RUN_FAILED) own[0] = own[done[p]], done[p] = 0;
            done[p]++;
        }
    const char *left_out = NULL;
    for (size_t p = 0; p < lab->pipeline_count; p++) {
        entrant e;
        KL_TRY(take_medians(c, all + p * repeats, done[p], &e));
        if (e.run->declined && !lab->pipelines_are_named) {
            left_out =
                kl_arena_format(arena, "%s%s%s", left_out ? left_out : "", left_out ? ", " : "", e.run->pipeline);
            continue;
        }
        if (e.run->outcome == KL_RUN_FAILED)
            kl_say(c->context, lab->pipelines_are_named ? KL_ERROR : KL_WARNING, KL_NOWHERE, "`%s` failed: %s",
                   e.run->pipeline, e.run->reason);
        c->report->is_incomplete |= e.run->outcome == KL_RUN_FAILED && lab->pipelines_are_named;
        if (!KL_APPEND(arena, h->entrants, e) || !KL_APPEND(arena, c->report->runs, e.run))
            return kl_failure(c->context);
    }
    if (left_out)
        kl_say(c->context, KL_NOTE, KL_NOWHERE, "these do not apply, and say why if they are named: %s", left_out);
    return KL_OK;
}

/* A solver that ran by itself is listed only with what it answers. */
static void drop_unanswered(kl_run_record *run) {
    size_t kept = 0;
    for (size_t i = 0; i < run->results.count; i++)
        if (run->outcome == KL_RUN_FAILED || run->results.items[i]->answer.kind != KL_UNANSWERED)
            run->results.items[kept++] = run->results.items[i];
    run->results.count = kept;
}

static kl_status conduct(kl_context *context, const kl_laboratory *lab) {
    contest c = {context, lab, lab->report, NULL, 0};
    if (!lab->pipeline_count)
        return kl_fail(context, KL_NOWHERE, "this study is run by `klein compare`, not by `klein solve`");
    const double *points = kl_axes_cross(c.report->arena, lab->axes, lab->axis_count, &c.heat_count);
    if (!points || !(c.heats = KL_ARRAY(c.report->arena, heat, c.heat_count))) return kl_failure(context);
    for (size_t i = 0; i < c.heat_count; i++) {
        c.heats[i].point = points + i * lab->axis_count;
        KL_TRY(run_heat(&c, &c.heats[i]));
    }
    c.report->tables_suffice = true;
    KL_TRY(judge_answers(&c));
    for (size_t i = 0; i < c.report->runs.count; i++) drop_unanswered(c.report->runs.items[i]);
    return list_costs(&c);
}

static const kl_study study = {.size = sizeof study, .conduct = conduct};

static const kl_option options[] = {
    {"repeat", KL_OPTION_WHOLE, "1", "how often each pipeline is run; times and memory are the medians", 1, 10000,
     NULL},
    {"timeout", KL_OPTION_NUMBER, NULL, "the most seconds for one run; 60 unless the pipelines are named", 1e-3,
     INFINITY, NULL},
};

const kl_plugin klein_plugin = {
    KL_PLUGIN_HEAD,
    .kind = KL_STUDY,
    .name = "comparison",
    .version = KLEIN_VERSION,
    .summary = "what `klein compare` runs: several pipelines on one problem, each in a process of its own",
    .table = &study,
    KL_OPTIONS(options),
};
