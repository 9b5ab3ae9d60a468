/* The assembly's parts: their names, and their variables' places in the composed model. */
#include "assembly.h"

#include <klein/source.h>

#include <inttypes.h>
#include <string.h>

static kl_symbol *unknown(kl_translator *translator, const kl_syntax *name, kl_spelling *spelling) {
    kl_parameters *parameters = translator->data;
    double value;
    if (name->kind == KL_SYNTAX_CALL) return NULL;
    if (parameters->find(parameters, name->name, &value))
        return kl_symbol_value(translator->arena, kl_code_number(translator->arena, name->span, value));
    parameters->offer(parameters, spelling);
    return NULL;
}

kl_assembly *kl_assembly_create(const kl_composition *composition) {
    kl_arena *arena = composition->model->arena;
    kl_assembly *assembly = KL_NEW(arena, kl_assembly);
    if (!assembly) return NULL;
    *assembly = (kl_assembly){.context = kl_arena_context(arena),
                              .arena = arena,
                              .composition = composition,
                              .model = composition->model,
                              .translator = kl_translator_create(arena),
                              .facet = KL_NEW(arena, kl_parts),
                              .names = kl_symbol_scope(arena, NULL)};
    if (!assembly->translator || !assembly->facet || !assembly->names) return NULL;
    assembly->translator->data = composition->parameters;
    assembly->translator->unknown = unknown;
    return assembly;
}

kl_parts *kl_assembly_parts(const kl_assembly *assembly) { return assembly->facet; }
kl_translator *kl_assembly_translator(const kl_assembly *assembly) { return assembly->translator; }

kl_symbol *kl_own_array(const kl_model *model, const kl_symbol *scope) {
    kl_symbol *own =
        kl_map_get(&model->facets, KL_FACET_PARTS) ? kl_symbol_member(scope, KL_VALUES, model->name) : NULL;
    return own && own->kind == KL_SYMBOL_ARRAY ? own : NULL;
}

/* `shop.shop[2].state` is written `shop[2].state`. */
const char *kl_part_qualify(kl_arena *arena, const kl_part *part, const char *name) {
    size_t length = strlen(part->model->name);
    bool repeats = !part->array && strncmp(name, part->model->name, length) == 0 &&
                   (name[length] == '[' || !name[length]) && kl_own_array(part->model, part->model->scope);
    return kl_arena_format(arena, repeats ? "%s%s" : "%s.%s", part->name, repeats ? name + length : name);
}

/* What a part's name means: its scope, which is also the array that its model may be. */
static void stand_for(kl_symbol *symbol, const kl_part *part, const kl_symbol *scope) {
    const kl_symbol *array = part->array ? NULL : kl_own_array(part->model, scope);
    kl_span span = symbol->span;
    *symbol = array ? *array : *scope;
    memcpy(symbol->members, scope->members, sizeof symbol->members);
    symbol->span = span;
}

static kl_symbol *add_part(kl_assembly *a, const kl_syntax *written, const char *name, const kl_model *model) {
    kl_part *part = name ? KL_NEW(a->arena, kl_part) : NULL;
    kl_symbol *symbol = kl_symbol_create(a->arena, KL_SYMBOL_SCOPE, written->span);
    if (!part || !symbol || !kl_translator_expand(a->translator, written->span)) return NULL;
    *part = (kl_part){.name = name,
                      .array = name == written->name ? NULL : written->name,
                      .model = model,
                      .slots = KL_ARRAY(a->arena, uint32_t, model->variables.count),
                      .first_label = a->model->label_count,
                      .reports = true};
    a->model->label_count += model->label_count;
    a->actions += model->actions.count + model->choices.count;
    for (size_t i = 0; i < model->variables.count; i++)
        if (!part->slots || !KL_APPEND(a->arena, a->joined, part->slots[i] = (uint32_t)a->joined.count)) return NULL;
    stand_for(symbol, part, model->scope);
    symbol->data = part;
    return KL_APPEND(a->arena, a->facet->parts, part) && KL_APPEND(a->arena, a->stand_ins, symbol) ? symbol : NULL;
}

