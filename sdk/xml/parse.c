/* Parses XML. libxml2's own tree is slow to build and keeps only line numbers, so its events build one in the arena. */
#include "node.h"

#include <libxml/parser.h>
#include <libxml/parserInternals.h>
#include <pthread.h>
#include <string.h>

enum { DEPTH_LIMIT = 256 }; /* libxml2 refuses a little more, in words that are meant for programmers */

typedef struct {
    kl_arena *arena;
    kl_span text;
    kl_xml_node *open, *closed; /* the element that the parser is in, and its latest child */
    unsigned depth;
} parse;

static size_t offset_of(const xmlParserCtxt *parser) {
    return parser->input ? parser->input->consumed + (size_t)(parser->input->cur - parser->input->base) : 0;
}

/* Each attribute is five pointers: its name, prefix and namespace, and the two ends of its value. */
static bool keep_attributes(kl_arena *arena, kl_xml_node *node, const xmlChar **attribute, int count) {
    for (; count > 0; count--, attribute += 5) {
        if (attribute[1]) continue;
        const char *value = kl_arena_text(arena, (const char *)attribute[3], (size_t)(attribute[4] - attribute[3]));
        if (!value) return false;
        node->attributes[node->attribute_count++] = (xml_attribute){(const char *)attribute[0], value};
    }
    return true;
}

static void start_element(void *data, const xmlChar *name, const xmlChar *prefix, const xmlChar *uri,
                          int namespace_count, const xmlChar **namespaces, int attribute_count, int defaulted,
                          const xmlChar **attributes) {
    (void)prefix, (void)namespace_count, (void)namespaces, (void)defaulted;
    xmlParserCtxt *parser = data;
    parse *p = parser->_private;
    kl_xml_node *node = kl_arena_alloc(p->arena, 1, sizeof *node + (size_t)attribute_count * sizeof(xml_attribute));
    if (!node || !keep_attributes(p->arena, node, attributes, attribute_count)) {
        xmlStopParser(parser);
        return;
    }

    /* The parser stands at the end of the tag, and no `<` can be inside one. */
    kl_span before = kl_span_part(p->text, 0, offset_of(parser));
    const char *open = memrchr(kl_span_text(before), '<', before.length);
    node->tag = kl_span_part(before, open ? (size_t)(open - kl_span_text(before)) : 0, SIZE_MAX);
    node->name = (const char *)name;
    node->uri = uri ? (const char *)uri : "";
    node->parent = p->open;
    if (p->closed) p->closed->next = node;
    else if (p->open) p->open->first = node;
    p->open = node;
    p->closed = NULL;
    if (++p->depth <= DEPTH_LIMIT) return;
    kl_fail(kl_arena_context(p->arena), node->tag, "elements are nested deeper than the limit of %d", DEPTH_LIMIT);
    xmlStopParser(parser);
}

static void end_element(void *data, const xmlChar *name, const xmlChar *prefix, const xmlChar *uri) {
    (void)name, (void)prefix, (void)uri;
    parse *p = ((xmlParserCtxt *)data)->_private;
    p->depth--;
    p->closed = p->open;
    p->open = p->open ? p->open->parent : NULL;
}

static void add_text(void *data, const xmlChar *bytes, int length) {
    const parse *p = ((xmlParserCtxt *)data)->_private;
    if (!p->open) return;
    xml_text *text = p->open->text;
    while (!text && length > 0 && *bytes <= ' ') bytes++, length--;
    if (length == 0) return;
    if (!text) text = KL_NEW(p->arena, xml_text);
    if (!text || !kl_arena_reserve(p->arena, &text->items, &text->capacity, text->count + (size_t)length + 1, 1)) {
        xmlStopParser(data);
        return;
    }
    memcpy(text->items + text->count, bytes, (size_t)length);
    text->count += (size_t)length;
    text->items[text->count] = '\0';
    p->open->text = text;
}

