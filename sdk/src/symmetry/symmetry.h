/* A symmetry is a tree. Its root cell has all points, a family inside a cell rearranges some of them, and each member
 * of a family is a cell again. A family with a shape is one cell, since its members overlap. */
#ifndef SDK_SYMMETRY_SYMMETRY_H
#define SDK_SYMMETRY_SYMMETRY_H

#include "invariance.h"

typedef struct {
    uint32_t family, depth; /* the root has no family */
    kl_numbers families;
    kl_numbers actions;  /* those that use nothing but this cell, the cells round it, and several inside it */
    size_t choices_used; /* how many initial choices are made before none uses it any more */
} cell;

enum { CLEAN = 0, MANY = INT32_MAX };

typedef struct {
    const kl_siblings *peers;
    uint32_t parent, first_cell;
    double digits; /* the decimal logarithm of its order */

    /* Rows of points, each with its slots first. Without a shape there is one for each member. With one, there is one
     * for each element of the group, and the first is the identity: the points that any element moves. */
    uint32_t *table;
    size_t rows, width, slots;
    kl_group *group; /* instead of all rows but the first, where they would be too many */

    uint32_t dirty; /* CLEAN, MANY, or one more than the only member that has changed */
} family;

struct kl_symmetry {
    kl_arena *arena;
    const kl_model *model;
    KL_VECTOR(cell) cells;
    KL_VECTOR(family) families; /* each before those inside it */
    uint32_t *cell_of;          /* each point's innermost */

    /* Room to work in. */
    uint32_t *waiting, *order, *spare, *marks;
    double *values;
    kl_machine *machine;
};

static inline const uint32_t *row_of(const family *f, size_t row) { return f->table + row * f->width; }

/* Adds a family, whose points must all be in the cell `parent`, with its cells. */
bool kl_symmetry_add(kl_symmetry *s, family added);

/* The cell that has all these points as its own, or UINT32_MAX. With no point it is the root. */
uint32_t kl_symmetry_home(const kl_symmetry *s, const uint32_t *points, size_t count);

/* These add the families that some peers make. */
bool kl_find_orders(kl_symmetry *s, kl_trial *trial, const kl_siblings *peers);
bool kl_find_shape(kl_symmetry *s, kl_trial *trial, const kl_siblings *peers);

#endif
