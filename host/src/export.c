/* The export command: finds the writer, and has the planner make what that takes. */
#include "session.h"

#include <string.h>

static bool exports(kl_host *host, plugin *p) {
    if (p->kind != KL_WRITER || !plugin_is_usable(p)) return false;
    plugin_load(host->arena, p);
    return !p->broken && p->writer.write_object;
}

static kl_status append_exporters(kl_host *host) {
    for (size_t i = 0, listed = 0; i < host->catalog.plugins.count; i++) {
        plugin *p = host->catalog.plugins.items[i];
        if (exports(host, p))
            kl_fault_append(host->context, "%s%s (%s)", listed++ ? ", " : "; these export: ", p->name, p->extensions);
    }
    return kl_failure(host->context);
}

/* One that cannot be used is found too, so that the cause can be told. */
static plugin *find_by_extension(kl_host *host, const char *path) {
    plugin *found = NULL;
    for (size_t i = 0; path && i < host->catalog.plugins.count; i++) {
        plugin *p = host->catalog.plugins.items[i];
        if (p->kind != KL_WRITER || p->shadowed || !plugin_has_extension(p, path)) continue;
        if (exports(host, p)) return p;
        found = p;
    }
    return found;
}

kl_status kl_host_choose_exporter(kl_host *host, const char *format, const char *path) {
    kl_context *context = host->context;
    kl_span name = format ? argument_span(host, "--to", format) : KL_NOWHERE;
    plugin *p = name.source ? catalog_find(&host->catalog, name) : NULL;
    host->exporter = NULL;
    if (!p || (p->kind && p->kind != KL_WRITER))
        p = find_by_extension(host, format ? kl_arena_format(host->arena, "file.%s", format) : path);
    if (p && !catalog_use(&host->catalog, p, name)) return kl_failure(context);
    if (p && exports(host, p)) {
        host->exporter = p;
        return KL_OK;
    }
    if (p) kl_fail(context, name, "`%s` writes results, with --format, and cannot export a model", p->name);
    else if (format) kl_fail(context, name, "no writer has the name or the extension `%s`", format);
    else kl_fail(context, name, "say what to export to, with --to or by the extension of --output");
    return append_exporters(host);
}

typedef struct {
    const kl_host *host;
    const char *type;
    kl_buffer *out;
} order;

static kl_status write_object(const void *data, const void *object) {
    const order *o = data;
    kl_context *context = o->host->context;
    kl_status status = o->host->exporter->writer.write_object(context, o->type, object, o->out);
    if (status != KL_OK) return kl_raise(context, status, KL_NOWHERE, "`%s` gave no reason", o->host->exporter->name);
    return o->out->failed ? kl_failure(context) : KL_OK;
}

static kl_status export_model(kl_report *report, experiment *e, const void *data) {
    (void)report;
    kl_host *host = e->host;
    const order *o = data;
    pipeline line;
    instance *built = experiment_build(e, host->target);
    kl_problem *problem = built ? kl_problem_create(e->arena, built->model, &built->table) : NULL;
    if (!problem) return kl_failure(e->context);
    KL_TRY(unused_check(e));
    KL_TRY(kl_problem_seal(problem));
    KL_TRY(pipeline_read(
        host, host->request.pipeline ? argument_span(host, "--pipeline", host->request.pipeline) : KL_NOWHERE, &line));
    for (size_t i = 0; i < host->axes.count; i++) {
        const axis *set = host->axes.items[i];
        if (set->values.count > 1)
            kl_say(e->context, KL_NOTE, set->values.key, "only the first value of `%s` is exported", set->values.name);
    }
    return planner_deliver(host, &line, problem, &(delivery){o->type, write_object, o});
}

kl_status kl_host_export(kl_host *host, bool explore, kl_buffer *out) {
    if (!host->exporter) KL_TRY(kl_host_choose_exporter(host, NULL, NULL));
    const char *takes = host->exporter->writer.takes;
    if (explore && !has_word(takes, KL_CHAIN, strlen(KL_CHAIN)))
        return kl_fail(host->context, KL_NOWHERE, "`%s` exports a %s and not a chain, so --explore does not apply",
                       host->exporter->name, takes);
    order o = {host, explore ? KL_CHAIN : kl_arena_text(host->arena, takes, strcspn(takes, " ")), out};
    return o.type && inspect(host, export_model, &o) ? KL_OK : kl_failure(host->context);
}
