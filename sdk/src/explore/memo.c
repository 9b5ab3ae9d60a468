/* A bundle's shelf is a hash table from the bits of its variables to a record: the bits that each successor flips, and
 * its rate. A shelf that fills up is emptied, and one that fills before it has paid its way is closed. */
#include "memo.h"

#include <internal/chain.h>

#include <string.h>

enum {
    FIRST_BITS = 4,
    ALL_RECORDS = 1 << 18, /* shared among the shelves */
    RECORD_WORDS = 16,     /* allowed for each on average */
    PAYING = 3,            /* states for each record */
    BLOCK = 4              /* successors that are copied without asking how many there are */
};

/* Where the bundle's variables lie in one word, the tag is that word with all other bits set. Otherwise it is a hash,
 * and the record starts with the words. Then come the impulses, and then the successors. */
typedef struct {
    uint64_t tag; /* 0 where it is free */
    uint32_t at, count;
} entry;

struct shelf {
    entry *table;
    uint64_t others; /* the bits of the first word that are not the bundle's */
    unsigned shift;
    bool is_open, earns;
    KL_VECTOR(uint64_t) records;
    KL_VECTOR(uint32_t) words;
    KL_VECTOR(uint64_t) masks;
    size_t count, since;
};

static const uint64_t FACTOR = UINT64_C(0x9E3779B97F4A7C15);

static kl_status empty_shelf(const memo *m, shelf *s, unsigned bits) {
    kl_free(s->table);
    s->table = kl_alloc(m->step.context, (size_t)1 << bits, sizeof *s->table);
    s->shift = 64 - bits;
    s->count = s->records.count = 0;
    s->since = m->steps;
    return s->table ? KL_OK : kl_failure(m->step.context);
}

static kl_status fit_shelf(const memo *m, const bundle *b, shelf *s, uint64_t *mask) {
    s->words.count = s->masks.count = 0;
    for (size_t i = 0; i < b->slots.count; i++) kl_packing_mask(m->step.chain->packing, b->slots.items[i], mask);
    for (uint32_t word = 0; word < m->step.words; word++) {
        if (!mask[word] && (s->words.count || word + 1 < m->step.words)) continue;
        if (!KL_PUSH(m->step.context, s->words, word) || !KL_PUSH(m->step.context, s->masks, mask[word]))
            return kl_failure(m->step.context);
        s->others = ~mask[word];
        mask[word] = 0;
    }
    if (s->words.count == 1 && !s->others) s->is_open = false;
    return empty_shelf(m, s, FIRST_BITS);
}

kl_status memo_start(memo *m) {
    size_t share = ALL_RECORDS / m->bundles->count;
    m->most_records = share < 64 ? 64 : share > 1 << 15 ? 1 << 15 : share;
    m->impulses = kl_alloc(m->step.context, m->step.columns, sizeof *m->impulses);
    return m->impulses ? KL_OK : kl_failure(m->step.context);
}

kl_status memo_prepare(memo *m) {
    size_t bits = kl_packing_bits(m->step.chain->packing);
    if (m->shelves && m->bits == bits) return KL_OK;
    if (!m->shelves) {
        if (!(m->shelves = kl_alloc(m->step.context, m->bundles->count, sizeof *m->shelves)))
            return kl_failure(m->step.context);
        for (size_t i = 0; i < m->bundles->count; i++) m->shelves[i].is_open = !m->bundles->items[i].is_wide;
    }
    uint64_t *mask = kl_alloc(m->step.context, m->step.words, sizeof *mask);
    kl_status status = mask ? KL_OK : kl_failure(m->step.context);
    for (size_t i = 0; status == KL_OK && i < m->bundles->count; i++)
        status = fit_shelf(m, &m->bundles->items[i], &m->shelves[i], mask);
    kl_free(mask);
    m->bits = status == KL_OK ? bits : SIZE_MAX;
    return status;
}

