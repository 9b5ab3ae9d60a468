/* A Boolean function of independent leaves as decision diagrams, one for each module, and what follows from them. */
#ifndef BDD_STRUCTURE_H
#define BDD_STRUCTURE_H

#include "graph.h"

/* A probability and its complement, so that neither comes from a subtraction. */
typedef struct {
    double yes, no;
} chance;

typedef struct structure structure;

/* It lives in the graph's arena. Gives KL_EXHAUSTED past `most_nodes` in one diagram, or the memory budget. */
structure *structure_build(graph *g, literal root, size_t leaves, size_t most_nodes);
size_t structure_nodes(const structure *s);
size_t structure_modules(const structure *s);

/* Only adds and multiplies, so leaves that are rounded up give a result that is. `leaves` goes by their numbers. */
chance structure_evaluate(structure *s, const chance *leaves);
double structure_rounding(const structure *s); /* a bound on the relative error that evaluating adds to either side */

/* importance.c: for each leaf, the function's probability where it holds and where it does not, and the difference. */
typedef struct {
    bool matters; /* whether the leaf is in a diagram at all */
    double with, without, birnbaum;
    double scale; /* at least |birnbaum|: relative errors of the leaves and of rounding apply to this */
} influence;

kl_status structure_influence(structure *s, const chance *leaves, influence *each);

/* cut_sets.c: a cut set is a minimal set of leaves such that the function holds where just those do. */
typedef struct {
    double probability; /* the product of its leaves' */
    KL_VECTOR(uint32_t) leaves;
} cut_set;

typedef struct {
    double count, error;          /* the error is 0 below 2^53 */
    KL_VECTOR(cut_set) likeliest; /* at most as many as were wanted, the most probable first */
} cut_sets;

kl_status structure_cut_sets(structure *s, const chance *leaves, size_t wanted, cut_sets *out);

#endif
