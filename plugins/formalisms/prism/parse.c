/* Parses the PRISM language. */
#include "prism.h"

#include <string.h>

static kl_syntax *node_here(kl_parser *parser, int kind) {
    return kl_syntax_create(parser, kind, kl_parser_peek(parser, 0).span);
}

static kl_syntax *named(kl_parser *parser, int kind, const char *what) {
    kl_syntax *node = kl_parse_name(parser, what);
    if (node) node->kind = kind;
    return node;
}

static kl_syntax *closed(kl_parser *parser, kl_syntax *node, const char *end) {
    return node && kl_parser_expect(parser, end) ? node : NULL;
}

static void *refuse(kl_parser *parser, const char *what) {
    kl_fail(kl_arena_context(kl_parser_arena(parser)), kl_parser_peek(parser, 0).span, "%s", what);
    return NULL;
}

static const kl_syntax *parse_definition(kl_parser *parser, int kind) {
    kl_syntax *node = closed(parser, named(parser, kind, "a name"), "=");
    return closed(parser, kl_syntax_attach(parser, node, kl_parse_expression(parser)), ";");
}

static const kl_syntax *parse_variable(kl_parser *parser) {
    kl_syntax *node = closed(parser, named(parser, PRISM_VARIABLE, "a variable, a command or `endmodule`"), ":");
    if (kl_parser_at(parser, "clock"))
        return refuse(parser, "clocks belong to timed automata, which are not supported");
    if (kl_parser_at(parser, "bool") || kl_parser_at(parser, "int")) {
        node = kl_syntax_attach(parser, node, kl_parse_name(parser, "a type"));
    } else if (kl_parser_at(parser, "[")) {
        kl_syntax *range = kl_syntax_create(parser, KL_SYNTAX_RANGE, kl_parser_next(parser).span);
        range = closed(parser, kl_syntax_add(parser, range, kl_parse_expression(parser)), "..");
        node = kl_syntax_attach(parser, node,
                                closed(parser, kl_syntax_add(parser, range, kl_parse_expression(parser)), "]"));
    } else {
        return kl_parser_unexpected(parser, "a range such as [0..5], `bool` or `int`");
    }
    node = kl_syntax_attach(parser, node,
                            kl_parser_accept(parser, "init") ? kl_parse_expression(parser) : kl_syntax_nothing());
    return closed(parser, node, ";");
}

static const kl_syntax *parse_update(kl_parser *parser) {
    kl_syntax *update = node_here(parser, PRISM_UPDATE);
    bool has_no_rate = (kl_parser_at(parser, "(") && kl_token_is(kl_parser_peek(parser, 2), "'")) ||
                       (kl_parser_at(parser, "true") && kl_token_is(kl_parser_peek(parser, 1), ";"));
    if (kl_parser_at(parser, "[")) return refuse(parser, "intervals of rates are not supported");
    update = has_no_rate ? kl_syntax_attach(parser, update, kl_syntax_nothing())
                         : closed(parser, kl_syntax_attach(parser, update, kl_parse_expression(parser)), ":");
    if (kl_parser_accept(parser, "true")) return update;
    do {
        kl_parser_expect(parser, "(");
        kl_syntax *target = closed(parser, closed(parser, named(parser, KL_SYNTAX_FIELD, "a variable"), "'"), "=");
        update = kl_syntax_attach(parser, update,
                                  closed(parser, kl_syntax_attach(parser, target, kl_parse_expression(parser)), ")"));
    } while (update && kl_parser_accept(parser, "&"));
    return update;
}

/* `[]` or `[NAME]`. */
static kl_syntax *parse_action(kl_parser *parser, int kind) {
    kl_syntax *node = kl_syntax_create(parser, kind, kl_parser_next(parser).span);
    if (node) node->name = "";
    return closed(parser, kl_parser_at(parser, "]") ? node : named(parser, kind, "an action or `]`"), "]");
}

