/* Sources: reading them, keeping them, and finding a span's line and column. */
#include "decode.h"
#include "shared.h"

#include <internal/text.h>
#include <klein/map.h>
#include <klein/source.h>

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* The line that a byte is on, counted from 0, and where that line starts. */
typedef struct {
    uint32_t line, start;
} milestone;

enum { STRETCH = 4096 };

struct kl_source {
    kl_source *next;
    char *text;
    milestone *milestones; /* one after each stretch of the text, so that a message need not read all before it */
    size_t length;
    kl_span origin;
    bool is_file;
    dev_t device;
    ino_t inode;
    char name[];
};

enum { CHAINS = 1 << 14 };

static void free_chain(kl_source *sources) {
    while (sources) {
        kl_source *next = sources->next;
        kl_free(sources->text);
        kl_free(sources->milestones);
        kl_free(sources);
        sources = next;
    }
}

void kl_sources_free(kl_shared *shared) {
    free_chain(shared->files);
    for (size_t i = 0; shared->texts && i < CHAINS; i++) free_chain(shared->texts[i]);
    kl_free((void *)shared->texts);
}

static bool is_same(const kl_source *a, const kl_source *b) {
    if (a->is_file) return a->device == b->device && a->inode == b->inode;
    return a->origin.source == b->origin.source && a->origin.offset == b->origin.offset &&
           a->origin.length == b->origin.length && a->length == b->length && strcmp(a->name, b->name) == 0 &&
           memcmp(a->text, b->text, a->length) == 0;
}

static milestone advance(milestone at, const char *text, size_t from, size_t to) {
    for (const char *end; from < to && (end = memchr(text + from, '\n', to - from)); at.line++)
        from = at.start = (uint32_t)(end - text) + 1;
    return at;
}

static bool set_milestones(kl_context *context, kl_source *source) {
    size_t count = source->length / STRETCH;
    if (count && !(source->milestones = kl_alloc(context, count, sizeof(milestone)))) return false;
    milestone at = {0};
    for (size_t i = 0; i < count; i++)
        source->milestones[i] = at = advance(at, source->text, i * STRETCH, (i + 1) * STRETCH);
    return true;
}

/* Takes over the buffer. `file` is NULL for a text that is no file. Equal sources are kept once, so that a study's
 * memory does not grow with each experiment. */
static const kl_source *keep(const char *name, kl_buffer *text, const struct stat *file, kl_span origin) {
    size_t size = strlen(name) + 1;
    kl_source *source = text->failed ? NULL : kl_alloc(text->context, 1, sizeof *source + size);
    if (!source) {
        kl_buffer_free(text);
        return NULL;
    }
    *source = (kl_source){.text = text->bytes,
                          .length = text->length,
                          .origin = origin,
                          .is_file = file != NULL,
                          .device = file ? file->st_dev : 0,
                          .inode = file ? file->st_ino : 0};
    memcpy(source->name, name, size);
    if (!set_milestones(text->context, source)) {
        free_chain(source);
        return NULL;
    }
    kl_shared *shared = kl_context_shared(text->context);
    size_t hash = file ? 0 : (kl_hash(source->text, source->length) + origin.offset) % CHAINS;
    pthread_mutex_lock(&shared->lock);
    if (!file && !shared->texts) shared->texts = kl_alloc(text->context, CHAINS, sizeof(kl_source *));
    kl_source **chain = file ? &shared->files : shared->texts ? &shared->texts[hash] : NULL;
    while (chain && *chain && !is_same(*chain, source)) chain = &(*chain)->next;
    if (chain && !*chain) *chain = source;
    else free_chain(source);
    source = chain ? *chain : NULL;
    pthread_mutex_unlock(&shared->lock);
    return source;
}

const kl_source *kl_source_next_file(kl_context *context, const kl_source *previous) {
    kl_shared *shared = kl_context_shared(context);
    pthread_mutex_lock(&shared->lock);
    const kl_source *source = previous ? previous->next : shared->files;
    pthread_mutex_unlock(&shared->lock);
    return source;
}

