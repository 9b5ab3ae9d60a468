/* The plugins that `klein new-plugin` writes do what they say. A unit that fails at rate 1 and is repaired at rate 6 is
 * up for 6/7 of the time. */
#include "support.h"

#define TEMPLATES SOURCE "/sdk/templates"
#define WITH(kind) " --plugins '" BUILD "/tests/templates/" kind "'"
#define UNIT "'" TEMPLATES "/common/samples/unit.san'"
#define MACHINES "'" TEMPLATES "/formalism/samples/machines.pools'" WITH("formalism")
#define POOLS "[model m]\nfile = " TEMPLATES "/formalism/samples/machines.pools\n"

SUITE(templates);

/* An M/M/1/n queue has weights in geometric progression. With the loads 1/2 and 1 its chain is periodic. */
Test(templates, the_solver_proves_long_run_means) {
    SAN("param load = 1; place q: 0..20; timed in: exponential(load) { when q < 20; put q; }"
        "timed out: exponential(1) { take q; }");
    expect_value("model.san --pipeline my-plugin" WITH("solver"), "steady(q)", 10);
    expect_value("model.san --set load=0.5 --pipeline my-plugin" WITH("solver"), "steady(q == 20)", 1 / (0x1p21 - 1));
    expect_value("model.san --pipeline 'my-plugin(relaxation=0.5)'" WITH("solver"), "time_to(q == 4)", 10);
    cr_expect_str_eq(solve("model.san --pipeline my-plugin" WITH("solver"), "steady(q)").kind, "bound");

    json_t *cut = klein_json(
        "solve model.san --measure 'm = steady(q)' --pipeline 'my-plugin(max-iterations=60)'" WITH("solver"));
    cr_expect_str_eq(json_string_value(json_at(cut, "runs/0/status")), "short");
    cr_expect(fabs(result_at(cut, 0, 0).value - 10) <= result_at(cut, 0, 0).error);
    expect_refusal("solve model.san --measure 'm = steady(q)' --pipeline 'my-plugin(relaxation=2)'" WITH("solver"),
                   "relaxation");
}

/* Two machines are independent. With one server on each flow, 2, 1 and 0 are up with the weights 36, 6 and 1. */
Test(templates, the_formalisms_callbacks_are_solved_and_simulated) {
    expect_value(MACHINES, "steady(up)", 12 / 7.0);
    expect_value(MACHINES, "steady(fires(mend))", 12 / 7.0);
    expect_value(MACHINES " --set failure=2", "at(0.5, up)", 2 * (0.75 + 0.25 * exp(-4)));
    expect_sampled(MACHINES " --pipeline simulate", "steady(down)", 2 / 7.0);
    write_file("one.ini", POOLS "servers = 1\n");
    expect_value("one.ini" WITH("formalism"), "steady(up)", 78 / 43.0);
}

Test(templates, the_formalisms_models_compose) {
    write_file("three.ini", POOLS "[model shop]\ncomposer = replicate\nmodel = m\ncount = 3\n");
    expect_value("three.ini" WITH("formalism"), "steady(sum(shop, up) == 6)", pow(6 / 7.0, 6));
    expect_sampled("three.ini --pipeline simulate" WITH("formalism"), "steady(sum(shop, down))", 6 / 7.0);

    /* A net on the same places repairs at a further rate of 3 each, so a machine is down for 1/10 of the time. */
    SAN("place up = 2; place down; timed help: exponential(3 * down) { take down; put up; }");
    write_file("joined.ini", POOLS "[model crew]\nfile = model.san\n[model all]\ncomposer = join\nmodels = crew, m\n"
                                   "share = m.down, crew.down\nshare = m.up, crew.up\n");
    expect_value("joined.ini" WITH("formalism"), "steady(m.down)", 0.2);
    expect_sampled("joined.ini --pipeline simulate" WITH("formalism"), "steady(crew.down)", 0.2);

    /* Both move at the product of their rates, which is the only thing that can happen in either state. */
    write_file("one.pools", "pool a = 1; pool b = 0; flow go from a to b at 2; flow back from b to a at 4;");
    SAN("place x; timed go: exponential(3) { x = 0; }");
    write_file("sync.ini", "[model p]\nfile = one.pools\n[model n]\nfile = model.san\n[model all]\ncomposer = sync\n"
                           "models = p, n\nsync = p.go, n.go\nrule = product\n");
    expect_value("sync.ini" WITH("formalism"), "steady(p.b)", 0.6);
}

