/* Loads a plugin with libltdl and checks its descriptor. Libraries stay loaded until the process ends, since threads,
 * models and reports may still point into them. */
#include "catalog.h"

#include <dlfcn.h>
#include <ltdl.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>

static pthread_mutex_t turn = PTHREAD_MUTEX_INITIALIZER; /* jobs share the plugins, and libltdl has one global state */

/* What the system's loader said, in a user's terms where it is one of the usual things. */
static const char *explain(kl_arena *arena, const char *path, const char *reason) {
    static const char symbol[] = "undefined symbol: ";
    if (!reason) return "the system gives no reason";
    size_t length = strlen(path);
    const char *absent = strstr(reason, ": cannot open shared object file: No such file");
    if (strncmp(reason, path, length) == 0 && reason[length] == ':') reason += length + 2;
    else if (absent)
        return kl_arena_format(arena, "it needs the library %.*s, which is not found", (int)(absent - reason), reason);
    bool undefined = strncmp(reason, symbol, strlen(symbol)) == 0;
    return kl_arena_format(arena, "%s%s", reason,
                           undefined ? " (it is for another Klein, or was linked without a library)" : "");
}

/* Returns the descriptor, or sets the cause. The system's loader goes first, because libltdl says "file not found"
 * whatever went wrong, and binds lazily, so that a missing symbol would end the process in the middle of a run. */
static const kl_plugin *open_library(kl_arena *arena, const char *path, const char **cause) {
    static bool started;
    void *library = dlopen(path, RTLD_NOW | RTLD_LOCAL);
    if (!library) return *cause = explain(arena, path, dlerror()), NULL;
    started = started || lt_dlinit() == 0;
    lt_dlhandle handle = started ? lt_dlopen(path) : NULL;
    const kl_plugin *descriptor = handle ? lt_dlsym(handle, "klein_plugin") : NULL;
    dlclose(library);
    *cause = handle ? "it does not export the symbol `klein_plugin`" : "libltdl cannot load it";
    return descriptor;
}

/* What the table must have and lacks, or NULL. */
static const char *missing_entry(const plugin *p) {
    switch (p->descriptor.kind) {
    case KL_FORMALISM: return p->formalism.read ? NULL : "read";
    case KL_COMPOSER: return p->composer.compose ? NULL : "compose";
    case KL_MEASURES:
        return !p->measures.recognise  ? "recognise"
               : !p->measures.read     ? "read"
               : p->measures.translate ? NULL
                                       : "translate";
    case KL_SOLVER: return !p->solver.takes ? "takes" : p->solver.run ? NULL : "run";
    case KL_STUDY: return p->study.conduct ? NULL : "conduct";
    case KL_RUNNER: return p->runner.run ? NULL : "run";
    default:
        if (p->writer.write_object) return p->writer.takes ? NULL : "takes";
        return p->writer.write ? NULL : "write";
    }
}

static bool has_sound_options(const kl_plugin *descriptor) {
    if (descriptor->option_count && (!descriptor->options || descriptor->option_size < sizeof(kl_option))) return false;
    for (size_t i = 0; i < descriptor->option_count; i++) {
        const kl_option *option = kl_plugin_option(descriptor, i);
        if (!option->name || !option->name[0] || (option->type == KL_OPTION_CHOICE && !option->choices)) return false;
    }
    return true;
}

static const char *adopt(kl_arena *arena, plugin *p, const kl_plugin *exported) {
    static const size_t sizes[] = {0,
                                   sizeof(kl_formalism),
                                   sizeof(kl_composer),
                                   sizeof(kl_measures),
                                   sizeof(kl_solver),
                                   sizeof(kl_study),
                                   sizeof(kl_runner),
                                   sizeof(kl_writer)};
    if (exported->abi != KL_ABI)
        return kl_arena_format(arena, "it was built for version %u of the plugin ABI, and this Klein has version %u",
                               exported->abi, KL_ABI);
    if (exported->size < offsetof(kl_plugin, options))
        return "its descriptor is too short: start it with KL_PLUGIN_HEAD";
    kl_plugin *own = &p->descriptor;
    memcpy(own, exported, exported->size < sizeof *own ? exported->size : sizeof *own);
    if (!kl_kind_name(own->kind)) return "it is of a kind that this Klein does not know";
    if (!own->name || !own->name[0] || own->name[strspn(own->name, "abcdefghijklmnopqrstuvwxyz0123456789-_")])
        return "its name must be lower-case letters, digits and hyphens";
    if (p->kind && (p->kind != own->kind || strcmp(p->name, own->name) != 0))
        return "its manifest describes another plugin: delete or rebuild that";
    if (own->table) kl_sized_copy(&p->formalism, sizes[own->kind], own->table);
    if (!p->formalism.size) return "it has no table, or one that does not start with its size";
    if (missing_entry(p)) return kl_arena_format(arena, "its table lacks the entry `%s`", missing_entry(p));
    if (!has_sound_options(own))
        return "an option lacks its name or its choices, or they are not given with KL_OPTIONS";

    /* Other threads may be reading what the manifest gave. */
    const char *extensions = own->extensions ? own->extensions : "";
    if (!p->kind) p->name = own->name, p->kind = own->kind;
    p->version = own->version ? own->version : "";
    p->summary = own->summary ? own->summary : "";
    if (!p->extensions || strcmp(p->extensions, extensions) != 0) p->extensions = extensions;
    p->loaded = true;
    return NULL;
}

static void try_to_load(kl_arena *arena, plugin *p, bool with_trial) {
    const char *cause = library_check(arena, p->path);
    if (!cause && with_trial && p->trial) cause = library_try(p->trial, p->path);
    const kl_plugin *exported = cause ? NULL : open_library(arena, p->path, &cause);
    if (exported) cause = adopt(arena, p, exported);
    if (p->loaded) return;
    (void)snprintf(p->cause, sizeof p->cause, "%s", cause ? cause : "out of memory");
    p->broken = p->cause;
}

static void load(kl_arena *arena, plugin *p, bool with_trial) {
    pthread_mutex_lock(&turn);
    if (!p->loaded && !p->broken) try_to_load(arena, p, with_trial);
    pthread_mutex_unlock(&turn);
}

void plugin_load(kl_arena *arena, plugin *p) { load(arena, p, !p->installed); }

void plugin_load_warily(kl_arena *arena, plugin *p) { load(arena, p, true); }
