/* Reports a search: the best run, what can be claimed for it, and how it was found. */
#include "optimise.h"

#include <klein/digits.h>
#include <klein/phrases.h>
#include <klein/source.h>

#include <math.h>

enum { SHORT_SEARCH = 40 };
static const char *const STANDINGS[] = {"feasible", "feasible only within its error", "infeasible", "failed"};

/* The other trials that bear on the claim. */
typedef struct {
    size_t unsolved, doubtful, tied;
    const trial *first_unsolved, *best_doubtful, *first_tied;
    kl_error_kind weakest;
} rivals;

static const char *name_of(const task *t, size_t i) { return t->laboratory->axes[t->variables.items[i].axis]->name; }

/* Never NULL: where the arena has no room the text is empty, and the context has the fault. */
static const char *keep(const task *t, kl_buffer *text) {
    const char *kept = kl_arena_format(t->arena, "%s", kl_buffer_text(text));
    kl_buffer_free(text);
    return kept ? kept : "";
}

/* As in "lambda = 2, size = 5", with the swept parameters. */
static const char *phrase_trial(const search *s, const trial *one) {
    const task *t = s->task;
    kl_buffer text = {.context = t->context};
    for (size_t a = 0; a < t->laboratory->axis_count; a++)
        if (t->laboratory->axes[a]->count > 1)
            kl_buffer_print(&text, "%s = %s, ", t->laboratory->axes[a]->name, kl_number_text(s->point[a]).text);
    for (size_t i = 0; i < t->variables.count; i++)
        kl_buffer_print(&text, "%s%s = %s", i ? ", " : "", name_of(t, i),
                        kl_number_rounded(one->values.of[i], 10).text);
    return keep(t, &text);
}

/* A tie among real values is how well they are known. One with other whole values is another answer. */
static bool differs_in_whole(const task *t, const trial *a, const trial *b) {
    for (size_t i = 0; i < t->variables.count; i++)
        if (t->variables.items[i].is_whole && a->values.of[i] != b->values.of[i]) return true;
    return false;
}

static rivals find_rivals(const search *s) {
    rivals r = {.weakest = KL_BOUND};
    const trial *best = s->best;
    for (size_t i = 0; i < s->trials.count; i++) {
        const trial *one = s->trials.items[i];
        if (one->standing == UNSOLVED && !r.unsolved++) r.first_unsolved = one;
        for (size_t k = 0; one->standing != UNSOLVED && k < s->asked.count; k++)
            if (kl_run_answer(one->run, s->asked.items[k])->kind > r.weakest)
                r.weakest = kl_run_answer(one->run, s->asked.items[k])->kind;
        if (!differs_in_whole(s->task, one, best)) continue;
        if (is_tied(one, best) && !r.tied++) r.first_tied = one;
        if (one->standing != DOUBTFUL || best->standing != FEASIBLE ||
            one->levels[0] - one->error >= best->levels[0] + best->error)
            continue;
        if (!r.doubtful++ || one->levels[0] < r.best_doubtful->levels[0]) r.best_doubtful = one;
    }
    return r;
}

static const char *claim_of(const search *s, const rivals *r, const char **meaning) {
    if (s->best->standing >= INFEASIBLE)
        return *meaning = "nothing feasible was found, and this point is the nearest", "none";
    if (s->is_cut_short) return *meaning = "the best before the limit on experiments", "unfinished";
    if (!s->is_exhaustive) return *meaning = "there may be a better point elsewhere", "local";
    if (r->unsolved) return *meaning = "the best of the points that could be solved", "open";
    if (r->doubtful || s->best->standing == DOUBTFUL)
        return *meaning = "the errors leave a constraint undecided", "open";
    if (r->tied) return *meaning = "every point was tried, and others are as good within the errors", "tied";
    if (r->weakest != KL_BOUND) return *meaning = "every point was tried, and the errors are not all proved", "global";
    return *meaning = "every point was tried", "proved";
}

