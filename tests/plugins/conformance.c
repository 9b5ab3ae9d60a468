/* Every numerical method on random chains, against the matrix exponential in long double. Each answer must be within
 * its stated error, or be declined. On a tame chain it must also be there, and precise. */
#include "support.h"

SUITE(conformance);

enum { N = 12 };
typedef struct {
    long double at[N + 1][N + 1]; /* the last column gathers reward */
} square;

static square product(const square *a, const square *b) {
    square c;
    for (int i = 0; i <= N; i++)
        for (int j = 0; j <= N; j++) {
            long double sum = 0;
            for (int k = 0; k <= N; k++) sum += a->at[i][k] * b->at[k][j];
            c.at[i][j] = sum;
        }
    return c;
}

/* The matrix exponential by a series over a short time, and squaring. Rows are rescaled so that no mass drifts. */
static square evolve(const square *generator, long double time) {
    int squarings = 40 + (int)log2l(time + 1);
    square small = *generator, sum = {0}, term = {0};
    for (int i = 0; i <= N; i++) sum.at[i][i] = term.at[i][i] = 1;
    for (int k = 1; k < 16; k++) {
        for (int i = 0; i < (N + 1) * (N + 1); i++)
            small.at[i / (N + 1)][i % (N + 1)] = generator->at[i / (N + 1)][i % (N + 1)] * ldexpl(time, -squarings) / k;
        term = product(&term, &small);
        for (int i = 0; i < (N + 1) * (N + 1); i++)
            sum.at[i / (N + 1)][i % (N + 1)] += term.at[i / (N + 1)][i % (N + 1)];
    }
    for (; squarings > 0; squarings--) {
        sum = product(&sum, &sum);
        for (int i = 0; i < N; i++) {
            long double mass = 0;
            for (int j = 0; j < N; j++) mass += sum.at[i][j];
            for (int j = 0; j < N; j++) sum.at[i][j] /= mass;
        }
    }
    return sum;
}

static double column(const square *p, int to) { return (double)(0.25L * p->at[0][to] + 0.75L * p->at[1][to]); }

/* From the start: what is in column `to` at a time. */
static double from_start(const square *generator, long double time, int to) {
    square p = evolve(generator, time);
    return column(&p, to);
}

static double mean_at(const square *generator, long double time) {
    square p = evolve(generator, time);
    double sum = 0;
    for (int j = 0; j < N; j++) sum += column(&p, j) * (double)generator->at[j][N];
    return sum;
}

typedef enum { TAME, PERIODIC, STIFF, DECOMPOSABLE, SORTS } sort;

static double random_rate(uint64_t *seed, sort kind, uint32_t from, uint32_t to) {
    int exponent = kind == STIFF ? (int)random_below(seed, 45) - 25 : (int)random_below(seed, 4) - 3;
    return ldexp(1 + random_below(seed, 7), exponent - (kind == DECOMPOSABLE && from / 4 != to / 4 ? 34 : 0));
}

/* With few transitions it is reducible. In a periodic one they all go from one of three classes to the next. */
static const char *random_chain(uint64_t *seed, sort kind, square *generator) {
    const char *text = "place s: 0..11; initial { case 0.25 { } case else { s = 1; } } param r = [";
    for (int i = 0; i < N; i++) {
        generator->at[i][N] = random_below(seed, 3) ? random_below(seed, 9) : 0;
        text = TEXT("%s%.0Lf,", text, generator->at[i][N]);
    }
    text = TEXT("%s];", text);
    for (uint32_t a = 0, count = 12 + random_below(seed, 36); a < count; a++) {
        uint32_t from = a < 10 ? a : random_below(seed, N), to = random_below(seed, N);
        if (kind == PERIODIC) to = to / 3 * 3 + (from + 1) % 3;
        if (kind == DECOMPOSABLE && a % 3) to = from / 4 * 4 + to % 4;
        double rate = from == to ? 0 : random_rate(seed, kind, from, to);
        generator->at[from][to] += rate;
        generator->at[from][from] -= rate;
        text = TEXT("%s timed t%u: exponential(%.17g) { when s == %u; s = %u; }", text, a, rate, from, to);
    }
    return SAN(text);
}

typedef struct {
    const char *text;
    double value, scale; /* the second is what the error is relative to, where signs cancel */
} question;

