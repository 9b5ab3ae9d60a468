/* The text formats of fault trees: Galileo, and reliability block diagrams. */
#include "support.h"

SUITE(galileo);

#define TREE(text) write_file("model.dft", text)
#define BLOCKS(text) write_file("model.rbd", text)

typedef struct {
    const char *name;
    double probability;
} expectation;

/* The probability that each element has failed at a time, all from one run. */
static void expect_failed(const char *arguments, double time, const expectation *cases, size_t count) {
    for (size_t i = 0; i < count; i++) arguments = TEXT("%s --measure 'at(%g, %s)'", arguments, time, cases[i].name);
    json_t *root = klein_json("solve %s", arguments);
    for (size_t i = 0; i < count; i++) {
        double got = result_at(root, 0, i).value;
        cr_expect(fabs(got - cases[i].probability) < 1e-8, "%s: got %.12g, expected %.12g", cases[i].name, got,
                  cases[i].probability);
    }
}

/* Sums over the outcomes of independent events. */
Test(galileo, static_gates) {
    const char *model = TREE("toplevel all; a prob=0.1; b prob=0.2; c prob=0.4; x lambda=1; y lambda=1; d fdep x y;"
                             "all AND a b c a; any Or a b c; two 2of3 a b c; vote vot2 a b c; no not a;"
                             "odd xor a b c; some nand a b; none nor a b; same iff a b; follows imply a b;"
                             "few cardinality=1..2 a b c; all2 and d a b; no2 not d a; some2 nand a d b;"
                             "same2 iff a b d; follows2 imply d a b; two2 2of4 a b d c;");
    double one = 0.1 * 0.8 * 0.6 + 0.9 * 0.2 * 0.6 + 0.9 * 0.8 * 0.4, three = 0.008, any = 1 - 0.9 * 0.8 * 0.6;
    const expectation cases[] = {{"failed", three},  {"any", any},      {"two", any - one},   {"vote", any - one},
                                 {"no", 0.9},        {"some", 0.98},    {"odd", one + three}, {"none", 0.72},
                                 {"same", 0.74},     {"follows", 0.92}, {"few", any - three}, {"all2", 0.02},
                                 {"no2", 0.9},       {"some2", 0.98},   {"same2", 0.74},      {"follows2", 0.92},
                                 {"two2", any - one}};
    expect_failed(model, 1, cases, KL_COUNT(cases));
}

/* Each law's distribution function, and the two-state chain. */
Test(galileo, failure_laws) {
    const char *model = TREE("toplevel e; e lambda=0.3 cov=0 res=0 repl=1; never lambda=0 repair=1;"
                             "k lambda=0.5 phases=3; k1 phases=1 lambda=0.3; w shape=2 rate=4; w2 scale=4 shape=0.5;"
                             "w1 shape=1 rate=4; l mean=-0.5 stddev=2; r lambda=1 repair=3; sure prob=1;");
    const expectation cases[] = {{"e", 1 - exp(-0.6)},        {"never", 0},
                                 {"k", 1 - 2.5 * exp(-1)},    {"k1", 1 - exp(-0.6)},
                                 {"w", 1 - exp(-0.25)},       {"w2", 1 - exp(-sqrt(0.5))},
                                 {"w1", 1 - exp(-0.5)},       {"l", erfc(-(log(2) + 0.5) / 2 / sqrt(2)) / 2},
                                 {"r", 0.25 * (1 - exp(-8))}, {"sure", 1}};
    expect_failed(model, 2, cases, KL_COUNT(cases));
}

