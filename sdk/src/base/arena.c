/* Arenas: many small objects that are freed together. */
#include "shared.h"

#include <klein/memory.h>

#include <stdarg.h>
#include <string.h>

typedef struct chunk {
    _Alignas(16) struct chunk *previous;
} chunk;

typedef struct deferred {
    struct deferred *previous;
    void (*release)(void *);
    void *data;
} deferred;

struct kl_arena {
    kl_context *context;
    chunk *chunks;
    deferred *deferred;
    char *next;
    size_t left, chunk_bytes;
};

kl_arena *kl_arena_create(kl_context *context) {
    kl_arena *arena = kl_alloc(context, 1, sizeof *arena);
    if (arena) *arena = (kl_arena){.context = context, .chunk_bytes = 4096};
    return arena;
}

void kl_arena_destroy(kl_arena *arena) {
    if (!arena) return;
    for (deferred *task = arena->deferred; task; task = task->previous) task->release(task->data);
    while (arena->chunks) {
        chunk *previous = arena->chunks->previous;
        kl_free(arena->chunks);
        arena->chunks = previous;
    }
    kl_free(arena);
}

kl_context *kl_arena_context(const kl_arena *arena) { return arena->context; }

static char *add_chunk(kl_arena *arena, size_t bytes) {
    chunk *fresh = kl_alloc(arena->context, 1, sizeof(chunk) + bytes);
    if (!fresh) return NULL;
    fresh->previous = arena->chunks;
    arena->chunks = fresh;
    return (char *)(fresh + 1);
}

static bool wants_own_chunk(const kl_arena *arena, size_t bytes) {
#ifdef __SANITIZE_ADDRESS__
    return arena && bytes; /* so that the sanitizer sees where each object ends */
#else
    return bytes > arena->chunk_bytes / 4;
#endif
}

void *kl_arena_alloc(kl_arena *arena, size_t count, size_t size) {
    size_t bytes;
    if (__builtin_mul_overflow(count, size, &bytes) || bytes > SIZE_MAX / 2) bytes = SIZE_MAX / 2;
    if (wants_own_chunk(arena, bytes)) return add_chunk(arena, bytes);
    bytes = bytes ? (bytes + 15) & ~(size_t)15 : 16;
    if (bytes > arena->left) {
        if (arena->chunk_bytes < (size_t)1 << 20) arena->chunk_bytes *= 2;
        char *fresh = add_chunk(arena, arena->chunk_bytes);
        if (!fresh) return NULL;
        arena->next = fresh;
        arena->left = arena->chunk_bytes;
    }
    void *object = arena->next;
    arena->next += bytes;
    arena->left -= bytes;
    return object;
}

void *kl_arena_copy(kl_arena *arena, const void *items, size_t count, size_t size) {
    void *copy = kl_arena_alloc(arena, count, size);
    if (copy && count) memcpy(copy, items, count * size);
    return copy;
}

char *kl_arena_text(kl_arena *arena, const char *text, size_t length) {
    char *copy = kl_arena_alloc(arena, length + 1, 1);
    if (copy && length) memcpy(copy, text, length);
    return copy;
}

char *kl_arena_format(kl_arena *arena, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    int length = kl_format_plainly(NULL, 0, format, arguments);
    va_end(arguments);
    size_t size = length < 0 ? 1 : (size_t)length + 1;
    char *text = kl_arena_alloc(arena, size, 1);
    if (!text) return NULL;
    va_start(arguments, format);
    (void)kl_format_plainly(text, size, format, arguments);
    va_end(arguments);
    return text;
}

bool kl_arena_reserve(kl_arena *arena, void *items, size_t *capacity, size_t needed, size_t size) {
    if (needed <= *capacity) return true;
    size_t grown = needed > 2 * *capacity ? needed : 2 * *capacity;
    void *old, *block = kl_arena_alloc(arena, grown, size);
    if (!block) return false;
    memcpy(&old, items, sizeof old);
    if (*capacity) memcpy(block, old, *capacity * size);
    memcpy(items, &block, sizeof block);
    *capacity = grown;
    return true;
}

bool kl_arena_defer(kl_arena *arena, void (*release)(void *), void *data) {
    deferred *task = KL_NEW(arena, deferred);
    if (!task) {
        release(data);
        return false;
    }
    *task = (deferred){arena->deferred, release, data};
    arena->deferred = task;
    return true;
}
