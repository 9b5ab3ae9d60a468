/* Random small fault trees get the same values from `bdd`, from the Markov solvers and from simulation.
 * KLEIN_TREES sets how many are tried, and KLEIN_FIRST_TREE the seed of the first. */
#include "support.h"

#include <stdlib.h>

SUITE(fault_tree_random);

enum { ROOM = 64, MEASURES = 4, REPLICATIONS = 4000 };

/* The elements are named x0, x1, ... */
typedef struct {
    bool is_event, is_used;
    bool reserved; /* it is in a spare module, which another gate that uses it makes active from the start */
} part;

typedef struct {
    uint64_t seed;
    const char *text;
    part parts[ROOM];
    unsigned count;
} maker;

typedef bool filter(const part *p);

static bool is_free(const part *p) { return !p->reserved; }
static bool is_event(const part *p) { return p->is_event; }

static unsigned below(maker *m, unsigned limit) { return random_below(&m->seed, limit); }

static unsigned add(maker *m, part p, const char *definition) {
    cr_assert(m->count < ROOM);
    m->text = TEXT("%sx%u %s;\n", m->text, m->count, definition);
    m->parts[m->count] = p;
    return m->count++;
}

static unsigned add_event(maker *m, bool reserved) {
    static const double dormancies[] = {0, 0.5, 1, 1.5};
    part p = {.is_event = true, .reserved = reserved};
    const char *law = TEXT("lambda=%g", 0.25 * (1 + below(m, 6)));
    unsigned sort = below(m, 12);
    if (sort == 0) law = TEXT("prob=%g", 0.25 * below(m, 5));
    if (sort == 1) law = TEXT("%s phases=2", law);
    if (sort == 2) law = TEXT("%s repair=2", law);
    return add(m, p, reserved ? TEXT("%s dorm=%g", law, dormancies[below(m, 4)]) : law);
}

/* Up to `wanted` different elements in a random order, and how many were found. `fits` may be NULL. */
static unsigned choose(maker *m, filter *fits, unsigned wanted, unsigned *chosen) {
    unsigned count = 0;
    for (unsigned i = 0; i < m->count; i++)
        if (!fits || fits(&m->parts[i])) chosen[count++] = i;
    for (unsigned i = 0; i < wanted && i < count; i++) {
        unsigned k = i + below(m, count - i), other = chosen[i];
        if (m->parts[chosen[k]].is_used) k = i + below(m, count - i);
        chosen[i] = chosen[k];
        chosen[k] = other;
    }
    return count < wanted ? count : wanted;
}

static const char *listed(const char *word, const unsigned *inputs, unsigned count) {
    for (unsigned i = 0; i < count; i++) word = TEXT("%s x%u", word, inputs[i]);
    return word;
}

static unsigned add_gate(maker *m, part p, const char *word, const unsigned *inputs, unsigned count) {
    for (unsigned i = 0; i < count; i++) m->parts[inputs[i]].is_used = true;
    return add(m, p, listed(word, inputs, count));
}

static unsigned add_module(maker *m, unsigned odds) {
    static const char *const words[] = {"and", "or", "pand", "wsp"};
    unsigned inputs[2] = {add_event(m, true)};
    if (below(m, odds)) return inputs[0];
    inputs[1] = add_event(m, true);
    return add_gate(m, (part){.reserved = true}, words[below(m, 4)], inputs, 2);
}

/* One or two gates, which share their last spare. */
static void add_spares(maker *m) {
    unsigned shared = add_module(m, 3);
    for (unsigned gates = 1 + below(m, 2); gates > 0; gates--) {
        unsigned inputs[3] = {add_module(m, 8)}, count = 1;
        if (below(m, 5) == 0) inputs[count++] = add_event(m, true);
        inputs[count++] = shared;
        add_gate(m, (part){0}, "wsp", inputs, count);
    }
}

static void add_any_gate(maker *m) {
    static const struct {
        const char *word;
        unsigned inputs; /* 0 for two or three */
    } sorts[] = {{"and", 0},  {"or", 0},   {"vot2", 0},  {"and", 2},
                 {"or", 2},   {"pand", 0}, {"pand<", 0}, {"por", 0},
                 {"por<", 0}, {"not", 1},  {"xor", 0},   {"nand", 0},
                 {"nor", 2},  {"iff", 2},  {"imply", 2}, {"cardinality=1..2", 3}};
    unsigned inputs[ROOM], sort = below(m, below(m, 3) ? 9 : KL_COUNT(sorts));
    unsigned wanted = sorts[sort].inputs ? sorts[sort].inputs : 2 + below(m, 2);
    if (choose(m, below(m, 8) ? is_free : NULL, wanted, inputs) == wanted)
        add_gate(m, (part){0}, sorts[sort].word, inputs, wanted);
}

