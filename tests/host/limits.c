/* The limits of docs/limits.md. Each file is read in this process, within a small budget of memory, so a refusal that
 * came only after the expansion would be one for lack of memory, and fail the test. */
#include "support.h"

#include <klein/host.h>
#include <klein/source.h>

#include <unistd.h>

SUITE(limits);

/* A head, `count` middles, a core, `count` closings and a tail. In these `@` is the turn, from 0, and `$` the next. */
typedef struct {
    const char *file;
    unsigned count;
    const char *head, *middle, *core, *closing, *tail;
} recipe;

static void add_turn(kl_buffer *out, const char *text, unsigned turn) {
    for (size_t plain; text && *text; text += plain + (text[plain] != '\0')) {
        plain = strcspn(text, "@$");
        kl_buffer_add(out, text, plain);
        if (text[plain]) kl_buffer_print(out, "%u", turn + (text[plain] == '$'));
    }
}

static const char *cook(const recipe *r, unsigned count) {
    kl_buffer text = {.context = kl_arena_context(test_arena())};
    add_turn(&text, r->head, count);
    for (unsigned i = 0; i < count; i++) add_turn(&text, r->middle, i);
    add_turn(&text, r->core, count);
    for (unsigned i = 0; i < count; i++) add_turn(&text, r->closing, i);
    add_turn(&text, r->tail, count);
    write_file(r->file, kl_buffer_text(&text));
    kl_buffer_free(&text);
    return r->file;
}

#define SWITCH "place x: 0..1; timed t: exponential(1) { x = 1 - x; }\n"
#define PART "[model m0]\nfile = switch.san\n"
#define MODULE "module m x: [0..1]; [] true -> 1: (x' = 1 - x); endmodule\n"
#define PAGE "<pnml><net id='n'><page id='g'>"
#define PAGE_END "</page></net></pnml>"
#define TREE "<opsa-mef><define-fault-tree name='t'>"
#define TREE_END "</define-fault-tree></opsa-mef>"
#define MATRIX "%%MatrixMarket matrix coordinate real general\n"

typedef struct {
    const char *reason; /* empty where the file was read */
    bool has_position;
} reading;

static reading check_within(const char *file, size_t kilobytes) {
    bool asks = strstr(file, ".measures") || strstr(file, ".props");
    write_file("switch.san", SWITCH);
    kl_request request = {.size = sizeof request,
                          .file = asks ? "switch.san" : file,
                          .measure_files = (const char *[]){asks ? file : NULL, NULL},
                          .memory = TEXT("%zuK", kilobytes)};
    kl_context *context = kl_context_create(NULL);
    kl_host *host = kl_host_open(context, &request);
    if (host) kl_host_check(host, false);
    reading done = {TEXT("%s", kl_fault_reason(context)), kl_fault_span(context).source != NULL};
    kl_host_close(host);
    kl_context_destroy(context);
    return done;
}

static reading check(const char *file) { return check_within(file, 64000); }

typedef struct {
    const char *phrase;
    recipe recipe;
} excess;

static void expect_refusals(const excess *cases, size_t count) {
    for (const excess *c = cases; c < cases + count; c++) {
        reading done = check(cook(&c->recipe, c->recipe.count));
        cr_expect(strstr(done.reason, c->phrase) && done.has_position, "%s: expected \"%s\" at a position, got: %s",
                  c->recipe.file, c->phrase, done.reason);
    }
}

Test(limits, deep_nesting) {
    static const excess cases[] = {
        {"1000 levels", {"brackets.san", 1001, "let a = ", "(", "1", ")", ";"}},
        {"1000 levels", {"blocks.spn", 1001, "", "if (1) {", "", "}"}},
        {"1000 levels", {"blocks.markov", 1001, "", "if (1) {", "", "}"}},
        {"1000 levels", {"blocks.qn", 1001, "station s {", "if (1) {", "", "}", "}"}},
        {"1000 levels", {"prefixes.pepa", 1001, "P = ", "(a, 1).", "P; P"}},
        {"1000 levels", {"system.sm", 1001, "ctmc " MODULE "system ", "(", "m", ")", " endsystem"}},
        {"1000 levels", {"blocks.rbd", 1001, "s = ", "series(a, ", "b", ")", "; a, b: lambda=1;"}},
        {"1000 levels", {"brackets.measures", 1001, "measure a = ", "(", "1", ")", ";"}},
        {"1000 levels",
         {"pipe.xml", 1001, PAGE "<transition id='t'><timed><value>true</value></timed><rate><value>", "(", "1", ")",
          "</value></rate></transition>" PAGE_END}},
        {"limit of 256", {"pages.pnml", 300, PAGE, "<page id='h@'>", "", "</page>", PAGE_END}},
        {"limit of 256", {"gates.xml", 300, TREE, "<not>", "", "</not>", TREE_END}},
        {"2000 levels", {"product.san", 2001, SWITCH "let a = x", " * x", ";"}},
    };
    expect_refusals(cases, KL_COUNT(cases));
}

