/* Connected models. Most use measures that are plain arithmetic, so that the fixed point has a closed form. */
#include "support.h"

SUITE(fixed_point);

/* A lamp is on for r / (r + 1) of the time. */
static const char *project(const char *parameters, const char *models, const char *study) {
    SAN("param r = 1; place on: 0..1; timed up: exponential(r) { when !on; put on; }"
        "timed down: exponential(1) { take on; }");
    return write_file("p.ini",
                      TEXT("[parameters]\n%s\n%s\n[study]\nplugin = fixed-point\n%s\n", parameters, models, study));
}

#define MODEL(name, keys, measures) "[model " name "]\nfile = model.san\n" keys "\n[measures " name "]\n" measures "\n"

static const char *map(const char *start, const char *g, const char *study) {
    return project(TEXT("x = %s", start), TEXT(MODEL("a", "", "g = %s"), g), TEXT("feed.x = g\n%s", study));
}

static void expect_true(result found, double expected, double precision) {
    cr_expect_leq(fabs(found.value - expected), found.error + 4e-16 * fabs(expected), "%.17g +- %g is not %.17g",
                  found.value, found.error, expected);
    cr_expect_leq(found.error, precision * fabs(expected), "%.17g +- %g", found.value, found.error);
}

static void expect_settled(const char *arguments, double expected, double precision) {
    expect_true(result_at(klein_json("solve %s", arguments), 0, 0), expected, precision);
}

/* The chance that an M/M/1/K queue has n jobs. */
static double level(double load, int size, int n) { return (1 - load) * pow(load, n) / (1 - pow(load, size + 1)); }

Test(fixed_point, the_example_in_a_sweep_has_the_closed_form) {
    json_t *root = klein_json("solve " EXAMPLES "/retries.ini --set 'fresh=0.5, 2, 7' --measure delay");
    for (size_t run = 0; run < 3; run++) {
        double fresh = number_at(root, TEXT("runs/%zu/parameters/fresh", run)), load = fresh, length = 0;
        for (int i = 0; i < 1000; i++) load = fresh + 0.8 * load * level(load / 3, 4, 4);
        double passed = load * (1 - level(load / 3, 4, 4));
        for (int n = 0; n <= 10; n++) length += n * level(passed / 4, 10, n);
        expect_true(result_at(root, run, 0), length / (passed * (1 - level(passed / 4, 10, 10))), 1e-6);
        cr_expect_eq(json_array_size(json_at(root, TEXT("runs/%zu/results", run))), 1);
        cr_expect_eq(json_object_size(json_at(root, TEXT("runs/%zu/parameters", run))), 1);
    }
    expect_phrases(klein("solve " EXAMPLES "/retries.ini --format html").out, "Convergence|rounds");
}

Test(fixed_point, acyclic_parts_are_solved_once_in_order_and_only_if_needed) {
    project("p = 1\nq = 1",
            MODEL("c", "set.r = q", "last = steady(on)") MODEL("b", "set.r = p", "middle = steady(on)")
                MODEL("a", "set.r = 3", "first = steady(on)\nother = steady(!on)"),
            "feed.q = middle\nfeed.p = first");
    json_t *root = klein_json("solve p.ini --pipeline direct");
    const double expected[] = {0.3, 3 / 7.0, 0.75, 0.25};
    for (size_t i = 0; i < 4; i++) expect_true(result_at(root, 0, i), expected[i], 1e-12);
    cr_assert_eq(json_array_size(json_at(root, "runs/0/stages")), 6);
    for (size_t i = 0; i < 6; i++)
        cr_expect_eq(*json_string_value(json_at(root, TEXT("runs/0/stages/%zu/model", i))), "aabbcc"[i]);
    cr_expect_eq(
        json_array_size(json_at(klein_json("solve p.ini --pipeline direct --measure middle"), "runs/0/stages")), 4);
}

Test(fixed_point, a_small_step_is_not_taken_for_a_small_error) {
    expect_settled(map("0.9", "0.99 * x + 0.01", "tolerance = 1e-2"), 1, 1.1e-2);
    expect_settled(map("1.1", "x - (x - 1) * (x - 1)", "tolerance = 1e-2"), 1, 1.1e-2);
    expect_refusal(TEXT("solve %s", map("1", "x + 1e-9", "max-rounds = 5")), "not settled after 5 rounds");
    expect_settled(map("0.5", "1e-30 + 1e29 * (x < 1e-20 ? x * x : 0)", ""), (1 - sqrt(0.6)) / 2e29, 2e-7);
}

Test(fixed_point, damping_adapts_to_maps_that_oscillate) {
    expect_settled(map("0.2", "3.9 * x * (1 - x)", ""), 1 - 1 / 3.9, 1e-6);
    expect_settled(map("0", "101 - 100 * x", ""), 1, 1e-6);
    expect_settled(map("0.3", "1 - x", "damping = 0.25"), 0.5, 1e-6);
    expect_refusal(TEXT("solve %s", map("0.25", "1 - x", "damping = 0\nmax-rounds = 20")),
                   "p.ini:11:6|after 20 rounds|`x` went from 0.75 to 0.25");
}

