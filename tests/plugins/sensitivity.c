/* The sensitivity study. Expected values are derivatives of closed forms, worked out by hand. */
#include "support.h"

SUITE(sensitivity);

#define UNIT                                                \
    "param fail = 0.5; param mend = 3; place up: 0..1 = 1;" \
    "timed a: exponential(fail) { take up; } timed b: exponential(mend) { when !up; put up; }"

enum { MEASURE, PARAMETER, AT, ELASTICITY, ERROR, DERIVATIVE, DERIVATIVE_ERROR, NOTE };

static const char *project(const char *file, const char *rest) {
    return write_file("p.ini", TEXT("[study]\nplugin = sensitivity\n%s\n[model m]\nfile = %s\n", rest, file));
}

static json_t *study(const char *file, const char *rest, const char *flags) {
    return klein_json("solve %s %s", project(file, rest), flags);
}

static const char *text_in(json_t *row, size_t column) { return json_string_value(json_array_get(row, column)); }
static double number_in(json_t *row, size_t column) { return number_at(row, TEXT("%zu", column)); }

static json_t *rows_of(json_t *root, size_t run) {
    json_t *tables = json_at(root, TEXT("runs/%zu/tables", run));
    return json_at(tables, TEXT("%zu/rows", json_array_size(tables) - 1));
}

static json_t *row_of(json_t *root, const char *measure, const char *parameter) {
    json_t *rows = rows_of(root, 0), *found = NULL;
    for (size_t i = 0; i < json_array_size(rows); i++) {
        json_t *row = json_array_get(rows, i);
        if (strcmp(text_in(row, MEASURE), measure) == 0 && strcmp(text_in(row, PARAMETER), parameter) == 0) found = row;
    }
    cr_assert_not_null(found, "%s, %s", measure, parameter);
    return found;
}

/* The cell must be within its own error of the expected value, and that error at most `widest`. */
static void expect_cell(json_t *row, size_t column, double expected, double widest) {
    double value = number_in(row, column), error = number_in(row, column + 1);
    cr_expect(fabs(value - expected) <= error + 1e-14 * fabs(expected) && error <= widest,
              "%s, %s: %.12g +- %g, not %.12g", text_in(row, MEASURE), text_in(row, PARAMETER), value, error, expected);
}

static double lost(double load, double size) { return (1 - load) * pow(load, size) / (1 - pow(load, size + 1)); }

Test(sensitivity, the_queue_is_ranked_with_its_size_whole) {
    json_t *root = klein_json("solve " EXAMPLES "/levers.ini --measure lost");
    double load = 2.0 / 3, elasticity = 10 - load / (1 - load) + 11 * pow(load, 11) / (1 - pow(load, 11));
    expect_cell(row_of(root, "lost", "lambda"), ELASTICITY, elasticity, 1e-6);
    expect_cell(row_of(root, "lost", "mu"), ELASTICITY, -elasticity, 1e-6);
    expect_cell(row_of(root, "lost", "size"), DERIVATIVE, lost(load, 11) - lost(load, 10), 1e-11);
    cr_expect_str_eq(text_in(json_array_get(rows_of(root, 0), 2), PARAMETER), "size");
    cr_expect_str_eq(text_in(row_of(root, "lost", "size"), NOTE), "whole: one more");
}

Test(sensitivity, each_base_point_has_a_table_and_keys_narrow_it) {
    json_t *root = study(SAN(UNIT "measure on = steady(up); measure off = 1 - on;"),
                         "parameters = fail\nmeasures = on\n[parameters]\nmend = 1, 4", "");
    for (size_t run = 0; run < 2; run++) {
        cr_assert_eq(json_array_size(rows_of(root, run)), 1);
        expect_cell(json_array_get(rows_of(root, run), 0), ELASTICITY, -0.5 / (run ? 4.5 : 1.5), 1e-8);
    }
}

/* Each is a unit that is up mend / (fail + mend) of the time. */
Test(sensitivity, every_formalism_gives_its_defaults) {
    static const char *const MODELS[][3] = {
        {"m.san", UNIT, "up"},
        {"m.pepa", "fail = 0.5; mend = 3; Up = (a, fail).Down; Down = (b, mend).Up; Up", "Up"},
        {"m.sm",
         "ctmc const double fail = 0.5; const double mend = 3; module u up: [0..1] init 1;"
         "[] up = 1 -> fail: (up' = 0); [] up = 0 -> mend: (up' = 1); endmodule",
         "up"},
        {"m.dft", "param fail = 0.5; param mend = 3; toplevel u; u lambda=fail repair=mend;", "!failed"}};
    for (size_t i = 0; i < KL_COUNT(MODELS); i++) {
        json_t *root =
            study(write_file(MODELS[i][0], MODELS[i][1]), "", TEXT("--measure 'on = steady(%s)'", MODELS[i][2]));
        expect_cell(row_of(root, "on", "fail"), ELASTICITY, -1.0 / 7, 1e-6);
        expect_cell(row_of(root, "on", "mend"), ELASTICITY, 1.0 / 7, 1e-6);
    }
    json_t *net = study(SOURCE "/configs/examples/repair.pnpro", "", "--measure 'x = faults * N * N'");
    expect_cell(row_of(net, "x", "faults"), ELASTICITY, 1, 1e-8);
    expect_cell(row_of(net, "x", "N"), DERIVATIVE, 0.9, 1e-8);
    json_t *tree = study(write_file("t.dft", "toplevel u; u lambda=2;"), "", "");
    expect_cell(row_of(tree, "unreliability", "mission_time"), DERIVATIVE, 2 * exp(-2), 1e-5);
}

