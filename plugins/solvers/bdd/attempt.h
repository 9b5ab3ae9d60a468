/* The building of one module's diagram under one order of its variables, which can pause and go on. */
#ifndef BDD_ATTEMPT_H
#define BDD_ATTEMPT_H

#include "circuit.h"

typedef struct {
    uint32_t level;
    literal input;
} operand;

typedef struct {
    const circuit *circuit;
    diagram table;
    uint32_t *levels;     /* by variable */
    uint32_t *waiting;    /* by node: the uses that are still to come */
    uint64_t *work_until; /* by node: the steps taken when it was done */
    edge *edges;          /* by node, and then the tallies: the partial results of the gate in hand */
    size_t edge_count;
    operand *operands;   /* the inputs of the gate in hand, in the order in which they are combined */
    uint32_t at, step;   /* the gate in hand, and how many of its inputs are combined */
    uint32_t tally;      /* how many tallies have taken the input in hand */
    uint32_t collect_at; /* the number of vertices at which to collect garbage */
} attempt;

/* Close it after a failure too. */
kl_status attempt_open(attempt *a, kl_context *context, const circuit *c, heuristic rule, size_t most_nodes);
void attempt_close(attempt *a);

/* Goes on for about `steps` more. Gives the root of the diagram, or NO_EDGE with the reason in the table's `halt`. */
edge attempt_run(attempt *a, uint64_t steps);

#endif
