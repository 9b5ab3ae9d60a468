/* Blocks of memory that count against the budget. Large ones are mapped: they then grow without being copied, use
 * huge pages, and go back to the system when they are freed. */
#include "shared.h"

#include <klein/memory.h>
#include <klein/text.h>

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

typedef struct {
    _Alignas(16) kl_shared *shared;
    size_t bytes; /* with this header */
} header;

static const size_t HUGE_PAGE = (size_t)2 << 20;

static bool is_mapped(size_t bytes) {
#ifdef __SANITIZE_ADDRESS__
    (void)bytes; /* the sanitizer watches only malloc's blocks */
    return false;
#else
    return bytes >= 2 * HUGE_PAGE;
#endif
}

/* The bytes that a block takes, or SIZE_MAX where that overflows. */
static size_t block_bytes(size_t count, size_t size) {
    size_t bytes;
    if (__builtin_mul_overflow(count, size, &bytes) || bytes > SIZE_MAX / 2) return SIZE_MAX;
    bytes += sizeof(header);
    return is_mapped(bytes) ? (bytes + HUGE_PAGE - 1) / HUGE_PAGE * HUGE_PAGE : bytes;
}

static bool charge(kl_context *context, size_t bytes) {
    kl_shared *shared = kl_context_shared(context);
    if (bytes <= shared->budget && bytes <= SIZE_MAX / 2) {
        if (atomic_fetch_add(&shared->used, bytes) + bytes <= shared->budget) return true;
        atomic_fetch_sub(&shared->used, bytes);
    }
    kl_context_starve(context);
    kl_raise(context, KL_EXHAUSTED, KL_NOWHERE, "the memory budget of %s is used up (--memory sets it)",
             kl_size_text(shared->budget).text);
    return false;
}

static void *refuse(kl_context *context, size_t charged) {
    atomic_fetch_sub(&kl_context_shared(context)->used, charged);
    kl_context_starve(context);
    kl_raise(context, KL_EXHAUSTED, KL_NOWHERE, "out of memory: the system refused %s", kl_size_text(charged).text);
    return NULL;
}

static header *map(size_t bytes) {
    void *start = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (start == MAP_FAILED) return NULL;
    (void)madvise(start, bytes, MADV_HUGEPAGE);
    return start;
}

static header *remap(header *head, size_t bytes) {
    void *start = mremap(head, head->bytes, bytes, MREMAP_MAYMOVE);
    return start == MAP_FAILED ? NULL : start;
}

void *kl_alloc(kl_context *context, size_t count, size_t size) {
    size_t bytes = block_bytes(count, size);
    if (!charge(context, bytes)) return NULL;
    header *head = is_mapped(bytes) ? map(bytes) : calloc(1, bytes);
    if (!head) return refuse(context, bytes);
    *head = (header){kl_context_shared(context), bytes};
    return head + 1;
}

void kl_free(void *block) {
    if (!block) return;
    header *head = (header *)block - 1;
    atomic_fetch_sub(&head->shared->used, head->bytes);
    if (is_mapped(head->bytes)) (void)munmap(head, head->bytes);
    else free(head);
}

void *kl_resize(kl_context *context, void *block, size_t count, size_t size) {
    if (!block) return kl_alloc(context, count, size);
    header *head = (header *)block - 1;
    size_t old = head->bytes, bytes = block_bytes(count, size);
    if (is_mapped(old) != is_mapped(bytes)) {
        void *moved = kl_alloc(context, count, size);
        if (!moved) return NULL;
        memcpy(moved, block, (old < bytes ? old : bytes) - sizeof(header));
        kl_free(block);
        return moved;
    }
    size_t more = bytes > old ? bytes - old : 0;
    if (!charge(context, more)) return NULL;
    head = is_mapped(bytes) ? remap(head, bytes) : realloc(head, bytes);
    if (!head) return refuse(context, more);
    if (bytes < old) atomic_fetch_sub(&head->shared->used, old - bytes);
    head->bytes = bytes;
    return head + 1;
}

bool kl_reserve(kl_context *context, void *items, size_t *capacity, size_t needed, size_t size) {
    if (needed <= *capacity) return true;

    /* A large block grows in small steps, because room that is never used still counts against the budget. */
    size_t grown = *capacity + (*capacity * size < 4 * HUGE_PAGE ? *capacity + 8 : *capacity / 8);
    if (grown < needed) grown = needed;
    void *block;
    memcpy(&block, items, sizeof block);
    block = kl_resize(context, block, grown, size);
    if (!block) return false;
    memcpy(items, &block, sizeof block);
    *capacity = grown;
    return true;
}
