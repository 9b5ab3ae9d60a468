/* Reads PNML's labels, and refuses those that Klein does not know, since they may change the net. */
#include "pnml.h"

#include <string.h>

/* The list has a space between its words. */
static bool is_among(const char *word, const char *list) {
    for (size_t length; *list; list += length + (list[length] == ' ')) {
        length = strcspn(list, " ");
        if (strlen(word) == length && strncmp(word, list, length) == 0) return true;
    }
    return false;
}

/* The standard has the text in <text>, and PIPE in <value> or in an attribute of that name. */
kl_span pnml_label(const pnml_net *net, const kl_xml_node *element, const char *name) {
    const kl_xml_node *label = kl_xml_first(element, name), *holder = label;
    if (!label) return KL_NOWHERE;
    if (kl_xml_next(label, name))
        kl_fail(net->context, kl_xml_span(kl_xml_next(label, name)), "this <%s> has a second <%s>",
                kl_xml_name(element), name);
    for (const kl_xml_node *child = kl_xml_first(label, NULL); child; child = kl_xml_next(child, NULL)) {
        if (!is_among(kl_xml_name(child), "text value")) pnml_check_inert(net, child);
        else if (holder == label && !kl_xml_first(child, NULL)) holder = child;
        else kl_fail(net->context, kl_xml_span(child), "expected one plain text in this <%s>", name);
    }
    kl_span text = kl_xml_attribute(net->context, label, "value");
    return text.source ? text : kl_xml_text(net->context, holder);
}

kl_span pnml_required(const pnml_net *net, const kl_xml_node *element, const char *attribute) {
    kl_span value = kl_xml_attribute(net->context, element, attribute);
    if (!value.source)
        kl_fail(net->context, kl_xml_span(element), "this <%s> has no `%s`", kl_xml_name(element), attribute);
    return value;
}

bool pnml_flag(const pnml_net *net, const kl_xml_node *element, const char *name, bool fallback) {
    kl_span text = pnml_label(net, element, name);
    if (text.source && !kl_span_is(text, "true") && !kl_span_is(text, "false"))
        kl_fail(net->context, text, "<%s> is true or false, not `%.*s`", name, KL_QUOTE(text));
    return text.source ? kl_span_is(text, "true") : fallback;
}

static bool has_only_attributes(const kl_xml_node *element, const char *known, const char **other) {
    for (size_t i = 0; (*other = kl_xml_attribute_name(element, i)); i++)
        if (!is_among(*other, known)) return false;
    return true;
}

static bool is_ignored(const pnml_net *net, kl_span tool) {
    static const char *const inert[] = {"org.pnml.tool", "nupn", "GreatSPN-tags", "ProM"};
    for (size_t i = 0; i < KL_COUNT(inert); i++)
        if (kl_span_is(tool, inert[i])) return true;
    const char *name = kl_span_copy(net->arena, tool);
    const kl_setting *given;
    for (size_t i = 0; name && (given = kl_options_given(net->reading->options, "ignore", i)); i++)
        if (kl_span_is(given->text, name)) return true;
    return false;
}

static void check_tool(const pnml_net *net, const kl_xml_node *element) {
    kl_span tool = kl_xml_attribute(net->context, element, "tool");
    const char *known = kl_span_is(tool, "PIPE") ? "tool version rateDefinition markingDefinition" : "tool version",
               *other;
    if (is_ignored(net, tool) || (has_only_attributes(element, known, &other) && !kl_xml_first(element, NULL) &&
                                  !kl_xml_text(net->context, element).source))
        return;
    kl_fail(net->context, kl_xml_span(element),
            "this <toolspecific> of the tool `%.*s` is not supported, and may change the net; if it does not, write "
            "`ignore = %.*s` in a [model] section",
            KL_QUOTE(tool), KL_QUOTE(tool));
}

bool pnml_check_inert(const pnml_net *net, const kl_xml_node *element) {
    const char *name = kl_xml_name(element);
    if (kl_xml_is(element, "toolspecific")) check_tool(net, element);
    else if (is_among(name, "declaration hlinitialMarking hlinscription condition structure"))
        kl_fail(net->context, kl_xml_span(element),
                "<%s> belongs to a high-level net, which is not supported: unfold it into a place/transition net first",
                name);
    else if (!is_among(name, "name graphics arcpath orientation labels stategroup finalmarkings"))
        kl_fail(net->context, kl_xml_span(element), "<%s> is not supported in <%s>", name,
                kl_xml_name(kl_xml_parent(element)));
    return kl_fault_status(net->context) == KL_OK;
}

bool pnml_check(const pnml_net *net, const kl_xml_node *element) {
    static const struct {
        const char *element, *attributes, *labels;
    } forms[] = {{"place", "id", "initialMarking capacity tagged"},
                 {"transition", "id", "rate timed infiniteServer priority tagged"},
                 {"arc", "id source target type", "inscription type arctype tagged"},
                 {NULL, "id ref", ""}};
    size_t form = 0;
    while (!kl_xml_is(element, forms[form].element)) form++;
    const char *other;
    if (!has_only_attributes(element, forms[form].attributes, &other))
        kl_fail(net->context, kl_xml_span(element), "the attribute `%s` is not supported in <%s>", other,
                kl_xml_name(element));
    for (const kl_xml_node *child = kl_xml_first(element, NULL); child; child = kl_xml_next(child, NULL))
        if (!is_among(kl_xml_name(child), forms[form].labels) && !pnml_check_inert(net, child)) return false;
    if (pnml_flag(net, element, "tagged", false))
        kl_fail(net->context, kl_xml_span(kl_xml_first(element, "tagged")), "PIPE's tagged tokens are not supported");
    return kl_fault_status(net->context) == KL_OK;
}
