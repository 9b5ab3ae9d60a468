/* Flattens a PNML document: picks the net, gathers its pages, follows its references and names its nodes. */
#include "pnml.h"

#include <string.h>

static bool is_text(kl_span a, kl_span b) {
    return a.length == b.length && memcmp(kl_span_text(a), kl_span_text(b), a.length) == 0;
}

static const kl_xml_node *choose_net(const pnml_net *net, const kl_xml_node *root) {
    const kl_setting *wanted = kl_options_given(net->reading->options, "page", 0);
    const kl_xml_node *chosen = kl_xml_is(root, "pnml") ? kl_xml_first(root, "net") : NULL;
    if (!chosen) {
        kl_fail(net->context, kl_xml_span(root), "this is not a PNML document, which is a <pnml> with a <net> in it");
        return NULL;
    }
    for (const kl_xml_node *child = kl_xml_first(root, NULL); child; child = kl_xml_next(child, NULL))
        if (!kl_xml_is(child, "net") && !pnml_check_inert(net, child)) return NULL;
    if (!wanted && kl_xml_next(chosen, "net"))
        kl_say(net->context, KL_WARNING, kl_xml_span(chosen),
               "this file has several nets, and the first is used; `page = ID` in a [model] section picks another");
    while (chosen && wanted && !is_text(kl_xml_attribute(net->context, chosen, "id"), wanted->text) &&
           !is_text(pnml_label(net, chosen, "name"), wanted->text))
        chosen = kl_xml_next(chosen, "net");
    if (!chosen && wanted)
        kl_fail(net->context, wanted->text, "%s has no net called `%.*s`", kl_source_name(net->reading->source),
                KL_QUOTE(wanted->text));
    return chosen;
}

/* A net of any other type is judged by its labels. */
static bool check_type(const pnml_net *net, kl_span type) {
    const char *text = kl_span_copy(net->arena, type);
    if (!text) return false;
    bool symmetric = kl_text_holds(text, "symmetricnet");
    if (!symmetric && !kl_text_holds(text, "highlevel") && !kl_text_holds(text, "hlpn")) return true;
    kl_fail(net->context, type, "this is a %s net, which is not supported: unfold it into a place/transition net first",
            symmetric ? "symmetric" : "high-level");
    return false;
}

static bool add_node(pnml_net *net, const kl_xml_node *element, pnml_nodes *list) {
    kl_span id = pnml_required(net, element, "id");
    pnml_node *node = pnml_check(net, element) ? KL_NEW(net->arena, pnml_node) : NULL;
    if (!node) return false;
    *node = (pnml_node){.element = element,
                        .id = kl_span_copy(net->arena, id),
                        .span = id,
                        .is_place = kl_xml_is(element, "place") || kl_xml_is(element, "referencePlace"),
                        .target = list == &net->references ? NULL : node};
    if (!node->id) return false;
    if (!kl_map_get(&net->ids, node->id))
        return kl_map_put(net->arena, &net->ids, node->id, node) && KL_APPEND(net->arena, *list, node);
    kl_fail(net->context, id, "the id `%s` is used twice", node->id);
    return false;
}

/* kl_xml_read limits how deep pages nest. */
static bool gather(pnml_net *net, const kl_xml_node *page) {
    bool done = true;
    for (const kl_xml_node *e = kl_xml_first(page, NULL); done && e; e = kl_xml_next(e, NULL)) {
        if (kl_xml_is(e, "page")) done = gather(net, e);
        else if (kl_xml_is(e, "place")) done = add_node(net, e, &net->places);
        else if (kl_xml_is(e, "transition")) done = add_node(net, e, &net->transitions);
        else if (kl_xml_is(e, "referencePlace") || kl_xml_is(e, "referenceTransition"))
            done = add_node(net, e, &net->references);
        else if (kl_xml_is(e, "arc")) done = pnml_check(net, e) && KL_APPEND(net->arena, net->arcs, e);
        else if (kl_xml_is(e, "definition")) done = KL_APPEND(net->arena, net->definitions, e);
        else if (kl_xml_is(e, "token")) done = KL_APPEND(net->arena, net->tokens, e);
        else done = pnml_check_inert(net, e);
    }
    return done;
}

