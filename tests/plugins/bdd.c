/* The solver bdd. Expected values are closed forms, or come from listing every state of a small tree. */
#include "support.h"

#include <klein/text.h>

SUITE(bdd);

#define DFT(text) write_file("tree.dft", text)
#define BDD(text) TEXT("%s --pipeline bdd", DFT(text))

Test(bdd, a_tiny_chance_and_a_tiny_complement_keep_their_digits) {
    const char *tree = BDD("toplevel T; T and a b c; a lambda=1; b lambda=1; c lambda=1;");
    expect_value(tree, "at(1e-30, failed)", 1e-90);
    expect_value(tree, "1 - at(100, failed)", 3 * exp(-100));
    expect_value(tree, "at(1, a + b + c == 1)", 3 * -expm1(-1) * exp(-2));
    expect_value(tree, "total(0, 2, 5 * !a - 2 * (a != b))", 5 * -expm1(-2) - 4 * (-expm1(-2) + expm1(-4) / 2));
}

Test(bdd, the_mean_time_has_a_rare_and_slow_tail_and_a_sharp_step) {
    expect_value(BDD("toplevel T; T and a O; O or b p; a lambda=1; b lambda=pow(2,-50); p prob=1-pow(2,-40);"),
                 "time_to(failed)", 1 + 1024);
    expect_value(BDD("toplevel a; a shape=3000 rate=2.001;"), "time_to(failed)", 2.001 * tgamma(1 + 1.0 / 3000));
    expect_value(BDD("toplevel a; a mean=1 stddev=3;"), "time_to(failed)", exp(5.5));
    cr_assert(isinf(solve(BDD("toplevel T; T and a p; a lambda=1; p prob=0.999;"), "time_to(failed)").value));
}

Test(bdd, only_dynamic_modules_get_states) {
    kl_buffer text = {.context = kl_arena_context(test_arena())};
    kl_buffer_print(&text, "toplevel T; T or V");
    for (int i = 0; i < 40; i++) kl_buffer_print(&text, " S%d", i);
    kl_buffer_print(&text, "; V and x y z; F fdep w x y z; w lambda=0.5; x lambda=0; y lambda=0; z lambda=0;\n");
    for (int i = 0; i < 40; i++)
        kl_buffer_print(&text, "S%d csp a%d b%d; a%d lambda=1; b%d lambda=1 dorm=0;\n", i, i, i, i, i);
    json_t *all = klein_json("solve %s --measure 'reached(0.1, failed)'", DFT(kl_buffer_text(&text)));
    kl_buffer_free(&text);
    cr_assert_float_eq(result_at(all, 0, 0).value, 1 - exp(-0.05) * pow(1.1 * exp(-0.1), 40), 1e-9);
    cr_assert_eq(number_at(all, "runs/0/stages/0/dynamic_modules"), 40);
    cr_assert_eq(number_at(all, "runs/0/stages/0/states"), 120);
}

Test(bdd, stiff_and_repairable_modules_agree_with_the_whole_chain) {
    const char *trees[] = {"toplevel T; T and S x; S wsp a b; a lambda=10; b lambda=1e-7 dorm=0; x lambda=1e-8;",
                           "toplevel T; T or A B x; A and a b; B 2of3 c d e; x lambda=1e-12 repair=1;"
                           "a lambda=1e-6 repair=5; b lambda=2e-6 repair=1;"
                           "c lambda=1e-6 repair=1; d lambda=1e-6 repair=2; e lambda=1e-6 repair=3;"};
    for (size_t i = 0; i < KL_COUNT(trees); i++) {
        result whole = solve(TEXT("%s --pipeline direct", DFT(trees[i])), "time_to(failed)");
        expect_value("tree.dft --pipeline bdd", "time_to(failed)", whole.value);
    }
}

Test(bdd, what_it_cannot_answer_goes_to_the_other_solvers) {
    expect_value(DFT("toplevel T; T or a b; a lambda=1; b lambda=1;"), "variance(time_to(failed))", 0.25);
    expect_value("tree.dft", "at(1, a * b)", pow(-expm1(-1), 2));
    expect_refusal("solve tree.dft --pipeline bdd --measure 'at(1, a * b)'",
                   "no answer|sums of multiples of conditions");
    expect_refusal("solve " QUEUE " --measure 'cut_sets(1, queue > 0)'", "no answer|klein.logic");
}

Test(bdd, the_usual_measures_suit_the_tree) {
    expect_phrases(klein("solve " EXAMPLES "/feed.dft").out,
                   "mission_time|unreliability|mean_time_to_failure|pump1, pump2|birnbaum");
    expect_phrases(klein("solve %s", DFT("toplevel a; a lambda=1 repair=3;")).out, "long_run_unavailability  0.25");
    write_file("p.ini", "[model m]\nfile = tree.dft\n[measures]\nunreliability = 7\n");
    json_t *own = klein_json("solve p.ini");
    cr_assert_eq(json_array_size(json_at(own, "runs/0/results")), 1);
    cr_assert_eq(result_at(own, 0, 0).value, 7);
}

