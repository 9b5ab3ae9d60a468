/* json: the whole report, for programs. Jansson's functions that end in _new take over their last argument, and fail
 * if either is NULL, so each function here checks once. */
#include <klein/writer.h>

#include <jansson.h>
#include <math.h>

enum { FORMAT = 1 };

static json_t *number(double value) {
    if (isnan(value)) return json_null();
    if (isinf(value)) return json_string(value > 0 ? "inf" : "-inf");
    return kl_number_is_whole(value) ? json_integer((json_int_t)value) : json_real(value);
}

static json_t *cell(kl_cell value) { return value.text ? json_string(value.text) : number(value.number); }

static json_t *unless(int failed, json_t *made) {
    if (failed) json_decref(made);
    return failed ? NULL : made;
}

static int add_facts(json_t *object, const kl_facts *facts) {
    int failed = !object;
    for (size_t i = 0; i < facts->count; i++)
        failed |= json_object_set_new(object, facts->items[i].name, cell(facts->items[i].value));
    return failed;
}

static json_t *table_of(const kl_table *table) {
    json_t *object = json_object(), *columns = json_array(), *rows = json_array();
    int failed = 0;
    for (size_t c = 0; c < table->columns.count; c++)
        failed |= json_array_append_new(columns, json_string(table->columns.items[c]));
    for (size_t i = 0; table->columns.count && i < table->cells.count; i++) {
        if (i % table->columns.count == 0) failed |= json_array_append_new(rows, json_array());
        failed |= json_array_append_new(json_array_get(rows, i / table->columns.count), cell(table->cells.items[i]));
    }
    failed |= json_object_set_new(object, "name", json_string(table->name));
    failed |= json_object_set_new(object, "columns", columns);
    failed |= json_object_set_new(object, "rows", rows);
    return unless(failed, object);
}

static int add_tables(json_t *object, const kl_tables *tables) {
    if (tables->count == 0) return 0;
    json_t *list = json_array();
    int failed = 0;
    for (size_t i = 0; i < tables->count; i++) failed |= json_array_append_new(list, table_of(tables->items[i]));
    return failed | json_object_set_new(object, "tables", list);
}

static json_t *result_of(const kl_result *result) {
    const kl_answer *answer = &result->answer;
    json_t *object = json_pack("{ssss}", "measure", result->measure, "model", result->model);
    int failed =
        json_object_set_new(object, "value", answer->kind == KL_UNANSWERED ? json_null() : number(answer->value));
    if (answer->kind == KL_UNANSWERED)
        return unless(failed | json_object_set_new(object, "reason", json_string(answer->reason)), object);
    failed |= json_object_set_new(object, "error", number(kl_answer_error(answer)));
    failed |= json_object_set_new(object, "error_kind", json_string(kl_error_kind_name(answer->kind)));
    if (answer->kind == KL_CONFIDENCE) failed |= json_object_set_new(object, "confidence", number(answer->confidence));
    if (kl_answer_is_lopsided(answer)) {
        failed |= json_object_set_new(object, "lower", number(answer->value - answer->below));
        failed |= json_object_set_new(object, "upper", number(answer->value + answer->above));
    }
    if (answer->shortfall) failed |= json_object_set_new(object, "short", json_string(answer->shortfall));
    return unless(failed, object);
}

static json_t *step_of(const kl_stage_record *step) {
    json_t *object = json_pack("{sssssf}", "plugin", step->plugin, "model", step->model, "seconds", step->seconds);
    return unless(add_facts(object, &step->facts), object);
}

static json_t *run_of(const kl_run_record *run) {
    json_t *object = json_object(), *parameters = json_object(), *steps = json_array(), *results = json_array();
    int failed = add_facts(parameters, &run->parameters);
    for (size_t i = 0; i < run->stages.count; i++)
        failed |= json_array_append_new(steps, step_of(run->stages.items[i]));
    for (size_t i = 0; i < run->results.count; i++)
        failed |= json_array_append_new(results, result_of(run->results.items[i]));
    failed |= json_object_set_new(object, "parameters", parameters);
    failed |= json_object_set_new(object, "pipeline", json_string(run->pipeline));
    failed |= json_object_set_new(object, "status", json_string(kl_outcome_name(run->outcome)));
    if (run->reason) failed |= json_object_set_new(object, "reason", json_string(run->reason));
    failed |= add_facts(object, &run->facts);
    failed |= json_object_set_new(object, "stages", steps);
    failed |= json_object_set_new(object, "results", results);
    return unless(failed | add_tables(object, &run->tables), object);
}

static int add_text(const char *bytes, size_t length, void *out) {
    kl_buffer_add(out, bytes, length);
    return ((kl_buffer *)out)->failed ? -1 : 0;
}

static kl_status write_report(kl_context *context, const kl_report *report, kl_buffer *out) {
    json_t *object = json_pack("{siss}", "format", FORMAT, "klein", kl_version());
    int failed = add_facts(object, &report->origin) | add_facts(object, &report->facts);
    if (report->runs.count) {
        json_t *runs = json_array();
        for (size_t i = 0; i < report->runs.count; i++)
            failed |= json_array_append_new(runs, run_of(report->runs.items[i]));
        failed |= json_object_set_new(object, "runs", runs);
    }
    failed |= add_tables(object, &report->tables);
    if (!failed) failed = json_dump_callback(object, add_text, out, JSON_INDENT(1));
    json_decref(object);
    kl_buffer_print(out, "\n");
    return failed ? kl_raise(context, KL_EXHAUSTED, KL_NOWHERE,
                             "cannot make the JSON: out of memory, or a name is not UTF-8")
                  : KL_OK;
}

static const kl_writer writer = {.size = sizeof writer, .write = write_report};

const kl_plugin klein_plugin = {
    KL_PLUGIN_HEAD,
    .kind = KL_WRITER,
    .name = "json",
    .version = KLEIN_VERSION,
    .summary = "the whole report, with every digit, for programs",
    .extensions = ".json",
    .table = &writer,
};
