/* Reads descriptors and tables that may come from an older or a newer release. */
#include <klein/plugin.h>

#include <string.h>

void kl_sized_copy(void *copy, size_t size, const void *table) {
    size_t given;
    memcpy(&given, table, sizeof given);
    memset(copy, 0, size);
    memcpy(copy, table, given < size ? given : size);
}

const kl_option *kl_plugin_option(const kl_plugin *plugin, size_t index) {
    return (const void *)((const char *)plugin->options + index * plugin->option_size);
}

const char *kl_kind_name(kl_kind kind) {
    static const char *const names[] = {NULL,     "formalism", "composer", "measures",
                                        "solver", "study",     "runner",   "writer"};
    return kind < KL_COUNT(names) ? names[kind] : NULL;
}

const char *kl_version(void) { return KLEIN_VERSION; }