enum { QUESTIONS = 4 };

static void ask(const square *q, bool transient, double time, question *all) {
    const long double forever = 1e100L;
    square stopped = *q;
    for (int j = 0; j <= N; j++) stopped.at[N - 1][j] = 0;
    double until = from_start(&stopped, forever, N), mean = mean_at(q, transient ? time : forever);
    if (until > 1e80) until = INFINITY;
    if (transient) {
        all[0] = (question){TEXT("at(%g, r[s])", time), mean, 0};
        all[1] = (question){TEXT("reached(%g, s == 11)", time), from_start(&stopped, time, N - 1), 0};
        all[2] = (question){TEXT("total(%g, %g, r[s])", time, 3 * time),
                            from_start(q, 3 * time, N) - from_start(q, time, N), from_start(q, time, N) / 10};
        all[3] = (question){TEXT("at(%g, r[s] - 4)", time), mean - 4, 8};
        return;
    }
    all[0] = (question){"steady(r[s])", mean, 0};
    all[1] = (question){"reached(inf, s == 11)", from_start(&stopped, forever, N - 1), 0};
    all[2] = (question){"total(0, first(s == 11), r[s])", until, 0};
    all[3] = (question){"steady(r[s] - 4)", mean - 4, 8};
}

/* `copes` says whether the method must be precise on the hard chains too. */
static void examine(const char *pipeline, bool transient, bool copes) {
    enum { ROUNDS = 24 };
    uint64_t seed = 11;
    for (int round = 0; round < ROUNDS; round++) {
        sort kind = (sort)(round % SORTS);
        square q = {0};
        question all[QUESTIONS];
        const char *line = TEXT("%s --format json --pipeline '%s'", random_chain(&seed, kind, &q), pipeline);
        ask(&q, transient, kind < STIFF ? 1.5 : copes ? 1e7 : 1e-3, all);
        for (size_t i = 0; i < QUESTIONS; i++) line = TEXT("%s --measure '%s'", line, all[i].text);
        outcome done = klein("solve %s", line);
        bool is_demanded = copes || kind < STIFF;
        cr_assert(done.status == 0 || (done.status == 1 && !is_demanded), "%s, round %d: %s", pipeline, round,
                  done.err);
        json_t *root = done.status == 0 ? json_loads(done.out, 0, NULL) : NULL;
        for (size_t i = 0; root && i < QUESTIONS; i++) {
            result got = result_at(root, 0, i);
            double scale = fabs(all[i].value) + all[i].scale + 1e-100;
            bool right =
                isinf(scale) ? got.value == all[i].value : fabs(got.value - all[i].value) <= got.error + 1e-14 * scale;
            cr_expect(right && (!is_demanded || got.error <= 2e-7 * scale),
                      "%s, round %d, %s: %.15g with the error %g, expected %.15g", pipeline, round, all[i].text,
                      got.value, got.error, all[i].value);
        }
        json_decref(root);
    }
}

Test(conformance, automatic) { examine("auto", false, true); }
Test(conformance, direct) { examine("direct", false, true); }
Test(conformance, lump) { examine("lump | direct", false, true); }
Test(conformance, certify) { examine("direct | certify", false, true); }
Test(conformance, gauss_seidel) { examine("gauss-seidel", false, false); }
Test(conformance, accelerated) { examine("gauss-seidel(acceleration=on)", false, false); }
Test(conformance, under_relaxed) { examine("gauss-seidel(relaxation=0.7, direction=backward)", false, false); }
Test(conformance, over_relaxed) { examine("gauss-seidel(relaxation=1.3)", false, false); }
Test(conformance, jacobi) { examine("jacobi", false, false); }
Test(conformance, power) { examine("power", false, false); }
Test(conformance, gmres) { examine("gmres(restart=5)", false, false); }
Test(conformance, bicgstab) { examine("bicgstab(preconditioner=jacobi)", false, false); }
Test(conformance, multilevel) { examine("multilevel(max-ratio=0)", false, false); }
Test(conformance, uniformisation) { examine("uniformisation", true, false); }
Test(conformance, stiff) { examine("stiff", true, true); }
Test(conformance, lump_over_time) { examine("lump | uniformisation", true, false); }
