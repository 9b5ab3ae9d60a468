/* The study `design`. Most measures here are polynomials in the factors, whose effects and coefficients can be read
 * off. The queue's values have the closed form of M/M/1/K. */
#include "support.h"

SUITE(design);

static const char *project(const char *measure, const char *keys) {
    SAN("place on: 0..1 = 1; timed tick: exponential(1) { when on; }");
    return write_file("p.ini", TEXT("[model m]\nfile = model.san\n[measures]\ny = steady(%s)\n"
                                    "[study]\nplugin = design\n%s\n",
                                    measure, keys));
}

static json_t *designed(const char *measure, const char *keys) {
    return klein_json("solve %s", project(measure, keys));
}

static const char *queue_project(const char *keys) {
    return write_file(
        "q.ini", TEXT("[model q]\nfile = " SOURCE "/configs/examples/queue.san\n[study]\nplugin = design\n%s\n", keys));
}

/* Factors x0, x1, ... from -1 to 1, and the measure that has the coefficient i + 1 for each. */
static json_t *with_factors(size_t count, const char *keys) {
    const char *sum = "0";
    for (size_t i = 0; i < count; i++)
        sum = TEXT("%s + %zu * x%zu", sum, i + 1, i), keys = TEXT("%s\nfactor.x%zu = -1..1", keys, i);
    return designed(sum, keys);
}

static bool is_text(json_t *value, const char *text) {
    return json_is_string(value) && strcmp(json_string_value(value), text) == 0;
}

/* In the first row that has the text `row` in one of its first two cells. */
static json_t *cell(json_t *root, const char *name, const char *row, const char *column) {
    size_t t, r, c;
    json_t *table, *cells, *title;
    json_array_foreach(json_at(root, "tables"), t, table) {
        if (!is_text(json_at(table, "name"), name)) continue;
        json_array_foreach(json_at(table, "rows"), r, cells) {
            if (!is_text(json_array_get(cells, 0), row) && !is_text(json_array_get(cells, 1), row)) continue;
            json_array_foreach(json_at(table, "columns"), c, title) {
                if (is_text(title, column)) return json_array_get(cells, c);
            }
        }
    }
    return NULL;
}

static double number(json_t *root, const char *name, const char *row, const char *column) {
    json_t *found = cell(root, name, row, column);
    cr_assert(json_is_number(found), "%s has no number for %s, %s", name, row, column);
    return json_number_value(found);
}

static const char *text(json_t *root, const char *name, const char *row, const char *column) {
    json_t *found = cell(root, name, row, column);
    cr_assert(json_is_string(found), "%s has no text for %s, %s", name, row, column);
    return json_string_value(found);
}

static void expect_cell(json_t *root, const char *name, const char *term, const char *column, double expected) {
    double value = number(root, name, term, column), error = number(root, name, term, "error");
    cr_expect(fabs(value - expected) <= error + 1e-15 * fabs(expected) && error < 1e-5 * (1 + fabs(expected)),
              "%s of %s: %.15g +- %g, not %.15g", column, term, value, error, expected);
}

#define EFFECT(root, term, expected) expect_cell(root, "effects", term, "effect", expected)
#define COEFFICIENT(root, term, expected) expect_cell(root, "coefficients", term, "coefficient", expected)

static size_t run_count(json_t *root) { return json_array_size(json_at(root, "runs")); }
static double set_at(json_t *root, size_t run, const char *name) {
    return number_at(root, TEXT("runs/%zu/parameters/%s", run, name));
}

static double queue_length(double load, int size) {
    double mass = 0, sum = 0;
    for (int n = 0; n <= size; n++) mass += pow(load, n), sum += n * pow(load, n);
    return sum / mass;
}

Test(design, a_queue_has_the_effects_of_its_closed_form) {
    double a = queue_length(1.0 / 3, 2), b = queue_length(1.0 / 3, 6), c = queue_length(2.0 / 3, 2),
           d = queue_length(2.0 / 3, 6);
    json_t *root = klein_json("solve %s --set 'lambda=1, 2'", queue_project("factor.size = 2..6"));
    cr_expect_eq(run_count(root), 4);
    EFFECT(root, "lambda", (c + d - a - b) / 2);
    EFFECT(root, "size", (b + d - a - c) / 2);
    EFFECT(root, "size*lambda", (a + d - b - c) / 2);
    expect_phrases(text(root, "fit", "length", "note"), "saturated|R2 means nothing");
    cr_expect(json_is_null(cell(root, "fit", "length", "R2")));

    /* The errors add: an effect is half of a signed sum of the four results. */
    root = klein_json("solve q.ini --set 'lambda=1, 2' --pipeline 'simulate(precision=0.05)'");
    double errors = 0, error = number(root, "effects", "lambda", "error");
    for (size_t i = 0; i < 4; i++) errors += result_at(root, i, 0).error / 2;
    cr_expect(error >= errors && error < 2 * errors, "%g for %g", error, errors);
    cr_expect_leq(fabs(number(root, "effects", "lambda", "effect") - (c + d - a - b) / 2), error);
    expect_phrases(text(root, "effects", "lambda", "claim"), "95%");
}

