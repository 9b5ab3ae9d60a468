/* The simulator's estimates and their intervals. Exact values come from closed forms or from the numerical solvers. */
#include "support.h"

#include <klein/host.h>

SUITE(estimates);

/* Solves in this process, because starting one for each seed would take longer than the simulations. */
static bool covers(const char *pipeline, const char *measure, int seed, double truth) {
    kl_context *context = kl_context_create(NULL);
    kl_request request = {.size = sizeof request,
                          .file = SOURCE "/configs/examples/queue.san",
                          .pipeline = pipeline,
                          .seed = TEXT("%d", seed),
                          .threads = "1",
                          .measures = (const char *[]){measure, NULL}};
    kl_host *host = kl_host_open(context, &request);
    const kl_report *report = host ? kl_host_solve(host) : NULL;
    cr_assert(report, "%s", kl_fault_reason(context));
    const kl_run_record *run = report->runs.items[0];
    cr_assert_neq(run->outcome, KL_RUN_FAILED, "seed %d", seed);
    kl_answer got = run->results.items[0]->answer;
    cr_assert_eq(got.kind, KL_CONFIDENCE, "seed %d", seed);
    kl_host_close(host);
    kl_context_destroy(context);
    return got.value - got.below <= truth && truth <= got.value + got.above;
}

static void expect_coverage(const char *pipeline, const char *measure) {
    double truth = solve(QUEUE, measure).value;
    int covered = 0;
    for (int seed = 1; seed <= 400; seed++) covered += covers(pipeline, measure, seed, truth);
    cr_expect(covered >= 364 && covered < 398, "%s: %d of 400 intervals hold the true value", measure, covered);
}

Test(estimates, transient_intervals_cover) { expect_coverage("simulate(precision=0.05)", "at(2, queue)"); }
Test(estimates, long_run_intervals_cover) {
    expect_coverage("simulate(precision=0.05, max-events=100000)", "steady(queue)");
}

Test(estimates, threads_change_no_digit) {
    const char *line =
        "solve " QUEUE
        " --pipeline 'simulate(%s)' --threads %d --seed %d --measure 'steady(queue)' --measure 'at(3, queue)'";
    const char *const limits[] = {"precision=0.02", "precision=0.001, max-events=300000"};
    for (size_t i = 0; i < KL_COUNT(limits); i++) {
        json_t *one = json_at(klein_json(line, limits[i], 1, 5), "runs/0/results");
        cr_expect(json_equal(one, json_at(klein_json(line, limits[i], 2, 5), "runs/0/results")));
        cr_expect(json_equal(one, json_at(klein_json(line, limits[i], 7, 5), "runs/0/results")));
        cr_expect(!json_equal(one, json_at(klein_json(line, limits[i], 1, 6), "runs/0/results")));
    }
}

Test(estimates, every_sort_of_mean_agrees_with_the_numerical_solvers) {
    const char *const measures[] = {"steady(2 * queue - fires(arrive))",
                                    "total(1, 4, (queue > 1) * fires(serve))",
                                    "average(0, 3, queue + fires(arrive))",
                                    "reached(5, queue == 4)",
                                    "time_to(queue == 4)",
                                    "at(first(queue == 3) + 1, queue)",
                                    "total(2, first(queue == 5), queue)",
                                    "total(first(queue == 2) + 1, first(queue == 2) + 3, fires(serve))",
                                    "steady(queue) / steady(fires(serve))",
                                    "at(1, queue) + steady(queue)"};
    for (size_t i = 0; i < KL_COUNT(measures); i++)
        expect_sampled(QUEUE " --pipeline 'simulate(precision=0.02)'", measures[i], solve(QUEUE, measures[i]).value);
    const char *streak = EXAMPLES "/multiprocessor.san --measures " EXAMPLES "/streak.measures";
    expect_sampled(TEXT("%s --pipeline simulate", streak), "three_repairs", solve(streak, "three_repairs").value);
}

/* The time to fail is exponential(0.5), and the switch is up with the probability 0.8 in the long run. */
Test(estimates, other_statistics) {
    SAN("place up: 0..1 = 1; timed fail: exponential(0.5) { take up; } timed mend: exponential(2) { when up == 0; put "
        "up; }");
    const char *model = "model.san --pipeline 'simulate(precision=0.02)'";
    expect_sampled(model, "variance(time_to(up == 0))", 4);
    expect_sampled(model, "moment(2, time_to(up == 0))", 8);
    expect_sampled(model, "within(1, 3, time_to(up == 0))", exp(-0.5) - exp(-1.5));
    expect_sampled(model, "variance(steady(1000 + 3 * up))", 9 * 0.16);
    expect_sampled(model, "moment(3, steady(2 * up))", 8 * 0.8);
    expect_sampled(model, "cdf(0.5, steady(up))", 0.2);
    expect_sampled(model, "cdf(9, time_to(up == 2)) + 1", 1);
}

Test(estimates, a_formula_holds_at_the_confidence_asked_for) {
    json_t *run = json_at(
        klein_json("solve " QUEUE " --pipeline 'simulate(confidence=0.9, precision=0.05)' --measure 'a = at(1, queue)'"
                   " --measure 'r = a / at(2, queue)'"),
        "runs/0");
    cr_expect_eq(number_at(run, "results/0/confidence"), 0.9);
    cr_expect_eq(number_at(run, "results/1/confidence"), 0.9);
    cr_expect_leq(number_at(run, "results/1/error"), 0.05 * number_at(run, "results/1/value"));
}

