/* Lists the readers, gives one an input, and judges how it ends. */
#include "targets.h"

#include <klein/map.h>
#include <klein/source.h>

#include <dlfcn.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <glob.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { ROOM = 4 << 20 };

const reader READERS[] = {
    {"san", attempt_model, "input.san", "second.san", NULL, "san"},
    {"spn", attempt_model, "input.spn", NULL, NULL, "spn"},
    {"pnml", attempt_model, "input.pnml", NULL, NULL, "spn"},
    {"greatspn", attempt_model, "input.net", "input.def", NULL, "spn"},
    {"pnpro", attempt_model, "input.pnpro", NULL, NULL, "spn"},
    {"pepa", attempt_model, "input.pepa", NULL, NULL, "pepa"},
    {"prism", attempt_model, "input.sm", NULL, NULL, "prism"},
    {"markov", attempt_model, "input.markov", NULL, NULL, "markov"},
    {"mtx", attempt_model, "input.mtx", NULL, NULL, "markov"},
    {"galileo", attempt_model, "input.dft", NULL, NULL, "fault-tree"},
    {"open-psa", attempt_model, "input.opsa", "second.xml", NULL, "fault-tree"},
    {"rbd", attempt_model, "input.rbd", NULL, NULL, "fault-tree"},
    {"qn", attempt_model, "input.qn", NULL, NULL, "queueing"},
    {"measures", attempt_measures, "input.measures", NULL, "shop.san", "san"},
    {"csl", attempt_measures, "input.csl", NULL, "buffer.sm", "prism"},
    {"project", attempt_project, "input.ini", NULL, NULL, NULL},
    {"sheet", attempt_sheet, "input.csv", NULL, "sheet.ini", NULL},
    {"journal", attempt_journal, "input.journal", NULL, "queue.san", NULL},
    {"manifest", attempt_manifest, "plugins/input.plugin", NULL, "queue.san", NULL},
};
const size_t READER_COUNT = KL_COUNT(READERS);

static const kl_plugin *plugins[256];
static size_t plugin_count;

const kl_plugin *readers_plugin(const char *name) {
    for (size_t i = 0; i < plugin_count; i++)
        if (strcmp(plugins[i]->name, name) == 0) return plugins[i];
    return NULL;
}

static bool load_plugin(const char *path) {
    if (strstr(path, "/mpi.so")) return true; /* it is slow to load, and reads nothing */
    void *library = plugin_count < KL_COUNT(plugins) ? dlopen(path, RTLD_NOW | RTLD_LOCAL) : NULL;
    const kl_plugin *descriptor = library ? dlsym(library, "klein_plugin") : NULL;
    if (descriptor) plugins[plugin_count++] = descriptor;
    return descriptor != NULL;
}

static bool link_here(const char *path) { return symlink(path, strrchr(path, '/') + 1) == 0; }

static bool for_each(const char *folder, const char *pattern, bool (*act)(const char *path)) {
    char full[PATH_MAX];
    glob_t found = {0};
    bool done = snprintf(full, sizeof full, "%s/%s", folder, pattern) > 0 && glob(full, 0, NULL, &found) == 0;
    for (size_t i = 0; done && i < found.gl_pathc; i++) done = act(found.gl_pathv[i]);
    globfree(&found);
    return done;
}

bool readers_start(const char *build, const char *beside) {
    char library[PATH_MAX];
    return for_each(build, "lib/klein/*.so", load_plugin) && for_each(beside, "*", link_here) &&
           mkdir("plugins", 0700) == 0 && snprintf(library, sizeof library, "%s/lib/klein/san.so", build) > 0 &&
           symlink(library, "plugins/input.so") == 0;
}

/* It is cut after the writing, since some file systems flush a file that was emptied. */
static bool write_input(const char *path, const char *bytes, size_t length) {
    int file = open(path, O_WRONLY | O_CREAT | O_CLOEXEC, 0600);
    bool written = file >= 0 && write(file, bytes, length) == (ssize_t)length && ftruncate(file, (off_t)length) == 0;
    return file >= 0 && close(file) == 0 && written;
}

static bool write_inputs(const reader *r, const char *bytes, size_t length) {
    const char *feed = r->second ? memchr(bytes, '\f', length) : NULL;
    size_t first = feed ? (size_t)(feed - bytes) : length;
    return write_input(r->file, bytes, first) &&
           (!r->second || write_input(r->second, feed ? feed + 1 : "", feed ? length - first - 1 : 0));
}

static bool is_in_file(kl_span where) {
    return (size_t)where.offset + where.length <= kl_source_span(where.source).length && kl_span_locate(where).line > 0;
}

typedef struct {
    verdict verdict;
    bool is_exploring;
} hearing;

/* A fault tree's reader may explore it, to see whether an order matters. That is bounded, and too slow to wait for. */
static void follow(void *data, const char *text) { ((hearing *)data)->is_exploring |= !strncmp(text, "exploring", 9); }
static bool is_exploring(void *data) { return ((hearing *)data)->is_exploring; }

static void hear(void *data, kl_severity severity, kl_span where, const char *text) {
    verdict *v = &((hearing *)data)->verdict;
    (void)severity;
    if (text[0] && (!where.source || is_in_file(where))) return;
    v->is_sound = false;
    (void)snprintf(v->message, sizeof v->message, "a message is empty or lies outside its file: %s", text);
}

static void judge(verdict *v, const attempt *a) {
    const char *reason = kl_fault_reason(a->context);
    kl_span where = kl_fault_span(a->context);
    if (v->status == KL_OK || !v->is_sound) return;
    bool was_stopped = v->status == KL_EXHAUSTED || v->status == KL_CANCELLED;
    bool is_mute = !reason[0] || fnmatch("* gave no reason", reason, 0) == 0;

    /* A fault of a whole file, such as its encoding, names the file and has no span. */
    bool says_where = where.source ? is_in_file(where) : strstr(reason, a->reader->file) != NULL;
    v->is_sound = !is_mute && (was_stopped || says_where);
    kl_location at = v->is_sound && where.source ? kl_span_locate(where) : (kl_location){.name = "nowhere"};
    (void)snprintf(v->message, sizeof v->message, "%s:%zu:%zu: %.400s", at.name, at.line, at.column, reason);
}

static verdict try_once(attempt *a) {
    hearing heard = {.verdict.is_sound = true};
    a->context = kl_context_create(&(kl_listener){
        .size = sizeof(kl_listener), .data = &heard, .message = hear, .progress = follow, .cancelled = is_exploring});
    a->arena = a->context ? kl_arena_create(a->context) : NULL;
    if (!a->arena) abort();
    kl_status status = a->reader->read(a);
    verdict v = heard.verdict;
    v.status = kl_fault_status(a->context) != KL_OK ? kl_fault_status(a->context) : status;
    if (!a->used) a->used = kl_context_used(a->context);
    judge(&v, a);
    kl_arena_destroy(a->arena);
    kl_context_destroy(a->context);
    return v;
}

verdict readers_try(const reader *r, const void *bytes, size_t length) {
    if (!write_inputs(r, bytes, length)) return (verdict){KL_FAILED, false, "the input cannot be written"};
    attempt first = {.reader = r, .room = ROOM};
    verdict v = try_once(&first);
    size_t hash = kl_hash(bytes, length);
    if (!v.is_sound || hash % 8 || !write_inputs(r, bytes, length)) return v;
    verdict starved = try_once(&(attempt){.reader = r, .room = hash / 8 % (first.used + 1)});
    return starved.is_sound ? v : starved;
}