static void add_dependency(maker *m, unsigned number) {
    unsigned trigger[ROOM], events[ROOM], kept = 0;
    if (!choose(m, NULL, 1, trigger)) return;
    unsigned count = choose(m, is_event, 1 + below(m, 2), events);
    for (unsigned i = 0; i < count; i++)
        if (events[i] != trigger[0]) events[kept++] = events[i];
    const char *head = listed(below(m, 2) ? "fdep" : "pdep=0.4", trigger, 1);
    if (kept) m->text = TEXT("%sd%u %s;\n", m->text, number, listed(head, events, kept));
}

static maker make_tree(unsigned seed) {
    maker m = {.seed = seed, .text = ""};
    unsigned inputs[ROOM], count = 0;
    bool has_spares = below(&m, 5) < 2;
    for (unsigned i = (has_spares ? 1 : 3) + below(&m, 3); i > 0; i--) add_event(&m, false);
    if (has_spares) add_spares(&m);
    for (unsigned i = 1 + below(&m, 4); i > 0; i--) add_any_gate(&m);
    for (unsigned i = 0; i < m.count; i++)
        if (!m.parts[i].is_used && (!m.parts[i].is_event || below(&m, 3))) inputs[count++] = i;
    if (count) add_gate(&m, (part){0}, below(&m, 2) ? "or" : "and", inputs, count);
    m.text = TEXT("toplevel x%u;\n%s", m.count - 1, m.text);
    for (unsigned i = below(&m, 2) ? 1 + below(&m, 2) : 0; i > 0; i--) add_dependency(&m, i);
    count = below(&m, 3) ? 0 : choose(&m, below(&m, 4) ? is_event : NULL, 2 + below(&m, 2), inputs);
    if (count > 1) m.text = TEXT("%sr %s;\n", m.text, listed(below(&m, 2) ? "seq" : "mutex", inputs, count));
    return m;
}

static json_t *run(const char *tree, const char *pipeline, const char *const *measures, size_t count) {
    const char *line =
        TEXT("solve %s --threads 1 --format json --pipeline '%s'", write_file("tree.dft", tree), pipeline);
    for (size_t i = 0; i < count; i++) line = TEXT("%s --measure '%s'", line, measures[i]);
    outcome done = klein("%s", line);
    cr_expect(done.status == 0, "%s: exit %d: %s\n%s", pipeline, done.status, done.err, tree);
    return done.status == 0 ? json_loads(done.out, 0, NULL) : NULL;
}

static void compare(unsigned seed) {
    const char *pipelines[] = {"explore | uniformisation | direct", "bdd",
                               TEXT("simulate(replications=%d)", REPLICATIONS)};
    maker m = make_tree(seed);
    const char *tree = TEXT("// seed %u\n%s", seed, m.text);
    const char *measures[MEASURES] = {"at(0.8, failed)", "reached(0.8, failed)",
                                      TEXT("at(0.8, x%u)", below(&m, m.count - 1)), "time_to(failed)"};
    json_t *reference = run(tree, "explore(focus=off) | uniformisation | direct", measures, MEASURES);
    if (!reference) return;
    size_t count = isfinite(result_at(reference, 0, MEASURES - 1).value) ? MEASURES : MEASURES - 1;
    for (size_t p = 0; p < KL_COUNT(pipelines); p++) {
        json_t *root = run(tree, pipelines[p], measures, count);
        for (size_t i = 0; root && i < count; i++) {
            result got = result_at(root, 0, i), expected = result_at(reference, 0, i);

            /* Three half-widths are nearly six standard deviations. A rare outcome may not be seen at all. */
            double room = strcmp(got.kind, "confidence") == 0 ? 3 * got.error + 10.0 / REPLICATIONS
                                                              : 1e-7 * expected.value + 1e-9;
            cr_expect(fabs(got.value - expected.value) <= room, "%s: %s is %.12g, but the whole chain gives %.12g\n%s",
                      pipelines[p], measures[i], got.value, expected.value, tree);
        }
        json_decref(root);
    }
    json_decref(reference);
}

static unsigned setting(const char *name, unsigned fallback) {
    const char *text = getenv(name);
    return text ? (unsigned)strtoul(text, NULL, 10) : fallback;
}

Test(fault_tree_random, methods_agree) {
    unsigned first = setting("KLEIN_FIRST_TREE", 1), count = setting("KLEIN_TREES", 20);
    for (unsigned i = 0; i < count; i++) compare(first + i);
}

/* The `nand` holds at time 0, so its chain is one state that is never left. */
Test(fault_tree_random, failed_from_the_start) {
    write_file("tree.dft", "toplevel t; t nand x c; x and a b; a lambda=1; b lambda=0.75; c lambda=0.25;");
    expect_value("tree.dft --pipeline bdd", "time_to(failed)", 0);
}