#define ABC "factor.a = -1..1\nfactor.b = -1..1\nfactor.c = -1..1\n"

/* The residual is the term a*b*c, of squares 8 on one degree of freedom. All squares add up to 8 * 30, and each
 * leverage is 7/8. */
Test(design, the_goodness_of_fit_has_its_closed_form) {
    json_t *root = designed("10 + 4 * a - 3 * b + 2 * a * c + a * b * c", ABC);
    EFFECT(root, "a", 8), EFFECT(root, "b", -6), EFFECT(root, "c", 0), EFFECT(root, "a*c", 4);
    COEFFICIENT(root, "constant", 10);
    cr_expect_float_eq(number(root, "effects", "a", "share"), 16.0 / 30, 1e-6);
    cr_expect_float_eq(number(root, "coefficients", "a", "standard error"), 1, 1e-3);
    cr_expect_float_eq(number(root, "fit", "y", "R2"), 29.0 / 30, 1e-6);
    cr_expect_float_eq(number(root, "fit", "y", "adjusted R2"), 23.0 / 30, 1e-6);
    cr_expect_float_eq(number(root, "fit", "y", "predicted R2"), 1 - 64.0 / 30, 1e-6);
    cr_expect_float_eq(number(root, "fit", "y", "residual"), sqrt(8), 1e-3);
    cr_expect_float_eq(number(root, "fit", "y", "prediction error"), 8, 1e-3);
    EFFECT(designed("a + 5 * a * b * c", ABC "surface = full"), "a*b*c", 10);
    root = designed("1e-200 * (10 + 4 * a - 3 * b + 2 * a * c + a * b * c)", ABC);
    cr_expect_float_eq(number(root, "fit", "y", "R2"), 29.0 / 30, 1e-6);
}

Test(design, a_factorial_may_have_more_levels_and_a_log_scale) {
    json_t *root = designed("a * a + 3 * log(b) / log(10)", "factor.a = 0, 1, 4\nfactor.b = 0.1..1000 count 5 log");
    cr_expect_eq(run_count(root), 15);
    COEFFICIENT(root, "constant", 7), COEFFICIENT(root, "a", 8), COEFFICIENT(root, "a^2", 4);
    EFFECT(root, "b", 12), COEFFICIENT(root, "b^2", 0);
    expect_cell(root, "means", "a", "mean", 3);
    expect_cell(root, "means", "b", "mean", 17.0 / 3 - 3);
    cr_expect_str_eq(text(root, "factors", "b", "coded"), "log(b / 10) / 4.60517018599");
    COEFFICIENT(designed("a * a * a", "factor.a = -1..1 real\nlevels = 4\nsurface = full"), "a^3", 1);
    cr_expect_eq(run_count(klein_json("solve %s --set a=3", project("a + b + c", ABC))), 4);
}

Test(design, generators_give_their_aliases) {
    json_t *root =
        designed("a * b + 10 * c * d + d", ABC "factor.d = -1..1\nkind = fractional\ngenerator = d = -a * b * c");
    cr_expect_eq(run_count(root), 8);
    EFFECT(root, "a*b", 2 - 20), EFFECT(root, "d", 2);
    cr_expect_str_eq(text(root, "effects", "a*b", "aliases"), "-c*d");
    cr_expect_str_eq(text(root, "aliases", "a", "aliases"), "-b*c*d");
    cr_expect_eq(number(root, "design", "resolution", "value"), 4);
}

/* Counts the products of `length` factors that are the same in every run. */
static size_t count_words(json_t *root, size_t factors, int length) {
    size_t runs = run_count(root), words = 0;
    unsigned highs[128] = {0};
    for (size_t r = 0; r < runs; r++)
        for (size_t i = 0; i < factors; i++) highs[r] |= (unsigned)(set_at(root, r, TEXT("x%zu", i)) > 0) << i;
    for (unsigned word = 1; word < 1U << factors; word++) {
        size_t r = 0;
        if (__builtin_popcount(word) != length) continue;
        while (r < runs && !__builtin_parity(word & (highs[r] ^ highs[0]))) r++;
        words += r == runs;
    }
    return words;
}

/* The resolution and the shortest words are counted from the runs. The sizes are the least that there are: a
 * resolution of 3 needs k + 1 runs and one of 4 needs 2k, and for 5 they are those of the best binary codes. */
