/* The minimal cut sets of each module, over its own variables. */
#ifndef BDD_FAMILY_H
#define BDD_FAMILY_H

#include "layout.h"

/* A zero-suppressed diagram with the levels of its module. It has a set, and the empty set is not one of them. */
typedef struct {
    const vertex *vertices;
    uint32_t count;
    edge root;
} family;

/* likeliest.c: fills `out->likeliest` for a structure that is not constant. `families` goes by module. */
kl_status list_likeliest(structure *s, kl_arena *scratch, const family *families, const chance *leaves, size_t wanted,
                         cut_sets *out);

#endif
