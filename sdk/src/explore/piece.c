/* Works out a piece's rows, with one entry for each other state, and adds them to the chain. */
#include "piece.h"

#include <internal/chain.h>

#include <string.h>

enum { LEAST_SEEN = 1024, POLL_EVERY = 32 };

static bool make_room(piece *p, worker *w, size_t more) {
    kl_context *context = w->memo.step.context;
    size_t count = p->rates.count + more, size = w->seen.count ? w->seen.count : LEAST_SEEN;
    while (size < 8 * more) size *= 2;
    if (size > w->seen.count) {
        if (!KL_RESERVE(context, w->seen, size)) return false;
        memset(w->seen.items, 0, (w->seen.count = size) * sizeof *w->seen.items);
    }
    if (count > UINT32_MAX)
        return kl_raise(context, KL_EXHAUSTED, KL_NOWHERE, "a state has too many successors"), false;
    return KL_RESERVE(context, p->rates, count + 1) && KL_RESERVE(context, w->keys, (count + 1) * w->memo.step.words);
}

/* Adds the memo's successors as a row. What `seen` holds of earlier rows counts as free, so it is never cleared. */
KL_INLINE double add_row(piece *p, const worker *w, size_t words) {
    size_t count = p->rates.count, base = w->entries + 1, start = base + count,
           mask = w->seen.count - 1, *restrict seen = w->seen.items;
    uint64_t *restrict keys = w->keys.items;
    double *restrict rates = p->rates.items, leaving = 0;
    const uint64_t *next = w->memo.found.items, *end = next + w->memo.found.count;
    for (; next < end; next += words + 1) {
        uint64_t hash = 0;
        double rate;
        memcpy(&rate, next + words, sizeof rate);
        leaving += rate;
        for (size_t i = 0; i < words; i++) hash = (hash + (hash >> 32) + next[i]) * UINT64_C(0x9E3779B97F4A7C15);
        size_t at = (hash >> __builtin_clzll(mask));
        while (seen[at] >= start && memcmp(keys + (seen[at] - base) * words, next, words * sizeof *next) != 0)
            at = (at + 1) & mask;
        if (seen[at] >= start) {
            rates[seen[at] - base] += rate;
            continue;
        }
        seen[at] = base + count;
        for (size_t i = 0; i < words; i++) keys[count * words + i] = next[i];
        rates[count++] = rate;
    }
    p->rates.count = count;
    return leaving;
}

static kl_status add_rows(piece *p, worker *w, const kl_store *store) {
    const stepper *s = &w->memo.step;
    size_t words = s->words;
    for (size_t i = 0; i < p->count; i++) {
        if (i % POLL_EVERY == POLL_EVERY - 1) KL_TRY(kl_poll(s->context, "exploring: %zu states done", p->first + i));
        KL_TRY(memo_step(&w->memo, store->keys + (p->first + i) * words, p->impulses.items + i * s->columns));
        size_t most = w->memo.found.count / 2;
        if ((8 * most > w->seen.count || p->rates.count + most >= p->rates.capacity ||
             (p->rates.count + most) * words >= w->keys.capacity) &&
            !make_room(p, w, most))
            return kl_failure(s->context);
        if (most) KL_TRY(kl_matrix_check_leaving(s->context, words == 1 ? add_row(p, w, 1) : add_row(p, w, words)));
        p->ends.items[i] = (uint32_t)p->rates.count;
    }
    return KL_OK;
}

static kl_status find_strangers(piece *p, const worker *w, const kl_store *store) {
    kl_context *context = w->memo.step.context;
    size_t count = p->rates.count, words = w->memo.step.words, found = 0;
    if (!KL_RESERVE(context, p->columns, count + 1) || !KL_RESERVE(context, p->places, count + 1))
        return kl_failure(context);
    kl_store_seek(store, w->keys.items, count, p->columns.items);
    for (uint32_t i = 0; i < count; i++) {
        p->places.items[found] = i;
        found += p->columns.items[i] == UINT32_MAX;
    }
    if (!KL_RESERVE(context, p->strangers, found * words + 1) || !KL_RESERVE(context, p->numbers, found + 1))
        return kl_failure(context);
    for (size_t i = 0; i < found; i++)
        for (size_t k = 0; k < words; k++)
            p->strangers.items[i * words + k] = w->keys.items[p->places.items[i] * words + k];
    p->places.count = found;
    return KL_OK;
}

kl_status piece_expand(piece *p, worker *w, const kl_store *store) {
    const stepper *s = &w->memo.step;
    p->rates.count = 0;
    if (!KL_RESERVE(s->context, p->ends, p->count) || !KL_RESERVE(s->context, p->impulses, p->count * s->columns + 1))
        return kl_failure(s->context);
    memset(p->impulses.items, 0, p->count * s->columns * sizeof(double));
    kl_status status = add_rows(p, w, store);
    w->entries += p->rates.count;
    return status == KL_OK ? find_strangers(p, w, store) : status;
}

kl_status piece_number(piece *p, kl_store *store) {
    KL_TRY(kl_store_add(store, p->strangers.items, p->places.count, p->numbers.items));
    for (size_t i = 0; i < p->places.count; i++) p->columns.items[p->places.items[i]] = p->numbers.items[i];
    return KL_OK;
}

kl_status piece_append(kl_context *context, const piece *p, kl_chain *chain, size_t *impulse_room) {
    size_t columns = kl_ledger_columns(chain->ledger);
    if (!kl_reserve(context, &chain->impulses, impulse_room, (p->first + p->count) * columns + 1, sizeof(double)))
        return kl_failure(context);
    memcpy(chain->impulses + p->first * columns, p->impulses.items, p->count * columns * sizeof(double));
    return kl_matrix_add_rows(context, chain->matrix, p->count, p->ends.items, p->columns.items, p->rates.items);
}

void piece_free(piece *p) {
    void *blocks[] = {p->ends.items,      p->columns.items, p->rates.items,  p->impulses.items,
                      p->strangers.items, p->places.items,  p->numbers.items};
    for (size_t i = 0; i < KL_COUNT(blocks); i++) kl_free(blocks[i]);
}

void worker_free(worker *w) {
    memo_free(&w->memo);
    kl_free(w->keys.items);
    kl_free(w->seen.items);
}
