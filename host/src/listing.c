/* The plugins command: lists the plugins, or describes one. */
#include "session.h"

static void add_row(kl_report *report, kl_table *table, size_t count, const char *const *cells) {
    for (size_t i = 0; i < count; i++) kl_table_text(report->arena, table, cells[i] ? cells[i] : "");
}

static void warn_of_duplicate(kl_host *host, const plugin *p) {
    kl_say(host->context, KL_WARNING, KL_NOWHERE,
           "%s is not used: its name `%s` is a duplicate, and %s comes earlier in the search", p->path, p->name,
           p->shadowed);
}

static void list(kl_host *host, kl_report *report) {
    kl_table *table = kl_tables_add(report->arena, &report->tables, "plugins",
                                    (const char *[]){"plugin", "kind", "version", "summary", "origin", NULL});
    for (size_t i = 0; i < host->catalog.plugins.count; i++) {
        plugin *p = host->catalog.plugins.items[i];
        if (plugin_is_usable(p)) plugin_load_warily(host->arena, p);
        if (p->replaced) continue;
        if (p->broken) kl_say(host->context, KL_WARNING, KL_NOWHERE, "%s cannot be used: %s", p->path, p->broken);
        else if (p->shadowed) warn_of_duplicate(host, p);
        else if (p->disabled.source) kl_say(host->context, KL_NOTE, p->disabled, "`%s` is disabled", p->name);
    }
    for (kl_kind kind = KL_FORMALISM; kl_kind_name(kind); kind++)
        for (size_t i = 0; i < host->catalog.plugins.count; i++) {
            const plugin *p = host->catalog.plugins.items[i];
            if (p->kind == kind && plugin_is_usable(p))
                add_row(report, table, 5,
                        (const char *[]){p->name, kl_kind_name(kind), p->version, p->summary,
                                         p->installed ? "installed" : p->path});
        }
}

static const char *values_of(kl_arena *arena, const kl_option *option) {
    if (option->type == KL_OPTION_CHOICE) return option->choices;
    if (option->type == KL_OPTION_FLAG) return "on|off";
    if (option->type >= KL_OPTION_TEXT) return option->type == KL_OPTION_LIST ? "text, repeatable" : "text";
    return kl_arena_format(arena, "%s..%s", kl_number_text(option->least).text, kl_number_text(option->most).text);
}

static void describe(kl_report *report, const plugin *p) {
    const kl_solver *solver = p->kind == KL_SOLVER ? &p->solver : &(kl_solver){0};
    const char *takes = p->kind == KL_WRITER ? p->writer.takes : solver->takes;
    const char *facts[][2] = {
        {"plugin", p->name},      {"kind", kl_kind_name(p->kind)}, {"version", p->version}, {"summary", p->summary},
        {"file", p->path},        {"extensions", p->extensions},   {"takes", takes},        {"gives", solver->gives},
        {"needs", solver->needs}, {"knows", solver->knows}};
    for (size_t i = 0; i < KL_COUNT(facts); i++)
        if (facts[i][1] && facts[i][1][0]) kl_facts_text(report->arena, &report->facts, facts[i][0], facts[i][1]);
    if (p->descriptor.option_count == 0) return;
    kl_table *table = kl_tables_add(report->arena, &report->tables, "options",
                                    (const char *[]){"option", "default", "values", "meaning", NULL});
    for (size_t i = 0; i < p->descriptor.option_count; i++) {
        const kl_option *option = kl_plugin_option(&p->descriptor, i);
        add_row(report, table, 4,
                (const char *[]){option->name, option->fallback, values_of(report->arena, option), option->help});
    }
}

const kl_report *kl_host_plugins(kl_host *host, const char *name) {
    kl_report *report = report_create(host);
    const plugin *p = report && name ? catalog_get(&host->catalog, 0, argument_span(host, "NAME", name)) : NULL;
    for (size_t i = 0; p && i < host->catalog.plugins.count; i++)
        if (host->catalog.plugins.items[i]->shadowed == p->path)
            warn_of_duplicate(host, host->catalog.plugins.items[i]);
    if (p) describe(report, p);
    else if (report && !name) list(host, report);
    return kl_fault_status(host->context) == KL_OK ? report : NULL;
}
