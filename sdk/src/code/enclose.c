/* Interval arithmetic on code. It carries the errors of results through a measure's formula. */
#include <klein/code.h>

#include <math.h>

static const kl_interval NO_VALUE = {NAN, NAN}, ANY_VALUE = {-INFINITY, INFINITY};

static bool is_point(kl_interval x) { return x.lower == x.upper; }
static bool holds_zero(kl_interval x) { return x.lower <= 0 && x.upper >= 0; }

/* The hull of two results of rounded arithmetic, one step wider on each side. Zeros and infinities are exact. */
static kl_interval widened(double a, double b) {
    if (isnan(a) || isnan(b)) return NO_VALUE;
    double lower = fmin(a, b), upper = fmax(a, b);
    return (kl_interval){lower == 0 || isinf(lower) ? lower : nextafter(lower, -INFINITY),
                         upper == 0 || isinf(upper) ? upper : nextafter(upper, INFINITY)};
}

static kl_interval hull(kl_interval a, kl_interval b) {
    return isnan(a.lower) || isnan(b.lower) ? NO_VALUE : (kl_interval){fmin(a.lower, b.lower), fmax(a.upper, b.upper)};
}

static kl_interval truth(bool surely, bool possibly) { return (kl_interval){surely, possibly}; }
static kl_interval as_truth(kl_interval x) { return truth(!holds_zero(x), x.lower != 0 || x.upper != 0); }
static kl_interval opposite(kl_interval t) { return (kl_interval){1 - t.upper, 1 - t.lower}; }

static double product(double a, double b) { return a * b; }
static double quotient(double a, double b) { return a / b; }

/* For a function that is monotone in each argument. */
static kl_interval corners(double (*f)(double, double), kl_interval a, kl_interval b) {
    return hull(widened(f(a.lower, b.lower), f(a.lower, b.upper)), widened(f(a.upper, b.lower), f(a.upper, b.upper)));
}

static kl_interval power(kl_interval a, kl_interval b) {
    if (a.lower >= 0) return corners(pow, a, b);
    if (!is_point(b) || !kl_number_is_whole(b.lower)) return NO_VALUE;
    if (!holds_zero(a)) return corners(pow, a, b);
    return b.lower < 0 ? ANY_VALUE : hull(corners(pow, a, b), (kl_interval){0, 0});
}

static kl_interval unary(kl_op op, kl_interval x) {
    switch (op) {
    case KL_OP_NEGATE: return (kl_interval){-x.upper, -x.lower};
    case KL_OP_NOT: return opposite(as_truth(x));
    case KL_OP_ABS:
        return (kl_interval){holds_zero(x) ? 0 : fmin(fabs(x.lower), fabs(x.upper)),
                             fmax(fabs(x.lower), fabs(x.upper))};
    case KL_OP_FLOOR: return (kl_interval){floor(x.lower), floor(x.upper)};
    case KL_OP_CEIL: return (kl_interval){ceil(x.lower), ceil(x.upper)};
    case KL_OP_ROUND: return (kl_interval){round(x.lower), round(x.upper)};
    case KL_OP_EXP: return widened(exp(x.lower), exp(x.upper));
    case KL_OP_LOG: return x.upper > 0 ? widened(log(fmax(x.lower, 0)), log(x.upper)) : NO_VALUE;
    case KL_OP_SQRT: return widened(sqrt(fmax(x.lower, 0)), sqrt(x.upper));
    default: return NO_VALUE;
    }
}

static kl_interval equality(kl_interval a, kl_interval b) {
    return truth(is_point(a) && is_point(b) && a.lower == b.lower, a.lower <= b.upper && b.lower <= a.upper);
}

static kl_interval binary(kl_op op, kl_interval a, kl_interval b) {
    switch (op) {
    case KL_OP_SUM: return widened(a.lower + b.lower, a.upper + b.upper);
    case KL_OP_MULTIPLY: return corners(product, a, b);
    case KL_OP_DIVIDE: return !holds_zero(b) ? corners(quotient, a, b) : is_point(b) ? NO_VALUE : ANY_VALUE;
    case KL_OP_POWER: return power(a, b);
    case KL_OP_MIN: return (kl_interval){fmin(a.lower, b.lower), fmin(a.upper, b.upper)};
    case KL_OP_MAX: return (kl_interval){fmax(a.lower, b.lower), fmax(a.upper, b.upper)};
    case KL_OP_AND: return binary(KL_OP_MIN, as_truth(a), as_truth(b));
    case KL_OP_OR: return binary(KL_OP_MAX, as_truth(a), as_truth(b));
    case KL_OP_EQUAL: return equality(a, b);
    case KL_OP_UNEQUAL: return opposite(equality(a, b));
    case KL_OP_LESS: return truth(a.upper < b.lower, a.lower < b.upper);
    case KL_OP_GREATER: return binary(KL_OP_LESS, b, a);
    case KL_OP_LESS_EQUAL: return opposite(binary(KL_OP_LESS, b, a));
    case KL_OP_GREATER_EQUAL: return opposite(binary(KL_OP_LESS, a, b));
    default: return NO_VALUE;
    }
}

kl_interval kl_code_enclose(const kl_code *formula, const kl_interval *results) {
    if (formula->op == KL_OP_NUMBER) return (kl_interval){formula->number, formula->number};
    if (formula->op == KL_OP_RESULT) return results[formula->slot];
    if (formula->op == KL_OP_VARIABLE)
        return formula->sort == KL_SORT_REAL ? ANY_VALUE : (kl_interval){formula->type->lower, formula->type->upper};
    if (formula->count == 0 || formula->op < KL_OP_IF) return NO_VALUE;
    kl_interval x = kl_code_enclose(formula->operands[0], results);
    if (isnan(x.lower)) return NO_VALUE;
    if (formula->op == KL_OP_IF) {
        kl_interval condition = as_truth(x);
        if (is_point(condition)) return kl_code_enclose(formula->operands[condition.lower != 0 ? 1 : 2], results);
        return hull(kl_code_enclose(formula->operands[1], results), kl_code_enclose(formula->operands[2], results));
    }
    if (formula->op >= KL_OP_NEGATE && formula->op <= KL_OP_SQRT) return unary(formula->op, x);
    if (formula->op == KL_OP_AND || formula->op == KL_OP_OR) x = as_truth(x);
    for (uint32_t i = 1; i < formula->count && !isnan(x.lower); i++) {
        kl_interval y = kl_code_enclose(formula->operands[i], results);
        x = isnan(y.lower) ? NO_VALUE : binary(formula->op, x, y);
    }
    return x;
}
