/* Reads the installation's configuration, the user's and the project's, and applies what they say of plugins and
 * resources. */
#include "session.h"

#include <dlfcn.h>
#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

typedef enum { NEVER, MAYBE, ALWAYS } naming;

static const struct {
    const char *kind;
    naming named;
    bool in_configuration;
    const char *const *keys; /* NULL where they are open */
} KINDS[] = {
    {"plugins", NEVER, true, (const char *const[]){"path*", "load*", "disable*", NULL}},
    {"run", NEVER, true, (const char *const[]){"model", "pipeline", "seed", "threads", "memory", "runner", NULL}},
    {"defaults", NEVER, true,
     (const char *const[]){"study", "format", "compare", "check", "check-explore", "trace", NULL}},
    {"auto", NEVER, true, (const char *const[]){"prefer*", "fallback*", "make*", NULL}},
    {"pipeline", ALWAYS, true, NULL},
    {"parameters", NEVER, false, NULL},
    {"model", ALWAYS, false, NULL},
    {"measures", MAYBE, false, NULL},
    {"study", NEVER, false, NULL},
};

/* Of the names of sections, only the pipeline `auto` is a built-in word. */
static bool has_name(const ini_section *section, kl_span name) {
    return span_equal(section->name, name) ||
           (kl_span_is(section->kind, "pipeline") && kl_span_is(section->name, "auto") && kl_span_is(name, "auto"));
}

static kl_status check_section(kl_host *host, size_t first, size_t index, bool is_project) {
    const ini_section *section = host->sections.items[index];
    kl_spelling spelling = {.wanted = kl_span_copy(host->arena, section->kind)};
    size_t k = 0;
    for (; spelling.wanted && k < KL_COUNT(KINDS) && !kl_span_is(section->kind, KINDS[k].kind); k++)
        kl_spelling_offer(&spelling, KINDS[k].kind);
    if (!spelling.wanted || k == KL_COUNT(KINDS)) {
        kl_fail(host->context, section->kind, "unknown section %.*s", KL_QUOTE(section->heading));
        return kl_spelling_suggest(host->context, &spelling);
    }
    if (!is_project && !KINDS[k].in_configuration)
        return kl_fail(host->context, section->kind, "this section belongs in a project file");
    if (section->name.length ? KINDS[k].named == NEVER : KINDS[k].named == ALWAYS)
        return kl_fail(host->context, section->heading, "write [%s%s]", KINDS[k].kind,
                       section->name.length ? "" : " NAME");
    for (size_t i = first; i < index; i++)
        if (kl_span_is(host->sections.items[i]->kind, KINDS[k].kind) &&
            has_name(host->sections.items[i], section->name))
            return kl_fail(host->context, section->heading, "this section is given twice; the other is on line %zu",
                           kl_span_locate(host->sections.items[i]->heading).line);
    return KINDS[k].keys ? ini_check_keys(host->arena, section, KINDS[k].keys) : KL_OK;
}

static kl_status read_file(kl_host *host, const char *path, bool is_project) {
    size_t first = host->sections.count;
    KL_TRY(ini_read(host->arena, kl_source_read(host->context, path, KL_NOWHERE), &host->sections));
    for (size_t i = first; i < host->sections.count; i++) KL_TRY(check_section(host, first, i, is_project));
    return KL_OK;
}

/* A path within the installation, which is found from where this library lies, so that it can be moved. */
static const char *installed(const kl_host *host, const char *relative) {
    static const char anchor = 0;
    char library[PATH_MAX];
    Dl_info found;
    if (!dladdr(&anchor, &found) || !realpath(found.dli_fname, library)) {
        kl_fail(host->context, KL_NOWHERE, "cannot find where Klein is installed");
        return NULL;
    }
    return kl_arena_format(host->arena, "%.*s/%s", (int)(strrchr(library, '/') - library), library, relative);
}

kl_status settings_read(kl_host *host) {
    const char *base = secure_getenv("XDG_CONFIG_HOME"), *home = secure_getenv("HOME"), *file = host->request.file;
    const char *own = base && base[0] == '/'   ? kl_arena_format(host->arena, "%s/klein/klein.ini", base)
                      : home && home[0] == '/' ? kl_arena_format(host->arena, "%s/.config/klein/klein.ini", home)
                                               : NULL;
    KL_TRY(read_file(host, installed(host, "../share/klein/klein.ini"), false));
    if (own && access(own, F_OK) == 0) KL_TRY(read_file(host, own, false));
    host->first_project_section = host->sections.count;
    return file && kl_text_is(extension_of(file), ".ini") ? read_file(host, file, true) : KL_OK;
}

const ini_section *settings_section(const kl_host *host, const char *kind, const kl_span *name) {
    for (size_t i = host->sections.count; i-- > 0;) {
        const ini_section *section = host->sections.items[i];
        if (kl_span_is(section->kind, kind) && (!name || has_name(section, *name))) return section;
    }
    return NULL;
}

kl_span argument_span(const kl_host *host, const char *flag, const char *text) {
    return kl_span_trim(kl_source_span(kl_source_from_text(host->context, flag, text)));
}

kl_span settings_value(const kl_host *host, const char *flag, const char *given, const char *kind, const char *key) {
    if (given) return argument_span(host, flag, given);
    for (size_t i = host->sections.count; i-- > 0;)
        if (kl_span_is(host->sections.items[i]->kind, kind) && ini_value(host->sections.items[i], key).source)
            return ini_value(host->sections.items[i], key);
    return KL_NOWHERE;
}

