/* klein-manifest LIBRARY MANIFEST: writes what a plugin is, so that the host need not load it to find out. The host
 * also runs it to see whether loading a plugin is fatal, so it exits with 0 or 2 and with nothing else. */
#include <klein/plugin.h>

#include <dlfcn.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

enum { SECONDS_TO_LOAD = 20 };

static const char *or_empty(const char *text) { return text ? text : ""; }

static int fail(const char *path, const char *cause) {
    (void)fprintf(stderr, "klein-manifest: error: %s: %s\n", path, cause);
    return 2;
}

int main(int count, char **words) {
    if (count != 3) return fail("usage", "klein-manifest LIBRARY MANIFEST");
    alarm(SECONDS_TO_LOAD);
    void *library = dlopen(words[1], RTLD_NOW | RTLD_LOCAL);
    const kl_plugin *exported = library ? dlsym(library, "klein_plugin") : NULL;
    if (!exported) return fail(words[1], or_empty(dlerror()));
    if (exported->abi != KL_ABI) return fail(words[1], "its descriptor has the wrong ABI version");
    kl_plugin plugin = {0};
    memcpy(&plugin, exported, exported->size < sizeof plugin ? exported->size : sizeof plugin);
    if (!plugin.name || !kl_kind_name(plugin.kind)) return fail(words[1], "its descriptor has no name or no kind");
    FILE *out = fopen(words[2], "we");
    if (!out) return fail(words[2], "cannot be created");
    int written = fprintf(out, "[plugin]\nname = %s\nkind = %s\nversion = %s\nsummary = \"%s\"\nextensions = %s\n",
                          plugin.name, kl_kind_name(plugin.kind), or_empty(plugin.version), or_empty(plugin.summary),
                          or_empty(plugin.extensions));
    return fclose(out) == 0 && written > 0 ? 0 : fail(words[2], "cannot be written");
}
