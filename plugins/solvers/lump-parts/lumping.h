/* The coarsest lumping of one component, and when that of its reversed automaton may be used. */
#ifndef LUMP_PARTS_LUMPING_H
#define LUMP_PARTS_LUMPING_H

#include <klein/reduction.h>

/* Gives each state its cluster under these flows, and returns how many there are, or 0 after a fault. */
size_t find_clusters(kl_arena *arena, const kl_reduction *r, const kl_flow *flows, double tolerance,
                     uint32_t *clusters);

/* Declines unless the joint chain is sure to have one recurrent class. */
kl_status check_ergodic(kl_arena *arena, kl_reduction *r);

#endif
