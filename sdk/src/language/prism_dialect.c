/* PRISM's operators, functions and constants, with the precedences of its grammar. */
#include <klein/prism_dialect.h>

#include <math.h>
#include <string.h>

static const kl_operator OPERATORS[] = {
    {"=>", 1, KL_OP_OR, KL_DENIES_LEFT | KL_FROM_RIGHT},
    {"<=>", 2, KL_OP_EQUAL, 0},
    {"|", 3, KL_OP_OR, 0},
    {"||", 3, KL_OP_OR, 0},
    {"&", 4, KL_OP_AND, 0},
    {"&&", 4, KL_OP_AND, 0},
    {"=", 5, KL_OP_EQUAL, 0},
    {"==", 5, KL_OP_EQUAL, 0},
    {"!=", 5, KL_OP_UNEQUAL, 0},
    {"<", 6, KL_OP_LESS, 0},
    {"<=", 6, KL_OP_LESS_EQUAL, 0},
    {">", 6, KL_OP_GREATER, 0},
    {">=", 6, KL_OP_GREATER_EQUAL, 0},
    {"+", 7, KL_OP_SUM, 0},
    {"-", 7, KL_OP_SUM, KL_NEGATES_RIGHT},
    {"*", 8, KL_OP_MULTIPLY, 0},
    {"/", 8, KL_OP_DIVIDE, 0},
    {"^", 9, KL_OP_POWER, KL_FROM_RIGHT},
    {NULL, 0, KL_OP_NUMBER, 0},
};

/* A name before a bracket is a call only if it is a function's, as `F<=T (x = 1)` needs. */
static const kl_syntax *parse_primary(kl_parser *parser) {
    static const char *const functions[] = {"min",  "max", "floor", "ceil", "round", "pow", "mod", "log",
                                            "func", "abs", "exp",   "sqrt", "sum",   "all", "any"};
    if (kl_parser_peek(parser, 0).kind != KL_TOKEN_NAME || !kl_token_is(kl_parser_peek(parser, 1), "(")) return NULL;
    for (size_t i = 0; i < KL_COUNT(functions); i++)
        if (kl_parser_at(parser, functions[i])) return NULL;
    return kl_parse_name(parser, "a value");
}

const kl_dialect *kl_prism_dialect(void) {
    static const kl_dialect dialect = {.size = sizeof dialect,
                                       .operators = OPERATORS,
                                       .signs = "-> => <=> |||",
                                       .not_precedence = 5,
                                       .primary = parse_primary};
    return &dialect;
}

kl_symbol *kl_prism_function(kl_translator *translator, kl_symbol *scope, const kl_syntax *syntax) {
    kl_arena *arena = translator->arena;
    kl_span span = syntax->span;
    if (syntax->kind != KL_SYNTAX_CALL) return NULL;
    if (strcmp(syntax->name, "func") == 0 && syntax->count && syntax->items[0]->kind == KL_SYNTAX_NAME) {
        kl_syntax call = {KL_SYNTAX_CALL, .span = span, .name = syntax->items[0]->name, .items = syntax->items + 1,
                          .count = syntax->count - 1};
        return kl_translate(translator, scope, &call, NULL);
    }
    bool is_round = strcmp(syntax->name, "round") == 0 && syntax->count == 1, is_mod = strcmp(syntax->name, "mod") == 0;
    if (is_mod && syntax->count != 2) kl_fail(translator->context, span, "mod() takes 2 arguments");
    if (!is_round && (syntax->count != 2 || (!is_mod && strcmp(syntax->name, "log") != 0))) return NULL;
    const kl_code *x = kl_translate_value(translator, scope, syntax->items[0], NULL);
    if (is_round) /* halves go up */
        return kl_symbol_value(
            arena, kl_code_unary(arena, span, KL_OP_FLOOR,
                                 kl_code_binary(arena, span, KL_OP_SUM, x, kl_code_real(arena, span, 0.5))));
    const kl_code *y = kl_translate_value(translator, scope, syntax->items[1], NULL);
    return kl_symbol_value(arena,
                           is_mod ? kl_code_binary(arena, span, KL_OP_MODULO, x, y)
                                  : kl_code_binary(arena, span, KL_OP_DIVIDE, kl_code_unary(arena, span, KL_OP_LOG, x),
                                                   kl_code_unary(arena, span, KL_OP_LOG, y)));
}

enum { WHOLE, REAL, TRUTH };

const kl_syntax *kl_prism_parse_constant(kl_parser *parser) {
    int type = WHOLE;
    bool is_old = (kl_parser_at(parser, "rate") || kl_parser_at(parser, "prob")) &&
                  kl_parser_peek(parser, 1).kind == KL_TOKEN_NAME;
    if (!is_old && !kl_parser_accept(parser, "const")) return NULL;
    if (kl_parser_accept(parser, "double") || kl_parser_accept(parser, "rate") || kl_parser_accept(parser, "prob"))
        type = REAL;
    else if (kl_parser_accept(parser, "bool")) type = TRUTH;
    else kl_parser_accept(parser, "int");
    kl_syntax *node = kl_parse_name(parser, "the constant's name");
    if (!node) return NULL;
    node->kind = KL_SYNTAX_PARAMETER;
    node->number = type;
    node = kl_syntax_attach(parser, node, kl_syntax_nothing());
    node = kl_syntax_attach(parser, node,
                            kl_parser_accept(parser, "=") ? kl_parse_expression(parser) : kl_syntax_nothing());
    return kl_parser_expect(parser, ";") ? node : NULL;
}

kl_symbol *kl_prism_constant(kl_translator *translator, kl_symbol *scope, const kl_syntax *syntax,
                             kl_parameters *parameters) {
    double value;
    kl_symbol *symbol = kl_translate_parameter(translator, scope, syntax, parameters, syntax->name, NULL);
    if (!symbol || !kl_code_constant(translator->context, symbol->code, syntax->span, &value)) return NULL;
    if (syntax->number == REAL || (syntax->number == WHOLE ? kl_number_is_whole(value) : value == 0 || value == 1))
        return symbol;
    kl_fail(translator->context, syntax->span, "`%s` is %s, where %s is needed", syntax->name,
            kl_number_text(value).text, syntax->number == WHOLE ? "a whole number" : "true or false");
    return NULL;
}
