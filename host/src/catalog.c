/* Chooses plugins from the catalog, and says why when one cannot be had. */
#include "catalog.h"

#include <string.h>

bool plugin_is_usable(const plugin *p) { return !p->broken && !p->disabled.source && !p->shadowed; }

bool plugin_has_extension(const plugin *p, const char *path) {
    const char *wanted = extension_of(path);
    for (const char *at = p->extensions; *at && *wanted; at += strcspn(at, " "), at += strspn(at, " "))
        if (strcspn(at, " ") == strlen(wanted) && kl_text_starts(at, wanted)) return true;
    return false;
}

plugin *catalog_find(const catalog *c, kl_span name) {
    plugin *found = NULL;
    for (size_t i = 0; i < c->plugins.count; i++) {
        plugin *p = c->plugins.items[i];
        if (kl_span_is(name, p->name) && !p->shadowed && (!found || found->replaced || (found->broken && !p->broken)))
            found = p;
    }
    return found;
}

static void append_cause(const catalog *c, const plugin *p) {
    if (p->broken) {
        kl_fault_append(c->context, "the plugin `%s` (%s) cannot be used: %s", p->name, p->path, p->broken);
    } else {
        kl_location setting = kl_span_locate(p->disabled);
        kl_fault_append(c->context, "the plugin `%s` is disabled by %s:%zu", p->name, setting.name, setting.line);
    }
}

plugin *catalog_use(catalog *c, plugin *p, kl_span where) {
    if (!p->disabled.source) plugin_load(c->arena, p);
    if (plugin_is_usable(p)) return p;
    kl_fail(c->context, where, "%s", "");
    append_cause(c, p);
    return NULL;
}

static void append_choices(const catalog *c, kl_kind kind, bool with_extensions) {
    size_t listed = 0;
    for (size_t i = 0; i < c->plugins.count; i++) {
        const plugin *p = c->plugins.items[i];
        if (p->kind != kind || !plugin_is_usable(p)) continue;
        kl_fault_append(c->context, "%s%s", listed++ ? ", " : "; there are: ", p->name);
        if (with_extensions) kl_fault_append(c->context, " (%s)", p->extensions);
    }
    if (!listed) kl_fault_append(c->context, "; `klein plugins` lists what there is");

    /* One that is broken and has no manifest may be the one that is wanted. */
    for (size_t i = 0; i < c->plugins.count; i++) {
        const plugin *p = c->plugins.items[i];
        if (p->kind || !p->broken || p->replaced) continue;
        kl_fault_append(c->context, "; ");
        append_cause(c, p);
    }
}

plugin *catalog_get(catalog *c, kl_kind kind, kl_span name) {
    plugin *p = catalog_find(c, name);
    if (p && kind && p->kind && p->kind != kind)
        kl_fail(c->context, name, "`%s` is a %s plugin, where a %s is needed", p->name, kl_kind_name(p->kind),
                kl_kind_name(kind));
    else if (p) return catalog_use(c, p, name);
    kl_spelling spelling = {.wanted = kl_span_copy(c->arena, name)};
    if (p || !spelling.wanted) return NULL;
    kl_fail(c->context, name, "there is no %s called `%s`", kind ? kl_kind_name(kind) : "plugin", spelling.wanted);
    kl_fault_explain(c->context, name);
    for (size_t i = 0; i < c->plugins.count; i++)
        if (!kind || c->plugins.items[i]->kind == kind) kl_spelling_offer(&spelling, c->plugins.items[i]->name);
    if (spelling.best) kl_spelling_suggest(c->context, &spelling);
    else append_choices(c, kind, false);
    return NULL;
}

/* Among those that take the extension of `path`, or among all if that is NULL. */
static plugin *surest(catalog *c, kl_kind kind, const char *path, kl_span text, int least) {
    plugin *best = NULL;
    for (size_t i = 0; i < c->plugins.count; i++) {
        plugin *p = c->plugins.items[i];
        if (p->kind != kind || !plugin_is_usable(p) || (path && !plugin_has_extension(p, path))) continue;
        plugin_load(c->arena, p);
        int (*recognise)(kl_span) = kind == KL_FORMALISM ? p->formalism.recognise : p->measures.recognise;
        int sureness = p->broken ? -1 : recognise ? recognise(text) : 0;
        if (sureness >= least) best = p, least = sureness + 1;
    }
    return best;
}

plugin *catalog_for_text(catalog *c, kl_kind kind, kl_span text, int least) {
    return surest(c, kind, NULL, text, least);
}

plugin *catalog_for_file(catalog *c, kl_kind kind, const kl_source *source, kl_span where) {
    const char *path = kl_source_name(source);
    plugin *found = surest(c, kind, path, kl_source_span(source), 0);
    for (size_t i = 0; !found && i < c->plugins.count; i++) {
        const plugin *p = c->plugins.items[i];
        if (p->kind != kind || p->shadowed || p->replaced || !plugin_has_extension(p, path)) continue;
        kl_fail(c->context, where, "cannot read %s: ", path);
        append_cause(c, p);
        return NULL;
    }
    if (!found) found = catalog_for_text(c, kind, kl_source_span(source), kind == KL_FORMALISM ? 50 : 1);
    if (found) return found;
    kl_fail(c->context, where, "cannot read %s: no %s plugin takes its extension or knows its content", path,
            kl_kind_name(kind));
    append_choices(c, kind, true);
    return NULL;
}
