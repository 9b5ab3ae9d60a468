/* The solver mva, against closed forms and against the joint chain. */
#include "support.h"

SUITE(mva);

#define QN(text) write_file("net.qn", text)
#define MVA "net.qn --pipeline mva"

static void write_shop(int machines, int crews, double failure) {
    QN(TEXT("station up { population %d; servers inf; rate %.17g; to down; }\n"
            "station down { servers %d; rate 1; to up; }",
            machines, failure, crews));
}

/* The machine-repair model as a birth-death chain: the mean number down, and the chance that none is. */
static void expect_shop(int machines, int crews, double failure) {
    long double weight = 1, total = 1, down = 0;
    for (int k = 1; k <= machines; k++) {
        weight *= (machines - k + 1) * (long double)failure / (k < crews ? k : crews);
        total += weight;
        down += k * weight;
    }
    write_shop(machines, crews, failure);
    expect_value(MVA, "down.jobs", (double)(down / total));
    expect_value(MVA, "up.throughput", (double)(failure * (machines - down / total)));
    expect_value(MVA, "steady(down.jobs == 0)", (double)(1 / total));
}

Test(mva, machine_repairman) { expect_shop(5, 1, 0.25); }

/* The textbook recursion loses all digits on the first, and the second's weights are far outside a double's range. */
Test(mva, many_busy_servers) {
    expect_shop(300, 40, 0.25);
    expect_shop(20000, 100, 1 / 200.0);
}

/* In a ring of m equal stations all ways to place n jobs are equally likely, so one is idle for (m-1) / (n+m-1). */
Test(mva, a_long_ring) {
    QN("for i in 0..199 { station s[i] { rate 2; population 3; to s[(i + 1) % 200]; } }");
    expect_value(MVA, "steady(s[77].jobs == 0)", 199 / 799.0);
    expect_value(MVA, "steady((sum(s, jobs) - 3 * fires(s[5].done)) / 2 + 1)", 301 - 1800 / 799.0);
}

/* Each class goes round the stations that it visits, and may jump among them. */
static const char *random_network(uint64_t *seed) {
    uint32_t classes = 1 + random_below(seed, 3), stations = 2 + random_below(seed, 3), visited[3];
    const char *text = "", *servers[] = {"1", "1", "2", "3", "inf"};
    for (uint32_t k = 0; k < classes; k++) {
        text = TEXT("%sclass c%u;\n", text, k);
        visited[k] = k ? 1 + random_below(seed, stations) : stations;
    }
    for (uint32_t i = 0; i < stations; i++) {
        text = TEXT("%sstation s%u { sharing; servers %s;\n", text, i, servers[random_below(seed, 5)]);
        for (uint32_t k = 0; k < classes; k++) {
            if (i >= visited[k]) continue;
            uint32_t jobs = i ? 0 : 1 + random_below(seed, 6 - classes), rate = 1 + random_below(seed, 40);
            uint32_t jump = random_below(seed, visited[k]), chance = random_below(seed, 8);
            text = TEXT("%s  class c%u { population %u; rate %u / 8; to s%u with %u / 10; to s%u; }\n", text, k, jobs,
                        rate, jump, chance, (i + 1) % visited[k]);
        }
        text = TEXT("%s}\n", text);
    }
    return text;
}

Test(mva, agrees_with_the_joint_chain) {
    uint64_t seed = 11;
    for (int turn = 0; turn < 12; turn++) {
        const char *text = random_network(&seed);
        json_t *own = klein_json("solve %s --pipeline mva", QN(text)),
               *chain = klein_json("solve net.qn --pipeline 'explore | direct'");
        size_t count = json_array_size(json_at(chain, "runs/0/results"));
        cr_assert(count >= 6 && json_array_size(json_at(own, "runs/0/stages")) == 1);
        for (size_t i = 0; i < count; i++) {
            result a = result_at(own, 0, i), b = result_at(chain, 0, i);
            cr_expect(fabs(a.value - b.value) <= a.error + b.error && a.error < 1e-10 * a.value,
                      "measure %zu is %.17g, not %.17g, in\n%s", i, a.value, b.value, text);
        }
    }
}

Test(mva, an_empty_class_and_a_capacity_that_never_binds) {
    QN("class a; class b;\n"
       "station p { sharing; rate 1; to q; class a { population 0; } class b { population 2; } }\n"
       "station q { sharing; rate 2; to p; capacity 2 loss; }");
    expect_value(MVA, "steady(q.full + q.a.jobs)", 1 / 7.0);
}

Test(mva, is_preferred_and_leaves_the_rest_to_others) {
    write_shop(2, 1, 1);
    expect_phrases(klein("solve net.qn").out, "auto: mva (2 stations, 3 population vectors)\n");
    expect_value("net.qn", "steady(up.jobs * down.jobs)", 2 / 5.0);
    expect_refusal("solve " MVA " --measure 'steady(up.jobs * down.jobs)'", "each read one station");
    expect_refusal("solve " MVA " --measure 'at(1, up.jobs)'", "only long-run means");
    expect_refusal("solve " MVA " --measure 'steady(1 / up.jobs)'", "division by");
    write_file("seen.measures", "observer seen: bool { on up.done { seen = 1; } } measure m = steady(seen);");
    expect_refusal("solve " MVA " --measures seen.measures", "no station's");
}

Test(mva, declines) {
    write_shop(100, 1, 1);
    expect_refusal("solve net.qn --pipeline 'mva(max-vectors=100)'", "101 vectors");
    expect_refusal("solve net.qn --pipeline 'mva(max-work=100)'", "multiplications");
    expect_refusal("solve " EXAMPLES "/website.qn --pipeline mva", "the source `users` makes the network open");
    QN("station p { population 2; rate 1; to q; } station q { rate 1; capacity 1 blocking; to p; }");
    expect_refusal("solve " MVA, "`q` can block");
    QN("station p { population 2; rate 1; to q; } station q { rate 1; to q; }");
    expect_refusal("solve " MVA, "do not all lead to each other");
    QN("station p { population 2; rate 1; to p; } station q { population 1; rate 1; to q; }");
    expect_refusal("solve " MVA, "do not all lead to each other");
}
