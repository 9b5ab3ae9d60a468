/* The table of vertices, and the recursive operations on it. */
#include "diagram.h"

#include <string.h>

/* DEEPEST frames take under 5 MB of stack, also with a sanitizer. */
enum { DEEPEST = 16000, POLL_STEPS = 1 << 14, MOST_VERTICES = 1 << 30, MOST_MEMOS = 1 << 22, STEPS_PER_MEMO = 16 };

static inline uint32_t mix(uint32_t a, uint32_t b, uint32_t c) {
    return (uint32_t)((a * 0x9E3779B97F4A7C15U + b * 0xC2B2AE3D27D4EB4FU + c * 0x165667B19E3779F9U) >> 32);
}

static inline memo *memo_of(const diagram *d, edge f, edge g) { return &d->memos[mix(f, g, 0) & d->memo_mask]; }

static edge stop(diagram *d, halt why) {
    d->halt = why;
    return NO_EDGE;
}

static void fill_buckets(diagram *d) {
    for (uint32_t at = 1; at < d->count; at++) {
        vertex *v = &d->vertices[at];
        uint32_t *bucket = &d->buckets[mix(v->low, v->high, v->level) & (d->capacity - 1)];
        v->next = *bucket;
        *bucket = at;
    }
}

static bool resize_memos(diagram *d, uint32_t count) {
    memo *old = d->memos, *fresh = kl_alloc(d->context, count, sizeof(memo));
    if (!fresh) return false;
    uint32_t before = old ? d->memo_mask + 1 : 0;
    d->memos = fresh;
    d->memo_mask = count - 1;
    for (uint32_t i = 0; i < before; i++)
        if (old[i].f) *memo_of(d, old[i].f, old[i].g) = old[i];
    kl_free(old);
    return true;
}

static bool resize(diagram *d, uint32_t capacity) {
    vertex *vertices = kl_resize(d->context, d->vertices, capacity, sizeof(vertex));
    if (!vertices) return false;
    d->vertices = vertices;
    kl_free(d->buckets);
    d->buckets = kl_alloc(d->context, capacity, sizeof(uint32_t));
    if (!d->buckets) return false;
    d->capacity = capacity;
    fill_buckets(d);
    return capacity / 2 > MOST_MEMOS || capacity / 2 <= d->memo_mask || resize_memos(d, capacity / 2);
}

kl_status diagram_open(diagram *d, kl_context *context, size_t expected, size_t most) {
    *d = (diagram){.context = context, .count = 1, .pause = UINT64_MAX};
    d->most = most < MOST_VERTICES ? (uint32_t)most : MOST_VERTICES - 1;
    uint32_t capacity = 16;
    while (capacity < expected && capacity < MOST_MEMOS) capacity *= 2;
    if (!resize(d, capacity)) return kl_failure(context);
    d->vertices[0] = (vertex){.level = BOTTOM};
    return KL_OK;
}

void diagram_close(diagram *d) {
    kl_free(d->vertices);
    kl_free(d->buckets);
    kl_free(d->memos);
    *d = (diagram){0};
}

kl_status diagram_fault(const diagram *d) {
    if (d->halt == FULL)
        return kl_raise(d->context, KL_EXHAUSTED, KL_NOWHERE, "a decision diagram needs more than %u nodes", d->most);
    if (d->halt == TOO_DEEP)
        return kl_raise(d->context, KL_EXHAUSTED, KL_NOWHERE,
                        "a decision diagram has paths through more than %d events that do not split into modules",
                        DEEPEST);
    return kl_failure(d->context);
}

/* A bucket lists its latest vertex first, and a vertex is later than its children. So most searches for one that is new
 * end without a read from memory. */
static inline edge find_or_add(diagram *d, uint32_t level, edge low, edge high) {
    uint32_t hash = mix(low, high, level), child = node_of(low > high ? low : high);
    uint32_t latest = child + 1 < d->count ? d->buckets[hash & (d->capacity - 1)] : 0;
    for (uint32_t at = latest; at > child; at = d->vertices[at].next) {
        const vertex *v = &d->vertices[at];
        if (v->low == low && v->high == high && v->level == level) return 2 * at;
    }
    if (d->count > d->most) return stop(d, FULL);
    if (d->count == d->capacity && !resize(d, 2 * d->capacity)) return stop(d, FAULT);
    uint32_t *bucket = &d->buckets[hash & (d->capacity - 1)];
    d->vertices[d->count] = (vertex){level, low, high, *bucket};
    *bucket = d->count;
    return 2 * d->count++;
}

