/* Shows a composition as a tree, with the symmetry of each model in it. */
#include "describe.h"

#include <klein/parts.h>
#include <klein/symmetry.h>

#include <string.h>

bool print_symmetry(kl_buffer *out, const kl_model *model, const kl_reward *const *rewards, size_t count) {
    kl_arena *arena = kl_arena_create(out->context);
    const kl_symmetry *symmetry = arena ? kl_symmetry_find(arena, model, rewards, count) : NULL;
    if (symmetry) kl_symmetry_print(out, symmetry);
    kl_arena_destroy(arena);
    return symmetry != NULL;
}

static void add_rows(kl_stage *stage, kl_table *table, size_t shown, const kl_model *model, const char *title,
                     int depth) {
    const kl_parts *facet = kl_map_get(&model->facets, KL_FACET_PARTS);
    kl_buffer text = {.context = kl_arena_context(stage->arena)};
    print_symmetry(&text, model, NULL, 0);
    kl_table_text(stage->arena, table, kl_arena_format(stage->arena, "%*s%s", 2 * depth, "", title));
    kl_table_text(stage->arena, table, model->maker ? model->maker : "");
    kl_table_number(stage->arena, table, (double)model->variables.count);
    kl_table_number(stage->arena, table, (double)model->actions.count);
    kl_table_text(stage->arena, table, kl_buffer_text(&text));
    kl_buffer_free(&text);
    for (size_t first = 0, end = 1; facet && first < facet->parts.count; first = end++) {
        const kl_part *part = facet->parts.items[first];
        const char *name = part->array ? part->array : part->name;
        while (part->array && end < facet->parts.count && facet->parts.items[end]->array == part->array) end++;
        const char *own =
            part->array ? kl_arena_format(stage->arena, "%zu × %s", end - first, part->model->name) : part->model->name;
        if (own && strcmp(name, part->model->name) != 0 && strcmp(name, model->name) != 0)
            own = kl_arena_format(stage->arena, "%s: %s", name, own);
        if (own && table->cells.count < shown * table->columns.count)
            add_rows(stage, table, shown, part->model, own, depth + 1);
    }
}

void list_composition(kl_stage *stage, size_t shown) {
    const kl_model *model = stage->problem->model;
    kl_table *table =
        kl_map_get(&model->facets, KL_FACET_PARTS)
            ? kl_tables_add(stage->arena, stage->tables, "composition",
                            (const char *[]){"model", "plugin", "variables", "actions", "symmetries", NULL})
            : NULL;
    if (table) add_rows(stage, table, shown, model, model->name, 0);
}
