/* A tree's lens: keeps only the elements that can affect those that the measures read. */
#include "scheme.h"

typedef struct {
    const scheme *scheme;
    kl_arena *arena;
    bool *needed;
    KL_VECTOR(const element *) found;
} search;

static void need(search *x, const element *e) {
    if (!x->needed[e->index]) x->needed[e->index] = KL_APPEND(x->arena, x->found, e);
}

static bool is_spare_of_needed(const search *x, const element *e) {
    for (size_t i = 0; i < e->users.count; i++)
        if (e->users.items[i]->kind == SPARE && x->needed[e->users.items[i]->index]) return true;
    return false;
}

static void need_causes(search *x, const element *e) {
    const piece *own = piece_of(x->scheme, e);
    for (size_t i = 0; i < (e->kind == DEPENDENCY ? 1 : e->inputs.count); i++) {
        const element *input = e->inputs.items[i].to;
        need(x, input);
        for (size_t k = 0; e->kind == SPARE && k < input->users.count; k++)
            if (input->users.items[k]->kind == SPARE) need(x, input->users.items[k]);
    }
    if (own->bay) need(x, own->bay->root);
    bool is_woken = own->bay && own->bay->root == e && !is_spare_of_needed(x, e);
    for (size_t i = 0; i < e->users.count; i++) {
        const element *user = e->users.items[i];
        if (fails_with(e, user) || is_restriction(user) || piece_of(x->scheme, user)->restricted ||
            (is_woken && user->kind == SPARE))
            need(x, user);
    }
}

kl_status focus_tree(const void *data, const bool *variables, const bool *labels, kl_model *model) {
    const scheme *s = data;
    const tree *t = s->tree;
    kl_context *context = kl_arena_context(model->arena);
    bool *relevant = KL_ARRAY(model->arena, bool, t->elements.count), lasting = true;
    search x = {s, model->arena, .needed = KL_ARRAY(model->arena, bool, t->elements.count)};
    if (!relevant || !x.needed) return kl_failure(context);
    size_t unexplained = 0;
    for (size_t i = 0; i < model->variables.count; i++) unexplained += variables[i];
    for (size_t i = 0; i < t->elements.count; i++) {
        const piece *own = &s->pieces[i];
        if (own->failed && variables[own->failed->slot]) relevant[i] = true, unexplained--;
        if (t->elements.items[i]->kind == EVENT) relevant[i] |= labels[own->label] || labels[own->label + 1];
        if (relevant[i]) need(&x, t->elements.items[i]);
    }
    if (unexplained) return kl_decline(context, "a measure reads what is inside a gate");
    if (x.found.count == 0) relevant[t->top->index] = true, need(&x, t->top);
    for (size_t i = 0; i < x.found.count; i++) {
        const element *e = x.found.items[i];
        need_causes(&x, e);
        lasting &= is_monotone(e) && e->life.repair == 0;
    }
    extent part = {.needed = x.needed};
    KL_TRY(kl_fault_status(context));
    if (lasting) KL_TRY(add_dropping(s, relevant, &part, model));
    return add_actions(s, &part, model);
}
