/* A closed network in the terms of its product form. */
#ifndef MVA_H
#define MVA_H

#include "wide.h"

#include <klein/queues.h>
#include <klein/solver.h>

enum { CLASS_LIMIT = 32 }; /* of those that have jobs */

/* A class at a station. Its demand is in proportion to the time that a lone job would spend there. */
typedef struct {
    uint32_t group, slot;
    wide demand;
} load;

/* A reward, as it is added up. */
typedef struct {
    double value, size; /* the second is the mean of the terms' absolute values */
    double underflow;   /* what probabilities too small for a double may have lost */
    const char *reason; /* why it has no answer */
} tally;

/* A term of a reward that reads one station. */
typedef struct {
    const kl_code *code;
    double factor;
    tally *tally;
} term;

typedef struct {
    KL_VECTOR(load) loads;
    double servers; /* infinite where no job ever waits */
    KL_VECTOR(term) terms;
} station;

/* A table has an entry for each vector of populations up to the whole. The first class counts fastest. */
typedef struct {
    kl_context *context;
    kl_arena *arena;
    const kl_model *model;
    station *stations;
    size_t count;
    uint32_t *station_of; /* by slot; UINT32_MAX for a variable that is not the network's */

    size_t classes, vectors;
    size_t populations[CLASS_LIMIT], strides[CLASS_LIMIT];
    double error; /* relative, of each probability */
    kl_machine *machine;
} network;

static inline size_t jobs_in(const network *n, size_t vector, uint32_t group) {
    return vector / n->strides[group] % (n->populations[group] + 1);
}

/* demands.c: sets up the network from its facet. */
kl_status find_demands(network *n, const kl_queues *facet, double most_vectors, double most_work);

/* rewards.c: hands the terms of a reward to their stations, or gives the tally a reason. */
kl_status split_reward(network *n, const kl_reward *reward, tally *sum);

/* Adds to the tallies what a station's terms earn when it holds this vector of jobs. */
kl_status earn(network *n, const station *s, size_t vector, wide probability);

/* convolve.c: calls `earn` for each vector that each station with terms can hold. */
kl_status weigh_stations(network *n, double most_work);

#endif
