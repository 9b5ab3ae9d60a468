/* What the parts of the SAN reader share. */
#ifndef SAN_SAN_H
#define SAN_SAN_H

#include <klein/declaration.h>
#include <klein/formalism.h>

/* The language's own syntax, with each node's items. A declaration that may have indices starts with their list. */
enum {
    SAN_PLACE = KL_SYNTAX_OWN, /* (type, initial value) */
    SAN_TYPE,                  /* (type) */
    SAN_LET,                   /* (indices, value) */
    SAN_ACTIVITY,              /* (indices, delay or nothing, body) */
    SAN_USE,                   /* (indices, macro, arguments, settings) */
    SAN_MEASURE,               /* (indices, text) */
    SAN_INITIAL,               /* (body) */
    SAN_MACRO,                 /* (fusion places, body) */
    SAN_IMPORT,                /* `name` is the path */

    SAN_WHEN, /* (condition) */
    SAN_TAKE, /* (arcs), each a SAN_ARC */
    SAN_PUT,
    SAN_ARC,  /* (place, count or nothing) */
    SAN_CASE, /* `name` may be NULL; (probability or nothing, body) */
    SAN_RANK, /* these have (value) */
    SAN_WEIGHT,
    SAN_GROUP,
    SAN_POLICY,
    SAN_EFFORT,
    SAN_SPEED,
    SAN_INTERRUPT
};

/* A KL_SYNTAX_BLOCK of declarations. */
const kl_syntax *san_parse(kl_arena *arena, const kl_source *source);

typedef struct item item;
typedef KL_VECTOR(item *) item_list;

/* Where declarations go: the file, or one use of a macro. */
typedef struct {
    const char *prefix; /* of full names, such as "front." */
    kl_symbol *scope;
    kl_map given;     /* of kl_symbol: the parameters that `with` sets */
    item_list *items; /* its declarations */
} unit;

typedef struct reader reader;

/* A declaration whose translation waits until every name is known. */
struct item {
    reader *reader;
    unit *unit, *inside; /* the second is that of a use */
    kl_symbol *scope;
    const kl_syntax *syntax;
    const char *name;  /* in full */
    kl_symbol *symbol; /* what it declares */
    kl_action *action;
    bool done;
    unsigned height; /* of a macro: the levels of uses inside it */
    double uses;     /* of a macro: those that each use of it is sure to bring */
};

struct reader {
    kl_context *context;
    kl_arena *arena;
    kl_model *model;
    kl_parameters *parameters;
    kl_translator *translator;
    item_list items;
    KL_VECTOR(const kl_source *) imported;
    unsigned depth; /* of imports and uses */
};

/* Gives each declaration of a block its name, and adds it to the reader's items. */
bool san_declare(reader *r, unit *in, kl_symbol *scope, const kl_syntax *block);

/* What the pending symbol of a SAN_USE becomes. */
kl_symbol *san_instantiate(item *use);
bool san_check_macros(reader *r, const kl_symbol *scope);

/* Adds candidates for symmetry, for the uses in a unit and inside those. */
bool san_declare_twins(reader *r, const unit *in);

/* Names the cases of an activity, which others may refer to before it is translated. */
bool san_name_cases(reader *r, kl_symbol *event, const kl_syntax *body);

/* Translates a SAN_ACTIVITY or a SAN_INITIAL into its item's action. */
bool san_translate_activity(item *activity);

#endif
