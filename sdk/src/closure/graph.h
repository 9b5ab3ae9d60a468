/* The closure's data, shared by its search, its algebra and its messages. Private to the SDK. */
#ifndef KLEIN_GRAPH_H
#define KLEIN_GRAPH_H

#include <klein/closure.h>
#include <klein/store.h>

/* A weight stands for a set of paths. It has their probability p; with impulses also p minus their characteristic
 * function (two doubles, exactly 0 where nothing is earned), and for each column p times the mean. */
enum { PROBABILITY, DEFICIT_REAL, DEFICIT_IMAGINARY, MEANS };

/* A distribution over nodes: a run of the closure's `targets`, and of its `weights`. */
typedef struct {
    size_t first, count;
} row;

typedef struct {
    uint32_t target, group, action;
} arc;

typedef struct {
    row endings;
    size_t first_arc;
    uint32_t arc_count;
    uint32_t order;  /* 0 before it is met, and SOLVED once its endings are known */
    uint32_t place;  /* its position in the sum plus one, or 0 */
    uint32_t member; /* its position in the loop that is being solved plus one, or 0 */
} node;

#define SOLVED UINT32_MAX

typedef struct {
    uint32_t node, arc, low;
} frame;

struct kl_closure {
    kl_context *context;
    kl_configurations graph;
    size_t width; /* doubles in a weight */
    kl_store *keys;
    KL_VECTOR(node) nodes;
    KL_VECTOR(arc) arcs;
    KL_VECTOR(double) arc_weights;
    KL_VECTOR(uint32_t) targets;
    KL_VECTOR(double) weights;

    /* The row that is being added up. */
    KL_VECTOR(uint32_t) sum_targets;
    KL_VECTOR(double) sum_weights;

    KL_VECTOR(frame) path;
    KL_VECTOR(uint32_t) open;
    uint32_t met;
    row result;

    double *factor;   /* room for one weight */
    double *unit;     /* for each column, the size of the first impulse seen, which scales the phase */
    double *greatest; /* and of the greatest */
};

/* Sets the weight of one arc. */
void kl_weight_set(kl_closure *closure, double *weight, double probability, const double *impulses);

/* Adds `factor` times a row to the sum, or `factor` at one node. Neither may point into the sum. */
kl_status kl_sum_add_row(kl_closure *closure, const double *factor, row from);
kl_status kl_sum_add_node(kl_closure *closure, const double *factor, uint32_t target);

/* Moves a node's weight from the sum to the closure's `factor`. */
void kl_sum_take(kl_closure *closure, uint32_t target);

/* Takes a node's own weight out of the sum, and lets the rest stand for any number of returns to that node. */
void kl_sum_repeat(kl_closure *closure, uint32_t self);

/* These two empty the sum. */
kl_status kl_sum_keep(kl_closure *closure, row *kept);
bool kl_sum_equals(kl_closure *closure, row other, bool *same_states);

kl_status kl_closure_fail_order(kl_closure *closure, uint32_t at, uint32_t other_group, bool same_states);

/* The nodes that `member` marks among these can go on for ever. */
kl_status kl_closure_fail_loop(kl_closure *closure, const uint32_t *nodes, size_t count, bool has_exit);

/* Sets the endings of the nodes of one strongly connected component, whose successors are solved, and checks them. */
kl_status kl_component_solve(kl_closure *closure, uint32_t *nodes, size_t count);

#endif