Test(limits, long_chains_of_definitions) {
    static const excess cases[] = {
        {"2000 levels", {"lets.san", 2001, "", "let a@ = a$;\n", "let a@ = 1;"}},
        {"2000 levels", {"formulas.sm", 2001, "ctmc " MODULE, "formula f@ = f$;\n", "formula f@ = 1;"}},
        {"limit of 100", {"types.san", 101, "type a0 = bool;", "type a$ = {f: a@};\n"}},
        {"limit of 100", {"values.san", 101, "let a0 = 1;", "let a$ = {f = a@};\n"}},
        {"limit of 100", {"upwards.san", 100, "macro m0() {}", "macro m$() { use a = m@(); }\n"}},
        {"limit of 100", {"downwards.san", 100, "", "macro m@() { use a = m$(); }\n", "macro m@() {}"}},
        {"too long a series", {"chain.measures", 101, "", "measure a@ = a$;\n", "measure a@ = steady(x);"}},
        {"limit of 1000", {"aliases.pepa", 1100, "", "P@ = P$;\n", "P@ = (a, 1).P0; P0"}},
        {"limit of 10000", {"chain.dft", 10001, "toplevel g0;", "g@ or g$;\n", "g@ lambda=1;"}},
        {"limit of 200", {"nested.ini", 202, PART, "[model m$]\ncomposer = replicate\nmodel = m@\ncount = 1\n"}},
    };
    expect_refusals(cases, KL_COUNT(cases));
}

Test(limits, expansion) {
    static const excess cases[] = {
        {"20000000 turns", {"loops.san", 0, "for i in 1..1e4 { for j in 1..1e4 { instant t[i][j] {} } }"}},
        {"20000000 turns", {"loops.spn", 0, "instant t { for i in 1..1e4 { for j in 1..1e4 { when 1; } } }"}},
        {"20000000 turns", {"loop.qn", 0, "for i in 1..1e9 { station s[i] { rate 1; } }"}},
        {"20000000 turns", {"states.markov", 0, "state s[0..1e5][0..1e5];"}},
        {"20000000 turns",
         {"macros.san", 60, "macro m0() {}", "macro m$() { use a = m@(); use b = m@(); }\n", "use a = m@();"}},
        {"20000000 turns",
         {"shares.ini", 0,
          PART "[model g]\ncomposer = graph\nnode = p[2] of m0\nshare = p[0].x, p[1].x for i in 1..1e6, j in 1..1e6"}},
        {"operations", {"formulas.sm", 60, "ctmc " MODULE "formula f0 = x;", "formula f$ = f@ * f@;\n"}},
        {"10000000 parts", {"types.san", 60, "type a0 = bool[0];", "type a$ = {f: a@, g: a@};\n"}},
        {"entities are not read",
         {"entities.pnml", 40, "<!DOCTYPE pnml [<!ENTITY a0 'x'>", "<!ENTITY a$ '&a@;&a@;'>",
          "]>" PAGE "<place id='&a@;'/>" PAGE_END}},
    };
    expect_refusals(cases, KL_COUNT(cases));
}

Test(limits, declared_sizes) {
    static const excess cases[] = {
        {"10000000 state variables", {"array.san", 0, "place p[1e6][1e6];"}},
        {"1..50000000", {"rows.mtx", 0, MATRIX "1000000000000 1000000000000 1\n1 2 1\n"}},
        {"the file ends after 1", {"entries.mtx", 0, MATRIX "2 2 1000000000\n1 2 1\n"}},
        {"1000000 parts", {"replicas.ini", 0, PART "[model r]\ncomposer = replicate\nmodel = m0\ncount = 1e9"}},
        {"1000000 parts", {"squared.ini", 2, PART, "[model m$]\ncomposer = replicate\nmodel = m@\ncount = 1001\n"}},
        {"1000000 values", {"range.ini", 0, "[parameters]\na = 1..1e15\n" PART}},
        {"10000 sections", {"keys.ini", 10001, "[parameters]\n", "a@ = 1\n"}},
        {"10000 sections", {"sections.ini", 10001, "", "[model m@]\n"}},
    };
    expect_refusals(cases, KL_COUNT(cases));
    cr_assert(truncate(write_file("large.san", ""), (off_t)KL_SOURCE_LIMIT + 1) == 0);
    expect_phrases(check("large.san").reason, "larger than the limit of 1 GB");
}

