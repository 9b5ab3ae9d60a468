/* Builds a tree, checks it, and sorts it. */
#include "tree.h"

#include <math.h>
#include <string.h>

element *tree_add(tree *t, const char *name, kl_span span, element_kind kind) {
    if (t->elements.count == ELEMENT_LIMIT) {
        kl_fail(t->context, span, "a tree may have at most %d gates and events", ELEMENT_LIMIT);
        return NULL;
    }
    element *e = name ? KL_NEW(t->arena, element) : NULL;
    if (!e) return NULL;
    *e = (element){.name = name, .span = span, .kind = kind, .probability = 1, .life.share = 1, .dormancy = 1};
    return KL_APPEND(t->arena, t->elements, e) ? e : NULL;
}

bool tree_link(tree *t, element *gate, element *input, kl_span span) {
    return gate && input && KL_APPEND(t->arena, gate->inputs, (link){input, span});
}

bool tree_parameter(tree *t, const char *name, kl_span span, double *value) {
    if (!name) return false;
    bool is_set = t->reading->parameters->find(t->reading->parameters, name, value);
    if (isnan(*value))
        return kl_fail(t->context, span, "the parameter `%s` has no value: give it one with --set %s=VALUE", name,
                       name) == KL_OK;
    t->reading->parameters->note(t->reading->parameters, name, *value);
    if (strcmp(name, "mission_time") == 0) {
        if (*value < 0 || isinf(*value))
            return kl_fail(t->context, span, "`mission_time` is %s, but must be finite and not negative",
                           kl_number_text(*value).text) == KL_OK;
        t->mission_time = *value;
        t->mission_time_is_set = is_set;
    }
    kl_symbol *symbol = kl_symbol_value(t->arena, kl_code_real(t->arena, span, *value));
    return symbol && kl_symbol_define(t->arena, t->reading->model->scope, KL_VALUES, name, symbol);
}

static kl_status check_inputs(const tree *t, element *e) {
    size_t kept = 0, written = e->inputs.count;
    for (size_t i = 0; i < written; i++) {
        link input = e->inputs.items[i];
        if (input.to->kind >= DEPENDENCY && e->kind >= DEPENDENCY)
            return kl_fail(t->context, input.span, "`%s` has no output, so `%s` cannot act on it", input.to->name,
                           e->name);
        if (e->kind == DEPENDENCY && i > 0 && input.to->kind != EVENT)
            return kl_fail(t->context, input.span, "`%s` is a gate, but a dependency can only fail basic events",
                           input.to->name);
        if (input.to->kind < DEPENDENCY) e->inputs.items[kept++] = input;
    }
    e->inputs.count = kept;
    if (e->kind >= DEPENDENCY && kept < 2)
        return kl_fail(t->context, e->span, "`%s` needs %s", e->name,
                       e->kind == DEPENDENCY ? "a trigger and an event that depends on it" : "two inputs or more");
    if (kept == 0 && e->kind != EVENT && (written || e->kind != COUNT))
        return kl_fail(t->context, e->span, "`%s` has no input%s", e->name,
                       written ? ": a dependency or a restriction is none" : "");
    if (e->kind == COUNT && kept < written && e->least == written) e->least = (uint32_t)kept;
    if (e->kind == COUNT && kept < written && e->least > kept)
        return kl_fail(t->context, e->span, "`%s` needs %u of its inputs, but has %zu: a dependency is no input",
                       e->name, e->least, kept);
    if (e->most > kept) e->most = (uint32_t)kept;
    return KL_OK;
}

typedef struct {
    tree *tree;
    KL_VECTOR(element *) sorted, path;
    uint32_t *height; /* by the index from before the sorting; 0 until an element is done */
    bool *on_path;
} sorter;

static kl_status fail_cycle(const sorter *s, link back) {
    size_t first = s->path.count - 1;
    while (s->path.items[first] != back.to) first--;
    kl_fail(s->tree->context, back.span, "the tree has a cycle: ");
    for (size_t i = first; i < s->path.count; i++)
        if (i < first + 8 || i + 1 == s->path.count)
            kl_fault_append(s->tree->context, "`%s` -> ", s->path.items[i]->name);
        else if (i == first + 8) kl_fault_append(s->tree->context, "... -> ");
    return kl_fault_append(s->tree->context, "`%s`", back.to->name);
}

static kl_status visit(sorter *s, element *e) {
    tree *t = s->tree;
    uint32_t height = 0;
    if (!KL_APPEND(t->arena, s->path, e)) return kl_failure(t->context);
    s->on_path[e->index] = true;
    for (size_t i = 0; i < e->inputs.count && s->path.count <= HEIGHT_LIMIT; i++) {
        element *input = e->inputs.items[i].to;
        if (s->on_path[input->index]) return fail_cycle(s, e->inputs.items[i]);
        if (!s->height[input->index]) KL_TRY(visit(s, input));
        if (s->height[input->index] > height) height = s->height[input->index];
    }
    if (s->path.count + height > HEIGHT_LIMIT)
        return kl_fail(t->context, e->span, "the tree is deeper than the limit of %d levels", HEIGHT_LIMIT);
    s->path.count--;
    s->on_path[e->index] = false;
    s->height[e->index] = height + 1;
    return KL_APPEND(t->arena, s->sorted, e) ? KL_OK : kl_failure(t->context);
}

kl_status tree_finish(tree *t) {
    size_t count = t->elements.count;
    sorter s = {t, .height = KL_ARRAY(t->arena, uint32_t, count), .on_path = KL_ARRAY(t->arena, bool, count)};
    if (!s.height || !s.on_path) return kl_failure(t->context);
    if (t->top->kind >= DEPENDENCY)
        return kl_fail(t->context, t->top->span, "`%s` has no output, so it cannot be the top event", t->top->name);
    for (uint32_t i = 0; i < count; i++) {
        element *e = t->elements.items[i];
        e->index = i;
        KL_TRY(check_inputs(t, e));
        if (e->kind == DEPENDENCY && !KL_APPEND(t->arena, t->dependencies, e)) return kl_failure(t->context);
    }
    KL_TRY(visit(&s, t->top));
    for (size_t i = 0; i < count; i++)
        if (!s.height[i]) KL_TRY(visit(&s, t->elements.items[i]));
    for (uint32_t i = 0; i < count; i++) {
        element *e = t->elements.items[i] = s.sorted.items[i];
        e->index = i;
        for (size_t k = 0; k < e->inputs.count; k++)
            if (!KL_APPEND(t->arena, e->inputs.items[k].to->users, e)) return kl_failure(t->context);
    }
    return KL_OK;
}
