/* The distribution of some code's value, where the stations are independent. */
#ifndef PRODUCT_FORM_LAW_H
#define PRODUCT_FORM_LAW_H

#include "network.h"

typedef struct {
    double value, chance, doubt;
} atom;

/* Each value once. */
typedef KL_VECTOR(atom) law;

typedef struct {
    network *network;
    kl_context *context;
    kl_arena *arena;
    kl_store *seen;  /* the values of the law that is being made */
    uint32_t *users; /* by station: all 0 between calls */
    double work;
} reckoner;

/* Counts work, and declines once there has been too much. */
kl_status spend(reckoner *r, double work);

/* A station that more than one of the pieces reads, or NULL. With `any`, the first that one reads will do. */
station *shared_station(reckoner *r, const kl_code *const *pieces, size_t count, bool any);

/* The states of a station, in groups that some code cannot tell apart. Each atom's value is one state of its group. */
kl_status group_states(reckoner *r, const station *s, const kl_code *code, law *groups);

kl_status find_law(reckoner *r, const kl_code *code, law *result);

#endif
