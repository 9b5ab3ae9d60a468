/* The check command: builds everything at the first value of each parameter, and describes the model. */
#include "session.h"

static void list_parameters(kl_report *report, instance *built) {
    const kl_map *asked = &built->asked;
    kl_table *table = NULL;
    if (asked->count)
        table =
            kl_tables_add(report->arena, &report->tables, "parameters", (const char *[]){"parameter", "value", NULL});
    for (size_t i = 0; table && i < asked->count; i++) {
        kl_table_text(report->arena, table, asked->items[i].name);
        kl_table_number(report->arena, table, parameter_value(built, asked->items[i].name));
    }
}

static void list_measures(kl_report *report, const experiment *e, const kl_questions *all) {
    kl_table *table = NULL;
    for (const kl_question *q = all->items; q != KL_END(*all); q++)
        for (size_t i = 0; i < q->wanted.count; i++) {
            if (q->wanted.items[i]->answer)
                kl_say(e->context, KL_WARNING, q->wanted.items[i]->declined_at, "`%s` will have no answer: %s",
                       q->wanted.items[i]->name, q->wanted.items[i]->answer->reason);
            if (!table)
                table = kl_tables_add(report->arena, &report->tables, "measures",
                                      (const char *[]){"measure", "model", "definition", NULL});
            kl_table_text(report->arena, table, q->wanted.items[i]->name);
            kl_table_text(report->arena, table, q->problem->model->name);
            kl_table_text(report->arena, table, kl_span_copy(e->arena, q->wanted.items[i]->text));
        }
}

static kl_status describe(kl_report *report, experiment *e, const kl_questions *all) {
    kl_host *host = e->host;
    instance *built = &e->instances[host->target];
    pipeline line;
    KL_TRY(pipeline_read(host, settings_value(host, NULL, NULL, "defaults", "check"), &line));
    line.is_alone = true;
    kl_facts_text(report->arena, &report->facts, "model", built->model->name);
    kl_facts_text(report->arena, &report->facts, kl_kind_name(built->maker->kind), built->maker->name);
    list_parameters(report, built);
    for (size_t i = 0; i < all->count; i++)
        if (all->items[i].origin == built) KL_TRY(inspect_with(report, e, &line, all->items[i].problem));
    list_measures(report, e, all);
    return kl_fault_status(e->context);
}

static kl_status explore_model(kl_report *report, experiment *e) {
    kl_host *host = e->host;
    pipeline line, usual;
    KL_TRY(pipeline_read(
        host, host->request.pipeline ? argument_span(host, "--pipeline", host->request.pipeline) : KL_NOWHERE, &line));
    KL_TRY(pipeline_read(host, settings_value(host, NULL, NULL, "defaults", "check-explore"), &usual));
    for (size_t i = 0; i < usual.stages.count; i++)
        if (!KL_APPEND(host->arena, line.stages, usual.stages.items[i])) return kl_failure(e->context);
    return inspect_with(report, e, &line, NULL);
}

/* A pipeline that cannot be read is a fault only for a run that uses it. */
static kl_status check_pipelines(kl_host *host) {
    for (size_t i = host->first_project_section; i < host->sections.count; i++) {
        pipeline line;
        if (!kl_span_is(host->sections.items[i]->kind, "pipeline") ||
            pipeline_read(host, host->sections.items[i]->name, &line) == KL_OK)
            continue;
        if (kl_fault_status(host->context) != KL_FAILED) return kl_failure(host->context);
        kl_say(host->context, KL_WARNING, kl_fault_span(host->context), "%s", kl_fault_reason(host->context));
        kl_fault_clear(host->context);
    }
    return KL_OK;
}

static kl_status check(kl_report *report, experiment *e, const void *explore) {
    kl_questions all = {0};
    KL_TRY(questions_gather(e, &all));
    KL_TRY(unused_check(e));
    KL_TRY(check_pipelines(e->host));
    KL_TRY(describe(report, e, &all));
    return *(const bool *)explore ? explore_model(report, e) : KL_OK;
}

const kl_report *kl_host_check(kl_host *host, bool explore) { return inspect(host, check, &explore); }