static kl_symbol *add_array(kl_assembly *a, const kl_syntax *written, const char *name, const kl_model *model,
                            const int64_t *sizes, size_t dimensions) {
    if (dimensions == 0) return add_part(a, written, name, model);
    kl_symbol *array = name ? kl_symbol_create(a->arena, KL_SYMBOL_ARRAY, written->span) : NULL;
    for (int64_t i = 0; array && i < sizes[0]; i++)
        if (!kl_symbol_put(a->arena, array, i,
                           add_array(a, written, kl_arena_format(a->arena, "%s[%" PRId64 "]", name, i), model,
                                     sizes + 1, dimensions - 1)))
            return NULL;
    return array;
}

bool kl_assembly_add(kl_assembly *a, const kl_syntax *name, const kl_model *model, const int64_t *sizes,
                     size_t dimensions) {
    enum { MOST_DIMENSIONS = 16 };
    if (!name || !model) return false;
    double copies = 1;
    for (size_t i = 0; i < dimensions; i++) {
        if (sizes[i] < 1) kl_fail(a->context, name->span, "there must be 1 copy or more, not %" PRId64, sizes[i]);
        copies *= (double)sizes[i];
    }
    if (dimensions > MOST_DIMENSIONS)
        kl_fail(a->context, name->span, "an array may have at most %d indices", MOST_DIMENSIONS);
    const kl_parts *inner = kl_map_get(&model->facets, KL_FACET_PARTS);
    double total = (double)a->facet->total + copies * (inner ? (double)inner->total : 1);
    if (total > KL_PART_LIMIT)
        kl_fail(a->context, name->span, "a composition may have at most %d parts, with those of its parts",
                KL_PART_LIMIT);
    else if (total > 0) a->facet->total = (size_t)total;
    if (copies * (double)model->variables.count + (double)a->joined.count > KL_MODEL_SIZE_LIMIT ||
        copies * (double)(model->actions.count + model->choices.count) + (double)a->actions > KL_MODEL_SIZE_LIMIT ||
        copies * model->label_count + a->model->label_count > 10.0 * KL_MODEL_SIZE_LIMIT)
        kl_fail(a->context, name->span, "the parts may have at most %d state variables in all, and as many actions",
                KL_MODEL_SIZE_LIMIT);
    return kl_fault_status(a->context) == KL_OK &&
           kl_symbol_define(a->arena, a->names, KL_VALUES, name->name,
                            add_array(a, name, name->name, model, sizes, dimensions));
}

uint32_t kl_assembly_root(kl_assembly *a, uint32_t number) {
    uint32_t *up = a->joined.items;
    while (up[number] != number) number = up[number] = up[up[number]];
    return number;
}

bool kl_assembly_place(kl_assembly *a) {
    uint32_t *slot_of = KL_ARRAY(a->arena, uint32_t, a->joined.count),
             *sizes = KL_ARRAY(a->arena, uint32_t, a->joined.count);
    a->users = KL_ARRAY(a->arena, uint32_t, a->joined.count);
    if (!slot_of || !sizes || !a->users) return false;
    for (uint32_t i = 0; i < a->joined.count; i++) sizes[kl_assembly_root(a, i)]++;
    for (size_t p = 0; p < a->facet->parts.count; p++) {
        const kl_part *part = a->facet->parts.items[p];
        for (size_t i = 0; i < part->model->variables.count; i++) {
            const kl_variable *own = part->model->variables.items[i];
            uint32_t root = kl_assembly_root(a, part->slots[i]);
            if (root == part->slots[i]) {
                const char *name =
                    a->is_common && a->is_common[i] ? own->name : kl_part_qualify(a->arena, part, own->name);
                kl_variable *made = kl_model_add_variable(a->model, name, own->span, own->type, own->initial);
                if (!made) return false;
                made->properties = own->properties;
                made->properties.capacity = own->properties.count;
                a->users[slot_of[root] = made->slot] = sizes[root];
            }
            part->slots[i] = slot_of[root];
        }
    }
    return true;
}

bool kl_assembly_finish(kl_assembly *a) {
    if (!kl_assembly_copy(a)) return false;
    for (size_t i = 0; i < a->facet->parts.count; i++)
        stand_for(a->stand_ins.items[i], a->facet->parts.items[i], a->facet->parts.items[i]->scope);
    a->model->scope->members[KL_VALUES] = a->names->members[KL_VALUES];
    return (!a->is_common || kl_assembly_name_commons(a)) &&
           kl_map_put(a->arena, &a->model->facets, KL_FACET_PARTS, a->facet);
}
