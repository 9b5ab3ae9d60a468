/* The sections of the page that are tables. */
#include "page.h"

#include <klein/digits.h>

#include <math.h>
#include <string.h>

enum { MEASURES_ABREAST = 3 }; /* as many as fit on paper */

static kl_table *new_table(page *p, const char *const *columns) {
    return kl_tables_add(p->arena, &(kl_tables){0}, "", columns);
}

static void add_cell(page *p, kl_table *table, kl_cell cell) {
    if (table) (void)KL_APPEND(p->arena, table->cells, cell);
}

static void add_text(page *p, kl_table *table, const char *text) {
    (void)kl_table_text(p->arena, table, text ? text : "");
}

void put_facts(page *p) {
    const kl_report *report = p->report;
    kl_table *table = new_table(p, (const char *[]){"", "", NULL});
    for (size_t i = 0; i < report->facts.count; i++) {
        add_text(p, table, kl_phrase_name(p->arena, report->facts.items[i].name));
        add_cell(p, table, report->facts.items[i].value);
    }
    if (report->facts.count) put_table(p, table);

    const kl_run_record *run = report->runs.count ? report->runs.items[0] : NULL;
    size_t fixed = 0;
    for (size_t i = 0, next = 0; run && i < run->parameters.count; i++) {
        kl_word room;
        if (next < p->varying.parameters.count && p->varying.parameters.items[next] == i) {
            next++;
            continue;
        }
        put_text(p, fixed++ ? ", " : "<p>With ", run->parameters.items[i].name, " = ");
        put_text(p, "", kl_phrase_cell(run->parameters.items[i].value, &room), "");
    }
    if (fixed) PUT(p, ".</p>\n");
}

static void put_one_run(page *p) {
    kl_table *table = new_table(p, (const char *[]){"measure", "value", "error", "kind of error", NULL});
    for (size_t i = 0; i < p->measures.count; i++) {
        const kl_answer *answer = &((const kl_result *)p->measures.items[i].value)->answer;
        bool answered = answer->kind != KL_UNANSWERED;
        kl_shown shown = answered ? kl_answer_show(answer) : (kl_shown){{"no answer"}, ""};
        add_text(p, table, p->measures.items[i].name);
        add_text(p, table, shown.value.text);
        add_text(p, table, shown.error);
        add_text(p, table, answered ? kl_phrase_claim(p->arena, answer) : "");
    }
    put_table(p, table);
}

/* The claim that all of a measure's answers share, or NULL. */
static const char *shared_claim(page *p, const kl_result *like) {
    const kl_answer *first = NULL;
    for (size_t r = 0; r < p->report->runs.count; r++) {
        const kl_result *result = kl_run_find(p->report->runs.items[r], like);
        const kl_answer *answer = result ? &result->answer : NULL;
        if (!answer || answer->kind == KL_UNANSWERED || isinf(answer->value)) continue;
        if (!first) first = answer;
        if (answer->kind != first->kind || answer->confidence != first->confidence || answer->shortfall) return NULL;
    }
    return first ? kl_phrase_claim(p->arena, first) : NULL;
}

static const char *result_text(page *p, const kl_result *result, bool bare) {
    if (!bare || !result || result->answer.kind == KL_UNANSWERED) return kl_phrase_result(p->arena, result);
    kl_shown shown = kl_answer_show(&result->answer);
    return kl_arena_format(p->arena, "%s %s", shown.value.text, shown.error);
}

/* A row for each run, and a column for each of these measures. */
static void put_many_runs(page *p, const kl_map_entry *measures, size_t count) {
    const kl_variation *varying = &p->varying;
    kl_table *table = new_table(p, (const char *[]){varying->pipelines ? "pipeline" : NULL, NULL});
    const char *claims[MEASURES_ABREAST];
    if (!table) return;
    for (size_t i = 0; i < varying->parameters.count; i++)
        (void)KL_APPEND(p->arena, table->columns,
                        kl_run_parameter(p->report->runs.items[0], varying->parameters.items[i]).name);
    for (size_t m = 0; m < count; m++) {
        claims[m] = shared_claim(p, measures[m].value);
        const char *title =
            claims[m] ? kl_arena_format(p->arena, "%s (%s)", measures[m].name, claims[m]) : measures[m].name;
        if (!title || !KL_APPEND(p->arena, table->columns, title)) return;
    }
    for (size_t r = 0; r < p->report->runs.count; r++) {
        const kl_run_record *run = p->report->runs.items[r];
        if (varying->pipelines) add_text(p, table, run->pipeline);
        for (size_t i = 0; i < varying->parameters.count; i++)
            add_cell(p, table, kl_run_parameter(run, varying->parameters.items[i]).value);
        for (size_t m = 0; m < count; m++)
            add_text(p, table, result_text(p, kl_run_find(run, measures[m].value), claims[m] != NULL));
    }
    put_table(p, table);
}

