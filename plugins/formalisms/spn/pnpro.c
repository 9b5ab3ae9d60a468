/* Reads a net from a GreatSPN project (.PNPRO). The defaults for missing attributes are those of GreatSPN's editor. */
#include "greatspn.h"
#include "net.h"

#include <klein/delay.h>
#include <klein/xml.h>

#include <math.h>
#include <string.h>

typedef struct {
    kl_context *context;
    kl_arena *arena;
    const kl_reading *reading;
    kl_symbol *scope;
    kl_translator *translator;
    const kl_xml_node *project, *page;
    kl_map transitions;
} reader;

static kl_span attribute(const reader *r, const kl_xml_node *node, const char *name) {
    return kl_xml_attribute(r->context, node, name);
}

static kl_span required(const reader *r, const kl_xml_node *node, const char *name) {
    kl_span value = attribute(r, node, name);
    if (!value.source) kl_fail(r->context, kl_xml_span(node), "this <%s> has no `%s`", kl_xml_name(node), name);
    return value;
}

static const kl_code *value_of(const reader *r, const kl_xml_node *node, const char *name, double fallback,
                               bool whole) {
    kl_span text = attribute(r, node, name);
    return text.source ? greatspn_value(r->translator, r->scope, text, whole)
                       : kl_code_number(r->arena, kl_xml_span(node), fallback);
}

static bool same_text(kl_span a, kl_span b) {
    return a.length == b.length && memcmp(kl_span_text(a), kl_span_text(b), a.length) == 0;
}

/* The value that a page of measures gives a template, or else the one that it last had in the editor. */
static kl_span saved_value(const reader *r, const kl_xml_node *node, kl_span name) {
    for (const kl_xml_node *page = kl_xml_first(r->project, "measures"); page; page = kl_xml_next(page, "measures")) {
        if (!same_text(attribute(r, page, "gspn-name"), attribute(r, r->page, "name"))) continue;
        for (const kl_xml_node *given = kl_xml_first(kl_xml_first(page, "assignments"), "assignment"); given;
             given = kl_xml_next(given, "assignment"))
            if (same_text(attribute(r, given, "varname"), name) &&
                kl_span_is(attribute(r, given, "bind-model"), "SINGLE_VALUE") &&
                attribute(r, given, "single-val").source)
                return attribute(r, given, "single-val");
    }
    return attribute(r, node, "last-binding");
}

typedef struct {
    reader *reader;
    const kl_xml_node *node;
    const char *name;
    kl_span span;
} constant;

static kl_symbol *resolve_constant(void *data) {
    const constant *c = data;
    const reader *r = c->reader;
    bool is_template = kl_xml_is(c->node, "template"),
         whole = kl_span_is(attribute(r, c->node, is_template ? "type" : "consttype"), "INTEGER");
    double value;
    if (!r->reading->parameters->find(r->reading->parameters, c->name, &value)) {
        kl_span text = is_template ? saved_value(r, c->node, c->span) : required(r, c->node, "value");
        if (!text.source)
            kl_fail(r->context, c->span, "the template `%s` has no value: give it one with --set %s=VALUE", c->name,
                    c->name);
        if (!text.source ||
            !kl_code_constant(r->context, greatspn_value(r->translator, r->scope, text, whole), text, &value))
            return NULL;
        if (is_template)
            kl_say(r->context, KL_NOTE, KL_NOWHERE, "`%s` is %s, as saved in %s; --set %s=VALUE changes it", c->name,
                   kl_number_text(value).text, kl_source_name(r->reading->source), c->name);
    }
    if (whole && !kl_number_is_whole(value)) {
        kl_fail(r->context, c->span, "`%s` is %s, where a whole number is needed", c->name, kl_number_text(value).text);
        return NULL;
    }
    return kl_symbol_value(r->arena, kl_code_real(r->arena, c->span, value));
}