/* `first` fails before `b` or together with it, each half of the time. The rest are convolutions of exponentials. */
Test(galileo, dynamic_gates) {
    const char *model = TREE("toplevel p1; a lambda=1; b lambda=1; first or a b;"
                             "p1 pand first b; p2 pand<= first b; p3 pand-incl first b; p4 pand< first b;"
                             "p5 PAND-EXCL first b; o1 por first b; o2 por<= first b; o3 por-incl first b;"
                             "o4 por< first b; o5 por-excl first b;"
                             "cold csp c1 c2; c1 lambda=1; c2 lambda=1 dorm=0;"
                             "quick spare q1 q2; q1 lambda=1; q2 lambda=1 dorm=2;"
                             "param p = 0.25; chance pdep=2*p t v; t lambda=1; v lambda=0;"
                             "order seq s1 s2; s1 lambda=1; s2 lambda=1; apart mutex m1 m2; m1 lambda=1; m2 lambda=1;");
    double one = 1 - exp(-1), either = 1 - exp(-2), both = 1 - 2 * exp(-1);
    const expectation cases[] = {{"p1", one},           {"p2", one},           {"p3", one},
                                 {"p4", one * one / 2}, {"p5", one * one / 2}, {"o1", either},
                                 {"o2", either},        {"o3", either},        {"o4", either / 2},
                                 {"o5", either / 2},    {"cold", both},        {"quick", one - exp(-1) * either / 2},
                                 {"v", one / 2},        {"s2", both},          {"m1", either / 2}};
    expect_failed(model, 1, cases, KL_COUNT(cases));
}

Test(galileo, words_and_parameters) {
    const char *model = write_file("model.txt", "/* toplevel no;\n*/ \"toplevel\" lambda = 1. ; // ;\n"
                                                "TopLevel\tthe-top; \"the-top\" or B' \"two words\" 3rd\n\"toplevel\";"
                                                "B' lambda=x; \"two words\" lambda=y dorm=.5; \"3rd\" lambda=1E-1;"
                                                "param y = x / mission_time; param x;");
    expect_value(TEXT("%s --set x=2 --set mission_time=4", model), "time_to(failed)", 1 / 3.6);
    expect_value(TEXT("%s --set x=2", model), "at(mission_time, \"two words\")", 1 - exp(-2));
}

Test(galileo, top_option) {
    TREE("toplevel both; both and a b; a prob=0.5; b prob=0.25;");
    BLOCKS("one = series(a, b); other = parallel(a, b); a, b: prob=0.5;");
    expect_value(write_file("a.ini", "[model m]\nfile = model.dft\ntop = b\n"), "at(1, failed)", 0.25);
    expect_value(write_file("b.ini", "[model m]\nfile = model.rbd\ntop = one\n"), "at(1, failed)", 0.75);
    expect_refusal(TEXT("check %s", write_file("c.ini", "[model m]\nfile = model.dft\ntop = bothe\n")),
                   "c.ini:3:7|did you mean `both`");
}

Test(galileo, warnings) {
    outcome done = klein("check %s", TREE("toplevel t; t and c h;\nc csp a b;\nh hsp d e;\na lambda=1 cov=0.9;\n"
                                          "b lambda=1 res=0.5; d lambda=1 dorm=0; e lambda=1 dorm=0.5;"));
    cr_expect(done.status == 0 && !strstr(done.err, "`a` waits") && !strstr(done.err, "`d` waits"), "%s", done.err);
    expect_phrases(done.err, "4:12: warning: `cov` is ignored|5:12: warning: `res`|2:9: warning: `b` waits with dorm=1|"
                             "give it dorm=0|3:9: warning: `e` waits with dorm=0.5|give it dorm=1");
}

