/* Turns the formulas of Open-PSA into gates. Nearly all are counts of their inputs, and so are the constants. */
#include "mef.h"

#define CONNECTIVES "and or atleast cardinality nand nor not xor iff imply"
#define REFERENCES "gate basic-event house-event event"

typedef enum { AND, OR, ATLEAST, CARDINALITY, NAND, NOR, NOT, XOR, IFF, IMPLY } connective;

static kl_status fill(mef_reader *r, element *gate, const kl_xml_node *node, const char *scope);

static void set_range(element *gate, size_t least, size_t most) {
    gate->least = (uint32_t)least;
    gate->most = (uint32_t)most;
}

/* Until it is given a range, it holds where none of its inputs do. */
static element *add_hidden(mef_reader *r, kl_span span) {
    element *e = tree_add(r->tree, kl_arena_format(r->tree->arena, "%s/%u", r->gate, ++r->nested), span, COUNT);
    if (e) e->hidden = true;
    return e;
}

static kl_status link_reference(mef_reader *r, element *gate, const kl_xml_node *node, const char *scope) {
    bool is_typed = !kl_xml_is(node, "event");
    int kind = is_typed ? mef_position(kl_xml_name(node), REFERENCES) : MEF_ANY_EVENT;
    kl_span name;
    KL_TRY(mef_check_leaf(r, node, is_typed ? "name" : "name type"));
    KL_TRY(mef_required(r, node, "name", &name));
    if (!is_typed && kl_xml_attribute(r->context, node, "type").source)
        KL_TRY(mef_choice(r, node, "type", "gate basic-event house-event", &kind));
    mef_definition *d = mef_find(r, name, (mef_kind)kind, scope);
    if (!d || !tree_link(r->tree, gate, d->element, name)) return kl_failure(r->context);
    d->used = true;
    return KL_OK;
}

static kl_status link_argument(mef_reader *r, element *gate, const kl_xml_node *node, const char *scope) {
    if (mef_position(kl_xml_name(node), REFERENCES) >= 0) return link_reference(r, gate, node, scope);
    element *nested = add_hidden(r, kl_xml_span(node));
    if (!nested || !tree_link(r->tree, gate, nested, nested->span)) return kl_failure(r->context);
    return fill(r, nested, node, scope);
}

/* Tools differ on whether a repeated input counts twice. `index` is free until the tree is finished. */
static kl_status check_distinct(const mef_reader *r, const element *gate, const kl_xml_node *node) {
    const link *inputs = gate->inputs.items;
    for (uint32_t i = 0; i < gate->inputs.count; i++) {
        element *input = inputs[i].to;
        if (input->index < i && inputs[input->index].to == input)
            return kl_fail(r->context, inputs[i].span,
                           "`%s` is in this <%s> twice, and it is unclear whether it counts twice", input->name,
                           kl_xml_name(node));
        input->index = i;
    }
    return KL_OK;
}

static kl_status link_arguments(mef_reader *r, element *gate, const kl_xml_node *node, connective kind,
                                const char *scope) {
    element *holder = gate;
    if (kind == IFF || kind == IMPLY) {
        holder = add_hidden(r, kl_xml_span(node));
        if (!holder || !tree_link(r->tree, gate, holder, holder->span)) return kl_failure(r->context);
    }
    MEF_CHILDREN(child, node) {
        KL_TRY(link_argument(r, holder, child, scope));
        if (kind == IMPLY) holder = gate;
    }
    if (kind == XOR || kind == IFF) holder->kind = PARITY;
    return kind == ATLEAST || kind == CARDINALITY || holder->kind == PARITY ? check_distinct(r, holder, node) : KL_OK;
}

static kl_status fill(mef_reader *r, element *gate, const kl_xml_node *node, const char *scope) {
    const char *name = kl_xml_name(node);
    int kind = mef_position(name, CONNECTIVES);
    if (kind < 0 && kl_xml_is(node, "constant")) {
        bool holds = false;
        KL_TRY(mef_boolean(r, node, &holds));
        set_range(gate, !holds, 0);
        return KL_OK;
    }
    if (kind < 0) {
        if (mef_position(name, REFERENCES) < 0) return mef_fail_element(r, node, CONNECTIVES " constant " REFERENCES);
        set_range(gate, 1, 1);
        return link_reference(r, gate, node, scope);
    }
    KL_TRY(mef_check(r, node, kind == ATLEAST ? "min" : kind == CARDINALITY ? "min max" : ""));
    size_t count = mef_count_children(node), wanted = kind == NOT ? 1 : kind > NOT ? 2 : count;
    if (count == 0) return kl_fail(r->context, kl_xml_span(node), "this <%s> has no argument", name);
    if (count != wanted)
        return kl_fail(r->context, kl_xml_span(node), "<%s> takes %s, not %zu", name,
                       wanted == 1 ? "one argument" : "two arguments", count);
    if (kind == AND || kind == ATLEAST) set_range(gate, count, count);
    if (kind == OR || kind == IMPLY) set_range(gate, 1, count);
    if (kind == NAND) set_range(gate, 0, count - 1);
    if (kind == ATLEAST || kind == CARDINALITY) KL_TRY(mef_whole(r, node, "min", 0, count, &gate->least));
    if (kind == CARDINALITY) KL_TRY(mef_whole(r, node, "max", gate->least, count, &gate->most));
    return link_arguments(r, gate, node, (connective)kind, scope);
}

kl_status mef_define_gate(mef_reader *r, const mef_definition *gate) {
    const kl_xml_node *body;
    KL_TRY(mef_body(r, gate->node, "formula", &body));
    r->gate = gate->name;
    r->nested = 0;
    return fill(r, gate->element, body, gate->scope);
}

kl_status mef_define_house_event(mef_reader *r, const mef_definition *event) {
    const kl_xml_node *body;
    bool holds = false;
    KL_TRY(mef_body(r, event->node, NULL, &body));
    if (body)
        KL_TRY(kl_xml_is(body, "constant") ? mef_boolean(r, body, &holds) : mef_fail_element(r, body, "constant"));
    double value = holds;
    kl_parameters *set = r->tree->reading->parameters;
    if (set->find(set, event->name, &value) && value != 0 && value != 1)
        return kl_fail(r->context, event->span, "the house event `%s` can be set to 0 or 1, not to %s", event->name,
                       kl_number_text(value).text);
    set->note(set, event->name, value);
    set_range(event->element, value == 0, 0);
    return KL_OK;
}