enum { EVENTS = 7, GATES = 7, STATES = 1 << EVENTS };

/* Writes a random tree over shared inputs, and whether its top fails in each state. Event i has the chance 1/(i + 2).
 */
static void write_random_tree(uint64_t *seed, bool coherent, bool *top) {
    static const char *const kinds[] = {"or", "and", "2of3", "xor", "nand", "nor"};
    static const unsigned fails_with[] = {0xE, 0x8, 0xC, 0xA, 0x7, 0x1}; /* by the number of failed inputs */
    bool failed[EVENTS + GATES][STATES];
    const char *text = TEXT("toplevel n%d;", EVENTS + GATES - 1);
    for (uint32_t n = 0; n < EVENTS + GATES; n++) {
        uint32_t kind = random_below(seed, coherent ? 3 : 6), in[3] = {n - 1};
        for (size_t k = 1; n >= EVENTS && k < 3; k++) do
                in[k] = random_below(seed, n - 1);
            while (k == 2 && in[2] == in[1]);
        text = n < EVENTS ? TEXT("%s n%u prob=1/%u;", text, n, n + 2)
                          : TEXT("%s n%u %s n%u n%u n%u;", text, n, kinds[kind], in[0], in[1], in[2]);
        for (unsigned s = 0; s < STATES; s++)
            top[s] = failed[n][s] =
                (n < EVENTS ? s >> n : fails_with[kind] >> (failed[in[0]][s] + failed[in[1]][s] + failed[in[2]][s])) &
                1;
    }
    DFT(text);
}

/* The chance of the top, with one event forced to a value unless it is EVENTS. */
static double chance_of(const bool *top, unsigned event, unsigned value) {
    double sum = 0;
    for (unsigned s = 0; s < STATES; s++) {
        double weight = top[s];
        for (unsigned i = 0; i < EVENTS; i++)
            weight *= i == event ? (s >> i & 1) == value : s >> i & 1 ? 1.0 / (i + 2) : 1 - 1.0 / (i + 2);
        sum += weight;
    }
    return sum;
}

static unsigned count_cut_sets(const bool *top, double *likeliest) {
    unsigned count = 0;
    for (unsigned s = 0; s < STATES; s++) {
        bool minimal = top[s];
        double chance = 1;
        for (unsigned part = 0; part < s; part++) minimal &= (part & s) != part || !top[part];
        for (unsigned i = 0; i < EVENTS; i++) chance /= s >> i & 1 ? i + 2 : 1;
        count += minimal;
        if (minimal) *likeliest = fmax(*likeliest, chance);
    }
    return count;
}

Test(bdd, cut_sets_and_importance_agree_with_listing_every_state) {
    uint64_t seed = 7;
    size_t rows_seen = 0;
    for (int turn = 0; turn < 16; turn++) {
        bool top[STATES];
        write_random_tree(&seed, turn % 2, top);
        double likeliest = 0, whole = chance_of(top, EVENTS, 0);
        json_t *all = klein_json("solve tree.dft");
        cr_assert_float_eq(result_at(all, 0, 0).value, whole, 1e-13, "%s", read_file("tree.dft"));
        cr_assert_eq(result_at(all, 0, 1).value, count_cut_sets(top, &likeliest), "%s", read_file("tree.dft"));
        if (whole > 0) cr_assert_float_eq(number_at(all, "runs/0/tables/0/rows/0/2"), likeliest, 1e-11);
        json_t *rows = json_object_get(json_array_get(json_object_get(json_at(all, "runs/0"), "tables"), 1), "rows");
        for (size_t r = 0; r < json_array_size(rows); r++, rows_seen++) {
            json_t *row = json_array_get(rows, r);
            unsigned event = (unsigned)(json_string_value(json_at(row, "0"))[1] - '0');
            double with = chance_of(top, event, 1), without = chance_of(top, event, 0);
            cr_assert_float_eq(number_at(row, "2"), with - without, 1e-9);
            cr_assert_float_eq(number_at(row, "3"), 1 - without / whole, 1e-8);
            cr_assert_float_eq(number_at(row, "4"), with / whole, 1e-8);
            if (without > 0) cr_assert_float_eq(number_at(row, "5") * without, whole, 1e-9);
        }
    }
    cr_assert_gt(rows_seen, 40);
}

Test(bdd, a_wide_vote_has_its_cut_sets_counted) {
    kl_buffer text = {.context = kl_arena_context(test_arena())};
    kl_buffer_print(&text, "toplevel T; T 28of56");
    for (int i = 0; i < 56; i++) kl_buffer_print(&text, " a%d", i);
    kl_buffer_print(&text, ";\n");
    for (int i = 0; i < 56; i++) kl_buffer_print(&text, "a%d lambda=1; F%d fdep p%d a%d;\n", i, i, i / 28, i);
    kl_buffer_print(&text, "p0 lambda=1; p1 lambda=1;");

    /* Either supply alone, or 28 of the 56. */
    expect_value(DFT(kl_buffer_text(&text)), "cut_sets(1, failed)", 2 + 7648690600760440.0);
    kl_buffer_free(&text);
}
