/* Copies a part's actions, names and facets into the composed model, with its variables and labels renumbered. What
 * the part's model holds twice is copied once, and what reads nothing is not copied. */
#include "assembly.h"

#include <string.h>

typedef struct {
    kl_context *context;
    kl_arena *arena;
    kl_model *model;
    const kl_part *part;
    const kl_code **variables; /* by slot in the composition */
    kl_store *seen;            /* the addresses of this part's code and symbols */
    KL_VECTOR(void *) copies;  /* of those */
} copier;

/* The place of a thing's copy in `copies`, or SIZE_MAX after a fault. */
static size_t recall(copier *c, const void *original) {
    uint32_t number;
    if (kl_store_add(c->seen, &(uint64_t){(uintptr_t)original}, 1, &number) != KL_OK) return SIZE_MAX;
    return number < c->copies.count || KL_PUSH(c->context, c->copies, NULL) ? number : SIZE_MAX;
}

static kl_labels copy_labels(const copier *c, const kl_labels *labels) {
    uint32_t *items = kl_arena_copy(c->arena, labels->items, labels->count, sizeof *items);
    for (size_t i = 0; items && i < labels->count; i++) items[i] += c->part->first_label;
    return (kl_labels){items, items ? labels->count : 0};
}

static const kl_code *copy_code(copier *c, const kl_code *code) {
    enum { FEW = 8 };
    if (!code || !code->reads) return code;
    if (code->op == KL_OP_VARIABLE) {
        uint32_t slot = c->part->slots[code->slot];
        if (!c->variables[slot]) c->variables[slot] = kl_code_variable(c->arena, c->model->variables.items[slot]);
        return c->variables[slot];
    }
    size_t at = recall(c, code);
    if (at == SIZE_MAX || c->copies.items[at]) return at == SIZE_MAX ? NULL : c->copies.items[at];
    const kl_code *made, *few[FEW];
    if (code->op == KL_OP_FIRES) {
        kl_labels labels = copy_labels(c, code->labels);
        made = kl_code_fires(c->arena, code->span, labels.items, labels.count);
    } else {
        const kl_code **operands = code->count <= FEW ? few : kl_alloc(c->context, code->count, sizeof *operands);
        for (uint32_t i = 0; operands && i < code->count; i++) operands[i] = copy_code(c, code->operands[i]);
        made = kl_code_rebuild(c->arena, code, operands);
        if (operands != few) kl_free((void *)operands);
    }
    memcpy(&c->copies.items[at], &made, sizeof made);
    return made;
}

static kl_symbol *copy_symbol(copier *c, kl_symbol *symbol) {
    if (!kl_symbol_force(c->context, symbol) || symbol->kind == KL_SYMBOL_TYPE || symbol->kind == KL_SYMBOL_OTHER ||
        (symbol->kind == KL_SYMBOL_VALUE && !symbol->code->reads))
        return symbol;
    size_t at = recall(c, symbol);
    if (at == SIZE_MAX || c->copies.items[at]) return at == SIZE_MAX ? NULL : c->copies.items[at];
    kl_symbol *made = c->copies.items[at] = kl_arena_copy(c->arena, symbol, 1, sizeof *symbol);
    if (!made) return NULL;
    made->code = copy_code(c, symbol->code);
    made->parent = copy_symbol(c, symbol->parent);
    made->capacity = made->count;
    made->room_before = 0;
    made->items = made->count ? KL_ARRAY(c->arena, kl_symbol *, made->count) : NULL;
    for (size_t i = 0; made->items && i < made->count; i++) made->items[i] = copy_symbol(c, symbol->items[i]);
    for (kl_space space = 0; space < KL_SPACES; space++) {
        const kl_map *members = symbol->members[space];
        if (!members || space == KL_TYPES) continue;
        kl_map *own = made->members[space] = KL_NEW(c->arena, kl_map);
        for (size_t i = 0; own && i < members->count; i++)
            kl_map_put(c->arena, own, members->items[i].name, copy_symbol(c, members->items[i].value));
    }
    return made;
}

