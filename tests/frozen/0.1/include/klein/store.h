/* The store: a set of keys of some words each, such as packed states, numbered in the order in which they came. */
#ifndef KLEIN_STORE_H
#define KLEIN_STORE_H

#include <klein/context.h>

KL_BEGIN_API

#define KL_STATE_LIMIT 2000000000U

/* Read its fields, but change them only through these functions. */
typedef struct kl_store {
    kl_context *context;
    uint64_t *keys; /* a block with `words` words for each */
    size_t count, capacity, words;
    uint64_t *slots;
    unsigned slot_bits;
    void *reserved[2];
} kl_store;

kl_store *kl_store_create(kl_context *context, size_t words);
void kl_store_destroy(kl_store *store);
void kl_store_clear(kl_store *store);

/* Finds or adds `count` keys, and gives their numbers. Many at once are quicker than one at a time. */
kl_status kl_store_add(kl_store *store, const uint64_t *keys, size_t count, uint32_t *numbers);

/* The number of a key, or UINT32_MAX where it is absent. */
uint32_t kl_store_find(const kl_store *store, const uint64_t *key);

/* Pads every key with zeros. */
kl_status kl_store_widen(kl_store *store, size_t words);

KL_END_API

#endif