static inline edge decide(diagram *d, uint32_t level, edge low, edge high) {
    if (low == high) return low;
    edge flip = is_negated(low), found = find_or_add(d, level, low ^ flip, high ^ flip);
    return found | flip;
}

/* Work that makes no new vertex can take exponential time where the memos keep displacing each other. */
static bool keep_up(diagram *d) {
    uint32_t memos = d->memo_mask + 1;
    return memos >= MOST_MEMOS || d->work / STEPS_PER_MEMO < memos || resize_memos(d, 2 * memos);
}

/* Counts a step that was not remembered, and tells whether it may be taken. */
static inline bool may_step(diagram *d, uint32_t depth) {
    if (depth <= DEEPEST && ++d->work % POLL_STEPS) return true;
    if (depth > DEEPEST) d->halt = TOO_DEEP;
    else if (kl_poll(d->context, "%u nodes in a decision diagram", d->count) != KL_OK || !keep_up(d)) d->halt = FAULT;
    else d->halt = d->work >= d->pause ? PAUSED : RUNNING;
    return d->halt == RUNNING;
}

bool diagram_count_step(diagram *d) { return may_step(d, 0); }

static inline edge remember(diagram *d, edge f, edge g, edge result) {
    if (result != NO_EDGE) *memo_of(d, f, g) = (memo){f, g, result};
    return result;
}

/* Two functions where the first variable of either does not hold, and where it does. */
typedef struct {
    uint32_t level;
    edge f0, f1, g0, g1;
} cofactors;

static inline cofactors expand(const diagram *d, edge f, edge g) {
    const vertex *a = &d->vertices[node_of(f)], *b = &d->vertices[node_of(g)];
    bool in_f = a->level <= b->level, in_g = b->level <= a->level;
    return (cofactors){in_f ? a->level : b->level, in_f ? a->low ^ is_negated(f) : f,
                       in_f ? a->high ^ is_negated(f) : f, in_g ? b->low ^ is_negated(g) : g,
                       in_g ? b->high ^ is_negated(g) : g};
}

static edge conjoin_apart(diagram *d, edge f, edge g, uint32_t depth);

/* A conjunction is remembered with the smaller edge first, and an exclusive or with the larger. */
static inline edge conjoin(diagram *d, edge f, edge g, uint32_t depth) {
    edge first = f < g ? f : g, second = f < g ? g : f;
    if (first == ALWAYS || first == second) return second;
    if (first == NEVER || first == negate(second)) return NEVER;
    return conjoin_apart(d, first, second, depth);
}

static edge conjoin_apart(diagram *d, edge f, edge g, uint32_t depth) {
    const memo *known = memo_of(d, f, g);
    cofactors c = expand(d, f, g);
    if (known->f == f && known->g == g) return known->result;
    if (!may_step(d, depth)) return NO_EDGE;
    __builtin_prefetch(c.f1 < c.g1 ? memo_of(d, c.f1, c.g1) : memo_of(d, c.g1, c.f1));
    __builtin_prefetch(&d->vertices[node_of(c.f1)]);
    __builtin_prefetch(&d->vertices[node_of(c.g1)]);
    edge low = conjoin(d, c.f0, c.g0, depth + 1);
    edge high = low == NO_EDGE ? NO_EDGE : conjoin(d, c.f1, c.g1, depth + 1);
    if (high == NO_EDGE) return NO_EDGE;
    if (low == c.f0 && high == c.f1) return remember(d, f, g, f);
    if (low == c.g0 && high == c.g1) return remember(d, f, g, g);
    return remember(d, f, g, decide(d, c.level, low, high));
}

static edge differ(diagram *d, edge a, edge b, uint32_t depth) {
    edge flip = is_negated(a ^ b), f = 2 * node_of(a < b ? b : a), g = 2 * node_of(a < b ? a : b);
    if (f == g) return NEVER ^ flip;
    if (g == ALWAYS) return negate(f) ^ flip;
    const memo *known = memo_of(d, f, g);
    if (known->f == f && known->g == g) return known->result ^ flip;
    if (!may_step(d, depth)) return NO_EDGE;
    cofactors c = expand(d, f, g);
    edge low = differ(d, c.f0, c.g0, depth + 1);
    edge high = low == NO_EDGE ? NO_EDGE : differ(d, c.f1, c.g1, depth + 1);
    edge result = high == NO_EDGE ? NO_EDGE : remember(d, f, g, decide(d, c.level, low, high));
    return result == NO_EDGE ? NO_EDGE : result ^ flip;
}

