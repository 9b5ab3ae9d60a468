/* Queueing networks as text. Expected values are the textbook closed forms, and solutions of the traffic equations. */
#include "support.h"

SUITE(queueing);

#define QN(text) write_file("net.qn", text)

static const char *lone(const char *clauses) {
    return QN(TEXT("source in { rate 2; to q; }\nstation q { %s }", clauses));
}

Test(queueing, one_server_and_the_default_measures) {
    json_t *root = klein_json("solve %s", lone("rate 3;"));
    const char *names[] = {"q.jobs", "q.utilisation", "q.throughput", "q.response_time"};
    const double expected[] = {2, 2 / 3.0, 2, 1};
    cr_assert_eq(json_array_size(json_at(root, "runs/0/results")), KL_COUNT(names));
    for (size_t i = 0; i < KL_COUNT(names); i++) {
        cr_expect_str_eq(json_string_value(json_at(root, TEXT("runs/0/results/%zu/measure", i))), names[i]);
        cr_expect(fabs(result_at(root, 0, i).value - expected[i]) < 1e-9, "%s", names[i]);
    }
}

/* With 3 servers and the load 2, Erlang's C formula is 4/9. */
Test(queueing, several_and_infinite_servers) {
    expect_value(lone("rate 1; servers 3;"), "steady(q.jobs >= 3)", 4 / 9.0);
    expect_value("net.qn", "steady(q.waiting)", 8 / 9.0);
    expect_value("net.qn", "q.utilisation", 2 / 3.0);
    expect_value(lone("rate 0.5; servers inf;"), "steady(q.jobs == 0)", exp(-4));
    expect_value("net.qn", "q.response_time", 2);
}

/* The chances of 0 to 3 jobs are as 8 : 4 : 2 : 1. */
Test(queueing, capacities) {
    expect_value(lone("rate 4; capacity 3 loss;"), "q.loss_rate", 2 / 15.0);
    expect_value("net.qn", "q.response_time", 11 / 28.0);
    expect_value("net.qn", "steady(fires(in.done))", 2);
    expect_value(lone("rate 4; capacity 3 blocking;"), "steady(fires(in.done))", 28 / 15.0);
    expect_value(lone("rate 8; capacity 3 loss; to q with 0.5;"), "q.loss_rate", 2 / 15.0);
    expect_value(lone("rate 8; capacity 3 blocking; to q with 0.5;"), "steady(fires(q.again))", 28 / 15.0);
}

/* Both stations have one place. With loss, the states 00, 10, 01 and 11 have chances as 2 : 3 : 2 : 1, and with
 * blocking as 1 : 2 : 1 : 1. */
Test(queueing, loss_and_blocking_between_stations) {
    const char *line = "source in { rate 1; to a; } station a { rate 1; capacity 1 loss; to b; }";
    expect_value(QN(TEXT("%s station b { rate 1; capacity 1 loss; }", line)), "b.loss_rate", 1 / 8.0);
    expect_value(QN(TEXT("%s station b { rate 1; capacity 1 blocking; }", line)), "a.throughput", 2 / 5.0);
}

Test(queueing, jackson_network) {
    expect_value(EXAMPLES "/website.qn", "database.response_time", 1 / (8 - 4.8));
    expect_value(EXAMPLES "/website.qn", "steady(fires(app.arrive))", 8);
    expect_refusal("solve " EXAMPLES "/website.qn --set load=7", "website.qn:|is unstable");
}

Test(queueing, arrays_and_loops) {
    QN("for i in 1..n { let mu = i + 1; station s[i] { rate mu; if (i < n) { to s[i + 1]; } } }\n"
       "source in { rate 1; to s[1]; } param n = 3; let all = sum(s, jobs); measure stay = steady(all);");
    expect_value("net.qn", "stay", 11 / 6.0);
    expect_value("net.qn --set n=4", "steady(fires(s.done))", 4);
}

/* A negative customer acts as a further server. With catastrophes the load solves 3 r^2 - 7 r + 2 = 0. */
Test(queueing, negative_customers_and_catastrophes) {
    const char *queue = "source in { rate 2; to q; } station q { rate 3; }";
    expect_value(QN(TEXT("%s source foes { rate 2; kill q; }", queue)), "q.jobs", 2 / 3.0);
    expect_value("net.qn", "q.response_time", 1 / 3.0);
    expect_value(QN(TEXT("%s source foes { rate 2; flush q; }", queue)), "steady(q.busy)", 1 / 3.0);
    expect_value("net.qn", "steady(q.jobs * fires(q.flush))", 1);
}

/* The network of section 5.6 of Dei Rossi (2013), with the rates from which its table 5.2 follows. */
Test(queueing, g_network) {
    QN("source in { rate 4; to s1; }\n"
       "station s1 { rate 4.5; to s2 with 0.2; to s3 with 0.3; to s4 with 0.4; kill s5; }\n"
       "station s2 { rate 4.1; to s1 with 0.1; to s5 with 0.2; kill s6 with 0.4; to s8; }\n"
       "station s3 { rate 4.2; to s5 with 0.3; to s6 with 0.5; to s7; }\n"
       "station s4 { rate 4.3; to s1 with 0.3; to s7; }\n"
       "station s5 { rate 4.4; to s8; }\n"
       "station s6 { rate 4.5; to s8 with 0.3; flush s8 with 0.1; to s10 with 0.5; flush s10; }\n"
       "station s7 { rate 4.6; to s10; }\n"
       "station s8 { rate 4.7; kill s5 with 0.1; to s9 with 0.2; }\n"
       "station s9 { rate 4.9; flush s1 with 0.1; }\n"
       "station s10 { rate 5; kill s7 with 0.2; flush s9 with 0.05; }\n");
    json_t *root = klein_json("solve net.qn --measure s1.utilisation --measure s5.utilisation --measure s8.utilisation "
                              "--measure s9.utilisation --measure s10.utilisation --measure s1.jobs");
    const double expected[] = {0.948261875654,  0.11278835638,  0.194973063015,
                               0.0367703941902, 0.324801386889, 18.3281069354};
    for (size_t i = 0; i < KL_COUNT(expected); i++)
        cr_expect(fabs(result_at(root, 0, i).value / expected[i] - 1) < 1e-9, "measure %zu", i);
}