void put_results(page *p) {
    size_t count = p->measures.count;
    if (count == 0) return;
    PUT(p, "<h2>Results</h2>\n");
    if (p->report->runs.count == 1) put_one_run(p);
    for (size_t m = 0; p->report->runs.count > 1 && m < count; m += MEASURES_ABREAST)
        put_many_runs(p, p->measures.items + m, count - m < MEASURES_ABREAST ? count - m : MEASURES_ABREAST);
}

/* Runs of which the same is said. */
typedef struct {
    const kl_run_record *first;
    size_t count;
    double seconds;
} cohort;

static void enlist(page *p, kl_map *cohorts, const char *text, const kl_run_record *run) {
    if (!text) return;
    cohort *c = kl_map_get(cohorts, text);
    if (!c && (!(c = KL_NEW(p->arena, cohort)) || !kl_map_put(p->arena, cohorts, text, c))) return;
    if (c->count++ == 0) c->first = run;
    for (size_t i = 0; i < run->stages.count; i++) c->seconds += run->stages.items[i]->seconds;
}

void put_faults(page *p) {
    kl_map cohorts = {0};
    for (size_t r = 0; r < p->report->runs.count; r++) {
        const kl_run_record *run = p->report->runs.items[r];
        const char *own = run->reason;
        for (size_t i = 0; i < run->results.count; i++) {
            const kl_result *result = run->results.items[i];
            bool lost = result->answer.kind == KL_UNANSWERED;
            const char *why = lost ? result->answer.reason : result->answer.shortfall;
            if (!why) continue;
            if (own && strstr(own, why)) own = NULL;
            enlist(p, &cohorts,
                   kl_arena_format(p->arena, "`%s` %s: %s", result->measure,
                                   lost ? "has no answer" : "is less precise than was asked for", why),
                   run);
        }
        if (own) enlist(p, &cohorts, own, run);
    }
    if (cohorts.count == 0) return;
    PUT(p, "<h2>Failures and shortfalls</h2>\n<ul>\n");
    for (size_t i = 0; i < cohorts.count; i++) {
        const cohort *c = cohorts.items[i].value;
        const char *run = kl_phrase_run(p->arena, &p->varying, c->first, SIZE_MAX);
        PUT(p, "<li>");
        if (run[0]) put_text(p, "<b>", run, "</b>");
        if (run[0] && c->count > 1) PUT(p, " and %zu more", c->count - 1);
        put_text(p, run[0] ? ": " : "", cohorts.items[i].name, "</li>\n");
    }
    PUT(p, "</ul>\n");
}

void put_tables(page *p, const kl_tables *tables, const char *run) {
    for (size_t i = 0; i < tables->count; i++) {
        if (tables->items[i]->is_history) continue;
        put_text(p, "<h2 class=\"named\">", tables->items[i]->name, "");
        if (run[0]) put_text(p, " <small>with ", run, "</small>");
        PUT(p, "</h2>\n");
        put_table(p, tables->items[i]);
    }
}

void put_methods(page *p) {
    kl_map cohorts = {0};
    bool in_detail = p->varying.parameters.count == 0;
    for (size_t r = 0; r < p->report->runs.count; r++) {
        const kl_run_record *run = p->report->runs.items[r];
        if (run->stages.count)
            enlist(p, &cohorts,
                   kl_arena_format(p->arena, "%s: %s", run->pipeline, kl_phrase_stages(p->arena, run, in_detail)), run);
    }
    if (cohorts.count == 0) return;
    kl_table *table = new_table(p, (const char *[]){"pipeline", "stages", "runs", "seconds", NULL});
    for (size_t i = 0; i < cohorts.count; i++) {
        const cohort *c = cohorts.items[i].value;
        add_text(p, table, c->first->pipeline);
        add_text(p, table, kl_phrase_stages(p->arena, c->first, in_detail));
        add_cell(p, table, (kl_cell){NULL, (double)c->count});
        add_text(p, table, kl_number_rounded(c->seconds, 3).text);
    }
    PUT(p, "<h2>Methods</h2>\n");
    put_table(p, table);
}
