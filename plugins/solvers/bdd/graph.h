/* A Boolean function as a graph of gates over numbered leaves. */
#ifndef BDD_GRAPH_H
#define BDD_GRAPH_H

#include <klein/memory.h>

/* Twice a node's number, plus 1 for its negation. Node 0 is the constant. */
typedef uint32_t literal;
enum { ALWAYS = 0, NEVER = 1 };

static inline uint32_t node_of(literal l) { return l >> 1; }
static inline bool is_negated(literal l) { return l & 1; }
static inline literal negate(literal l) { return l ^ 1; }

typedef enum { CONSTANT, LEAF, ALL, AT_LEAST, ODD } node_kind;

typedef struct {
    node_kind kind;
    uint32_t number; /* of a leaf; of the inputs that an AT_LEAST needs */
    uint32_t count;
    const literal *inputs; /* of earlier nodes */
} node;

/* After a failed allocation, which the arena's context records, each function gives NEVER. */
typedef struct {
    kl_arena *arena;
    KL_VECTOR(node) nodes;
} graph;

/* These fold constants, so a gate's inputs never are one, and it has two or more. The inputs are copied. */
graph *graph_create(kl_arena *arena);
literal graph_leaf(graph *g, uint32_t number);                                         /* once for each number */
literal graph_at_least(graph *g, uint32_t least, const literal *inputs, size_t count); /* and and or as well */
literal graph_odd(graph *g, const literal *inputs, size_t count);

/* modules.c: the same function, regrouped so that what is independent is a gate of its own. A module is a gate below
 * which nothing is used from outside it. Nodes are only added to the graph. Both arrays go by node. */
typedef struct {
    literal root;
    const bool *is_module;
    const uint32_t *origin; /* the node that it was made from, which has the same function; 0 for a new group */
} partition;

kl_status graph_split(graph *g, literal root, partition *out);

#endif