static void refuse_entity(void *data, const xmlChar *name, int type, const xmlChar *public_id, const xmlChar *system_id,
                          xmlChar *content) {
    (void)type, (void)public_id, (void)system_id, (void)content;
    xmlParserCtxt *parser = data;
    const parse *p = parser->_private;
    kl_fail(kl_arena_context(p->arena), kl_span_part(p->text, offset_of(parser), 0),
            "the file declares the XML entity `%s`, and entities are not read", (const char *)name);
    xmlStopParser(parser);
}

#if LIBXML_VERSION >= 21200
typedef const xmlError problem;
#else
typedef xmlError problem;
#endif

static void note_error(void *data, problem *error) {
    const xmlParserCtxt *parser = data;
    const parse *p = parser->_private;
    const char *message = error->message ? error->message : "";
    kl_context *context = kl_arena_context(p->arena);
    kl_span rest = kl_span_part(p->text, offset_of(parser), SIZE_MAX);
    if (error->level != XML_ERR_FATAL && error->code != XML_WAR_UNDECLARED_ENTITY) return;
    if (error->code == XML_ERR_ATTRIBUTE_NOT_STARTED || error->code == XML_ERR_STRING_NOT_STARTED)
        kl_span_check_start(context, kl_span_part(rest, 0, 3));
    kl_fail(context, kl_span_part(rest, 0, 0), "this is not well-formed XML: %.*s", (int)strcspn(message, "\n"),
            message);
}

static void free_names(void *dictionary) { xmlDictFree(dictionary); }

const kl_xml_node *kl_xml_read(kl_arena *arena, const kl_source *source) {
    static pthread_once_t started = PTHREAD_ONCE_INIT;
    kl_context *context = kl_arena_context(arena);
    if (!source) return NULL;
    parse p = {.arena = arena, .text = kl_span_trim(kl_source_span(source))};
    pthread_once(&started, xmlInitParser);
    xmlParserCtxt *parser = p.text.length ? xmlCreateMemoryParserCtxt(kl_span_text(p.text), (int)p.text.length) : NULL;
    if (!parser) {
        kl_fail(context, p.text, "%s", p.text.length ? "out of memory" : "this file is empty");
        return NULL;
    }

    /* The text is UTF-8 by now, whatever its declaration says. Only the predefined entities can be replaced. libxml2
     * opens a DTD or an external entity only for the handlers `externalSubset`, `getEntity` and `getParameterEntity`,
     * or after an entity has been declared, so there are none of those. */
    xmlCtxtUseOptions(parser, XML_PARSE_NONET | XML_PARSE_IGNORE_ENC | XML_PARSE_NOENT);
    parser->_private = &p;
    *parser->sax = (xmlSAXHandler){.initialized = XML_SAX2_MAGIC,
                                   .startElementNs = start_element,
                                   .endElementNs = end_element,
                                   .characters = add_text,
                                   .ignorableWhitespace = add_text,
                                   .cdataBlock = add_text,
                                   .entityDecl = refuse_entity,
                                   .serror = note_error};
    xmlParseDocument(parser);
    const kl_xml_node *root = parser->wellFormed && !p.open ? p.closed : NULL;

    /* The names of elements and attributes stay in the parser's dictionary. */
    xmlDict *names = parser->dict;
    xmlDictReference(names);
    xmlFreeDoc(parser->myDoc);
    xmlFreeParserCtxt(parser);
    if (!kl_arena_defer(arena, free_names, names)) return NULL;
    if (!root) kl_fail(context, kl_span_part(p.text, 0, 0), "this is not well-formed XML");
    return kl_fault_status(context) == KL_OK ? root : NULL;
}

bool kl_xml_root_is(kl_span text, const char *name) {
    const char *at = kl_span_text(kl_span_trim(text));
    while (at && at[0] == '<' && (at[1] == '?' || at[1] == '!')) {
        at = strncmp(at, "<!--", 4) == 0 ? strstr(at + 4, "-->") : at + 1;
        at = at ? strchr(at, '<') : NULL;
    }
    if (!at || *at++ != '<') return false;
    size_t prefix = strcspn(at, ": \t\n/>");
    if (at[prefix] == ':') at += prefix + 1;
    return strcspn(at, " \t\n/>") == strlen(name) && strncmp(at, name, strlen(name)) == 0;
}