static pnml_node *named_by(const pnml_net *net, const kl_xml_node *element, const char *attribute) {
    kl_span id = pnml_required(net, element, attribute);
    kl_spelling spelling = {.wanted = id.source ? kl_span_copy(net->arena, id) : NULL};
    pnml_node *node = spelling.wanted ? kl_map_get(&net->ids, spelling.wanted) : NULL;
    if (node || !spelling.wanted) return node;
    kl_fail(net->context, id, "no place or transition has the id `%s`", spelling.wanted);
    for (size_t i = 0; i < net->ids.count; i++) kl_spelling_offer(&spelling, net->ids.items[i].name);
    kl_spelling_suggest(net->context, &spelling);
    return NULL;
}

pnml_node *pnml_find(const pnml_net *net, const kl_xml_node *element, const char *attribute) {
    const pnml_node *node = named_by(net, element, attribute);
    return node ? node->target : NULL;
}

/* Settles every reference on the way, so that none is followed twice. */
static bool follow(const pnml_net *net, pnml_node *start) {
    pnml_nodes way = {0};
    pnml_node *node = start;
    while (node && !node->target && way.count <= net->references.count)
        node = KL_APPEND(net->arena, way, node) ? named_by(net, node->element, "ref") : NULL;
    if (!node) return false;
    if (!node->target) kl_fail(net->context, start->span, "the references from `%s` go round in a circle", start->id);
    for (size_t i = 0; node->target && i < way.count; i++) {
        pnml_node *step = way.items[i];
        step->target = node->target;
        if (step->is_place != node->is_place)
            kl_fail(net->context, step->span, "`%s` must refer to a %s", step->id,
                    step->is_place ? "place" : "transition");
    }
    return kl_fault_status(net->context) == KL_OK;
}

/* Gives each node the name in its label, if a measure could quote that. `owners` maps a shared name to `nodes`. */
static bool read_names(const pnml_net *net, pnml_nodes *nodes, kl_map *owners) {
    for (size_t i = 0; i < nodes->count; i++) {
        pnml_node *node = nodes->items[i];
        kl_span label = pnml_label(net, node->element, "name");
        const char *name = kl_span_copy(net->arena, label);
        if (!name) return false;
        if (!label.source || strpbrk(name, "\"\n")) continue;
        node->name = name;
        if (!kl_map_put(net->arena, owners, name, kl_map_get(owners, name) ? (void *)nodes : node)) return false;
    }
    return kl_fault_status(net->context) == KL_OK;
}

/* A node with no name of its own goes by its id, with `#` before that if it is another's name. */
static bool choose_names(const pnml_net *net, pnml_nodes *nodes) {
    kl_map owners = {0};
    bool told = false;
    if (!read_names(net, nodes, &owners)) return false;
    for (size_t i = 0; i < nodes->count; i++) {
        pnml_node *node = nodes->items[i];
        if (node->name && kl_map_get(&owners, node->name) == node) continue;
        if (node->name && !told)
            kl_say(net->context, KL_NOTE, node->span,
                   "several %s are called `%s`; those that share a name go by their ids",
                   node->is_place ? "places" : "transitions", node->name);
        told |= node->name != NULL;
        const void *owner = kl_map_get(&owners, node->id);
        node->name = owner && owner != nodes ? kl_arena_format(net->arena, "#%s", node->id) : node->id;
        if (!node->name) return false;
    }
    return true;
}

static pnml_dialect dialect_of(const pnml_net *net, kl_span type) {
    bool is_pipe = net->tokens.count > 0;
    for (size_t i = 0; !is_pipe && i < net->transitions.count; i++)
        is_pipe = kl_xml_first(net->transitions.items[i]->element, "timed") != NULL;
    return !is_pipe ? STANDARD : kl_span_is(type, "P/T net") ? PIPE_4 : PIPE_5;
}

bool pnml_gather(pnml_net *net, const kl_xml_node *root) {
    const kl_xml_node *chosen = root ? choose_net(net, root) : NULL;
    if (!chosen) return false;
    kl_span type = kl_xml_attribute(net->context, chosen, "type");
    if (!check_type(net, type) || !gather(net, chosen)) return false;
    net->dialect = dialect_of(net, type);
    for (size_t i = 0; i < net->references.count; i++)
        if (!follow(net, net->references.items[i])) return false;
    return choose_names(net, &net->places) && choose_names(net, &net->transitions);
}
