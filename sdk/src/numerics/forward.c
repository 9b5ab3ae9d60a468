/* Uniformisation, run forwards: one pass serves every reward and every time.
 *
 * Mass that the spread has lost, and the tail of the series, could have earned at most the greatest reward. That gives
 * an upper bound, and what was kept a lower one. Where they are too far apart, the pass is made again with less loss.
 */
#include "directions.h"

#include "coast.h"

#include <klein/poisson.h>

#include <float.h>
#include <math.h>
#include <string.h>

enum { LOOK_EVERY = 64, COAST_EVERY = 256, DOT_PIECE = 8192 };

/* One sign's part of one reward. */
typedef struct {
    const double *reward;
    double sign, greatest;
    double *laid_out; /* for each entry of the spread */
    double mean;      /* at the step `at`, less one */
    size_t at, layouts;
    kl_coasting_mean coasting;
    double width; /* while coasting, how far above `mean` it may be */
} lane;

typedef struct {
    kl_window *window;
    lane *lane;
    kl_poisson *poisson;
    double sum, lost, rest, width;
    bool done;
} series;

typedef struct {
    kl_context *context;
    kl_transient *transient;
    kl_spread spread;
    KL_VECTOR(lane) lanes;
    KL_VECTOR(series) all;
    KL_VECTOR(kl_poisson) poissons;
    KL_VECTOR(double) partial;
    const lane *adding;
    double rate, horizon;
    unsigned allowed, reason;
    kl_coast coast;
    bool is_coasting;
    size_t coasted; /* steps that the spread counts, but did not take */
    double strayed, growth;
    double until_coasting; /* in steps, at the pace at which the straying has lessened */
} pass;

