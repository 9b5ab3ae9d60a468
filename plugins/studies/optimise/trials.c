/* Has points solved, each once, and ranks them: first by how they meet the constraints, and then by the objective. */
#include "optimise.h"

#include <klein/text.h>

#include <math.h>
#include <string.h>

/* A measure that meets its limit to so many digits is on it, as a sum of costs may be. */
static const double ROUNDING = 1e-13;

static double error_of(const kl_answer *answer) {
    return answer->kind == KL_APPROXIMATION || isinf(answer->value) ? 0 : kl_answer_error(answer);
}

/* How far a measure is over its limit: at worst for a `side` of 1, and at best for -1. */
static double excess(const goal *g, const kl_answer *answer, double side) {
    double error = error_of(answer) == 0 ? 0 : g->sign * side > 0 ? answer->above : answer->below;
    return (g->sign * (answer->value - g->limit) + side * error) / (g->limit == 0 ? 1 : fabs(g->limit));
}

standing standing_of(const goal *constraint, const kl_answer *answer) {
    double slack = constraint->limit == 0 ? 0 : ROUNDING;
    return excess(constraint, answer, 1) <= slack    ? FEASIBLE
           : excess(constraint, answer, -1) <= slack ? DOUBTFUL
                                                     : INFEASIBLE;
}

static void judge(const search *s, trial *t) {
    t->standing = FEASIBLE;
    for (size_t k = 0; k < s->task->goals.count; k++) {
        const goal *g = &s->task->goals.items[k];
        const kl_answer *answer = kl_run_answer(t->run, s->topics[k]);
        if (!answer) {
            t->standing = UNSOLVED;
            return;
        }
        t->levels[k] = k ? excess(g, answer, 1) : g->sign * answer->value;
        if (k == 0) t->error = error_of(answer);
        else t->violation = fmax(t->violation, t->levels[k]);
        if (k && standing_of(g, answer) > t->standing) t->standing = standing_of(g, answer);
    }
}

bool is_better(const trial *a, const trial *b) {
    if (a->standing != b->standing || a->standing == UNSOLVED) return a->standing < b->standing;
    return a->standing == FEASIBLE || a->violation == b->violation ? a->levels[0] < b->levels[0]
                                                                   : a->violation < b->violation;
}

bool is_tied(const trial *a, const trial *b) {
    return a->standing == b->standing && a->standing <= DOUBTFUL &&
           (a->levels[0] == b->levels[0] || fabs(a->levels[0] - b->levels[0]) <= a->error + b->error);
}

void place_values(const search *s, const vector *values, double *point) {
    memcpy(point, s->point, s->task->laboratory->axis_count * sizeof *point);
    for (size_t i = 0; i < s->task->variables.count; i++) point[s->task->variables.items[i].axis] = values->of[i];
}

const char *key_of(const task *t, const vector *values, bool only_whole) {
    kl_buffer text = {.context = t->context};
    for (size_t i = 0; i < t->variables.count; i++)
        if (!only_whole || t->variables.items[i].is_whole) kl_buffer_print(&text, "%a ", values->of[i]);
    const char *key = text.failed ? NULL : kl_arena_format(t->arena, "%s", kl_buffer_text(&text));
    kl_buffer_free(&text);
    return key;
}

static kl_status solve_fresh(search *s, trial *const *fresh, size_t count) {
    const kl_laboratory *lab = s->task->laboratory;
    double *points = KL_ARRAY(s->task->arena, double, count * lab->axis_count);
    kl_run_record **runs = KL_ARRAY(s->task->arena, kl_run_record *, count);
    if (!points || !runs) return kl_failure(s->task->context);
    for (size_t i = 0; i < count; i++) place_values(s, &fresh[i]->values, points + i * lab->axis_count);
    KL_TRY(lab->ask(lab, s->asked.items, s->asked.count, points, count, runs));
    for (size_t i = 0; i < count; i++) {
        fresh[i]->run = runs[i];
        judge(s, fresh[i]);
        if (!s->best || is_better(fresh[i], s->best)) s->best = fresh[i];
    }
    return KL_OK;
}

kl_status try_points(search *s, const vector *points, size_t count, const trial **trials) {
    static const trial untried = {.standing = UNSOLVED};
    const task *t = s->task;
    size_t limit = (size_t)kl_options_number(t->laboratory->options, "max-experiments");
    KL_VECTOR(trial *) fresh = {0};
    for (size_t i = 0; i < count; i++) {
        const char *key = key_of(t, &points[i], false);
        if (!key) return kl_failure(t->context);
        if ((trials[i] = kl_map_get(&s->known, key))) continue;
        trials[i] = &untried;
        if ((s->is_cut_short = s->trials.count == limit)) continue;
        trial *own = KL_NEW(t->arena, trial);
        if (!own) return kl_failure(t->context);
        *own = (trial){.values = points[i], .standing = UNSOLVED, .levels = KL_ARRAY(t->arena, double, t->goals.count)};
        if (!own->levels || !kl_map_put(t->arena, &s->known, key, own) || !KL_APPEND(t->arena, s->trials, own) ||
            !KL_APPEND(t->arena, fresh, own))
            return kl_failure(t->context);
        trials[i] = own;
    }
    return fresh.count ? solve_fresh(s, fresh.items, fresh.count) : kl_poll(t->context, "optimising");
}