Test(design, a_fraction_is_the_smallest_of_its_resolution) {
    static const size_t cases[][3] = {{7, 3, 8},  {8, 3, 16}, {8, 4, 16}, {9, 4, 32},  {5, 5, 16},
                                      {6, 5, 32}, {7, 5, 64}, {8, 5, 64}, {11, 5, 128}};
    for (size_t i = 0; i < KL_COUNT(cases); i++) {
        size_t factors = cases[i][0];
        json_t *root = with_factors(factors, TEXT("kind = fractional\nresolution = %zu", cases[i][1]));
        int resolution = (int)number(root, "design", "resolution", "value");
        cr_assert_eq(run_count(root), cases[i][2], "case %zu", i);
        cr_expect_geq(resolution, (int)cases[i][1]);
        for (int length = 1; length < resolution; length++) cr_expect_eq(count_words(root, factors, length), 0);
        cr_expect_eq(count_words(root, factors, resolution), number(root, "design", "words of that length", "value"));
        EFFECT(root, TEXT("x%zu", factors - 1), 2.0 * (double)factors);
    }

    /* A quarter of 2^7 has three words whose lengths add up to at most 14, so 4, 5, 5 is the best. */
    cr_expect_eq(count_words(with_factors(7, "kind = fractional\nruns = 32"), 7, 4), 1);
}

Test(design, plackett_burman_columns_are_balanced_and_orthogonal) {
    static double x[100][100];
    for (size_t runs = 4; runs <= 100; runs += 4) {
        if (runs > 56 && runs != 76 && runs != 88 && runs != 100) continue;
        json_t *root = with_factors(runs - 1, "kind = plackett-burman");
        cr_assert_eq(run_count(root), runs);
        for (size_t r = 0; r < runs; r++) {
            json_t *parameters = json_at(root, TEXT("runs/%zu/parameters", r));
            for (size_t i = 0; i < runs; i++)
                x[i][r] = i ? json_number_value(json_object_get(parameters, TEXT("x%zu", i - 1))) : 1;
        }
        size_t wrong = 0;
        for (size_t i = 0; i < runs * runs; i++) {
            double product = 0;
            for (size_t r = 0; r < runs; r++) product += x[i / runs][r] * x[i % runs][r];
            wrong += product != (i / runs == i % runs ? (double)runs : 0);
        }
        cr_expect_eq(wrong, 0, "%zu runs", runs);
        cr_expect_float_eq(number(root, "effects", "x2", "effect"), 6, 1e-3);
    }
}

/* In 12 runs a main effect takes in a third of each interaction of two others. That holds only if the run that four
 * factors have twice counts twice. */
Test(design, a_repeated_experiment_is_solved_once_and_keeps_its_weight) {
    json_t *root = designed("3 * a * b + 0 * c * d", ABC "factor.d = -1..1\nkind = plackett-burman\nruns = 12");
    cr_expect_eq(run_count(root), 11);
    EFFECT(root, "a", 0);
    cr_expect_float_eq(fabs(number(root, "effects", "c", "effect")), 2, 1e-6);
}

#define QUADRATIC "1 + 2 * a - b + 3 * a * b + 4 * a * a - 5 * b * b"

static void expect_quadratic(json_t *root, double scale) {
    COEFFICIENT(root, "constant", 1), COEFFICIENT(root, "a", 2), COEFFICIENT(root, "b", -scale);
    COEFFICIENT(root, "a*b", 3 * scale), COEFFICIENT(root, "a^2", 4), COEFFICIENT(root, "b^2", -5 * scale * scale);
    cr_expect_eq(number(root, "fit", "y", "R2"), 1);
    cr_expect_lt(number(root, "fit", "y", "prediction error"), 1e-6);
}

Test(design, composite_designs_recover_a_quadratic) {
    const char *axials[] = {"face-centred", "rotatable", "inscribed"};
    double corners[] = {1, 1, sqrt(0.5)}, stars[] = {1, sqrt(2), 1}, whole_stars[] = {4, 6, 4};
    for (size_t i = 0; i < 3; i++) {
        json_t *root = designed(QUADRATIC, TEXT("kind = central-composite\naxial = %s\nfactor.a = -1..1 real\n"
                                                "factor.b = -4..4 whole",
                                                axials[i]));
        cr_assert_eq(run_count(root), 9);
        cr_expect_float_eq(set_at(root, 3, "a"), corners[i], 1e-12);
        cr_expect_float_eq(set_at(root, 5, "a"), stars[i], 1e-12);
        cr_expect_eq(set_at(root, 7, "b"), whole_stars[i]);
        expect_quadratic(root, 4);
    }
    cr_expect_eq(run_count(with_factors(5, "kind = central-composite")), 16 + 10 + 1);
}

