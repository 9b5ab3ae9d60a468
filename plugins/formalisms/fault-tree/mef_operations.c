/* The operators, laws and random deviates of Open-PSA, with their domains. A deviate stands for its mean. */
#include "mef_operations.h"

#include <math.h>
#include <string.h>

#define FUNCTION(name, result)                          \
    static double name(const double *x, size_t count) { \
        (void)x, (void)count;                           \
        return result;                                  \
    }

/* Folds the arguments from the left: `a` is the result so far, and `b` the next. */
#define FOLD(name, result)                              \
    static double name(const double *x, size_t count) { \
        double a = x[0];                                \
        for (size_t i = 1; i < count; i++) {            \
            double b = x[i];                            \
            a = result;                                 \
        }                                               \
        return a;                                       \
    }

#define DOMAIN(name, condition, text)                        \
    static const char *name(const double *x, size_t count) { \
        (void)count;                                         \
        return (condition) ? NULL : text;                    \
    }

FOLD(sum, a + b)
FOLD(difference, a - b)
FOLD(product, (a * b))
FOLD(quotient, a / b)
FOLD(least, fmin(a, b))
FOLD(greatest, fmax(a, b))
FOLD(last_if_all, a != 0 ? b : 0)
FOLD(first_if_any, a != 0 ? a : b)
FUNCTION(all, last_if_all(x, count) != 0)
FUNCTION(any, first_if_any(x, count) != 0)
FUNCTION(mean, sum(x, count) / (double)count)
FUNCTION(pi, M_PI)
FUNCTION(negative, -x[0])
FUNCTION(modulo, fmod(trunc(x[0]), trunc(x[1])))
FUNCTION(power, pow(x[0], x[1]))
FUNCTION(is_false, x[0] == 0)
FUNCTION(equal, x[0] == x[1])
FUNCTION(different, x[0] != x[1])
FUNCTION(less, x[0] < x[1])
FUNCTION(greater, x[0] > x[1])
FUNCTION(less_or_equal, x[0] <= x[1])
FUNCTION(greater_or_equal, x[0] >= x[1])
FUNCTION(complement_of_exp, -expm1(x[0]))
FUNCTION(exponential, -expm1(-x[0] * x[1]))
FUNCTION(weibull, x[3] <= x[2] ? 0 : -expm1(-pow((x[3] - x[2]) / x[0], x[1])))
FUNCTION(first, x[0])
FUNCTION(lognormal, count == 3 ? x[0] : exp(x[0] + x[1] * x[1] / 2))
FUNCTION(beta, x[0] / (x[0] + x[1]))

DOMAIN(needs_positive, x[0] > 0, "needs a number above 0")
DOMAIN(needs_no_negative, x[0] >= 0, "needs a number that is not negative")
DOMAIN(needs_sine, fabs(x[0]) <= 1, "needs a number from -1 to 1")
DOMAIN(needs_modulus, trunc(x[1]) != 0, "divides by zero")
DOMAIN(exponential_domain, x[0] >= 0 && x[1] >= 0, "needs a rate and a time that are not negative")
DOMAIN(glm_domain, x[0] <= 1 && least(x, count) >= 0,
       "needs a probability, and then two rates and a time that are not negative")
DOMAIN(weibull_domain, x[0] > 0 && x[1] > 0 && x[2] >= 0 && x[3] >= 0,
       "needs a scale and a shape above 0, and then a shift and a time that are not negative")
DOMAIN(uniform_domain, x[0] <= x[1], "needs its lower bound first")
DOMAIN(normal_domain, x[1] >= 0, "needs a standard deviation that is not negative")
DOMAIN(both_positive, x[0] > 0 && x[1] > 0, "needs two numbers above 0")

static const char *lognormal_domain(const double *x, size_t count) {
    if (count == 2) return normal_domain(x, count);
    return x[0] > 0 && x[1] >= 1 && x[2] > 0 && x[2] < 1
               ? NULL
               : "needs a mean above 0, an error factor of 1 or more, and a level between 0 and 1";
}

static const char *needs_divisors(const double *x, size_t count) {
    for (size_t i = 1; i < count; i++)
        if (x[i] == 0) return "divides by zero";
    return NULL;
}

/* The arguments are the probability at time 0, the rates of failure and repair, and the time. */
static double glm(const double *x, size_t count) {
    (void)count;
    double rate = x[1] + x[2];
    return rate == 0 ? x[0] : fmin(1, x[0] * exp(-rate * x[3]) - x[1] / rate * expm1(-rate * x[3]));
}

/* The arguments are the lowest bound, and then each bin's upper bound and weight. */
static double histogram(const double *x, size_t count) {
    double lower = x[0], weights = 0, total = 0;
    for (size_t i = 1; i < count; lower = x[i], i += 2) {
        weights += x[i + 1];
        total += x[i + 1] * (lower + x[i]) / 2;
    }
    return total / weights;
}

static const char *histogram_domain(const double *x, size_t count) {
    double lower = x[0], weights = 0;
    for (size_t i = 1; i < count; lower = x[i], i += 2) {
        if (x[i] <= lower) return "needs bounds that rise";
        if (x[i + 1] < 0) return "has a negative weight";
        weights += x[i + 1];
    }
    return weights > 0 ? NULL : "needs a weight above 0";
}