static void copy_action(copier *c, const kl_action *from, kl_action *to) {
    if (!to) return;
    const char *name = to->name;
    *to = *from;
    to->name = name;
    const kl_code **codes[] = {&to->enabled,   &to->delay, &to->effort, &to->speed, &to->policy,
                               &to->interrupt, &to->rank,  &to->weight, &to->group, &to->rate};
    for (size_t i = 0; i < KL_COUNT(codes); i++) *codes[i] = copy_code(c, *codes[i]);
    to->properties.capacity = to->properties.count;
    to->cases.capacity = to->cases.count;
    to->cases.items = KL_ARRAY(c->arena, kl_case *, to->cases.count);
    for (size_t i = 0; to->cases.items && i < to->cases.count; i++) {
        kl_case *item = to->cases.items[i] = kl_arena_copy(c->arena, from->cases.items[i], 1, sizeof *item);
        if (!item) return;
        item->probability = copy_code(c, item->probability);
        item->effect = copy_code(c, item->effect);
        item->labels = copy_labels(c, &item->labels);
    }
}

static void copy_observer(copier *c, const kl_observer *from) {
    kl_observer *to = kl_model_add_observer(c->model, kl_part_qualify(c->arena, c->part, from->name), from->span);
    if (!to || !from->slots) return;
    to->first_slot = c->part->slots[from->first_slot];
    to->slots = from->slots;
    for (const kl_rule *rule = from->rules.items; rule != KL_END(from->rules); rule++)
        (void)KL_APPEND(c->arena, to->rules, (kl_rule){copy_code(c, rule->event), copy_code(c, rule->effect)});
}

static void copy_peers(const copier *c, const kl_siblings *from) {
    kl_siblings *to = kl_model_add_siblings(c->model, kl_part_qualify(c->arena, c->part, from->name));
    if (to) to->shape = from->shape;
    for (size_t m = 0; to && m < from->members.count; m++) {
        const kl_member *own = &from->members.items[m];
        kl_member made = {0};
        for (size_t i = 0; i < own->slots.count; i++)
            (void)KL_APPEND(c->arena, made.slots, c->part->slots[own->slots.items[i]]);
        for (size_t i = 0; i < own->labels.count; i++)
            (void)KL_APPEND(c->arena, made.labels, c->part->first_label + own->labels.items[i]);
        (void)KL_APPEND(c->arena, to->members, made);
    }
}

static void copy_part(copier *c, kl_part *part) {
    const kl_model *from = part->model;
    const kl_candidates *candidates = kl_map_get(&from->facets, KL_FACET_SYMMETRY);
    c->part = part;
    c->copies.count = 0;
    kl_store_clear(c->seen);
    part->scope = copy_symbol(c, from->scope);
    for (size_t i = 0; i < from->actions.count; i++) {
        const kl_action *action = from->actions.items[i];
        copy_action(c, action,
                    kl_model_add_action(c->model, kl_part_qualify(c->arena, part, action->name), action->span));
    }
    for (size_t i = 0; i < from->choices.count; i++)
        copy_action(c, from->choices.items[i], kl_model_add_choice(c->model, from->choices.items[i]->span));
    for (size_t i = 0; i < from->observers.count; i++) copy_observer(c, from->observers.items[i]);
    for (size_t i = 0; part->reports && i < from->measures.count; i++) {
        const kl_model_measure *measure = from->measures.items[i];
        if (measure->is_suggestion) continue;
        kl_model_add_measure(c->model, kl_part_qualify(c->arena, part, measure->name), measure->name_span,
                             measure->text, copy_symbol(c, measure->scope));
    }
    for (size_t i = 0; i < from->features.count; i++)
        kl_properties_add(c->arena, &c->model->features, from->features.items[i]);
    for (size_t i = 0; candidates && i < candidates->count; i++) copy_peers(c, candidates->items[i]);
}

bool kl_assembly_copy(kl_assembly *a) {
    copier c = {a->context, a->arena, a->model,
                .variables = KL_ARRAY(a->arena, const kl_code *, a->model->variables.count),
                .seen = kl_store_create(a->context, 1)};

    /* The composition's own peers hold those of its parts, so they go after them. */
    kl_candidates *candidates = kl_map_get(&a->model->facets, KL_FACET_SYMMETRY), outer = {0};
    if (candidates) outer = *candidates, *candidates = (kl_candidates){0};
    for (size_t i = 0; c.variables && c.seen && i < a->facet->parts.count && kl_fault_status(a->context) == KL_OK; i++)
        if (i % 64 || kl_poll(a->context, "composing: %zu parts", i) == KL_OK) copy_part(&c, a->facet->parts.items[i]);
    for (size_t i = 0; i < outer.count; i++) (void)KL_APPEND(a->arena, *candidates, outer.items[i]);
    kl_store_destroy(c.seen);
    kl_free((void *)c.copies.items);
    return kl_fault_status(a->context) == KL_OK;
}
