/* Experiments from a CSV file. The expected values are those written in it. */
#include "support.h"

#include <sys/stat.h>

SUITE(sweep);

static const char *project(const char *parameters, const char *rows) {
    mkdir("in", 0777);
    write_file("in/rows.csv", rows);
    write_file("in/m.san", "param a = 7; param b = 8; param c = 9; place p: 0..1; measure m = 100 * a + 10 * b + c;");
    return write_file("in/p.ini",
                      TEXT("[parameters]\n%s\n[model m]\nfile = m.san\n[study]\nexperiments = rows.csv\n", parameters));
}

static void expect_rows(const char *path, size_t count, const double *expected) {
    json_t *root = klein_json("solve %s", path);
    cr_assert_eq(json_array_size(json_at(root, "runs")), count, "%s", read_file("in/rows.csv"));
    for (size_t i = 0; i < count; i++)
        cr_expect_float_eq(result_at(root, i, 0).value, expected[i], 1e-9, "%s", read_file("in/rows.csv"));
}

Test(sweep, rows_are_crossed_with_the_lists_that_they_leave_open) {
    expect_rows(project("b = 1, 2\nc = 3, 4", "a,b\n1,5\n,6\n2,\n"), 8,
                (double[]){153, 154, 763, 764, 213, 214, 223, 224});
    expect_phrases(klein("solve %s --set a=3", project("", "a\n1\n")).err, "--set:1:1|no effect");
}

Test(sweep, files_are_read_as_spreadsheets_save_them) {
    static const char *const files[] = {"a,b\n1.25,-0.5\n2,3",
                                        "\xEF\xBB\xBF"
                                        "a;b\r\n1,250;-0,5\r\n;\r\n\r\n2;3\r\n",
                                        "sep=;\na;b;;\n1.25;-50%;;\n2;3;;\n",
                                        "# two rows\n\n\"a\"\t\"b\"\r125e-2\t\xE2\x88\x92"
                                        "0,5\r2\t3\r",
                                        "a, (note; or two), b\n\"1,25\", \"x,\n\"\"y\"\"\", \"-0,5\"\n 2 ,,3,\n"};
    for (size_t i = 0; i < KL_COUNT(files); i++) expect_rows(project("", files[i]), 2, (double[]){129, 239});
    expect_rows(project("", "a,b\n1.250,true\n"), 1, (double[]){144});
}

Test(sweep, what_could_be_misread_is_refused_at_its_place) {
    static const char *const cases[][2] = {{"a;b\n1;1,250\n", "rows.csv:2:3|thousands"},
                                           {"a;b\n1.250;1\n", "rows.csv:2:1|thousands"},
                                           {"a;b\n1.250;1\n2;0,5\n", "rows.csv:2:1|line 3|decimal comma"},
                                           {"a;b\n1.250,5;1\n", "rows.csv:2:1|thousands"},
                                           {"a;b\n1 250;1\n", "rows.csv:2:1|thousands"},
                                           {"a,b\n0,5,1\n", "rows.csv:2:5|decimal comma"},
                                           {"a,b\n1,2\n3\n", "rows.csv:3:2|1 of the header's 2"},
                                           {"a,b\n1,#N/A\n", "rows.csv:2:3|not a number"},
                                           {"a,b\n1,\"2\n", "rows.csv:2:3|never closed"},
                                           {"a,b\n\"1\"2,3\n", "rows.csv:2:4|closing quote"},
                                           {"a,bb\n1,2\n", "rows.csv:1:3|no model has a parameter `bb`"},
                                           {"a,a\n1,2\n", "rows.csv:1:3|two columns"},
                                           {",a\n1,2\n", "rows.csv:1:1|no name"},
                                           {"1,2\n3,4\n", "rows.csv:1:1|must name"},
                                           {"a,b\n", "p.ini:6:15|no experiments"},
                                           {"", "no experiments"}};
    for (size_t i = 0; i < KL_COUNT(cases); i++)
        expect_refusal(TEXT("solve %s", project("", cases[i][0])), cases[i][1]);
    expect_refusal(TEXT("solve %s", project("b = 1..1000\nc = 1..1000", "a\n1\n2\n")), "2000000|limit");
}

Test(sweep, the_file_counts_for_the_hash_of_the_inputs) {
    const char *hash = json_string_value(json_at(klein_json("solve %s", project("", "a\n1\n")), "inputs"));
    cr_expect_str_neq(hash, json_string_value(json_at(klein_json("solve %s", project("", "a\n2\n")), "inputs")));
}

Test(sweep, each_writer_gives_a_failed_experiment_its_row) {
    project("", "a,b\n1,\n0,2\n,3\n");
    outcome o = klein("solve in/p.ini --measure 'q = 1 / a' --format csv");
    cr_expect_eq(o.status, 1);
    expect_phrases(o.out, "a,b,q,q_error,q_error_kind,pipeline,status,reason\n1,,1,|\n0,2,,,,auto,failed,|\n,3,0.14");
    expect_phrases(klein("solve in/p.ini --measure 'q = 1 / a'").out, "\n0  2  no answer");
    json_t *root = json_loads(klein("solve in/p.ini --measure 'q = 1 / a' --format json").out, 0, NULL);
    cr_expect_str_eq(json_string_value(json_at(root, "runs/1/status")), "failed");
    cr_expect(json_is_null(json_at(root, "runs/2/parameters/a")));
    json_decref(root);
}
