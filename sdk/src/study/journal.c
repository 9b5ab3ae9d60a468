/* The file is a line that names its format, and then entries. Each is a count of bytes, those bytes and their hash, so
 * one that was cut off is known and dropped. An entry holds items: the request, an input file's name and hash, or a key
 * and a run. */
#include <internal/journal.h>
#include <klein/journal.h>
#include <klein/parcel.h>
#include <klein/source.h>

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

static const char HEAD[] = "klein journal 1\n";
static const double SYNC_SECONDS = 5; /* what a power cut may lose */

enum { REQUEST, INPUT, RUN };

struct kl_journal {
    kl_arena *arena;
    const char *path, *request;
    const kl_source *exempt, *last_listed;
    int file;
    bool has_head;
    double synced;
    kl_map runs; /* of kl_parcel */
};

/* FNV-1a. Journals and results store it, so it must never change. */
static uint64_t stable_hash(const char *bytes, size_t length) {
    uint64_t hash = UINT64_C(0xcbf29ce484222325);
    for (size_t i = 0; i < length; i++) hash = (hash ^ (unsigned char)bytes[i]) * UINT64_C(0x100000001b3);
    return hash;
}

static uint64_t hash_of(const kl_source *file) {
    return stable_hash(kl_span_text(kl_source_span(file)), kl_source_span(file).length);
}

kl_word kl_inputs_hash(kl_context *context, const char *request, const kl_source *exempt) {
    uint64_t sum = stable_hash(request, strlen(request));
    for (const kl_source *file = NULL; (file = kl_source_next_file(context, file));)
        sum += file == exempt ? 0 : hash_of(file);
    kl_word word;
    (void)snprintf(word.text, sizeof word.text, "%016" PRIx64, sum);
    return word;
}

void kl_inputs_put(kl_buffer *out, kl_context *context, const kl_source *last) {
    for (const kl_source *file = last; (file = kl_source_next_file(context, file));) {
        kl_parcel_put_text(out, kl_source_name(file));
        kl_parcel_put_count(out, hash_of(file));
    }
}

kl_status kl_inputs_check(kl_context *context, kl_parcel list) {
    kl_arena *arena = kl_arena_create(context);
    while (arena && list.length && kl_fault_status(context) == KL_OK) {
        const char *name = kl_parcel_get_text(arena, &list);
        const kl_source *file = kl_source_read(context, name, KL_NOWHERE);
        if (!file || kl_parcel_get_count(&list) != hash_of(file))
            kl_fail(context, KL_NOWHERE, "%s is not the same file in every process", name ? name : "an input");
    }
    kl_arena_destroy(arena);
    return kl_fault_status(context);
}

static kl_status fail(kl_context *context, const kl_journal *j, const char *verb) {
    char room[128];
    if (errno == EWOULDBLOCK) return kl_fail(context, KL_NOWHERE, "another process is working on %s", j->path);
    return kl_fail(context, KL_NOWHERE, "cannot %s %s: %s", verb, j->path, strerror_r(errno, room, sizeof room));
}

