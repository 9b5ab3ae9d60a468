/* Open-PSA expressions, and the laws and curves that they become. The expected values are closed forms. */
#include "mef.h"

SUITE(open_psa_expressions);

#define N NUMBER

/* Makes an event of each expression, and asks for its probability at a time. */
static void expect_probabilities(double time, const known *expressions, size_t count) {
    known *measures = KL_ARRAY(test_arena(), known, count);
    const char *text = GATE(top, EVENT(e0));
    for (size_t i = 0; i < count; i++) {
        text = TEXT("%s<define-basic-event name='e%zu'>%s</define-basic-event>", text, i, expressions[i].text);
        measures[i] = (known){TEXT("at(%g, e%zu)", time, i), expressions[i].value};
    }
    expect_measures(TEXT("%s --set mission_time=20", write_tree(text)), measures, count);
}

Test(open_psa_expressions, operators_and_means) {
    const known cases[] = {
        {TAG(sub, TAG(add, N(1) N(2)) N(2) N(0.25)), 0.75},
        {TAG(div, TAG(mul, "<pi/>" N(2)) N(4) "<int value='5'/>"), M_PI / 10},
        {TAG(pow, TAG(mod, N(7.9) N(5)) TAG(neg, N(3))), 0.125},
        {TAG(mean, TAG(min, N(0.3) N(0.1)) TAG(max, N(0.2) N(0.6)) TAG(floor, N(0.9))), 0.7 / 3},
        {TAG(sqrt, TAG(log10, TAG(cosh, N(1)))), sqrt(log10(cosh(1)))},
        {TAG(ite, TAG(and, TAG(lt, N(1) N(2)) TAG(not, "<bool value='false'/>")) N(0.3) TAG(log, N(0))), 0.3},
        {TAG(switch, TAG(case, TAG(df, N(1) N(1)) N(0.1)) TAG(case, TAG(or, N(0) TAG(geq, N(2) N(2))) N(0.2)) N(0.3)),
         0.2},
        {TAG(switch, TAG(case, TAG(gt, N(1) N(1)) N(0.1)) N(0.3)), 0.3},
        {"<uniform-deviate>" N(0.1) N(0.4) "</uniform-deviate>", 0.25},
        {"<normal-deviate>" N(0.1) N(0.01) "</normal-deviate>", 0.1},
        {"<lognormal-deviate>" N(0.01) N(3) N(0.95) "</lognormal-deviate>", 0.01},
        {"<lognormal-deviate>" N(-5) N(2) "</lognormal-deviate>", exp(-3)},
        {"<gamma-deviate>" N(2) N(0.1) "</gamma-deviate>", 0.2},
        {"<beta-deviate>" N(1) N(3) "</beta-deviate>", 0.25},
        {TAG(histogram, N(0) TAG(bin, N(0.2) N(3)) TAG(bin, N(0.6) N(1))), 0.175},
    };
    expect_probabilities(1, cases, KL_COUNT(cases));
}

Test(open_psa_expressions, laws_and_curves) {
    const known cases[] = {
        {TAG(exponential, N(0.1) TIME), -expm1(-1)},
        {TAG(exponential, N(0.1) N(2)), -expm1(-0.2)},
        {TAG(exponential, N(0) TIME), 0},
        {TAG(GLM, N(0.5) N(0.1) N(0.3) TIME), 0.25 + 0.25 * exp(-4)},
        {TAG(GLM, N(0.5) N(0) N(0.3) TIME), 0.5 * exp(-3)},
        {TAG(Weibull, N(16) N(2) N(2) TIME), -expm1(-0.25)},
        {TAG(div, TAG(mul, N(0.6) TAG(exponential, N(0.1) TIME)) N(2)), -0.3 * expm1(-1)},
        {TAG(mul, N(2) TAG(exponential, N(0.01) TIME)), -2 * expm1(-0.1)},
        {TAG(exponential, TIME N(0.1)), -expm1(-1)},
        {TAG(sub, N(1) TAG(exp, TAG(mul, N(-1e-15) TIME))), 1e-14},
        {TAG(ite, TAG(lt, TIME N(15)) N(0.1) N(0.2)), 0.1},
    };
    expect_probabilities(10, cases, KL_COUNT(cases));
}

