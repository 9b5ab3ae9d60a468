/* Memory that counts against the budget: single blocks, arenas, and vectors in either. */
#ifndef KLEIN_MEMORY_H
#define KLEIN_MEMORY_H

#include <klein/context.h>

KL_BEGIN_API

/* A zeroed block for `count` items, to be given to kl_free. Fails with KL_EXHAUSTED. */
void *kl_alloc(kl_context *context, size_t count, size_t size);

/* Like realloc: new bytes are not zeroed, and on failure the old block stands. */
void *kl_resize(kl_context *context, void *block, size_t count, size_t size);
void kl_free(void *block);

/* Makes room for `needed` items. `items` is the address of the pointer to the block. */
bool kl_reserve(kl_context *context, void *items, size_t *capacity, size_t needed, size_t size);

/* Things that live and die together. An arena reports faults to its context, which must outlive it. */
typedef struct kl_arena kl_arena;

kl_arena *kl_arena_create(kl_context *context);
void kl_arena_destroy(kl_arena *arena);
kl_context *kl_arena_context(const kl_arena *arena);
void *kl_arena_alloc(kl_arena *arena, size_t count, size_t size); /* zeroed */
void *kl_arena_copy(kl_arena *arena, const void *items, size_t count, size_t size);
char *kl_arena_text(kl_arena *arena, const char *text, size_t length);
char *kl_arena_format(kl_arena *arena, const char *format, ...) KL_PRINTF(2, 3);
bool kl_arena_reserve(kl_arena *arena, void *items, size_t *capacity, size_t needed, size_t size);

/* Calls `release` when the arena is destroyed, the latest first. On failure it is called at once. */
bool kl_arena_defer(kl_arena *arena, void (*release)(void *), void *data);

#define KL_NEW(arena, type) ((type *)kl_arena_alloc(arena, 1, sizeof(type)))
#define KL_ARRAY(arena, type, count) ((type *)kl_arena_alloc(arena, count, sizeof(type)))

/* A vector starts zeroed. It grows either in an arena (KL_APPEND) or in a block of its own (KL_PUSH, KL_RESERVE),
 * which the owner gives to kl_free. The macros return whether there was room. */
#define KL_VECTOR(type)         \
    struct {                    \
        type *items;            \
        size_t count, capacity; \
    }
#define KL_RESERVE(context, vector, needed) \
    ((needed) <= (vector).capacity ||       \
     kl_reserve(context, &(vector).items, &(vector).capacity, needed, sizeof(__typeof__(*(vector).items))))
#define KL_PUSH(context, vector, ...)                   \
    (KL_RESERVE(context, vector, (vector).count + 1) && \
     ((vector).items[(vector).count] = (__VA_ARGS__), ++(vector).count))
#define KL_APPEND(arena, vector, ...)                                                 \
    (kl_arena_reserve(arena, &(vector).items, &(vector).capacity, (vector).count + 1, \
                      sizeof(__typeof__(*(vector).items))) &&                         \
     ((vector).items[(vector).count] = (__VA_ARGS__), ++(vector).count))

/* Just past the last item. An empty vector may have no items at all, and C does not let even 0 be added to NULL. */
#define KL_END(vector) ((vector).count ? (vector).items + (vector).count : (vector).items)

KL_END_API

#endif