/* Tells the constraints that the best trial does not surely meet. */
static const char *phrase_breaches(const search *s) {
    kl_buffer text = {.context = s->task->context};
    for (size_t k = 1; k < s->task->goals.count; k++) {
        const goal *g = &s->task->goals.items[k];
        const kl_answer *answer = kl_run_answer(s->best->run, s->topics[k]);
        if (standing_of(g, answer) != FEASIBLE)
            kl_buffer_print(&text, "%s`%s` is %s and must be at %s %s", text.length ? ", " : "", s->topics[k]->measure,
                            kl_phrase_result(s->task->arena, &(kl_result){.answer = *answer}),
                            g->sign > 0 ? "most" : "least", kl_number_text(g->limit).text);
    }
    return keep(s->task, &text);
}

static void set_outcome(const search *s, kl_run_record *run, kl_outcome outcome, kl_span where, kl_buffer *text) {
    const char *reason = keep(s->task, text);
    kl_say(s->task->context, outcome == KL_RUN_FAILED ? KL_ERROR : KL_WARNING, where, "%s", reason);
    if (run->outcome < outcome) run->outcome = outcome, run->reason = reason;
}

static void warn(const search *s, const rivals *r, kl_run_record *run) {
    kl_context *context = s->task->context;
    kl_buffer text = {.context = context};
    const char *best = phrase_trial(s, s->best);
    kl_span broken = KL_NOWHERE;
    for (size_t k = s->task->goals.count; k-- > 1;)
        if (standing_of(&s->task->goals.items[k], kl_run_answer(s->best->run, s->topics[k])) != FEASIBLE)
            broken = s->task->goals.items[k].text;
    if (r->unsolved)
        kl_say(context, KL_WARNING, KL_NOWHERE,
               "%zu of %zu experiments failed, and count as infeasible; the first, with %s: %s", r->unsolved,
               s->trials.count, phrase_trial(s, r->first_unsolved), r->first_unsolved->run->reason);
    if (s->best->standing == INFEASIBLE)
        kl_buffer_print(&text,
                        "none of the %zu points that were tried meets the constraints; the nearest is %s, where %s",
                        s->trials.count, best, phrase_breaches(s));
    if (s->best->standing == DOUBTFUL)
        kl_buffer_print(&text, "the constraints hold only within their errors: with %s, %s", best, phrase_breaches(s));
    if (text.length) set_outcome(s, run, s->best->standing == INFEASIBLE ? KL_RUN_FAILED : KL_RUN_SHORT, broken, &text);
    if (s->is_cut_short) {
        text = (kl_buffer){.context = context};
        kl_buffer_print(&text, "the search stopped at %s, after %zu experiments: raise `max-experiments`", best,
                        s->trials.count);
        set_outcome(s, run, KL_RUN_SHORT, KL_NOWHERE, &text);
    }
    if (r->doubtful)
        kl_say(context, KL_WARNING, KL_NOWHERE, "%s may be better, but meets the constraints only within their errors",
               phrase_trial(s, r->best_doubtful));
    if (r->tied)
        kl_say(context, KL_WARNING, KL_NOWHERE, "within the errors, %s ties with %zu other point%s, such as %s", best,
               r->tied, r->tied == 1 ? "" : "s", phrase_trial(s, r->first_tied));
}

static bool add_variable(const search *s, kl_table *table, size_t i) {
    const task *t = s->task;
    kl_interval range = t->variables.items[i].range;
    double value = s->best->values.of[i], least = value, most = value;
    kl_buffer note = {.context = t->context};
    for (size_t k = 0; k < s->trials.count; k++)
        if (is_tied(s->trials.items[k], s->best))
            least = fmin(least, s->trials.items[k]->values.of[i]), most = fmax(most, s->trials.items[k]->values.of[i]);
    if (value == range.lower || value == range.upper)
        kl_buffer_print(&note, "on its %s bound", value == range.lower ? "lower" : "upper");
    if (most - least > 1e-5 * fabs(value))
        kl_buffer_print(&note, "%sties from %s to %s", note.length ? "; " : "", kl_number_rounded(least, 7).text,
                        kl_number_rounded(most, 7).text);
    const char *text = keep(t, &note);
    return kl_table_text(t->arena, table, name_of(t, i)) && kl_table_number(t->arena, table, value) &&
           kl_table_number(t->arena, table, NAN) && kl_table_text(t->arena, table, text);
}

