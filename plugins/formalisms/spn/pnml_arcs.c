/* Reads the arcs of a PNML document, and adds them to their transitions. */
#include "pnml.h"

static bool is_inhibitor(const pnml_net *net, const kl_xml_node *element) {
    kl_span types[] = {pnml_label(net, element, "type"), pnml_label(net, element, "arctype"),
                       kl_xml_attribute(net->context, element, "type")};
    bool inhibits = false;
    for (size_t i = 0; i < KL_COUNT(types); i++) {
        if (kl_span_is(types[i], "inhibitor")) inhibits = true;
        else if (types[i].source && !kl_span_is(types[i], "normal"))
            kl_fail(net->context, types[i], "an arc's type is normal or inhibitor; `%.*s` is not supported",
                    KL_QUOTE(types[i]));
    }
    return inhibits;
}

bool pnml_read_arc(pnml_net *net, const kl_xml_node *element, pnml_arc *a) {
    pnml_node *source = pnml_find(net, element, "source"), *target = source ? pnml_find(net, element, "target") : NULL;
    if (!target) return false;
    *a = (pnml_arc){.kind = is_inhibitor(net, element) ? ARC_INHIBITOR
                            : source->is_place         ? ARC_INPUT
                                                       : ARC_OUTPUT,
                    .span = kl_xml_span(element),
                    .place = source->is_place ? source : target,
                    .transition = source->is_place ? target : source,
                    .inscription = pnml_label(net, element, "inscription")};
    if (source->is_place == target->is_place)
        kl_fail(net->context, a->span, "this arc joins two %s", source->is_place ? "places" : "transitions");
    if (a->kind == ARC_INHIBITOR && !source->is_place)
        kl_fail(net->context, a->span, "an inhibitor arc must lead from a place to a transition");
    if (!a->inscription.source && a->kind != ARC_INHIBITOR && kl_xml_first(element, "inscription"))
        kl_fail(net->context, kl_xml_span(kl_xml_first(element, "inscription")), "this <inscription> is empty");

    /* An inhibitor arc brings no colour to its place. */
    return kl_fault_status(net->context) == KL_OK &&
           pipe_read_shares(net, a->inscription.source ? a->inscription : net->one,
                            a->kind == ARC_INHIBITOR ? NULL : a->place, &a->shares);
}

static bool add_arc(const pnml_net *net, const pnml_arc *a, const kl_code *place, const kl_code *multiplicity) {
    return multiplicity &&
           KL_APPEND(net->arena, a->transition->transition.arcs, (arc){a->kind, a->span, place, multiplicity});
}

/* A plain weight is a threshold, as in PIPE 2. Later versions save a list, and want the place empty whatever is in it.
 */
static bool add_inhibitor(pnml_net *net, const pnml_arc *a) {
    const kl_code *place = a->place->symbol->code;
    if (a->inscription.source && !pipe_is_list(a->inscription) && (a->shares.count || net->dialect == STANDARD))
        return add_arc(net, a, place, pipe_value(net, a->inscription));
    for (size_t i = 0; i < a->shares.count; i++)
        if (!kl_span_is(a->shares.items[i].count, "1")) {
            kl_fail(
                net->context, a->shares.items[i].count,
                "a colour's weight on an inhibitor arc is not supported, since PIPE ignores it: write a plain number "
                "for a threshold");
            return false;
        }
    return add_arc(net, a, place, kl_code_number(net->arena, a->span, 1));
}

/* PIPE 5 wants a token in each input place, even where the weight comes to 0. */
static bool require_token(const pnml_net *net, const pnml_arc *a) {
    const kl_code *zero = kl_code_number(net->arena, a->span, 0);
    return KL_APPEND(net->arena, a->transition->guards,
                     kl_code_binary(net->arena, a->span, KL_OP_GREATER, a->place->symbol->code, zero));
}

bool pnml_add_arc(pnml_net *net, const pnml_arc *a) {
    if (a->kind == ARC_INHIBITOR) return add_inhibitor(net, a);
    bool needs_token = false;
    for (size_t i = 0; i < a->shares.count; i++) {
        const pipe_share *share = &a->shares.items[i];
        net->colour = share->colour;
        const kl_code *weight = pipe_value(net, share->count);
        net->colour = NULL;
        if (!add_arc(net, a, pipe_tokens(net, a->place, share->colour), weight) ||
            (net->used.count > 1 && !add_arc(net, a, a->place->symbol->code, weight)))
            return false;
        needs_token |= weight->op == KL_OP_NUMBER && weight->number > 0;
    }
    return needs_token || a->kind != ARC_INPUT || net->dialect != PIPE_5 || require_token(net, a);
}