/* Some file systems of clusters have no locks. */
static bool take_file(kl_journal *j, int flags) {
    j->file = open(j->path, flags | O_RDWR | O_APPEND | O_CLOEXEC, 0666);
    return j->file >= 0 && (flock(j->file, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK);
}

static void close_file(void *data) {
    kl_journal *j = data;
    if (j->file >= 0) (void)close(j->file);
    j->file = -1;
}

static kl_status refuse(const kl_journal *j, const char *what) {
    return kl_fail(kl_arena_context(j->arena), KL_NOWHERE,
                   "cannot resume from %s: %s has changed since; leave out --resume to start again", j->path, what);
}

static kl_status read_item(kl_journal *j, kl_parcel *in) {
    kl_context *context = kl_arena_context(j->arena);
    uint64_t kind = kl_parcel_get_count(in);
    const char *text = kl_parcel_get_text(j->arena, in);
    if (!text || kind > RUN) return kl_fail(context, KL_NOWHERE, "%s is damaged, or from a later release", j->path);
    if (kind == REQUEST)
        return strcmp(text, j->request) == 0 ? KL_OK : refuse(j, "the command line or the configuration");
    if (kind == INPUT) {
        const kl_source *file = kl_source_read(context, text, KL_NOWHERE);
        if (!file) return kl_fault_append(context, "; %s was made with it", j->path);
        return kl_parcel_get_count(in) == hash_of(file) ? KL_OK : refuse(j, text);
    }
    kl_parcel *run = kl_arena_copy(j->arena, in, 1, sizeof *in);
    kl_arena *scratch = run ? kl_arena_create(context) : NULL;
    bool sound = scratch && kl_parcel_get_run(scratch, in) && kl_map_put(j->arena, &j->runs, text, run);
    kl_arena_destroy(scratch);
    if (!sound && kl_fault_status(context) == KL_FAILED) return kl_fault_append(context, "; it is in %s", j->path);
    return sound ? KL_OK : kl_failure(context);
}

static kl_status read_entries(kl_journal *j, const char *bytes, size_t length) {
    kl_context *context = kl_arena_context(j->arena);
    size_t sound = 0, head = strlen(HEAD);
    if (memcmp(bytes, HEAD, length < head ? length : head) != 0)
        return kl_fail(context, KL_NOWHERE, "%s is no journal, or one from a later release", j->path);
    for (kl_parcel rest = {.bytes = bytes + head, .length = length - head}; length > head && rest.length;) {
        uint64_t size = kl_parcel_get_count(&rest);
        if (rest.broken || size > rest.length) break;
        kl_parcel entry = {.bytes = rest.bytes, .length = size};
        rest.bytes += size;
        rest.length -= size;
        if (kl_parcel_get_count(&rest) != stable_hash(entry.bytes, size) || rest.broken) break;
        while (entry.length) KL_TRY(read_item(j, &entry));
        sound = length - rest.length;
    }
    j->has_head = sound > 0;
    kl_say(context, KL_NOTE, KL_NOWHERE, "resuming: %s has %zu finished experiments", j->path, j->runs.count);
    return ftruncate(j->file, (off_t)sound) == 0 ? KL_OK : fail(context, j, "write");
}

static kl_status read_file(kl_journal *j) {
    kl_context *context = kl_arena_context(j->arena);
    off_t length = lseek(j->file, 0, SEEK_END);
    if (length < 0) return fail(context, j, "read");
    char *bytes = kl_arena_alloc(j->arena, (size_t)length + sizeof HEAD, 1);
    if (!bytes) return kl_failure(context);
    for (off_t done = 0, got; done < length; done += got)
        if ((got = pread(j->file, bytes + done, (size_t)(length - done), done)) <= 0) return fail(context, j, "read");
    return read_entries(j, bytes, (size_t)length);
}

static kl_status set_aside(kl_journal *j) {
    kl_context *context = kl_arena_context(j->arena);
    const char *old = kl_arena_format(j->arena, "%s.old", j->path);
    if (!old || rename(j->path, old) != 0) return fail(context, j, "rename");
    close_file(j);
    kl_say(context, KL_WARNING, KL_NOWHERE,
           "starting again, since --resume is not given; the experiments of the unfinished study are now in %s", old);
    return KL_OK;
}

kl_journal *kl_journal_open(kl_arena *arena, const char *path, const char *request, const kl_source *exempt,
                            bool resume) {
    kl_context *context = kl_arena_context(arena);
    kl_journal *j = path && request ? KL_NEW(arena, kl_journal) : NULL;
    if (!j) return NULL;
    *j = (kl_journal){
        .arena = arena, .path = path, .request = request, .exempt = exempt, .file = -1, .synced = kl_seconds()};
    if (!kl_arena_defer(arena, close_file, j)) return NULL;
    if (take_file(j, 0)) return (resume ? read_file(j) : set_aside(j)) == KL_OK ? j : NULL;
    if (errno != ENOENT) return fail(context, j, "open"), NULL;
    if (resume) kl_say(context, KL_NOTE, KL_NOWHERE, "there is no %s to resume from, so all is done now", path);
    return j;
}

kl_run_record *kl_journal_find(const kl_journal *journal, const char *key) {
    const kl_parcel *stored = key ? kl_map_get(&journal->runs, key) : NULL;
    return stored ? kl_parcel_get_run(journal->arena, &(kl_parcel){.bytes = stored->bytes, .length = stored->length})
                  : NULL;
}

static kl_status write_entry(kl_journal *j, kl_context *context, const kl_buffer *entry) {
    kl_buffer out = {.context = context};
    if (!j->has_head) kl_buffer_add(&out, HEAD, strlen(HEAD));
    kl_parcel_put_count(&out, entry->length);
    kl_buffer_add(&out, entry->bytes, entry->length);
    kl_parcel_put_count(&out, stable_hash(entry->bytes, entry->length));
    kl_status status = entry->failed || out.failed                      ? kl_failure(context)
                       : j->file >= 0 || take_file(j, O_CREAT | O_EXCL) ? KL_OK
                                                                        : fail(context, j, "make");
    for (size_t done = 0; status == KL_OK && done < out.length;) {
        ssize_t wrote = write(j->file, out.bytes + done, out.length - done);
        if (wrote < 0 && errno != EINTR) status = fail(context, j, "write");
        done += wrote > 0 ? (size_t)wrote : 0;
    }
    kl_buffer_free(&out);
    if (status != KL_OK) return status;
    j->has_head = true;
    if (kl_seconds() - j->synced < SYNC_SECONDS) return KL_OK;
    j->synced = kl_seconds();
    return fdatasync(j->file) == 0 ? KL_OK : fail(context, j, "write");
}

static void put_item(kl_buffer *entry, uint64_t kind, const char *text) {
    kl_parcel_put_count(entry, kind);
    kl_parcel_put_text(entry, text);
}

kl_status kl_journal_add(kl_journal *journal, kl_context *context, const char *const *keys, kl_run_record *const *runs,
                         size_t count) {
    kl_buffer entry = {.context = context};
    const kl_source *listed = journal->last_listed;
    bool any = false;
    for (const kl_source *file; (file = kl_source_next_file(context, listed)); listed = file) {
        if (file == journal->exempt) continue;
        put_item(&entry, INPUT, kl_source_name(file));
        kl_parcel_put_count(&entry, hash_of(file));
    }
    if (!journal->has_head) put_item(&entry, REQUEST, journal->request);
    for (size_t i = 0; i < count; i++) {
        if (runs[i]->outcome == KL_RUN_FAILED) continue;
        put_item(&entry, RUN, keys[i]);
        kl_parcel_put_run(&entry, runs[i]);
        any = true;
    }
    kl_status status = any ? write_entry(journal, context, &entry) : KL_OK;
    if (any && status == KL_OK) journal->last_listed = listed;
    kl_buffer_free(&entry);
    return status;
}

void kl_journal_discard(kl_journal *journal) {
    if (!journal || journal->file < 0) return;
    (void)unlink(journal->path);
    close_file(journal);
}
