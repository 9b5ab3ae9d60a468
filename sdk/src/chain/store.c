/* The store: open addressing over a list of keys. A slot has 32 bits of the key's hash and the key's number plus one,
 * so that growing the table and passing over other keys never touch the list. */
#include <internal/chain.h>
#include <klein/memory.h>
#include <klein/store.h>

#include <string.h>

enum {
    FIRST_BITS = 4,
    BATCH = 512,
    MOVED = 1 << 17 /* slots in a piece */,
    AHEAD = 32 /* keys, whose slots are fetched early */
};

/* Zero words add nothing, so padding a key does not change its hash. */
static inline uint32_t hash(const uint64_t *key, size_t words) {
    uint64_t sum = 0, factor = UINT64_C(0x9E3779B97F4A7C15);
    for (size_t i = 0; i < words; i++, factor += UINT64_C(0x632BE59BD9B4E01A)) {
        uint64_t mixed = key[i] * factor;
        sum += (mixed ^ (mixed >> 29)) * UINT64_C(0xBF58476D1CE4E5B9);
    }
    return (uint32_t)(sum >> 32);
}

static inline size_t home(uint32_t tag, unsigned bits) { return tag >> (32 - bits); }

static inline bool same(const uint64_t *a, const uint64_t *b, size_t words) {
    for (size_t i = 0; i < words; i++)
        if (a[i] != b[i]) return false;
    return true;
}

/* What a search reads of a store. It is passed by value, so that a constant width is folded in. */
typedef struct {
    uint64_t *keys, *slots;
    size_t words;
    unsigned bits;
} table;

static inline table table_of(const kl_store *store, size_t words) {
    return (table){store->keys, store->slots, words, store->slot_bits};
}

/* The key's slot and its place, or 0 and the place for it. */
KL_INLINE uint64_t probe(const table *t, const uint64_t *key, uint32_t tag, size_t *at) {
    for (*at = home(tag, t->bits);; *at = (*at + 1) & (((size_t)1 << t->bits) - 1)) {
        uint64_t slot = __atomic_load_n(&t->slots[*at], __ATOMIC_ACQUIRE);
        if (!slot || (slot >> 32 == tag && same(t->keys + ((uint32_t)slot - 1) * t->words, key, t->words))) return slot;
    }
}

kl_store *kl_store_create(kl_context *context, size_t words) {
    kl_store *store = kl_alloc(context, 1, sizeof *store);
    if (!store) return NULL;
    *store = (kl_store){.context = context,
                        .words = words,
                        .slot_bits = FIRST_BITS,
                        .slots = kl_alloc(context, 1 << FIRST_BITS, sizeof(uint64_t))};
    if (store->slots) return store;
    kl_free(store);
    return NULL;
}

void kl_store_destroy(kl_store *store) {
    if (!store) return;
    kl_free(store->keys);
    kl_free(store->slots);
    kl_free(store);
}

void kl_store_clear(kl_store *store) {
    /* Clearing must not cost more than filling did. */
    while (store->slot_bits > FIRST_BITS && ((size_t)1 << store->slot_bits) > 8 * store->count) store->slot_bits--;
    memset(store->slots, 0, sizeof(uint64_t) << store->slot_bits);
    store->count = 0;
}

typedef struct {
    const kl_store *store;
    uint64_t *slots;
    unsigned bits;
} move;

/* Slots keep their order, so the pieces meet only at their ends. */
static void move_piece(void *data, size_t piece) {
    const move *m = data;
    size_t size = (size_t)1 << m->store->slot_bits, mask = ((size_t)1 << m->bits) - 1;
    for (size_t i = piece * MOVED; i < (piece + 1) * MOVED && i < size; i++) {
        uint64_t slot = m->store->slots[i];
        for (size_t at = home((uint32_t)(slot >> 32), m->bits); slot; at = (at + 1) & mask)
            if (__atomic_compare_exchange_n(&m->slots[at], &(uint64_t){0}, slot, false, __ATOMIC_RELAXED,
                                            __ATOMIC_RELAXED))
                break;
    }
}

