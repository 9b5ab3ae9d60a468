/* Convergence histories. */
#include "support.h"

#include <klein/history.h>

SUITE(histories);

Test(histories, thinning_keeps_the_ends_and_an_even_stride) {
    kl_history history = {0};
    for (int n = 0; n < 2000; n++) {
        kl_history_note(&history, n, 2.0 * n);
        kl_history_note(&history, n, n % 2 ? NAN : INFINITY);
        size_t last = history.count - 1;
        cr_assert(history.count <= KL_HISTORY_ROWS && (double)history.count >= fmin(n + 1, KL_HISTORY_ROWS / 2.0));
        cr_assert(history.work[last] == n && history.error[last] == 2.0 * n);
        for (size_t i = 0; i < last; i++)
            cr_assert(history.work[i] == (double)i * history.work[1] && history.error[i] == 2 * history.work[i]);
    }
}

/* The last row must match what the stage says in its own facts and result. `tally` is a third party's method. */
Test(histories, end_where_the_stage_ended) {
    static const char *const stages[] = {"gauss-seidel", "power", "gmres", "tally", "simulate"};
    for (size_t s = 0; s < KL_COUNT(stages); s++) {
        bool sampled = strcmp(stages[s], "simulate") == 0;
        const char *unit = sampled ? "events" : "iterations";
        json_t *root = klein_json("solve " QUEUE " --plugins '" BUILD "/tests/foreign' --pipeline %s%s", stages[s],
                                  sampled ? " --measure 'at(3, queue)'" : "");
        json_t *table = json_at(root, "runs/0/tables/0"), *rows = json_at(table, "rows");
        size_t count = json_array_size(rows);
        cr_expect_str_eq(json_string_value(json_at(table, "name")), stages[s]);
        cr_expect_str_eq(json_string_value(json_at(table, "columns/0")), unit);
        cr_assert(count >= 2 && count <= KL_HISTORY_ROWS, "%s: %zu rows", stages[s], count);
        json_t *last = json_array_get(rows, count - 1);
        result r = result_at(root, 0, 0);
        cr_expect_eq(number_at(last, "0"), number_at(root, TEXT("runs/0/stages/%d/%s", !sampled, unit)), "%s",
                     stages[s]);
        cr_expect_float_eq(number_at(last, "1"), r.error / r.value, 1e-10, "%s", stages[s]);
        cr_expect_gt(number_at(rows, "0/1"), 2 * number_at(last, "1"), "%s", stages[s]);
    }
}

Test(histories, depend_on_the_seed_and_not_on_the_threads) {
    const char *line = "solve " QUEUE " --pipeline simulate --measure length --measure 'at(3, queue)'";
    json_t *one = json_at(klein_json("%s --seed 5 --threads 1", line), "runs/0/tables");
    cr_expect(json_equal(one, json_at(klein_json("%s --seed 5 --threads 3", line), "runs/0/tables")));
    cr_expect_not(json_equal(one, json_at(klein_json("%s --seed 6 --threads 1", line), "runs/0/tables")));
}

Test(histories, are_left_out_of_table_and_csv) {
    for (int csv = 0; csv < 2; csv++) {
        const char *out = klein("solve " QUEUE " --pipeline power --format %s", csv ? "csv" : "table").out;
        cr_expect(strstr(out, "length") && !strstr(out, "relative error"), "%s", out);
    }
}
