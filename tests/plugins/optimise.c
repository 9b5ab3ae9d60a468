/* The optimiser. Expected optima come from Lagrange's conditions, or from trying every point of a closed form here. */
#include "support.h"

SUITE(optimise);

#define UNIT                                                                  \
    "param a = 1; param b = 1; param c = 1; param d = 1; place up: 0..1 = 1;" \
    "timed fail: exponential(1) { take up; } timed mend: exponential(abs(a) + 1e-9) { when !up; put up; }"

/* The objective is `f`, and `g` may be constrained. */
static const char *project(const char *f, const char *g, const char *keys) {
    SAN(TEXT(UNIT "measure f = %s; measure g = %s;", f, g));
    write_file("p.ini", TEXT("[study]\nplugin = optimise\n%s\n[model m]\nfile = model.san\n", keys));
    return "solve p.ini --threads 1";
}

static double parameter(json_t *root, const char *name) { return number_at(root, TEXT("runs/0/parameters/%s", name)); }

static void expect_claim(json_t *root, const char *claim, const char *status) {
    cr_expect_str_eq(json_string_value(json_at(root, "runs/0/optimum")), claim);
    cr_expect_str_eq(json_string_value(json_at(root, "runs/0/status")), status);
}

static json_t *expect_optimum(const char *f, const char *g, const char *keys, double expected) {
    json_t *root = klein_json("%s", project(f, g, keys));
    cr_expect_float_eq(result_at(root, 0, 0).value, expected, 1e-8 * fabs(expected), "%s: %.12g", f,
                       result_at(root, 0, 0).value);
    return root;
}

/* The unit is up a / (1 + a) of the time, so the profit is greatest where (1 + a)^2 = 9 b. */
Test(optimise, each_swept_value_has_its_optimum) {
    json_t *root =
        klein_json("%s --set 'b=1, 4'", project("9 * b * steady(up) - a", "1", "maximise = f\nvary.a = 0.01..100 log"));
    cr_assert_eq(json_array_size(json_at(root, "runs")), 2);
    cr_expect_float_eq(parameter(root, "a"), 2, 1e-4);
    cr_expect_float_eq(number_at(root, "runs/1/parameters/a"), 5, 1e-4);
    cr_expect_float_eq(result_at(root, 1, 0).value, 25, 1e-7);
    expect_claim(root, "local", "done");
}

Test(optimise, an_optimum_on_a_bound_is_on_it_exactly) {
    json_t *root =
        expect_optimum("pow(a - 5, 2) + pow(b - a / 2, 2)", "1", "minimise = f\nvary.a = 0..3\nvary.b = 0..4", 4);
    cr_expect_eq(parameter(root, "a"), 3);
    cr_expect_str_eq(json_string_value(json_at(root, "runs/0/tables/0/rows/0/3")), "on its upper bound");
}

Test(optimise, a_curved_constraint_is_followed) {
    const char *sum = "a", *squares = "a * a", *product = "a", *ball = "vary.a = -2..3", *box = "vary.a = 0..10";
    for (int n = 2; n <= 4; n++) {
        char name = (char)('a' + n - 1);
        sum = TEXT("%s + %d * %c", sum, n, name), squares = TEXT("%s + %c * %c", squares, name, name),
        product = TEXT("%s * %c", product, name);
        ball = TEXT("%s\nvary.%c = -2..3", ball, name), box = TEXT("%s\nvary.%c = 0..10", box, name);
        json_t *root = expect_optimum(sum, squares, TEXT("maximise = f\nrequire = g <= 1\n%s", ball),
                                      sqrt(n * (n + 1) * (2 * n + 1) / 6.0));
        cr_expect_leq(result_at(root, 0, 1).value, 1 + 1e-13);
        cr_expect_lt(number_at(root, "runs/0/experiments"), 250);
        expect_optimum(sum, product, TEXT("minimise = f\nrequire = g >= 1\n%s", box), n * pow(tgamma(n + 1), 1.0 / n));
    }
}

static double lost(double load, int size) {
    double sum = 0;
    for (int k = 0; k <= size; k++) sum += pow(load, k);
    return pow(load, size) / sum;
}

/* For each size, bisection finds the least rate that the closed form of M/M/1/K allows. */
Test(optimise, whole_and_real_parameters_mix) {
    double least = INFINITY, best_size = 0;
    for (int size = 1; size <= 30; size++) {
        double low = 1, high = 1000;
        for (int i = 0; i < 60; i++) *(lost(4 / (low + high), size) > 0.01 ? &low : &high) = (low + high) / 2;
        if (4 * high + size < least) least = 4 * high + size, best_size = size;
    }
    json_t *root = klein_json("solve " EXAMPLES "/cheapest.ini --measure cost");
    cr_expect_eq(parameter(root, "size"), best_size);
    cr_expect_float_eq(result_at(root, 0, 0).value, least, 1e-6);
    cr_expect_str_eq(klein("solve " EXAMPLES "/cheapest.ini --format csv --threads 1").out,
                     klein("solve " EXAMPLES "/cheapest.ini --format csv --threads 3").out);
}

