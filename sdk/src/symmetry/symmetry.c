/* Builds the tree of a symmetry from a model's candidates, and describes it. */
#include "symmetry.h"

#include <internal/symmetry.h>

#include <math.h>
#include <stdio.h>

kl_siblings *kl_model_add_siblings(kl_model *model, const char *name) {
    kl_candidates *candidates = kl_map_get(&model->facets, KL_FACET_SYMMETRY);
    if (!candidates && (!(candidates = KL_NEW(model->arena, kl_candidates)) ||
                        !kl_map_put(model->arena, &model->facets, KL_FACET_SYMMETRY, candidates)))
        return NULL;
    kl_siblings *peers = name ? KL_NEW(model->arena, kl_siblings) : NULL;
    if (peers) peers->name = name;
    return peers && KL_APPEND(model->arena, *candidates, peers) ? peers : NULL;
}

uint32_t kl_symmetry_home(const kl_symmetry *s, const uint32_t *points, size_t count) {
    for (size_t i = 1; i < count; i++)
        if (s->cell_of[points[i]] != s->cell_of[points[0]]) return UINT32_MAX;
    return count ? s->cell_of[points[0]] : 0;
}

bool kl_symmetry_add(kl_symmetry *s, family added) {
    cell inner = {.family = (uint32_t)s->families.count, .depth = s->cells.items[added.parent].depth + 1};
    added.first_cell = (uint32_t)s->cells.count;
    for (size_t row = 0; row < (added.peers->shape ? 1 : added.rows); row++) {
        for (size_t i = 0; i < added.width; i++) s->cell_of[row_of(&added, row)[i]] = (uint32_t)s->cells.count;
        if (!KL_APPEND(s->arena, s->cells, inner)) return false;
    }
    return KL_APPEND(s->arena, s->cells.items[added.parent].families, inner.family) &&
           KL_APPEND(s->arena, s->families, added);
}

static uint32_t parent_of(const kl_symmetry *s, uint32_t at) {
    return s->families.items[s->cells.items[at].family].parent;
}

static uint32_t round_both(const kl_symmetry *s, uint32_t a, uint32_t b) {
    while (a != b) {
        if (s->cells.items[a].depth > s->cells.items[b].depth) a = parent_of(s, a);
        else b = parent_of(s, b);
    }
    return a;
}

/* The least cell round the innermost ones that an action uses. Where it is a member, exchanging that with another
 * takes the action along. */
static uint32_t owner_of(const kl_symmetry *s, const kl_numbers *points) {
    uint32_t owner = 0;
    bool forked = false;
    for (size_t i = 0; i < points->count; i++) {
        uint32_t used = s->cell_of[points->items[i]], both = round_both(s, owner, used);
        if (both == used || (both == owner && forked)) continue;
        forked = both != owner;
        owner = forked ? both : used;
    }
    return owner;
}

static bool deal_actions(kl_symmetry *s, const kl_trial *trial) {
    const kl_model *model = s->model;
    for (uint32_t a = 0; a < model->actions.count; a++) {
        cell *owner = &s->cells.items[owner_of(s, &trial->points_of[a])];
        if (!KL_APPEND(s->arena, owner->actions, a)) return false;
    }
    for (size_t c = 0; c < model->choices.count; c++) {
        const kl_numbers *points = &trial->points_of[model->actions.count + c];
        for (size_t i = 0; i < points->count; i++)
            for (uint32_t at = s->cell_of[points->items[i]]; at; at = parent_of(s, at))
                s->cells.items[at].choices_used = c + 1;
    }
    return true;
}

static bool make_room(kl_symmetry *s) {
    size_t members = 0, values = 0;
    for (size_t i = 0; i < s->families.count; i++) {
        const family *f = &s->families.items[i];
        size_t own = f->width * (f->peers->shape ? 1 : f->rows);
        if (f->peers->members.count > members) members = f->peers->members.count;
        if (own > values) values = own;
    }
    s->waiting = KL_ARRAY(s->arena, uint32_t, s->families.count);
    s->order = KL_ARRAY(s->arena, uint32_t, members);
    s->spare = KL_ARRAY(s->arena, uint32_t, members);
    s->marks = KL_ARRAY(s->arena, uint32_t, members);
    s->values = KL_ARRAY(s->arena, double,
                         values > s->model->variables.count + s->model->label_count
                             ? values
                             : s->model->variables.count + s->model->label_count);
    return s->waiting && s->order && s->spare && s->marks && s->values;
}