void memo_free(memo *m) {
    for (size_t i = 0; m->shelves && i < m->bundles->count; i++) {
        kl_free(m->shelves[i].table);
        kl_free(m->shelves[i].records.items);
        kl_free(m->shelves[i].words.items);
        kl_free(m->shelves[i].masks.items);
    }
    kl_free(m->shelves);
    kl_free(m->impulses);
    kl_free(m->found.items);
    stepper_free(&m->step);
}

KL_INLINE uint64_t tag_of(const shelf *s, const uint64_t *key, size_t touched) {
    if (touched == 1) return key[s->words.items[0]] | s->others;
    uint64_t tag = 0;
    for (size_t i = 0; i < touched; i++)
        tag = (tag + (tag >> 32) + (key[s->words.items[i]] & s->masks.items[i])) * FACTOR;
    return tag | 1;
}

static inline size_t home(const shelf *s, uint64_t tag) { return tag * FACTOR >> s->shift; }
static inline size_t after(const shelf *s, size_t at) { return (at + 1) & (UINT64_MAX >> s->shift); }

/* The state's entry, or the free one in its place. */
KL_INLINE entry *find(const shelf *s, const uint64_t *key, uint64_t tag, size_t touched) {
    for (size_t at = home(s, tag);; at = after(s, at)) {
        entry *e = &s->table[at];
        size_t same = touched == 1;
        while (e->tag == tag && same < touched &&
               s->records.items[e->at + same] == (key[s->words.items[same]] & s->masks.items[same]))
            same++;
        if ((e->tag == tag && same == touched) || !e->tag) return e;
    }
}

static kl_status grow_table(const memo *m, shelf *s) {
    size_t size = (UINT64_MAX >> s->shift) + 1;
    entry *old = s->table, *table = kl_alloc(m->step.context, 2 * size, sizeof *table);
    if (!table) return kl_failure(m->step.context);
    s->table = table;
    s->shift--;
    for (const entry *e = old; e < old + size; e++) {
        if (!e->tag) continue;
        size_t at = home(s, e->tag);
        while (table[at].tag) at = after(s, at);
        table[at] = *e;
    }
    kl_free(old);
    return KL_OK;
}

/* Records the successors from `start` on. For the first bundle there are none, and `halts` stands for their count. */
static kl_status keep(const memo *m, shelf *s, const uint64_t *key, size_t start, bool halts) {
    size_t touched = s->words.count, words = m->step.words, count = (m->found.count - start) / (words + 1);
    if (s->count >= m->most_records || s->records.count >= RECORD_WORDS * m->most_records) {
        s->is_open = m->steps - s->since >= PAYING * s->count;
        return empty_shelf(m, s, FIRST_BITS);
    }

    /* A small table is kept emptier, so that nearly every search ends at once. */
    if ((s->count + 1) * (s->count < 512 ? 8 : 2) > UINT64_MAX >> s->shift) KL_TRY(grow_table(m, s));
    if (!KL_RESERVE(m->step.context, s->records,
                    s->records.count + touched + m->step.columns + (count + BLOCK) * (touched + 1)))
        return kl_failure(m->step.context);
    uint64_t tag = tag_of(s, key, touched), *to = s->records.items + s->records.count;
    *find(s, key, tag, touched) = (entry){tag, (uint32_t)s->records.count, (uint32_t)count + halts};
    for (size_t i = 0; touched > 1 && i < touched; i++) *to++ = key[s->words.items[i]] & s->masks.items[i];
    for (size_t c = 0; c < m->step.columns; c++) s->earns |= m->impulses[c] != 0;
    to = mempcpy(to, m->impulses, m->step.columns * sizeof *to);
    for (const uint64_t *next = m->found.items + start; count > 0; count--, next += words + 1) {
        for (size_t i = 0; i < touched; i++) *to++ = next[s->words.items[i]] ^ key[s->words.items[i]];
        *to++ = next[words];
    }
    memset(to, 0, BLOCK * (touched + 1) * sizeof *to);
    s->records.count = (size_t)(to - s->records.items);
    s->count++;
    return KL_OK;
}

