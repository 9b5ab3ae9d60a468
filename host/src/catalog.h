/* The catalog: the plugins that were found, each loaded when it is first needed. */
#ifndef HOST_CATALOG_H
#define HOST_CATALOG_H

#include <klein/composer.h>
#include <klein/formalism.h>
#include <klein/measures.h>
#include <klein/runner.h>
#include <klein/solver.h>
#include <klein/study.h>
#include <klein/writer.h>

typedef struct {
    const char *name, *version, *summary, *extensions; /* from the manifest, or else from the plugin itself */
    kl_kind kind;
    const char *path;
    _Atomic(const char *) broken; /* why it cannot be used */
    char cause[1024];
    kl_span disabled;      /* the setting that turned it off */
    const char *shadowed;  /* the file of one that has the same name and comes earlier in the search */
    const char *trial;     /* the catalog's */
    _Atomic bool replaced; /* it is broken, a later one of its name is used, and the user has been told */
    bool installed;        /* it came with Klein */

    /* Once it is loaded: its descriptor and its table, at this release's sizes. */
    bool loaded;
    kl_plugin descriptor;
    union {
        kl_formalism formalism;
        kl_composer composer;
        kl_measures measures;
        kl_solver solver;
        kl_study study;
        kl_runner runner;
        kl_writer writer;
    };
} plugin;

typedef struct {
    kl_arena *arena;
    kl_context *context;
    KL_VECTOR(plugin *) plugins;
    kl_map folders;
    kl_context *aside; /* in which manifests are read */
    const char *trial; /* the program that loads a plugin on trial, or NULL */
} catalog;

/* Adds the plugins of one folder, after those already found. A missing folder is a fault unless it is `optional`. */
kl_status catalog_scan(catalog *c, const char *folder, kl_span asked, bool optional, bool from_project);

/* The plugin that has this name, in any state, or NULL. */
plugin *catalog_find(const catalog *c, kl_span name);

/* Finds and loads one, or fails with the cause. A kind of 0 stands for any. */
plugin *catalog_get(catalog *c, kl_kind kind, kl_span name);
plugin *catalog_use(catalog *c, plugin *p, kl_span where);

/* Loads the plugin for a file, by its extension and then by its content. */
plugin *catalog_for_file(catalog *c, kl_kind kind, const kl_source *source, kl_span where);

/* Loads the plugin that is surest of a text, or returns NULL. */
plugin *catalog_for_text(catalog *c, kl_kind kind, kl_span text, int least);

bool plugin_has_extension(const plugin *p, const char *path);
bool plugin_is_usable(const plugin *p);

/* Loads a plugin's library and checks what it exports. On failure it sets `broken`, and records no fault. One that did
 * not come with Klein is first loaded on trial, in another process; the wary form does so for any. */
void plugin_load(kl_arena *arena, plugin *p);
void plugin_load_warily(kl_arena *arena, plugin *p);

/* Why a file must not be loaded, or NULL: judged by its headers, and by having the program `trial` load it. */
const char *library_check(kl_arena *arena, const char *path);
const char *library_try(const char *trial, const char *path);

/* What follows the last dot in a file's name, with the dot; "" if there is none. */
const char *extension_of(const char *path);

#endif