/* Under processor sharing with room for 2, a vector of jobs weighs its orderings times each class's load to its power.
 */
Test(queueing, open_classes_share_a_processor) {
    QN("class a; class b; class idle[1];\n"
       "source in { to q; class a { rate 1; } class b { rate 1; } }\n"
       "station q { sharing; capacity 2 loss; rate 2; class b { rate 4; } }");
    expect_value("net.qn", "q.a.jobs", 20 / 37.0);
    expect_value("net.qn", "q.b.loss_rate", 9 / 37.0);
    expect_value("net.qn", "steady(q.b.utilisation + q.idle[1].jobs)", 7 / 37.0);
}

Test(queueing, other_solvers_and_composers_apply) {
    QN("station up { population 1; rate 1; to down; } station down { rate 3; to up; }");
    expect_value("net.qn", "at(0.5, down.jobs)", -expm1(-2) / 4);
    expect_sampled("net.qn --pipeline simulate", "down.jobs", 0.25);
    write_file("two.ini", "[model one]\nfile = net.qn\n[model two]\ncomposer = replicate\nmodel = one\ncount = 2\n");
    expect_value("two.ini", "steady(sum(two, down.jobs) == 2)", 1 / 16.0);
    expect_refusal("solve two.ini --pipeline mva --measure 'steady(sum(two, down.jobs))'", "klein.queues/1");
    cr_assert_eq(klein("export " EXAMPLES "/timesharing.qn --output net.sm").status, 0);
    expect_states("net.sm", 231 * 4);
}

static void expect_faults(const char *const cases[][2], size_t count) {
    for (size_t i = 0; i < count; i++) expect_refusal(TEXT("check %s", QN(cases[i][0])), cases[i][1]);
}

#define IN "source in { rate 1; to q; }\n"

Test(queueing, bad_clauses) {
    const char *const cases[][2] = {
        {"", "has no station"},
        {"staton q { }", "net.qn:1:1|did you mean `station`"},
        {IN "station q { rate 2; severs 2; }", "net.qn:2:21|did you mean `servers`"},
        {IN "station q { rate -2; }", "net.qn:2:18|the rate is -2"},
        {IN "station q { rate 2; rate 3; }", "net.qn:2:21|`rate` twice"},
        {IN "station q { rate 1 + q.jobs; }", "net.qn:2:22|depends on the state"},
        {IN "station q { rate 2; servers 1.5; }", "net.qn:2:29|a whole number"},
        {IN "station q { rate 2; capacity 4; }", "net.qn:2:31|`loss` or `blocking`"},
        {IN "station q { rate 2; to disc; } station disk { rate 1; }", "net.qn:2:24|did you mean `disk`"},
        {IN "station q { rate 2; to in; }", "net.qn:2:24|is a source"},
        {IN "station q { rate 2; to q with -0.1; }", "net.qn:2:31|from 0 to 1"},
        {IN "station q { rate 2; class q { } }", "net.qn:2:27|not a class"},
        {"source in { servers 2; } station q { }", "net.qn:1:13|only a rate and routes"},
        {"class a; station q { class a { servers 2; } }", "net.qn:1:32|holds only"},
        {"class a; class b; station q { population 2; }", "net.qn:1:31|which class"}};
    expect_faults(cases, KL_COUNT(cases));
}

Test(queueing, bad_flows) {
    const char *const cases[][2] = {
        {"station q { rate 1; }", "has no jobs"},
        {IN "station q { }", "net.qn:2:9|has no `rate`"},
        {IN "station q { rate 2; to q with 0.6; to q with 0.5; }", "net.qn:2:36|add up to 1.1"},
        {IN "station q { rate 2; to q; to q; }", "net.qn:2:27|only one route"},
        {"source in { rate 1; to q with 0.5; } station q { rate 2; }", "net.qn:1:8|add up to 0.5"},
        {"station q { population 2; rate 1; to q with 0.9; }", "net.qn:1:9|no source|add up to 0.9"},
        {"station q { population 2; rate 1; kill q; }", "net.qn:1:35|into signals"},
        {"source in { rate 1; flush q; } station q { population 2; rate 1; to q; }", "net.qn:1:21|removes them"},
        {"station q { population 2; rate 1; to r; } station r { rate 1; capacity 1 loss; to q; }", "1:35|`blocking`"},
        {"station q { population 2; capacity 1 loss; }", "net.qn:1:13|room for 1"},
        {"class a; class b;" IN "station q { rate 2; }", "which class `in` sends"},
        {"class a; class b; source in { to q; class a { rate 1; } class b { rate 1; } }\nstation q { rate 3; }",
         "net.qn:2:9|`sharing;`"},
        {"class a; class b; source in { to q; class a { rate 1; } class b { rate 1; } }\n"
         "station q { rate 3; sharing; kill q with 0.1; }",
         "net.qn:2:30|which job"}};
    expect_faults(cases, KL_COUNT(cases));
    expect_phrases(klein("check %s", QN(IN "station q { rate 2; } station r { }")).err, "no route leads to `r`");
}
