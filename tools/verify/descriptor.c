/* The checks that every kind has: the host loads it, and its descriptor makes sense. */
#include "verify.h"

#include <dlfcn.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

static struct {
    char name[256];
    kl_kind kind;
} * found;

static bool is_listed(const kl_report *report, const char *path) {
    for (size_t t = 0; t < report->tables.count; t++)
        for (size_t i = 0; i < report->tables.items[t]->cells.count; i++) {
            const char *text = report->tables.items[t]->cells.items[i].text;
            if (text && strcmp(text, path) == 0) return true;
        }
    return false;
}

/* Asks for the plugin by its file's name, which spares the trial of every other plugin that a list needs. */
static bool is_described(const char *folder, const char *link) {
    session s = session_open((kl_request){0}, folder);
    const kl_report *report = s.host ? kl_host_plugins(s.host, base_of(stem_of(link))) : NULL;
    bool described = false;
    for (size_t i = 0; report && i < report->facts.count; i++) {
        const kl_fact *fact = &report->facts.items[i];
        if (strcmp(fact->name, "file") == 0) described = strcmp(fact->value.text, link) == 0;
    }
    session_close(s);
    return described;
}

static void check_listing(const char *folder, const char *link) {
    session s = session_open((kl_request){0}, folder);
    const kl_report *report = s.host ? kl_host_plugins(s.host, NULL) : NULL;
    if (!report) conclude(FAILED, "%s", session_complaint(s));
    if (is_listed(report, link)) return;
    for (size_t i = 0; i < warnings.count; i++)
        if (strncmp(warnings.items[i], link, strlen(link)) == 0)
            conclude(FAILED, "%s%s", tested.path, warnings.items[i] + strlen(link));
    conclude(FAILED, "the host does not list it");
}

/* It is first loaded from where it lies, so that the libraries beside it are found. */
static void check_loading(const void *folder) {
    const char *link = TEXT("%s/%s", (const char *)folder, base_of(tested.path));
    doing("it was loaded");
    if (!dlopen(tested.path, RTLD_NOW | RTLD_LOCAL)) conclude(FAILED, "%s", dlerror());
    if (!is_described(folder, link)) check_listing(folder, link);
    const kl_plugin *plugin = plugin_loaded();
    (void)snprintf(found->name, sizeof found->name, "%s", plugin->name);
    found->kind = plugin->kind;
    conclude(SOUND, "a %s plugin for version %u of the ABI", kl_kind_name(plugin->kind), plugin->abi);
}

static void check_option(const kl_plugin *plugin, size_t index) {
    const kl_option *option = kl_plugin_option(plugin, index);
    if (!option->name || !option->name[0]) conclude(FAILED, "option %zu has no name", index + 1);
    for (size_t k = 0; k < index; k++)
        if (strcasecmp(option->name, kl_plugin_option(plugin, k)->name) == 0)
            conclude(FAILED, "the option `%s` is declared twice", option->name);
    if (option->type > KL_OPTION_LIST) conclude(FAILED, "the option `%s` has an unknown type", option->name);
    if (!option->help || !option->help[0]) conclude(FAILED, "the option `%s` has no help", option->name);
    if (option->type == KL_OPTION_CHOICE && !option->choices)
        conclude(FAILED, "the option `%s` has no choices", option->name);
    if ((option->type == KL_OPTION_WHOLE || option->type == KL_OPTION_NUMBER) && !(option->least < option->most))
        conclude(FAILED, "the option `%s` has no range: set `least` and `most`", option->name);
}

static void check_default(const kl_plugin *plugin, const kl_option *option) {
    kl_context *context = kl_arena_context(arena);
    if (option->fallback && kl_options_set(need(kl_options_create(arena, plugin)),
                                           kl_source_span(kl_source_from_text(context, "name", option->name)),
                                           kl_source_span(kl_source_from_text(context, "default", option->fallback))))
        conclude(FAILED, "an option refuses its own default: %s", kl_fault_reason(context));
}

static void check_descriptor(const void *data) {
    (void)data;
    const kl_plugin *plugin = plugin_loaded();
    if (plugin->summary && strchr(plugin->summary, '\n')) conclude(FAILED, "its summary is more than one line");
    for (const char *at = plugin->extensions; at && *at; at += strcspn(at, " "), at += strspn(at, " "))
        if (at[0] != '.' || strcspn(at + 1, ". ") != strcspn(at + 1, " ") || strcspn(at, " ") == 1)
            conclude(FAILED, "no file has the extension `%.*s`: write them as in \".net .pnpro\"",
                     (int)strcspn(at, " "), at);
    if (plugin->option_count && (!plugin->options || plugin->option_size < sizeof(kl_option)))
        conclude(FAILED, "its options have no array or no size: use KL_OPTIONS");
    for (size_t i = 0; i < plugin->option_count; i++) check_option(plugin, i);
    for (size_t i = 0; i < plugin->option_count; i++) check_default(plugin, kl_plugin_option(plugin, i));
    conclude(SOUND, "its extensions and options are well formed");
}

bool verify_descriptor(void) {
    texts links = {0};
    texts_add(&links, tested.path);
    texts_add(&links, TEXT("%s.plugin", stem_of(tested.path)));
    if (!found) found = shared_memory(sizeof *found);
    tested.name = base_of(stem_of(tested.path));
    if (check("loading", check_loading, scratch_folder("alone", links)) != SOUND) return false;
    tested.name = TEXT("%s", found->name);
    tested.kind = found->kind;
    return check("descriptor", check_descriptor, NULL) == SOUND;
}
