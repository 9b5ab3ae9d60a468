/* Clusters of a component's states that are nearly a lumping. */
#ifndef AGGREGATE_CLUSTERING_H
#define AGGREGATE_CLUSTERING_H

#include <klein/reduction.h>

typedef struct {
    /* What is wanted: splitting ends at so many clusters, or once both errors are within these. */
    size_t most;
    double epsilon_wanted, delta_wanted;

    uint32_t *clusters; /* by state */
    size_t count;
    double epsilon, delta;
} clustering;

/* The flows are the reduction's own, or its reversed ones. */
kl_status find_clustering(kl_arena *arena, const kl_reduction *r, const kl_flow *flows, clustering *c);

#endif
