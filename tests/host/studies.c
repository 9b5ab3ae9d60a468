/* Sweeps: their ranges, the work that experiments share, threads, and resuming. The queue's values have the closed
 * form of M/M/1/K; other expected values come from the same experiment solved alone. */
#include "support.h"

#include <signal.h>
#include <sys/stat.h>
#include <unistd.h>

SUITE(studies);

static size_t count_stages(json_t *root, const char *plugin) {
    size_t count = 0;
    for (size_t r = 0; r < json_array_size(json_at(root, "runs")); r++)
        for (size_t s = 0; s < json_array_size(json_at(root, TEXT("runs/%zu/stages", r))); s++)
            count += strcmp(json_string_value(json_at(root, TEXT("runs/%zu/stages/%zu/plugin", r, s))), plugin) == 0;
    return count;
}

static void expect_values(const char *range, size_t count, const double *expected) {
    json_t *root = klein_json("solve " QUEUE " --set 'lambda=%s'", range);
    cr_assert_eq(json_array_size(json_at(root, "runs")), count, "%s", range);
    for (size_t i = 0; i < count; i++)
        cr_expect_eq(number_at(root, TEXT("runs/%zu/parameters/lambda", i)), expected[i], "%s: %zu", range, i);
}

Test(studies, ranges_are_linear_or_logarithmic) {
    expect_values("0.1..0.5 count 3", 3, (double[]){0.1, 0.3, 0.5});
    expect_values("0.001..1 count 4 log", 4, (double[]){0.001, 0.01, 0.1, 1});
    expect_values("1..10 factor 2, 20", 5, (double[]){1, 2, 4, 8, 20});
    expect_values("1..0.01 factor 0.1", 3, (double[]){1, 0.1, 0.01});
    expect_refusal("solve " QUEUE " --set 'lambda=0..1 count 3 log'", "--set:1:8|above 0");
    expect_refusal("solve " QUEUE " --set 'lambda=1..2 count 2.5'", "whole number");
    expect_refusal("solve " QUEUE " --set 'lambda=1..2 factor 0.5'", "no values");
    expect_refusal("solve " QUEUE " --set 'lambda=1..2 factor 1'", "--set:1:8");
}

static void expect_as_alone(const char *arguments, const char *name, size_t explorations) {
    json_t *root = klein_json("solve %s --set %s=1..3", arguments, name);
    cr_expect_eq(count_stages(root, "explore"), explorations, "%s", arguments);
    for (size_t i = 0; i < 3; i++) {
        result alone = result_at(klein_json("solve %s --set %s=%zu", arguments, name, i + 1), 0, 0),
               swept = result_at(root, i, 0);
        cr_expect_leq(fabs(alone.value - swept.value), alone.error + swept.error, "%s at %zu", arguments, i + 1);
    }
}

#define LAMP "place on: 0..1; timed up: exponential(%s) { when !on; put on; } timed down: exponential(1) { take on; }"

Test(studies, a_parameter_that_only_measures_use_explores_once) {
    expect_as_alone(QUEUE " --measure 'at(t, queue)'", "t", 1);
    expect_as_alone(QUEUE " --measure 'steady(queue >= k) / steady(fires(serve))'", "k", 1);
    expect_as_alone(EXAMPLES "/plant.ini --measure 'reached(100, sum(shop, state == down) >= k)'", "k", 1);
    expect_as_alone(SAN(TEXT("param t = 1;" LAMP "measure m = at(t, on);", "2")), "t", 1);
    write_file("m.measures", "param t = 1; measure m = at(t, queue);");
    expect_as_alone(QUEUE " --measures m.measures --measure m", "t", 1);
    cr_expect_eq(
        count_stages(klein_json("solve " QUEUE " --measure 'at(t, queue)' --set t=1..9 --set size=2..4"), "explore"),
        3);
}

Test(studies, models_that_differ_are_never_pooled) {
    expect_as_alone(QUEUE, "lambda", 3);

    /* The first two values give the same model, so the trial is misled. */
    expect_as_alone(SAN(TEXT("param t = 1;" LAMP "measure m = at(t, on);", "t < 3 ? 2 : 5")), "t", 2);
    expect_as_alone(
        SAN("param t = 1; place n: 0..3 = t < 3; timed a: exponential(1) { take n; } measure m = at(1, n);"), "t", 2);
    expect_as_alone(EXAMPLES "/plant.ini --measure 'steady(shop[k].state == down)'", "k", 3);
}

Test(studies, one_failure_in_a_pool_leaves_the_others) {
    outcome o = klein("solve " QUEUE " --measure 'm = steady(1 / (queue + k))' --set 'k=1, 0, 2' --format csv");
    cr_expect_eq(o.status, 1);
    expect_phrases(o.err, "with k = 0");
    cr_expect(!strstr(o.err, "with k = 1") && !strstr(o.err, "with k = 2"), "%s", o.err);
    expect_phrases(o.out, "\n1,0.5|\n0,,,,auto,failed|\n2,0.3");
}

#define BRIEFLY " --pipeline 'simulate(precision=1, replications=16)'"
#define SAMPLED "solve " QUEUE " --set 'lambda=1..2 count 12' --seed 7" BRIEFLY

Test(studies, threads_change_no_value) {
    const char *one = klein(SAMPLED " --format csv --threads 1").out;
    cr_expect_gt(strlen(one), 500);
    cr_expect_str_eq(one, klein(SAMPLED " --format csv --threads 2").out);
    cr_expect_str_eq(one, klein(SAMPLED " --format csv --threads 30").out);
}

