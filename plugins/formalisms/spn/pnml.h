/* What the parts of the PNML reader share. PIPE's files are PNML with further labels. */
#ifndef SPN_PNML_H
#define SPN_PNML_H

#include "net.h"

#include <klein/translator.h>
#include <klein/xml.h>

typedef struct pnml_node pnml_node;

/* A place, a transition, or a reference to one. */
struct pnml_node {
    const kl_xml_node *element;
    const char *id, *name; /* the name is what measures call it */
    kl_span span;
    bool is_place;
    pnml_node *target; /* itself, or what it refers to in the end */
    kl_symbol *symbol; /* of a place: all its tokens, with those of each colour as members */
    kl_map colours;    /* of a place: the colours that it may hold */
    transition transition;
    kl_codes guards;
};

typedef KL_VECTOR(pnml_node *) pnml_nodes;
typedef KL_VECTOR(const kl_xml_node *) pnml_elements;

typedef enum {
    STANDARD,
    PIPE_4, /* and earlier: they write type="P/T net" */
    PIPE_5
} pnml_dialect;

typedef struct {
    kl_context *context;
    kl_arena *arena;
    const kl_reading *reading;
    pnml_dialect dialect;
    pnml_nodes places, transitions, references;
    pnml_elements arcs, definitions, tokens;
    kl_map ids;   /* of pnml_node */
    kl_map names; /* of the places that have been added */
    kl_span one;  /* the text of an inscription that is left out */

    kl_translator *translator;
    kl_map parameters;  /* of kl_symbol, as <toolspecific> refers to them */
    kl_map declared;    /* the <token> of each colour */
    kl_map used;        /* the colours that some place may hold */
    const char *colour; /* of the arc whose weight is being read, or NULL */
} pnml_net;

/* pnml_labels.c. A label's text has no source where it is absent or empty. */
kl_span pnml_label(const pnml_net *net, const kl_xml_node *element, const char *name);
kl_span pnml_required(const pnml_net *net, const kl_xml_node *element, const char *attribute);
bool pnml_flag(const pnml_net *net, const kl_xml_node *element, const char *name, bool fallback);

/* Refuses each attribute and child of a place, a transition, a reference or an arc that Klein does not know. */
bool pnml_check(const pnml_net *net, const kl_xml_node *element);

/* For a child that is neither a node nor a label that is read: refuses it unless it cannot change the net. */
bool pnml_check_inert(const pnml_net *net, const kl_xml_node *element);

/* pnml_pages.c: gathers the nodes of all pages, follows the references, and gives the nodes their names. */
bool pnml_gather(pnml_net *net, const kl_xml_node *root);

/* The place or transition whose id is in an attribute. */
pnml_node *pnml_find(const pnml_net *net, const kl_xml_node *element, const char *attribute);

/* pipe.c: PIPE's parameters and expressions. */
bool pipe_declare_parameters(pnml_net *net);
bool pipe_force_parameters(const pnml_net *net);
const kl_code *pipe_value(pnml_net *net, kl_span text);

/* The parameter that PIPE's <toolspecific> in an element names by this attribute. NULL with no fault for none. */
const kl_code *pipe_parameter(const pnml_net *net, const kl_xml_node *element, const char *attribute);

/* pipe_colours.c: markings and inscriptions, which are one number or a list such as `Red,1,Blue,2`. */
typedef struct {
    const char *colour;
    kl_span count;
} pipe_share;

typedef KL_VECTOR(pipe_share) pipe_shares;

bool pipe_declare_colours(pnml_net *net);
const char *pipe_plain_colour(const pnml_net *net);                          /* of a number that names none */
bool pipe_is_colour(const pnml_net *net, const char *colour, kl_span where); /* fails if not */
bool pipe_is_list(kl_span text);

/* The shares whose count is not written as 0. Their colours join those of the place, which may be NULL. */
bool pipe_read_shares(pnml_net *net, kl_span text, pnml_node *place, pipe_shares *shares);

/* The variable for one colour of a place, or NULL where the place never holds it. */
const kl_code *pipe_tokens(const pnml_net *net, const pnml_node *place, const char *colour);

/* pnml_places.c. Every arc must have been read before. */
bool pnml_add_place(pnml_net *net, pnml_node *place, const pipe_shares *marking);

/* pnml_arcs.c. An arc is read before the places are added, and added after. */
typedef struct {
    arc_kind kind;
    kl_span span;
    pnml_node *place, *transition;
    kl_span inscription;
    pipe_shares shares;
} pnml_arc;

bool pnml_read_arc(pnml_net *net, const kl_xml_node *element, pnml_arc *a);
bool pnml_add_arc(pnml_net *net, const pnml_arc *a);

#endif
