/* Project files, parameters and pipelines. */
#include "support.h"

#include <sys/stat.h>

SUITE(projects);

static const char *project(const char *text) {
    write_file("p.san", "param x = 1; param y[2] = 5; place a; measure own = steady(x);");
    return write_file("project.ini", text);
}

Test(projects, a_parameter_takes_the_strongest_setting) {
    expect_value(project("[model m]\nfile = p.san"), "own", 1);
    const char *file = project("[parameters]\nx = 2\n[model m]\nfile = p.san");
    expect_value(file, "own", 2);
    expect_value(TEXT("%s --set x=3", file), "own", 3);
    file = project("[parameters]\nbase = 2\n[model m]\nfile = p.san\nset.x = 2 * base\nset.y[1] = 7");
    expect_value(file, "steady(x + y[0] + y[1])", 16);
    expect_value(TEXT("%s --set x=3", file), "own", 4);
    expect_phrases(klein("solve %s --set x=3", file).err, "has no effect");
    expect_value(TEXT("%s --set x=3 --set m.x=9", file), "own", 9);
}

Test(projects, sweeps_run_the_first_parameter_slowest) {
    json_t *root = klein_json("solve %s --set 't=0..0.3 step 0.1' --measure 'at(t, 10 * x + t)'",
                              project("[parameters]\nx = 1, 2\n[model m]\nfile = p.san"));
    const double expected[] = {10, 10.1, 10.2, 10.3, 20, 20.1, 20.2, 20.3};
    cr_assert(json_array_size(json_at(root, "runs")) == KL_COUNT(expected));
    for (size_t i = 0; i < KL_COUNT(expected); i++) cr_expect(fabs(result_at(root, i, 0).value - expected[i]) < 1e-9);
    cr_expect(number_at(root, "runs/3/parameters/t") == 0.3);
}

Test(projects, a_failed_experiment_does_not_stop_the_others) {
    outcome done = klein("solve " QUEUE " --set 'size=1, -1, 2' --format csv");
    cr_expect(done.status == 1);
    expect_phrases(done.out, "\n1,0.4|\n-1,,,,auto,failed,|\n2,0.7368");
    expect_phrases(done.err, "with size = -1");
}

Test(projects, measures_belong_to_their_models) {
    const char *file = project("[model m]\nfile = p.san\nset.x = 2\n[model n]\nfile = p.san\n[measures m]\ntwice = 2 * "
                               "own\n[measures]\nlate = at(t, x)");
    json_t *root = klein_json("solve %s --set t=1", file);
    cr_expect(json_array_size(json_at(root, "runs/0/results")) == 4);
    cr_expect_str_eq(json_string_value(json_at(root, "runs/0/results/3/model")), "n");
    expect_value(TEXT("%s --set t=1", file), "twice", 4); /* t is known, through a measure that is not wanted */
    expect_value(TEXT("%s --model m --set t=1", file), "late", 2);
    expect_phrases(klein("solve %s --set t=1", file).out, "m.own|n.own");
}

Test(projects, the_gaps_of_inih_are_closed) {
    const char *name = TEXT("m%0300d", 0), *sum = "";
    for (int i = 0; i < 200; i++) sum = TEXT("%s + x", sum);
    write_file("a ;b:c.san", "param x = 1; place a;");
    const char *file = project(
        TEXT("# comment\r\n[MODEL %s]\r\n  File = \"a ;b:c.san\" ; comment\r\n\tset.x = 2\r\n\r\n[Measures %s]\r\n"
             "  long = steady(0%s)\r\n  chosen = steady(x > 1 ? 3 : 4)",
             name, name, sum));
    expect_value(file, "long", 400);
    expect_value(file, "chosen", 3);
}

