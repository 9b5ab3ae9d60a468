/* old-writer: a report as Markdown tables. A writer only fills a buffer, and the host sends it where it belongs. */
#include <klein/writer.h>

#include <math.h>
#include <string.h>

/* Names come from users, so nothing in them may end a cell or start markup. */
static void put_text(kl_buffer *out, const char *text) {
    kl_buffer_print(out, "| ");
    for (; text && *text; text++) {
        if (strchr("\\|`*_[]<>&~$", *text)) kl_buffer_print(out, "\\");
        kl_buffer_add(out, (unsigned char)*text < ' ' ? " " : text, 1);
    }
    kl_buffer_print(out, " ");
}

/* kl_number_text loses no digit, in any locale. */
static void put_number(kl_buffer *out, double number) {
    put_text(out, isnan(number) ? "" : kl_number_text(number).text);
}

static void put_cell(kl_buffer *out, kl_cell cell) {
    if (cell.text) put_text(out, cell.text);
    else put_number(out, cell.number);
}

static void put_heading(kl_buffer *out, const char *const *titles, size_t count) {
    if (out->length) kl_buffer_print(out, "\n");
    for (size_t i = 0; i < count; i++) put_text(out, titles[i]);
    kl_buffer_print(out, "|\n");
    for (size_t i = 0; i < count; i++) kl_buffer_print(out, "|---");
    kl_buffer_print(out, "|\n");
}

static void put_facts(kl_buffer *out, const char *title, const kl_facts *facts) {
    if (facts->count) put_heading(out, (const char *[]){title, "value"}, 2);
    for (size_t i = 0; i < facts->count; i++) {
        put_text(out, facts->items[i].name);
        put_cell(out, facts->items[i].value);
        kl_buffer_print(out, "|\n");
    }
}

static void put_tables(kl_buffer *out, const kl_tables *tables) {
    for (size_t t = 0; t < tables->count; t++) {
        const kl_table *table = tables->items[t];
        if (table->is_history || table->columns.count == 0) continue;
        put_heading(out, table->columns.items, table->columns.count);
        for (size_t i = 0; i < table->cells.count; i++) {
            put_cell(out, table->cells.items[i]);
            if ((i + 1) % table->columns.count == 0) kl_buffer_print(out, "|\n");
        }
    }
}

/* A value never goes without its error, and what is missing has its reason. */
static void put_run(kl_buffer *out, const kl_run_record *run) {
    static const char *const titles[] = {"model", "measure", "value", "error", "kind", "remark"};
    put_facts(out, "parameter", &run->parameters);
    if (run->results.count) put_heading(out, titles, KL_COUNT(titles));
    for (size_t i = 0; i < run->results.count; i++) {
        const kl_result *result = run->results.items[i];
        bool answered = result->answer.kind != KL_UNANSWERED;
        put_text(out, result->model);
        put_text(out, result->measure);
        put_number(out, answered ? result->answer.value : NAN);
        put_number(out, answered ? kl_answer_error(&result->answer) : NAN);
        put_text(out, answered ? kl_error_kind_name(result->answer.kind) : "");
        put_text(out, answered ? result->answer.shortfall : result->answer.reason);
        kl_buffer_print(out, "|\n");
    }
    if (run->outcome == KL_RUN_FAILED) {
        put_heading(out, (const char *[]){"failed"}, 1);
        put_text(out, run->reason);
        kl_buffer_print(out, "|\n");
    }
    put_facts(out, "fact", &run->facts);
    put_tables(out, &run->tables);
}

static kl_status write_report(kl_context *context, const kl_report *report, kl_buffer *out) {
    put_facts(out, "fact", &report->facts);
    for (size_t i = 0; i < report->runs.count; i++) {
        KL_TRY(kl_poll(context, "writing run %zu of %zu", i + 1, report->runs.count));
        put_run(out, report->runs.items[i]);
    }
    put_tables(out, &report->tables);
    return out->failed ? kl_failure(context) : KL_OK; /* a buffer remembers that memory ran out */
}

static const kl_writer writer = {.size = sizeof writer, .write = write_report};

const kl_plugin klein_plugin = {
    KL_PLUGIN_HEAD,      .kind = KL_WRITER, .name = "old-writer", .version = "0.1.0", .summary = "Markdown tables",
    .extensions = ".md", /* --output FILE.md picks this writer */
    .table = &writer,
};