static bool add_goal(const search *s, kl_table *table, size_t k) {
    static const char *const HOLDS[] = {"holds", "holds only within its error", "is broken"};
    const task *t = s->task;
    const goal *g = &t->goals.items[k];
    const kl_answer *answer = kl_run_answer(s->best->run, s->topics[k]);
    const char *name = kl_span_copy(t->arena, g->name), *note = g->sign > 0 ? "minimised" : "maximised";
    if (k)
        note = kl_arena_format(t->arena, "%s %s %s", g->sign > 0 ? "at most" : "at least",
                               kl_number_text(g->limit).text, HOLDS[standing_of(g, answer)]);
    return name && note && kl_table_text(t->arena, table, name) && kl_table_answer(t->arena, table, answer) &&
           kl_table_text(t->arena, table, note);
}

static bool add_optimum(const search *s, const rivals *r, kl_run_record *run) {
    const task *t = s->task;
    const char *meaning, *claim = claim_of(s, r, &meaning);
    kl_table *table =
        kl_tables_add(t->arena, &run->tables, "optimum", (const char *[]){"name", "value", "error", "note", NULL});
    bool added = table != NULL;
    for (size_t i = 0; added && i < t->variables.count; i++) added = add_variable(s, table, i);
    for (size_t k = 0; added && k < t->goals.count; k++) added = add_goal(s, table, k);
    meaning = kl_arena_format(t->arena, "%s (%zu experiments)", meaning, s->trials.count);
    return added && meaning && kl_table_text(t->arena, table, "optimum") && kl_table_text(t->arena, table, claim) &&
           kl_table_number(t->arena, table, NAN) && kl_table_text(t->arena, table, meaning) &&
           kl_facts_text(t->arena, &run->facts, "optimum", claim) &&
           kl_facts_number(t->arena, &run->facts, "experiments", (double)s->trials.count);
}

static bool add_search(const search *s, kl_run_record *run) {
    const task *t = s->task;
    bool lists_all = s->trials.count <= SHORT_SEARCH || kl_options_number(t->laboratory->options, "list-all") == 1;
    kl_table *table = kl_tables_add(t->arena, &run->tables, "search", (const char *[]){"experiment", NULL});
    bool added = table != NULL;
    for (size_t i = 0; added && i < t->variables.count; i++) added = KL_APPEND(t->arena, table->columns, name_of(t, i));
    for (size_t k = 0; added && k < s->asked.count; k++)
        added = KL_APPEND(t->arena, table->columns, s->asked.items[k]->measure) &&
                KL_APPEND(t->arena, table->columns, kl_arena_format(t->arena, "%s error", s->asked.items[k]->measure));
    added = added && KL_APPEND(t->arena, table->columns, "note");
    const trial *best = NULL;
    for (size_t n = 0; added && n < s->trials.count; n++) {
        const trial *one = s->trials.items[n];
        if (!best || is_better(one, best)) best = one;
        else if (!lists_all) continue;
        added = kl_table_number(t->arena, table, (double)n + 1);
        for (size_t i = 0; added && i < t->variables.count; i++)
            added = kl_table_number(t->arena, table, one->values.of[i]);
        for (size_t k = 0; added && k < s->asked.count; k++)
            added = kl_table_answer(t->arena, table, kl_run_answer(one->run, s->asked.items[k]));
        added = added && kl_table_text(t->arena, table,
                                       one == s->best && one->standing == FEASIBLE ? "best" : STANDINGS[one->standing]);
    }
    return added;
}

kl_status search_report(const search *s) {
    const task *t = s->task;
    const kl_laboratory *lab = t->laboratory;
    double *point = KL_ARRAY(t->arena, double, lab->axis_count);
    kl_run_record *run;
    if (!point) return kl_failure(t->context);
    place_values(s, &s->best->values, point);
    KL_TRY(lab->solve(lab, point, 1, &run));
    if (!KL_APPEND(t->arena, lab->report->runs, run)) return kl_failure(t->context);
    if (s->best->standing == UNSOLVED) {
        kl_buffer text = {.context = t->context};
        if (run->outcome != KL_RUN_FAILED) lab->tell(lab, s->best->run);
        kl_buffer_print(&text, "all %zu experiments failed", s->trials.count);
        set_outcome(s, run, KL_RUN_FAILED, t->variables.items[0].key, &text);
        return kl_fault_status(t->context);
    }
    rivals r = find_rivals(s);
    warn(s, &r, run);
    return add_optimum(s, &r, run) && add_search(s, run) ? kl_fault_status(t->context) : kl_failure(t->context);
}