edge diagram_variable(diagram *d, uint32_t level) { return decide(d, level, NEVER, ALWAYS); }

edge diagram_and(diagram *d, edge f, edge g) { return f == NO_EDGE || g == NO_EDGE ? NO_EDGE : conjoin(d, f, g, 0); }

static edge disjoin(diagram *d, edge f, edge g) {
    edge neither = f == NO_EDGE || g == NO_EDGE ? NO_EDGE : conjoin(d, negate(f), negate(g), 0);
    return neither == NO_EDGE ? NO_EDGE : negate(neither);
}

edge diagram_xor(diagram *d, edge f, edge g) { return f == NO_EDGE || g == NO_EDGE ? NO_EDGE : differ(d, f, g, 0); }

edge diagram_widen(diagram *d, edge f, edge narrow, edge wide) {
    const vertex *v = &d->vertices[node_of(f)];
    bool is_variable = node_of(f) && v->low == ALWAYS && v->high == NEVER;
    if (is_variable && v->level < d->vertices[node_of(narrow)].level && v->level < d->vertices[node_of(wide)].level)
        return is_negated(f) ? decide(d, v->level, narrow, wide) : decide(d, v->level, wide, narrow);
    return disjoin(d, narrow, diagram_and(d, f, wide));
}

edge diagram_family(diagram *d, uint32_t level, edge low, edge high) {
    if (low == NO_EDGE || high == NO_EDGE) return NO_EDGE;
    return high == NEVER ? low : find_or_add(d, level, low, high);
}

static edge subtract(diagram *d, edge f, edge g, uint32_t depth) {
    if (f == NEVER || g == ALWAYS) return NEVER;
    if (f == ALWAYS) return f;
    vertex a = d->vertices[node_of(f)];
    while (d->vertices[node_of(g)].level < a.level) g = d->vertices[node_of(g)].low;
    if (g == NEVER) return f;
    if (f == g) return NEVER;
    const memo *known = memo_of(d, f, g);
    if (known->f == f && known->g == g) return known->result;
    if (!may_step(d, depth)) return NO_EDGE;
    vertex b = d->vertices[node_of(g)];
    if (b.level > a.level) b = (vertex){.low = g, .high = NEVER};
    edge high = subtract(d, a.high, b.high, depth + 1);
    if (high != NO_EDGE) high = subtract(d, high, b.low, depth + 1);
    if (high == NO_EDGE) return NO_EDGE;
    return remember(d, f, g, diagram_family(d, a.level, subtract(d, a.low, b.low, depth + 1), high));
}

edge diagram_without(diagram *d, edge f, edge g) { return subtract(d, f, g, 0); }

static inline edge moved(const uint32_t *place, edge e) { return 2 * place[node_of(e)] + is_negated(e); }

/* The buckets serve first as marks and then as new numbers. No stack is needed, since edges lead to earlier vertices.
 */
void diagram_collect(diagram *d, edge *roots, size_t count) {
    uint32_t *place = d->buckets, kept = 1;
    memset(place, 0, d->count * sizeof *place);
    for (size_t i = 0; i < count; i++) place[node_of(roots[i])] = 1;
    for (uint32_t at = d->count; --at;)
        if (place[at]) place[node_of(d->vertices[at].low)] = place[node_of(d->vertices[at].high)] = 1;
    place[0] = 0;
    for (uint32_t at = 1; at < d->count; at++) {
        if (!place[at]) continue;
        vertex v = d->vertices[at];
        d->vertices[kept] = (vertex){v.level, moved(place, v.low), moved(place, v.high), 0};
        place[at] = kept++;
    }
    for (size_t i = 0; i < count; i++) roots[i] = moved(place, roots[i]);
    d->count = kept;
    memset(d->buckets, 0, d->capacity * sizeof *d->buckets);
    memset(d->memos, 0, (d->memo_mask + (size_t)1) * sizeof *d->memos);
    fill_buckets(d);
}
