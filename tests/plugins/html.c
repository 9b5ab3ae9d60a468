/* The HTML writer: what a page holds, and where its charts put things. browser.c loads one. */
#include "support.h"

#include <klein/writer.h>

#include <dlfcn.h>
#include <float.h>
#include <stdlib.h>

SUITE(html);

static size_t count_of(const char *text, const char *part) {
    size_t count = 0, length = strlen(part);
    for (; *text; text++) count += *text == *part && strncmp(text, part, length) == 0;
    return count;
}

static const char *after(const char *text, const char *part) {
    const char *at = strstr(text, part);
    cr_assert(at, "no %s", part);
    return at + strlen(part);
}

/* Calls the writer on a report that no model would give. */
static const char *page_of(const kl_report *report) {
    void *library = dlopen(BUILD "/lib/klein/html.so", RTLD_NOW);
    cr_assert(library, "%s", dlerror());
    const kl_writer *writer = ((const kl_plugin *)dlsym(library, "klein_plugin"))->table;
    kl_buffer out = {.context = kl_arena_context(test_arena())};
    cr_assert(writer->write(out.context, report, &out) == KL_OK && !out.failed);
    const char *page = TEXT("%s", kl_buffer_text(&out));
    kl_buffer_free(&out);
    return page;
}

static kl_run_record *add_run(kl_report *report, const char *name, double x, kl_answer answer) {
    kl_arena *arena = report->arena = test_arena();
    kl_run_record *run = KL_NEW(arena, kl_run_record);
    run->pipeline = name;
    cr_assert(kl_facts_number(arena, &run->parameters, name, x) &&
              KL_APPEND(arena, run->results,
                        kl_arena_copy(arena, &(kl_result){.measure = name, .model = name, .answer = answer}, 1,
                                      sizeof(kl_result))) &&
              KL_APPEND(arena, report->runs, run));
    return run;
}

static kl_answer bound(double value, double error) {
    return (kl_answer){.kind = KL_BOUND, .value = value, .below = error, .above = error};
}

/* Reads a coordinate of a path back into a value, or its logarithm, by the first and the last label of that axis. */
static double read_off(const char *page, bool vertical, double coordinate, bool is_log) {
    const char *opening = vertical ? "<text class=\"y\"" : "<text class=\"x\"";
    double place[2] = {0}, value[2] = {0};
    size_t seen = 0;
    for (const char *at = page; (at = strstr(at, opening)); at++, seen++) {
        place[seen > 0] = strtod(after(at, vertical ? " y=\"" : " x=\""), NULL) - (vertical ? 42 : 0); /* a baseline */
        value[seen > 0] = is_log ? log10(strtod(after(at, ">"), NULL)) : strtod(after(at, ">"), NULL);
    }
    cr_assert(seen >= 2);
    return value[0] + (coordinate - place[0]) / (place[1] - place[0]) * (value[1] - value[0]);
}

/* `pairs` has the x and y that the path's corners must stand for. */
static void expect_path(const char *page, const char *sort, const double *pairs, size_t count, bool log_y) {
    const char *at = after(page, TEXT("<path class=\"%s\" d=\"M", sort));
    for (size_t i = 0; i < count; i++) {
        char *end;
        bool is_log = log_y && i % 2;
        double value = read_off(page, i % 2, strtod(at, &end), is_log);
        cr_expect_float_eq(value, is_log ? log10(pairs[i]) : pairs[i], 0.02, "%s, number %zu: %g", sort, i, value);
        at = end;
    }
    cr_expect(strchr("z\"", at[1]), "%s goes on", sort);
}

Test(html, curves_and_bands_lie_where_the_axes_say) {
    kl_report report = {0};
    add_run(&report, "m", 5, bound(-2, 1));
    add_run(&report, "m", 1, (kl_answer){.kind = KL_CONFIDENCE, .value = 7, .below = 1, .above = 2, .confidence = 0.9});
    add_run(&report, "m", 2, bound(3, 0.5));
    const char *page = page_of(&report);
    expect_path(page, "line", (double[]){1, 7, 2, 3, 5, -2}, 6, false);
    expect_path(page, "band", (double[]){1, 9, 2, 3.5, 5, -1, 5, -3, 2, 2.5, 1, 6}, 12, false);
    expect_phrases(page, "7 -1 +2 (90% confidence)|Bands and bars");
}

/* M/M/1/K with load 1/10 is full with probability 0.9 * 10^-K / (1 - 10^-(K + 1)). */
Test(html, rare_values_get_a_log_axis) {
    const char *page = klein("solve " QUEUE " --format html --set lambda=0.3 --set 'size=2..8 step 3' "
                             "--measure 'lost = steady(queue == size)'")
                           .out;
    expect_path(page, "line", (double[]){2, 9e-3 / 0.999, 5, 9e-6, 8, 9e-9}, 6, true);
    expect_phrases(page, "on a vertical log axis|With lambda = 0.3.");
}

Test(html, other_parameters_make_curves) {
    cr_assert_eq(
        klein("solve " QUEUE " --set 'lambda=1, 2' --set t=0..4 --measure 'q = at(t, queue)' --output p.html").status,
        0);
    const char *page = read_file("p.html");
    expect_phrases(page, "<b>q</b> against <b>t</b>|</svg>lambda = 1</li>|</svg>lambda = 2</li>");
    cr_expect(count_of(page, "<figure>") == 1 && count_of(page, "class=\"curve") == 2);
    cr_expect_eq(count_of(page, "<tr>"), 1 + 10 + 2); /* titles, runs, and the table of methods */
}

