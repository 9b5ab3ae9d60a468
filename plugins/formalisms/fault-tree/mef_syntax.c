/* Checks the form of Open-PSA elements, and reads their attributes. */
#include "mef.h"

#include <math.h>
#include <string.h>

int mef_position(const char *word, const char *list) {
    size_t wanted = strlen(word);
    for (int position = 0; *list; position++) {
        size_t length = strcspn(list, " ");
        if (length == wanted && memcmp(word, list, length) == 0) return position;
        list += length + (list[length] == ' ');
    }
    return -1;
}

void mef_offer(const mef_reader *r, kl_spelling *spelling, const char *list) {
    for (size_t length; *list; list += length + (list[length] == ' ')) {
        length = strcspn(list, " ");
        const char *word = kl_arena_text(r->arena, list, length);
        if (word) kl_spelling_offer(spelling, word);
    }
}

static kl_status suggest(const mef_reader *r, const char *wanted, const char *list) {
    kl_spelling spelling = {.wanted = wanted};
    mef_offer(r, &spelling, list);
    return kl_spelling_suggest(r->context, &spelling);
}

kl_status mef_check(const mef_reader *r, const kl_xml_node *node, const char *attributes) {
    const char *name;
    for (size_t i = 0; (name = kl_xml_attribute_name(node, i)); i++) {
        if (mef_position(name, attributes) >= 0) continue;
        kl_fail(r->context, kl_xml_span(node), "<%s> has no attribute `%s`", kl_xml_name(node), name);
        return suggest(r, name, attributes);
    }
    kl_span text = kl_xml_text(r->context, node);
    return text.source ? kl_fail(r->context, text, "text has no meaning in <%s>", kl_xml_name(node)) : KL_OK;
}

kl_status mef_check_leaf(const mef_reader *r, const kl_xml_node *node, const char *attributes) {
    const kl_xml_node *child = kl_xml_first(node, NULL);
    return child ? mef_fail_element(r, child, "") : mef_check(r, node, attributes);
}

kl_status mef_fail_element(const mef_reader *r, const kl_xml_node *node, const char *expected) {
    const kl_xml_node *parent = kl_xml_parent(node);
    if (kl_fault_status(r->context) != KL_OK) return kl_failure(r->context);
    kl_fail(r->context, kl_xml_span(node), "<%s> is not expected here", kl_xml_name(node));
    if (parent) kl_fault_append(r->context, ", in <%s>", kl_xml_name(parent));
    return suggest(r, kl_xml_name(node), expected);
}

size_t mef_count_children(const kl_xml_node *node) {
    size_t count = 0;
    MEF_CHILDREN(child, node) count++;
    return count;
}

bool mef_is_remark(const mef_reader *r, const kl_xml_node *node) {
    bool is_label = kl_xml_is(node, "label");
    if (!is_label && !kl_xml_is(node, "attributes")) return false;
    MEF_CHILDREN(child, node) {
        if (is_label || !kl_xml_is(child, "attribute")) mef_fail_element(r, child, is_label ? "" : "attribute");
        else if (kl_fault_status(r->context) == KL_OK) mef_check_leaf(r, child, "name value type");
    }
    return true;
}

kl_status mef_body(const mef_reader *r, const kl_xml_node *node, const char *required, const kl_xml_node **body) {
    *body = NULL;
    MEF_CHILDREN(child, node) {
        if (mef_is_remark(r, child)) continue;
        if (*body) {
            kl_spelling spelling = {.wanted = kl_xml_name(*body)};
            mef_offer(r, &spelling, "label attributes");
            return mef_fail_element(r, spelling.best ? *body : child, "label attributes");
        }
        *body = child;
    }
    if (!*body && required) kl_fail(r->context, kl_xml_span(node), "this <%s> has no %s", kl_xml_name(node), required);
    return kl_fault_status(r->context);
}

kl_status mef_required(const mef_reader *r, const kl_xml_node *node, const char *attribute, kl_span *value) {
    *value = kl_xml_attribute(r->context, node, attribute);
    return value->source
               ? KL_OK
               : kl_fail(r->context, kl_xml_span(node), "this <%s> has no `%s`", kl_xml_name(node), attribute);
}

kl_status mef_choice(const mef_reader *r, const kl_xml_node *node, const char *attribute, const char *list,
                     int *which) {
    kl_span text;
    KL_TRY(mef_required(r, node, attribute, &text));
    const char *word = kl_span_copy(r->arena, text);
    if (!word) return kl_failure(r->context);
    *which = mef_position(word, list);
    if (*which >= 0) return KL_OK;
    kl_fail(r->context, text, "`%s` is `%.*s`, which is none of: %s", attribute, KL_QUOTE(text), list);
    return suggest(r, word, list);
}

kl_status mef_number(const mef_reader *r, const kl_xml_node *node, const char *attribute, double *value) {
    kl_span text;
    KL_TRY(mef_required(r, node, attribute, &text));
    if (kl_number_read(kl_span_text(text), text.length, value)) return KL_OK;
    kl_fail(r->context, text, "`%.*s` is not a number such as 0.25 or 1e-3, or is out of range", KL_QUOTE(text));
    return kl_fault_explain(r->context, text);
}

kl_status mef_whole(const mef_reader *r, const kl_xml_node *node, const char *attribute, size_t least, size_t most,
                    uint32_t *value) {
    double number = 0;
    KL_TRY(mef_number(r, node, attribute, &number));
    if (number != floor(number) || number < (double)least || number > (double)most)
        return kl_fail(r->context, kl_xml_attribute(r->context, node, attribute),
                       "`%s` is %s, but here it must be a whole number from %zu to %zu", attribute,
                       kl_number_text(number).text, least, most);
    *value = (uint32_t)number;
    return KL_OK;
}

kl_status mef_boolean(const mef_reader *r, const kl_xml_node *node, bool *value) {
    int which = 0;
    KL_TRY(mef_check_leaf(r, node, "value"));
    KL_TRY(mef_choice(r, node, "value", "false true 0 1", &which));
    *value = which % 2;
    return KL_OK;
}
