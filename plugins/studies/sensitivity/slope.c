/* A derivative from the rungs of a ladder. The forward, backward and central quotients are each taken as they are and
 * after one step of Richardson's extrapolation, and the one with the least error stands. That error is the solvers'
 * errors, added through the formula, and an estimate of the truncation from the same formula at other steps. */
#include "sensitivity.h"

#include <float.h>
#include <math.h>

enum { CENTRAL = 2 };
static const double GUESSED_NOISE = 1e-6, GOOD_ENOUGH = 1e-7;

typedef struct {
    double value, noise, truncation;
} estimate;

/* Quotients at halving steps. */
typedef struct {
    estimate items[MOST_RUNGS];
    size_t count;
} series;

const kl_answer *usable_answer(const kl_run_record *run, const kl_topic *topic) {
    const kl_answer *answer = kl_run_answer(run, topic);
    return answer && isfinite(answer->value) && isfinite(noise_of(answer)) ? answer : NULL;
}

double noise_of(const kl_answer *answer) {
    double size = fabs(answer->value);
    return answer->kind == KL_APPROXIMATION ? GUESSED_NOISE * size : kl_answer_error(answer) + 4 * DBL_EPSILON * size;
}

static double error_of(estimate e) { return e.noise + e.truncation; }

/* A model rounds what it works out from a parameter, which is as if the parameter were a little off. */
static estimate quotient(double from, const kl_answer *low, double to, const kl_answer *high) {
    double value = (high->value - low->value) / (to - from);
    double rounding = 4 * DBL_EPSILON * fmax(fabs(from), fabs(to)) * fabs(value);
    return (estimate){value, (noise_of(low) + noise_of(high) + rounding) / (to - from), 0};
}

/* Only the rungs after the last one that failed count. `kind` becomes the weakest claim among their answers. */
static series quotients(const ladder *l, const kl_topic *topic, const kl_answer *centre, int side,
                        kl_error_kind *kind) {
    series s = {.count = 0};
    for (size_t k = 0; k < l->count; k++) {
        const kl_answer *low = side == ABOVE ? centre : usable_answer(l->rungs[k].runs[BELOW], topic),
                        *high = side == BELOW ? centre : usable_answer(l->rungs[k].runs[ABOVE], topic);
        if (!low || !high) {
            s.count = 0;
            continue;
        }
        if (low->kind > *kind) *kind = low->kind;
        if (high->kind > *kind) *kind = high->kind;
        s.items[s.count++] = quotient(side == ABOVE ? l->value : l->rungs[k].at[BELOW], low,
                                      side == BELOW ? l->value : l->rungs[k].at[ABOVE], high);
    }
    return s;
}

/* Halving the step divides the truncation error by `gain`. */
static series extrapolate(const series *s, double gain) {
    series next = {.count = 0};
    for (const estimate *e = s->items + 1; e < s->items + s->count; e++)
        next.items[next.count++] =
            (estimate){(gain * e->value - e[-1].value) / (gain - 1), (gain * e->noise + e[-1].noise) / (gain - 1), 0};
    return next;
}

/* The change from the step before is `gain - 1` times the truncation error. It is doubled at least, with what noise may
 * hide of it, and must also cover what any smaller step shows. */
static void pick(const series *s, double gain, estimate *best) {
    for (size_t k = 1; k < s->count; k++) {
        estimate e = s->items[k], before = s->items[k - 1];
        e.truncation = fabs(e.value - before.value) * fmax(1, 2 / (gain - 1));
        for (size_t j = k + 1; j < s->count; j++)
            e.truncation = fmax(e.truncation, 2 * (fabs(e.value - s->items[j].value) - s->items[j].noise));
        e.noise += (e.noise + before.noise) / (gain - 1);
        if (error_of(e) < error_of(*best)) *best = e;
    }
}

static estimate best_of(const series *s, int side) {
    estimate best = {NAN, 0, INFINITY};
    double gain = side == CENTRAL ? 4 : 2;
    series better = extrapolate(s, gain);
    if (s->count < ROUND) return best;
    pick(s, gain, &best);
    pick(&better, gain * gain, &best);
    return best;
}

/* Whether the quotients run away as the step shrinks. */
static bool diverges(const series *s) {
    if (s->count < ROUND) return false;
    const estimate *last = &s->items[s->count - 1];
    double change = fabs(last->value - last[-1].value);
    return change > fabs(last[-1].value - last[-2].value) && change > fabs(last->value) / 20 &&
           change > 4 * last->noise;
}

/* Whether the measure has one value on the last rungs of a side. Each change is then the quotient times a halving step.
 */
static bool is_level(const series *s) {
    for (size_t k = s->count > ROUND ? s->count - ROUND + 1 : 1; k < s->count; k++)
        if (fabs(s->items[k].value - 2 * s->items[k - 1].value) > s->items[k].noise + 2 * s->items[k - 1].noise)
            return false;
    return true;
}

static bool disagree(estimate a, estimate b) { return fabs(a.value - b.value) > error_of(a) + error_of(b); }

/* A step of one is the very thing that is asked for, so it has no truncation error. */
static slope whole_slope(const series *sides, kl_error_kind kind) {
    int side = sides[ABOVE].count ? ABOVE : BELOW;
    slope s = {.shape = !sides[side].count ? UNSOLVED : side == ABOVE ? FROM_ABOVE : FROM_BELOW};
    if (sides[side].count) kl_answer_set(&s.derivative, sides[side].items[0].value, sides[side].items[0].noise, kind);
    return s;
}

static slope kink(const estimate *e, kl_error_kind kind) {
    slope s = {.shape = KINK, .sides = {e[BELOW].value, e[ABOVE].value}, .wants_more = true};
    double low = fmin(e[BELOW].value - error_of(e[BELOW]), e[ABOVE].value - error_of(e[ABOVE])),
           high = fmax(e[BELOW].value + error_of(e[BELOW]), e[ABOVE].value + error_of(e[ABOVE]));
    kl_answer_set(&s.derivative, (low + high) / 2, (high - low) / 2, kind);
    return s;
}

slope slope_along(const ladder *l, const kl_topic *topic, const kl_answer *centre) {
    kl_error_kind kind = KL_ESTIMATE;
    series all[3];
    estimate e[3];
    int best = CENTRAL;
    for (int side = CENTRAL; side >= BELOW; side--) {
        all[side] = quotients(l, topic, centre, side, &kind);
        e[side] = best_of(&all[side], side);
        if (error_of(e[side]) < error_of(e[best])) best = side;
    }
    if (l->is_whole) return whole_slope(all, kind);
    if (diverges(&all[BELOW]) || diverges(&all[ABOVE]))
        return (slope){.shape = is_level(&all[BELOW]) && is_level(&all[ABOVE]) ? STAIRCASE : JUMP, .wants_more = true};
    if (isnan(e[best].value)) return (slope){.shape = UNSOLVED, .wants_more = true};
    if (disagree(e[BELOW], e[ABOVE]) || disagree(e[BELOW], e[CENTRAL]) || disagree(e[ABOVE], e[CENTRAL]))
        return kink(e, kind);
    slope s = {.shape = !isnan(e[CENTRAL].value) ? SMOOTH : best == ABOVE ? FROM_ABOVE : FROM_BELOW};
    kl_answer_set(&s.derivative, e[best].value, error_of(e[best]), kind);
    s.wants_more = e[best].truncation > fmax(4 * e[best].noise, GOOD_ENOUGH * fabs(e[best].value));
    return s;
}
