/* A queueing network as it was written, and the steps that make a model of it. */
#ifndef QUEUEING_NETWORK_H
#define QUEUEING_NETWORK_H

#include <klein/declaration.h>
#include <klein/formalism.h>

/* The language's own syntax, with each node's items. */
enum {
    QN_LET = KL_SYNTAX_OWN, /* (indices, value) */
    QN_MEASURE,             /* (indices, text) */
    QN_CLASS,               /* (indices) */
    QN_STATION,             /* these two have (indices, body) */
    QN_SOURCE,

    QN_TO, /* these three have (target, probability or nothing) */
    QN_KILL,
    QN_FLUSH,
    QN_RATE, /* these three have (value) */
    QN_POPULATION,
    QN_SERVERS,
    QN_CAPACITY, /* (value); its name is "loss" or "blocking" */
    QN_SHARING,
    QN_FOR_CLASS /* (class, body) */
};

typedef struct node node;

typedef struct {
    const char *name; /* NULL where the file declares no class */
    kl_declaration declaration;
    uint32_t number;
    bool is_open;
    double population;
} job_class;

typedef struct {
    int kind; /* QN_TO, QN_KILL or QN_FLUSH */
    kl_span span;
    node *target; /* NULL for the way out */
    double probability;
    bool takes_rest;
} route;

/* What a node does with one class, or with all. A clause that was not written has a span with no source. */
typedef struct {
    double rate, population;
    kl_span rate_span, population_span;
    KL_VECTOR(route) routes;
} service;

/* One class at one node. Once it is reached, its service has the node's common clauses too, and routes that add up
 * to 1. */
typedef struct {
    node *node;
    job_class *group;
    service service;
    bool is_reached;
    uint32_t number; /* among the reached stops of its class at stations */
    const kl_code *jobs;
    kl_symbol *scope;
    uint32_t first_label;
} stop;

/* The events of a node, and of each class there. */
enum { DONE, ARRIVE, AGAIN, CLASS_EVENTS, KILL = CLASS_EVENTS, FLUSH, EVENTS };

/* A station or a source. */
struct node {
    const char *name;
    kl_span span;
    const kl_syntax *body;
    kl_symbol *outer, *scope; /* in which its body is read, and which has its own names */
    uint32_t number, first_label;
    bool is_source;

    double servers, capacity;
    kl_span servers_span, capacity_span, sharing_span;
    bool blocks;
    service common;
    stop *stops; /* by class */

    size_t classes;    /* that reach it */
    double most;       /* jobs that could be there if it had no capacity */
    bool is_named;     /* by some route */
    bool is_signalled; /* by a route that is taken */
    const kl_code *jobs;
};

typedef struct {
    kl_context *context;
    kl_arena *arena;
    kl_model *model;
    kl_translator *translator;
    KL_VECTOR(node *) nodes;
    KL_VECTOR(job_class *) classes;
    KL_VECTOR(stop *) reached;
} network;

static inline bool can_refuse(const node *station) { return station->capacity < station->most; }

/* parse.c: a KL_SYNTAX_BLOCK of declarations. */
const kl_syntax *parse_network(kl_arena *arena, const kl_source *source);

/* read.c: declares the names, and reads each node. */
kl_status read_network(network *n, const kl_reading *reading);

/* Calls `visit` for each item of a block, with its loops unrolled and its conditions decided. */
typedef bool visitor(void *data, kl_symbol *scope, const kl_syntax *item);
bool unroll(kl_translator *translator, kl_symbol *scope, const kl_syntax *block, visitor *visit, void *data);

/* clauses.c: reads a node's body. */
kl_status read_clauses(network *n, node *own);

/* flow.c: follows the jobs from where they start, and checks what they meet. */
kl_status trace_flow(network *n);

/* state.c: adds the variables, and the names that measures use. Until then, `reserve_names` makes those an error. */
bool reserve_names(network *n, const node *station);
kl_status add_state(network *n);
const kl_code *busy_servers(kl_arena *arena, const stop *s);

kl_status add_actions(const network *n);     /* actions.c */
kl_status add_suggestions(const network *n); /* suggest.c */
kl_status add_facet(const network *n);       /* facet.c */

#endif
