/* Makes a graph of the nodes. A node is one member together with its twins, so that their orders stay out of the group.
 * Each shared variable is a vertex, and so is each use of one, with the kind of the node's own variable. */
#include "shape.h"

#include "automorphisms.h"

typedef struct {
    kl_arena *arena;
    network *net;
    kl_siblings *peers;
    KL_VECTOR(kl_part *) firsts; /* of each member */
    kl_map kinds;
} builder;

static uint32_t add_vertex(builder *b, const char *kind) {
    uint32_t *number = kind ? kl_map_get(&b->kinds, kind) : NULL;
    if (!number && kind && (number = KL_NEW(b->arena, uint32_t))) {
        *number = (uint32_t)b->kinds.count;
        kl_map_put(b->arena, &b->kinds, kind, number);
    }
    return number && KL_APPEND(b->arena, b->net->kinds, *number) ? (uint32_t)b->net->kinds.count - 1 : 0;
}

static bool add_members(builder *b, const kl_parts *parts, const uint32_t *twins, uint32_t *users) {
    uint32_t *member_of = KL_ARRAY(b->arena, uint32_t, parts->parts.count);
    for (size_t p = 0; member_of && p < parts->parts.count; p++) {
        kl_part *part = parts->parts.items[p];
        member_of[p] = twins[p] == p ? (uint32_t)b->firsts.count : member_of[twins[p]];
        if (twins[p] == p &&
            !(KL_APPEND(b->arena, b->firsts, part) && KL_APPEND(b->arena, b->peers->members, (kl_member){0})))
            return false;
        kl_member *member = &b->peers->members.items[member_of[p]];
        for (size_t i = 0; i < part->model->variables.count; i++)
            users[part->slots[i]] += KL_APPEND(b->arena, member->slots, part->slots[i]);
        for (uint32_t i = 0; i < part->model->label_count; i++)
            (void)KL_APPEND(b->arena, member->labels, part->first_label + i);
    }
    return kl_fault_status(kl_arena_context(b->arena)) == KL_OK;
}

static void add_edges(builder *b, const uint32_t *users, uint32_t *vertex_of) {
    for (size_t m = 0; m < b->firsts.count; m++) {
        const kl_member *member = &b->peers->members.items[m];
        add_vertex(b, kl_arena_format(b->arena, "node %p %zu %zu", (const void *)b->firsts.items[m]->model,
                                      member->slots.count, member->labels.count));
    }
    for (uint32_t m = 0; m < b->firsts.count; m++) {
        const kl_part *part = b->firsts.items[m];
        for (size_t i = 0; i < part->model->variables.count; i++) {
            uint32_t slot = part->slots[i];
            if (users[slot] < 2) continue;
            if (!vertex_of[slot]) vertex_of[slot] = add_vertex(b, "shared");
            uint32_t use = add_vertex(b, kl_arena_format(b->arena, "use %zu", i)),
                     ends[] = {m, use, use, vertex_of[slot]};
            for (size_t k = 0; k < KL_COUNT(ends); k++) (void)KL_APPEND(b->arena, b->net->ends, ends[k]);
        }
    }
}

static bool choose_reporters(const builder *b) {
    size_t members = b->firsts.count;
    bool has_measures = false;
    for (size_t m = 0; m < members; m++) has_measures |= b->firsts.items[m]->model->measures.count > 0;
    if (!has_measures) return true;
    const kl_group *group = network_group(&b->net->shape, b->arena, NULL);
    uint32_t *open = KL_ARRAY(b->arena, uint32_t, members);
    for (uint32_t m = 0; group && open && m < members; m++) {
        size_t count = 0;
        if (b->firsts.items[m]->reports) open[count++] = m;
        while (count)
            for (size_t at = open[--count]; at < group->generators.count; at += members) {
                uint32_t image = group->generators.items[at];
                if (image == m || !b->firsts.items[image]->reports) continue;
                b->firsts.items[image]->reports = false;
                open[count++] = image;
            }
    }
    return group && open;
}

bool add_shape(kl_model *model, const kl_parts *parts, const uint32_t *twins) {
    kl_arena *arena = model->arena;
    builder b = {arena, KL_NEW(arena, network), kl_model_add_siblings(model, model->name), {0}, {0}};
    uint32_t *users = KL_ARRAY(arena, uint32_t, model->variables.count),
             *vertex_of = KL_ARRAY(arena, uint32_t, model->variables.count);
    if (!b.net || !b.peers || !users || !vertex_of || !twins || !add_members(&b, parts, twins, users)) return false;
    *b.net = (network){.shape = {sizeof(kl_shape), network_group}, .members = b.firsts.count};
    b.peers->shape = &b.net->shape;
    add_edges(&b, users, vertex_of);
    return kl_fault_status(kl_arena_context(arena)) == KL_OK && choose_reporters(&b);
}