Test(optimise, a_large_whole_domain_is_searched) {
    double least = INFINITY;
    for (int a = 50; a <= 1000; a++) least = fmin(least, 3 * a + 7 * ceil(50000.0 / a));
    expect_claim(expect_optimum("3 * a + 7 * b", "a * b",
                                "minimise = f\nrequire = g >= 50000\nvary.a = 1..1000 whole\nvary.b = 1..1000 whole",
                                least),
                 "local", "done");
}

#define SMALL "vary.a = 1..6 whole\nvary.b = 1..5 whole\n"

Test(optimise, a_small_whole_domain_is_enumerated) {
    json_t *root = expect_optimum("2 * a + 3 * b", "0.1 * a * b", SMALL "minimise = f\nrequire = g >= 0.6", 12);
    expect_claim(root, "proved", "done");
    cr_expect_eq(json_array_size(json_at(root, "runs/0/tables/1/rows")), 30);
    expect_claim(expect_optimum("steady(up) / b", "1", SMALL "maximise = f", 6.0 / 7), "global", "done");
    expect_claim(expect_optimum("a + b", "a * b", SMALL "minimise = f\nrequire = g >= 6", 5), "tied", "done");
    expect_phrases(klein("solve p.ini").err, "a = 2, b = 3 ties|a = 3, b = 2");
}

Test(optimise, failing_experiments_are_passed_and_told) {
    expect_optimum("pow(a - 2, 2) + 1 + 0 * sqrt(a - 1.9)", "1", "minimise = f\nvary.a = 0..3", 1);
    expect_phrases(klein("solve p.ini").err, "warning|experiments failed|sqrt");
    expect_claim(expect_optimum("b + sqrt(a - 3)", "1", SMALL "minimise = f", 1), "open", "done");
    expect_refusal(project("steady(sqrt(up - a))", "1", "minimise = f\nvary.a = 2..3"),
                   "sqrt|all 30 experiments failed");
}

Test(optimise, with_nothing_feasible_the_nearest_point_is_shown) {
    expect_refusal(project("a", "2 + pow(a - 1.25, 2)", "minimise = f\nrequire = g <= 1\nvary.a = 0..3"),
                   "p.ini:4:11|nearest is a = 1.2|at most 1");
}

/* At a = 1 the unit is up exactly half of the time. */
Test(optimise, a_constraint_within_its_error_is_not_trusted) {
    const char *flags = "--pipeline 'simulate(precision=0.02, confidence=0.999)'";
    const char *command = project("a", "steady(up)", "minimise = f\nrequire = g >= 0.5\nvary.a = 1..2 whole");
    json_t *root = klein_json("%s %s", command, flags);
    cr_expect_eq(parameter(root, "a"), 2);
    expect_claim(root, "open", "done");
    expect_phrases(klein("%s %s", command, flags).err, "a = 1 may be better");
    command = project("a", "steady(up)", "maximise = f\nrequire = g <= 0.5\nvary.a = 1..2 whole");
    expect_claim(klein_json("%s %s", command, flags), "open", "short");
}

Test(optimise, the_limit_on_experiments_makes_a_short_run) {
    json_t *root = klein_json(
        "%s", project("a * a + b * b", "1", "minimise = f\nvary.a = -1..2\nvary.b = -1..2\nmax-experiments = 23"));
    expect_claim(root, "unfinished", "short");
    cr_expect_eq(number_at(root, "runs/0/experiments"), 23);
    expect_phrases(klein("solve p.ini").err, "warning|max-experiments");
}

Test(optimise, bad_keys_are_placed) {
    static const char *const CASES[][2] = {
        {"vary.a = 0..1", "needs `minimise"},
        {"minimise = f", "p.ini:3:12|nothing is varied"},
        {"minimise = f\nmaximise = g", "p.ini:4:1|one objective"},
        {"minimise = h\nvary.a = 0..1", "p.ini:3:12|no measure is called"},
        {"minimise = f\nvary.zz = 0..1", "p.ini:4:6|no model has"},
        {"minimise = f\nvary.a = 1..0", "p.ini:4:10|lower one first"},
        {"minimise = f\nvary.a = 0..1 log", "p.ini:4:10|above 0"},
        {"minimise = f\nvary.a = 0..1.5 whole", "p.ini:4:10|must be whole"},
        {"minimise = f\nvary.a = 0..1\nrequire = g < 1", "p.ini:5:11|<= LIMIT"},
        {"minimise = f\nvary.a = 0..1\nrequire = g <= 1, 2", "p.ini:5:16|one finite number"},
        {"minimise = f\nvary.a = 0..1\n[parameters]\na = 1, 2", "p.ini:6:1|cannot be swept"}};
    for (size_t i = 0; i < KL_COUNT(CASES); i++) expect_refusal(project("a", "b", CASES[i][0]), CASES[i][1]);
}
