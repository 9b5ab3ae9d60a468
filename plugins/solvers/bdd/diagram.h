/* Decision diagrams in one table of shared vertices, with negated edges (Brace, Rudell and Bryant, 1990). */
#ifndef BDD_DIAGRAM_H
#define BDD_DIAGRAM_H

#include "graph.h"

/* A literal over vertices. Vertex 0 is the terminal, so ALWAYS and NEVER are edges too. */
typedef uint32_t edge;
static const edge NO_EDGE = UINT32_MAX;    /* an operation has stopped: see the diagram's `halt` */
static const uint32_t BOTTOM = UINT32_MAX; /* the terminal's level */

/* Both edges lead to earlier vertices of greater levels. */
typedef struct {
    uint32_t level;
    edge low, high;
    uint32_t next; /* in its bucket */
} vertex;

typedef struct {
    edge f, g, result;
} memo;

typedef enum { RUNNING, PAUSED, FULL, TOO_DEEP, FAULT } halt; /* only a FAULT is recorded in the context */

/* Takes 26 bytes for each vertex of its capacity, which is a power of two. */
typedef struct {
    kl_context *context;
    vertex *vertices;
    uint32_t *buckets;
    memo *memos;
    uint32_t count, capacity, most, memo_mask;
    uint64_t work, pause; /* the steps taken so far, and at how many an operation stops as PAUSED */
    halt halt;
} diagram;

/* Close it after a failure too. A paused operation that is asked again finds most of its steps remembered. */
kl_status diagram_open(diagram *d, kl_context *context, size_t expected, size_t most);
void diagram_close(diagram *d);

/* Raises the fault that `halt` stands for. */
kl_status diagram_fault(const diagram *d);

/* Counts work outside the operations, and tells whether it may go on. */
bool diagram_count_step(diagram *d);

/* Binary decision diagrams, whose low edges are never negated. These pass NO_EDGE on. */
edge diagram_variable(diagram *d, uint32_t level);
edge diagram_and(diagram *d, edge f, edge g);
edge diagram_xor(diagram *d, edge f, edge g);

/* `wide` where f holds, and elsewhere `narrow`, which must imply it. */
edge diagram_widen(diagram *d, edge f, edge narrow, edge wide);

/* Zero-suppressed diagrams (Minato, 1993) of families in which no set contains another: NEVER has no set, and ALWAYS
 * the empty one. They need a table to themselves. */
edge diagram_family(diagram *d, uint32_t level, edge low, edge high);
edge diagram_without(diagram *d, edge f, edge g); /* the sets of f that contain none of g */

/* Drops the vertices that no root reaches, and renumbers the others and the roots. */
void diagram_collect(diagram *d, edge *roots, size_t count);

#endif