static kl_status scan_sections(kl_host *host, size_t first, size_t end) {
    for (size_t i = end; i-- > first;) {
        const ini_section *section = host->sections.items[i];
        for (size_t k = 0; kl_span_is(section->kind, "plugins") && k < section->entries.count; k++) {
            kl_span list = section->entries.items[k].text, folder;
            while (kl_span_is(section->entries.items[k].key, "path") && ini_next_item(&list, &folder))
                KL_TRY(catalog_scan(&host->catalog,
                                    kl_source_path(host->arena, folder.source, kl_span_copy(host->arena, folder)),
                                    folder, false, i >= host->first_project_section));
        }
    }
    return KL_OK;
}

static bool is_listed(const ini_section *section, const char *key, const plugin *p, kl_span *where) {
    for (size_t k = 0; k < section->entries.count; k++) {
        if (!kl_span_is(section->entries.items[k].key, key)) continue;
        *where = section->entries.items[k].key;
        for (kl_span list = section->entries.items[k].text, name; ini_next_item(&list, &name);)
            if (kl_span_is(name, p->name)) return true;
    }
    return false;
}

static void apply_selection(kl_host *host, const ini_section *section) {
    for (size_t i = 0; i < host->catalog.plugins.count; i++) {
        plugin *p = host->catalog.plugins.items[i];
        kl_span where = KL_NOWHERE;
        if ((!is_listed(section, "load", p, &where) && where.source) || is_listed(section, "disable", p, &where))
            p->disabled = where;
    }
    for (size_t k = 0; k < section->entries.count; k++)
        for (kl_span list = section->entries.items[k].text, name;
             !kl_span_is(section->entries.items[k].key, "path") && ini_next_item(&list, &name);)
            if (!catalog_find(&host->catalog, name))
                kl_say(host->context, KL_WARNING, name, "there is no plugin called `%.*s`", KL_QUOTE(name));
}

kl_status settings_find_plugins(kl_host *host) {
    host->catalog.trial = installed(host, "../libexec/klein/klein-manifest");
    for (const char *const *folder = host->request.plugin_folders; folder && *folder; folder++)
        KL_TRY(catalog_scan(&host->catalog, *folder, KL_NOWHERE, false, false));
    KL_TRY(scan_sections(host, host->first_project_section, host->sections.count));

    /* An empty entry does not stand for the working directory. */
    for (const char *path = secure_getenv("KLEIN_PLUGIN_PATH"); path && *path;
         path += strcspn(path, ":"), path += strspn(path, ":"))
        KL_TRY(catalog_scan(&host->catalog, kl_arena_text(host->arena, path, strcspn(path, ":")), KL_NOWHERE, true,
                            false));
    KL_TRY(scan_sections(host, 0, host->first_project_section));
    size_t others = host->catalog.plugins.count;
    KL_TRY(catalog_scan(&host->catalog, installed(host, "klein"), KL_NOWHERE, true, false));
    for (size_t i = others; i < host->catalog.plugins.count; i++) host->catalog.plugins.items[i]->installed = true;
    for (size_t i = 0; i < host->sections.count; i++)
        if (kl_span_is(host->sections.items[i]->kind, "plugins")) apply_selection(host, host->sections.items[i]);
    return KL_OK;
}

static kl_status read_whole(const kl_host *host, kl_span text, double least, double most, double *value) {
    if (kl_number_read(kl_span_text(text), text.length, value) && *value == floor(*value) && *value >= least &&
        *value <= most)
        return KL_OK;
    return kl_fail(host->context, text, "expected a whole number from %.0f to %.0f", least, most);
}

static kl_status read_size(const kl_host *host, kl_span text, double *bytes) {
    static const char *const units[][3] = {
        {"", "B", "B"}, {"K", "KB", "KiB"}, {"M", "MB", "MiB"}, {"G", "GB", "GiB"}, {"T", "TB", "TiB"}};
    kl_span number = kl_span_part(text, 0, strspn(kl_span_text(text), "0123456789.e")),
            unit = kl_span_trim(kl_span_part(text, number.length, SIZE_MAX));
    for (size_t i = 0; i < 3 * KL_COUNT(units); i++) {
        if (!kl_span_is(unit, units[i / 3][i % 3]) || !kl_number_read(kl_span_text(number), number.length, bytes))
            continue;
        *bytes = fmin(ldexp(*bytes, 10 * (int)(i / 3)), 1e18);
        if (*bytes >= 1 << 20) return KL_OK;
    }
    kl_fail(host->context, text, "expected a size of at least 1M, such as 500M or 4G");
    return kl_fault_explain(host->context, text);
}

kl_status settings_apply_resources(kl_host *host) {
    kl_span seed = settings_value(host, "--seed", host->request.seed, "run", "seed");
    kl_span threads = settings_value(host, "--threads", host->request.threads, "run", "threads");
    kl_span memory = settings_value(host, "--memory", host->request.memory, "run", "memory");
    double value = 0;
    if (seed.source && read_whole(host, seed, 0, KL_WHOLE_LIMIT, &value) == KL_OK)
        kl_context_set_seed(host->context, (uint64_t)value);
    if (threads.source && read_whole(host, threads, 1, 1024, &value) == KL_OK)
        kl_context_set_threads(host->context, (unsigned)value);
    if (memory.source && read_size(host, memory, &value) == KL_OK) kl_context_set_budget(host->context, (size_t)value);
    return kl_fault_status(host->context);
}
