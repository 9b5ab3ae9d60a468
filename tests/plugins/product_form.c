/* product-form, against closed forms, published values and the joint chain. */
#include "support.h"

SUITE(product_form);

#define SOLVER " --pipeline product-form"
#define SITE EXAMPLES "/site.ini"

/* `size` 0 stands for no bound. A full station blocks what is routed to it. */
static const char *const STATION = "param lambda = 0; param mu = 1; param size = 0; param flush = 0; param start = 0;\n"
                                   "place jobs = start;\n"
                                   "let has_room = size == 0 || jobs < size;\n"
                                   "timed enter: exponential(lambda) { when has_room; put jobs; }\n"
                                   "timed arrive: passive { when has_room; put jobs; }\n"
                                   "timed signal: passive { jobs = flush ? 0 : max(jobs - 1, 0); }\n"
                                   "timed depart: exponential(mu) { take jobs; }\n";

static const char *pair(const char *a, const char *b, const char *routes) {
    write_file("station.san", STATION);
    return write_file("p.ini", TEXT("[model a]\nfile = station.san\n%s\n[model b]\nfile = station.san\n%s\n"
                                    "[model net]\ncomposer = sync\nmodels = a, b\n%s\n",
                                    a, b, routes));
}

static void expect_joint(const char *file, const char *measure) {
    expect_value(TEXT("%s" SOLVER, file), measure, solve(TEXT("%s --pipeline direct", file), measure).value);
}

static const char *conditions(const char *file) {
    return json_string_value(
        json_at(klein_json("solve %s --measure 'm = steady(a.jobs)'" SOLVER, file), "runs/0/stages/0/conditions"));
}

/* The traffic equations give the loads 0.4, 0.6 and 0.45, and each length is geometric. */
Test(product_form, jackson_network_is_what_auto_solves) {
    json_t *report = klein_json("solve " SITE);
    cr_expect_str_eq(json_string_value(json_at(report, "runs/0/stages/0/plugin")), "product-form");
    expect_value(SITE, "steady(front.jobs + logic.jobs + store.jobs)", 0.4 / 0.6 + 0.6 / 0.4 + 0.45 / 0.55);
    expect_value(SITE, "steady(fires(logic.finish))", 3.6);
    expect_value(SITE, "steady(front.jobs == 0 && store.jobs > 1)", 0.6 * 0.45 * 0.45);
    expect_value(SITE, "variance(steady(logic.jobs))", 0.6 / (0.4 * 0.4));
    expect_value(SITE " --pipeline 'product-form(method=inap)'", "steady(logic.jobs)", 1.5);
}

Test(product_form, truncation_follows_the_load_and_the_measure) {
    expect_value(SITE " --set requests=3.33", "steady(logic.jobs)", 0.999 / 0.001);
    expect_value(SITE, "steady(front.jobs >= 150)", pow(0.4, 150));
}

Test(product_form, reversed_rates_are_reported) {
    json_t *rows = json_at(klein_json("solve " SITE SOLVER), "runs/0/tables/0/rows");
    cr_assert_eq(json_array_size(rows), 3);
    for (size_t i = 0; i < 3; i++) cr_expect(fabs(number_at(json_array_get(rows, i), "3") - 1.8) < 1e-9);
}

Test(product_form, an_unstable_component_is_named) {
    expect_refusal("solve " SITE " --set requests=4", "server.san:|`logic` is unstable");
}

/* Gelenbe: with signals at the rate s, the load is lambda / (mu + s). A catastrophe makes it the lesser root of
 * mu r^2 - (lambda + mu + s) r + lambda. */
Test(product_form, negative_customers_and_catastrophes) {
    pair("set.lambda = 1\nset.mu = 2", "set.lambda = 3\nset.mu = 2.5", "route = a.depart -> b.signal with 0.75");
    expect_value("p.ini", "steady(b.jobs > 0)", 3 / 3.25);
    expect_value("p.ini --set b.flush=1", "steady(b.jobs > 0)", (6.25 - sqrt(6.25 * 6.25 - 30)) / 5);
}