/* Runs a bundle's code. Once the packing has grown, the shelves' masks do not cover what a successor may flip. */
static kl_status work_out(memo *m, size_t index, const uint64_t *key, double *impulses, bool *halts) {
    stepper *s = &m->step;
    const bundle *b = &m->bundles->items[index];
    size_t start = m->found.count, words = s->words;
    s->keys.count = s->rates.count = 0;
    for (size_t c = 0; c < s->columns; c++) m->impulses[c] = 0;
    KL_TRY(index ? stepper_act(s, key, b->first, b->end, m->impulses) : stepper_halts(s, key, halts));
    for (size_t c = 0; c < s->columns; c++) impulses[c] += m->impulses[c];
    if (!KL_RESERVE(s->context, m->found, start + (s->rates.count + BLOCK) * (words + 1)))
        return kl_failure(s->context);
    for (size_t i = 0; i < s->rates.count; i++) {
        uint64_t *to = m->found.items + m->found.count, differs = 0;
        for (size_t k = 0; k < words; k++) differs |= (to[k] = s->keys.items[i * words + k]) ^ key[k];
        memcpy(to + words, s->rates.items + i, sizeof *to);
        if (differs) m->found.count += words + 1;
    }
    s->keys.count = s->rates.count = 0;
    bool is_kept = m->shelves && m->shelves[index].is_open && m->bits == kl_packing_bits(s->chain->packing);
    return is_kept ? keep(m, &m->shelves[index], key, start, *halts) : KL_OK;
}

typedef uint64_t pair __attribute__((vector_size(16), aligned(8), may_alias));

KL_INLINE kl_status recall(memo *m, const shelf *s, entry e, const uint64_t *key, size_t words, size_t touched,
                           double *impulses) {
    const uint64_t *from = s->records.items + e.at + (touched > 1 ? touched : 0);
    size_t start = m->found.count;
    for (size_t c = 0; s->earns && c < m->step.columns; c++) {
        double earned;
        memcpy(&earned, from + c, sizeof earned);
        impulses[c] += earned;
    }
    from += m->step.columns;
    if (!KL_RESERVE(m->step.context, m->found, start + ((size_t)e.count + BLOCK) * (words + 1)))
        return kl_failure(m->step.context);
    uint64_t *to = m->found.items + start;
    m->found.count = start + e.count * (words + 1);
    if (words == 1) {
        pair own = {*key, 0};
        size_t done = 0;
        do {
            for (size_t i = 0; i < BLOCK; i++) ((pair *)to)[done + i] = ((const pair *)from)[done + i] ^ own;
        } while ((done += BLOCK) < e.count);
        return KL_OK;
    }
    for (; e.count > 0; e.count--, to += words + 1) {
        for (size_t i = 0; i < words; i++) to[i] = key[i];
        for (size_t i = 0; i < touched; i++) to[s->words.items[i]] ^= *from++;
        to[words] = *from++;
    }
    return KL_OK;
}

KL_INLINE kl_status step_all(memo *m, const uint64_t *key, size_t words, double *impulses) {
    bool halts = false;
    size_t count = m->bundles->count;
    for (size_t i = m->step.stops.count == 0 && !m->step.admit; i < count && !halts; i++) {
        const shelf *s = &m->shelves[i];
        size_t touched = words == 1 ? 1 : s->words.count;
        entry e = *find(s, key, words == 1 ? *key | s->others : tag_of(s, key, touched), touched);
        if (!e.tag) KL_TRY(work_out(m, i, key, impulses, &halts));
        else if (i == 0) halts = e.count;
        else KL_TRY(recall(m, s, e, key, words, touched, impulses));
    }
    return KL_OK;
}

kl_status memo_step(memo *m, const uint64_t *key, double *impulses) {
    m->found.count = 0;
    m->steps++;
    if (m->shelves)
        return m->step.words == 1 ? step_all(m, key, 1, impulses) : step_all(m, key, m->step.words, impulses);
    bool halts = false;
    for (size_t i = 0; i < m->bundles->count && !halts; i++) KL_TRY(work_out(m, i, key, impulses, &halts));
    return KL_OK;
}
