/* Reads GreatSPN's expressions, as a dialect of the SDK's. */
#include "greatspn.h"

#include <klein/delay.h>

#include <math.h>
#include <string.h>

enum { FUNCTION = KL_SYNTAX_OWN };

typedef struct {
    bool classic;
    bool whole; /* whether a whole number is expected */
} mode;

static const kl_operator CLASSIC_OPERATORS[] = {
    {"o", 1, KL_OP_OR, false},       {"|", 1, KL_OP_OR, false},
    {"||", 1, KL_OP_OR, false},      {"or", 1, KL_OP_OR, false},
    {"&", 2, KL_OP_AND, false},      {"&&", 2, KL_OP_AND, false},
    {"and", 2, KL_OP_AND, false},    {"=", 3, KL_OP_EQUAL, false},
    {"==", 3, KL_OP_EQUAL, false},   {"/=", 3, KL_OP_UNEQUAL, false},
    {"<>", 3, KL_OP_UNEQUAL, false}, {"!=", 3, KL_OP_UNEQUAL, false},
    {"<", 4, KL_OP_LESS, false},     {"<=", 4, KL_OP_LESS_EQUAL, false},
    {">", 4, KL_OP_GREATER, false},  {">=", 4, KL_OP_GREATER_EQUAL, false},
    {"+", 5, KL_OP_SUM, false},      {"-", 5, KL_OP_SUM, true},
    {"*", 6, KL_OP_MULTIPLY, false}, {"/", 6, KL_OP_DIVIDE, false},
    {NULL, 0, KL_OP_NUMBER, false},
};

static const kl_syntax *parse_function(kl_parser *parser) {
    kl_syntax *call = kl_parse_name(parser, "a function");
    if (call) call->kind = FUNCTION;
    kl_parser_next(parser);
    do call = kl_syntax_add(parser, call, kl_parse_expression(parser));
    while (kl_parser_accept(parser, ","));
    if (!call || !kl_parser_expect(parser, "]")) return NULL;
    call->span = kl_parser_since(parser, call->span);
    return call;
}

static const kl_syntax *parse_alternatives(kl_parser *parser) {
    if (kl_parser_accept(parser, "ever")) {
        const kl_syntax *value = kl_parse_expression(parser);
        kl_parser_accept(parser, ";");
        return value;
    }
    kl_syntax *choice = kl_syntax_create(parser, KL_SYNTAX_OPERATION, kl_parser_peek(parser, 0).span);
    if (!choice || !kl_parser_expect(parser, "when") || !kl_parser_enter(parser)) return NULL;
    choice->op = KL_OP_IF;
    choice = kl_syntax_add(parser, choice, kl_parse_expression(parser));
    kl_parser_expect(parser, ":");
    choice = kl_syntax_add(parser, choice, kl_parse_expression(parser));
    kl_parser_expect(parser, ";");
    choice = kl_syntax_add(parser, choice, parse_alternatives(parser));
    kl_parser_leave(parser);
    return choice;
}

static const kl_syntax *parse_primary(kl_parser *parser) {
    if (kl_parser_accept(parser, "#")) return kl_parse_name(parser, "the name of a place");
    if (kl_parser_at(parser, "when")) return parse_alternatives(parser);
    return kl_parser_peek(parser, 0).kind == KL_TOKEN_NAME && kl_token_is(kl_parser_peek(parser, 1), "[")
               ? parse_function(parser)
               : NULL;
}

static const kl_syntax *parse_classic_primary(kl_parser *parser) {
    return kl_parser_at(parser, "ever") ? parse_alternatives(parser) : parse_primary(parser);
}

static bool is_in_name(char c) {
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9') || c == '_' || c == '#' ||
           (unsigned char)c >= 0x80;
}

/* The parser's one sign for a negation is `!`. */
static kl_span respell_negations(kl_arena *arena, kl_span text) {
    char *copy = kl_span_copy(arena, text);
    bool changed = false;
    for (size_t at = 0; copy && copy[at]; at++) {
        bool word = strncmp(copy + at, "not", 3) == 0 && !is_in_name(copy[at + 3]) && !(at && is_in_name(copy[at - 1]));
        if (word) memset(copy + at, ' ', 3);
        if (word || copy[at] == '~') copy[at] = '!', changed = true;
    }
    return changed ? kl_source_span(kl_source_embed(kl_arena_context(arena), text, copy)) : text;
}

static const kl_syntax *parse(const kl_translator *translator, kl_span text) {
    kl_dialect dialect = {.size = sizeof dialect, .loose_points = true, .not_precedence = 3, .primary = parse_primary};
    if (((const mode *)translator->data)->classic) {
        dialect.operators = CLASSIC_OPERATORS;
        dialect.signs = "/= <>";
        dialect.primary = parse_classic_primary;
        text = respell_negations(translator->arena, text);
    }
    kl_parser *parser = kl_parser_create(translator->arena, text, &dialect);
    const kl_syntax *syntax = parser ? kl_parse_expression(parser) : NULL;
    return syntax && kl_parser_expect_end(parser) ? syntax : NULL;
}

static const kl_code *translate_as(kl_translator *translator, kl_symbol *scope, const kl_syntax *syntax, bool whole) {
    bool *in_whole = &((mode *)translator->data)->whole, outer = *in_whole;
    *in_whole = whole;
    const kl_code *code = kl_translate_value(translator, scope, syntax, NULL);
    *in_whole = outer;
    return code;
}

