/* The writers. */
#include "support.h"

#include <stdlib.h>

SUITE(writers);

/* The printed error must be true of the printed value, and the looser the solver the fewer the digits. */
Test(writers, the_table_shows_only_digits_that_hold) {
    size_t last_length = 0;
    for (int digits = 2; digits <= 10; digits += 2) {
        const char *out = klein("solve " QUEUE " --pipeline 'gauss-seidel(tolerance=1e-%d)'", digits).out,
                   *row = strstr(out, "\nlength");
        cr_assert(row && strstr(row, "\u00B1"), "%s", out);
        const char *shown = row + 7 + strspn(row + 7, " ");
        double value = strtod(shown, NULL), error = strtod(strstr(row, "\u00B1") + 2, NULL);
        size_t length = strcspn(shown, " ");
        cr_expect(fabs(value - 1.871341355460) <= error && error <= pow(10, 2 - (double)length) && length > last_length,
                  "%s", out);
        last_length = length;
    }
}

Test(writers, json_has_every_sort_of_value) {
    outcome done = klein("solve " QUEUE
                         " --format json --measure 'a = time_to(queue > size)' --measure 'b = a - a' --measure length");
    json_t *root = json_loads(done.out, 0, NULL);
    cr_expect(done.status == 1 && number_at(root, "format") == 1 &&
              number_at(root, "runs/0/stages/0/transitions") == 20);
    cr_expect_str_eq(json_string_value(json_at(root, "runs/0/status")), "failed");
    cr_expect_str_eq(json_string_value(json_at(root, "runs/0/results/0/value")), "inf");
    cr_expect(json_is_null(json_at(root, "runs/0/results/1/value")) &&
              json_is_string(json_at(root, "runs/0/results/1/reason")));
    cr_expect_str_eq(result_at(root, 0, 2).kind, "estimate");
    json_decref(root);
}

Test(writers, csv_tables_name_their_run) {
    expect_phrases(klein("solve " EXAMPLES "/feed.dft --set 'mission_time=10, 100' --format csv").out,
                   "\n\norder,events,probability,error,table,run\n1,valve,|at time 10,1\n|at time 100,2\n");
}

Test(writers, csv_keeps_names_as_text) {
    const char *out = klein("solve %s --format csv", SAN("place a = 3; measure \"=A1, b\" = steady(a);")).out;
    cr_expect_str_eq(
        out, "\"'=A1, b\",\"'=A1, b_error\",\"'=A1, b_error_kind\",pipeline,status,reason\n3,0,bound,auto,done,\n");
}

Test(writers, the_table_says_whose_a_table_is) {
    expect_phrases(klein("solve " EXAMPLES "/feed.dft --set 'mission_time=100, 200'").out,
                   "at time 100, with mission_time = 100:|at time 200, with mission_time = 200:");
}