Test(limits, what_only_looks_large_is_read) {
    static const recipe cases[] = {
        {"empty.san", 0, SWITCH "for i in 1..1e4 { for j in 1..0 { for k in 1..1e9 { } } }"},
        {"shadow.san", 0, "param i = 1e9; for i in 1..3 { for j in 1..i { instant t[i][j] {} } }"},
        {"unused.san", 60, SWITCH "macro m0() {}", "macro m$() { if (0) { use a = m@(); use b = m@(); } }\n",
         "use a = m@();"},
        {"macros.san", 99, SWITCH "macro m0() {}", "macro m$() { use a = m@(); }\n", "use a = m@();"},
    };
    for (size_t i = 0; i < KL_COUNT(cases); i++) cr_expect_str_empty(check(cook(&cases[i], cases[i].count)).reason);
}

/* Blocks grow by doubling, so ten times the file may take up to twenty times the memory. A square would take 100. */
Test(limits, memory_is_linear_in_the_file) {
    static const recipe cases[] = {
        {"a.san", 300, "", "place p@: 0..1; timed t@: exponential(1) { put p@; }\n"},
        {"a.spn", 300, "", "place p@; timed t@: exponential(1) { take p@; }\n"},
        {"a.pnml", 300, PAGE, "<place id='p@'/><transition id='t@'/><arc source='p@' target='t@'/>\n", PAGE_END},
        {"a.pnpro", 300, "<project name='r' version='121'><gspn name='r'><nodes>",
         "<place name='p@'/><transition name='t@' type='EXP'/>\n", "</nodes><edges>",
         "<arc tail='p@' head='t@' kind='INPUT'/>\n", "</edges></gspn></project>"},
        {"a.pepa", 300, "", "P@ = (a@, 1).P$;\n", "P@ = (a, 1).P0; P0"},
        {"a.sm", 300, "ctmc\n", "module m@ x@: [0..1]; [a@] true -> 1: (x@' = 1 - x@); endmodule\n"},
        {"a.markov", 300, "state s0;", "state s$; s@ -> s$: 1;\n"},
        {"a.mtx", 300, MATRIX "$ $ @\n", "$ $ 0\n"},
        {"a.dft", 300, "toplevel g; g or", " e@", ";\n", "e@ lambda=1;\n"},
        {"a.rbd", 300, "s = series(e", ", e@", "); e: lambda=1;\n", "e@: lambda=1;\n"},
        {"a.xml", 300, TREE "<define-gate name='g'><or>", "<basic-event name='e@'/>", "</or></define-gate>",
         "<define-basic-event name='e@'><float value='0.1'/></define-basic-event>\n", TREE_END},
        {"a.qn", 300, "source a { rate 1; to s0; }", "station s@ { rate 2; to s$; }\n", "station s@ { rate 2; }"},
        {"a.measures", 300, "", "measure m@ = at($, x);\n"},
        {"a.ini", 300, PART "[measures]\n", "m@ = at($, x)\n"},
    };
    for (const recipe *r = cases; r < cases + KL_COUNT(cases); r++) {
        size_t kilobytes = 64;
        for (cook(r, r->count); *check_within(r->file, kilobytes).reason; kilobytes += kilobytes / 2)
            cr_assert(kilobytes < 64000, "%s: %s", r->file, check(r->file).reason);
        cr_expect(kilobytes > 64, "%s: the budget does not bind", r->file);
        reading large = check_within(cook(r, 10 * r->count), 20 * kilobytes);
        cr_expect_str_empty(large.reason, "%s: %s", r->file, large.reason);
    }
}

/* These go by way of indexes that only large files have. */
Test(limits, large_files_keep_their_meaning) {
    expect_refusal(TEXT("check %s", cook(&(recipe){"far.san", 0, "", "place p@;\n", "  let a = b;"}, 2000)),
                   "far.san:2001:11:");
    recipe wide = {"wide.san", 0, "type t = {e", ", e@",
                   "}; place x: t = e70;"
                   "for i in 1..100 { let v[100 - i] = 2 * (100 - i); } let v[150] = 7; let v[-300] = 5;"};
    expect_value(cook(&wide, 100), "steady(1000 * x + v[0] + v[37] + v[99] + v[150] + v[-300])",
                 71000 + 74 + 198 + 7 + 5);
}
