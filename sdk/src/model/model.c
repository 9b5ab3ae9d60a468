/* The model builder. */
#include <internal/reward.h>
#include <klein/model.h>

#include <string.h>

kl_model *kl_model_create(kl_arena *arena, const char *name) {
    kl_model *model = name ? KL_NEW(arena, kl_model) : NULL;
    if (!model) return NULL;
    *model = (kl_model){.name = name, .arena = arena, .scope = kl_symbol_scope(arena, NULL)};
    return model->scope ? model : NULL;
}

/* Gives a vector that was copied by value items of its own. */
#define OWN(arena, vector)                                                                                           \
    ((vector).capacity = (vector).count,                                                                             \
     ((vector).items = kl_arena_copy(arena, (vector).items, (vector).count, sizeof(__typeof__(*(vector).items)))) != \
         NULL)

kl_model *kl_model_derive(kl_arena *arena, const kl_model *model) {
    kl_model *copy = model ? kl_arena_copy(arena, model, 1, sizeof *model) : NULL;
    if (!copy) return NULL;
    copy->arena = arena;
    copy->sealed = false;
    copy->scope = kl_symbol_scope(arena, model->scope);
    copy->facets.index = copy->lacking.index = NULL;
    copy->facets.slots = copy->lacking.slots = 0;
    bool owned = copy->scope && OWN(arena, copy->variables) && OWN(arena, copy->actions) && OWN(arena, copy->choices) &&
                 OWN(arena, copy->observers) && OWN(arena, copy->measures) && OWN(arena, copy->properties) &&
                 OWN(arena, copy->features) && OWN(arena, copy->facets) && OWN(arena, copy->lacking);
    return owned ? copy : NULL;
}

static bool has_room(const kl_model *model, kl_span span, size_t count, const char *what) {
    if (count < KL_MODEL_SIZE_LIMIT) return true;
    kl_fail(kl_arena_context(model->arena), span, "a model may have at most %d %s", KL_MODEL_SIZE_LIMIT, what);
    return false;
}

kl_variable *kl_model_add_variable(kl_model *model, const char *name, kl_span span, const kl_type *type,
                                   double initial) {
    if (!name || !type || !has_room(model, span, model->variables.count, "state variables")) return NULL;
    if (type->kind > KL_TYPE_REAL || !kl_type_holds(type, initial)) {
        kl_context *context = kl_arena_context(model->arena);
        kl_buffer text = {.context = context};
        kl_type_print(&text, type);
        kl_fail(context, span, "`%s` starts at %s, which is not %s %s", name, kl_number_text(initial).text,
                kl_number_is_whole(initial) ? "in" : "a whole number in", kl_buffer_text(&text));
        kl_buffer_free(&text);
        return NULL;
    }
    kl_variable *variable = KL_NEW(model->arena, kl_variable);
    if (!variable) return NULL;
    *variable = (kl_variable){
        .name = name, .span = span, .type = type, .initial = initial + 0.0, .slot = (uint32_t)model->variables.count};
    return KL_APPEND(model->arena, model->variables, variable) ? variable : NULL;
}

static kl_action *new_action(kl_model *model, const char *name, kl_span span) {
    kl_action *action = name ? KL_NEW(model->arena, kl_action) : NULL;
    if (action) *action = (kl_action){.name = name, .span = span};
    return action;
}

kl_action *kl_model_add_action(kl_model *model, const char *name, kl_span span) {
    kl_action *action = has_room(model, span, model->actions.count, "actions") ? new_action(model, name, span) : NULL;
    return action && KL_APPEND(model->arena, model->actions, action) ? action : NULL;
}

kl_action *kl_model_add_choice(kl_model *model, kl_span span) {
    kl_action *choice = new_action(model, "initial", span);
    return choice && KL_APPEND(model->arena, model->choices, choice) ? choice : NULL;
}

kl_observer *kl_model_add_observer(kl_model *model, const char *name, kl_span span) {
    kl_observer *observer = name ? KL_NEW(model->arena, kl_observer) : NULL;
    if (observer) *observer = (kl_observer){.name = name, .span = span};
    return observer && KL_APPEND(model->arena, model->observers, observer) ? observer : NULL;
}

kl_model_measure *kl_model_add_measure(kl_model *model, const char *name, kl_span name_span, kl_span text,
                                       kl_symbol *scope) {
    kl_model_measure *measure = name ? KL_NEW(model->arena, kl_model_measure) : NULL;
    if (measure) *measure = (kl_model_measure){.name = name, .name_span = name_span, .text = text, .scope = scope};
    return measure && KL_APPEND(model->arena, model->measures, measure) ? measure : NULL;
}

uint32_t kl_model_add_label(kl_model *model) { return model->label_count++; }

kl_case *kl_action_add_case(kl_arena *arena, kl_action *action, kl_span span) {
    kl_case *item = action ? KL_NEW(arena, kl_case) : NULL;
    if (item) item->span = span;
    return item && KL_APPEND(arena, action->cases, item) ? item : NULL;
}

bool kl_case_add_label(kl_arena *arena, kl_case *item, uint32_t label) {
    uint32_t *labels = item ? KL_ARRAY(arena, uint32_t, item->labels.count + 1) : NULL;
    if (!labels) return false;
    const kl_labels *old = &item->labels;
    size_t from = 0, to = 0;
    while (from < old->count && old->items[from] < label) labels[to++] = old->items[from++];
    if (from == old->count || old->items[from] != label) labels[to++] = label;
    while (from < old->count) labels[to++] = old->items[from++];
    item->labels = (kl_labels){labels, to};
    return true;
}

/* Replaces an action by a copy in which one case goes on to run `effect`. */
static bool extend_case(kl_model *model, size_t index, size_t which, const kl_code *effect) {
    kl_arena *arena = model->arena;
    kl_action *action = kl_arena_copy(arena, model->actions.items[index], 1, sizeof *action);
    if (!action || !OWN(arena, action->cases) || !OWN(arena, action->properties)) return false;
    kl_case *item = kl_arena_copy(arena, action->cases.items[which], 1, sizeof *item);
    if (!item) return false;
    item->effect = item->effect ? kl_code_binary(arena, item->span, KL_OP_BLOCK, item->effect, effect) : effect;
    action->cases.items[which] = item;
    model->actions.items[index] = action;
    return item->effect != NULL;
}

kl_status kl_model_attach(kl_model *model, const kl_observer *observer) {
    for (size_t a = 0; a < model->actions.count; a++)
        for (size_t c = 0; c < model->actions.items[a]->cases.count; c++)
            for (size_t r = 0; r < observer->rules.count; r++) {
                const kl_rule *rule = &observer->rules.items[r];
                bool applies = kl_labels_meet(&model->actions.items[a]->cases.items[c]->labels, rule->event->labels);
                if (applies && !extend_case(model, a, c, rule->effect))
                    return kl_failure(kl_arena_context(model->arena));
            }
    return KL_OK;
}

double kl_action_group_number(const char *name) { return -1 - (double)(kl_hash(name, strlen(name)) >> 12); }
