/* lump-parts and aggregate, against the joint chain and table 8.2 of Dei Rossi (2013). */
#include "support.h"

SUITE(reduction);

#define OVERFLOW EXAMPLES "/overflow.ini"

static const char *const LOSSY = "place jobs: 0..20 = 0;\n"
                                 "timed enter: exponential(1) { when jobs < 20; put jobs; }\n"
                                 "timed arrive: passive { jobs = min(jobs + 1, 20); }\n"
                                 "timed depart: exponential(4) { take jobs; }\n";

static void feed(const char *front, const char *back, const char *routes) {
    write_file("front.san", front);
    write_file("back.san", back);
    write_file("p.ini", TEXT("[model front]\nfile = front.san\n[model back]\nfile = back.san\n"
                             "[model line]\ncomposer = sync\nmodels = front, back\n%s\n",
                             routes));
}

/* Checks the value against the joint chain's, and returns the first component's row. */
static json_t *lump(const char *file, const char *measure) {
    json_t *report = klein_json("solve %s --pipeline 'lump-parts | explore' --measure 'm = %s'", file, measure);
    result got = result_at(report, 0, 0), joint = solve(TEXT("%s --pipeline explore", file), measure);
    cr_expect(fabs(got.value - joint.value) <= got.error + joint.error + 1e-14, "%s: %.12g, but %.12g unlumped",
              measure, got.value, joint.value);
    return json_at(report, "runs/0/tables/0/rows/0");
}

static void expect_row(json_t *row, double clusters, const char *kind) {
    cr_expect_eq(number_at(row, "2"), clusters, "%g clusters", number_at(row, "2"));
    cr_expect_str_eq(json_string_value(json_at(row, "3")), kind);
}

/* Four like sources, each on or off, lump to their number, unless a measure tells them apart. */
Test(reduction, a_lumpable_component_for_any_measure) {
    feed("place on[4]: 0..1 = 0;\n"
         "for i in 0..3 { timed flip[i]: exponential(on[i] ? 2 : 1) { on[i] = 1 - on[i]; } }\n"
         "timed send: exponential(sum(on)) { }\n",
         "place jobs: 0..3 = 0;\ntimed arrive: passive { when jobs < 3; put jobs; }\n"
         "timed depart: exponential(2) { take jobs; }\n",
         "route = front.send -> back.arrive");
    expect_row(lump("p.ini", "at(1.5, back.jobs)"), 5, "ordinary");
    expect_row(lump("p.ini", "time_to(back.jobs == 3)"), 5, "ordinary");
    expect_row(lump("p.ini", "total(0, 2, fires(front.send))"), 5, "ordinary");
    expect_row(lump("p.ini", "at(1, front.on[0] * back.jobs)"), 8, "ordinary");
}

/* The counter's output is a Poisson stream. In the second model two stages are entered alike and last as long, but only
 * one always ends in sending. */
Test(reduction, conditional_product_form) {
    expect_row(lump(OVERFLOW, "steady(office.waiting * counter.waiting)"), 1, "conditional");
    expect_row(lump(OVERFLOW, "at(2, office.waiting)"), 31, "none");
    feed("place at: 0..2 = 0;\n"
         "timed left: exponential(1) { when at == 0; at = 1; }\ntimed right: exponential(2) { when at == 0; at = 2; }\n"
         "timed send: exponential(at == 1 ? 5 : 2) { when at > 0; at = 0; }\n"
         "timed back: exponential(3) { when at == 2; at = 0; }\n",
         LOSSY, "route = front.send -> back.arrive");
    expect_row(lump("p.ini", "steady((front.at == 1) * back.jobs)"), 2, "conditional");
    expect_row(lump("p.ini", "steady(fires(front.back) + back.jobs)"), 2, "conditional");
}

/* The two flip together for ever, so the joint chain never forgets that they started alike. */
Test(reduction, a_partner_that_remembers_is_not_taken_for_independent) {
    feed("place side: 0..1 = 0;\ntimed send: exponential(1) { side = 1 - side; }\n",
         "place side: 0..1 = 0;\ntimed arrive: passive { side = 1 - side; }\n", "route = front.send -> back.arrive");
    expect_value("p.ini --pipeline lump-parts", "steady(front.side == back.side)", 1);
    expect_value("p.ini", "steady(front.side == back.side)", 1);
}

/* Each of three states is doubled. For odd seeds the copies have like ways out, and lump forwards. For even seeds they
 * have like ways in and are left at one rate, but by different ways, and so lump in reverse. */
Test(reduction, random_components_agree_with_the_joint_chain) {
    for (uint64_t seed = 1; seed <= 10; seed++) {
        uint64_t state = seed;
        const char *text = "place at: 0..2 = 0; place copy: 0..1 = 0;\n", *routes = "";
        const char *chance = seed % 2 ? "(1 + copy) / 4" : "0.25";
        for (unsigned i = 0; i < 6; i++) {
            const char *shift = seed % 2 ? "" : i % 2 ? "+ copy / 2" : "- copy / 2";
            text = TEXT("%stimed t%u: exponential(%u %s) { when at == %u; at = %u;\n"
                        "    case %s { copy = 0; } case 1 - %s { copy = 1; } }\n",
                        text, i, 1 + random_below(&state, 5), shift, i / 2, (i / 2 + 1 + i % 2) % 3, chance, chance);
            if (i == 0 || random_below(&state, 2)) routes = TEXT("%sroute = front.t%u -> back.arrive\n", routes, i);
        }
        feed(text, LOSSY, routes);
        expect_row(lump("p.ini", "steady(back.jobs * (1 + front.at))"), 3, seed % 2 ? "ordinary" : "conditional");
    }
}

static result approximate(const char *options, double *clusters) {
    json_t *report = klein_json("solve p.ini --measure 'm = steady(back.jobs)' --pipeline 'aggregate(%s)'", options);
    *clusters = number_at(report, "runs/0/stages/0/clusters");
    cr_expect_str_eq(result_at(report, 0, 0).kind, "approximation");
    return result_at(report, 0, 0);
}

/* The table has 11.33 exactly, 11.62 forwards and 11.55 in reverse. */
Test(reduction, aggregate_reproduces_the_published_example) {
    feed("place jobs: 0..20 = 0;\nlet passing = jobs <= 10 ? 0 : jobs < 20 ? 3 : 6;\n"
         "timed enter: exponential(6 - passing) { when jobs < 20; put jobs; }\n"
         "timed pass: exponential(passing) { }\ntimed depart: exponential(4) { take jobs; }\n",
         LOSSY, "route = front.pass -> back.arrive\nroute = front.depart -> back.arrive with 0.3");
    double clusters, exact = solve("p.ini", "steady(back.jobs)").value;
    cr_expect(fabs(exact - 11.33) < 0.006);
    cr_expect(fabs(approximate("clusters=4", &clusters).value - 11.62) < 0.005 && clusters == 4);
    cr_expect(fabs(approximate("clusters=4, direction=reversed", &clusters).value - exact) <= 11.55 - exact);
    cr_expect(fabs(approximate("delta=0", &clusters).value - exact) < 1e-9 && clusters == 21);
    cr_expect(fabs(approximate("epsilon=0", &clusters).value - 11.62) < 0.005 && clusters == 4);
}

Test(reduction, aggregate_says_what_it_needs) {
    expect_refusal("solve " OVERFLOW " --pipeline 'aggregate(clusters=2, component=countr)'", "no component|counter");
    expect_refusal("solve " OVERFLOW " --pipeline 'aggregate(clusters=2)' --measure 'm = at(1, office.waiting)'",
                   "no long-run mean");
}
