/* What dynamic gates mean, and trees as ordinary models. Expected values are closed forms. */
#include "support.h"

SUITE(fault_tree);

#define DFT(text) write_file("tree.dft", text)

/* By bdd, and on the whole chain with and without dropping. */
static void expect_everywhere(const char *text, const char *measure, double expected) {
    expect_value(TEXT("%s --pipeline bdd", DFT(text)), measure, expected);
    expect_value("tree.dft --pipeline 'uniformisation | direct'", measure, expected);
    expect_value("tree.dft --pipeline 'explore(focus=off) | uniformisation | direct'", measure, expected);
}

Test(fault_tree, ties_fail_only_an_inclusive_gate) {
    /* x, a and b each come first with 1/3. x fails both inputs in one step. */
    const char *rest = "A or x a; B or x b; x lambda=1; a lambda=1; b lambda=1;";
    expect_everywhere(TEXT("toplevel T; T pand A B; %s", rest), "reached(inf, failed)", 2.0 / 3);
    expect_everywhere(TEXT("toplevel T; T pand-excl A B; %s", rest), "reached(inf, failed)", 1.0 / 3);
    expect_everywhere(TEXT("toplevel T; T por A B; %s", rest), "reached(inf, failed)", 2.0 / 3);
    expect_everywhere(TEXT("toplevel T; T por-excl A B; %s", rest), "reached(inf, failed)", 1.0 / 3);
}

Test(fault_tree, a_spare_module_wakes_as_a_whole) {
    expect_everywhere("toplevel T; T wsp p M; M or a I; I wsp b c;"
                      "p lambda=1; a lambda=0 dorm=0; b lambda=2 dorm=0; c lambda=4 dorm=0;",
                      "time_to(failed)", 1 + 0.5 + 0.25);
    expect_everywhere("toplevel T; T wsp p s; p lambda=1; s lambda=1 dorm=3;", "time_to(failed)", 1 + 0.25);
}

Test(fault_tree, a_gate_that_no_longer_matters_still_takes_a_shared_spare) {
    /* H has failed from the start. If a goes first, S1 takes s, which may fail before b in any case. */
    expect_everywhere("toplevel T; T and H S2; H or down S1; S1 wsp a s; S2 wsp b s;"
                      "down prob=1; a lambda=1; b lambda=1; s lambda=1 dorm=0;",
                      "time_to(failed)", 1 + 0.5);
}

Test(fault_tree, a_restriction_on_a_gate_holds_back_the_last_event_only) {
    /* a and b race with c. The second of them waits for c, so this is max(min(a, b), c) and then one more. */
    expect_everywhere("toplevel G; G and a b; R seq c G; a lambda=1; b lambda=1; c lambda=1;", "time_to(failed)",
                      0.5 + 1 - 1.0 / 3 + 1);
}

Test(fault_tree, the_events_of_a_pdep_share_one_toss) {
    expect_everywhere("toplevel T; T and a b; D pdep=0.3 x a b; x lambda=1; a lambda=0; b lambda=0;",
                      "reached(2, failed)", 0.3 * -expm1(-2));
}

Test(fault_tree, gates_follow_repairs) {
    /* Both are down with 1/4, and each is as likely to have failed last. */
    expect_everywhere("toplevel T; T pand a b; a lambda=1 repair=1; b lambda=1 repair=1;", "steady(failed)", 0.125);

    /* The states none, a, b and both down have the weights 4, 3, 1 and 2. */
    expect_everywhere("toplevel T; T wsp a b; a lambda=1 repair=1; b lambda=1 dorm=0 repair=1;", "steady(failed)", 0.2);
}

Test(fault_tree, what_cannot_matter_is_dropped_unless_it_is_measured) {
    const char *tree = DFT("toplevel T; T pand A B; A or a1 a2 a3; B or b1 b2 b3;"
                           "a1 lambda=1; a2 lambda=2; a3 lambda=3; b1 lambda=1; b2 lambda=1; b3 lambda=1;");
    expect_states(tree, 4);
    expect_states("tree.dft --pipeline 'explore(focus=off)'", 1 + 7 + 7 + 2 * 49);
    expect_value("tree.dft --pipeline uniformisation", "at(1, a2)", -expm1(-2));
    expect_value("tree.dft --pipeline uniformisation", "total(0, 1, fires(b3))", -expm1(-1));
}

