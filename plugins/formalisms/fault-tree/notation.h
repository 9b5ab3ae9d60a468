/* What the two text formats share. A text is parsed first, and its names and numbers are worked out afterwards, so the
 * order of its statements does not matter. */
#ifndef FAULT_TREE_NOTATION_H
#define FAULT_TREE_NOTATION_H

#include "tree.h"

#include <klein/translator.h>

/* An element that the text names. */
typedef struct {
    element *element;
    const kl_syntax *syntax;  /* what its reader keeps of its statement */
    const element *last_user; /* the gate that it was last linked to */
} definition;

typedef struct {
    tree *tree;
    kl_context *context;
    kl_arena *arena;
    kl_parser *parser;
    kl_translator *translator;
    kl_symbol *scope; /* the parameters */
    KL_VECTOR(kl_symbol *) parameters;
    kl_map definitions;
    bool has_reliability; /* the attribute */
} notation;

/* notation.c. Parameters keep a pointer to `n` until notation_settle has given them all their values. */
kl_status notation_start(notation *n, tree *t);
kl_status notation_parameter(notation *n); /* after `param`, up to the semicolon */
kl_status notation_settle(notation *n);

/* A name in quotes, or a run of tokens with no space between them, such as `2of3`, `pand<=` or `B'`. */
kl_syntax *notation_word(notation *n, const char *what);
bool notation_breaks_line(kl_span before, kl_span after);

element *notation_define(notation *n, const kl_syntax *name, element_kind kind, const kl_syntax *syntax);
definition *notation_find(notation *n, const char *name, kl_span span);

/* With `once`, refuses an input that the gate has already. Link all of one gate's names before those of another. */
kl_status notation_link(notation *n, element *gate, const kl_syntax *name, bool once);

/* Sets the tree's top if the option `top` is given. */
kl_status notation_choose_top(notation *n);

typedef enum { FINITE, NOT_NEGATIVE, POSITIVE, PROBABILITY } number_range;

/* These work out an expression. `what` names it in a message. */
kl_status notation_number(notation *n, const kl_syntax *syntax, const char *what, number_range range, double *value);
kl_status notation_whole(notation *n, const kl_syntax *syntax, const char *what, size_t least, size_t most,
                         uint32_t *value);

/* attributes.c: parses NAME=VALUE... up to the semicolon, and gives an event what they say. */
const kl_syntax *attributes_parse(notation *n);
kl_status attributes_apply(notation *n, const kl_syntax *list, element *event);

#endif
