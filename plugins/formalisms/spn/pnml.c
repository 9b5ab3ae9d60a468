/* Builds a net from a PNML document: the order of the steps, and the timing of transitions. */
#include "pnml.h"

#include <klein/delay.h>

#include <math.h>

static const kl_code *label_value(pnml_net *net, const pnml_node *node, const char *name, double fallback) {
    kl_span text = pnml_label(net, node->element, name);
    return text.source ? pipe_value(net, text) : kl_code_number(net->arena, node->span, fallback);
}

/* In PIPE a transition is immediate unless it says otherwise, and its <rate> is then its weight. */
static bool read_transition(pnml_net *net, pnml_node *node) {
    transition *t = &node->transition;
    *t = (transition){.name = node->name, .span = node->span};
    const kl_code *rate = pipe_parameter(net, node->element, "rateDefinition");
    if (!rate) rate = label_value(net, node, "rate", 1);
    if (pnml_flag(net, node->element, "infiniteServer", false))
        t->servers = kl_code_number(net->arena, t->span, INFINITY);
    if (pnml_flag(net, node->element, "timed", net->dialect == STANDARD)) {
        t->delay = kl_code_delay(net->arena, rate ? rate->span : t->span, KL_EXPONENTIAL, &rate);
        if (net->dialect == STANDARD && kl_xml_first(node->element, "priority"))
            kl_fail(net->context, kl_xml_span(kl_xml_first(node->element, "priority")),
                    "<priority> is not supported in a timed transition");
    } else {
        t->weight = rate;
        t->priority = label_value(net, node, "priority", net->dialect == PIPE_4);
    }
    return kl_fault_status(net->context) == KL_OK;
}

static void note_missing_rates(const pnml_net *net) {
    const pnml_node *first = NULL;
    size_t count = 0;
    for (size_t i = 0; i < net->transitions.count; i++) {
        const pnml_node *node = net->transitions.items[i];
        if (pnml_label(net, node->element, "rate").source || pipe_parameter(net, node->element, "rateDefinition"))
            continue;
        if (count++ == 0) first = node;
    }
    if (first)
        kl_say(net->context, KL_NOTE, first->span, "%zu transition%s no rate, so 1 is used", count,
               count == 1 ? " has" : "s have");
}

static void note_infinite_servers(const pnml_net *net) {
    for (size_t i = 0; i < net->transitions.count; i++) {
        const transition *t = &net->transitions.items[i]->transition;
        if (!t->servers || !t->delay) continue;
        kl_say(net->context, KL_NOTE, t->span,
               "an infinite server's rate is multiplied by its enabling degree, as PIPE 5 defines it; PIPE's own "
               "results can differ");
        return;
    }
}

/* An id serves in measures too, where it is no other's name. */
static bool add_aliases(const pnml_net *net) {
    kl_symbol *scope = net->reading->model->scope;
    for (size_t i = 0; i < net->ids.count; i++) {
        const pnml_node *node = net->ids.items[i].value;
        kl_space space = node->is_place ? KL_VALUES : KL_ACTIONS;
        if (!kl_symbol_member(scope, space, node->id) &&
            !kl_symbol_define(net->arena, scope, space, node->id, kl_symbol_member(scope, space, node->target->name)))
            return false;
    }
    return true;
}

/* The markings and the arcs say which colours each place may hold, so both are read before a place is added. */
static bool add_places(pnml_net *net, pnml_arc *arcs) {
    pipe_shares *markings = KL_ARRAY(net->arena, pipe_shares, net->places.count);
    net->one =
        kl_source_span(kl_source_embed(net->context, kl_span_part(kl_source_span(net->reading->source), 0, 0), "1"));
    bool done = markings && net->one.source;
    for (size_t i = 0; done && i < net->places.count; i++) {
        pnml_node *place = net->places.items[i];
        done = pipe_read_shares(net, pnml_label(net, place->element, "initialMarking"), place, &markings[i]);
    }
    for (size_t i = 0; done && i < net->arcs.count; i++) done = pnml_read_arc(net, net->arcs.items[i], &arcs[i]);
    for (size_t i = 0; done && i < net->places.count; i++)
        done = pnml_add_place(net, net->places.items[i], &markings[i]);
    return done && kl_fault_status(net->context) == KL_OK;
}

static bool add_transition(const pnml_net *net, pnml_node *node) {
    transition *t = &node->transition;
    if (node->guards.count)
        t->guard = kl_code_apply(net->arena, t->span, KL_OP_AND, node->guards.count, node->guards.items);
    return net_add_transition(net->reading->model, t);
}

kl_status pnml_read(kl_context *context, const kl_reading *reading) {
    pnml_net net = {.context = context, .arena = reading->model->arena, .reading = reading};
    if (!pnml_gather(&net, kl_xml_read(net.arena, reading->source))) return kl_failure(context);
    pnml_arc *arcs = KL_ARRAY(net.arena, pnml_arc, net.arcs.count);
    bool done = arcs && pipe_declare_colours(&net) && pipe_declare_parameters(&net) && add_places(&net, arcs) &&
                pipe_force_parameters(&net);
    for (size_t i = 0; done && i < net.transitions.count; i++) done = read_transition(&net, net.transitions.items[i]);
    for (size_t i = 0; done && i < net.arcs.count; i++) done = pnml_add_arc(&net, &arcs[i]);
    for (size_t i = 0; done && i < net.transitions.count; i++) done = add_transition(&net, net.transitions.items[i]);
    if (!done || !add_aliases(&net)) return kl_failure(context);
    note_missing_rates(&net);
    note_infinite_servers(&net);
    return KL_OK;
}
