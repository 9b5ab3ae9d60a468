/* The check command: builds everything at the first value of each parameter, and describes the model. */
#include "session.h"

#include <klein/delay.h>
#include <klein/symmetry.h>

static kl_table *add_table(kl_report *report, const char *name, size_t rows, const char *const *columns) {
    const char *title = rows > MOST_ROWS ? kl_arena_format(report->arena, "%s (the first %d)", name, MOST_ROWS) : name;
    return rows && title ? kl_tables_add(report->arena, &report->tables, title, columns) : NULL;
}

static void add_buffer(kl_report *report, kl_table *table, kl_buffer *text) {
    kl_table_text(report->arena, table, kl_buffer_text(text));
    kl_buffer_free(text);
}

static void list_variables(kl_report *report, const kl_model *model) {
    kl_table *table =
        add_table(report, "variables", model->variables.count, (const char *[]){"variable", "type", "initial", NULL});
    kl_buffer text = {.context = kl_arena_context(report->arena)};
    for (size_t i = 0; table && i < model->variables.count && i < MOST_ROWS; i++) {
        const kl_variable *variable = model->variables.items[i];
        kl_table_text(report->arena, table, variable->name);
        kl_type_print(&text, variable->type);
        add_buffer(report, table, &text);
        kl_type_print_value(&text, variable->type, variable->initial);
        add_buffer(report, table, &text);
    }
}

static void list_actions(kl_report *report, const kl_model *model) {
    kl_table *table =
        add_table(report, "actions", model->actions.count, (const char *[]){"action", "delay", "cases", NULL});
    kl_buffer text = {.context = kl_arena_context(report->arena)};
    for (size_t i = 0; table && i < model->actions.count && i < MOST_ROWS; i++) {
        const kl_action *action = model->actions.items[i];
        kl_table_text(report->arena, table, action->name);
        if (!action->delay) kl_buffer_print(&text, "instant");
        for (kl_family family = KL_PASSIVE; action->delay && kl_family_name(family); family++)
            if (kl_delay_families(action->delay) >> family & 1)
                kl_buffer_print(&text, "%s%s", text.length ? " or " : "", kl_family_name(family));
        add_buffer(report, table, &text);
        kl_table_number(report->arena, table, (double)action->cases.count);
    }
}

static void list_parameters(kl_report *report, instance *built) {
    const kl_map *asked = &built->asked;
    kl_table *table = add_table(report, "parameters", asked->count, (const char *[]){"parameter", "value", NULL});
    for (size_t i = 0; table && i < asked->count && i < MOST_ROWS; i++) {
        kl_table_text(report->arena, table, asked->items[i].name);
        kl_table_number(report->arena, table, parameter_value(built, asked->items[i].name));
    }
}

static void list_measures(kl_report *report, const experiment *e, const questions *all) {
    kl_table *table = NULL;
    for (const question *q = all->items; q < all->items + all->count; q++)
        for (size_t i = 0; i < q->wanted.count; i++) {
            if (q->wanted.items[i]->answer)
                kl_say(e->context, KL_WARNING, q->wanted.items[i]->declined_at, "`%s` will have no answer: %s",
                       q->wanted.items[i]->name, q->wanted.items[i]->answer->reason);
            if (!table)
                table = add_table(report, "measures", 1, (const char *[]){"measure", "model", "definition", NULL});
            kl_table_text(report->arena, table, q->wanted.items[i]->name);
            kl_table_text(report->arena, table, q->problem->model->name);
            kl_table_text(report->arena, table, kl_span_copy(e->arena, q->wanted.items[i]->text));
        }
}

static kl_status describe(kl_report *report, const experiment *e, const questions *all) {
    instance *built = &e->instances[e->host->target];
    const kl_model *model = built->model;
    kl_buffer text = {.context = e->context};
    for (size_t i = 0; i < model->properties.count; i++)
        kl_buffer_print(&text, "%s%s", i ? ", " : "", model->properties.items[i]);
    for (size_t i = 0; i < model->lacking.count; i++)
        kl_buffer_print(&text, "%snot %s (%s)", text.length ? ", " : "", model->lacking.items[i].name,
                        (const char *)model->lacking.items[i].value);
    kl_facts_text(report->arena, &report->facts, "model", model->name);
    kl_facts_text(report->arena, &report->facts, kl_kind_name(built->maker->kind), built->maker->name);
    kl_facts_number(report->arena, &report->facts, "variables", (double)model->variables.count);
    kl_facts_number(report->arena, &report->facts, "actions", (double)model->actions.count);
    kl_facts_text(report->arena, &report->facts, "properties", kl_buffer_text(&text));
    kl_buffer_free(&text);
    for (const question *q = all->items; q < all->items + all->count && kl_map_get(&model->facets, KL_SYMMETRY); q++)
        if (q->problem->model->name == model->name && kl_problem_seal(q->problem) == KL_OK &&
            print_symmetry(&text, q->problem->model, q->problem))
            kl_facts_text(report->arena, &report->facts, "symmetries_for_the_measures", kl_buffer_text(&text));
    kl_buffer_free(&text);
    list_composition(report, e, model);
    list_parameters(report, built);
    list_variables(report, model);
    list_actions(report, model);
    list_measures(report, e, all);
    return kl_fault_status(e->context);
}

static kl_status explore_model(kl_report *report, experiment *e) {
    kl_host *host = e->host;
    pipeline line, usual;
    KL_TRY(pipeline_read(
        host, host->request.pipeline ? argument_span(host, "--pipeline", host->request.pipeline) : KL_NOWHERE, &line));
    KL_TRY(pipeline_read(host, settings_value(host, NULL, NULL, "defaults", "check"), &usual));
    for (size_t i = 0; i < usual.stages.count; i++)
        if (!KL_APPEND(host->arena, line.stages, usual.stages.items[i])) return kl_failure(e->context);
    return inspect_with(report, e, &line);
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
    questions all = {0};
    KL_TRY(questions_gather(e, &all));
    KL_TRY(unused_check(e));
    KL_TRY(check_pipelines(e->host));
    KL_TRY(describe(report, e, &all));
    return *(const bool *)explore ? explore_model(report, e) : KL_OK;
}

const kl_report *kl_host_check(kl_host *host, bool explore) { return inspect(host, check, &explore); }
