/* States are numbered only piece by piece in order, by one thread at a time. The others merely look them up, and one
 * that they miss is looked up again then. So the numbering is breadth first, whatever the threads do. */
#include "crew.h"

#include <internal/chain.h>
#include <klein/team.h>

#include <malloc.h>
#include <stdatomic.h>

enum {
    ROUND = 64 /* pieces at most */,
    SHARE = 7 /* pieces a round for each thread, which so stay in its cache */,
    PIECE_WORDS = 2048,
    LONGEST_PIECE = 512,
    SHORTEST_PIECE = 16
};

typedef struct {
    worker worker;
    kl_context *context;
    kl_arena *arena;
    bool has_failed;
    char gap[128];
} hand;

typedef struct {
    piece pieces[ROUND];
    size_t count;
} round_of_pieces;

struct crew {
    site *site;
    kl_team *team;
    round_of_pieces rounds[3], *fresh, *ready, *numbered;
    _Atomic size_t taken; /* of the fresh pieces; beyond their count after a failure */
    kl_status append_status;
    size_t hand_count;
    hand hands[];
};

size_t piece_length(const site *place) {
    const kl_matrix *matrix = place->chain->matrix;
    size_t length = PIECE_WORDS * (matrix->states + 1) / (matrix->entries + 64) / place->store->words;
    return length < 1 ? 1 : length > LONGEST_PIECE ? LONGEST_PIECE : length;
}

static bool start_hand(hand *h, kl_context *context, const worker *lead) {
    h->context = kl_context_fork(context);
    if (!h->context) return false;
    h->arena = kl_arena_create(h->context);
    h->worker.memo.bundles = lead->memo.bundles;
    if (h->arena && stepper_start_guest(&h->worker.memo.step, h->arena, &lead->memo.step) == KL_OK &&
        memo_start(&h->worker.memo) == KL_OK)
        return true;
    return kl_raise(context, kl_failure(h->context), KL_NOWHERE, "%s", kl_fault_reason(h->context)), false;
}

crew *crew_create(site *place, const worker *lead) {
    size_t count = kl_context_threads(place->context) < ROUND ? kl_context_threads(place->context) : ROUND;
    crew *c = kl_alloc(place->context, 1, sizeof *c + count * sizeof(hand));
    if (!c) return NULL;
    c->site = place;
    c->fresh = &c->rounds[0], c->ready = &c->rounds[1], c->numbered = &c->rounds[2];
    bool is_ready = (c->team = kl_team_create(place->context)) != NULL;
    while (is_ready && c->hand_count < count) is_ready = start_hand(&c->hands[c->hand_count++], place->context, lead);
    if (is_ready) return c;
    crew_destroy(c);
    return NULL;
}

void crew_destroy(crew *c) {
    if (!c) return;
    kl_team_destroy(c->team);
    for (size_t i = 0; i < KL_COUNT(c->rounds) * ROUND; i++) piece_free(&c->rounds[i / ROUND].pieces[i % ROUND]);
    for (hand *h = c->hands; h < c->hands + c->hand_count; h++) {
        worker_free(&h->worker);
        kl_arena_destroy(h->arena);
        kl_context_destroy(h->context);
    }
    kl_free(c);
#ifdef __GLIBC__
    malloc_trim(0); /* or the pieces' many small blocks would count towards the next stage's peak */
#endif
}

static kl_status append_numbered(const crew *c) {
    site *s = c->site;
    for (const piece *p = c->numbered->pieces; p < c->numbered->pieces + c->numbered->count; p++)
        KL_TRY(piece_append(s->context, p, s->chain, &s->impulse_room));
    return KL_OK;
}

static kl_status expand(const site *s, hand *h, piece *p) {
    memo *m = &h->worker.memo;
    kl_fault_clear(h->context);
    if (h->has_failed || m->step.words != s->store->words) KL_TRY(stepper_regroup(&m->step));
    if (s->recalls) KL_TRY(memo_prepare(m));
    KL_TRY(kl_poll(h->context, "exploring: %zu states done", p->first));
    return piece_expand(p, &h->worker, s->store);
}

static void work(void *data, size_t index) {
    crew *c = data;
    hand *h = &c->hands[index];
    if (index == 1) c->append_status = append_numbered(c);
    for (size_t i = 0; index == 0 && i < c->ready->count; i++)
        (void)piece_number(&c->ready->pieces[i], c->site->store); /* it has room, and so cannot fail */
    for (size_t next; (next = c->taken++) < c->fresh->count;) {
        piece *p = &c->fresh->pieces[next];
        p->status = expand(c->site, h, p);
        if ((h->has_failed = p->status != KL_OK)) c->taken = ROUND;
    }
}

/* Half of what waits is left for the next round, unless the ready pieces will bring more. */
static void hand_out(crew *c, size_t *next, size_t waiting) {
    size_t share = c->ready->count ? waiting : waiting / 2, length = piece_length(c->site),
           fair = share / (4 * c->hand_count) + SHORTEST_PIECE;
    if (length > fair) length = fair;
    for (c->fresh->count = 0; share > 0 && c->fresh->count < ROUND && c->fresh->count < SHARE * c->hand_count;) {
        piece *p = &c->fresh->pieces[c->fresh->count++];
        p->first = *next;
        p->count = share < length ? share : length;
        p->status = KL_DECLINED;
        *next += p->count, share -= p->count;
    }
    c->taken = 0;
}

kl_status crew_explore(crew *c, size_t most) {
    kl_store *store = c->site->store;
    size_t next = c->site->chain->matrix->states, strangers = 0;
    for (bool goes_on = true; goes_on || c->ready->count || c->numbered->count;) {
        goes_on = goes_on && store->count < most && store->count - next + strangers >= CREW_LEAST / 2;
        KL_TRY(kl_store_reserve(store, strangers, c->team));
        hand_out(c, &next, goes_on ? store->count - next : 0);
        kl_team_run(c->team, c->hand_count, work, c);
        KL_TRY(c->append_status);
        round_of_pieces *done = c->fresh;
        size_t sound = strangers = 0;
        for (; sound < done->count && done->pieces[sound].status == KL_OK; sound++)
            strangers += done->pieces[sound].places.count;
        goes_on = goes_on && sound == done->count;
        done->count = sound;
        c->fresh = c->numbered, c->numbered = c->ready, c->ready = done;
    }
    return KL_OK;
}
