/* Reports a fraction's generators, its resolution, and the effects that it cannot tell apart. */
#include "design.h"

enum { MOST_WITH_TRIPLES = 12 }; /* factors; with more, the aliases of three would swamp the others */

typedef struct {
    const char *first, *others;
    int sign;
} chain;

typedef struct {
    const design *d;
    const fraction *f;
    chain *chains; /* by mask */
    KL_VECTOR(unsigned) order;
} gathering;

/* Puts each product of `left` more factors in the chain of its mask. A product of three starts none. */
static void gather(gathering *g, size_t length, size_t left, size_t from, const char *name, unsigned mask, int sign) {
    chain *c = &g->chains[mask];
    for (size_t i = from; left && i < g->d->factors.count; i++)
        gather(g, length, left - 1, i + 1, extend(g->d, name, "*", g->d->factors.items[i].name), mask ^ g->f->masks[i],
               sign * g->f->signs[i]);
    if (left) return;
    if (c->first) c->others = extend(g->d, c->others, ", ", sign == c->sign ? name : extend(g->d, "-", "", name));
    else if (length < 3 && KL_APPEND(g->d->arena, g->order, mask)) *c = (chain){length ? name : "constant", "", sign};
}

static kl_status list_chains(const design *d, const fraction *f) {
    gathering g = {d, f, KL_ARRAY(d->arena, chain, (size_t)1 << f->bases), {0}};
    size_t longest = d->factors.count <= MOST_WITH_TRIPLES ? 3 : 2;
    if (!g.chains) return kl_failure(d->context);
    for (size_t length = 0; length <= longest; length++) gather(&g, length, length, 0, "", 0, 1);
    kl_table *table = NULL;
    for (size_t i = 0; i < g.order.count; i++) {
        const chain *c = &g.chains[g.order.items[i]];
        if (!c->others[0]) continue;
        if (!table)
            table = kl_tables_add(d->report->arena, &d->report->tables, "aliases",
                                  (const char *[]){"term", "aliases", NULL});
        if (!table) break;
        kl_table_text(d->report->arena, table, c->first);
        kl_table_text(d->report->arena, table, c->others);
    }
    summary_text(d, "aliases",
                 extend(d, table ? "listed up to" : "none up to", " ", longest == 3 ? "three factors" : "two factors"));
    return kl_fault_status(d->context);
}

static bool is_base(unsigned mask) { return !(mask & (mask - 1)); }

kl_status aliases_list(design *d, const fraction *f) {
    if (f->bases == d->factors.count) {
        summary_text(d, "resolution", "full: no fraction will do");
        return kl_fault_status(d->context);
    }
    for (size_t i = 0; i < d->factors.count; i++) {
        const char *product = "";
        if (is_base(f->masks[i])) continue;
        for (size_t b = 0; b < d->factors.count; b++)
            if (is_base(f->masks[b]) && f->masks[b] & f->masks[i])
                product = extend(d, product, "*", d->factors.items[b].name);
        summary_text(d, "generator", extend(d, d->factors.items[i].name, f->signs[i] < 0 ? " = -" : " = ", product));
    }
    uint64_t words[MOST_BASES + 2];
    size_t resolution = 3;
    KL_TRY(fraction_count_words(d, f, words));
    while (resolution <= f->bases && !words[resolution]) resolution++;
    summary_number(d, "resolution", (double)resolution);
    summary_number(d, "words of that length", (double)words[resolution]);
    return list_chains(d, f);
}
