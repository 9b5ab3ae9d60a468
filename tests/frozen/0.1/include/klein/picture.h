/* Pictures: nodes and edges with no layout, and the facet by which a formalism draws a model in its own way. */
#ifndef KLEIN_PICTURE_H
#define KLEIN_PICTURE_H

#include <klein/memory.h>

KL_BEGIN_API

#define KL_FACET_PICTURE "klein.picture/1" /* a kl_illustrator */

/* A writer draws a shape that it does not know as a box. */
typedef enum kl_outline {
    KL_OUTLINE_OVAL,
    KL_OUTLINE_BOX,
    KL_OUTLINE_DIAMOND,
    KL_OUTLINE_HOUSE,
    KL_OUTLINE_TRIANGLE
} kl_outline;

/* All texts are plain, and must live as long as the picture's arena. */
typedef struct kl_picture_node {
    const char *name;
    const char *note; /* a second line; may be NULL */
    kl_outline shape;
    bool marked; /* it stands out, as an initial state does */
    void *reserved[2];
} kl_picture_node;

typedef struct kl_picture_edge {
    size_t from, to;  /* nodes, counted from 0 in the order in which they were added */
    const char *note; /* may be NULL */
    bool dashed;
    void *reserved[2];
} kl_picture_edge;

typedef struct kl_picture {
    kl_arena *arena;
    KL_VECTOR(kl_picture_node) nodes;
    KL_VECTOR(kl_picture_edge) edges;
    bool downwards; /* edges run from the top down, as in a tree, and not from left to right */
    void *reserved[4];
} kl_picture;

/* `draw` adds to an empty picture. It is called only when one is wanted, and must not change `data`. */
typedef struct kl_illustrator {
    size_t size;
    const void *data;
    kl_status (*draw)(kl_context *context, const void *data, kl_picture *picture);
} kl_illustrator;

KL_END_API

#endif