kl_status kl_store_reserve(kl_store *store, size_t more, kl_team *team) {
    size_t count = store->count + more;
    if (count > KL_STATE_LIMIT)
        return kl_raise(store->context, KL_EXHAUSTED, KL_NOWHERE, "there are more than %u states", KL_STATE_LIMIT);
    if (!kl_reserve(store->context, &store->keys, &store->capacity, count, store->words * sizeof(uint64_t)))
        return kl_failure(store->context);
    unsigned bits = store->slot_bits;
    while (count * 3 > (size_t)2 << bits) bits++;
    if (bits == store->slot_bits) return KL_OK;
    move m = {store, kl_alloc(store->context, (size_t)1 << bits, sizeof *m.slots), bits};
    if (!m.slots) return kl_failure(store->context);
    size_t pieces = (((size_t)1 << store->slot_bits) + MOVED - 1) / MOVED;
    if (team) kl_team_run(team, pieces, move_piece, &m);
    for (size_t i = 0; !team && i < pieces; i++) move_piece(&m, i);
    kl_free(store->slots);
    store->slots = m.slots;
    store->slot_bits = bits;
    return KL_OK;
}

/* Keeps a key's hash in the place of its number, and fetches its slot early. */
static inline void announce(const table *t, const uint64_t *key, uint32_t *number) {
    *number = hash(key, t->words);
    __builtin_prefetch(&t->slots[home(*number, t->bits)]);
}

/* Returns the new count. A slot is written after its key, so a thread that sees the one sees the other. */
KL_INLINE size_t add_all(table t, size_t stored, const uint64_t *keys, size_t count, uint32_t *numbers) {
    for (size_t i = 0; i < count && i < AHEAD; i++) announce(&t, keys + i * t.words, numbers + i);
    for (size_t i = 0; i < count; i++) {
        if (i + AHEAD < count) announce(&t, keys + (i + AHEAD) * t.words, numbers + i + AHEAD);
        size_t at;
        uint64_t slot = probe(&t, keys + i * t.words, numbers[i], &at);
        if (!slot) {
            memcpy(t.keys + stored * t.words, keys + i * t.words, t.words * sizeof *keys);
            slot = (uint64_t)numbers[i] << 32 | ++stored;
            __atomic_store_n(&t.slots[at], slot, __ATOMIC_RELEASE);
        }
        numbers[i] = (uint32_t)slot - 1;
    }
    return stored;
}

kl_status kl_store_add(kl_store *store, const uint64_t *keys, size_t count, uint32_t *numbers) {
    for (size_t done = 0; done < count; done += BATCH) {
        size_t some = count - done < BATCH ? count - done : BATCH, words = store->words;
        KL_TRY(kl_store_reserve(store, some, NULL));
        store->count = words == 1
                           ? add_all(table_of(store, 1), store->count, keys + done, some, numbers + done)
                           : add_all(table_of(store, words), store->count, keys + done * words, some, numbers + done);
    }
    return KL_OK;
}

KL_INLINE void seek_all(table t, const uint64_t *keys, size_t count, uint32_t *numbers) {
    for (size_t i = 0; i < count && i < AHEAD; i++) announce(&t, keys + i * t.words, numbers + i);
    for (size_t i = 0; i < count; i++) {
        if (i + AHEAD < count) announce(&t, keys + (i + AHEAD) * t.words, numbers + i + AHEAD);
        if (i + AHEAD / 2 < count) { /* by now the slot has come, and most often it names the key to compare with */
            uint32_t likely =
                (uint32_t)__atomic_load_n(&t.slots[home(numbers[i + AHEAD / 2], t.bits)], __ATOMIC_RELAXED);
            __builtin_prefetch(t.keys + (likely - (likely > 0)) * t.words);
        }
        numbers[i] = (uint32_t)probe(&t, keys + i * t.words, numbers[i], &(size_t){0}) - 1;
    }
}

void kl_store_seek(const kl_store *store, const uint64_t *keys, size_t count, uint32_t *numbers) {
    if (store->words == 1) seek_all(table_of(store, 1), keys, count, numbers);
    else seek_all(table_of(store, store->words), keys, count, numbers);
}

uint32_t kl_store_find(const kl_store *store, const uint64_t *key) {
    table t = table_of(store, store->words);
    return (uint32_t)probe(&t, key, hash(key, t.words), &(size_t){0}) - 1;
}

kl_status kl_store_widen(kl_store *store, size_t words) {
    if (words <= store->words) return KL_OK;
    uint64_t *keys = kl_resize(store->context, store->keys, store->capacity, words * sizeof *keys);
    if (!keys) return kl_failure(store->context);
    for (size_t i = store->count; i-- > 0;) {
        memmove(keys + i * words, keys + i * store->words, store->words * sizeof *keys);
        memset(keys + i * words + store->words, 0, (words - store->words) * sizeof *keys);
    }
    store->keys = keys;
    store->words = words;
    return KL_OK;
}
