/* klein plugins --verify passes sound plugins, and fails each flaw in the check that is meant for it. */
#include "support.h"

#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

SUITE(verify);

#define STOCK "'" BUILD "/lib/klein'"
#define FIXTURES "'" BUILD "/tests'"

/* The switch is on for 1/3 of the time: it turns on at rate 1, and off at rate 2. */
#define SWITCH "switch\n// expect steady(on) = 0.3333333\n"

static void expect_verdict(const char *arguments, int status, const char *phrases) {
    outcome got = klein("plugins --verify %s", arguments);
    cr_expect_eq(got.status, status, "%s gave %d:\n%s%s", arguments, got.status, got.out, got.err);
    expect_phrases(status == 2 ? got.err : got.out, phrases);
}

/* With no phrases it must pass. */
static void expect_flaw(const char *flaw, const char *arguments, const char *phrases) {
    cr_assert_eq(setenv("FLAW", flaw, 1), 0);
    expect_verdict(TEXT(FIXTURES "/flawed/flawed.so %s", arguments), phrases != NULL,
                   phrases ? phrases : "flawed conforms");
}

Test(verify, stock_plugins_conform) {
    const char *names[] = {"direct.so",     "uniformisation.so", "lump.so", "sweep.so",
                           "comparison.so", "local.plugin",      "json.so", "dot.so"};
    for (size_t i = 0; i < KL_COUNT(names); i++)
        expect_verdict(TEXT(STOCK "/%s", names[i]), 0, " conforms: | 0 failed");
    expect_verdict(STOCK "/san.so --sample " QUEUE, 0, "pass    san: malformed input, queue.san");
    expect_verdict(STOCK "/fixed-point.so --sample " EXAMPLES "/retries.ini", 0,
                   "pass    fixed-point: known answers, retries.ini");
    expect_verdict(STOCK "/optimise.so --sample " EXAMPLES "/cheapest.ini", 0,
                   "pass    optimise: known answers, cheapest.ini");
    expect_verdict(STOCK "/mva.so", 0, "pass    mva: known answers, closed network|pass    mva: cancellation");
    expect_verdict(STOCK "/sensitivity.so", 0, " conforms: | 0 failed");
    expect_verdict(STOCK "/csl.so --sample " EXAMPLES "/buffer.props", 0, "pass    csl: known answers, buffer.props");
}

Test(verify, wrong_values_fail) {
    expect_verdict(FIXTURES "/wrong", 1,
                   "FAIL    wrong: known answers, long run: `steady(n)` is 1.8713|wrong does not conform");
    expect_flaw("solver biased", "", "FAIL    flawed: known answers, long run|(confidence)");
    expect_flaw("solver stage distorts", "", "FAIL    flawed: known answers, long run");
}

Test(verify, honest_errors_pass) {
    expect_flaw("solver unlucky", "", NULL); /* twice its half-width away, or 3.9 standard deviations */
    expect_flaw("solver rough", "", NULL);
    expect_flaw("solver stage", "", NULL);
}

Test(verify, solvers_that_misbehave_fail) {
    expect_flaw("solver idle", "", "flawed is not verified| 0 failed");
    expect_flaw("solver mute", "", "recorded no reason");
    expect_flaw("solver deaf", "", "FAIL    flawed: cancellation: kl_poll told it to stop");
    expect_flaw("solver crash", "", "it crashed (Segmentation fault) while solving `steady(n)`");
    expect_flaw("solver exit", "", "it ended the process, with status 0");
}

Test(verify, a_hang_fails) {
    expect_flaw("solver hang", "--timeout 2", "did not end within 2 s|an earlier check did not end");
}

Test(verify, descriptors) {
    expect_flaw("runner default", "", "FAIL    flawed: descriptor: an option refuses its own default");
    expect_flaw("runner extension", "", "FAIL    flawed: descriptor: no file has the extension `flawed`");
    expect_verdict(
        FIXTURES "/faulty", 1,
        "of the plugin ABI|`klein_plugin`|kl_function_of_the_future|pass    short: descriptor| plugins conform");
    expect_verdict(write_file("lost.plugin", "[plugin]\n"), 1, "FAIL    lost: loading|No such file");
}