Test(design, a_size_is_found_to_be_whole) {
    const char *file = queue_project("kind = central-composite\nfactor.size = 2..5\nfactor.lambda = 1..2");
    json_t *root = klein_json("solve %s", file);
    cr_expect_eq(set_at(root, 8, "size"), 4);
    cr_expect_eq(set_at(root, 8, "lambda"), 1.5);
    cr_expect_str_eq(text(root, "factors", "size", "numbers"), "rounded to whole");
    const char *said = klein("solve %s", file).err;
    cr_expect(strstr(said, "`lambda` is given fractions") && !strstr(said, "`size`"), "%s", said);
}

Test(design, a_hypercube_has_one_point_in_each_part_and_follows_the_seed) {
    json_t *root =
        designed(QUADRATIC, "kind = latin-hypercube\nruns = 20\nfactor.a = -1..1 real\nfactor.b = -2..2 whole");
    int parts[20] = {0}, wholes[5] = {0};
    cr_assert_eq(run_count(root), 20);
    for (size_t r = 0; r < 20; r++)
        parts[(int)((set_at(root, r, "a") + 1) * 10)]++, wholes[(int)set_at(root, r, "b") + 2]++;
    for (size_t i = 0; i < 20; i++) cr_expect(parts[i] == 1 && wholes[i / 4] == 4, "part %zu", i);
    expect_quadratic(root, 2);
    cr_expect_eq(set_at(root, 0, "a"), set_at(klein_json("solve p.ini --seed 1"), 0, "a"));
    cr_expect_neq(set_at(root, 0, "a"), set_at(klein_json("solve p.ini --seed 2"), 0, "a"));
}

Test(design, what_spoils_a_fit_is_said) {
    outcome o = klein("solve %s", project("1 / (a + b + c + 3)", ABC "surface = full"));
    cr_expect_eq(o.status, 1);
    expect_phrases(o.err, "fitted to only 7 of 8 experiments|cannot tell these from earlier terms: a*b*c");
    expect_phrases(o.out, "fitted to only 7 of 8|saturated");

    o = klein("solve %s --measure 'wait = time_to(queue > 3)'", queue_project("factor.size = 2..6"));
    cr_expect_eq(o.status, 1);
    expect_phrases(o.out, "not fitted|infinite in 1 of 2");

    json_t *root = designed("7 + 0 * a * b * c", ABC);
    expect_phrases(text(root, "fit", "y", "note"), "no more than its error");
    cr_expect(json_is_null(cell(root, "fit", "y", "R2")));

    /* With only the centre, all squares are one column. */
    root = designed("a * a + 2 * b * b + 0 * c", ABC "centre = on\nsurface = quadratic");
    COEFFICIENT(root, "a^2", 3);
    cr_expect_str_eq(text(root, "coefficients", "a^2", "aliases"), "b^2, c^2");
    cr_expect(json_is_null(cell(root, "fit", "y", "prediction error")));
}

Test(design, bad_keys_are_refused_with_their_place) {
    static const char *const cases[][2] = {
        {"", "needs a factor"},
        {"factor.a = 2", "p.ini:7:12|two different values"},
        {"factor.a = 0..1 log", "p.ini:7:12|above 0"},
        {"factor.a = 3..1", "p.ini:7:12|lower one first"},
        {"factor.a = 0.5..3 whole", "p.ini:7:12|is `whole`"},
        {"factor.a = 0..1 hole", "p.ini:7:17"},
        {"factor.a = 0..1\nfactor.a = 0..2", "p.ini:8:1|twice"},
        {"factor.a = 0..1\n[parameters]\na = 1, 2", "p.ini:7:12|give them once"},
        {"factor.a = 0..1 whole\ncentre = on", "p.ini:7:12|no whole number near its centre"},
        {ABC "factor.typo = 0..1", "p.ini:10:8|typo"},
        {ABC "axial = rotatable", "p.ini:10:1|does not apply"},
        {ABC "levels = 101", "p.ini:9:12|past 1000000"},
        {ABC "kind = fractional\nruns = 6", "p.ini:11:8|power of 2 from 4 to 8"},
        {ABC "kind = fractional\nruns = 4\nresolution = 3", "p.ini:11:1|only one"},
        {ABC "kind = fractional\ngenerator = c = a * z", "p.ini:11:21|`z` is no factor"},
        {ABC "kind = fractional\ngenerator = c = -a", "p.ini:11:17|cannot be told apart"},
        {ABC "kind = fractional\ngenerator = c = a * c", "p.ini:11:21|has a generator itself"},
        {ABC "kind = plackett-burman\nruns = 10", "p.ini:11:8|multiple of 4"},
    };
    for (size_t i = 0; i < KL_COUNT(cases); i++)
        expect_refusal(TEXT("solve %s", project("a + b + c", cases[i][0])), cases[i][1]);
}
