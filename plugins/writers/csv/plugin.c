/* csv: a row for each run, for spreadsheets and data frames (RFC 4180, with "\n" line ends). */
#include <klein/writer.h>

#include <math.h>
#include <string.h>

typedef struct {
    kl_buffer *out;
    bool in_row;
} sheet;

static void separate(sheet *s) {
    if (s->in_row) kl_buffer_print(s->out, ",");
    s->in_row = true;
}

static void end_row(sheet *s) {
    kl_buffer_print(s->out, "\n");
    s->in_row = false;
}

/* A spreadsheet would run a text that starts like a formula, so such a one gets an apostrophe before it. */
static void put_text(sheet *s, const char *text, const char *suffix) {
    bool formula = text[0] && strchr("=+-@\t\r", text[0]), quoted = formula || strpbrk(text, ",;\"\n\r");
    separate(s);
    kl_buffer_print(s->out, "%s%s", quoted ? "\"" : "", formula ? "'" : "");
    for (; *text; text++) kl_buffer_add(s->out, *text == '"' ? "\"\"" : text, *text == '"' ? 2 : 1);
    kl_buffer_print(s->out, "%s%s", suffix, quoted ? "\"" : "");
}

static void put_number(sheet *s, double value) {
    separate(s);
    if (!isnan(value)) kl_buffer_print(s->out, "%s", kl_number_text(value).text);
}

static void put_cell(sheet *s, kl_cell cell) {
    if (cell.text) put_text(s, cell.text, "");
    else put_number(s, cell.number);
}

static void put_run(sheet *s, const kl_run_record *run, const kl_map *measures, const kl_facts *origin) {
    const char *reason = run->reason;
    for (size_t i = 0; i < run->parameters.count; i++) put_cell(s, run->parameters.items[i].value);
    for (size_t i = 0; i < measures->count; i++) {
        const kl_result *result = kl_run_find(run, measures->items[i].value);
        bool answered = result && result->answer.kind != KL_UNANSWERED;
        put_number(s, answered ? result->answer.value : NAN);
        put_number(s, answered ? kl_answer_error(&result->answer) : NAN);
        put_text(s, answered ? kl_error_kind_name(result->answer.kind) : "", "");
        if (answered && !reason) reason = result->answer.shortfall;
    }
    put_text(s, run->pipeline, "");
    put_text(s, kl_outcome_name(run->outcome), "");
    put_text(s, reason ? reason : "", "");
    for (size_t i = 0; i < origin->count; i++) put_cell(s, origin->items[i].value);
    end_row(s);
}

static bool put_runs(sheet *s, const kl_report *report) {
    kl_map measures = {0};
    if (!kl_report_measures(report, &measures)) return false;
    const kl_facts *parameters = &report->runs.items[0]->parameters;
    for (size_t i = 0; i < parameters->count; i++) put_text(s, parameters->items[i].name, "");
    for (size_t i = 0; i < measures.count; i++) {
        put_text(s, measures.items[i].name, "");
        put_text(s, measures.items[i].name, "_error");
        put_text(s, measures.items[i].name, "_error_kind");
    }
    kl_buffer_print(s->out, "%spipeline,status,reason", s->in_row ? "," : "");
    const kl_facts *origin = report->is_filed ? &report->origin : &(kl_facts){0};
    for (size_t i = 0; i < origin->count; i++) kl_buffer_print(s->out, ",%s", origin->items[i].name);
    end_row(s);
    for (size_t i = 0; i < report->runs.count; i++) put_run(s, report->runs.items[i], &measures, origin);
    return true;
}

static void put_facts(sheet *s, const kl_facts *facts) {
    for (size_t i = 0; i < facts->count; i++) put_text(s, facts->items[i].name, "");
    end_row(s);
    for (size_t i = 0; i < facts->count; i++) put_cell(s, facts->items[i].value);
    end_row(s);
}

/* A table that does not start the file follows an empty line, and its rows say which it is and whose: `run` counts from
 * 1, and is NaN for none. */
static void put_tables(sheet *s, const kl_tables *tables, double run) {
    for (size_t t = 0; t < tables->count; t++) {
        const kl_table *table = tables->items[t];
        size_t width = table->columns.count;
        if (table->is_history || !width) continue;
        bool is_further = s->out->length > 0;
        if (is_further) end_row(s);
        for (size_t c = 0; c < width; c++) put_text(s, table->columns.items[c], "");
        if (is_further) kl_buffer_print(s->out, ",table,run");
        end_row(s);
        for (size_t i = 0; i < table->cells.count; i++) {
            put_cell(s, table->cells.items[i]);
            if ((i + 1) % width && i + 1 < table->cells.count) continue;
            if (is_further) put_text(s, table->name, ""), put_number(s, run);
            end_row(s);
        }
    }
}

static kl_status write_report(kl_context *context, const kl_report *report, kl_buffer *out) {
    sheet s = {out, false};
    if (report->runs.count && !put_runs(&s, report)) return kl_failure(context);
    if (!report->runs.count && report->facts.count) put_facts(&s, &report->facts);
    for (size_t i = 0; i < report->runs.count; i++) put_tables(&s, &report->runs.items[i]->tables, (double)i + 1);
    put_tables(&s, &report->tables, NAN);
    return KL_OK;
}

static const kl_writer writer = {.size = sizeof writer, .write = write_report};

const kl_plugin klein_plugin = {
    KL_PLUGIN_HEAD,
    .kind = KL_WRITER,
    .name = "csv",
    .version = KLEIN_VERSION,
    .summary = "a row for each run, for spreadsheets and data frames",
    .extensions = ".csv",
    .table = &writer,
};
