/* Judges the measures. A formula over k sampled rewards takes each with a k-th of the risk, so its interval holds at
 * the confidence asked for, whatever the rewards' dependence (Bonferroni). */
#include "campaign.h"

typedef struct {
    kl_measure *measure; /* NULL for one reward by itself */
    KL_VECTOR(size_t) parts;
    bool closed, given_up;
    kl_answer answer;
} goal;

struct judge {
    campaign *campaign;
    KL_VECTOR(goal) goals;
    size_t *own;         /* for each of the problem's rewards, its estimate plus one, or 0 */
    size_t *slot;        /* for each estimate, its place among the problem's rewards */
    goal *alone;         /* for each estimate */
    kl_answer **answers; /* for each of the problem's rewards */
};

static bool find_parts(const judge *j, const kl_code *code, goal *g) {
    for (uint32_t i = 0; i < code->count; i++)
        if (!find_parts(j, code->operands[i], g)) return false;
    if (code->op != KL_OP_RESULT || !j->own[code->slot]) return true;
    for (size_t i = 0; i < g->parts.count; i++)
        if (g->parts.items[i] == j->own[code->slot] - 1) return true;
    return KL_APPEND(j->campaign->arena, g->parts, j->own[code->slot] - 1);
}

/* A reward that only formulas read needs no precision of its own. */
static bool list_goals(judge *j) {
    const kl_map *measures = &j->campaign->stage->problem->measures;
    for (size_t i = 0; i < measures->count; i++) {
        goal g = {.measure = measures->items[i].value};
        if (!g.measure || !g.measure->formula) continue;
        if (!find_parts(j, g.measure->formula, &g)) return false;
        if (g.parts.count && g.measure->formula->op == KL_OP_RESULT) j->alone[g.parts.items[0]].closed = false;
        else if (g.parts.count && !KL_APPEND(j->campaign->arena, j->goals, g)) return false;
    }
    return true;
}

judge *judge_create(campaign *c) {
    const kl_stage *stage = c->stage;
    size_t all = stage->problem->rewards.count;
    judge *j = KL_NEW(c->arena, judge);
    if (!j) return NULL;
    *j = (judge){c, .own = KL_ARRAY(c->arena, size_t, all), .slot = KL_ARRAY(c->arena, size_t, stage->count),
                 .alone = KL_ARRAY(c->arena, goal, stage->count), .answers = KL_ARRAY(c->arena, kl_answer *, all)};
    if (!j->own || !j->slot || !j->alone || !j->answers) return NULL;
    for (size_t i = 0, k = 0; i < all; i++) {
        j->answers[i] = kl_arena_copy(c->arena, stage->earlier[i], 1, sizeof(kl_answer));
        if (!j->answers[i]) return NULL;
        if (k == stage->count || stage->rewards[k] != stage->problem->rewards.items[i]) continue;
        j->slot[k] = i;
        j->alone[k].closed = stage->problem->measures.count > 0;
        if (!KL_APPEND(c->arena, j->alone[k].parts, k)) return NULL;
        j->own[i] = ++k;
    }
    return list_goals(j) ? j : NULL;
}

static kl_status evaluate(const judge *j, goal *g) {
    const campaign *c = j->campaign;
    for (size_t i = 0; i < g->parts.count; i++) {
        size_t part = g->parts.items[i];
        g->answer = *j->answers[j->slot[part]] = estimate_answer(&c->estimates[part], c->risk / (double)g->parts.count);
    }
    if (g->measure) KL_TRY(kl_problem_evaluate(c->stage->problem, g->measure, j->answers, &g->answer));
    g->answer.confidence = round(g->answer.confidence * 1e12) / 1e12;
    return KL_OK;
}

static bool is_precise(const judge *j, const kl_answer *answer) {
    return answer->kind != KL_UNANSWERED &&
           (isinf(answer->value) || kl_answer_error(answer) <= j->campaign->precision * fabs(answer->value));
}

static bool is_lost(const estimate *e) { return e->failure || e->seen_infinite[0] || e->seen_infinite[1]; }

static kl_status review(const judge *j, goal *g) {
    campaign *c = j->campaign;
    bool ripe = true, failed = false;
    if (g->closed) return KL_OK;
    KL_TRY(evaluate(j, g));
    for (size_t i = 0; i < g->parts.count; i++) {
        const estimate *e = &c->estimates[g->parts.items[i]];
        ripe = ripe && (e->ripe || is_lost(e));
        failed = failed || e->failure;
    }

    /* No number of runs gives a relative precision on 0. */
    const kl_answer *a = &g->answer;
    bool may_be_zero = a->kind == KL_UNANSWERED || (a->value - a->below <= 0 && a->value + a->above >= 0);
    g->given_up = ripe && !is_precise(j, a) && may_be_zero && budget_is_weary(&c->budget);
    g->closed = failed || g->given_up || (ripe && is_precise(j, a));
    double ratio = may_be_zero ? INFINITY : kl_answer_error(a) / (c->precision * fabs(a->value));
    for (size_t i = 0; i < g->parts.count && !g->closed; i++) {
        estimate *e = &c->estimates[g->parts.items[i]];
        e->open = !is_lost(e);
        e->need = fmax(e->need, is_precise(j, a) ? 1 : ratio * ratio);
    }
    return KL_OK;
}

