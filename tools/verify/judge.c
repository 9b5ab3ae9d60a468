/* Holds an answer's stated error against the truth. */
#include "verify.h"

#include <math.h>

/* Confidence intervals are widened to so many standard deviations. A normal estimate strays that far once in 4e11
 * times, which leaves room for skew and for a variance that was itself estimated. */
static const double DEVIATIONS = 7;

/* The normal quantile of a two-sided interval, by bisection. */
static double deviations_at(double confidence) {
    double low = 0, high = 40;
    for (int i = 0; i < 60; i++) *(erf((low + high) / 2 / M_SQRT2) < confidence ? &low : &high) = (low + high) / 2;
    return high;
}

void judge(const char *measure, const kl_answer *answer, double truth, double slack) {
    if (answer->kind == KL_APPROXIMATION || answer->value == truth) return;
    bool is_sampled = answer->kind == KL_CONFIDENCE;
    if (is_sampled && !(answer->confidence > 0 && answer->confidence < 1))
        conclude(FAILED, "`%s` has a confidence level of %g, which is not between 0 and 1", measure,
                 answer->confidence);
    double widening = is_sampled ? fmax(1, DEVIATIONS / deviations_at(answer->confidence)) : 1;
    double side = truth < answer->value ? answer->below : answer->above;
    if (fabs(answer->value - truth) <= widening * side + (isfinite(truth) ? slack * fabs(truth) : 0)) return;
    conclude(FAILED, "`%s` is %s, and the answer was %s with a stated error of %s (%s)", measure,
             kl_number_rounded(truth, 15).text, kl_number_rounded(answer->value, 15).text,
             kl_number_rounded(side, 2).text, kl_error_kind_name(answer->kind));
}
