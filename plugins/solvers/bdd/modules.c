/* Finds the modules of a graph by the visit dates of Dutuit and Rauzy (1996), and makes a gate of each independent
 * group among the inputs of an ALL gate. */
#include "graph.h"

/* What one depth-first walk from the root finds out about a node. Dates start at 1. */
typedef struct {
    size_t first, last, left; /* when it was first and last reached, and when the walk was done with its inputs */
    size_t earliest, latest;  /* over all visits to it and to what is below it */
    size_t *steps;            /* when the walk went to each input */
    uint32_t done, uses, parent;
    literal image; /* what stands for it after regrouping */
} visit;

/* Neighbouring inputs of a gate whose dates overlap. */
typedef struct {
    size_t earliest, latest;
    uint32_t start;
    bool shared;
} stretch;

typedef struct {
    graph *g;
    visit *visits;
    bool *is_module;
    uint32_t *origin;
    uint32_t *owner, *stack; /* by node: 1 + the first input that reached it; room for a search */

    /* Room for the inputs of the widest gate. */
    uint32_t *leader, *next;
    literal *inputs, *own, *group;
    bool *shared;
    stretch *stretches;
} splitter;

static size_t smaller(size_t a, size_t b) { return a < b ? a : b; }
static size_t larger(size_t a, size_t b) { return a > b ? a : b; }

static void date_visits(const graph *g, uint32_t root, visit *visits, size_t *steps) {
    size_t date = 1;
    visits[root].first = visits[root].last = date;
    for (uint32_t at = root; at;) {
        visit *v = &visits[at];
        const node *n = &g->nodes.items[at];
        if (!v->steps) {
            v->steps = steps;
            steps += n->count;
        }
        date++;
        if (v->done == n->count) {
            v->left = v->last = date;
            at = v->parent;
            continue;
        }
        v->steps[v->done] = date;
        uint32_t input = node_of(n->inputs[v->done++]);
        visits[input].last = date;
        if (visits[input].uses++) continue;
        visits[input].first = date;
        visits[input].parent = at;
        at = input;
    }
}

/* Sets the node's range of dates from those of its inputs, and tells whether it is a module. */
static bool gather_dates(const node *n, visit *visits, visit *v) {
    size_t earliest = SIZE_MAX, latest = 0;
    for (uint32_t i = 0; i < n->count; i++) {
        earliest = smaller(earliest, visits[node_of(n->inputs[i])].earliest);
        latest = larger(latest, visits[node_of(n->inputs[i])].latest);
    }
    v->earliest = smaller(earliest, v->first);
    v->latest = larger(latest, v->last);
    return n->count && earliest > v->first && latest < v->left;
}

static uint32_t find_leader(uint32_t *leader, uint32_t i) {
    while (leader[i] != i) i = leader[i] = leader[leader[i]];
    return i;
}

/* Joins input `i` with each earlier one that reaches a node that it does. The search stops at modules, so all
 * searches together pass each node once. */
static void claim(splitter *s, uint32_t start, uint32_t i) {
    size_t height = 0;
    s->stack[height++] = start;
    while (height) {
        uint32_t at = s->stack[--height];
        if (s->owner[at]) {
            uint32_t a = find_leader(s->leader, i), b = find_leader(s->leader, s->owner[at] - 1);
            s->leader[larger(a, b)] = (uint32_t)smaller(a, b);
            continue;
        }
        s->owner[at] = i + 1;
        const node *n = &s->g->nodes.items[at];
        for (uint32_t k = 0; k < n->count && !s->is_module[at]; k++) s->stack[height++] = node_of(n->inputs[k]);
    }
}

static literal add_group(splitter *s, const literal *inputs, uint32_t count) {
    if (count == 1) return inputs[0];
    literal group = graph_at_least(s->g, count, inputs, count);
    s->is_module[node_of(group)] = true;
    return group;
}

/* Puts a gate in the place of each connected component of inputs that nothing else uses. Returns how many remain. */
static uint32_t group_components(splitter *s, literal *inputs, uint32_t count) {
    uint32_t components = 0;
    for (uint32_t i = 0; i < count; i++) {
        s->leader[i] = i;
        s->next[i] = 0;
        claim(s, node_of(inputs[i]), i);
    }
    for (uint32_t i = count; i-- > 0;) {
        uint32_t leader = find_leader(s->leader, i);
        components += leader == i;
        if (leader == i) continue;
        s->next[i] = s->next[leader];
        s->next[leader] = i;
    }
    if (components == 1) return count;
    for (uint32_t i = 0, kept = 0; i < count; i++) {
        if (s->leader[i] != i) continue;
        uint32_t size = 0;
        s->group[size++] = inputs[i];
        for (uint32_t k = s->next[i]; k; k = s->next[k]) s->group[size++] = inputs[k];
        inputs[kept++] = add_group(s, s->group, size);
    }
    return components;
}

static bool stands_alone(const splitter *s, uint32_t at) {
    return s->visits[at].uses == 1 && (s->is_module[at] || s->g->nodes.items[at].kind == LEAF);
}