Test(product_form, blocking_with_reversible_routing_needs_marcat) {
    pair("set.lambda = 1\nset.mu = 3\nset.size = 4", "set.lambda = 3\nset.mu = 2\nset.size = 3",
         "route = a.depart -> b.arrive with 0.5\nroute = b.depart -> a.arrive with 0.25");
    cr_expect_str_eq(conditions("p.ini"), "MARCAT");
    expect_joint("p.ini", "steady(a.jobs * b.jobs)");
    expect_joint("p.ini", "steady(fires(a.depart))");
}

Test(product_form, blocking_in_a_line_is_refused_with_its_label_and_states) {
    pair("set.lambda = 2\nset.mu = 3\nset.size = 4", "set.mu = 1.5\nset.size = 3", "route = a.depart -> b.arrive");
    expect_refusal("solve p.ini --measure 'm = steady(a.jobs)'" SOLVER, "no product form|a.depart|b.jobs = ");
    expect_value("p.ini", "steady(a.jobs)", solve("p.ini --pipeline direct", "steady(a.jobs)").value);
}

Test(product_form, closed_network) {
    pair("set.mu = 3\nset.start = 6", "set.mu = 2", "route = a.depart -> b.arrive\nroute = b.depart -> a.arrive");
    expect_joint("p.ini", "steady(a.jobs)");
    expect_joint("p.ini", "steady(fires(b.depart))");
    expect_value("p.ini", "steady(a.jobs + b.jobs)", 6);
}

/* In each, a queue passes on what it serves and what it turns away. */
Test(product_form, components_of_pepa_and_prism) {
    write_file("m.sm",
               "ctmc\nmodule a x: [0..5];\n [] x < 5 -> 1: (x' = x + 1);\n [go] x > 0 -> 2: (x' = x - 1);\n"
               " [go] x = 5 -> 1: true;\nendmodule\n"
               "module b y: [0..3];\n [go] true -> (y' = min(y + 1, 3));\n [] y > 0 -> 4: (y' = y - 1);\nendmodule\n");
    expect_joint("m.sm", "steady(x * y)");
    write_file("m.pepa", "A = (up, 1).B;\nB = (go, 2).A + (go, 1).B;\n"
                         "C = (go, infty).D;\nD = (go, infty).D + (down, 3).C;\nA <go> C\n");
    expect_joint("m.pepa", "steady(B * D)");
}

/* Half of the networks have reversible routing and so a product form. The others may be declined, but never wrong. */
Test(product_form, random_networks_with_blocking_agree_with_the_joint_chain) {
    write_file("station.san", STATION);
    for (uint64_t seed = 1; seed <= 12; seed++) {
        uint64_t state = seed;
        unsigned outside[3], flow[3][3], visits[3] = {0};
        const char *text = "", *routes = "";
        for (unsigned i = 0; i < 3; i++) {
            visits[i] = outside[i] = 1 + random_below(&state, 3);
            for (unsigned k = 0; k < 3; k++)
                visits[i] += flow[i][k] = k == i ? 0 : k < i && seed % 2 ? flow[k][i] : random_below(&state, 3);
            text = TEXT("%s[model s%u]\nfile = station.san\nset.lambda = %u\nset.mu = %u\nset.size = %u\n", text, i,
                        outside[i], 2 + random_below(&state, 6), 1 + random_below(&state, 4));
            for (unsigned k = 0; k < 3; k++)
                if (flow[i][k])
                    routes =
                        TEXT("%sroute = s%u.depart -> s%u.arrive with %u / %u\n", routes, i, k, flow[i][k], visits[i]);
        }
        write_file("p.ini", TEXT("%s[model net]\ncomposer = sync\nmodels = s0, s1, s2\n%s", text, routes));
        const char *measure = "steady(s0.jobs * s1.jobs + s2.jobs + fires(s1.depart))";
        expect_value(seed % 2 ? "p.ini" SOLVER : "p.ini", measure, solve("p.ini --pipeline direct", measure).value);
    }
}
