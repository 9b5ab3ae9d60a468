/* An element, as the parser leaves it. */
#ifndef SDK_XML_NODE_H
#define SDK_XML_NODE_H

#include <klein/xml.h>

typedef struct {
    const char *name, *value;
} xml_attribute;

typedef KL_VECTOR(char) xml_text;

struct kl_xml_node {
    const char *name, *uri;
    kl_xml_node *parent, *first, *next;
    kl_span tag;
    uint32_t attribute_count;
    xml_text *text; /* NULL if there is only white space; a zero byte follows its items */
    xml_attribute attributes[];
};

#endif