/* The slopes are [a, b; c, d], with eigenvalues whose real parts are below 1. The fixed point is (2, 3000). */
Test(fixed_point, random_linear_cycles_have_true_errors) {
    uint64_t seed = 5;
    const char *rows = "a,b,c,d\n";
    for (int i = 0; i < 24; i++)
        rows = TEXT("%s%g,%g,%g,%g\n", rows, 0.6 - random_below(&seed, 30) / 10.0,
                    (i % 2 ? 0.03 : -0.3) * random_below(&seed, 10), 0.1 * random_below(&seed, 10),
                    0.4 - random_below(&seed, 10) / 10.0);
    write_file("rows.csv", rows);
    project("x = 1\ny = 1000",
            MODEL("m", "",
                  "g = 2 + a * (x - 2) + b * (y - 3000) / 1000\nh = 3000 + 1000 * c * (x - 2) + d * (y - 3000)\nboth = "
                  "x * y"),
            "feed.x = g\nfeed.y = h\ntolerance = 1e-3\nexperiments = rows.csv");
    json_t *root = klein_json("solve p.ini");
    for (size_t run = 0; run < 24; run++)
        for (size_t i = 0; i < 3; i++) expect_true(result_at(root, run, i), (double[]){2, 3000, 6000}[i], 3e-3);
}

Test(fixed_point, an_error_upstream_widens_and_marks_what_it_feeds) {
    project("p = 1\nx = 1",
            MODEL("a", "", "on_a = steady(on)") MODEL("b", "", "cube = p * p * p\ng = p + 0.75 * x\nfree = 2"),
            "feed.p = on_a\nfeed.x = g");
    json_t *root = klein_json("solve p.ini --pipeline 'simulate(precision=0.05)'");
    result source = result_at(root, 0, 0), cube = result_at(root, 0, 1), cycle = result_at(root, 0, 2);
    cr_assert_gt(source.error, 1e-4);
    cr_expect_float_eq(cube.error, pow(source.value + source.error, 3) - pow(source.value, 3), 1e-9);
    cr_expect_float_eq(cycle.error, 4 * source.error, 0.01 * source.error);
    cr_expect_float_eq(cycle.value, 4 * source.value, 1e-6);
    cr_expect(strcmp(cube.kind, "confidence") == 0 && strcmp(cycle.kind, "confidence") == 0);
    cr_expect_str_eq(result_at(root, 0, 3).kind, "bound");
}

/* x = (1 + x) / (2 + x) gives the golden ratio. */
Test(fixed_point, a_simulated_cycle_settles_within_its_noise) {
    project("x = 0", MODEL("a", "set.r = 1 + x", "g = steady(on)"), "feed.x = g");
    json_t *root = klein_json("solve p.ini --pipeline 'simulate(precision=0.02)'");
    expect_true(result_at(root, 0, 0), (sqrt(5) - 1) / 2, 0.05);
    cr_expect_str_eq(result_at(root, 0, 0).kind, "confidence");
    cr_expect_leq(number_at(root, "runs/0/rounds"), 8);
}

Test(fixed_point, what_cannot_be_claimed_is_said) {
    project("x = 1", MODEL("a", "", "g = x\nafter = 2 * x"), "feed.x = g");
    outcome o = klein("solve p.ini --measure after --format csv");
    expect_phrases(o.out, "approximation,auto,short");
    expect_phrases(o.err, "`after`|just one");
    o = klein("solve %s --format csv", map("1", "x / 2", ""));
    expect_phrases(o.err, "cannot be told from 0");
    cr_expect_eq(o.status, 0);
}

Test(fixed_point, a_point_that_fails_leaves_the_others) {
    project("k = -1, 2, 0.5, 1\nx = 1", MODEL("a", "set.r = 1 / (k + 1)", "g = k * x + steady(on)"),
            "feed.x = g\nmax-rounds = 40");
    outcome o = klein("solve p.ini --format csv");
    cr_expect_eq(o.status, 1);
    expect_phrases(o.out, "k,g,|\n-1,,,,auto,failed|\n2,,,,auto,failed|\n0.5,0.80000|\n1,,,,auto,failed");
    expect_phrases(o.err, "with k = -1: |with k = 2: the fixed point has not settled");
}

Test(fixed_point, starting_values_may_be_defaults_or_be_swept) {
    expect_settled(project("", MODEL("a", "", "g = 3 * steady(on)"), "feed.r = g"), 2, 2e-7);
    json_t *root = klein_json("solve %s", map("1, 4", "x < 3 ? 1 + x / 2 : 5", ""));
    expect_true(result_at(root, 0, 0), 2, 2e-7);
    expect_true(result_at(root, 1, 0), 5, 2e-7);
    cr_expect_eq(number_at(root, "runs/1/parameters/x_start"), 4);
}

Test(fixed_point, faults_in_the_project_have_their_places) {
    static const char *const cases[][2] = {{"feed.x = gg", "p.ini:11:10|no measure is called `gg`"},
                                           {"feed.xx = g", "p.ini:11:6|no model has a parameter `xx`"},
                                           {"feed.x = 1 - g", "p.ini:11:10|[measures]"},
                                           {"feed. = g", "p.ini:11:1|feed.PARAMETER"},
                                           {"feed.x = g\nfeed.\"x\" = g", "p.ini:12:6|twice"},
                                           {"feed.x = g\ndamping = 1", "p.ini:12:11"},
                                           {"", "feed.PARAMETER"}};
    for (size_t i = 0; i < KL_COUNT(cases); i++)
        expect_refusal(TEXT("solve %s", project("x = 1", MODEL("a", "", "g = x / 2"), cases[i][0])), cases[i][1]);
    expect_refusal(TEXT("solve %s", project("", MODEL("a", "set.r = 1 + x", "g = steady(on)"), "feed.x = g")),
                   "p.ini:5:13|starting value");
    expect_refusal(TEXT("solve %s", map("1", "x * time_to(on == 2)", "")), "`g`");
}
