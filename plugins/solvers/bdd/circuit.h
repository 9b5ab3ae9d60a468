/* The steps from a graph to the diagram of each of its modules. */
#ifndef BDD_CIRCUIT_H
#define BDD_CIRCUIT_H

#include "diagram.h"

/* simplify.c: the function `*root` in a new graph that lives as long as `arena`, with fewer gates and more modules. */
graph *graph_simplify(kl_arena *arena, const graph *g, literal *root);

/* One module by itself. Node 0 is the constant, the leaves are its variables, and the last node is its root. */
typedef struct {
    const node *nodes;
    uint32_t count, variables;
    size_t edges;
} circuit;

/* order.c: fills `levels`, which goes by the variables' numbers, by one of several heuristics. */
typedef enum { CLOSEST_FIRST, BY_FORCE, HEAVIEST_FIRST, ORDERS } heuristic;
kl_status circuit_order(kl_context *context, const circuit *c, heuristic rule, uint32_t *levels);

/* compile.c: on success `table` holds the vertices below `root` and no others, and the caller closes it. */
typedef struct {
    diagram table;
    edge root;
} compiled;

kl_status circuit_compile(kl_context *context, const circuit *c, size_t most_nodes, uint32_t *levels, compiled *out);

#endif
