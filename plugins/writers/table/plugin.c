/* table: results for people to read, with only the digits that hold. */
#include "table.h"

#include <klein/digits.h>
#include <klein/phrases.h>

static void new_paragraph(kl_buffer *out) {
    if (out->length) kl_buffer_print(out, "\n");
}

/* One run has a row for each measure. */
static bool fill_one_run(kl_arena *arena, kl_table *table, const kl_map *measures) {
    for (size_t i = 0; i < measures->count; i++) {
        const kl_answer *answer = &((const kl_result *)measures->items[i].value)->answer;
        bool answered = answer->kind != KL_UNANSWERED;
        kl_shown text = kl_answer_show(answer);
        if (!kl_table_text(arena, table, measures->items[i].name) ||
            !kl_table_text(arena, table, answered ? text.value.text : "no answer") ||
            !kl_table_text(arena, table, answered ? text.error : "") ||
            !kl_table_text(arena, table, answered ? kl_phrase_claim(arena, answer) : ""))
            return false;
    }
    return true;
}

/* Several runs have a row each. */
static bool fill_many_runs(const kl_report *report, kl_table *table, const kl_map *measures) {
    kl_arena *arena = report->arena;
    const kl_facts *parameters = &report->runs.items[0]->parameters;
    kl_variation varying;
    if (!kl_report_variation(arena, report, &varying)) return false;
    for (size_t p = 0; p < varying.parameters.count; p++)
        if (!KL_APPEND(arena, table->columns, parameters->items[varying.parameters.items[p]].name)) return false;
    for (size_t m = 0; m < measures->count; m++)
        if (!KL_APPEND(arena, table->columns, measures->items[m].name)) return false;
    for (size_t r = 0; r < report->runs.count; r++) {
        const kl_run_record *run = report->runs.items[r];
        for (size_t p = 0; p < varying.parameters.count; p++)
            if (!KL_APPEND(arena, table->cells, kl_run_parameter(run, varying.parameters.items[p]).value)) return false;
        for (size_t m = 0; m < measures->count; m++)
            if (!kl_table_text(arena, table, kl_phrase_result(arena, kl_run_find(run, measures->items[m].value))))
                return false;
    }
    return true;
}

/* Says how the runs were solved: each different way once. */
static bool print_methods(kl_buffer *out, const kl_report *report) {
    kl_map seen = {0};
    for (size_t i = 0; i < report->runs.count; i++) {
        const kl_run_record *run = report->runs.items[i];
        const char *line = kl_arena_format(report->arena, "%s: %s\n", run->pipeline,
                                           kl_phrase_stages(report->arena, run, report->runs.count == 1));
        if (!line) return false;
        if (run->stages.count == 0 || kl_map_get(&seen, line)) continue;
        if (seen.count == 0) new_paragraph(out);
        kl_buffer_print(out, "%s", line);
        if (!kl_map_put(report->arena, &seen, line, out)) return false;
    }
    return true;
}

static bool print_runs(kl_buffer *out, const kl_report *report) {
    kl_map measures = {0};
    kl_tables made = {0};
    if (!kl_report_measures(report, &measures)) return false;
    if (measures.count == 0) return true;
    bool one = report->runs.count == 1;
    kl_table *table =
        kl_tables_add(report->arena, &made, "results",
                      one ? (const char *[]){"measure", "value", "error", "", NULL} : (const char *[]){NULL});
    if (!table || !(one ? fill_one_run(report->arena, table, &measures) : fill_many_runs(report, table, &measures)))
        return false;
    print_grid(out, table);
    return true;
}

static bool print_facts(kl_buffer *out, const kl_report *report) {
    kl_tables made = {0};
    kl_table *table = kl_tables_add(report->arena, &made, "facts", (const char *[]){"", "", NULL});
    for (size_t i = 0; table && i < report->facts.count; i++)
        if (!kl_table_text(report->arena, table, kl_phrase_name(report->arena, report->facts.items[i].name)) ||
            !KL_APPEND(report->arena, table->cells, report->facts.items[i].value))
            return false;
    if (table) print_grid(out, table);
    return table != NULL;
}

/* `run` says whose they are, or is empty. */
static void print_tables(kl_buffer *out, const kl_tables *tables, bool titled, const char *run) {
    for (size_t i = 0; i < tables->count; i++) {
        if (tables->items[i]->is_history) continue;
        new_paragraph(out);
        if (titled) kl_buffer_print(out, "%s%s%s:\n", tables->items[i]->name, run[0] ? ", with " : "", run);
        print_grid(out, tables->items[i]);
    }
}

static kl_status print_report(kl_context *context, const kl_report *report, kl_buffer *out) {
    if (report->tables_suffice) {
        print_tables(out, &report->tables, true, "");
        return KL_OK;
    }
    if (!(report->runs.count ? print_runs(out, report) : print_facts(out, report))) return kl_failure(context);
    kl_variation varying;
    if (!kl_report_variation(report->arena, report, &varying)) return kl_failure(context);
    for (size_t i = 0; i < report->runs.count; i++)
        print_tables(out, &report->runs.items[i]->tables, true,
                     kl_phrase_run(report->arena, &varying, report->runs.items[i], SIZE_MAX));
    print_tables(out, &report->tables, out->length || report->tables.count > 1, "");
    return out->length == 0 || print_methods(out, report) ? kl_fault_status(context) : kl_failure(context);
}

static kl_status write_report(kl_context *context, const kl_report *report, kl_buffer *out) {
    KL_TRY(print_report(context, report, out));
    if (report->is_filed) kl_buffer_print(out, "\n%s\n", kl_phrase_origin(report->arena, report));
    return kl_fault_status(context);
}

static const kl_writer writer = {.size = sizeof writer, .write = write_report};

const kl_plugin klein_plugin = {
    KL_PLUGIN_HEAD,
    .kind = KL_WRITER,
    .name = "table",
    .version = KLEIN_VERSION,
    .summary = "aligned text for people, with only the digits that hold",
    .extensions = ".txt",
    .table = &writer,
};
