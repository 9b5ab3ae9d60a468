/* Random compositions give the same answers with symmetry, without it, and by simulation. */
#include "support.h"

SUITE(compose_random);

typedef struct {
    uint64_t random;
    const char *project;
    unsigned models;
} maker;

/* Each text holds in the model's own scope, but `each` is for sum(NAME, ...) outside it. */
typedef struct {
    const char *name, *all, *each, *one, *ports[2], *go, *nudge;
    bool is_array;
} made;

static double rate(maker *m) { return 0.3 + 0.4 * random_below(&m->random, 6); }

static made leaf(maker *m, const char *name) {
    const char *const extras[] = {
        "",
        "initial { case 0.3 { s = 1; } case else { } }",
        "instant grab { when s == 1; take a; s = 2; weight 1 + b; }",
        "timed flip: exponential(0.7 + a) { when s > 0; case 0.4 { b = 1 - b; } case else { s = 0; } }",
        "timed sweep: exponential(0.6) { b = 0; } instant drop { when s > 1 + b; s = 0; weight 2; rank 1; }",
    };
    double rates[] = {rate(m), rate(m), rate(m)};
    const char *extra = extras[random_below(&m->random, KL_COUNT(extras))];
    write_file(TEXT("%s.san", name),
               TEXT("place s: 0..2 = 0; place a: 0..1 = 1; place b: 0..1 = 1;\n"
                    "timed start: exponential(%g + b) { when s == 0; s = 1; }\n"
                    "timed work: exponential(%g) { when s == 1; take a; s = 2; }\n"
                    "timed go: exponential(%g) { when s == 2; s = 0; if (b == 0) { b = 1; } else { a = 1; } }\n"
                    "timed nudge: passive { when s < 2; s += 1; }\n%s",
                    rates[0], rates[1], rates[2], extra));
    m->project = TEXT("%s[model %s]\nfile = %s.san\n", m->project, name, name);
    return (made){name, "s", "s", "s", {"a", "b"}, "go", "nudge", false};
}

static made inside(const char *name, const char *array, const char *first, made part) {
    const char *all = TEXT("sum(%s, %s)", array, array == part.name ? part.each : part.all);
    bool is_array = array == part.name && part.is_array;
    return (made){name,
                  all,
                  all,
                  TEXT("%s.%s", first, part.one),
                  {TEXT("%s.%s", first, part.ports[0]), TEXT("%s.%s", first, part.ports[1])},
                  is_array ? part.go : TEXT("%s.%s", array, part.go),
                  is_array ? part.nudge : TEXT("%s.%s", array, part.nudge),
                  false};
}

static made compose(maker *m, unsigned leaves) {
    const char *name = TEXT("m%u", m->models++), *keys;
    unsigned kind = random_below(&m->random, 7), count = 2 + random_below(&m->random, leaves > 1 ? leaves - 1 : 1);
    if (leaves == 1) return leaf(m, name);
    made part = compose(m, kind < 5 ? leaves / count : leaves - 1), whole;
    if (kind < 3) {
        whole = inside(name, name, TEXT("%s[1]", name), part);
        whole.each = part.all;
        whole.is_array = true;
        keys = TEXT("replicate\nmodel = %s\ncount = %u\n%s", part.name, count,
                    kind ? TEXT("common = %s", part.ports[0]) : "");
    } else if (kind < 5) {
        whole = inside(name, "p", "p[0]", part);
        keys = TEXT("graph\nnode = p[%u] of %s\nshare = p[i].%s, p[(i + 1) %% %u].%s for i in 0..%u", count, part.name,
                    part.ports[1], count, part.ports[kind == 3 ? 0 : 1], count - 1);
    } else {
        made other = compose(m, 1);
        whole = inside(name, part.name, part.name, part);
        whole.each = whole.all = TEXT("%s + %s.s", whole.all, other.name);
        keys = kind == 5
                   ? TEXT("join\nmodels = %s, %s\nshare = %s, %s.b", part.name, other.name, whole.ports[0], other.name)
                   : TEXT("sync\nmodels = %s, %s\nroute = %s -> %s.nudge with 0.3\nroute = %s.go -> %s", part.name,
                          other.name, whole.go, other.name, other.name, whole.nudge);
    }
    m->project = TEXT("%s[model %s]\ncomposer = %s\n", m->project, name, keys);
    return whole;
}

Test(compose_random, symmetry_changes_no_answer) {
    enum { PROJECTS = 24, MEASURES = 4 };
    unsigned reduced = 0;
    for (uint64_t seed = 1; seed <= PROJECTS; seed++) {
        maker m = {seed, "", 0};
        made top = compose(&m, 4);
        const char *extra = random_below(&m.random, 3) ? "0" : top.one;
        write_file("p.ini", TEXT("%s[measures]\nat = at(1.5, %s + %s)\nflow = total(0, 2, fires(%s))\n"
                                 "high = reached(2, %s >= 4)\nlong = steady(pow(%s, 2))\n",
                                 m.project, top.all, extra, top.go, top.all, top.all));
        json_t *on = klein_json("solve p.ini --pipeline explore"),
               *off = klein_json("solve p.ini --pipeline 'explore(symmetry=off)'"),
               *sampled = klein_json("solve p.ini --pipeline 'simulate(precision=0.04)'");
        for (size_t i = 0; i < MEASURES; i++) {
            result a = result_at(on, 0, i), b = result_at(off, 0, i), c = result_at(sampled, 0, i);
            cr_expect(strcmp(a.kind, "confidence") != 0 && fabs(a.value - b.value) <= a.error + b.error + 1e-12,
                      "seed %d, measure %zu: %.12g with symmetry and %.12g without", (int)seed, i, a.value, b.value);
            cr_expect(fabs(a.value - c.value) <= 2.5 * c.error + 1e-6, "seed %d, measure %zu: %g, but %g by simulation",
                      (int)seed, i, a.value, c.value);
        }
        reduced += number_at(on, "runs/0/stages/0/states") < number_at(off, "runs/0/stages/0/states");
    }
    cr_expect(reduced > PROJECTS / 2);
}
