/* describe: says what a model is, without exploring it. */
#include "describe.h"

#include <klein/delay.h>
#include <klein/symmetry.h>

static kl_table *add_table(kl_stage *stage, const char *name, size_t rows, size_t shown, const char *const *columns) {
    const char *title = rows > shown ? kl_arena_format(stage->arena, "%s (the first %zu)", name, shown) : name;
    return rows && title ? kl_tables_add(stage->arena, stage->tables, title, columns) : NULL;
}

static void add_buffer(kl_stage *stage, kl_table *table, kl_buffer *text) {
    kl_table_text(stage->arena, table, kl_buffer_text(text));
    kl_buffer_free(text);
}

static void list_variables(kl_stage *stage, size_t shown) {
    const kl_model *model = stage->problem->model;
    kl_table *table = add_table(stage, "variables", model->variables.count, shown,
                                (const char *[]){"variable", "type", "initial", NULL});
    kl_buffer text = {.context = kl_arena_context(stage->arena)};
    for (size_t i = 0; table && i < model->variables.count && i < shown; i++) {
        const kl_variable *variable = model->variables.items[i];
        kl_table_text(stage->arena, table, variable->name);
        kl_type_print(&text, variable->type);
        add_buffer(stage, table, &text);
        kl_type_print_value(&text, variable->type, variable->initial);
        add_buffer(stage, table, &text);
    }
}

static void list_actions(kl_stage *stage, size_t shown) {
    const kl_model *model = stage->problem->model;
    kl_table *table =
        add_table(stage, "actions", model->actions.count, shown, (const char *[]){"action", "delay", "cases", NULL});
    kl_buffer text = {.context = kl_arena_context(stage->arena)};
    for (size_t i = 0; table && i < model->actions.count && i < shown; i++) {
        const kl_action *action = model->actions.items[i];
        kl_table_text(stage->arena, table, action->name);
        if (!action->delay) kl_buffer_print(&text, "instant");
        for (kl_family family = KL_PASSIVE; action->delay && kl_family_name(family); family++)
            if (kl_delay_families(action->delay) >> family & 1)
                kl_buffer_print(&text, "%s%s", text.length ? " or " : "", kl_family_name(family));
        add_buffer(stage, table, &text);
        kl_table_number(stage->arena, table, (double)action->cases.count);
    }
}

static kl_status run(kl_context *context, kl_stage *stage) {
    const kl_problem *problem = stage->problem;
    const kl_model *model = problem->model;
    kl_buffer text = {.context = context};
    for (size_t i = 0; i < model->properties.count; i++)
        kl_buffer_print(&text, "%s%s", i ? ", " : "", model->properties.items[i]);
    for (size_t i = 0; i < model->lacking.count; i++)
        kl_buffer_print(&text, "%snot %s (%s)", text.length ? ", " : "", model->lacking.items[i].name,
                        (const char *)model->lacking.items[i].value);
    kl_facts_number(stage->arena, stage->facts, "variables", (double)model->variables.count);
    kl_facts_number(stage->arena, stage->facts, "actions", (double)model->actions.count);
    kl_facts_text(stage->arena, stage->facts, "properties", kl_buffer_text(&text));
    kl_buffer_free(&text);
    if (kl_map_get(&model->facets, KL_FACET_SYMMETRY) &&
        print_symmetry(&text, model, problem->rewards.items, problem->rewards.count))
        kl_facts_text(stage->arena, stage->facts, "symmetries_for_the_measures", kl_buffer_text(&text));
    kl_buffer_free(&text);
    size_t shown = (size_t)kl_options_number(stage->options, "shown");
    list_composition(stage, shown);
    list_variables(stage, shown);
    list_actions(stage, shown);
    return kl_fault_status(context);
}

static const kl_solver solver = {.size = sizeof solver, .takes = KL_MODEL, .knows = KL_ANY_FEATURE, .run = run};

static const kl_option options[] = {{"shown", KL_OPTION_WHOLE, "100", "the most rows of a table", 1, 1e8, NULL}};

const kl_plugin klein_plugin = {
    KL_PLUGIN_HEAD,
    .kind = KL_SOLVER,
    .name = "describe",
    .version = KLEIN_VERSION,
    .summary = "lists a model's properties, parts, variables and actions",
    .table = &solver,
    KL_OPTIONS(options),
};