static const kl_syntax *parse_command(kl_parser *parser) {
    kl_syntax *command = parse_action(parser, PRISM_COMMAND);
    command = closed(parser, kl_syntax_attach(parser, command, kl_parse_expression(parser)), "->");
    do command = kl_syntax_attach(parser, command, parse_update(parser));
    while (command && kl_parser_accept(parser, "+"));
    return closed(parser, command, ";");
}

/* Names up to a closing bracket, each perhaps with a new one after the signs `first` and `second`. */
static kl_syntax *parse_names(kl_parser *parser, const char *first, const char *second, const char *close) {
    kl_syntax *list = node_here(parser, KL_SYNTAX_ARRAY);
    do {
        kl_syntax *name = kl_parse_name(parser, "a name");
        if (first && kl_parser_expect(parser, first) && (!second || kl_parser_expect(parser, second)))
            name = kl_syntax_attach(parser, name, kl_parse_name(parser, "a name"));
        list = kl_syntax_add(parser, list, name);
    } while (list && kl_parser_accept(parser, ","));
    return closed(parser, list, close);
}

static const kl_syntax *parse_module(kl_parser *parser) {
    kl_syntax *node = named(parser, PRISM_MODULE, "the module's name");
    if (node && kl_parser_accept(parser, "=")) {
        node->kind = PRISM_COPY;
        node = closed(parser, kl_syntax_attach(parser, node, kl_parse_name(parser, "the name of a module")), "[");
        return closed(parser, kl_syntax_attach(parser, node, parse_names(parser, "=", NULL, "]")), "endmodule");
    }
    while (node && !kl_parser_accept(parser, "endmodule")) {
        if (kl_parser_at(parser, "invariant"))
            return refuse(parser, "invariants belong to timed automata, which are not supported");
        node =
            kl_syntax_attach(parser, node, kl_parser_at(parser, "[") ? parse_command(parser) : parse_variable(parser));
    }
    return node;
}

static const kl_syntax *parse_rewards(kl_parser *parser, kl_span start) {
    kl_syntax *node = kl_parser_peek(parser, 0).kind == KL_TOKEN_QUOTED
                          ? named(parser, PRISM_REWARDS, "a name")
                          : kl_syntax_create(parser, PRISM_REWARDS, start);
    while (node && !kl_parser_accept(parser, "endrewards")) {
        kl_syntax *item =
            kl_parser_at(parser, "[") ? parse_action(parser, PRISM_REWARD) : node_here(parser, PRISM_REWARD);
        item = closed(parser, kl_syntax_attach(parser, item, kl_parse_expression(parser)), ":");
        node = kl_syntax_attach(parser, node,
                                closed(parser, kl_syntax_attach(parser, item, kl_parse_expression(parser)), ";"));
    }
    return node;
}

static const kl_syntax *parse_parallel(kl_parser *parser, const char *sign);

static const kl_syntax *parse_renamed(kl_parser *parser) {
    const kl_syntax *process;
    if (kl_parser_accept(parser, "(")) {
        process = parse_parallel(parser, "||");
        kl_parser_expect(parser, ")");
    } else {
        process = named(parser, kl_parser_peek(parser, 0).kind == KL_TOKEN_QUOTED ? PRISM_REFERENCE : KL_SYNTAX_NAME,
                        "a module");
    }
    while (process && (kl_parser_at(parser, "/") || kl_parser_at(parser, "{"))) {
        kl_syntax *node = kl_syntax_attach(parser, node_here(parser, PRISM_RENAME), process);
        bool hides = kl_parser_accept(parser, "/");
        kl_parser_expect(parser, "{");
        process = kl_syntax_attach(parser, node, parse_names(parser, hides ? NULL : "<", "-", "}"));
    }
    return process;
}

