/* Explores breadth first. The lead starts alone, and does whatever changes the packing. It hands over to a crew
 * wherever many states are waiting. */
#include "explore.h"
#include "crew.h"

#include <internal/symmetry.h>
#include <klein/plugin.h>

#include <math.h>

enum { FIRST_RECALL = 256, FIRST_CREW = 1 << 13, FIRST_PROBE = 1 << 15 }; /* states found */

typedef struct {
    site site;
    bundles bundles;
    worker lead;
    piece piece;
    crew *crew;
    size_t next_probe;
    bool may_share;
} explorer;

static size_t waiting(const explorer *e) { return e->site.store->count - e->site.chain->matrix->states; }

static kl_status add_piece(explorer *e) {
    site *s = &e->site;
    size_t length = piece_length(s);
    e->piece.first = s->chain->matrix->states;
    e->piece.count = waiting(e) < length ? waiting(e) : length;
    if (s->recalls && s->store->count >= FIRST_RECALL) KL_TRY(memo_prepare(&e->lead.memo));
    KL_TRY(piece_expand(&e->piece, &e->lead, s->store));
    KL_TRY(piece_number(&e->piece, s->store));
    return piece_append(s->context, &e->piece, s->chain, &s->impulse_room);
}

/* Does the next piece of work, which can be done again if states gain a word on the way. */
static kl_status advance(explorer *e, bool *started) {
    stepper *s = &e->lead.memo.step;
    kl_store *store = e->site.store;
    if (!*started) {
        KL_TRY(find_starts(s, store));
        *started = true;
        return KL_OK;
    }
    if (store->count >= e->next_probe) {
        KL_TRY(probe_growth(s, store->keys + (e->next_probe - 1) * s->words));
        e->next_probe *= 4;
        return KL_OK;
    }
    if (e->may_share && store->count >= FIRST_CREW && waiting(e) >= CREW_LEAST) {
        if (!e->crew && !(e->crew = crew_create(&e->site, &e->lead))) return kl_failure(s->context);
        KL_TRY(crew_explore(e->crew, e->next_probe));
    }
    return waiting(e) ? add_piece(e) : KL_OK;
}

static kl_status search(explorer *e) {
    stepper *s = &e->lead.memo.step;
    for (bool started = false; !started || waiting(e);) {
        KL_TRY(kl_poll(s->context, "exploring: %zu states, %zu of them done", e->site.store->count,
                       s->chain->matrix->states));
        kl_status status = advance(e, &started);
        if (!s->outgrown) {
            KL_TRY(status);
            continue;
        }
        KL_TRY(stepper_regroup(s));
        KL_TRY(kl_store_widen(e->site.store, s->words));
    }
    return KL_OK;
}

static void explain_exhaustion(const explorer *e) {
    const stepper *s = &e->lead.memo.step;
    if (kl_fault_span(s->context).source || !e->site.store || !e->site.store->count) return;
    kl_fault_append(s->context, ", with %zu states found", e->site.store->count);
    const kl_store *store = e->site.store;
    kl_state_unpack(s->chain->packing, store->keys + (store->count - 1) * store->words, s->timed.machine->state);
    const kl_variable *largest = largest_unbounded(s->model, s->timed.machine->state);
    if (largest && fabs(s->timed.machine->state[largest->slot]) > fmax(fabs(largest->initial), 1))
        kl_fault_append(s->context, "; `%s` has no declared range and had reached %.0f", largest->name,
                        s->timed.machine->state[largest->slot]);
}

static kl_status set_up(explorer *e, const kl_exploration *asked) {
    memo *m = &e->lead.memo;
    kl_context *context = e->site.context;
    m->bundles = &e->bundles;
    e->may_share =
        kl_context_threads(context) > 1 && !asked->admit && (!asked->symmetry || kl_symmetry_can_copy(asked->symmetry));
    KL_TRY(stepper_start(&m->step, context, e->site.chain, asked));
    e->site.store = kl_store_create(context, m->step.words);
    return e->site.store && find_bundles(&m->step, &e->bundles) ? memo_start(m) : kl_failure(context);
}

kl_status kl_explore(kl_context *context, kl_chain *chain, const kl_exploration *exploration) {
    kl_exploration asked = {0};
    kl_sized_copy(&asked, sizeof asked, exploration);
    explorer e = {.site = {.context = context, .chain = chain, .recalls = !asked.never_recalls},
                  .next_probe = FIRST_PROBE};
    kl_status status = set_up(&e, &asked);
    if (status == KL_OK) status = search(&e);
    if (status == KL_EXHAUSTED) explain_exhaustion(&e);
    if (status == KL_OK) {
        chain->states = e.site.store->keys;
        e.site.store->keys = NULL;
        kl_matrix_trim(context, chain->matrix);
    }
    crew_destroy(e.crew);
    kl_store_destroy(e.site.store);
    piece_free(&e.piece);
    worker_free(&e.lead);
    return status;
}