kl_status judge_review(judge *j) {
    const campaign *c = j->campaign;
    for (size_t i = 0; i < c->stage->count; i++) c->estimates[i].open = false, c->estimates[i].need = 0;
    for (size_t i = 0; i < c->stage->count; i++) KL_TRY(review(j, &j->alone[i]));
    for (size_t i = 0; i < j->goals.count; i++) KL_TRY(review(j, &j->goals.items[i]));
    return KL_OK;
}

static double relative_error(const goal *g) {
    return g->answer.kind == KL_CONFIDENCE && g->answer.value != 0 ? kl_answer_error(&g->answer) / fabs(g->answer.value)
                                                                   : NAN;
}

double judge_widest(const judge *j) {
    double widest = NAN;
    for (size_t i = 0; i < j->campaign->stage->count; i++) widest = fmax(widest, relative_error(&j->alone[i]));
    for (size_t i = 0; i < j->goals.count; i++) widest = fmax(widest, relative_error(&j->goals.items[i]));
    return widest;
}

static const char *describe_shortfall(const judge *j, const goal *g, const char *limit) {
    const campaign *c = j->campaign;
    const estimate *e = &c->estimates[g->parts.items[0]];
    kl_arena *arena = c->stage->arena;
    const char *advice = "simulate(max-seconds=N) goes on for longer";
    if (!g->measure && g->answer.value == 0 && tally_is_constant(&e->samples))
        return kl_arena_format(
            arena, "it was 0 in all %.0f runs, so the interval rests on their number%s; %s", e->samples.count,
            isfinite(e->range.upper) ? ""
                                     : kl_arena_format(c->arena, " and on a guess of %s for a run in which it is not",
                                                       kl_number_rounded(e->size, 3).text),
            advice);
    if (g->given_up) return kl_arena_format(arena, "it cannot be told from 0; %s", advice);
    return kl_arena_format(arena, "the limit %s came first", limit);
}

static kl_status conclude(const judge *j, goal *g, bool is_wanted, const char *const limits[2]) {
    const campaign *c = j->campaign;
    const char *doubt = NULL, *limit = limits[0];
    bool is_fixed = !isnan(c->replications) && !kl_options_given(c->stage->options, "precision", 0);
    if (!g->closed || !is_wanted) KL_TRY(evaluate(j, g));
    for (size_t i = 0; i < g->parts.count; i++) {
        const estimate *e = &c->estimates[g->parts.items[i]];
        if (e->reward->kind == KL_REWARD_STEADY) limit = limits[1];
        if (e->doubt) doubt = e->doubt;
        is_fixed = is_fixed && e->reward->kind != KL_REWARD_STEADY && e->samples.count == c->replications;
        if (!is_lost(e) && e->samples.count < 2)
            g->answer =
                (kl_answer){.reason = kl_arena_format(c->arena, "the limit %s came before two runs had ended", limit)};
    }
    kl_answer *answer = &g->answer;
    if (answer->kind == KL_UNANSWERED) answer->reason = kl_arena_format(c->stage->arena, "%s", answer->reason);
    else if (doubt) answer->shortfall = kl_arena_format(c->stage->arena, "%s", doubt);
    else if (is_wanted && !is_precise(j, answer) && !is_fixed) answer->shortfall = describe_shortfall(j, g, limit);
    return kl_fault_status(c->context);
}

kl_status judge_conclude(judge *j, const char *const limits[2]) {
    const kl_stage *stage = j->campaign->stage;
    KL_TRY(kl_fault_status(j->campaign->context));
    for (estimate *e = j->campaign->estimates; e < j->campaign->estimates + stage->count; e++)
        if (e->open && !e->failure) e->failure = e->last_word;
    for (size_t i = 0; i < stage->count; i++) {
        goal *g = &j->alone[i];
        KL_TRY(conclude(j, g, !g->closed || g->answer.kind != KL_UNANSWERED, limits));
        *stage->answers[i] = g->answer;
    }
    for (goal *g = j->goals.items; g != KL_END(j->goals); g++) {
        KL_TRY(conclude(j, g, true, limits));
        g->measure->answer = kl_arena_copy(stage->arena, &g->answer, 1, sizeof g->answer);
    }
    return kl_fault_status(j->campaign->context);
}