Test(estimates, an_unseen_event_gets_a_one_sided_interval) {
    json_t *got = json_at(
        klein_json("solve " QUEUE " --pipeline 'simulate(replications=1000)' --measure 'reached(0.01, queue == 9)'"),
        "runs/0/results/0");
    cr_expect_eq(number_at(got, "value"), 0);
    cr_expect_eq(number_at(got, "lower"), 0);
    cr_expect_float_eq(number_at(got, "upper"), 1 - pow(0.05, 0.001), 1e-12);
}

Test(estimates, a_run_that_stops_short_says_so) {
    outcome run = klein("solve " QUEUE " --pipeline 'simulate(max-events=5000)' --measure 'm = at(5, queue)'");
    cr_expect_eq(run.status, 0);
    expect_phrases(run.out, "short of the precision");
    expect_phrases(run.err, "warning|max-events = 5000");
    json_t *cut = json_at(
        klein_json("solve " QUEUE " --pipeline 'simulate(precision=1e-6, max-seconds=2)' --measure length"), "runs/0");
    cr_expect_str_eq(json_string_value(json_at(cut, "status")), "short");
    expect_phrases(json_string_value(json_at(cut, "results/0/short")), "max-seconds = 2");
}

Test(estimates, a_run_that_never_stops_spoils_no_other_measure) {
    outcome run = klein("solve " QUEUE " --pipeline 'simulate(max-events=2e6)' --measure 'never = time_to(queue > "
                        "size)' --measure 'soon = at(1, queue)'");
    cr_expect_eq(run.status, 1);
    expect_phrases(run.err, "`never` has no answer|may never");
    cr_expect(!strstr(run.err, "soon"));
}

Test(estimates, a_deadlocked_run_stays_where_it_is) {
    SAN("place n = 2; timed go: uniform(0, 1) { when n > 1; take n; }");
    cr_expect(isinf(solve("model.san", "time_to(n == 0)").value));
    expect_sampled("model.san", "steady(n)", 1);
    expect_sampled("model.san", "total(0, inf, n - 1)", 0.5);
    expect_sampled("model.san", "at(50, deadlock)", 1);
}

Test(estimates, an_unstable_queue_is_reported) {
    SAN("place queue = 0; timed arrive: exponential(1.2) { put queue; } timed serve: deterministic(1) { take queue; }");
    expect_refusal("solve model.san --pipeline 'simulate(max-events=2e6)' --measure 'steady(queue)'", "keeps drifting");
}

Test(estimates, several_fates_are_weighed) {
    expect_sampled("'" SOURCE "/tests/cases/numerics/fates.san' --pipeline 'simulate(precision=0.05)'",
                   "steady(spot == 1)", 0.16);
}

/* A fast cycle hides a slow change: the long run is what comes after it. */
Test(estimates, a_late_change_is_waited_for) {
    const char *model =
        "place new = 1; place x: 0..1 = 0; timed flip: exponential(1) { x = 1 - x; } timed age: %s { take new; }";
    SAN(TEXT(model, "deterministic(20000)"));
    expect_sampled("model.san --pipeline 'simulate(replications=8)'", "steady(x + new)", 0.5);
    SAN(TEXT(model, "exponential(1e-15)"));
    expect_phrases(klein("solve model.san --pipeline 'simulate(max-events=1e6)' --measure 'steady(x + new)'").err,
                   "`age` was possible but never happened");
}

/* Machines that share a spare and a rate, with a reward that is a wide sum. The chain of counts gives the answer. */
Test(estimates, shared_variables_and_wide_sums) {
    write_file("counts.san", "place down: 0..40; place spare: 0..2;"
                             "timed fail: exponential(0.05 * (40 - down)) { put down; }"
                             "timed restart: exponential(6 / (1 + spare) * down) { take down, spare; }"
                             "timed make: exponential(2) { when spare < 2; put spare; }");
    SAN("place down[40]: 0..1; place spare: 0..2; timed make: exponential(2) { when spare < 2; put spare; }"
        "for i in 0..39 { timed fail[i]: exponential(0.05) { when !down[i]; put down[i]; }"
        " timed restart[i]: exponential(6 / (1 + spare)) { take down[i], spare; } }");
    const char *model = "model.san --pipeline 'simulate(precision=0.02)'";
    expect_sampled(model, "steady(sum(down))", solve("counts.san", "steady(down)").value);
    expect_sampled(model, "time_to(sum(down) >= 4)", solve("counts.san", "time_to(down >= 4)").value);
    expect_sampled(model, "at(3, any(down))", solve("counts.san", "at(3, down > 0)").value);
    expect_sampled(model, "at(1, all(i in 0..39, !down[i] || 1 / down[i] < 0))",
                   solve("counts.san", "at(1, down == 0)").value);
}

/* Of 6,000 independent switches with different rates, each is on at time 1 with the probability 1 - e^-rate. */
Test(estimates, a_large_race_is_drawn_fairly) {
    SAN("place on[6000]: 0..1; for i in 0..5999 { timed go[i]: exponential(i % 3 + i / 3000) { when !on[i]; put on[i]; "
        "} }");
    double expected = 0;
    for (int i = 0; i < 6000; i++) expected += i * -expm1(-(i % 3 + i / 3000.0));
    expect_sampled("model.san --pipeline 'simulate(replications=100)'", "at(1, sum(i in 0..5999, i * on[i]))",
                   expected);
}

Test(estimates, auto_says_why_it_simulates) {
    SAN("place job = 1; timed work: uniform(1, 3) { take job; }");
    outcome run = klein("solve model.san --measure 'time_to(job == 0)'");
    cr_expect_eq(run.status, 0);
    expect_phrases(run.err, "turning to `simulate`|`work` has a delay that is not exponential");
    expect_phrases(run.out, "95% confidence|auto: simulate");
}
