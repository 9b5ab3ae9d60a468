/* Parses .qn files. A keyword counts only at the start of a declaration or a clause. */
#include "network.h"

static const kl_syntax *parse_route(kl_parser *parser, kl_syntax *clause) {
    clause = kl_syntax_add(parser, clause, kl_parse_path(parser));
    if (kl_parser_accept(parser, "with"))
        return kl_parse_semicolon(parser, kl_syntax_add(parser, clause, kl_parse_expression(parser)));
    if (!kl_parser_accept(parser, ";")) return kl_parser_unexpected(parser, "`with` and a probability, or `;`");
    return kl_syntax_attach(parser, clause, kl_syntax_nothing());
}

static const kl_syntax *parse_capacity(kl_parser *parser, kl_syntax *clause) {
    static const kl_keyword rules[] = {{"loss", 0}, {"blocking", 1}};
    clause = kl_syntax_add(parser, clause, kl_parse_expression(parser));
    const kl_syntax *rule =
        kl_parse_keyword(parser, rules, KL_COUNT(rules), "`loss` or `blocking`, for the jobs that find it full");
    if (!clause || !rule) return NULL;
    clause->name = rules[rule->kind].word;
    return kl_parse_semicolon(parser, clause);
}

static const kl_syntax *parse_clause(kl_parser *parser) {
    static const kl_keyword keywords[] = {
        {"rate", QN_RATE},       {"to", QN_TO},           {"kill", QN_KILL},         {"flush", QN_FLUSH},
        {"servers", QN_SERVERS}, {"sharing", QN_SHARING}, {"capacity", QN_CAPACITY}, {"population", QN_POPULATION},
        {"class", QN_FOR_CLASS}, {"for", KL_SYNTAX_FOR},  {"if", KL_SYNTAX_IF}};
    kl_syntax *clause =
        kl_parse_keyword(parser, keywords, KL_COUNT(keywords), "a clause such as `rate`, `servers` or `to`");
    switch (clause ? clause->kind : KL_SYNTAX_NOTHING) {
    case KL_SYNTAX_NOTHING: return NULL;
    case KL_SYNTAX_FOR: return kl_parse_for(parser, parse_clause);
    case KL_SYNTAX_IF: return kl_parse_if(parser, parse_clause);
    case QN_TO:
    case QN_KILL:
    case QN_FLUSH: return parse_route(parser, clause);
    case QN_CAPACITY: return parse_capacity(parser, clause);
    case QN_SHARING: return kl_parse_semicolon(parser, clause);
    case QN_FOR_CLASS:
        clause = kl_syntax_add(parser, clause, kl_parse_path(parser));
        return kl_syntax_attach(parser, clause, kl_parse_block(parser, parse_clause));
    default: return kl_parse_semicolon(parser, kl_syntax_add(parser, clause, kl_parse_expression(parser)));
    }
}

static const kl_syntax *parse_declaration(kl_parser *parser) {
    static const kl_keyword keywords[] = {
        {"param", KL_SYNTAX_PARAMETER}, {"station", QN_STATION}, {"source", QN_SOURCE},  {"class", QN_CLASS},
        {"measure", QN_MEASURE},        {"let", QN_LET},         {"for", KL_SYNTAX_FOR}, {"if", KL_SYNTAX_IF}};
    const kl_syntax *word =
        kl_parse_keyword(parser, keywords, KL_COUNT(keywords), "a declaration such as `station`, `source` or `param`");
    switch (word ? word->kind : KL_SYNTAX_NOTHING) {
    case KL_SYNTAX_PARAMETER: return kl_parse_parameter(parser);
    case QN_LET:
    case QN_MEASURE: return kl_parse_definition(parser, word->kind, word->kind == QN_MEASURE);
    case QN_CLASS: return kl_parse_semicolon(parser, kl_parse_indexed_name(parser, QN_CLASS));
    case QN_STATION:
    case QN_SOURCE: {
        kl_syntax *named = kl_parse_indexed_name(parser, word->kind);
        return kl_syntax_attach(parser, named, kl_parse_block(parser, parse_clause));
    }
    case KL_SYNTAX_FOR: return kl_parse_for(parser, parse_declaration);
    case KL_SYNTAX_IF: return kl_parse_if(parser, parse_declaration);
    default: return NULL;
    }
}

const kl_syntax *parse_network(kl_arena *arena, const kl_source *source) {
    return kl_parse_file(kl_parser_create(arena, kl_span_trim(kl_source_span(source)), NULL), parse_declaration);
}
