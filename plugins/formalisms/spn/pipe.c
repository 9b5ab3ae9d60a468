/* PIPE's parameters, and its expressions: `#(P)`, `#(P, Colour)` and `cap(P)` among the usual arithmetic. */
#include "pnml.h"

#include <math.h>
#include <string.h>

enum { TOKENS = KL_SYNTAX_OWN, CAPACITY }; /* (place) or (place, colour) */

/* A name runs to the next comma or closing bracket, and may have spaces and signs in it. */
static const kl_syntax *parse_free_name(kl_parser *parser) {
    kl_span first = kl_parser_peek(parser, 0).span;
    size_t taken = 0;
    for (; !kl_parser_at_end(parser) && !kl_parser_at(parser, ",") && !kl_parser_at(parser, ")"); taken++)
        kl_parser_next(parser);
    if (!taken) return kl_parser_unexpected(parser, "a name");
    kl_syntax *name = kl_syntax_create(parser, KL_SYNTAX_NAME, kl_parser_since(parser, first));
    if (name) name->name = kl_span_copy(kl_parser_arena(parser), name->span);
    return name && name->name ? name : NULL;
}

static const kl_syntax *parse_primary(kl_parser *parser) {
    bool counts = kl_parser_at(parser, "#");
    if (!counts && !(kl_parser_at(parser, "cap") && kl_token_is(kl_parser_peek(parser, 1), "("))) return NULL;
    kl_syntax *node = kl_syntax_create(parser, counts ? TOKENS : CAPACITY, kl_parser_next(parser).span);
    kl_parser_expect(parser, "(");
    node = kl_syntax_add(parser, node, parse_free_name(parser));
    if (counts && kl_parser_accept(parser, ",")) node = kl_syntax_add(parser, node, parse_free_name(parser));
    if (!node || !kl_parser_expect(parser, ")")) return NULL;
    node->span = kl_parser_since(parser, node->span);
    return node;
}

/* PIPE 5 means an id, and earlier versions a name. Either is accepted where the other is not there. */
static const pnml_node *find_place(const pnml_net *net, const kl_syntax *name) {
    const pnml_node *by_id = kl_map_get(&net->ids, name->name), *by_name = kl_map_get(&net->names, name->name);
    if (by_id && !by_id->is_place) by_id = NULL;
    const pnml_node *place = by_id && (net->dialect != PIPE_4 || !by_name) ? by_id->target : by_name;
    if (net->names.count < net->places.count) {
        kl_fail(net->context, name->span, "an initial marking or a capacity cannot depend on a place");
        return NULL;
    }
    if (place) return place;
    kl_spelling spelling = {.wanted = name->name};
    for (size_t i = 0; i < net->names.count; i++) kl_spelling_offer(&spelling, net->names.items[i].name);
    kl_fail(net->context, name->span, "no place is called `%s`", name->name);
    kl_spelling_suggest(net->context, &spelling);
    return NULL;
}

/* Before PIPE 5, `#(P)` in the weight of an arc counts only the colour that the weight is for. */
static const kl_code *count_tokens(const pnml_net *net, const pnml_node *place, const kl_syntax *syntax) {
    const char *colour = syntax->count == 2 ? syntax->items[1]->name : net->dialect == PIPE_4 ? net->colour : NULL;
    if (syntax->count == 2 && !pipe_is_colour(net, colour, syntax->items[1]->span)) return NULL;
    const kl_code *tokens = colour ? pipe_tokens(net, place, colour) : place->symbol->code;
    return tokens ? tokens : kl_code_number(net->arena, syntax->span, 0);
}

static kl_symbol *translate_own(kl_translator *translator, kl_symbol *scope, const kl_syntax *syntax) {
    (void)scope;
    const pnml_net *net = translator->data;
    const pnml_node *place = syntax->kind >= TOKENS ? find_place(net, syntax->items[0]) : NULL;
    if (!place) return NULL;
    double capacity = place->symbol->code->type->upper;
    return kl_symbol_value(net->arena, syntax->kind == TOKENS
                                           ? count_tokens(net, place, syntax)
                                           : kl_code_number(net->arena, syntax->span, isinf(capacity) ? 0 : capacity));
}

