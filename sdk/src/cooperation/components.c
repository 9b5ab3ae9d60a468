/* Finds the components: the model's parts, with those that cannot be told apart joined. */
#include "components.h"

#include <klein/parts.h>
#include <klein/process.h>

#include <string.h>

typedef struct {
    kl_arena *arena;
    kl_cooperation *cooperation;
    unsigned flags;
    uint32_t *up;       /* a forest over the slots */
    const char **names; /* by slot: the first part that has it */
    kl_map first_slots; /* by part */
    uint32_t held;      /* a slot that the code in hand uses, or UINT32_MAX */
    const kl_action *action;
} finder;

static uint32_t root_of(const finder *f, uint32_t slot) {
    while (f->up[slot] != slot) slot = f->up[slot] = f->up[f->up[slot]];
    return slot;
}

static bool unite(const finder *f, uint32_t a, uint32_t b) {
    a = root_of(f, a), b = root_of(f, b);
    f->up[a > b ? a : b] = a > b ? b : a;
    return a != b;
}

static bool assign(finder *f, uint32_t slot, const char *name) {
    uint32_t *first = name ? kl_map_get(&f->first_slots, name) : NULL;
    if (!f->names[slot]) f->names[slot] = name;
    if (first) return unite(f, slot, *first), true;
    first = name ? kl_arena_copy(f->arena, &slot, 1, sizeof slot) : NULL;
    return first && kl_map_put(f->arena, &f->first_slots, name, first);
}

static const char *inside(kl_arena *arena, const char *outer, const char *name) {
    return outer && name ? kl_arena_format(arena, "%s.%s", outer, name) : outer ? outer : name;
}

/* `slots` has the whole model's slot for each of this one's. */
static bool assign_parts(finder *f, const kl_model *model, const uint32_t *slots, const char *name) {
    const kl_parts *facet = kl_map_get(&model->facets, KL_FACET_PARTS);
    bool is_whole = name && f->flags & KL_WHOLE_PARTS;
    for (size_t p = 0; facet && !is_whole && p < facet->parts.count; p++) {
        const kl_part *part = facet->parts.items[p];
        uint32_t *own = KL_ARRAY(f->arena, uint32_t, part->model->variables.count);
        for (size_t i = 0; own && i < part->model->variables.count; i++) own[i] = slots[part->slots[i]];
        bool is_alone = facet->parts.count == 1;
        if (!own || !assign_parts(f, part->model, own, is_alone ? name : inside(f->arena, name, part->name)))
            return false;
    }
    for (size_t i = 0; i < model->variables.count; i++) {
        const kl_variable *variable = model->variables.items[i];
        const char *own = is_whole ? name : inside(f->arena, name, variable->component);
        if ((!facet || is_whole || !f->names[slots[i]]) && !assign(f, slots[i], own ? own : model->name)) return false;
    }
    return true;
}

static void join_use(void *data, kl_use how, uint32_t slot) {
    finder *f = data;
    if (how == KL_USE_LABEL) return;
    if (f->held != UINT32_MAX && unite(f, f->held, slot) && !f->cooperation->weld) f->cooperation->weld = f->action;
    f->held = slot;
}

static void join_each(finder *f, const kl_codes *codes) {
    for (size_t i = 0; i < codes->count; i++) {
        f->held = UINT32_MAX;
        kl_code_uses(codes->items[i], join_use, f);
    }
}

void whole_uses(const kl_action *action, void (*use)(void *data, kl_use how, uint32_t index), void *data) {
    const kl_code *codes[] = {action->enabled, action->rank, action->weight, action->group};
    for (size_t i = 0; !action->delay && i < KL_COUNT(codes); i++) kl_code_uses(codes[i], use, data);
    for (size_t i = 0; i < action->cases.count; i++) {
        kl_code_uses(action->cases.items[i]->probability, use, data);
        if (!action->delay) kl_code_uses(action->cases.items[i]->effect, use, data);
    }
}

static bool list_statements(kl_arena *arena, const kl_code *effect, kl_codes *statements) {
    if (!effect || effect->op != KL_OP_BLOCK) return !effect || KL_APPEND(arena, *statements, effect);
    for (uint32_t i = 0; i < effect->count; i++)
        if (!list_statements(arena, effect->operands[i], statements)) return false;
    return true;
}

bool take_apart(kl_arena *arena, const kl_action *action, size_t item, kl_product *rate, kl_codes *statements) {
    *rate = (kl_product){.constant = !kl_code_is(action->rate, 0)};
    *statements = (kl_codes){0};
    return rate->constant == 0 ||
           (kl_product_guard(arena, rate, action->enabled) && kl_product_times(arena, rate, action->rate) &&
            kl_product_times(arena, rate, kl_action_probability(arena, action, item)) &&
            list_statements(arena, action->cases.items[item]->effect, statements));
}

static bool join_action(finder *f, const kl_action *action) {
    f->action = action;
    f->held = UINT32_MAX;
    if (action->delay && kl_code_is(action->rate, 0)) return true;
    whole_uses(action, join_use, f);
    for (size_t i = 0; action->delay && i < action->cases.count; i++) {
        kl_product rate;
        kl_codes statements;
        if (!take_apart(f->arena, action, i, &rate, &statements)) return false;
        if (rate.constant != 0) join_each(f, &statements);
        if (rate.constant != 0 && f->flags & KL_NO_COUPLING) join_each(f, &rate.factors);
    }
    return true;
}

static bool list_components(const finder *f) {
    kl_cooperation *c = f->cooperation;
    size_t count = c->model->variables.count;
    uint32_t *of = KL_ARRAY(f->arena, uint32_t, count), *place = KL_ARRAY(f->arena, uint32_t, count);
    c->component_of = of;
    c->place_of = place;
    for (uint32_t slot = 0; of && place && slot < count; slot++) {
        uint32_t root = root_of(f, slot);
        kl_component *own = root < slot ? c->components.items[of[root]] : KL_NEW(f->arena, kl_component);
        if (!own || (root == slot && !KL_APPEND(f->arena, c->components, own))) return false;
        if (root == slot) *own = (kl_component){.name = f->names[slot], .number = (uint32_t)c->components.count - 1};
        else if (own->name == f->names[root] && strcmp(own->name, f->names[slot]) != 0)
            own->name = kl_arena_format(f->arena, "%s+", own->name);
        of[slot] = own->number;
        place[slot] = (uint32_t)own->slots.count;
        if (!own->name || !KL_APPEND(f->arena, own->slots, slot)) return false;
    }
    return of && place;
}

bool find_components(kl_arena *arena, kl_cooperation *cooperation, unsigned flags) {
    const kl_model *model = cooperation->model;
    size_t count = model->variables.count;
    finder f = {.arena = arena,
                .cooperation = cooperation,
                .flags = flags,
                .up = KL_ARRAY(arena, uint32_t, count),
                .names = KL_ARRAY(arena, const char *, count)};
    uint32_t *slots = KL_ARRAY(arena, uint32_t, count);
    if (!f.up || !f.names || !slots) return false;
    for (uint32_t i = 0; i < count; i++) f.up[i] = slots[i] = i;
    bool done = assign_parts(&f, model, slots, NULL);
    for (size_t i = 0; done && i < model->actions.count; i++) done = join_action(&f, model->actions.items[i]);
    for (size_t i = 0; done && i < model->choices.count; i++) done = join_action(&f, model->choices.items[i]);
    return done && list_components(&f);
}
