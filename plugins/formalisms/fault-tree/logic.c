/* A tree's Boolean facet. What a dynamic gate or a restriction acts on is a process. A dependency that nothing of that
 * sort sees is Boolean after all: its event has failed where it has by itself, or where the trigger has. */
#include "scheme.h"

typedef struct {
    const scheme *scheme;
    const tree *tree;
    kl_logic *logic;
    bool *is_process;
    uint32_t *sets, *cluster; /* the second goes by the set, and counts from 1 */
    uint32_t *waiting, *term; /* by element; a dependency's term holds where it strikes */
    KL_VECTOR(const element *) queue;
} view;

static void enlist(view *v, const element *e) {
    if (!v->is_process[e->index]) v->is_process[e->index] = KL_APPEND(v->tree->arena, v->queue, e);
}

static void tie(view *v, const element *e, const element *cause) {
    sets_unite(v->sets, e, cause);
    enlist(v, cause);
}

/* All that affects a process is in its cluster. The events of a probabilistic dependency share its toss. */
static void spread(view *v) {
    for (size_t i = 0; i < v->queue.count; i++) {
        const element *e = v->queue.items[i];
        const bay *home = piece_of(v->scheme, e)->bay;
        for (size_t k = 0; k < e->inputs.count; k++) tie(v, e, e->inputs.items[k].to);
        for (size_t k = 0; k < e->users.count; k++) {
            const element *user = e->users.items[k];
            if (fails_with(e, user)) tie(v, e, user->probability < 1 ? user : trigger_of(user));
        }
        if (home) tie(v, e, home->root);
    }
    v->queue.count = 0;
}

static bool needs_states(const view *v, const element *e) {
    const kl_life *life = &e->life;
    if (e->kind != EVENT) return e->kind >= PAND && e->kind != DEPENDENCY;
    if (piece_of(v->scheme, e)->bay && e->dormancy != 1) return true;
    for (size_t i = 0; i < e->users.count; i++)
        if (fails_with(e, e->users.items[i]) &&
            (life->repair > 0 || !piece_of(v->scheme, trigger_of(e->users.items[i]))->lasting))
            return true;
    return life->repair > 0 && (life->family > KL_EXPONENTIAL || life->shift > 0);
}

static uint32_t count_causes(const view *v, const element *e) {
    uint32_t count = e->kind == DEPENDENCY ? 1 : (uint32_t)e->inputs.count;
    for (size_t i = 0; i < e->users.count; i++) count += fails_with(e, e->users.items[i]);
    return v->is_process[e->index] ? 0 : count;
}

static void release(view *v, const element *e) {
    if (v->waiting[e->index] && --v->waiting[e->index] == 0) (void)KL_APPEND(v->tree->arena, v->queue, e);
}

/* Queues each element after those that its term is made of. One that a loop of dependencies leads to is left out. */
static void sort(view *v) {
    for (size_t i = 0; i < v->tree->elements.count; i++) {
        v->waiting[i] = count_causes(v, v->tree->elements.items[i]) + 1;
        release(v, v->tree->elements.items[i]);
    }
    for (size_t i = 0; i < v->queue.count; i++) {
        const element *e = v->queue.items[i];
        for (size_t k = 1; e->kind == DEPENDENCY && k < e->inputs.count; k++) release(v, e->inputs.items[k].to);
        for (size_t k = 0; k < e->users.count; k++)
            if (!fails_with(e, e->users.items[k])) release(v, e->users.items[k]);
    }
}

static uint32_t add_term(const view *v, const element *e, kl_term term) {
    term.name = e->name;
    term.span = e->span;
    const kl_term *kept = kl_arena_copy(v->tree->arena, &term, 1, sizeof term);
    return kept && KL_APPEND(v->tree->arena, v->logic->terms, kept) ? (uint32_t)v->logic->terms.count - 1 : 0;
}

static uint32_t term_for(const view *v, const element *e) {
    kl_arena *arena = v->tree->arena;
    const piece *own = piece_of(v->scheme, e);
    if (v->is_process[e->index]) {
        uint32_t *cluster = &v->cluster[sets_find(v->sets, e->index)];
        if (!own->failed) return 0;
        if (!*cluster) *cluster = (uint32_t)++v->logic->clusters;
        return add_term(
            v, e,
            (kl_term){.kind = KL_TERM_PROCESS, .code = own->failed, .cluster = *cluster - 1, .lasting = own->lasting});
    }
    uint32_t causes = count_causes(v, e), count = 0;
    if (e->kind == EVENT && causes == 0)
        return add_term(v, e, (kl_term){.kind = KL_TERM_EVENT, .code = own->failed, .life = &e->life});
    if (e->kind == DEPENDENCY && !own->memory) return v->term[trigger_of(e)->index];
    uint32_t *in = KL_ARRAY(arena, uint32_t, causes + 1);
    if (!in) return 0;
    kl_term term = {.kind = e->kind == PARITY ? KL_TERM_PARITY : KL_TERM_COUNT,
                    .code = own->failed,
                    .inputs = in,
                    .least = e->least,
                    .most = e->most};
    for (size_t i = 0; i < (e->kind == DEPENDENCY ? 1 : e->inputs.count); i++)
        in[count++] = v->term[e->inputs.items[i].to->index];
    for (size_t i = 0; i < e->users.count; i++)
        if (fails_with(e, e->users.items[i])) in[count++] = v->term[e->users.items[i]->index];
    if (!is_gate(e)) {
        kl_life toss = {.share = 1, .initial = e->probability};
        const kl_life *life = e->kind == EVENT ? &e->life : kl_arena_copy(arena, &toss, 1, sizeof toss);
        in[count++] = add_term(v, e, (kl_term){.kind = KL_TERM_EVENT, .life = life});
        term.least = e->kind == EVENT ? 1 : count;
        term.most = count;
    }
    term.count = count;
    return add_term(v, e, term);
}

kl_status add_logic(const scheme *s, kl_model *model) {
    const tree *t = s->tree;
    size_t count = t->elements.count;
    view v = {s,
              t,
              KL_NEW(t->arena, kl_logic),
              KL_ARRAY(t->arena, bool, count),
              sets_create(t->arena, count),
              .cluster = KL_ARRAY(t->arena, uint32_t, count),
              .waiting = KL_ARRAY(t->arena, uint32_t, count),
              .term = KL_ARRAY(t->arena, uint32_t, count)};
    if (!v.logic || !v.is_process || !v.sets || !v.cluster || !v.waiting || !v.term) return kl_failure(t->context);
    for (size_t i = 0; i < count; i++)
        if (needs_states(&v, t->elements.items[i])) enlist(&v, t->elements.items[i]);
    spread(&v);
    sort(&v);
    if (v.queue.count < count) {
        v.queue.count = 0;
        for (size_t i = 0; i < count; i++)
            if (v.waiting[i] && t->elements.items[i]->kind == EVENT) enlist(&v, t->elements.items[i]);
        spread(&v);
        sort(&v);
    }
    for (size_t i = 0; i < v.queue.count; i++) v.term[v.queue.items[i]->index] = term_for(&v, v.queue.items[i]);
    kl_map_put(t->arena, &model->facets, KL_FACET_LOGIC, v.logic);
    return kl_fault_status(t->context);
}