/* `||` binds loosest, then `|||`, then `|[...]|`. As in PRISM, what follows `|||` reaches as far as it can. */
static const kl_syntax *parse_parallel(kl_parser *parser, const char *sign) {
    size_t bars = strlen(sign);
    if (!kl_parser_enter(parser)) return NULL;
    const kl_syntax *left = bars == 1 ? parse_renamed(parser) : parse_parallel(parser, bars == 2 ? "|||" : "|");
    while (left && kl_parser_at(parser, sign)) {
        kl_syntax *node =
            kl_syntax_attach(parser, kl_syntax_create(parser, PRISM_PARALLEL, kl_parser_next(parser).span), left);
        const kl_syntax *shared = bars == 2 ? kl_syntax_nothing() : node_here(parser, KL_SYNTAX_ARRAY);
        if (bars == 1 && kl_parser_expect(parser, "["))
            shared = closed(parser, parse_names(parser, NULL, NULL, "]"), "|");
        node = kl_syntax_attach(parser, node,
                                bars == 1 ? parse_renamed(parser) : parse_parallel(parser, bars == 2 ? "|" : "||"));
        left = kl_syntax_attach(parser, node, shared);
    }
    kl_parser_leave(parser);
    return left;
}

static const kl_syntax *parse_system(kl_parser *parser, kl_span start) {
    kl_token second = kl_parser_peek(parser, 1);
    bool has_name = kl_parser_peek(parser, 0).kind == KL_TOKEN_QUOTED && !kl_token_is(second, "endsystem") &&
                    (second.kind != KL_TOKEN_SIGN || kl_token_is(second, "("));
    kl_syntax *node = has_name ? named(parser, PRISM_SYSTEM, "a name") : kl_syntax_create(parser, PRISM_SYSTEM, start);
    return closed(parser, kl_syntax_attach(parser, node, parse_parallel(parser, "||")), "endsystem");
}

static const kl_syntax *parse_declaration(kl_parser *parser) {
    static const char *const others[] = {"dtmc", "probabilistic", "mdp",   "nondeterministic",
                                         "pta",  "pomdp",         "popta", "ctmdp",
                                         "lts",  "smg",           "csg",   "stpg",
                                         "ma",   "idtmc",         "imdp",  "ipomdp"};
    kl_span start = kl_parser_peek(parser, 0).span;
    const kl_syntax *constant = kl_prism_parse_constant(parser);
    if (constant) return constant;
    if (kl_parser_accept(parser, "formula")) return parse_definition(parser, PRISM_FORMULA);
    if (kl_parser_accept(parser, "label")) return parse_definition(parser, PRISM_LABEL);
    if (kl_parser_accept(parser, "global")) return parse_variable(parser);
    if (kl_parser_accept(parser, "module")) return parse_module(parser);
    if (kl_parser_accept(parser, "rewards")) return parse_rewards(parser, start);
    if (kl_parser_accept(parser, "system")) return parse_system(parser, start);
    if (kl_parser_accept(parser, "init"))
        return closed(
            parser, kl_syntax_attach(parser, kl_syntax_create(parser, PRISM_INIT, start), kl_parse_expression(parser)),
            "endinit");
    for (size_t i = 0; i < KL_COUNT(others); i++)
        if (kl_parser_at(parser, others[i]))
            kl_fail(kl_arena_context(kl_parser_arena(parser)), start,
                    "the model type `%s` is not supported: only `ctmc` is", others[i]);
    return kl_parser_unexpected(parser, "a declaration such as `const`, `formula`, `module` or `rewards`");
}

const kl_syntax *prism_parse(kl_arena *arena, const kl_source *source) {
    kl_dialect dialect = *kl_prism_dialect();
    dialect.size = sizeof dialect;
    kl_parser *parser = kl_parser_create(arena, kl_source_span(source), &dialect);
    kl_syntax *block = parser ? node_here(parser, KL_SYNTAX_BLOCK) : NULL;
    bool has_type = false;
    while (block && !kl_parser_at_end(parser)) {
        if (kl_parser_accept(parser, "ctmc") || kl_parser_accept(parser, "stochastic")) has_type = true;
        else if (!kl_parser_accept(parser, ";")) block = kl_syntax_attach(parser, block, parse_declaration(parser));
    }
    if (block && !has_type)
        kl_fail(kl_arena_context(arena), block->span,
                "this model has no type, which to PRISM means `mdp`, and only `ctmc` is supported");
    return block && !kl_parser_failed(parser) ? block : NULL;
}