/* Marks the inputs that may have something in common with what is outside the gate. */
static void mark_shared(splitter *s, const node *n, const visit *v) {
    uint32_t height = 0;
    for (uint32_t i = 0; i < n->count; i++) {
        const visit *input = &s->visits[node_of(n->inputs[i])];
        stretch fresh = {input->earliest, input->latest, i, false};
        if (input->earliest <= v->first || input->latest >= v->left)
            fresh = (stretch){v->steps[i], (i + 1 < n->count ? v->steps[i + 1] : v->left) - 1, i, true};
        while (height && s->stretches[height - 1].latest >= fresh.earliest) {
            stretch old = s->stretches[--height];
            fresh = (stretch){smaller(old.earliest, fresh.earliest), larger(old.latest, fresh.latest), old.start,
                              old.shared || fresh.shared};
        }
        s->stretches[height++] = fresh;
    }
    for (uint32_t i = n->count; i-- > 0;) {
        if (i < s->stretches[height - 1].start) height--;
        s->shared[i] = s->stretches[height - 1].shared && !stands_alone(s, node_of(n->inputs[i]));
    }
}

/* Puts one module in the place of the inputs that only this gate uses. Returns how many inputs remain. */
static uint32_t group_private(splitter *s, const node *n, const visit *v) {
    mark_shared(s, n, v);
    uint32_t kept = 0, own = 0, place = 0;
    for (uint32_t i = 0; i < n->count; i++) {
        literal input = s->inputs[i];
        if (s->shared[i]) s->inputs[kept++] = input;
        else s->own[own++] = input;
        if (!s->shared[i] && own == 1) place = kept++;
    }
    if (own) s->inputs[place] = add_group(s, s->own, own > 1 ? group_components(s, s->own, own) : 1);
    return kept;
}

static void regroup(splitter *s, uint32_t at) {
    node n = s->g->nodes.items[at];
    visit *v = &s->visits[at];
    s->is_module[at] = gather_dates(&n, s->visits, v);
    v->image = 2 * at;
    for (uint32_t i = 0; i < n.count; i++)
        s->inputs[i] = s->visits[node_of(n.inputs[i])].image ^ is_negated(n.inputs[i]);
    uint32_t count = n.count;
    if (n.kind == ALL) count = s->is_module[at] ? group_components(s, s->inputs, count) : group_private(s, &n, v);
    bool same = count == n.count;
    for (uint32_t i = 0; same && i < count; i++) same = s->inputs[i] == n.inputs[i];
    if (same) return;
    v->image = n.kind == ODD ? graph_odd(s->g, s->inputs, count)
                             : graph_at_least(s->g, n.kind == ALL ? count : n.number, s->inputs, count);
    s->is_module[node_of(v->image)] = s->is_module[at];
    s->origin[node_of(v->image)] = at;
}

static kl_status split(kl_arena *scratch, graph *g, literal root, partition *out) {
    kl_context *context = kl_arena_context(scratch);
    size_t count = g->nodes.count, edges = 0, widest = 0, room = count;
    for (size_t at = 0; at < count; at++) {
        size_t inputs = g->nodes.items[at].count;
        edges += inputs;
        widest = larger(widest, inputs);
        room += inputs ? 2 + inputs / 2 : 0; /* its image, its private inputs, and the groups among them */
    }
    splitter s = {.g = g,
                  .visits = KL_ARRAY(scratch, visit, count),
                  .is_module = KL_ARRAY(g->arena, bool, room),
                  .origin = KL_ARRAY(g->arena, uint32_t, room),
                  .owner = KL_ARRAY(scratch, uint32_t, room),
                  .stack = KL_ARRAY(scratch, uint32_t, edges + 1),
                  .leader = KL_ARRAY(scratch, uint32_t, widest),
                  .next = KL_ARRAY(scratch, uint32_t, widest),
                  .inputs = KL_ARRAY(scratch, literal, widest),
                  .own = KL_ARRAY(scratch, literal, widest),
                  .group = KL_ARRAY(scratch, literal, widest),
                  .shared = KL_ARRAY(scratch, bool, widest),
                  .stretches = KL_ARRAY(scratch, stretch, widest)};
    size_t *steps = KL_ARRAY(scratch, size_t, edges);
    KL_TRY(kl_fault_status(context));
    date_visits(g, node_of(root), s.visits, steps);
    for (uint32_t at = 1; at < count; at++) {
        s.origin[at] = at;
        if (at % 4096 == 0) KL_TRY(kl_poll(context, "finding modules"));
        if (s.visits[at].first) regroup(&s, at);
        KL_TRY(kl_fault_status(context));
    }
    *out = (partition){s.visits[node_of(root)].image ^ is_negated(root), s.is_module, s.origin};
    return KL_OK;
}

kl_status graph_split(graph *g, literal root, partition *out) {
    kl_context *context = kl_arena_context(g->arena);
    kl_arena *scratch = kl_arena_create(context);
    kl_status status = scratch ? split(scratch, g, root, out) : kl_failure(context);
    kl_arena_destroy(scratch);
    return status;
}
