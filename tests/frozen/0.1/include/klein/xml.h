/* XML, with a span for each element and attribute. It is a library of its own, Klein::xml, so that only the plugins
 * that read XML load libxml2. Any number of threads may read documents at once, each into its own arena. */
#ifndef KLEIN_XML_H
#define KLEIN_XML_H

#include <klein/source.h>

KL_BEGIN_API

typedef struct kl_xml_node kl_xml_node; /* an element */

/* The root element of a document that lives as long as the arena. Nothing outside the text is ever read, and elements
 * nest at most about 256 deep. */
const kl_xml_node *kl_xml_read(kl_arena *arena, const kl_source *source);

/* Whether the first element of a text has this name, with any namespace prefix. The text is not parsed. */
bool kl_xml_root_is(kl_span text, const char *name);

const char *kl_xml_name(const kl_xml_node *node);          /* without its prefix */
const char *kl_xml_namespace(const kl_xml_node *node);     /* empty for none */
const kl_xml_node *kl_xml_parent(const kl_xml_node *node); /* NULL for the root */
bool kl_xml_is(const kl_xml_node *node, const char *name);

/* The first child element, or the next sibling, that has this name. A NULL name matches any, and a NULL node none. */
const kl_xml_node *kl_xml_first(const kl_xml_node *parent, const char *name);
const kl_xml_node *kl_xml_next(const kl_xml_node *node, const char *name);

/* The element's start tag. */
kl_span kl_xml_span(const kl_xml_node *node);

/* The names of the attributes that are in no namespace, counted from 0. NULL past the last. */
const char *kl_xml_attribute_name(const kl_xml_node *node, size_t index);

/* Such an attribute's decoded and trimmed value. It has no source where the attribute is absent or empty. */
kl_span kl_xml_attribute(kl_context *context, const kl_xml_node *node, const char *name);

/* The same of the text that stands directly in an element. */
kl_span kl_xml_text(kl_context *context, const kl_xml_node *node);

KL_END_API

#endif