/* Independent streams would give the difference the sum of the two variances. */
Test(studies, neighbouring_experiments_use_common_random_numbers) {
    enum { SEEDS = 12 };
    SAN("param lambda = 2; place queue; timed arrive: exponential(lambda) { put queue; }"
        "timed serve: gamma(2, 0.15) { take queue; } measure a = average(0, 100, queue); measure b = steady(queue);");
    double sums[2][3] = {0}, squares[2][3] = {0}, spread[3];
    for (int seed = 0; seed < SEEDS; seed++) {
        json_t *root = klein_json(
            "solve model.san --set lambda=2,2.02 --pipeline 'simulate(replications=8, precision=1)' --seed %d", seed);
        for (size_t m = 0; m < 2; m++) {
            double x = result_at(root, 0, m).value, y = result_at(root, 1, m).value, all[] = {x, y, y - x};
            for (size_t i = 0; i < 3; i++) sums[m][i] += all[i], squares[m][i] += all[i] * all[i];
        }
    }
    for (size_t m = 0; m < 2; m++) {
        for (size_t i = 0; i < 3; i++) spread[i] = squares[m][i] - sums[m][i] * sums[m][i] / SEEDS;
        cr_expect_lt(spread[2], (spread[0] + spread[1]) / 5, "%g of %g", spread[2], spread[0] + spread[1]);
    }
}

Test(studies, experiments_that_do_not_fit_side_by_side_run_in_turn) {
    SAN("param r = 1; place a: 0..150; place b: 0..150; timed x: exponential(r) { when a < 150; put a; }"
        "timed y: exponential(1) { when b < 150; put b; } measure m = at(1, a + b);");
    size_t megabytes = 2;
    while (klein("solve model.san --pipeline uniformisation --threads 1 --memory %zuM", megabytes).status != 0)
        cr_assert_lt(megabytes *= 2, 256);
    json_t *root = klein_json("solve model.san --set r=1..8 --threads 8 --memory %zuM", megabytes + 1);
    for (size_t i = 0; i < 8; i++) {
        cr_expect_str_eq(result_at(root, i, 0).kind, "bound");
        cr_expect_float_eq(result_at(root, i, 0).value, (double)i + 2, 1e-6);
    }
}

static void kill_midway(const char *arguments) {
    pid_t process = start_command(TEXT("'" BUILD "/bin/klein' %s", arguments), -1);
    struct stat journal;
    while (stat("out.csv.journal", &journal) != 0 || journal.st_size < 4000) usleep(500);
    kill(process, SIGKILL);
    cr_assert_eq(finish_command(process).status, 1000 + SIGKILL);
}

#define LONG "solve model.san --set 'lambda=1..2 count 40' --threads 1 --output out.csv" BRIEFLY

Test(studies, a_study_that_is_killed_and_resumed_equals_one_that_ran_through) {
    const char *model = read_file(SOURCE "/configs/examples/queue.san");
    SAN(model);
    cr_assert_eq(klein(LONG).status, 0);
    const char *whole = read_file("out.csv");
    expect_phrases(whole, ",klein,seed,inputs\n");
    cr_expect_neq(access("out.csv.journal", F_OK), 0);
    write_file("out.csv", "old");
    kill_midway(LONG);
    cr_expect_str_eq(read_file("out.csv"), "old");

    expect_refusal(LONG " --resume --seed 2", "cannot resume|command line");
    SAN(TEXT("%s// changed", model));
    expect_refusal(LONG " --resume", "cannot resume|model.san has changed");
    SAN(model);

    struct stat journal;
    cr_assert(stat("out.csv.journal", &journal) == 0 && truncate("out.csv.journal", journal.st_size - 9) == 0);
    char stored[4000];
    FILE *file = fopen("out.csv.journal", "rb");
    size_t length = file ? fread(stored, 1, sizeof stored, file) : 0;
    cr_assert(length && fclose(file) == 0);
    outcome o = klein(LONG " --resume");
    cr_expect(o.status == 0 && strstr(o.err, "resuming") && !strstr(o.err, "has 0 finished"), "%s", o.err);
    cr_expect_str_eq(read_file("out.csv"), whole);
    cr_expect_neq(access("out.csv.journal", F_OK), 0);

    /* The first experiment is not done again: it has the very time that the journal holds. */
    write_bytes("out.csv.journal", stored, length);
    cr_assert_eq(klein(LONG " --resume --format json").status, 0);
    json_t *root = json_load_file("out.csv", 0, NULL);
    double seconds = number_at(root, "runs/0/stages/0/seconds");
    cr_expect_not_null(memmem(stored, length, &seconds, sizeof seconds));
    json_decref(root);
}

Test(studies, starting_again_keeps_the_old_journal) {
    write_file("out.csv.journal", "something else");
    expect_refusal("solve " QUEUE " --output out.csv --resume", "no journal");
    outcome o = klein("solve " QUEUE " --output out.csv");
    cr_expect_eq(o.status, 0);
    expect_phrases(o.err, "warning|out.csv.journal.old");
    cr_expect_str_eq(read_file("out.csv.journal.old"), "something else");
    cr_expect_eq(klein("solve " QUEUE " --resume").status, 2);
}

static const char *inputs_of(const char *arguments) {
    return json_string_value(json_at(klein_json("solve %s", arguments), "inputs"));
}

Test(studies, the_hash_of_the_inputs_follows_what_they_say) {
    const char *hash = inputs_of(QUEUE), *model = read_file(SOURCE "/configs/examples/queue.san");
    cr_expect_str_eq(hash, inputs_of(TEXT("%s --threads 1 --seed 5", SAN(model))));
    cr_expect_str_neq(hash, inputs_of("model.san --set mu=4"));
    cr_expect_str_neq(hash, inputs_of(SAN(TEXT("%s ", model))));
    cr_expect_eq(number_at(klein_json("solve " QUEUE " --seed 5"), "seed"), 5);
}