Test(sensitivity, defaults_outside_the_scope_and_derived_ones_are_found) {
    write_file("m.measures", "param t = 2; measure x = t * t * steady(up);");
    SAN(UNIT "param twice = 2 * mend; param \"odd one\" = 2; measure y = twice * \"odd one\";");
    write_file("p.ini", "[study]\nplugin = sensitivity\n[model m]\nfile = model.san\nset.fail = 1\n");
    json_t *root = klein_json("solve p.ini --measures m.measures");
    expect_cell(row_of(root, "x", "t"), ELASTICITY, 2, 1e-8);
    expect_cell(row_of(root, "x", "m.fail"), ELASTICITY, -0.25, 1e-8);
    expect_cell(row_of(root, "y", "mend"), DERIVATIVE, 4, 1e-8);
    expect_cell(row_of(root, "y", "twice"), DERIVATIVE, 2, 1e-8);
    expect_cell(row_of(root, "y", "odd one"), DERIVATIVE, 6, 1e-8);
}

static json_t *along(const char *measure, double x, const char *keys) {
    SAN(TEXT(UNIT "param x = %.17g; measure f = %s;", x, measure));
    return row_of(study("model.san", TEXT("parameters = x\n%s", keys), ""), "f", "x");
}

Test(sensitivity, edges_kinks_jumps_and_zeros_are_named) {
    json_t *row = along("x * x + 0 * sqrt(1 - x)", 1, "");
    expect_cell(row, ELASTICITY, 2, 1e-6);
    cr_expect_str_eq(text_in(row, NOTE), "from below only");

    row = along("max(x, 3 * x - 1)", 0.5, "");
    expect_cell(row, DERIVATIVE, 1, 1.2);
    expect_cell(row, DERIVATIVE, 3, 1.2);
    expect_phrases(text_in(row, NOTE), "kink|1 below|3 above");

    row = along("x + (x > 0.5)", 0.5, "");
    cr_expect(json_is_null(json_array_get(row, DERIVATIVE)) && strstr(text_in(row, NOTE), "jump"));

    row = along("log(x)", 1, "");
    expect_cell(row, DERIVATIVE, 1, 1e-8);
    cr_expect(json_is_null(json_array_get(row, ELASTICITY)) && strstr(text_in(row, NOTE), "the measure"));

    row = row_of(study(SAN(UNIT "measure f = reached(1e5, !up);"), "", "--set fail=0"), "f", "fail");
    expect_cell(row, DERIVATIVE, 1e5, 100);
    expect_phrases(text_in(row, NOTE), "from above only|the parameter is 0");
}

Test(sensitivity, whole_parameters_are_found_or_named) {
    json_t *row = along("pow(ceil(x), 2)", 4000, "");
    expect_cell(row, DERIVATIVE, 8001, 1e-6);
    cr_expect_str_eq(text_in(row, NOTE), "whole: one more");
    row = along("x * x + 0 * sqrt(4 - x)", 4, "whole = x");
    expect_cell(row, DERIVATIVE, 7, 1e-9);
    cr_expect_str_eq(text_in(row, NOTE), "whole: one fewer");
}

Test(sensitivity, errors_hold_near_poles_and_kinks) {
    uint64_t seed = 5;
    for (int i = 0; i < 8; i++) {
        double gap = (i % 2 ? -1 : 1) * pow(10, -1 - random_below(&seed, 3000) / 1000.0), c = 1.5 + gap;
        expect_cell(along(TEXT("1 / (x - %.17g)", c), 1.5, ""), DERIVATIVE, -1 / ((1.5 - c) * (1.5 - c)),
                    1e-3 / (gap * gap));
        expect_cell(along(TEXT("x + x * max(x, %.17g)", c), 1.5, ""), DERIVATIVE, gap < 0 ? 4 : 1 + c, 1e-3);
    }
}

Test(sensitivity, simulated_measures_have_wide_true_errors) {
    json_t *row = row_of(study(SAN(UNIT "measure off = steady(!up);"), "parameters = fail",
                               "--pipeline 'simulate(precision=0.02)' --threads 1"),
                         "off", "fail");
    expect_cell(row, ELASTICITY, 6.0 / 7, 0.4);
    cr_expect_gt(number_in(row, ERROR), 0.01);
    cr_expect_str_eq(text_in(row, NOTE), "simulated");
}

Test(sensitivity, bad_keys_are_placed) {
    SAN(UNIT "measure on = steady(up);");
    expect_refusal(TEXT("solve %s", project("model.san", "parameters = fail, mnd")), "p.ini:3:20|`mend`");
    expect_refusal(TEXT("solve %s", project("model.san", "measures = onn")), "p.ini:3:12|`on`");
    expect_refusal(TEXT("solve %s", project("model.san", "whole = fail")), "p.ini:3:9|not whole");
    expect_refusal(TEXT("solve %s", project("model.san", "parameters = fail,")), "p.ini:3:1|commas");
}