bool kl_symmetry_can_copy(const kl_symmetry *symmetry) {
    for (size_t i = 0; i < symmetry->families.count; i++)
        if (symmetry->families.items[i].group) return false;
    return true;
}

kl_symmetry *kl_symmetry_copy(kl_arena *arena, const kl_symmetry *symmetry) {
    kl_symmetry *s = kl_arena_copy(arena, symmetry, 1, sizeof *s);
    if (!s) return NULL;
    s->arena = arena;
    s->machine = NULL;
    s->families.items = kl_arena_copy(arena, s->families.items, s->families.count, sizeof(family));
    return s->families.items && make_room(s) ? s : NULL;
}

static bool find_families(kl_symmetry *s, const kl_candidates *candidates, kl_trial *trial) {
    for (size_t i = candidates->count; i-- > 0;) {
        const kl_siblings *peers = candidates->items[i];
        if (kl_poll(kl_arena_context(s->arena), "finding the symmetry of `%s`", peers->name) != KL_OK ||
            !(peers->shape ? kl_find_shape : kl_find_orders)(s, trial, peers))
            return false;
    }
    return deal_actions(s, trial) && make_room(s);
}

kl_symmetry *kl_symmetry_find(kl_arena *arena, const kl_model *model, const kl_reward *const *rewards, size_t count) {
    const kl_candidates *candidates = kl_map_get(&model->facets, KL_FACET_SYMMETRY);
    kl_symmetry *s = KL_NEW(arena, kl_symmetry);
    if (!s) return NULL;
    *s = (kl_symmetry){.arena = arena, .model = model};
    if (!candidates) return s;
    s->cell_of = KL_ARRAY(arena, uint32_t, model->variables.count + model->label_count);
    kl_arena *brief = kl_arena_create(kl_arena_context(arena));
    kl_trial *trial = brief ? kl_trial_create(brief, model, rewards, count) : NULL;
    bool found = s->cell_of && trial && KL_APPEND(arena, s->cells, (cell){0}) && find_families(s, candidates, trial);
    kl_arena_destroy(brief);
    return found ? s : NULL;
}

bool kl_symmetry_is_trivial(const kl_symmetry *s) { return s->families.count == 0; }

static kl_word power_of_ten(double digits) {
    kl_word word;
    double exponent = floor(digits + 1e-3);
    int hundredths = (int)lround(100 * pow(10, digits - exponent)); /* "%.2f" would take the locale's decimal mark */
    if (digits < 9) (void)snprintf(word.text, sizeof word.text, "%.0f", pow(10, digits));
    else (void)snprintf(word.text, sizeof word.text, "%d.%02de+%.0f", hundredths / 100, hundredths % 100, exponent);
    return word;
}

kl_word kl_symmetry_order(const kl_symmetry *s) {
    double digits = 0;
    for (size_t i = 0; i < s->families.count; i++) digits += s->families.items[i].digits;
    return power_of_ten(digits);
}

void kl_symmetry_print(kl_buffer *out, const kl_symmetry *s) {
    enum { NAMED = 3 };
    kl_buffer_print(out, "%s", s->families.count ? kl_symmetry_order(s).text : "none");
    for (size_t i = 0; i < s->families.count && i < NAMED; i++) {
        const family *f = &s->families.items[i];
        kl_buffer_print(out, "%s", i ? ", " : ": ");
        if (f->peers->shape) kl_buffer_print(out, "%s of the graph %s", power_of_ten(f->digits).text, f->peers->name);
        else kl_buffer_print(out, "any order of %zu in %s", f->rows, f->peers->name);
    }
    if (s->families.count > NAMED) kl_buffer_print(out, ", and %zu more", s->families.count - NAMED);
}
