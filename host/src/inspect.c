/* What the commands share that look at one experiment, and the trace command. */
#include "session.h"

const kl_report *inspect(kl_host *host, kl_status (*look)(kl_report *report, experiment *e, const void *data),
                         const void *data) {
    kl_report *report = has_file(host) ? report_create(host) : NULL;
    double *point = report ? KL_ARRAY(host->arena, double, host->axes.count) : NULL;
    if (!point) return NULL;
    for (size_t i = 0; i < host->axes.count; i++) point[i] = host->axes.items[i]->values.values[0];
    kl_arena *arena = kl_arena_create(host->context);
    experiment *e = experiment_create(host, arena, point);
    kl_status status = e ? look(report, e, data) : kl_failure(host->context);
    kl_arena_destroy(arena);
    return status == KL_OK ? report : NULL;
}

kl_status inspect_with(kl_report *report, experiment *e, const pipeline *line, kl_problem *problem) {
    instance *built = &e->instances[e->host->target];
    if (!problem) problem = kl_problem_create(e->arena, built->model, &built->table);
    kl_run_record run = {0};
    if (!problem) return kl_failure(e->context);
    KL_TRY(kl_problem_seal(problem));
    kl_answer **answers = KL_ARRAY(e->arena, kl_answer *, problem->rewards.count);
    for (size_t i = 0; answers && i < problem->rewards.count; i++) answers[i] = KL_NEW(e->arena, kl_answer);
    KL_TRY(kl_fault_status(e->context));
    KL_TRY(planner_run(e->host, line, problem, answers, &run));
    for (size_t i = 0; i < run.stages.count; i++)
        for (size_t k = 0; k < run.stages.items[i]->facts.count; k++) {
            kl_fact fact = run.stages.items[i]->facts.items[k];
            if (fact.value.text) kl_facts_text(report->arena, &report->facts, fact.name, fact.value.text);
            else kl_facts_number(report->arena, &report->facts, fact.name, fact.value.number);
        }
    for (size_t i = 0; i < run.tables.count; i++) (void)KL_APPEND(report->arena, report->tables, run.tables.items[i]);
    return kl_fault_status(e->context);
}

kl_status set_from_flag(const kl_host *host, kl_options *options, const char *flag, const char *key,
                        const char *value) {
    return value ? kl_options_set(options, argument_span(host, flag, key), argument_span(host, flag, value)) : KL_OK;
}

static kl_status trace(kl_report *report, experiment *e, const void *data) {
    kl_host *host = e->host;
    (void)data;
    kl_questions all = {0};
    pipeline line;
    KL_TRY(questions_gather(e, &all));
    KL_TRY(unused_check(e));
    KL_TRY(pipeline_read(host, settings_value(host, "--pipeline", host->request.pipeline, "defaults", "trace"), &line));
    if (line.stages.count == 0)
        return kl_fail(e->context, KL_NOWHERE, "a trace needs a pipeline that ends in a simulator");
    const stage *last = &line.stages.items[line.stages.count - 1];
    KL_TRY(set_from_flag(host, last->options, "trace", "trace", "on"));
    KL_TRY(set_from_flag(host, last->options, "--events", "max-events", host->request.events));
    KL_TRY(set_from_flag(host, last->options, "--until", "until", host->request.until));
    return inspect_with(report, e, &line, NULL);
}

const kl_report *kl_host_trace(kl_host *host) { return inspect(host, trace, NULL); }
