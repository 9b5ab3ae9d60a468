/* Makes a tree's model: declares its variables and names, and puts the other parts together. */
#include "scheme.h"

#include <klein/focus.h>

static const kl_code *declare(kl_model *model, const element *e, const char *part, double most) {
    const char *name = part ? kl_arena_format(model->arena, "%s.%s", e->name, part) : e->name;
    const kl_type *type = most == 1 ? kl_type_boolean() : kl_type_range(model->arena, 0, most);
    return kl_code_variable(model->arena, kl_model_add_variable(model, name, e->span, type, 0));
}

static void declare_event(kl_model *model, const element *e, piece *own) {
    const kl_life *life = &e->life;
    double stages = (life->family == KL_ERLANG ? life->parameters[0] - 1 : 0) + (life->shift > 0);
    if (stages > 0) own->memory = declare(model, e, "stage", stages);
    if (life->share < 1 && life->family != KL_PASSIVE) own->liable = declare(model, e, "liable", 1);
    if (life->initial > 0 && (own->restricted || own->contested)) own->struck = declare(model, e, "struck", 1);
    own->label = kl_model_add_label(model);
    kl_model_add_label(model);
    if (e->hidden) return;
    kl_symbol *failure = kl_symbol_event(model->arena, e->span, own->label),
              *repair = life->repair > 0 ? kl_symbol_event(model->arena, e->span, own->label + 1) : NULL;
    if (failure && repair) kl_symbol_define(model->arena, failure, KL_ACTIONS, "repair", repair);
    if (failure) kl_symbol_define(model->arena, model->scope, KL_ACTIONS, e->name, failure);
}

static void declare_element(kl_model *model, const element *e, piece *own) {
    kl_arena *arena = model->arena;
    size_t inputs = e->inputs.count;
    if (e->kind < DEPENDENCY) own->failed = declare(model, e, NULL, 1);
    if (own->failed && !e->hidden)
        kl_symbol_define(arena, model->scope, KL_VALUES, e->name, kl_symbol_value(arena, own->failed));
    if (e->kind == EVENT) declare_event(model, e, own);
    if (e->kind == POR) own->memory = declare(model, e, "blocked", 1);
    if (e->kind == SPARE) own->memory = declare(model, e, "uses", (double)inputs);
    if (e->kind == DEPENDENCY && e->probability < 1) own->memory = declare(model, e, "toss", MISSED);
    if (e->kind == PAND) own->pairs = KL_ARRAY(arena, const kl_code *, inputs);
    for (size_t i = 0; own->pairs && i + 1 < inputs; i++)
        own->pairs[i] = declare(model, e, kl_arena_format(arena, "pair%zu", i + 1), EARLY);
}

static void classify(scheme *s) {
    const tree *t = s->tree;
    for (size_t i = t->elements.count; i-- > 0;) {
        const element *e = t->elements.items[i];
        s->dynamic |= e->kind >= PAND;
        s->repaired |= e->life.repair > 0;
        for (size_t k = 0; k < e->inputs.count && (is_restriction(e) || s->pieces[i].restricted); k++)
            piece_of(s, e->inputs.items[k].to)->restricted = true;
        bool contested = s->pieces[i].contested || shares_spare(e);
        for (size_t k = 0; k < e->inputs.count && contested; k++) piece_of(s, e->inputs.items[k].to)->contested = true;
    }
    for (size_t i = 0; i < t->elements.count; i++) {
        const element *e = t->elements.items[i];
        bool lasting = is_monotone(e) && e->life.repair == 0 && !e->life.curve && !(e->kind == SPARE && s->repaired);
        for (size_t k = 0; k < e->inputs.count; k++) lasting &= piece_of(s, e->inputs.items[k].to)->lasting;
        s->pieces[i].lasting = lasting;
    }
}

static kl_status name_top(const scheme *s, kl_model *model) {
    const tree *t = s->tree;
    const kl_symbol *taken = kl_symbol_member(model->scope, KL_VALUES, "failed");
    if (taken && taken->code != piece_of(s, t->top)->failed)
        return kl_fail(t->context, taken->span,
                       "`failed` stands for the top event, so nothing else may be called that");
    if (!taken)
        kl_symbol_define(t->arena, model->scope, KL_VALUES, "failed",
                         kl_symbol_value(t->arena, piece_of(s, t->top)->failed));
    return kl_fault_status(t->context);
}

kl_status tree_build(const tree *t) {
    kl_model *model = t->reading->model;
    scheme *s = KL_NEW(t->arena, scheme);
    kl_lens *lens = KL_NEW(t->arena, kl_lens);
    piece *pieces = KL_ARRAY(t->arena, piece, t->elements.count);
    if (!s || !lens || !pieces) return kl_failure(t->context);
    *s = (scheme){.tree = t, .pieces = pieces};
    *lens = (kl_lens){sizeof *lens, s, focus_tree};
    classify(s);
    for (size_t i = 0; i < t->elements.count && kl_fault_status(t->context) == KL_OK; i++)
        declare_element(model, t->elements.items[i], &pieces[i]);
    KL_TRY(kl_fault_status(t->context));
    KL_TRY(name_top(s, model));
    KL_TRY(find_bays(s, model));
    KL_TRY(add_rules(s));
    KL_TRY(add_activation(s));
    KL_TRY(find_races(s));
    KL_TRY(check_races(s, model));
    KL_TRY(add_actions(s, &(extent){0}, model));
    KL_TRY(add_logic(s, model));
    KL_TRY(add_suggestions(s, model));
    return kl_map_put(t->arena, &model->facets, KL_FACET_FOCUS, lens) ? KL_OK : kl_failure(t->context);
}