static const kl_source *find_file(kl_context *context, const struct stat *file) {
    const kl_source *source = kl_source_next_file(context, NULL);
    while (source && !(source->device == file->st_dev && source->inode == file->st_ino))
        source = kl_source_next_file(context, source);
    return source;
}

bool kl_source_was_read(kl_context *context, const char *path) {
    struct stat status;
    return stat(path, &status) == 0 && S_ISREG(status.st_mode) && find_file(context, &status);
}

static kl_status unreadable(kl_context *context, const char *path, kl_span asked) {
    char room[128];
    return kl_fail(context, asked, "cannot read %s: %s", path, strerror_r(errno, room, sizeof room));
}

static kl_status too_large(kl_context *context, const char *path, kl_span asked) {
    return kl_fail(context, asked, "%s is larger than the limit of %s", path, kl_size_text(KL_SOURCE_LIMIT).text);
}

static kl_status read_all(int file, kl_buffer *text, const char *path, kl_span asked) {
    char piece[16384];
    for (ssize_t got = 1; got != 0;) {
        KL_TRY(kl_poll(text->context, "reading %s", path));
        got = read(file, piece, sizeof piece);
        if (got < 0 && errno == EINTR) continue;
        if (got < 0) return unreadable(text->context, path, asked);
        kl_buffer_add(text, piece, (size_t)got);
        if (text->failed) return kl_failure(text->context);
        if (text->length > KL_SOURCE_LIMIT) return too_large(text->context, path, asked);
    }
    return kl_decode(text, path, asked);
}

const kl_source *kl_source_read(kl_context *context, const char *path, kl_span asked) {
    if (!path) return NULL;
    struct stat status;
    int file = open(path, O_RDONLY | O_CLOEXEC);
    const kl_source *source = NULL;
    if (file < 0 || fstat(file, &status) != 0) {
        unreadable(context, path, asked);
    } else if (status.st_size > KL_SOURCE_LIMIT) {
        too_large(context, path, asked);
    } else {
        kl_buffer text = {.context = context};
        source = find_file(context, &status);
        if (!source && read_all(file, &text, path, asked) == KL_OK) source = keep(path, &text, &status, KL_NOWHERE);
        else kl_buffer_free(&text);
    }
    if (file >= 0) (void)close(file);
    return source;
}

static const kl_source *keep_text(kl_context *context, const char *name, const char *text, kl_span origin) {
    if (!name || !text) return NULL;
    kl_buffer copy = {.context = context};
    kl_buffer_add(&copy, text, strlen(text));
    kl_text_repair(copy.bytes, copy.length);
    return keep(name, &copy, NULL, origin);
}

const kl_source *kl_source_from_text(kl_context *context, const char *name, const char *text) {
    return keep_text(context, name, text, KL_NOWHERE);
}

const kl_source *kl_source_embed(kl_context *context, kl_span origin, const char *text) {
    return keep_text(context, origin.source ? origin.source->name : "", text, origin);
}

const char *kl_source_name(const kl_source *source) { return source->name; }
kl_span kl_source_span(const kl_source *source) { return (kl_span){source, 0, source ? (uint32_t)source->length : 0}; }
const char *kl_span_text(kl_span span) { return span.source ? span.source->text + span.offset : ""; }

const char *kl_source_path(kl_arena *arena, const kl_source *source, const char *path) {
    if (!path) return NULL;
    const char *slash = source && source->is_file && path[0] != '/' ? strrchr(source->name, '/') : NULL;
    return slash ? kl_arena_format(arena, "%.*s/%s", (int)(slash - source->name), source->name, path) : path;
}

kl_location kl_span_locate(kl_span span) {
    while (span.source->origin.source) span = span.source->origin;
    const char *text = span.source->text;
    size_t passed = span.offset / STRETCH;
    milestone at =
        advance(passed ? span.source->milestones[passed - 1] : (milestone){0}, text, passed * STRETCH, span.offset);
    size_t line = (size_t)at.line + 1, start = at.start;
    kl_span whole = {span.source, (uint32_t)start, (uint32_t)strcspn(text + start, "\n")};
    return (kl_location){span.source->name, line, 1 + kl_text_width(text + start, span.offset - start), whole, span};
}