Test(galileo, errors) {
    static const char *const cases[][2] = {
        {"t lamda=1;", "2:3|did you mean `lambda`"},
        {"t reliability=1;", "2:3|unknown attribute"},
        {"t lambda=1 lambda=2;", "2:12|given twice"},
        {"t lambda=1 prob=0.5;", "2:12|different failure laws"},
        {"t lambda=-1;", "2:10|not negative"},
        {"t lambda=0,5;", "2:11|decimal comma"},
        {"t lambda=1 phases=1.5;", "2:19|whole number"},
        {"t rate=2;", "2:3|needs `shape`"},
        {"t dorm=1;", "2:3|no failure law"},
        {"t prob=0.1 repair=1;", "2:12|cannot go with `prob`"},
        {"t lambda=1 repl=2;", "2:12|not supported"},
        {"t lambda=1 interval=2;", "2:12|inspections"},
        {"t 2insp4 pump;", "2:3|inspections"},
        {"t pnad pump valve;", "2:3|did you mean `pand`"},
        {"t or pump valv;", "2:11|did you mean `valve`"},
        {"t or;", "2:5|the name of an input"},
        {"t 2of3 pump valve;", "2:3|has 2 inputs"},
        {"t vot3 pump valve;", "2:3|from 1 to 2"},
        {"t xor pump pump;", "2:12|listed twice"},
        {"t not pump valve;", "2:3|takes one input"},
        {"t cardinality=2..1 pump valve;", "2:18|from 2 to 2"},
        {"t or pump; d pdep=2 pump valve;", "2:19|from 0 to 1"},
        {"t or pump\nu and pump valve;", "2:10|expected `;`"},
        {"t or pump\nu lambda=1;", "2:10|expected `;`"},
        {"t or u; u and t pump;", "2:15|cycle"},
        {"pump prob=1;", "2:1|defined twice, first on line 1"},
        {"toplevel pump;", "2:1|given twice"},
        {"t lambda=x; param x;", "2:19|--set x="},
    };
    for (size_t i = 0; i < KL_COUNT(cases); i++)
        expect_refusal(TEXT("check %s", TREE(TEXT("toplevel t; pump lambda=1; valve lambda=1;\n%s", cases[i][0]))),
                       cases[i][1]);
    expect_refusal(TEXT("check %s", TREE("a lambda=1;")), "1:1|`toplevel NAME;`");
}

/* The bridge is the textbook's: 2r^2 + 2r^3 - 5r^4 + 2r^5. The rest are products and binomial sums. */
Test(galileo, blocks) {
    const char *model = BLOCKS("param k = 3; whole = series(bridge, alias, most); alias = nested;"
                               "bridge = parallel(series(a, b), series(c, d), series(a, e, d), series(c, e, b));"
                               "most = k of (a, b, c, d); nested = (k - 1) of (a, series(b, c), 1 of (d, e));"
                               "a, b, c, d: reliability=0.9; e: prob=0.1;");
    double r = 0.9, s = r * r, p = 0.99;
    const expectation cases[] = {{"bridge", 1 - (2 * s + 2 * s * r - 5 * s * s + 2 * s * s * r)},
                                 {"most", 1 - s * s - 4 * s * r * 0.1},
                                 {"alias", 1 - (r * s + r * p + s * p - 2 * r * s * p)}};
    expect_failed(model, 1, cases, KL_COUNT(cases));
    double up = 1 - (1 - exp(-101)) / 101, shut = 1 - exp(-0.05);
    expect_value(EXAMPLES "/line.rbd", "at(mission_time, failed)",
                 1 - 0.999 * (3 * up * up - 2 * up * up * up) * (1 - shut * shut));
}

Test(galileo, block_errors) {
    static const char *const cases[][2] = {
        {"s = seires(a, b);", "2:5|did you mean `series`"},
        {"s = 3 of (a, b);", "2:5|from 1 to 2"},
        {"s = 2 of (a, series(a, b), a);", "2:28|listed twice"},
        {"s = series(a b);", "2:14|expected `,` or `)`"},
        {"s = series(a, b); t = a;", "2:19|nothing uses `s` or `t`"},
        {"s = series(a, b, s);", "2:18|cycle"},
        {"c: reliability=99.9;", "2:16|from 0 to 1"},
    };
    for (size_t i = 0; i < KL_COUNT(cases); i++)
        expect_refusal(TEXT("check %s", BLOCKS(TEXT("a, b: lambda=1;\n%s", cases[i][0]))), cases[i][1]);
    expect_refusal(TEXT("check %s", BLOCKS("// nothing")), "no block");
}

Test(galileo, pictures) {
    outcome tree = klein("export " EXAMPLES "/pumps.dft --to dot"),
            line = klein("export " EXAMPLES "/line.rbd --to dot");
    cr_expect(!tree.err[0] && !line.err[0], "%s%s", tree.err, line.err);
    expect_phrases(tree.out, "rankdir=TB|\"cooling\\nor\", shape=box, peripheries=2|sensing\\n2 of 3|loop_a\\nspare|"
                             "standby\\nexponential(0.0002), dorm 0.25|label=\"2\"|label=\"trigger\"] [style=dashed");
    expect_phrases(line.out, "label=\"and\"|supply\\nprobability 0.001|exponential(0.001), repair 0.1");
}