Test(projects, faults_have_their_place) {
    const char *cases[][2] = {
        {"[modle m]", "project.ini:1:2|`model`"},
        {"[model m]\n", "1:1|either `file` or `composer`"},
        {"[run]", "no [model NAME]"},
        {"x = 1", "1:1|before any"},
        {"[model m\nfile = p.san", "1:1|not closed"},
        {"[model m]\nfile: p.san", "2:1|key = value"},
        {"[model m]\nfile = p.san\nsize", "3:1|key = value"},
        {"[model m]\nfile = p.san\nfile = p.san", "3:8|is one file"},
        {"[model m]\nfile = p.san\nformalism = san\nformalism = san", "4:1|twice"},
        {"[model m]\nfile = p.san\n[model m]", "3:1|twice"},
        {"[model m]\nfile = q.san", "2:8|cannot read q.san"},
        {"[model m]\nfile = p.san\nset.z = 1", "3:5|no parameter `z`"},
        {"[model m]\nfile = p.san\ncolour = red", "3:1|no option `colour`"},
        {"[model m]\nfile = p.san\n[run]\nsede = 1", "4:1|`seed`"},
        {"[model m]\nfile = p.san\n[run]\nmodel = n", "4:9|no model `n`"},
        {"[model m]\nfile = p.san\n[measures n]", "3:11|no model `n`"},
        {"[model m]\nfile = p.san\n[measures]\nown = 1", "4:1|declared twice"},
        {"[parameters]\nx = 1\nx = 2\n[model m]\nfile = p.san", "3:1|twice"},
        {"[parameters]\nx = 3..1\n[model m]\nfile = p.san", "2:5|no values"},
        {"[parameters]\nx = 0..0.5\n[model m]\nfile = p.san", "step SIZE"},
        {"[parameters]\nx = 1..1e9\n[model m]\nfile = p.san", "at most"},
        {"[model m]\ncomposer = san", "2:12|where a composer is needed"},
        {"[model m]\nfile = p.san\n[study]\nplugin = swep", "`sweep`"},
    };
    for (size_t i = 0; i < KL_COUNT(cases); i++) expect_refusal(TEXT("solve %s", project(cases[i][0])), cases[i][1]);
}

Test(projects, a_decimal_comma_is_pointed_out) {
    expect_phrases(klein("solve " QUEUE " --set mu=2,5").err, "list of two values");
}

static const char *stages_of(const char *arguments) {
    json_t *stages = json_at(klein_json("solve " QUEUE " %s", arguments), "runs/0/stages");
    const char *names = "";
    for (size_t i = 0; i < json_array_size(stages); i++)
        names = TEXT("%s %s", names, json_string_value(json_at(json_array_get(stages, i), "plugin")));
    return names;
}

Test(projects, the_host_adds_missing_stages) {
    cr_expect_str_eq(stages_of(""), " explore direct");
    cr_expect_str_eq(stages_of("--pipeline gauss-seidel"), " explore gauss-seidel");
    cr_expect_str_eq(stages_of("--pipeline 'explore(cap=5) | census | census as again'"),
                     " explore census census direct");
    cr_expect_str_eq(stages_of("--pipeline gauss-seidel --measure length --measure 'at(1, queue)'"),
                     " explore gauss-seidel uniformisation");
}

Test(projects, a_named_stage_is_never_replaced) {
    expect_refusal("solve " QUEUE " --pipeline uniformisation", "`uniformisation` declines|finite times");
    expect_refusal("solve " QUEUE " --pipeline 'direct(max-work=1)'", "direct: elimination would take");
    expect_refusal("solve " QUEUE " --pipeline 'direct | direct'", "used twice");
    expect_refusal("solve " QUEUE " --pipeline 'gauss-seidel(tolerance=big)'", "a number from");
    expect_refusal("solve " QUEUE " --pipeline 'gauss-seidel(direction=up)'", "auto|forward");
    expect_refusal("solve " EXAMPLES "/sizing.ini --pipeline precis", "`precise`");
}

Test(projects, the_user_can_change_what_auto_prefers) {
    cr_assert(mkdir("klein", 0700) == 0);
    write_file("klein/klein.ini",
               "[auto]\nmake = explore\nprefer = absent\nprefer = gauss-seidel\n[pipeline mine]\nstages = direct\n");
    cr_expect_str_eq(stages_of(""), " explore gauss-seidel");
    cr_expect_str_eq(stages_of("--pipeline mine"), " explore direct");
}

Test(projects, a_pipeline_sets_options_of_added_stages) {
    SAN("place q; timed up: exponential(1) { when q < 9; put q; } measure m = steady(q);");
    expect_phrases(klein("solve %s", project("[model m]\nfile = model.san\n[pipeline auto]\nexplore.cap = 5")).err,
                   "cap of 5");
    expect_refusal(TEXT("solve %s", project("[model m]\nfile = model.san\n[pipeline auto]\ncensus.shown = 5")),
                   "not a stage");
}