static bool declare_constant(reader *r, const kl_xml_node *node) {
    kl_span name = required(r, node, "name");
    constant *c = name.source
                      ? kl_arena_copy(r->arena, &(constant){r, node, kl_span_copy(r->arena, name), name}, 1, sizeof *c)
                      : NULL;
    return c && kl_symbol_define(r->arena, r->scope, KL_VALUES, c->name,
                                 kl_symbol_pending(r->arena, name, resolve_constant, c));
}

static bool read_place(reader *r, const kl_xml_node *node) {
    kl_span name = required(r, node, "name");
    double tokens;
    return name.source &&
           kl_code_constant(r->context, value_of(r, node, "marking", 0, true), attribute(r, node, "marking"),
                            &tokens) &&
           net_add_place(r->reading->model, kl_span_copy(r->arena, name), name, tokens);
}

/* GreatSPN takes a rate that reads the marking for the whole rate, whatever the number of servers. */
static const kl_code *servers_of(reader *r, const kl_xml_node *node, const kl_code *rate) {
    const kl_code *servers = value_of(r, node, "nservers", INFINITY, true);
    if (!servers || !rate || !rate->reads) return servers;
    if (servers->op != KL_OP_NUMBER || servers->number != 1)
        kl_say(r->context, KL_NOTE, rate->span,
               "this rate depends on the marking, so it is not multiplied by the servers, as in GreatSPN");
    return NULL;
}

static bool read_transition(reader *r, const kl_xml_node *node) {
    kl_span name = required(r, node, "name"), type = required(r, node, "type");
    transition *t = name.source && type.source ? KL_NEW(r->arena, transition) : NULL;
    if (!t) return false;
    *t =
        (transition){.name = kl_span_copy(r->arena, name), .span = name, .guard = value_of(r, node, "guard", 1, false)};
    if (kl_span_is(type, "IMM")) {
        t->priority = value_of(r, node, "priority", 1, true);
        t->weight = value_of(r, node, "weight", 1, false);
    } else if (kl_span_is(type, "EXP")) {
        const kl_code *rate = value_of(r, node, "delay", 1, false);
        t->delay = kl_code_delay(r->arena, rate ? rate->span : name, KL_EXPONENTIAL, &rate);
        t->servers = servers_of(r, node, rate);
    } else if (kl_span_is(type, "GEN")) {
        t->delay = greatspn_delay(r->translator, r->scope, required(r, node, "delay"));
    } else {
        kl_fail(r->context, type, "a transition's type is EXP, IMM or GEN; `%.*s` is not supported", KL_QUOTE(type));
    }
    if (t->name && kl_map_get(&r->transitions, t->name))
        kl_fail(r->context, name, "the transition `%s` is declared twice", t->name);
    return kl_fault_status(r->context) == KL_OK && kl_map_put(r->arena, &r->transitions, t->name, t);
}

static bool read_arc(reader *r, const kl_xml_node *node) {
    /* Early files have `type` and `multiplicity` where later ones have `kind` and `mult`. */
    kl_span kind = attribute(r, node, "type").source ? attribute(r, node, "type") : required(r, node, "kind");
    arc a = {.kind = kl_span_is(kind, "OUTPUT")  ? ARC_OUTPUT
                     : kl_span_is(kind, "INPUT") ? ARC_INPUT
                                                 : ARC_INHIBITOR,
             .span = kl_xml_span(node)};
    if (a.kind == ARC_INHIBITOR && !kl_span_is(kind, "INHIBITOR"))
        kl_fail(r->context, kind, "an arc's kind is INPUT, OUTPUT or INHIBITOR");
    kl_span ends[] = {required(r, node, a.kind == ARC_OUTPUT ? "head" : "tail"),
                      required(r, node, a.kind == ARC_OUTPUT ? "tail" : "head")};
    const char *place_name = kl_span_copy(r->arena, ends[0]), *transition_name = kl_span_copy(r->arena, ends[1]);
    if (!place_name || !transition_name) return false;
    const kl_symbol *place = kl_symbol_member(r->scope, KL_VALUES, place_name);
    transition *t = kl_map_get(&r->transitions, transition_name);
    if (place && place->code->op == KL_OP_VARIABLE) a.place = place->code;
    if (!a.place)
        kl_fail(r->context, ends[0], "this end of the arc must be a place, but no place is called `%s`", place_name);
    if (!t)
        kl_fail(r->context, ends[1], "this end of the arc must be a transition, but none is called `%s`",
                transition_name);
    a.multiplicity = value_of(r, node, attribute(r, node, "multiplicity").source ? "multiplicity" : "mult", 1, true);
    return t && a.place && a.multiplicity && KL_APPEND(r->arena, t->arcs, a);
}

