/* What the languages of places and activities share: keywords, names with indices, arcs and definitions. */
#ifndef KLEIN_DECLARATION_H
#define KLEIN_DECLARATION_H

#include <klein/translator.h>

KL_BEGIN_API

typedef struct kl_keyword {
    const char *word;
    int kind;
} kl_keyword;

/* Takes one of the keywords and starts a node of its kind. Otherwise it fails with `what` and the nearest keyword. */
kl_syntax *kl_parse_keyword(kl_parser *parser, const kl_keyword *keywords, size_t count, const char *what);

/* Takes the `;` after a node, and returns the node. */
const kl_syntax *kl_parse_semicolon(kl_parser *parser, const kl_syntax *node);

/* NAME[i][j]: a node with that name, whose first item is the list of its indices. */
kl_syntax *kl_parse_indexed_name(kl_parser *parser, int kind);

/* NAME[i] = VALUE; gives (indices, value). A measure's value is not parsed: only its span counts. */
const kl_syntax *kl_parse_definition(kl_parser *parser, int kind, bool is_measure);

/* NAME[i]: DELAY { ... }, where only a timed one has the delay, gives (indices, delay or nothing, body). */
const kl_syntax *kl_parse_activity(kl_parser *parser, int kind, bool timed,
                                   const kl_syntax *(*statement)(kl_parser *parser));

/* PLACE, COUNT * PLACE, ...; adds to `node` an item (place, count or nothing) of this kind for each arc. */
const kl_syntax *kl_parse_arcs(kl_parser *parser, kl_syntax *node, int kind);

/* A KL_SYNTAX_BLOCK of what `declaration` parses, up to the end of the text. The parser may be NULL. */
const kl_syntax *kl_parse_file(kl_parser *parser, const kl_syntax *(*declaration)(kl_parser *parser));

typedef struct kl_declaration {
    const kl_syntax *named, *indices; /* the second may be kl_syntax_nothing() */
    kl_symbol *scope;                 /* in which the indices are read */
    kl_symbol *home;                  /* the scope that gets the name */
    kl_space space;
    const char *prefix; /* of the full name */
    void *reserved[2];
} kl_declaration;

/* Defines a symbol under a name with indices, in arrays that all turns of a loop fill together. Returns the full
 * name, such as "front.serve[2]". With a NULL symbol it does only that. */
const char *kl_declaration_define(kl_translator *translator, const kl_declaration *declaration, kl_symbol *symbol);

KL_END_API

#endif