Test(templates, the_formalism_places_its_faults) {
    static const char *const cases[][2] = {
        {"pool a = -1;", "bad.pools:1:10|fewer than 0"},
        {"pool a = 1;\npool a = 2;", "bad.pools:2:6"},
        {"pool a = 1;\nflow f from a to b at 1;", "bad.pools:2:18|`b`"},
        {"pool a = 1;\nflow f from a to a at 1;", "bad.pools:2:6|another pool"},
        {"pool a = 1; pool b = 0;\nflow f from a to b at 0;", "bad.pools:2:23|above 0"},
        {"pool a = 1; pool b = 0;\nflow f from a to b at a;", "bad.pools:2:23"},
        {"param p = 1; pool b = 0;\nflow f from p to b at 1;", "bad.pools:2:13"},
        {"pool a = 1", "bad.pools:1:|`;`"},
        {"lake a = 1;", "bad.pools:1:1|`pool`"},
    };
    for (size_t i = 0; i < KL_COUNT(cases); i++)
        expect_refusal(TEXT("check %s" WITH("formalism"), write_file("bad.pools", cases[i][0])), cases[i][1]);
}

/* The sample works out its weights. */
Test(templates, the_composer_sets_a_common_speed) {
    write_file("unit.san", read_file(TEMPLATES "/common/samples/unit.san"));
    write_file("pair.ini", read_file(TEMPLATES "/composer/samples/pair.ini"));
    expect_value("pair.ini" WITH("composer"), "steady(left.up && right.up)", 0.72);
    expect_sampled("pair.ini --pipeline simulate" WITH("composer"), "steady(left.up || right.up)", 0.96);
    write_file("bad.ini", "[model a]\nfile = unit.san\n[model b]\ncomposer = my-plugin\nmodels = a\nspeed = a.upp\n");
    expect_refusal("check bad.ini" WITH("composer"), "bad.ini:6:|upp");
}

Test(templates, the_measures_are_read_from_text_and_files) {
    expect_value(UNIT WITH("measures"), "availability of up == 1", 6 / 7.0);
    expect_value(UNIT " --set period=14" WITH("measures"), "downtime of up == 1", 2);
    expect_value(UNIT " --set failure=4" WITH("measures"), "lifetime of up == 1", 0.25);
    json_t *root = klein_json("solve " UNIT " --measures '" TEMPLATES
                              "/measures/samples/unit.phrases' --measure lost" WITH("measures"));
    cr_expect(fabs(result_at(root, 0, 0).value - 8760 / 7.0) < 1e-6);
    expect_refusal(TEXT("solve " UNIT " --measures %s" WITH("measures"), write_file("a.phrases", "\na = cost of up;")),
                   "a.phrases:2:5|availability of");
}

/* The elasticities of r / (f + r) in f and in r are -f / (f + r) and f / (f + r). */
Test(templates, the_study_finds_elasticities) {
    write_file("unit.san", read_file(TEMPLATES "/common/samples/unit.san"));
    write_file("unit.ini", read_file(TEMPLATES "/study/samples/unit.ini"));
    json_t *root = klein_json("solve unit.ini" WITH("study"));
    cr_expect(json_array_size(json_at(root, "runs")) == 5);
    cr_expect(fabs(number_at(root, "tables/0/rows/0/2") + 1 / 7.0) < 1e-6);
    cr_expect(fabs(number_at(root, "tables/0/rows/1/2") - 1 / 7.0) < 1e-6);
    expect_refusal("solve unit.ini --set repair=1,2" WITH("study"), "one value of `repair`");
}

Test(templates, the_runner_goes_backwards_and_the_report_does_not) {
    const char *line = "solve " UNIT " --set repair=1,6 --runner my-plugin" WITH("runner");
    const char *notes = klein("%s", line).err, *second = strstr(notes, "experiment 2 of 2");
    cr_expect(second && strstr(second, "experiment 1 of 2"), "%s", notes);
    json_t *root = klein_json("%s", line);
    cr_expect(fabs(result_at(root, 0, 0).value - 0.5) < 1e-12 && fabs(result_at(root, 1, 0).value - 6 / 7.0) < 1e-12);
}

Test(templates, the_writer_keeps_names_as_text_and_gives_reasons) {
    SAN("place a = 3; measure \"x|*y*\" = steady(a); measure none = steady(a) / steady(0);");
    outcome done = klein("solve model.san --format my-plugin" WITH("writer"));
    cr_expect(strstr(done.out, "| x\\|\\*y\\* | 3 | ") && strstr(done.out, "| none |  |  |  | "), "%s", done.out);
    cr_expect(klein("solve " UNIT " --output unit.md" WITH("writer")).status == 0);
    cr_expect(strstr(read_file("unit.md"), "| unit | available | 0.857142857"));
}
