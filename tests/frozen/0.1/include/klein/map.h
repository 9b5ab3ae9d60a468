/* A map from names to pointers that lives in an arena and remembers the order of insertion. */
#ifndef KLEIN_MAP_H
#define KLEIN_MAP_H

#include <klein/memory.h>

KL_BEGIN_API

typedef struct kl_map_entry {
    const char *name;
    void *value;
} kl_map_entry;

/* A map starts zeroed. Read `items` and `count` to list it. */
typedef struct kl_map {
    kl_map_entry *items;
    size_t count, capacity;
    uint32_t *index;
    size_t slots;
} kl_map;

/* NULL where the name is absent. */
void *kl_map_get(const kl_map *map, const char *name);

/* Adds or replaces. The name is not copied. */
bool kl_map_put(kl_arena *arena, kl_map *map, const char *name, void *value);

uint64_t kl_hash(const void *bytes, size_t length);

KL_END_API

#endif
