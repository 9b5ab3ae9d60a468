/* A fault tree as its readers describe it, and what is then made of it. */
#ifndef FAULT_TREE_TREE_H
#define FAULT_TREE_TREE_H

#include <klein/formalism.h>
#include <klein/logic.h>

enum { ELEMENT_LIMIT = 1000000, HEIGHT_LIMIT = 10000 };

/* Those from DEPENDENCY on have no output. */
typedef enum {
    EVENT,      /* `life` and `dormancy` */
    COUNT,      /* fails where from `least` to `most` of its inputs have; with no input it is a constant */
    PARITY,     /* fails where an odd number of its inputs have */
    PAND,       /* `exclusive` */
    POR,        /* `exclusive` */
    SPARE,      /* the primary, and then the spares in the order in which they are claimed */
    DEPENDENCY, /* the trigger, and then the events that fail with it, all together with `probability` */
    SEQUENCE,
    MUTEX
} element_kind;

typedef struct element element;

typedef struct {
    element *to;
    kl_span span; /* where it is named as an input */
} link;

struct element {
    const char *name; /* measures know it by this, unless it is `hidden` */
    kl_span span;
    element_kind kind;
    bool hidden; /* a reader made it up, as for a nested formula; its name need not be unique */
    KL_VECTOR(link) inputs;
    uint32_t least, most;
    bool exclusive;
    double probability;
    kl_life life;
    double dormancy; /* the speed at which it ages in a spare that is not in use */

    /* Set by tree_finish. */
    uint32_t index;
    KL_VECTOR(element *) users; /* those that have it among their inputs, of any kind */
};

/* It lives in the model's arena. */
typedef struct {
    kl_context *context;
    kl_arena *arena;
    const kl_reading *reading;
    KL_VECTOR(element *) elements;     /* as they were added; after tree_finish, each after its inputs */
    KL_VECTOR(element *) dependencies; /* as they were added */
    element *top;

    double mission_time;
    bool mission_time_is_set; /* by the user, and not by a file or by default */
} tree;

/* tree.c. A new event never fails, and has a `share` and a `dormancy` of 1. A new dependency has the probability 1. */
element *tree_add(tree *t, const char *name, kl_span span, element_kind kind);
bool tree_link(tree *t, element *gate, element *input, kl_span span);

/* Gives a parameter its value, and its name in the model's scope: what the user set, or else `*value`, which is NaN
 * for no default. That of `mission_time` becomes the tree's. */
bool tree_parameter(tree *t, const char *name, kl_span span, double *value);

/* Drops the inputs that have no output, sorts the elements, and refuses cycles and what else no reader allows. */
kl_status tree_finish(tree *t);

/* The readers. Each adds the elements, sets the top, and calls tree_parameter for `mission_time` once. They check the
 * ranges of all numbers, and that names are unique. A recogniser says how surely a text is in its format, up to 100. */
kl_status galileo_read(tree *t);
int galileo_recognise(kl_span text);
kl_status blocks_read(tree *t);
kl_status mef_read(tree *t);
int mef_recognise(kl_span text);

/* picture.c: adds the facet that draws a finished tree. */
bool tree_add_picture(const tree *t);

/* model.c: fills the model from a finished tree. */
kl_status tree_build(const tree *t);

#endif
