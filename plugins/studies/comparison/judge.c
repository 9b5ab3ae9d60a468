/* Judges whether the pipelines' answers differ by more than their errors allow. */
#include "compare.h"

#include <klein/digits.h>

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_errno.h>
#include <math.h>

static const double RISK = 0.001;     /* that any confidence interval of the table misses */
static const double ROUNDING = 1e-12; /* relative: pipelines may round the rates in different ways */

typedef struct {
    const char *pipeline;
    const kl_answer *answer;
    double lower, upper;
    size_t rivals, allies; /* among the other answers that are not sampled */
} claim;

typedef KL_VECTOR(claim) claims;

static double quantile(double risk, double samples) {
    return samples >= 2 && samples < 1e6 ? gsl_cdf_tdist_Qinv(risk / 2, samples - 1) : gsl_cdf_ugaussian_Qinv(risk / 2);
}

/* The long side of a lopsided interval, such as that of an event which was never seen, grows with the logarithm. */
static double widening(const kl_answer *answer, double risk) {
    double own = 1 - answer->confidence;
    if (answer->kind != KL_CONFIDENCE || own <= risk) return 1;
    if (!(own < 1)) return INFINITY;
    return fmax(quantile(risk, answer->samples) / quantile(own, answer->samples),
                kl_answer_is_lopsided(answer) ? log(risk) / log(own) : 1);
}

static claim claim_of(const char *pipeline, const kl_answer *answer, double risk) {
    double factor = widening(answer, risk), slack = isinf(answer->value) ? 0 : ROUNDING * fabs(answer->value);
    if (answer->kind == KL_APPROXIMATION || isinf(factor)) return (claim){pipeline, answer, -INFINITY, INFINITY, 0, 0};
    return (claim){pipeline,
                   answer,
                   answer->value - factor * answer->below - slack,
                   answer->value + factor * answer->above + slack,
                   0,
                   0};
}

static bool clash(const claim *a, const claim *b) { return a->lower > b->upper || b->lower > a->upper; }

/* A solver that is wrong may well claim the smallest error, so the agreement of others counts first. */
static bool is_better(const claim *a, const claim *b) {
    bool sampled[] = {a->answer->kind >= KL_CONFIDENCE, b->answer->kind >= KL_CONFIDENCE};
    if (!sampled[0] && !sampled[1] && a->rivals != b->rivals) return a->rivals < b->rivals;
    if (a->answer->kind != b->answer->kind) return a->answer->kind < b->answer->kind;
    return a->upper - a->lower < b->upper - b->lower;
}

static const claim *find_best(const claims *all) {
    const claim *best = NULL;
    for (claim *a = all->items; a != KL_END(*all); a++) {
        for (const claim *b = all->items; b != KL_END(*all); b++)
            if (a != b && b->answer->kind < KL_CONFIDENCE) ++*(clash(a, b) ? &a->rivals : &a->allies);
        if (a->answer->kind != KL_APPROXIMATION && (!best || is_better(a, best))) best = a;
    }
    return best;
}

/* Where the best answer has the backing of another, what clashes with it takes the blame alone. */
static const claim *find_opponent(const claims *all, const claim *a, const claim *best) {
    if (clash(a, best)) return best;
    for (const claim *b = all->items; b != KL_END(*all); b++)
        if (clash(a, b) && (!clash(b, best) || best->allies == 0)) return b;
    return NULL;
}

static void add_row(const contest *c, kl_table *table, const claims *all, const claim *a, const claim *best,
                    const char *measure) {
    kl_arena *arena = c->report->arena;
    const kl_answer *answer = a->answer;
    const claim *opponent = best ? find_opponent(all, a, best) : NULL;
    kl_shown shown = kl_answer_show(answer);
    double distance = !best                                  ? NAN
                      : answer->value == best->answer->value ? 0
                                                             : fabs(answer->value - best->answer->value);
    const char *texts[] = {measure, a->pipeline, shown.value.text, shown.error, kl_error_kind_name(answer->kind)};
    for (size_t i = 0; i < KL_COUNT(texts); i++) kl_table_text(arena, table, texts[i]);
    kl_table_number(arena, table, two_digits(distance));
    kl_table_text(arena, table,
                  opponent                           ? kl_arena_format(arena, "DISAGREES with %s", opponent->pipeline)
                  : answer->kind == KL_APPROXIMATION ? "not judged"
                  : all->count == 1                  ? "alone"
                  : a == best                        ? "best founded"
                                                     : "agrees");
    c->report->disagrees |= opponent != NULL;
    if (opponent && a != best)
        kl_say(c->context, KL_ERROR, KL_NOWHERE, "`%s` and `%s` disagree on `%s` by more than their errors allow",
               a->pipeline, opponent->pipeline, measure);
}

static void judge_measure(const contest *c, kl_table *table, const heat *h, const kl_map_entry *measure, double risk) {
    kl_arena *arena = c->report->arena;
    claims all = {0};
    for (const entrant *e = h->entrants.items; e != KL_END(h->entrants); e++) {
        const kl_result *result = kl_run_find(e->run, measure->value);
        if (result && result->answer.kind != KL_UNANSWERED)
            (void)KL_APPEND(arena, all, claim_of(e->run->pipeline, &result->answer, risk));
    }
    if (all.count == 0) {
        kl_say(c->context, KL_ERROR, KL_NOWHERE, "no pipeline answered `%s`", measure->name);
        c->report->is_incomplete = true;
        return;
    }
    const claim *best = find_best(&all);
    for (size_t i = 0; i < all.count; i++) {
        start_row(c, table, h);
        add_row(c, table, &all, &all.items[i], best, measure->name);
    }
}

kl_status judge_answers(const contest *c) {
    const kl_report *report = c->report;
    kl_map measures = {0};
    double intervals = 0;
    gsl_set_error_handler_off();
    for (size_t r = 0; r < report->runs.count; r++)
        for (size_t i = 0; i < report->runs.items[r]->results.count; i++)
            intervals += report->runs.items[r]->results.items[i]->answer.kind == KL_CONFIDENCE;
    kl_table *table =
        add_table(c, "answers",
                  (const char *[]){"measure", "pipeline", "value", "error", "error_kind", "distance", "verdict", NULL});
    if (!table || !kl_report_measures(report, &measures)) return kl_failure(c->context);
    c->report->is_incomplete |= measures.count == 0;
    if (report->runs.count == 0) kl_say(c->context, KL_ERROR, KL_NOWHERE, "no solver answers these measures");
    for (const heat *h = c->heats; h < c->heats + c->heat_count; h++)
        for (size_t m = 0; m < measures.count; m++)
            judge_measure(c, table, h, &measures.items[m], RISK / fmax(intervals, 1));
    return kl_fault_status(c->context);
}
