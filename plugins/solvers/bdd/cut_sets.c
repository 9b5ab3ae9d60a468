/* Finds and counts minimal cut sets, as the minimal solutions of each module's diagram (Rauzy, 1993).
 *
 * A module is false where no leaf holds, so putting its cut sets in the place of its variable gives minimal sets again,
 * also where the function is not coherent. */
#include "family.h"

#include <math.h>

enum { FIRST_COLLECTION = 1 << 20 };

/* `minimal` goes by the module's edges, and starts zeroed. Only the edges that the root reaches are solved. */
static kl_status solve(diagram *d, const module *m, edge *minimal, bool *needed) {
    size_t edges = 2 * (size_t)m->count, collect_at = FIRST_COLLECTION;
    needed[m->root] = true;
    for (edge e = 2 * m->count - 1; node_of(e); e--) {
        const vertex *v = &m->vertices[node_of(e)];
        if (needed[e]) needed[v->low ^ is_negated(e)] = needed[v->high ^ is_negated(e)] = true;
    }
    minimal[NEVER] = NEVER;
    for (edge e = 2; e < edges; e++) {
        if (e % 65536 == 2) KL_TRY(kl_poll(d->context, "finding cut sets"));
        if (!needed[e]) continue;
        if (d->count >= collect_at) {
            diagram_collect(d, minimal, e);
            collect_at = 2 * (size_t)d->count + FIRST_COLLECTION;
        }
        const vertex *v = &m->vertices[node_of(e)];
        edge low = minimal[v->low ^ is_negated(e)], high = minimal[v->high ^ is_negated(e)];
        minimal[e] = diagram_family(d, v->level, low, diagram_without(d, high, low));
        if (minimal[e] == NO_EDGE) return diagram_fault(d);
    }
    diagram_collect(d, &minimal[m->root], 1);
    return KL_OK;
}

static kl_status find_family(kl_arena *arena, const module *m, size_t most_nodes, family *out) {
    kl_context *context = kl_arena_context(arena);
    edge *minimal = kl_alloc(context, 2 * (size_t)m->count, sizeof *minimal);
    bool *needed = kl_alloc(context, 2 * (size_t)m->count, sizeof *needed);
    diagram d = {0};
    kl_status status = minimal && needed ? diagram_open(&d, context, 2 * (size_t)m->count, most_nodes) : KL_EXHAUSTED;
    if (status == KL_OK) status = solve(&d, m, minimal, needed);
    if (status == KL_OK) {
        *out = (family){kl_arena_copy(arena, d.vertices, d.count, sizeof(vertex)), d.count, minimal[m->root]};
        if (!out->vertices) status = kl_failure(context);
    }
    diagram_close(&d);
    kl_free(minimal);
    kl_free(needed);
    return status;
}

/* A number of sets, and the most roundings that a term of it has gone through. */
typedef struct {
    double sets, roundings;
} total;

static total total_of(const total *totals, edge e) { return e == NEVER ? (total){0, 0} : totals[node_of(e)]; }

static kl_status count_sets(kl_context *context, const module *m, const family *f, const total *modules, total *out) {
    total *totals = kl_alloc(context, f->count, sizeof *totals);
    if (!totals) return kl_failure(context);
    totals[0].sets = 1;
    for (uint32_t at = 1; at < f->count; at++) {
        const vertex *v = &f->vertices[at];
        variable x = m->variables[v->level];
        total own = x.is_module ? modules[x.number] : (total){1, 0};
        total low = total_of(totals, v->low), high = total_of(totals, v->high);
        totals[at].sets = low.sets + own.sets * high.sets;
        if (totals[at].sets >= 0x1p53)
            totals[at].roundings = 1 + fmax(low.roundings, 1 + own.roundings + high.roundings);
    }
    *out = total_of(totals, f->root);
    kl_free(totals);
    return KL_OK;
}

static kl_status find_cut_sets(structure *s, kl_arena *scratch, const chance *leaves, size_t wanted, cut_sets *out) {
    kl_context *context = kl_arena_context(scratch);
    family *families = KL_ARRAY(scratch, family, s->modules.count);
    total *totals = KL_ARRAY(scratch, total, s->modules.count);
    if (!families || !totals) return kl_failure(context);
    for (size_t i = 0; i < s->modules.count; i++) {
        const module *m = &s->modules.items[i];
        if (!m->matters) continue;
        KL_TRY(find_family(scratch, m, s->most_nodes, &families[i]));
        KL_TRY(count_sets(context, m, &families[i], totals, &totals[i]));
    }
    total all = totals[s->top - s->modules.items];
    out->count = all.sets;
    out->error = all.sets * (all.roundings * 0x1p-52);
    return wanted ? list_likeliest(s, scratch, families, leaves, wanted, out) : KL_OK;
}

kl_status structure_cut_sets(structure *s, const chance *leaves, size_t wanted, cut_sets *out) {
    kl_context *context = kl_arena_context(s->arena);
    *out = (cut_sets){.count = s->idle};
    if (s->idle && wanted && !KL_APPEND(s->arena, out->likeliest, (cut_set){.probability = 1}))
        return kl_failure(context);
    if (s->idle || !s->top) return KL_OK;
    kl_arena *scratch = kl_arena_create(context);
    kl_status status = scratch ? find_cut_sets(s, scratch, leaves, wanted, out) : kl_failure(context);
    kl_arena_destroy(scratch);
    return status;
}