static const kl_code *divide_whole(kl_arena *arena, kl_span span, const kl_code *a, const kl_code *b) {
    const kl_code *exact = kl_code_binary(arena, span, KL_OP_DIVIDE, a, b);
    return kl_code_if(arena, span, kl_code_binary(arena, span, KL_OP_LESS, exact, kl_code_number(arena, span, 0)),
                      kl_code_unary(arena, span, KL_OP_CEIL, exact), kl_code_unary(arena, span, KL_OP_FLOOR, exact));
}

static const kl_code *translate_function(kl_translator *translator, kl_symbol *scope, const kl_syntax *call) {
    static const struct {
        const char *name;
        kl_op op;
        size_t arguments;
    } functions[] = {{"Min", KL_OP_MIN, 2},     {"Max", KL_OP_MAX, 2},      {"Mod", KL_OP_MODULO, 2},
                     {"Pow", KL_OP_POWER, 2},   {"Fract", KL_OP_DIVIDE, 2}, {"Abs", KL_OP_ABS, 1},
                     {"Floor", KL_OP_FLOOR, 1}, {"Ceil", KL_OP_CEIL, 1},    {"Round", KL_OP_ROUND, 1},
                     {"Exp", KL_OP_EXP, 1},     {"Log", KL_OP_LOG, 1},      {"Sqrt", KL_OP_SQRT, 1},
                     {"If", KL_OP_IF, 3}};
    for (size_t i = 0; i < KL_COUNT(functions); i++) {
        if (strcmp(call->name, functions[i].name) != 0 || call->count != functions[i].arguments) continue;
        kl_op op = functions[i].op;
        bool whole = ((const mode *)translator->data)->whole && !(op >= KL_OP_FLOOR && op <= KL_OP_SQRT);
        const kl_code *operands[3] = {0};
        for (size_t k = 0; k < call->count; k++) operands[k] = translate_as(translator, scope, call->items[k], whole);
        if (op == KL_OP_DIVIDE && whole) return divide_whole(translator->arena, call->span, operands[0], operands[1]);
        return kl_code_apply(translator->arena, call->span, op, call->count, operands);
    }
    kl_fail(translator->context, call->span, "GreatSPN's function %s[] with %zu argument%s is not supported here",
            call->name, call->count, call->count == 1 ? "" : "s");
    return NULL;
}

static kl_symbol *translate_own(kl_translator *translator, kl_symbol *scope, const kl_syntax *syntax) {
    kl_arena *arena = translator->arena;
    if (syntax->kind == FUNCTION) return kl_symbol_value(arena, translate_function(translator, scope, syntax));
    if (syntax->kind != KL_SYNTAX_OPERATION) return NULL;
    const mode *m = translator->data;
    if (m->classic && !m->whole && syntax->op >= KL_OP_EQUAL && syntax->op <= KL_OP_GREATER_EQUAL)
        return kl_symbol_value(arena, translate_as(translator, scope, syntax, true));
    if (syntax->op != KL_OP_DIVIDE || !m->whole) return NULL;
    const kl_code *above = kl_translate_value(translator, scope, syntax->items[0], NULL);
    return kl_symbol_value(
        arena, divide_whole(arena, syntax->span, above, kl_translate_value(translator, scope, syntax->items[1], NULL)));
}

static kl_symbol *built_in(kl_translator *translator, const kl_syntax *name, kl_spelling *spelling) {
    (void)spelling;
    double value = kl_span_is(name->span, "Infinite") ? INFINITY
                   : kl_span_is(name->span, "True")   ? 1
                   : kl_span_is(name->span, "False")  ? 0
                                                      : NAN;
    return isnan(value) ? NULL
                        : kl_symbol_value(translator->arena, kl_code_number(translator->arena, name->span, value));
}

kl_translator *greatspn_translator(kl_arena *arena, bool classic) {
    kl_translator *translator = kl_translator_create(arena);
    if (!translator) return NULL;
    translator->data = kl_arena_copy(arena, &(mode){.classic = classic}, 1, sizeof(mode));
    translator->expression = translate_own;
    translator->unknown = built_in;
    return translator->data ? translator : NULL;
}

const kl_code *greatspn_value(kl_translator *translator, kl_symbol *scope, kl_span text, bool whole) {
    return translate_as(translator, scope, parse(translator, text), whole);
}

const kl_code *greatspn_delay(kl_translator *translator, kl_symbol *scope, kl_span text) {
    const kl_syntax *call = parse(translator, text);
    if (!call) return NULL;
    kl_family family = call->kind != FUNCTION               ? KL_PASSIVE
                       : strcmp(call->name, "I") == 0       ? KL_DETERMINISTIC
                       : strcmp(call->name, "Uniform") == 0 ? KL_UNIFORM
                                                            : KL_PASSIVE;
    if (family == KL_PASSIVE || call->count != kl_family_parameters(family)) {
        kl_fail(translator->context, text, "of GreatSPN's general delays only I[TIME] and Uniform[A, B] are supported");
        return NULL;
    }
    const kl_code *parameters[2] = {0};
    for (size_t i = 0; i < call->count; i++) parameters[i] = translate_as(translator, scope, call->items[i], false);
    return kl_code_delay(translator->arena, text, family, parameters);
}