Test(open_psa_expressions, a_law_behind_parameters_has_states) {
    const char *file = write_tree(GATE(top, EVENT(a)) BASIC(a, TAG(mul, N(0.5) USE(law))) PARAMETER(t, TIME)
                                      PARAMETER(law, TAG(GLM, N(0) N(1) N(3) USE(t))));
    expect_value(TEXT("%s --pipeline 'explore | direct'", file), "steady(failed)", 0.5 * 0.25);
}

#define TESTED(arguments) "<periodic-test>" arguments TIME "</periodic-test>"

Test(open_psa_expressions, periodic_tests) {
    /* The first test is at time 6. Where it lasts 1, it finds 0.9 of the failures, and 0.1 of the restarts are bad. */
    double before = exp(-0.6), again = 0.5 / (0.5 - 0.1), after = before * 0.98 * exp(-0.2);
    const known cases[] = {
        {TESTED(N(0.1) N(3) N(2)), -expm1(-0.2)},
        {TESTED(N(0.1) N(4) N(2)), -expm1(-0.4)},
        {TESTED(N(0.1) N(4) N(12)), -expm1(-1)},
        {TESTED(N(0.1) N(0.5) N(8) N(6)), 1 - before * exp(-0.4) - (1 - before) * again * (exp(-0.4) - exp(-2))},
        {TESTED(N(0.1) N(0.1) N(8) N(6)), 1 - before * exp(-0.4) - (1 - before) * 0.4 * exp(-0.4)},
        {TESTED(N(0.1) N(0) N(0.001) N(1)), -expm1(-1)},

        /* To first order in the rate: a failure since the last test, or one before an earlier test and not repaired. */
        {TESTED(N(1e-15) N(0.5) N(3) N(3)), 1e-15 * (1 + 3 * (exp(-0.5) + exp(-2) + exp(-3.5)))},
        {TESTED(N(0.1) N(0.2) N(0.5) N(8) N(6) N(0.02) N(1) N(1) N(0.9) N(0.1)),
         1 - after * exp(-0.3) - (1 - after) * 0.9 * 0.9 * again * (exp(-0.3) - exp(-1.5))},
        {TESTED(N(0.1) N(0.2) N(0.5) N(8) N(6) N(0.02) N(5) N(1) N(0.9) N(0.1)), 1 - before * 0.98 * exp(-0.8)},
        {TESTED(N(0.1) N(0.2) N(0.5) N(8) N(6) N(0.02) N(5) N(0) N(0.9) N(0.1)), 1},
    };
    expect_probabilities(10, cases, KL_COUNT(cases));
}

/* Written out, the expression would have 2^200 parts. */
Test(open_psa_expressions, shared_parameters_are_evaluated_once) {
    const char *text = GATE(top, EVENT(a)) BASIC(a, USE(p200)) PARAMETER(p0, TAG(exponential, N(1e-3) TIME));
    for (int i = 0; i < 200; i++)
        text = TEXT("%s<define-parameter name='p%d'><mean><parameter name='p%d'/><parameter "
                    "name='p%d'/></mean></define-parameter>",
                    text, i + 1, i, i);
    EXPECT_MEASURES(write_tree(text), {"at(100, failed)", -expm1(-0.1)});
}

/* The mean over 1,000 teeth of a saw, which is found only by integrating from corner to corner. */
Test(open_psa_expressions, mean_of_a_periodic_test) {
    const char *file = write_tree(GATE(top, EVENT(a)) BASIC(a, TESTED(N(0.01) N(7) N(7))));
    expect_value(file, "average(0, 7000, failed)", 1 + expm1(-0.07) / 0.07);
}
