/* Finds how much of a shape's group the model and its rewards keep. A small group is listed, and a large one is known
 * by its generators alone. */
#include "symmetry.h"

#include <klein/store.h>

#include <math.h>
#include <string.h>

enum { MOST_LISTED = 5040, MOST_ENTRIES = 1 << 22, MOST_ROUNDS = 32 };

typedef struct {
    kl_symmetry *symmetry;
    kl_context *context;
    kl_trial *trial;
    const kl_siblings *peers;
    size_t members;
    kl_store *elements; /* each a permutation of the members */
} search;

static const uint32_t *element(const search *h, size_t index) {
    return (const uint32_t *)(const void *)(h->elements->keys + index * h->elements->words);
}

static void describe(const search *h, const uint32_t *permutation) {
    const kl_member *members = h->peers->members.items;
    for (size_t m = 0; m < h->members; m++) kl_trial_move(h->trial, &members[m], &members[permutation[m]]);
}

static bool holds(const search *h, const uint32_t *permutation) {
    describe(h, permutation);
    return kl_trial_holds(h->trial);
}

static bool list_elements(const search *h, const kl_numbers *generators) {
    uint64_t *key = KL_ARRAY(h->symmetry->arena, uint64_t, h->elements->words);
    uint32_t *product = KL_ARRAY(h->symmetry->arena, uint32_t, h->members), number;
    if (!key || !product) return false;
    for (uint32_t m = 0; m < h->members; m++) product[m] = m;
    memcpy(key, product, h->members * sizeof *product);
    if (kl_store_add(h->elements, key, 1, &number) != KL_OK) return false;
    for (size_t e = 0; e < h->elements->count; e++)
        for (size_t g = 0; g < generators->count; g += h->members) {
            for (size_t m = 0; m < h->members; m++) product[m] = generators->items[g + element(h, e)[m]];
            memcpy(key, product, h->members * sizeof *product);
            if (kl_store_add(h->elements, key, 1, &number) != KL_OK) return false;
        }
    return true;
}

/* Adds the family of some permutations that hold: all elements of a group, from the identity on, or its generators. */
static bool add_family(const search *h, const uint32_t *const *permutations, size_t count, kl_group *group) {
    kl_symmetry *s = h->symmetry;
    const kl_model *model = s->model;
    const kl_member *members = h->peers->members.items;
    size_t points = model->variables.count + model->label_count;
    kl_numbers moved = {0};
    uint32_t *place = kl_alloc(h->context, points, sizeof *place); /* in a row, plus one */
    family made = {h->peers, .rows = group ? 1 : count, .group = group,
                   .digits = group ? group->digits : log10((double)count)};
    for (int labels = 0; place && labels < 2; labels++) {
        made.slots = moved.count;
        for (size_t at = 0; at < count * h->members; at++) {
            const kl_member *from = &members[at % h->members],
                            *to = &members[permutations[at / h->members][at % h->members]];
            for (size_t i = labels ? from->slots.count : 0; i < (labels ? kl_member_width(from) : from->slots.count);
                 i++) {
                uint32_t point = kl_member_point(model, from, i);
                if (!place[point] && point != kl_member_point(model, to, i) && KL_APPEND(s->arena, moved, point))
                    place[point] = (uint32_t)moved.count;
            }
        }
    }
    made.width = moved.count;
    made.parent = kl_symmetry_home(s, moved.items, moved.count);
    made.table = group ? moved.items : KL_ARRAY(s->arena, uint32_t, count * moved.count);
    for (size_t at = 0; place && made.table && !group && at < count * h->members; at++) {
        const kl_member *from = &members[at % h->members],
                        *to = &members[permutations[at / h->members][at % h->members]];
        for (size_t i = 0; i < kl_member_width(from); i++)
            if (place[kl_member_point(model, from, i)])
                made.table[at / h->members * made.width + place[kl_member_point(model, from, i)] - 1] =
                    kl_member_point(model, to, i);
    }
    kl_free(place);
    return kl_fault_status(h->context) == KL_OK &&
           (!moved.count || made.parent == UINT32_MAX || kl_symmetry_add(s, made));
}

typedef KL_VECTOR(const uint32_t *) permutations;

static bool add_listed(const search *h, const kl_group *group, bool all_hold) {
    permutations kept = {0};
    if (!list_elements(h, &group->generators)) return false;
    for (size_t e = 0; e < h->elements->count; e++)
        if (kl_poll(h->context, "finding the symmetry of `%s`", h->peers->name) != KL_OK ||
            ((all_hold || holds(h, element(h, e))) && !KL_APPEND(h->symmetry->arena, kept, element(h, e))))
            return false;
    return add_family(h, kept.items, kept.count, NULL);
}

/* Where a generator of a large group fails, a member that it moves gets a colour of its own. */
static bool shrink(const search *h, uint32_t *colours) {
    kl_arena *arena = h->symmetry->arena;
    size_t points = 0;
    for (size_t m = 0; m < h->members; m++) points += kl_member_width(&h->peers->members.items[m]);
    for (uint32_t round = 0; round < MOST_ROUNDS; round++) {
        kl_group *group = h->peers->shape->group(h->peers->shape, arena, colours);
        permutations generators = {0};
        const uint32_t *failed = NULL;
        if (!group || group->generators.count == 0) return group != NULL;
        for (size_t g = 0; g < group->generators.count && !failed; g += h->members) {
            if (!KL_APPEND(arena, generators, group->generators.items + g)) return false;
            if (!holds(h, group->generators.items + g)) failed = group->generators.items + g;
        }
        if (group->digits < log10(fmin(MOST_LISTED, MOST_ENTRIES / ((double)points + 1)) + 0.5))
            return add_listed(h, group, !failed);
        if (!failed) return add_family(h, generators.items, generators.count, group);
        uint32_t member = 0;
        while (failed[member] == member) member++;
        colours[member] = round;
    }
    return true;
}

bool kl_find_shape(kl_symmetry *s, kl_trial *trial, const kl_siblings *peers) {
    kl_context *context = kl_arena_context(s->arena);
    search h = {s, context, trial, peers, peers->members.count, kl_store_create(context, peers->members.count / 2 + 1)};
    uint32_t *colours = KL_ARRAY(s->arena, uint32_t, h.members);
    for (size_t m = 0; colours && m < h.members; m++)
        colours[m] = (uint32_t)kl_trial_signature(trial, &peers->members.items[m]) | MOST_ROUNDS;
    bool done = h.elements && colours && shrink(&h, colours);
    kl_store_destroy(h.elements);
    return done;
}