#define MANY UINT32_MAX
#define UNARY(name, function, objection) \
    { name, 1, 1, function, NULL, objection, MEF_OTHER }
#define COMPARISON(name, function) \
    { name, 2, 2, NULL, function, NULL, MEF_THRESHOLD }

static const mef_operation OPERATIONS[] = {
    {"exponential", 2, 2, NULL, exponential, exponential_domain, MEF_EXPONENTIAL},
    {"GLM", 4, 4, NULL, glm, glm_domain, MEF_GLM},
    {"Weibull", 4, 4, NULL, weibull, weibull_domain, MEF_WEIBULL},
    {"periodic-test", 0, MANY, NULL, mef_periodic_test, mef_periodic_objection, MEF_PERIODIC_TEST},
    {"add", 1, MANY, NULL, sum, NULL, MEF_OTHER},
    {"sub", 1, MANY, NULL, difference, NULL, MEF_SUB},
    {"mul", 1, MANY, NULL, product, NULL, MEF_MUL},
    {"div", 1, MANY, NULL, quotient, needs_divisors, MEF_DIV},
    {"min", 1, MANY, NULL, least, NULL, MEF_THRESHOLD},
    {"max", 1, MANY, NULL, greatest, NULL, MEF_THRESHOLD},
    {"mean", 1, MANY, NULL, mean, NULL, MEF_OTHER},
    {"neg", 1, 1, NULL, negative, NULL, MEF_OTHER},
    {"pi", 0, 0, NULL, pi, NULL, MEF_OTHER},
    {"mod", 2, 2, NULL, modulo, needs_modulus, MEF_OTHER},
    {"pow", 2, 2, NULL, power, NULL, MEF_OTHER},
    {"exp", 1, 1, exp, NULL, NULL, MEF_EXP},
    UNARY("abs", fabs, NULL),
    UNARY("acos", acos, needs_sine),
    UNARY("asin", asin, needs_sine),
    UNARY("atan", atan, NULL),
    UNARY("cos", cos, NULL),
    UNARY("cosh", cosh, NULL),
    UNARY("sin", sin, NULL),
    UNARY("sinh", sinh, NULL),
    UNARY("tan", tan, NULL),
    UNARY("tanh", tanh, NULL),
    UNARY("log", log, needs_positive),
    UNARY("log10", log10, needs_positive),
    UNARY("sqrt", sqrt, needs_no_negative),
    UNARY("ceil", ceil, NULL),
    UNARY("floor", floor, NULL),
    {"not", 1, 1, NULL, is_false, NULL, MEF_OTHER},
    {"and", 1, MANY, NULL, all, NULL, MEF_OTHER},
    {"or", 1, MANY, NULL, any, NULL, MEF_OTHER},
    COMPARISON("eq", equal),
    COMPARISON("df", different),
    COMPARISON("lt", less),
    COMPARISON("gt", greater),
    COMPARISON("leq", less_or_equal),
    COMPARISON("geq", greater_or_equal),
    {"ite", 3, 3, NULL, NULL, NULL, MEF_SWITCH},
    {"switch", 1, MANY, NULL, NULL, NULL, MEF_SWITCH},
    {"uniform-deviate", 2, 2, NULL, mean, uniform_domain, MEF_OTHER},
    {"normal-deviate", 2, 2, NULL, first, normal_domain, MEF_OTHER},
    {"lognormal-deviate", 2, 3, NULL, lognormal, lognormal_domain, MEF_OTHER},
    {"gamma-deviate", 2, 2, NULL, product, both_positive, MEF_OTHER},
    {"beta-deviate", 2, 2, NULL, beta, both_positive, MEF_OTHER},
    {"histogram", 2, MANY, NULL, histogram, histogram_domain, MEF_OTHER},
};

const mef_operation *mef_operation_find(const char *name) {
    for (size_t i = 0; i < KL_COUNT(OPERATIONS); i++)
        if (strcmp(OPERATIONS[i].name, name) == 0) return &OPERATIONS[i];
    return NULL;
}

void mef_operation_offer(kl_spelling *spelling) {
    for (size_t i = 0; i < KL_COUNT(OPERATIONS); i++) kl_spelling_offer(spelling, OPERATIONS[i].name);
}

const mef_operation *mef_complement_of_exp(void) {
    static const mef_operation operation = {"sub", 1, 1, NULL, complement_of_exp, NULL, MEF_OTHER};
    return &operation;
}

size_t mef_switch_choice(const double *x, size_t count) {
    size_t i = 0;
    while (i + 1 < count && x[i] == 0) i += 2;
    return i + 1 < count && !isnan(x[i]) ? i + 1 : i;
}

double mef_operation_apply(const mef_operation *operation, const double *x, size_t count, const char **fault) {
    *fault = NULL;
    if (operation->role == MEF_SWITCH) return x[mef_switch_choice(x, count)];
    for (size_t i = 0; i < count; i++)
        if (isnan(x[i])) return NAN;
    if (operation->objection && (*fault = operation->objection(x, count))) return NAN;
    double value = operation->unary ? operation->unary(x[0]) : operation->function(x, count);
    if (!isfinite(value)) *fault = "has no finite value";
    return *fault ? NAN : value;
}