static bool check_supported(reader *r, const kl_xml_node *node) {
    if (kl_xml_is(node, "color-class") || kl_xml_is(node, "color-var") || attribute(r, node, "domain").source)
        kl_fail(r->context, kl_xml_span(node),
                "this is a coloured net, which is not supported: unfold it in GreatSPN first");
    else if (kl_span_is(attribute(r, node, "type"), "CONTINUOUS") || kl_span_is(attribute(r, node, "type"), "CONT"))
        kl_fail(r->context, kl_xml_span(node),
                "this is a fluid net: continuous places and transitions are not supported");
    else if (!kl_xml_is(node, "place") && !kl_xml_is(node, "transition") && !kl_xml_is(node, "constant") &&
             !kl_xml_is(node, "template") && !kl_xml_is(node, "text-box"))
        kl_fail(r->context, kl_xml_span(node), "<%s> is not supported in a net", kl_xml_name(node));
    return kl_fault_status(r->context) == KL_OK;
}

static bool for_each(reader *r, const char *list, const char *name, bool (*read)(reader *, const kl_xml_node *)) {
    for (const kl_xml_node *parent = kl_xml_first(r->page, list); parent; parent = kl_xml_next(parent, list))
        for (const kl_xml_node *node = kl_xml_first(parent, name); node; node = kl_xml_next(node, name))
            if (!read(r, node)) return false;
    return true;
}

static bool force_constants(reader *r) {
    const kl_map *names = r->scope->members[KL_VALUES];
    for (size_t i = 0; names && i < names->count; i++)
        if (!kl_symbol_force(r->context, names->items[i].value)) return false;
    return true;
}

static const kl_xml_node *choose_page(const reader *r) {
    const kl_setting *wanted = kl_options_given(r->reading->options, "page", 0);
    const kl_xml_node *page = kl_xml_is(r->project, "project") ? kl_xml_first(r->project, "gspn") : NULL;
    if (!page) kl_fail(r->context, kl_xml_span(r->project), "this is not a GreatSPN project with a net in it");
    if (page && !wanted && kl_xml_next(page, "gspn"))
        kl_say(
            r->context, KL_WARNING, attribute(r, page, "name"),
            "this project has several nets, and the first is used; `page = NAME` in a [model] section picks another");
    while (page && wanted && !same_text(attribute(r, page, "name"), wanted->text)) page = kl_xml_next(page, "gspn");
    if (!page && wanted)
        kl_fail(r->context, wanted->text, "%s has no net called `%.*s`", kl_source_name(r->reading->source),
                KL_QUOTE(wanted->text));
    return page;
}

kl_status pnpro_read(kl_context *context, const kl_reading *reading) {
    kl_arena *arena = reading->model->arena;
    reader r = {context,
                arena,
                reading,
                reading->model->scope,
                greatspn_translator(arena, false),
                kl_xml_read(arena, reading->source),
                NULL,
                {0}};
    r.page = r.translator && r.project ? choose_page(&r) : NULL;
    bool done = r.page && for_each(&r, "nodes", NULL, check_supported) &&
                for_each(&r, "nodes", "constant", declare_constant) &&
                for_each(&r, "nodes", "template", declare_constant) && force_constants(&r) &&
                for_each(&r, "nodes", "place", read_place) && for_each(&r, "nodes", "transition", read_transition) &&
                for_each(&r, "edges", "arc", read_arc);
    for (size_t i = 0; done && i < r.transitions.count; i++)
        done = net_add_transition(reading->model, r.transitions.items[i].value);
    return done ? KL_OK : kl_failure(context);
}
