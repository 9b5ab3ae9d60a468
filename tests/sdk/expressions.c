/* The expression language. Expected values follow from its definition in docs/san.md. */
#include "support.h"

#include <klein/translator.h>

SUITE(expressions);

/* NaN after a fault, which stays in the context. */
static double evaluate(const char *text) {
    kl_arena *arena = test_arena();
    kl_context *context = kl_arena_context(arena);
    kl_fault_clear(context);
    kl_parser *parser = kl_parser_create(arena, kl_source_span(kl_source_from_text(context, "text", text)), NULL);
    const kl_syntax *syntax = kl_parse_expression(parser);
    double value;
    return kl_parser_expect_end(parser) &&
                   kl_translate_constant(kl_translator_create(arena), kl_symbol_scope(arena, NULL), syntax, &value)
               ? value
               : NAN;
}

Test(expressions, values) {
    const struct {
        const char *text;
        double value;
    } cases[] = {
        {"1 + 2 * 3 - 4", 3},
        {"10 - 3 - 2", 5},
        {"7 / 2", 3.5},
        {"8 / 4 / 2", 1},
        {"-7 % 3", 2},
        {"7 % -3", -2},
        {"2 * 7 % 4", 2},
        {"1 < 2 == 1", 1},
        {"!0 + !5", 1},
        {"2 && 3", 1},
        {"0 || 0 && 1", 0},
        {"1 || 1 / 0", 1},
        {"0 ? 1 : 0 ? 2 : 3", 3},
        {"- -2", 2},
        {".5 + 1e1 + 2.5E-1", 10.75},
        {"min(3, 1, 2) + max(4, 5)", 6},
        {"abs(-2) + floor(-0.5) + ceil(0.5) + round(2.5)", 5},
        {"pow(2, 10) + sqrt(9) + log(exp(0))", 1027},
        {"sum(i in 1..4, i * i)", 30},
        {"sum(i in 1..0, i)", 0},
        {"max([1, 7, 3])", 7},
        {"all(i in 1..3, i > 0) + any([0, 0])", 1},
        {"[4, 5, 6][1]", 5},
        {"1 /* a */ + 2 // b", 3},
        {"true + 1e18 * 10", 1e19},
        {"inf + 1", INFINITY},
    };
    for (size_t i = 0; i < KL_COUNT(cases); i++)
        cr_expect(evaluate(cases[i].text) == cases[i].value, "%s gave %g", cases[i].text, evaluate(cases[i].text));
}

Test(expressions, faults) {
    const char *cases[][2] = {
        {"1 / 0", "division by 0"},
        {"5 % 0", "division by 0"},
        {"5.5 % 2", "whole numbers"},
        {"log(0)", "no value"},
        {"sqrt(-1)", "no value"},
        {"pow(-1, 0.5)", "no value"},
        {"exp(1000)", "overflow"},
        {"4294967296 * 4294967296", "overflow"},
        {"9007199254740991 + 2 - 5", "overflow"},
        {"99999999999999999999", "overflow"},
        {"1e999", "outside the range"},
        {"1e-999", "outside the range"},
        {"inf - inf", "no value"},
        {"1. + 2", "digit after it"},
        {"(2,5)", "decimal comma"},
        {"1 \u2212 2", "Unicode"},
        {"\u201Cx\u201D", "curly"},
        {"1 + /* 2", "never closed"},
        {"(1", "expected `)`"},
        {"flor(1)", "`floor`"},
        {"pow(1)", "2 arguments"},
        {"min()", "at least one"},
        {"[1, 2][2]", "outside 0..1"},
        {"[1, 2]", "an array"},
        {"sum(i in 0..1e12, 1)", "limit"},
        {"fires(a)", "only stand in a reward"},
    };
    for (size_t i = 0; i < KL_COUNT(cases); i++) {
        cr_expect(isnan(evaluate(cases[i][0])), "%s has a value", cases[i][0]);
        expect_phrases(kl_fault_reason(kl_arena_context(test_arena())), cases[i][1]);
    }
}

static char *repeated(const char *piece, size_t times) {
    char *text = kl_arena_alloc(test_arena(), times * strlen(piece) + 1, 1);
    for (size_t i = 0; i < times * strlen(piece); i++) text[i] = piece[i % strlen(piece)];
    return text;
}

Test(expressions, long_is_fine_and_deep_is_refused) {
    cr_expect(evaluate(TEXT("0%s", repeated(" + 2 - 1", 20000))) == 20000);
    const char *deep[] = {repeated("(", 20000), repeated("-", 20000), TEXT("1%s", repeated("*1", 20000)),
                          TEXT("a%s", repeated(".b", 20000))};
    for (size_t i = 0; i < KL_COUNT(deep); i++) {
        cr_expect(isnan(evaluate(deep[i])));
        expect_phrases(kl_fault_reason(kl_arena_context(test_arena())), "limit");
    }
}

/* Whatever point of the intervals is the truth, the formula's value there lies in the enclosure. */
Test(expressions, enclosures_hold) {
    static const kl_op ops[] = {KL_OP_SUM,  KL_OP_MULTIPLY,      KL_OP_DIVIDE, KL_OP_POWER,  KL_OP_MIN, KL_OP_MAX,
                                KL_OP_LESS, KL_OP_GREATER_EQUAL, KL_OP_OR,     KL_OP_NEGATE, KL_OP_ABS, KL_OP_EXP,
                                KL_OP_LOG,  KL_OP_SQRT,          KL_OP_FLOOR,  KL_OP_NOT};
    kl_arena *arena = test_arena();
    kl_machine *machine = kl_machine_create(arena, 2);
    uint64_t seed = 1;
    size_t judged = 0;
    for (int round = 0; round < 3000; round++) {
        const kl_code *code = kl_code_result(arena, KL_NOWHERE, 0), *other = kl_code_result(arena, KL_NOWHERE, 1);
        for (int depth = 0; depth < 3; depth++) {
            kl_op op = ops[random_below(&seed, KL_COUNT(ops))];
            code = op <= KL_OP_SQRT ? kl_code_unary(arena, KL_NOWHERE, op, code)
                                    : kl_code_binary(arena, KL_NOWHERE, op, code, other);
        }
        kl_interval ranges[2];
        for (int i = 0; i < 2; i++) {
            machine->state[i] = random_below(&seed, 600) / 100.0 - 3;
            ranges[i] = (kl_interval){machine->state[i] - random_below(&seed, 4) / 3.0,
                                      machine->state[i] + random_below(&seed, 4) / 3.0};
        }
        machine->fault = NULL;
        double value = kl_code_run(code, machine);
        kl_interval range = kl_code_enclose(code, ranges);
        if (machine->fault || isnan(range.lower)) continue;
        cr_assert(range.lower <= value && value <= range.upper, "round %d: %g is outside %g..%g", round, value,
                  range.lower, range.upper);
        judged++;
    }
    cr_expect(judged > 1500);
}
