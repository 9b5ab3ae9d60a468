/* Lists the most probable cut sets, by a best-first search whose bounds are exact.
 *
 * Each draft that leaves the queue is completed at once in the best way, and the choices that it passes over join the
 * queue. So every draft gives a cut set, however many tie. Scores are logarithms, which do not underflow. */
#include "family.h"

#include <math.h>
#include <stdlib.h>

/* Drafts share the tails of these two lists. */
typedef struct chosen {
    const struct chosen *rest;
    uint32_t leaf;
} chosen;

typedef struct pending {
    const struct pending *rest;
    uint32_t module, vertex; /* a family from which a set is still to be chosen */
    double best;             /* the highest score that this and the rest can add */
} pending;

typedef struct {
    const chosen *chosen;
    const pending *pending;
    double score, bound; /* of the chosen leaves, and of the best completion */
} draft;

typedef struct {
    structure *s;
    kl_arena *scratch;
    const family *families;
    const chance *leaves;
    double **best;          /* by module and vertex: the highest score of a set */
    KL_VECTOR(draft) queue; /* a heap, with the highest bound first */
    size_t steps;
} search;

static double score_of(const search *q, variable v) {
    if (!v.is_module) return log(q->leaves[v.number].yes);
    return q->best[v.number][node_of(q->families[v.number].root)];
}

static bool find_best(search *q, size_t number) {
    const family *f = &q->families[number];
    double *best = q->best[number] = KL_ARRAY(q->scratch, double, f->count);
    for (uint32_t at = 1; best && at < f->count; at++) {
        const vertex *v = &f->vertices[at];
        best[at] = score_of(q, q->s->modules.items[number].variables[v->level]) + best[node_of(v->high)];
        if (v->low != NEVER) best[at] = fmax(best[at], best[node_of(v->low)]);
    }
    return best;
}

static bool enqueue(search *q, draft d) {
    d.bound = d.score + (d.pending ? d.pending->best : 0);
    if (!KL_APPEND(q->scratch, q->queue, d)) return false;
    draft *heap = q->queue.items;
    size_t at = q->queue.count - 1;
    for (; at && heap[(at - 1) / 2].bound < d.bound; at = (at - 1) / 2) heap[at] = heap[(at - 1) / 2];
    heap[at] = d;
    return true;
}

static draft dequeue(search *q) {
    draft *heap = q->queue.items, first = heap[0], last = heap[--q->queue.count];
    size_t at = 0;
    for (size_t child = 1; child < q->queue.count; at = child, child = 2 * at + 1) {
        if (child + 1 < q->queue.count && heap[child + 1].bound > heap[child].bound) child++;
        if (heap[child].bound <= last.bound) break;
        heap[at] = heap[child];
    }
    heap[at] = last;
    return first;
}

static bool postpone(search *q, draft *d, uint32_t number, edge e) {
    if (e == ALWAYS) return true;
    pending *p = KL_NEW(q->scratch, pending);
    if (!p) return false;
    *p = (pending){d->pending, number, node_of(e), q->best[number][node_of(e)] + (d->pending ? d->pending->best : 0)};
    d->pending = p;
    return true;
}

static bool choose(search *q, draft *d, variable v) {
    if (v.is_module) return postpone(q, d, v.number, q->families[v.number].root);
    chosen *c = KL_NEW(q->scratch, chosen);
    if (!c) return false;
    *c = (chosen){d->chosen, v.number};
    d->chosen = c;
    d->score += score_of(q, v);
    return true;
}

/* Takes the better branch of the first pending vertex, and queues the other. */
static bool advance(search *q, draft *d) {
    const pending *p = d->pending;
    const vertex *v = &q->families[p->module].vertices[p->vertex];
    variable x = q->s->modules.items[p->module].variables[v->level];
    d->pending = p->rest;
    draft without = *d;
    if (!postpone(q, d, p->module, v->high) || !choose(q, d, x)) return false;
    if (v->low == NEVER) return true;
    if (!postpone(q, &without, p->module, v->low)) return false;
    const double *best = q->best[p->module];
    if (score_of(q, x) + best[node_of(v->high)] >= best[node_of(v->low)]) return enqueue(q, without);
    draft with = *d;
    *d = without;
    return enqueue(q, with);
}

static int by_number(const void *left, const void *right) {
    uint32_t a = *(const uint32_t *)left, b = *(const uint32_t *)right;
    return (a > b) - (a < b);
}

static int by_probability(const void *left, const void *right) {
    const cut_set *a = left, *b = right;
    if (a->probability != b->probability) return a->probability > b->probability ? -1 : 1;
    for (size_t i = 0; i < a->leaves.count && i < b->leaves.count; i++)
        if (a->leaves.items[i] != b->leaves.items[i]) return by_number(&a->leaves.items[i], &b->leaves.items[i]);
    return 0;
}

static kl_status complete(search *q, draft d, cut_sets *out) {
    kl_context *context = kl_arena_context(q->scratch);
    while (d.pending) {
        if (++q->steps % 4096 == 0) KL_TRY(kl_poll(context, "%zu cut sets listed", out->likeliest.count));
        if (!advance(q, &d)) return kl_failure(context);
    }
    cut_set set = {.probability = 1};
    for (const chosen *c = d.chosen; c; c = c->rest)
        if (!KL_APPEND(q->s->arena, set.leaves, c->leaf)) return kl_failure(context);
    if (set.leaves.count > 1) qsort(set.leaves.items, set.leaves.count, sizeof(uint32_t), by_number);
    for (size_t i = 0; i < set.leaves.count; i++) set.probability *= q->leaves[set.leaves.items[i]].yes;
    return KL_APPEND(q->s->arena, out->likeliest, set) ? KL_OK : kl_failure(context);
}

kl_status list_likeliest(structure *s, kl_arena *scratch, const family *families, const chance *leaves, size_t wanted,
                         cut_sets *out) {
    kl_context *context = kl_arena_context(scratch);
    search q = {.s = s, .scratch = scratch, .families = families, .leaves = leaves};
    q.best = KL_ARRAY(scratch, double *, s->modules.count);
    if (!q.best) return kl_failure(context);
    for (size_t i = 0; i < s->modules.count; i++)
        if (!find_best(&q, i)) return kl_failure(context);
    draft start = {0};
    if (!choose(&q, &start, (variable){true, (uint32_t)(s->top - s->modules.items)}) || !enqueue(&q, start))
        return kl_failure(context);
    while (q.queue.count && out->likeliest.count < wanted) KL_TRY(complete(&q, dequeue(&q), out));

    /* Sums of logarithms and products round differently. */
    if (out->likeliest.count > 1) qsort(out->likeliest.items, out->likeliest.count, sizeof(cut_set), by_probability);
    return KL_OK;
}
