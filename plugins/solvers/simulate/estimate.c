/* Turns tallies into answers. */
#include "estimate.h"

#include <math.h>

double estimate_sample(const estimate *e, double value) {
    const kl_reward *reward = e->reward;
    switch (reward->statistic) {
    case KL_VARIANCE: return (value - e->centre) * (value - e->centre);
    case KL_MOMENT: return pow(value, reward->order);
    case KL_WITHIN: { /* a sum of rounded times that just misses an end is at it */
        double slack = isfinite(value) ? 1e-13 * fabs(value) : 0;
        return value + slack >= reward->lower && value - slack <= reward->upper;
    }
    default: return value;
    }
}

kl_interval estimate_range_of(const kl_code *code) {
    kl_interval range = kl_code_enclose(code, NULL);
    if (!isnan(range.lower)) return range;
    bool is_truth = code->op == KL_OP_NOT || code->op == KL_OP_AND || code->op == KL_OP_OR ||
                    (code->op >= KL_OP_EQUAL && code->op <= KL_OP_GREATER_EQUAL);
    return is_truth ? (kl_interval){0, 1} : (kl_interval){-INFINITY, INFINITY};
}

void estimate_set_range(estimate *e, kl_interval range, double size) {
    const kl_reward *reward = e->reward;
    double order = reward->statistic == KL_VARIANCE ? 2 : reward->statistic == KL_MOMENT ? reward->order : 1;
    double a = pow(range.lower, order), b = pow(range.upper, order), width = range.upper - range.lower;
    e->size = pow(size, order);
    e->range = (kl_interval){fmin(a, b), fmax(a, b)};
    if (range.lower < 0 && range.upper > 0) e->range.lower = fmin(e->range.lower, 0);
    if (reward->statistic == KL_VARIANCE) e->range = (kl_interval){0, width * width};
    if (reward->statistic == KL_WITHIN) e->range = (kl_interval){0, 1};
}

double estimate_impulse_size(const kl_reward *reward) {
    double greatest = 0;
    for (size_t i = 0; i < reward->impulses.count; i++) {
        kl_interval range = estimate_range_of(reward->impulses.items[i].amount);
        double size = fmax(-range.lower, range.upper);
        greatest = fmax(greatest, isfinite(size) ? size : 1);
    }
    return greatest;
}

/* Where n runs all gave one value, the chance p of another is bounded by (1 - p)^n = risk. */
static margins unseen_margins(const estimate *e, double risk) {
    double value = e->samples.mean, chance = -expm1(log(risk) / e->samples.count);
    double guess = value != 0 ? fabs(value) : e->size, spread = e->samples.most - e->samples.least;
    return (margins){spread + chance * (isfinite(e->range.lower) ? value - e->range.lower : guess),
                     spread + chance * (isfinite(e->range.upper) ? e->range.upper - value : guess)};
}

static kl_answer infinite_answer(const estimate *e) {
    if (e->seen_infinite[0] && e->seen_infinite[1])
        return (kl_answer){.reason = "it is inf in some runs and -inf in others"};
    if (e->reward->statistic == KL_VARIANCE) return (kl_answer){.reason = "its mean is infinite"};
    return (kl_answer){.kind = KL_BOUND, .value = e->seen_infinite[0] ? -INFINITY : INFINITY}; /* one path proves it */
}

kl_answer estimate_answer(const estimate *e, double risk) {
    if (e->seen_infinite[0] || e->seen_infinite[1]) return infinite_answer(e);
    if (e->failure || e->samples.count < 2) return (kl_answer){.reason = e->failure};
    bool is_variance = e->reward->statistic == KL_VARIANCE;
    bool constant = tally_is_constant(&e->samples) && (!is_variance || tally_is_constant(&e->plain));
    double value = e->samples.mean;
    margins m = constant ? unseen_margins(e, risk) : tally_margins(&e->samples, risk);
    if (is_variance && !constant) {
        /* The mean square about the centre exceeds the variance by the square of the centre's own error. */
        margins of_mean = tally_margins(&e->plain, risk);
        double off = fabs(e->plain.mean - e->centre), half = fmax(of_mean.below, of_mean.above);
        value -= off * off;
        m.below += half * (2 * off + half);
        m.above += off * fmin(2 * half, off);
    }
    if (!isfinite(value + m.below + m.above)) return (kl_answer){.reason = "its samples overflow"};
    value = fmin(fmax(value, e->range.lower), e->range.upper) + 0.0;
    return (kl_answer){.kind = KL_CONFIDENCE,
                       .value = value,
                       .below = fmin(fmax(m.below, 0) + e->allowance, value - e->range.lower),
                       .above = fmin(fmax(m.above, 0) + e->allowance, e->range.upper - value),
                       .confidence = 1 - risk,
                       .samples = (double)e->samples.count};
}
