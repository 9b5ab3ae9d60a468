/* Opens and closes the host, and writes its reports. */
#include "session.h"

kl_status host_set_up(kl_host *host) {
    KL_TRY(settings_read(host));
    KL_TRY(settings_find_plugins(host));
    KL_TRY(settings_apply_resources(host));
    if (host->request.file) KL_TRY(project_list_models(host));
    for (const char *const *text = host->request.measures; text && *text; text++)
        if (!KL_APPEND(host->arena, host->measure_arguments, argument_span(host, "--measure", *text)))
            return kl_failure(host->context);
    KL_TRY(kl_fault_status(host->context));
    return axes_read(host);
}

kl_host *host_create(kl_context *context, const kl_request *request) {
    kl_arena *arena = kl_arena_create(context);
    kl_host *host = arena ? KL_NEW(arena, kl_host) : NULL;
    if (!host) return kl_arena_destroy(arena), NULL;
    *host = (kl_host){.context = context, .arena = arena, .catalog = {.arena = arena, .context = context}};
    kl_sized_copy(&host->request, sizeof host->request, request);
    return host;
}

kl_host *kl_host_open(kl_context *context, const kl_request *request) {
    kl_host *host = host_create(context, request);
    if (host && host_set_up(host) == KL_OK) return host;
    kl_host_close(host);
    return NULL;
}

void kl_host_close(kl_host *host) {
    if (host) kl_arena_destroy(host->arena);
}

bool has_file(const kl_host *host) {
    if (!host->request.file) kl_fail(host->context, KL_NOWHERE, "no project or model was named");
    return host->request.file != NULL;
}

kl_report *report_create(kl_host *host) {
    kl_report *report = KL_NEW(host->arena, kl_report);
    if (report) report->arena = host->arena;
    return report;
}

kl_status kl_host_choose_writer(kl_host *host, const char *format, const char *path) {
    host->writer = NULL;
    for (size_t i = 0; !format && path && !host->writer && i < host->catalog.plugins.count; i++) {
        plugin *p = host->catalog.plugins.items[i];
        if (p->kind == KL_WRITER && plugin_is_usable(p) && plugin_has_extension(p, path)) host->writer = p;
    }
    host->writer = host->writer ? catalog_use(&host->catalog, host->writer, KL_NOWHERE)
                                : catalog_get(&host->catalog, KL_WRITER,
                                              settings_value(host, "--format", format, "defaults", "format"));
    if (host->writer && !host->writer->writer.write) {
        kl_fail(host->context, KL_NOWHERE,
                "`%s` writes no results: it exports a model, as in `klein export FILE --to %s`", host->writer->name,
                host->writer->name);
        host->writer = NULL;
    }
    return host->writer ? KL_OK : kl_failure(host->context);
}

kl_status kl_host_write(kl_host *host, const kl_report *report, kl_buffer *out) {
    if (!host->writer) KL_TRY(kl_host_choose_writer(host, NULL, NULL));
    KL_TRY(host->writer->writer.write(host->context, report, out));
    return out->failed ? kl_failure(host->context) : KL_OK;
}