Test(fault_tree, an_order_that_matters_is_told) {
    outcome told = klein("solve %s --measure 'reached(1, failed)'",
                         DFT("toplevel T; T pand a b;\nF fdep x a b; x lambda=1;\na lambda=0; b lambda=0;"));
    expect_phrases(told.err, "tree.dft:3:1: warning|changes the answer|0.6321206 as written, and 0 in reverse");
    expect_value("tree.dft", "reached(1, failed)", -expm1(-1));
    expect_value("tree.dft --set reverse_dependencies=1", "reached(1, failed)", 0);

    /* Both primaries may have failed from the start, and only one gate gets the spare. */
    told = klein("solve %s", DFT("toplevel A; A wsp a s; B wsp b s; a prob=0.5; b prob=1; s prob=0;"));
    expect_phrases(told.err, "changes the answer|0 as written, and 0.5 in reverse");

    /* Here the top has failed before the order could matter. */
    outcome silent = klein("solve %s", DFT("toplevel T; T or x P; P pand a b; F fdep x a b;"
                                           "x lambda=1; a lambda=1; b lambda=1;"));
    cr_assert_eq(silent.status, 0);
    cr_assert_str_eq(silent.err, "");
}

Test(fault_tree, a_cold_weibull_spare_is_simulated) {
    expect_sampled(DFT("toplevel T; T wsp a b; a shape=2 rate=1; b shape=2 rate=3 dorm=0;"), "time_to(failed)",
                   4 * tgamma(1.5));
}

Test(fault_tree, faults_of_structure_have_a_position) {
    expect_refusal(
        TEXT("solve %s", DFT("toplevel T; T wsp A\nB; A or x y; B or x z; x lambda=1; y lambda=1; z lambda=1;")),
        "tree.dft:2:1|`A` and `B` overlap");
    expect_refusal(
        TEXT("solve %s", DFT("toplevel T; T or A B; A wsp x y;\nB wsp x z; x lambda=1; y lambda=1; z lambda=1;")),
        "tree.dft:2:7|primary of both");
    expect_refusal(TEXT("solve %s", DFT("toplevel T; T or a\nfailed; a lambda=1;\nfailed lambda=1;")),
                   "tree.dft:3:1|stands for the top event");
}

Test(fault_tree, a_san_or_a_pepa_crew_repairs_its_events) {
    DFT("toplevel T; T and a b; a lambda=1; b lambda=1;");
    write_file("crew.san", "place x: 0..1; place y: 0..1;\n"
                           "timed first: exponential(4) { take x; }\n"
                           "timed second: exponential(4) { when x == 0; take y; }\n");
    write_file("crew.pepa", "Crew[x: 0..1, y: 0..1] = [x == 1] => (first, 4).Crew[0, y]\n"
                            "  + [x == 0 && y == 1] => (second, 4).Crew[x, 0];\nCrew[0, 0]");
    for (int i = 0; i < 2; i++) {
        write_file("p.ini",
                   TEXT("[model tree]\nfile = tree.dft\n[model crew]\nfile = crew.%s\n[model both]\n"
                        "composer = join\nmodels = tree, crew\nshare = tree.a, crew.x\nshare = tree.b, crew.y\n"
                        "[measures]\ndown = steady(tree.failed)\n",
                        i ? "pepa" : "san"));

        /* The number of failed events is a birth-death chain with the weights 1, 2/4 and 2/16. */
        json_t *all = klein_json("solve p.ini");
        cr_assert_eq(json_array_size(json_at(all, "runs/0/results")), 1, "the tree's usual measures are left out");
        cr_assert_float_eq(result_at(all, 0, 0).value, 1.0 / 13, 1e-9);
    }
    expect_sampled("p.ini --pipeline simulate", "steady(tree.failed)", 1.0 / 13);
}
