/* What only large chains call on: recalled actions, threads, acceleration and the homeward order. */
#include "support.h"

SUITE(large_chains);

#define KANBAN EXAMPLES "/kanban.san --set cards=3"

static double checksum(const char *file, const char *measure, unsigned threads, const char *recall) {
    json_t *report = klein_json("solve %s --measure 'm = %s' --threads %u --plugins '" BUILD "/tests/checksum' "
                                "--pipeline 'explore(recall=%s) | checksum'",
                                file, measure, threads, recall);
    cr_expect(number_at(report, "runs/0/stages/0/states") > 12000, "too few states for threads to be used");
    return result_at(report, 0, 0).value;
}

static void expect_one_chain(const char *file, const char *measure) {
    cr_expect_eq(checksum(file, measure, 3, "on"), checksum(file, measure, 1, "off"), "%s", read_file(file));
}

/* Seven counters with random couplings. By turns the states also have several words, a variable that keeps gaining
 * bits, a real one, and instants that loop. */
static const char *random_model(uint64_t seed) {
    uint64_t state = seed;
    const char *text = TEXT("place n[7]: 0..%s = 0; place count = 0; place level: real = 0; place coin: 0..3 = 0;\n",
                            seed % 2 ? "3" : "4000");
    for (unsigned i = 0; i < 7; i++)
        text = TEXT("%stimed up%u: exponential(1 + n[%u] / 3) { when n[%u] < 3; put n[%u]; }\n"
                    "timed down%u: exponential(%u) { take n[%u]; case 0.3 { n[%u] = n[%u]; } case else { } }\n",
                    text, i, random_below(&state, 7), i, i, i, 1 + random_below(&state, 3), i, random_below(&state, 7),
                    random_below(&state, 7));
    if (seed % 3 == 0)
        return TEXT(
            "%stimed toss: exponential(2) { when n[1] == 3; coin = 1 + n[2] %% 3; }\n"
            "instant turn { when coin > 0; case 0.1 { coin = 0; n[0] = 0; } case 0.2 { n[0] = coin; coin = 0; }\n"
            "    case else { coin = 1 + coin %% 3; } }\n",
            text);
    return TEXT("%stimed note: exponential(1) { when sum(n) >= 19; %s; }\n"
                "timed forget: exponential(1) { count = 0; level = 0; }\n"
                "timed again: exponential(1) { when count > 0; count = 0; level = 0; }\n",
                text, seed % 3 == 1 ? "count = 5 * sum(n) - 90" : "level = sum(n) / 7");
}

Test(large_chains, the_chain_is_the_same_whether_recalled_or_run_and_on_any_threads) {
    for (uint64_t seed = 1; seed <= 4; seed++)
        expect_one_chain(SAN(random_model(seed)), seed == 4 ? "total(0, first(n[0] + n[5] == 6), n[1] + fires(down2))"
                                                            : "steady(n[3] * n[4] + n[6] * fires(down1) + fires(up0))");
}

Test(large_chains, likewise_under_a_symmetry) {
    write_file("unit.san", "place n: 0..7 = 0;\ntimed up: exponential(1 + n) { when n < 7; put n; }\n"
                           "timed down: exponential(3) { take n; }\n");
    write_file("p.ini", "[model unit]\nfile = unit.san\n[model all]\ncomposer = replicate\nmodel = unit\ncount = 10\n");
    expect_one_chain("p.ini", "steady(sum(all, n))");
}

Test(large_chains, the_first_fault_is_told_on_any_threads) {
    SAN("place n[7]: 0..3 = 0;\nfor i in 0..6 { timed up[i]: exponential(1 / (14 - sum(n))) { when n[i] < 3; put n[i]; "
        "} }\n");
    outcome one = klein("solve model.san --measure 'steady(n[0])' --threads 1"),
            three = klein("solve model.san --measure 'steady(n[0])' --threads 3");
    cr_expect(one.status == 1 && three.status == 1);
    expect_phrases(one.err, "model.san:2:|up[4]|n[0] = 3|n[4] = 2");
    cr_expect_str_eq(one.err, three.err);
}