/* PIPE 4 saves a comma in an expression as `@`. */
static kl_span restore_commas(const pnml_net *net, kl_span text) {
    char *copy = memchr(kl_span_text(text), '@', text.length) ? kl_span_copy(net->arena, text) : NULL;
    if (!copy) return text;
    for (char *at = copy; (at = strchr(at, '@'));) *at = ',';
    return kl_source_span(kl_source_embed(net->context, text, copy));
}

const kl_code *pipe_value(pnml_net *net, kl_span text) {
    static const kl_dialect dialect = {.size = sizeof dialect, .loose_points = true, .primary = parse_primary};
    double number;
    if (kl_number_read(kl_span_text(text), text.length, &number)) return kl_code_number(net->arena, text, number);
    kl_parser *parser = kl_parser_create(net->arena, restore_commas(net, text), &dialect);
    const kl_syntax *syntax = parser ? kl_parse_expression(parser) : NULL;
    if (!syntax || !kl_parser_expect_end(parser)) return NULL;
    return kl_translate_value(net->translator, net->reading->model->scope, syntax, NULL);
}

typedef struct {
    pnml_net *net;
    const char *name;
    kl_span span, expression;
} definition;

static kl_symbol *resolve_parameter(void *data) {
    const definition *d = data;
    kl_parameters *set = d->net->reading->parameters;
    double value;
    return kl_symbol_value(d->net->arena, set->find(set, d->name, &value) ? kl_code_real(d->net->arena, d->span, value)
                                                                          : pipe_value(d->net, d->expression));
}

static bool declare_parameter(pnml_net *net, const kl_xml_node *element) {
    kl_span id = kl_xml_attribute(net->context, element, "id"), name = pnml_required(net, element, "name");
    definition d = {net, kl_span_copy(net->arena, name), name, pnml_required(net, element, "expression")};
    const char *key = id.source && net->dialect != PIPE_4 ? kl_span_copy(net->arena, id) : d.name;
    kl_symbol *symbol =
        kl_symbol_pending(net->arena, name, resolve_parameter, kl_arena_copy(net->arena, &d, 1, sizeof d));
    return kl_fault_status(net->context) == KL_OK &&
           kl_symbol_define(net->arena, net->reading->model->scope, KL_VALUES, d.name, symbol) &&
           kl_map_put(net->arena, &net->parameters, key, symbol);
}

bool pipe_declare_parameters(pnml_net *net) {
    net->translator = kl_translator_create(net->arena);
    if (!net->translator) return false;
    net->translator->data = net;
    net->translator->expression = translate_own;
    for (size_t i = 0; i < net->definitions.count; i++)
        if (!declare_parameter(net, net->definitions.items[i])) return false;
    return true;
}

bool pipe_force_parameters(const pnml_net *net) {
    const kl_map *names = net->reading->model->scope->members[KL_VALUES];
    for (size_t i = 0; names && i < names->count; i++)
        if (!kl_symbol_force(net->context, names->items[i].value)) return false;
    return true;
}

const kl_code *pipe_parameter(const pnml_net *net, const kl_xml_node *element, const char *attribute) {
    for (const kl_xml_node *tool = kl_xml_first(element, "toolspecific"); tool;
         tool = kl_xml_next(tool, "toolspecific")) {
        kl_span name = kl_xml_attribute(net->context, tool, attribute);
        const char *key = name.source ? kl_span_copy(net->arena, name) : NULL;
        if (!key) continue;
        const kl_symbol *symbol = kl_symbol_force(net->context, kl_map_get(&net->parameters, key));
        if (!symbol) kl_fail(net->context, name, "no <definition> declares the parameter `%s`", key);
        return symbol ? symbol->code : NULL;
    }
    return NULL;
}
