/* Walks a document, and finds where its values stand in the text. */
#include "node.h"

#include <string.h>

const char *kl_xml_name(const kl_xml_node *node) { return node->name; }
const char *kl_xml_namespace(const kl_xml_node *node) { return node->uri; }
const kl_xml_node *kl_xml_parent(const kl_xml_node *node) { return node->parent; }
kl_span kl_xml_span(const kl_xml_node *node) { return node->tag; }
bool kl_xml_is(const kl_xml_node *node, const char *name) { return !name || strcmp(node->name, name) == 0; }

static const kl_xml_node *from(const kl_xml_node *node, const char *name) {
    while (node && !kl_xml_is(node, name)) node = node->next;
    return node;
}

const kl_xml_node *kl_xml_first(const kl_xml_node *parent, const char *name) {
    return parent ? from(parent->first, name) : NULL;
}

const kl_xml_node *kl_xml_next(const kl_xml_node *node, const char *name) {
    return node ? from(node->next, name) : NULL;
}

/* An attribute's value as it is written in a start tag, or else the tag. */
static kl_span written_value(kl_span tag, const char *name) {
    const char *text = kl_span_text(tag);
    for (size_t at = strcspn(text, " \t\n"); at < tag.length;) {
        size_t equals = at + strcspn(text + at, "="), open = equals + strcspn(text + equals, "\"'");
        if (open >= tag.length) break;
        size_t length = strcspn(text + open + 1, text[open] == '"' ? "\"" : "'");
        kl_span key = kl_span_trim(kl_span_part(tag, at, equals - at));
        if (key.length == strlen(name) && memcmp(kl_span_text(key), name, key.length) == 0)
            return kl_span_part(tag, open + 1, length);
        at = open + length + 2;
    }
    return tag;
}

/* Where a value stands unchanged in the file, messages can point into it. */
static kl_span decoded(kl_context *context, kl_span written, const char *value) {
    kl_span span = written;
    if (span.length != strlen(value) || memcmp(kl_span_text(span), value, span.length) != 0)
        span = kl_source_span(kl_source_embed(context, span, value));
    span = kl_span_trim(span);
    return span.length ? span : KL_NOWHERE;
}

const char *kl_xml_attribute_name(const kl_xml_node *node, size_t index) {
    return index < node->attribute_count ? node->attributes[index].name : NULL;
}

kl_span kl_xml_attribute(kl_context *context, const kl_xml_node *node, const char *name) {
    for (size_t i = 0; node && i < node->attribute_count; i++)
        if (strcmp(node->attributes[i].name, name) == 0)
            return decoded(context, written_value(node->tag, name), node->attributes[i].value);
    return KL_NOWHERE;
}

kl_span kl_xml_text(kl_context *context, const kl_xml_node *node) {
    if (!node || !node->text) return KL_NOWHERE;
    kl_span tag = node->tag, after = kl_span_part(kl_source_span(tag.source), tag.offset + tag.length + 1, SIZE_MAX);
    after = kl_span_part(after, strspn(kl_span_text(after), " \t\n"), SIZE_MAX);
    return decoded(context, kl_span_part(after, 0, strcspn(kl_span_text(after), "<")), node->text->items);
}
