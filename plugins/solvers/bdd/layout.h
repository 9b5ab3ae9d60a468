/* What a structure consists of, for the files that compute with one. */
#ifndef BDD_LAYOUT_H
#define BDD_LAYOUT_H

#include "diagram.h"
#include "structure.h"

/* What a level of a diagram stands for: a leaf, or an earlier module. */
typedef struct {
    bool is_module;
    uint32_t number;
} variable;

/* Its function is false where no leaf holds, and is not constant. It is a variable of at most one other module. */
typedef struct {
    const vertex *vertices;
    const variable *variables; /* by level */
    uint32_t count, levels;    /* the count includes the terminal */
    edge root;
    bool matters;     /* whether the whole function depends on it */
    double roundings; /* the most that a term of its probability goes through */
    chance value;     /* from the last evaluation */
} module;

struct structure {
    kl_arena *arena;
    size_t leaves, most_nodes;
    KL_VECTOR(module) modules;
    module *top; /* NULL for a constant */
    bool idle;   /* the function's value where no leaf holds: it is the negation of `top` if this is set */
    size_t largest;
    chance *values; /* room for the vertices of the largest module */
};

static inline chance opposite_if(bool flip, chance c) { return flip ? (chance){c.no, c.yes} : c; }

static inline chance chance_of_edge(const structure *s, edge e) {
    return opposite_if(is_negated(e), s->values[node_of(e)]);
}

static inline chance chance_of_variable(const structure *s, variable v, const chance *leaves) {
    return v.is_module ? s->modules.items[v.number].value : leaves[v.number];
}

/* Fills the structure's `values` for one module, after those below it have been evaluated. */
chance module_evaluate(structure *s, const module *m, const chance *leaves);

#endif