Test(verify, formalisms) {
    const char *sample = TEXT("--sample %s", write_file("a.flawed", SWITCH));
    expect_flaw("formalism", sample, NULL);
    expect_flaw("formalism", "", "there is no sample|flawed is not verified");
    expect_flaw("formalism peeks", sample, "reads and writes, a.flawed: a callback of `flip` reads more than the 1");
    expect_flaw("formalism spills", sample, "reads and writes, a.flawed: a callback of `flip` writes more than the 1");
    expect_flaw("formalism remembers", sample, "reads and writes, a.flawed: a callback of `flip` gives another result");
    expect_flaw("formalism brittle", sample, "FAIL    flawed: malformed input, a.flawed: it crashed");
    expect_flaw("formalism mute", sample,
                "FAIL    flawed: malformed input, nonsense: it gave up and recorded no reason");
    expect_flaw("formalism credulous", sample, "it read a file of nonsense without a fault");
    expect_flaw("formalism deaf", sample, "FAIL    flawed: cancellation, a.flawed");
}

Test(verify, expectations) {
    const char *cases[][2] = {{"steady(on) = 0.34", "`steady(on)` is 0.34, and the answer was 0.333"},
                              {"steady(on) = third", "a.flawed:2: expected a number"},
                              {"absent = 1", "a.flawed:2: |no measure is called `absent`"}};
    for (size_t i = 0; i < KL_COUNT(cases); i++)
        expect_flaw("formalism",
                    TEXT("--sample %s", write_file("a.flawed", TEXT("switch\n# expect %s\n", cases[i][0]))),
                    cases[i][1]);
}

Test(verify, samples_are_found_beside_the_plugin_and_one_level_up) {
    cr_assert(mkdir("build", 0700) == 0 && mkdir("samples", 0700) == 0 && setenv("FLAW", "formalism", 1) == 0);
    cr_assert_eq(symlink(BUILD "/tests/flawed/flawed.so", "build/flawed.so"), 0);
    write_file("samples/up.flawed", SWITCH);
    write_file("samples/other.san", "place p = 1;\n");
    expect_verdict("build", 0, "up.flawed: 1 as expected|other.san: it does not use this plugin");
    cr_assert_eq(mkdir("build/samples", 0700), 0);
    write_file("build/samples/beside.flawed", SWITCH);
    expect_verdict("build", 0, "beside.flawed: 1 as expected");
}

Test(verify, composers_and_measures) {
    const char *sample =
        TEXT("--sample %s", write_file("a.ini", "; expect steady(on) = 0.3333333\n[model m]\ncomposer = flawed\n"));
    expect_flaw("composer", sample, NULL);
    expect_flaw("composer spills", sample, "FAIL    flawed: reads and writes, a.ini");
    sample = TEXT("--sample %s", SAN("place p = 1;\nmeasure m = two; // expect m = 2\n"));
    expect_flaw("measures", sample, NULL);
    expect_flaw("measures miscounts", sample, "`m` is 2, and the answer was 3");
    expect_flaw("measures boasts", sample, "`recognise` gave 101");
}

Test(verify, studies_and_runners) {
    expect_flaw("study", "", NULL);
    expect_flaw("study mislabels", "", "FAIL    flawed: known answers, several values");
    expect_flaw("study idle", "", "its report is empty");
    expect_flaw("runner", "", NULL);
    expect_flaw("runner twice", "", "job 1 of 24 was done 2 times");
    expect_flaw("runner skips", "", "FAIL    flawed: each job once|left an experiment out");
    expect_flaw("runner deaf", "", "FAIL    flawed: cancellation, in a job");
}

Test(verify, writers) {
    expect_flaw("writer", "", NULL);
    const char *cases[][2] = {
        {"idle", "values"},           {"invents", "unanswered measures"}, {"finite", "extreme numbers"},
        {"brittle", "empty reports"}, {"cramped", "odd names"},           {"constant", "export of chains"},
        {"deaf", "cancellation"}};
    for (size_t i = 0; i < KL_COUNT(cases); i++)
        expect_flaw(TEXT("writer %s", cases[i][0]), "", TEXT("FAIL    flawed: %s:| 1 failed", cases[i][1]));
}

Test(verify, usage) {
    expect_verdict("", 2, "--verify needs a value");
    expect_verdict("absent", 2, "cannot read absent");
    expect_verdict(".", 2, "is not a plugin's .so");
    expect_verdict(STOCK "/local.so --timeout soon", 2, "--timeout takes a number");
    expect_verdict(STOCK "/local.so --seed 2", 2, "does not go with --seed");
}