/* Independent counters, so each has the law of an M/M/1/3 queue. Only the last states make the reward fail. */
Test(large_chains, rewards_are_read_on_all_threads) {
    SAN("place n[8]: 0..3 = 0;\nfor i in 0..7 {\n timed up[i]: exponential(1) { when n[i] < 3; put n[i]; }\n"
        " timed down[i]: exponential(2) { take n[i]; } }\n");
    expect_value("model.san --threads 3", "steady(n[0] * n[7])", 11.0 / 15 * 11 / 15);
    expect_refusal("solve model.san --threads 3 --measure 'steady(1 / (23 - sum(n)))'", "n[0] = 3|n[7] = 2");
}

static double sweeps_of(json_t *report) { return number_at(report, "runs/0/stages/1/iterations"); }

static void expect_agreement(json_t *a, json_t *b) {
    result x = result_at(a, 0, 0), y = result_at(b, 0, 0);
    cr_expect(fabs(x.value - y.value) <= x.error + y.error && x.error <= 1e-7 * x.value, "%.12g ± %g, but %.12g ± %g",
              x.value, x.error, y.value, y.error);
}

Test(large_chains, sweeps_give_the_same_digits_on_any_threads) {
    json_t *plain = klein_json("solve " KANBAN " --pipeline gauss-seidel --threads 3"),
           *quick = klein_json("solve " KANBAN " --threads 3");
    cr_expect_eq(result_at(plain, 0, 0).value,
                 result_at(klein_json("solve " KANBAN " --pipeline gauss-seidel --threads 1"), 0, 0).value);
    cr_expect_eq(result_at(quick, 0, 0).value, result_at(klein_json("solve " KANBAN " --threads 1"), 0, 0).value);
    expect_agreement(quick, plain);
    cr_expect(sweeps_of(quick) < 0.9 * sweeps_of(plain), "%g and %g sweeps", sweeps_of(quick), sweeps_of(plain));
}

/* Each repair takes two steps, of which exploration numbers one upwards and one downwards. */
Test(large_chains, a_chain_that_stays_near_home_is_swept_homewards) {
    SAN("place down: 0..300 = 0; place found: 0..1 = 0;\n"
        "timed fail: exponential(0.1) { when down < 300; put down; }\n"
        "timed find: exponential(5) { when down > 0 && !found; put found; }\n"
        "timed mend: exponential(2) { take found, down; }\n");
    json_t *quick = klein_json("solve model.san --measure 'steady(down)' --pipeline 'gauss-seidel(acceleration=on)'"),
           *plain = klein_json("solve model.san --measure 'steady(down)' --pipeline gauss-seidel");
    expect_agreement(quick, klein_json("solve model.san --measure 'steady(down)' --pipeline direct"));
    cr_expect(sweeps_of(quick) < sweeps_of(plain) / 2, "%g and %g sweeps", sweeps_of(quick), sweeps_of(plain));
    expect_value("model.san --pipeline 'gauss-seidel(acceleration=on)'", "total(0, first(down == 9), found)",
                 solve("model.san --pipeline direct", "total(0, first(down == 9), found)").value);
}

/* A repairable pair that slowly leaks into failure, and the same without the leak. Implicit steps give the truth. */
Test(large_chains, a_distribution_that_keeps_its_shape_is_not_stepped_to_the_end) {
    SAN("place down: 0..3 = 0;\ntimed fail: exponential(0.01 * (3 - down)) { put down; }\n"
        "timed mend: exponential(10) { take down; }\n");
    const char *measures[] = {"reached(5000, down == 3)", "total(0, 5000, down == 3)", "at(5000, 1 - 2 * down)"};
    for (size_t i = 0; i < KL_COUNT(measures); i++) {
        json_t *report = klein_json("solve model.san --measure '%s' --pipeline uniformisation", measures[i]);
        expect_agreement(report, klein_json("solve model.san --measure '%s' --pipeline stiff", measures[i]));
        cr_expect(sweeps_of(report) < 2000, "%s: %g of 50,000 steps", measures[i], sweeps_of(report));
    }
}

/* The leak is too slow to see in one step, and so only the proof keeps the second island from being missed. */
Test(large_chains, a_slow_leak_is_not_taken_for_a_steady_shape) {
    SAN("place n: 0..1 = 0; place island: 0..1 = 0;\ntimed flip: exponential(10) { n = 1 - n; }\n"
        "timed cross: exponential(1e-14) { island = 1 - island; }\n");
    expect_value("model.san --pipeline uniformisation", "at(1000, island)", -expm1(-2e-11) / 2);
}
