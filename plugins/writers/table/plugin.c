/* table: results for people to read, with only the digits that hold. */
#include "table.h"

#include <klein/digits.h>

#include <string.h>

static void new_paragraph(kl_buffer *out) {
    if (out->length) kl_buffer_print(out, "\n");
}

static const char *in_words(kl_arena *arena, const char *name) {
    char *words = kl_arena_text(arena, name, strlen(name));
    for (char *at = words; at && (at = strchr(at, '_'));) *at = ' ';
    return words ? words : name;
}

static const char *claim_of(kl_arena *arena, const kl_answer *answer) {
    const char *note = answer->shortfall ? ", short of the precision asked for" : "";
    if (answer->kind != KL_CONFIDENCE) return kl_arena_format(arena, "%s%s", kl_error_kind_name(answer->kind), note);
    return kl_arena_format(arena, "%s%% confidence%s", kl_number_rounded(100 * answer->confidence, 4).text, note);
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
            !kl_table_text(arena, table, answered ? claim_of(arena, answer) : ""))
            return false;
    }
    return true;
}

static bool varies(const kl_report *report, size_t parameter) {
    for (size_t i = 1; i < report->runs.count; i++)
        if (report->runs.items[i]->parameters.items[parameter].value.number !=
            report->runs.items[0]->parameters.items[parameter].value.number)
            return true;
    return false;
}

static const char *cell_of(kl_arena *arena, const kl_result *result) {
    if (!result || result->answer.kind == KL_UNANSWERED) return "no answer";
    const kl_answer *answer = &result->answer;
    kl_shown text = kl_answer_show(answer);
    if (answer->kind < KL_CONFIDENCE && !answer->shortfall)
        return kl_arena_format(arena, "%s %s", text.value.text, text.error);
    return kl_arena_format(arena, "%s %s (%s)", text.value.text, text.error, claim_of(arena, answer));
}

/* Several runs have a row each. */
static bool fill_many_runs(const kl_report *report, kl_table *table, const kl_map *measures) {
    kl_arena *arena = report->arena;
    const kl_facts *parameters = &report->runs.items[0]->parameters;
    KL_VECTOR(size_t) varying = {0};
    for (size_t p = 0; p < parameters->count; p++)
        if (varies(report, p) &&
            (!KL_APPEND(arena, varying, p) || !KL_APPEND(arena, table->columns, parameters->items[p].name)))
            return false;
    for (size_t m = 0; m < measures->count; m++)
        if (!KL_APPEND(arena, table->columns, measures->items[m].name)) return false;
    for (size_t r = 0; r < report->runs.count; r++) {
        const kl_run_record *run = report->runs.items[r];
        for (size_t p = 0; p < varying.count; p++)
            if (!kl_table_number(arena, table, run->parameters.items[varying.items[p]].value.number)) return false;
        for (size_t m = 0; m < measures->count; m++)
            if (!kl_table_text(arena, table, cell_of(arena, kl_run_find(run, measures->items[m].value)))) return false;
    }
    return true;
}

static void print_steps(kl_buffer *out, kl_arena *arena, const kl_run_record *run, bool in_detail) {
    kl_buffer_print(out, "%s:", run->pipeline);
    for (size_t i = 0; i < run->steps.count; i++) {
        const kl_step *step = run->steps.items[i];
        kl_buffer_print(out, "%s %s",
                        i == 0                                                     ? ""
                        : strcmp(step->model, run->steps.items[i - 1]->model) == 0 ? " |"
                                                                                   : ";",
                        step->plugin);
        for (size_t f = 0; in_detail && f < step->facts.count; f++) {
            kl_cell value = step->facts.items[f].value;
            kl_buffer_print(out, "%s%s %s%s", f ? ", " : " (",
                            value.text ? value.text
                                       : kl_number_rounded(value.number, kl_is_whole(value.number) ? 15 : 4).text,
                            in_words(arena, step->facts.items[f].name), f + 1 == step->facts.count ? ")" : "");
        }
    }
    kl_buffer_print(out, "\n");
}

/* Says how the runs were solved: each different way once. */
static bool print_methods(kl_buffer *out, const kl_report *report) {
    kl_map seen = {0};
    for (size_t i = 0; i < report->runs.count; i++) {
        kl_buffer line = {.context = out->context};
        if (report->runs.items[i]->steps.count)
            print_steps(&line, report->arena, report->runs.items[i], report->runs.count == 1);
        bool fresh = line.length && !kl_map_get(&seen, line.bytes);
        if (fresh && seen.count == 0) new_paragraph(out);
        if (fresh) kl_buffer_add(out, line.bytes, line.length);
        bool kept = !line.failed && (!fresh || kl_map_put(report->arena, &seen,
                                                          kl_arena_text(report->arena, line.bytes, line.length), out));
        kl_buffer_free(&line);
        if (!kept) return false;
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
        if (!kl_table_text(report->arena, table, in_words(report->arena, report->facts.items[i].name)) ||
            !KL_APPEND(report->arena, table->cells, report->facts.items[i].value))
            return false;
    if (table) print_grid(out, table);
    return table != NULL;
}

static void print_tables(kl_buffer *out, const kl_tables *tables, bool titled) {
    for (size_t i = 0; i < tables->count; i++) {
        new_paragraph(out);
        if (titled) kl_buffer_print(out, "%s:\n", tables->items[i]->name);
        print_grid(out, tables->items[i]);
    }
}

static kl_status write_report(kl_context *context, const kl_report *report, kl_buffer *out) {
    if (report->tables_suffice) {
        print_tables(out, &report->tables, true);
        return KL_OK;
    }
    if (!(report->runs.count ? print_runs(out, report) : print_facts(out, report))) return kl_failure(context);
    for (size_t i = 0; i < report->runs.count; i++) print_tables(out, &report->runs.items[i]->tables, true);
    print_tables(out, &report->tables, out->length || report->tables.count > 1);
    return out->length == 0 || print_methods(out, report) ? KL_OK : kl_failure(context);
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
