/* Finds the plugins in a folder. NAME.plugin, the manifest beside NAME.so, saves loading it to learn what it is. */
#include "catalog.h"
#include "sections.h"

#include <dirent.h>
#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

const char *extension_of(const char *path) {
    const char *dot = strrchr(path, '.');
    return dot && !strchr(dot, '/') ? dot : "";
}

static void release_context(void *context) { kl_context_destroy(context); }

static void parse_manifest(catalog *c, plugin *p, kl_arena *arena, const char *path) {
    ini_file file = {0};
    if (ini_read(arena, kl_source_read(kl_arena_context(arena), path, KL_NOWHERE), &file) != KL_OK) return;
    const ini_section *facts = file.count ? file.items[0] : NULL;
    for (kl_kind kind = KL_FORMALISM; kl_kind_name(kind) && ini_value(facts, "name").length; kind++) {
        if (!kl_span_is(ini_value(facts, "kind"), kl_kind_name(kind))) continue;
        p->kind = kind;
        p->name = kl_span_copy(c->arena, ini_value(facts, "name"));
        p->version = kl_span_copy(c->arena, ini_value(facts, "version"));
        p->summary = kl_span_copy(c->arena, ini_value(facts, "summary"));
        p->extensions = kl_span_copy(c->arena, ini_value(facts, "extensions"));
    }
}

/* A manifest that cannot be read is passed over: the library has the same facts. It is read in a context of its own,
 * because it is no input: a study must resume after Klein has been moved or upgraded. */
static void read_manifest(catalog *c, plugin *p, const char *path) {
    struct stat kind_of_file;
    if (stat(path, &kind_of_file) != 0 || !S_ISREG(kind_of_file.st_mode)) return;
    if (!c->aside && (c->aside = kl_context_create(NULL)) && !kl_arena_defer(c->arena, release_context, c->aside))
        c->aside = NULL;
    kl_arena *arena = c->aside ? kl_arena_create(c->aside) : NULL;
    if (arena) parse_manifest(c, p, arena, path);
    if (c->aside) kl_fault_clear(c->aside);
    kl_arena_destroy(arena);
}

/* The first plugin of a name that loads is used. One that stands in for a broken one never does so silently. */
static void settle_name(catalog *c, plugin *p) {
    for (size_t i = 0; i < c->plugins.count && !p->broken && !p->shadowed; i++) {
        plugin *earlier = c->plugins.items[i];
        if (earlier->replaced || strcmp(earlier->name, p->name) != 0) continue;
        plugin_load(c->arena, earlier);
        if (!earlier->broken) {
            p->shadowed = earlier->path;
            continue;
        }
        earlier->replaced = true;
        kl_say(c->context, KL_WARNING, KL_NOWHERE, "%s cannot be used: %s; %s takes its place", earlier->path,
               earlier->broken, p->path);
    }
}

static kl_status add_plugin(catalog *c, const char *folder, const char *file) {
    plugin *p = KL_NEW(c->arena, plugin);
    const char *stem = kl_arena_text(c->arena, file, strlen(file) - strlen(extension_of(file)));
    const char *path = stem ? kl_arena_format(c->arena, "%s/%s.so", folder, stem) : NULL;
    const char *manifest = stem ? kl_arena_format(c->arena, "%s/%s.plugin", folder, stem) : NULL;
    if (!p || !path || !manifest) return kl_failure(c->context);
    bool present = access(path, F_OK) == 0, is_manifest = strcmp(extension_of(file), ".plugin") == 0;
    if (present && is_manifest) return KL_OK;

    *p = (plugin){.name = stem, .version = "", .summary = "", .extensions = "", .path = path, .trial = c->trial};
    read_manifest(c, p, manifest);
    KL_TRY(kl_fault_status(c->context));
    if (!present) p->broken = "the file is missing";
    if (!p->kind) plugin_load(c->arena, p);
    settle_name(c, p);
    return KL_APPEND(c->arena, c->plugins, p) ? KL_OK : kl_failure(c->context);
}

static int is_plugin_file(const struct dirent *entry) {
    return entry->d_name[0] != '.' &&
           (strcmp(extension_of(entry->d_name), ".so") == 0 || strcmp(extension_of(entry->d_name), ".plugin") == 0);
}

static int by_name(const struct dirent **a, const struct dirent **b) { return strcmp((*a)->d_name, (*b)->d_name); }

kl_status catalog_scan(catalog *c, const char *folder, kl_span asked, bool optional, bool from_project) {
    char real[PATH_MAX], room[128];
    struct dirent **entries = NULL;
    if (!folder) return kl_failure(c->context);
    bool exists = realpath(folder, real) != NULL;
    if (exists && kl_map_get(&c->folders, real)) return KL_OK;
    int count = exists ? scandir(real, &entries, is_plugin_file, by_name) : -1;
    if (count < 0)
        return optional ? KL_OK
                        : kl_fail(c->context, asked, "cannot read the plugin folder %s: %s", folder,
                                  strerror_r(errno, room, sizeof room));

    if (from_project && count > 0)
        kl_say(c->context, KL_WARNING, asked, "this project brings plugins, which are code, from %s", real);
    kl_status status =
        kl_map_put(c->arena, &c->folders, kl_arena_format(c->arena, "%s", real), c) ? KL_OK : kl_failure(c->context);
    for (int i = 0; i < count; i++) {
        if (status == KL_OK) status = add_plugin(c, real, entries[i]->d_name);
        free(entries[i]);
    }
    free(entries);
    return status;
}