Test(html, what_has_no_finite_value_leaves_a_gap) {
    kl_report report = {0};
    const double values[] = {1, 2, INFINITY, 3, NAN, 4, 5};
    for (size_t i = 0; i < KL_COUNT(values); i++)
        add_run(&report, "m", (double)i, isnan(values[i]) ? (kl_answer){.reason = "too hard"} : bound(values[i], 0.1));
    kl_run_record *failed = add_run(&report, "m", 9, bound(0, 0));
    failed->results.count = 0, failed->outcome = KL_RUN_FAILED, failed->reason = "it broke";
    const char *page = page_of(&report);
    cr_expect(count_of(page, "class=\"line\"") == 2 && count_of(page, "class=\"bar\"") == 1);
    expect_phrases(
        page,
        ">\u221E</text>|2 points have no answer|<b>m = 4</b>: `m` has no answer: too hard|<b>m = 9</b>: it broke");
}

/* Every pair of awkward numbers, as a chart's two values and as its two places. */
Test(html, any_range_has_ticks_and_stays_in_the_picture) {
    const double awkward[] = {0, 1, 1 + DBL_EPSILON, 1 + 1e-12, -1, 5e-324, 1e-300, 999, 1e15, DBL_MAX, -DBL_MAX};
    const size_t count = KL_COUNT(awkward);
    for (size_t i = 0; i < count * count; i++) {
        double a = awkward[i / count], b = awkward[i % count];
        kl_report report = {0};
        add_run(&report, "m", a == b ? 7 : a, bound(a, 0));
        add_run(&report, "m", b, bound(b, 0));
        add_run(&report, "m", b, bound(b, 0));
        const char *page = page_of(&report), *at = after(page, "class=\"line\" d=\"M");
        cr_expect(count_of(page, "class=\"x\"") >= 2 && count_of(page, "class=\"y\"") >= 2, "%g and %g", a, b);
        cr_expect(!strstr(page, "nan<") && !strstr(page, "inf<"), "%g and %g", a, b);
        for (int k = 0; k < 6; k++) {
            char *end;
            double coordinate = strtod(at, &end);
            cr_expect(coordinate > 0 && coordinate < (k % 2 ? 3100 : 6800), "%g and %g", a, b);
            at = end;
        }
    }
}

Test(html, thousands_of_runs_are_all_listed_and_some_drawn) {
    kl_report report = {0};
    for (int other = 0; other < 40; other++)
        for (int x = 0; x < 50; x++)
            cr_assert(
                kl_facts_number(test_arena(), &add_run(&report, "m", x, bound(x + other, 0))->parameters, "k", other));
    const char *page = page_of(&report);
    cr_expect(count_of(page, "<tr>") == 2001 && count_of(page, "class=\"curve") == 8);
    expect_phrases(page, "8 of the 40 curves|</svg>k = 0<|</svg>k = 39<");
}

Test(html, every_text_of_a_report_is_escaped) {
    const char *name = "<x>&\"'\xFF\x01\xC2\x85\xE2\x80\xAE\n\u00E9";
    kl_arena *arena = test_arena();
    kl_report report = {0};
    kl_stage_record step = {.plugin = name, .model = name};
    for (int i = 0; i < 6; i++) {
        kl_answer answer = i ? bound(i, 0.1) : (kl_answer){.reason = name};
        answer.shortfall = name;
        kl_run_record *run = add_run(&report, name, i % 3, answer);
        run->pipeline = TEXT("%s%d", name, i / 3), run->reason = TEXT("%s!", name);
        cr_assert(KL_APPEND(arena, run->stages, &step) &&
                  kl_facts_text(arena, &run->parameters, TEXT("%s!", name), name));
        for (int history = 0; history < 2; history++) {
            kl_table *table = kl_tables_add(arena, &run->tables, name, (const char *[]){name, name, NULL});
            table->is_history = history;
            cr_assert(kl_table_number(arena, table, 1) &&
                      (history ? kl_table_number(arena, table, 0.1) : kl_table_text(arena, table, name)));
        }
    }
    cr_assert(kl_facts_text(arena, &report.facts, name, name));
    const char *page = page_of(&report);
    size_t whole = count_of(page, "&#60;x&#62;&#38;&#34;&#39;???? \u00E9"), on_axes = 3;
    cr_expect(whole > 50 && whole + on_axes == count_of(page, "&#60;x"), "%zu", whole);
    cr_expect(!strstr(page, "<x") && !strpbrk(page, "\xFF\x01\x85\xAE"));
}

Test(html, a_comparison_has_its_tables_and_the_histories_together) {
    const char *page = klein("compare " QUEUE " --pipeline power --pipeline gmres --format html").out;
    expect_phrases(page, ">answers</h2>|>costs</h2>|</svg>power</li>|</svg>gmres</li>|<b>iterations</b>");
    cr_expect(count_of(page, "<figure>") == 1 && count_of(page, "<table>") == 2);
}

Test(html, reports_without_curves) {
    const char *page = klein("solve " EXAMPLES "/feed.dft --set mission_time=100 --format html").out;
    expect_phrases(page, "<td>minimal_cut_sets</td><td>4</td>|minimal cut sets of no_feed");
    cr_expect_not(strstr(page, "<svg"));
    expect_phrases(klein("check " QUEUE " --explore --format html").out, "<td>states</td><td class=\"whole\">11</td>");
}
