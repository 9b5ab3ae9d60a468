/* klein compare. The queue's mean length has the closed form of an M/M/1/K queue. */
#include "support.h"

#include <klein/parcel.h>

SUITE(compare);

#define WRONG "--plugins '" BUILD "/tests/wrong' "

static json_t *compared(int status, const char *arguments) {
    outcome o = klein("compare %s --format json", arguments);
    cr_assert_eq(o.status, status, "status %d: %s", o.status, o.err);
    json_t *root = json_loads(o.out, 0, NULL);
    cr_assert_not_null(root, "%s", o.out);
    cr_assert(kl_arena_defer(test_arena(), (void (*)(void *))json_delete, root));
    return root;
}

/* The cell in the first row of a table that is about a pipeline, or NULL. */
static json_t *cell(json_t *root, size_t table, const char *pipeline, const char *column) {
    json_t *columns = json_at(root, TEXT("tables/%zu/columns", table)),
           *rows = json_at(root, TEXT("tables/%zu/rows", table));
    size_t key = SIZE_MAX, wanted = SIZE_MAX;
    for (size_t i = 0; i < json_array_size(columns); i++) {
        if (strcmp(json_string_value(json_array_get(columns, i)), "pipeline") == 0) key = i;
        if (strcmp(json_string_value(json_array_get(columns, i)), column) == 0) wanted = i;
    }
    cr_assert_neq(wanted, SIZE_MAX, "no column %s", column);
    for (size_t i = 0; i < json_array_size(rows); i++)
        if (strcmp(json_string_value(json_array_get(json_array_get(rows, i), key)), pipeline) == 0)
            return json_array_get(json_array_get(rows, i), wanted);
    return NULL;
}

#define VERDICT(root, pipeline) json_string_value(cell(root, 0, pipeline, "verdict"))
#define COST(root, pipeline, column) json_number_value(cell(root, 1, pipeline, column))
#define REMARK(root, pipeline) json_string_value(cell(root, 1, pipeline, "remark"))

Test(compare, every_solver_that_applies_answers_by_itself) {
    json_t *root = compared(0, QUEUE " --measure length --measure 'early = at(1, queue)'");
    for (size_t i = 0; i < json_array_size(json_at(root, "runs")); i++) {
        const char *name = json_string_value(json_at(root, TEXT("runs/%zu/pipeline", i)));
        cr_expect_eq(json_array_size(json_at(root, TEXT("runs/%zu/results", i))),
                     strcmp(name, "simulate") == 0 ? 2 : 1);
        cr_expect_null(strstr(VERDICT(root, name), "DISAGREES"));
    }
    cr_expect(cell(root, 0, "gmres", "value") && cell(root, 0, "uniformisation", "value") &&
              !cell(root, 1, "bdd", "status"));
    cr_expect_gt(COST(root, "jacobi", "iterations"), 10);
}

Test(compare, a_shared_stage_is_charged_to_neither_side) {
    json_t *root = compared(0, QUEUE " --pipeline jacobi --pipeline 'explore | direct' --pipeline simulate --repeat 3");
    cr_expect_gt(COST(root, "jacobi", "shared_s"), 0);
    cr_expect_eq(COST(root, "jacobi", "shared_s"), COST(root, "explore | direct", "shared_s"));
    cr_expect_eq(COST(root, "simulate", "shared_s"), 0);
    cr_expect_gt(COST(root, "jacobi", "peak_MB"), 0);
    cr_expect_eq(number_at(root, "runs/0/repeats"), 3);
}

Test(compare, a_wrong_solver_takes_the_blame) {
    json_t *root = compared(3, QUEUE " " WRONG "--pipeline wrong --pipeline direct --pipeline jacobi");
    cr_expect_str_eq(VERDICT(root, "wrong"), "DISAGREES with jacobi");
    cr_expect_str_eq(VERDICT(root, "direct"), "agrees");
    cr_expect_str_eq(VERDICT(root, "jacobi"), "best founded");
    expect_phrases(klein("compare " QUEUE " " WRONG).err, "`wrong` and|disagree on `length`");
}

Test(compare, a_crash_and_a_timeout_are_rows) {
    json_t *root = compared(1, QUEUE " " WRONG "--pipeline 'wrong(fault=crash)' --pipeline direct");
    expect_phrases(REMARK(root, "wrong(fault=crash)"), "crashed");
    cr_expect_str_eq(VERDICT(root, "direct"), "alone");
    root = compared(1, QUEUE " " WRONG "--pipeline 'wrong(fault=hang)' --timeout 0.1");
    expect_phrases(REMARK(root, "wrong(fault=hang)"), "timeout|0.1 s");
}

/* Of 60 intervals at 50%, about half miss, and none may once they are widened. */
Test(compare, intervals_are_widened_over_the_whole_table) {
    json_t *root = compared(
        0, QUEUE
        " --set size=2..61 --pipeline direct --pipeline 'simulate(confidence=0.5, precision=1, replications=16)'");
    size_t misses = 0;
    for (size_t i = 0; i < 120; i += 2)
        misses += fabs(result_at(root, i, 0).value - result_at(root, i + 1, 0).value) > result_at(root, i + 1, 0).error;
    cr_expect_gt(misses, 0);
}

Test(compare, a_fault_in_the_input_is_told_once) {
    outcome o = klein("compare " QUEUE " --measure 'm = steady(qeueu)'");
    cr_expect_eq(o.status, 1);
    cr_expect_str_empty(o.out);
    expect_phrases(o.err, "--measure:1:12|`queue`");
    cr_expect_null(strstr(strstr(o.err, "error:") + 1, "error:"));
    expect_refusal("compare " QUEUE " --pipeline direct --pipeline direct", "given twice");
    expect_refusal("compare " QUEUE " --pipeline direct --pipeline bdd", "`bdd` failed|klein.logic/1");
    expect_refusal("compare " QUEUE " --repeat 0", "--repeat");
    cr_expect_eq(klein("solve " QUEUE " --pipeline direct --pipeline jacobi").status, 2);
    cr_expect_eq(klein("solve " QUEUE " --timeout 1").status, 2);
}

Test(compare, a_record_survives_as_bytes_and_a_cut_one_is_refused) {
    kl_arena *arena = test_arena();
    kl_context *context = kl_arena_context(arena);
    kl_run_record run = {.pipeline = "p", .outcome = KL_RUN_SHORT};
    kl_result result = {.measure = "m",
                        .model = "model",
                        .answer = {.kind = KL_CONFIDENCE, .value = -0.1, .above = INFINITY, .shortfall = "cap"}};
    kl_table *table = kl_tables_add(arena, &run.tables, "t", (const char *[]){"a", "b", NULL});
    cr_assert(KL_APPEND(arena, run.results, &result) && kl_table_text(arena, table, "é") &&
              kl_table_number(arena, table, 3));
    kl_buffer bytes = {.context = context};
    kl_parcel_put_run(&bytes, &run);
    const kl_run_record *copy = kl_parcel_get_run(arena, &(kl_parcel){.bytes = bytes.bytes, .length = bytes.length});
    cr_assert_not_null(copy);
    cr_expect(copy->results.items[0]->answer.value == -0.1 && isinf(copy->results.items[0]->answer.above));
    cr_expect_str_eq(copy->tables.items[0]->cells.items[0].text, "é");
    for (size_t length = 0; length < bytes.length; length++) {
        cr_expect_null(kl_parcel_get_run(arena, &(kl_parcel){.bytes = bytes.bytes, .length = length}));
        kl_fault_clear(context);
    }
    kl_buffer_free(&bytes);
}