static void add_piece(void *data, size_t piece) {
    const pass *p = data;
    size_t end = (piece + 1) * DOT_PIECE < p->spread.count ? (piece + 1) * DOT_PIECE : p->spread.count;
    double sums[KL_SLICE] = {0};
    for (size_t at = piece * DOT_PIECE; at < end; at += KL_SLICE)
        for (size_t i = 0; i < KL_SLICE; i++) sums[i] += p->adding->laid_out[at + i] * p->spread.now[at + i];
    p->partial.items[piece] = (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

static kl_status lay_out_reward(const pass *p, lane *l) {
    const kl_spread *s = &p->spread;
    if (l->layouts == s->layouts) return KL_OK;
    kl_free(l->laid_out);
    if (!(l->laid_out = kl_alloc(p->context, s->count, sizeof(double)))) return kl_failure(p->context);
    for (size_t i = 0; i < s->count; i++) l->laid_out[i] = fmax(l->sign * l->reward[s->states[i]], 0);
    l->layouts = s->layouts;
    return KL_OK;
}

static kl_status find_mean(pass *p, lane *l) {
    const kl_spread *s = &p->spread;
    size_t pieces = (s->count + DOT_PIECE - 1) / DOT_PIECE;
    if (l->at == s->steps + 1 || p->is_coasting) return KL_OK;
    KL_TRY(lay_out_reward(p, l));
    if (!KL_RESERVE(p->context, p->partial, pieces + 1)) return kl_failure(p->context);
    p->adding = l;
    kl_team_run(s->team, pieces, add_piece, p);
    long double sum = 0;
    for (size_t i = 0; i < pieces; i++) sum += p->partial.items[i];
    l->mean = (double)sum;
    l->at = s->steps + 1;
    return KL_OK;
}

static kl_status add_term(pass *p, series *s) {
    kl_poisson_step at;
    KL_TRY(kl_poisson_at(p->context, s->poisson, p->spread.steps, &at));
    double weight = s->window->total ? at.tail / p->rate : at.mass;
    s->rest = s->lane->greatest * (s->window->total ? at.tail_sum / p->rate : at.tail);
    if (weight > 0) KL_TRY(find_mean(p, s->lane));
    s->sum += weight * s->lane->mean;
    s->lost += weight * (p->spread.lost + 2 * p->strayed) * s->lane->greatest;
    s->width += weight * s->lane->width;
    s->done = s->rest <= p->transient->tolerance * s->sum / 100; /* the last digits cost little */
    return KL_OK;
}

static bool looks_settled(const kl_spread *s) {
    double change = 0;
    for (size_t i = 0; i < s->count; i++) change += fabs(s->now[i] - s->next[i]);
    return change < 1e-13;
}

/* A pass backwards can prove that the chain has settled, and leaps need fewer products, but both take in every state.
 */
static unsigned find_reason(const pass *p) {
    const kl_spread *s = &p->spread;
    double whole = (double)(s->matrix->entries + s->matrix->states), steps = p->rate * p->horizon;
    double left = (steps - (double)s->steps) * (double)(s->entries + s->count);
    if (p->allowed & KL_LOOKS_SETTLED && left > 8 * (double)s->steps * whole * (double)p->lanes.count &&
        looks_settled(s))
        return KL_LOOKS_SETTLED;
    left = fmin(left, p->until_coasting * (double)(s->entries + s->count));
    return left > 3e8 && left > whole * (20 * sqrt(steps) + steps / 4) ? p->allowed & KL_LOOKS_LONG : 0;
}

/* Moves the means on by a step. What has strayed may be missing from them, or in excess. */
static void coast_on(pass *p) {
    p->strayed += p->coast.stray * p->growth;
    p->growth *= fmax(p->coast.factor.upper, 1);
    for (lane *l = p->lanes.items; l != KL_END(p->lanes); l++) {
        kl_coast_step(&p->coast, &l->coasting);
        const kl_coasting_mean *m = &l->coasting;
        l->mean = fmax(m->live.lower + m->dead.lower - p->strayed * l->greatest, 0);
        l->width = (m->live.upper - m->live.lower) + (m->dead.upper - m->dead.lower);
    }
}

static kl_status try_coasting(pass *p) {
    double left = p->rate * p->horizon - (double)p->spread.steps;
    double earlier = p->coast.stray;
    p->coast.stray = p->until_coasting = INFINITY;
    if (left < 2 * COAST_EVERY || !kl_coast_find(&p->spread, p->transient->tolerance / 20 / left, &p->coast)) {
        if (p->coast.stray < earlier)
            p->until_coasting = COAST_EVERY * log(p->coast.stray / p->spread.allowance) / log(earlier / p->coast.stray);
        return KL_OK;
    }
    for (lane *l = p->lanes.items; l != KL_END(p->lanes); l++) {
        KL_TRY(lay_out_reward(p, l));
        l->coasting = kl_coast_mean(&p->spread, l->laid_out);
    }
    p->is_coasting = true;
    p->growth = 1;
    coast_on(p);
    return KL_OK;
}

static kl_status take_step(pass *p) {
    kl_spread *s = &p->spread;
    if ((s->entries > 10000 && !p->is_coasting) || s->steps % 256 == 0)
        KL_TRY(kl_poll(p->context, "uniformisation: step %zu of about %.0f, on %zu states", s->steps,
                       p->rate * p->horizon, s->count));
    if (p->is_coasting) {
        s->steps++, p->coasted++;
        s->rounding += s->step_error;
        coast_on(p);
        return KL_OK;
    }
    KL_TRY(kl_spread_step(s));
    if (s->steps % COAST_EVERY == 0) KL_TRY(try_coasting(p));
    if (s->steps % LOOK_EVERY == 0 && !p->is_coasting) p->reason = find_reason(p);
    return KL_OK;
}

static kl_status sum_series(pass *p) {
    for (series *one = p->all.items; one != KL_END(p->all); one++)
        *one = (series){.window = one->window, .lane = one->lane, .poisson = one->poisson};
    for (lane *l = p->lanes.items; l != KL_END(p->lanes); l++) l->at = l->layouts = 0, l->width = 0;
    p->is_coasting = false, p->coasted = 0, p->strayed = p->until_coasting = 0, p->coast.stray = INFINITY;
    for (size_t open = p->all.count; !p->reason;) {
        for (series *one = p->all.items; one != KL_END(p->all); one++) {
            if (one->done) continue;
            KL_TRY(add_term(p, one));
            open -= one->done;
        }
        if (open == 0) break;
        KL_TRY(take_step(p));
    }
    return KL_OK;
}

/* The factor by which the loss must shrink, or 1. */
static double shrinking(const pass *p) {
    double factor = 1;
    for (const series *s = p->all.items; s != KL_END(p->all); s++) {
        double bearable = p->transient->tolerance * s->sum;
        if (s->lost > bearable) factor = fmin(factor, s->sum > 0 ? bearable / s->lost / 1000 : 1e-100);
    }
    return p->spread.lost + p->strayed > 1e-280 ? factor : 1;
}

static void conclude(const pass *p) {
    for (const series *s = p->all.items; s != KL_END(p->all); s++) {
        double doubt = (s->lost + s->rest + s->width) / 2;
        size_t sums = p->spread.steps + 4 + (p->spread.count < DOT_PIECE ? p->spread.count : DOT_PIECE) / KL_SLICE;
        double rounding = p->spread.rounding + kl_poisson_error(s->poisson) + (double)sums * DBL_EPSILON / 2;
        bool is_exact = s->sum == 0 && s->window->to == 0;
        s->window->value += s->lane->sign * (s->sum + doubt);
        s->window->error += is_exact ? 0 : doubt + (s->sum + 2 * doubt) * rounding;
        s->window->rounding = fmax(s->window->rounding, rounding);
    }
}

static lane *find_lane(pass *p, const double *reward, double sign) {
    for (size_t i = 0; i < p->lanes.count; i++)
        if (p->lanes.items[i].reward == reward && p->lanes.items[i].sign == sign) return &p->lanes.items[i];
    lane *l = &p->lanes.items[p->lanes.count++];
    *l = (lane){.reward = reward, .sign = sign};
    for (size_t i = 0; i < p->transient->chain->matrix->states; i++) l->greatest = fmax(l->greatest, sign * reward[i]);
    return l;
}

static kl_status set_up(pass *p, kl_window *const *windows, size_t count) {
    if (!KL_RESERVE(p->context, p->lanes, 2 * count) || !KL_RESERVE(p->context, p->poissons, count))
        return kl_failure(p->context);
    for (size_t i = 0; i < count; i++) {
        size_t same = 0;
        while (same < p->poissons.count && p->poissons.items[same].mean != p->rate * windows[i]->to) same++;
        if (same == p->poissons.count)
            p->poissons.items[p->poissons.count++] = (kl_poisson){.mean = p->rate * windows[i]->to};
        p->horizon = fmax(p->horizon, windows[i]->to);
        for (int sign = 1; sign >= -1; sign -= 2) {
            lane *l = find_lane(p, windows[i]->reward, sign);
            if (l->greatest > 0 &&
                !KL_PUSH(p->context, p->all,
                         (series){.window = windows[i], .lane = l, .poisson = &p->poissons.items[same]}))
                return kl_failure(p->context);
        }
    }
    return KL_OK;
}

kl_status kl_forward_means(kl_context *context, kl_transient *transient, double rate, kl_window *const *windows,
                           size_t count, unsigned *reasons) {
    pass p = {.context = context, .transient = transient, .rate = rate, .allowed = *reasons};
    kl_status status = set_up(&p, windows, count);
    double loss = transient->tolerance * 1e-8;
    for (bool again = status == KL_OK && p.all.count; again;) {
        status =
            kl_spread_begin(&p.spread, context, transient->chain, transient->stop, rate, loss / (rate * p.horizon + 1));
        if (status == KL_OK) status = sum_series(&p);
        again = status == KL_OK && !p.reason;
        double factor = again ? shrinking(&p) : 1;
        if (again && (factor == 1 || loss <= 1e-280)) conclude(&p), again = false;
        loss = fmax(loss * factor, 1e-280);
        transient->taken += p.spread.steps - p.coasted;
        kl_spread_end(&p.spread);
    }
    *reasons = p.reason;
    for (size_t i = 0; i < p.lanes.count; i++) kl_free(p.lanes.items[i].laid_out);
    for (size_t i = 0; i < p.poissons.count; i++) kl_poisson_free(&p.poissons.items[i]);
    void *blocks[] = {p.lanes.items, p.all.items, p.poissons.items, p.partial.items};
    for (size_t i = 0; i < KL_COUNT(blocks); i++) kl_free(blocks[i]);
    return status;
}

static kl_status sum_distributions(kl_spread *s, kl_poisson *poisson, double *sums) {
    for (kl_poisson_step at;;) {
        KL_TRY(kl_poisson_at(s->context, poisson, s->steps, &at));
        for (size_t i = 0; at.mass > 0 && i < s->count; i++) sums[s->states[i]] += at.mass * s->now[i];
        if (at.tail < 1e-101) return KL_OK;
        KL_TRY(kl_poll(s->context, "uniformisation: step %zu of about %.0f", s->steps, poisson->mean));
        KL_TRY(kl_spread_step(s));
    }
}

kl_status kl_transient_distribution(kl_context *context, kl_transient *transient, double time, double *distribution,
                                    double *error) {
    double rate = kl_uniform_rate(transient->chain->matrix, transient->stop);
    kl_poisson poisson = {.mean = rate * time};
    if (poisson.mean > transient->steps)
        return kl_decline(context, "about %s steps are needed, past the limit of %s",
                          kl_number_rounded(poisson.mean, 2).text, kl_number_rounded(transient->steps, 2).text);
    kl_spread spread;
    memset(distribution, 0, transient->chain->matrix->states * sizeof *distribution);
    kl_status status =
        kl_spread_begin(&spread, context, transient->chain, transient->stop, rate, 1e-102 / (2 * poisson.mean + 200));
    if (status == KL_OK) status = sum_distributions(&spread, &poisson, distribution);
    *error = spread.rounding + kl_poisson_error(&poisson) + (double)spread.steps * DBL_EPSILON / 2;
    transient->taken += spread.steps;
    kl_poisson_free(&poisson);
    kl_spread_end(&spread);
    return status;
}
