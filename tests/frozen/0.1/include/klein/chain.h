/* The continuous-time Markov chain that stages pass on: a sparse matrix over the stable states, with their rewards. */
#ifndef KLEIN_CHAIN_H
#define KLEIN_CHAIN_H

#include <klein/packing.h>
#include <klein/reward.h>

KL_BEGIN_API

/* Rates between states, by rows, with nothing on the diagonal. Row i has the entries from first[i] up to
 * first[i + 1], in no order and each to a different state. An entry takes 6 bytes while there are at most 65,536
 * different rates, and 12 after that. */
typedef struct kl_matrix {
    size_t states, entries;
    size_t *first;
    uint32_t *column;
    uint16_t *rate_index; /* into `rates`; NULL where that has one for each entry */
    double *rates;
    size_t rate_count; /* of those that are indexed */
    void *reserved[4];
} kl_matrix;

static inline double kl_matrix_rate(const kl_matrix *matrix, size_t entry) {
    return matrix->rates[matrix->rate_index ? matrix->rate_index[entry] : entry];
}

/* Builds a matrix row by row. A row may name states whose own rows come later. Entries to the same state are added
 * up, and those to the row's own state are dropped. Every rate must be above 0. */
kl_matrix *kl_matrix_create(kl_context *context);
kl_status kl_matrix_add_row(kl_context *context, kl_matrix *matrix, size_t count, const uint32_t *columns,
                            const double *rates);

/* Declines a sum of a row's rates that the numerical methods could not divide by. */
static inline kl_status kl_matrix_check_leaving(kl_context *context, double leaving) {
    if (leaving >= 1e-300 && leaving <= 1e300) return KL_OK;
    return kl_decline(context, "a state is left at the rate %s, outside the range from 1e-300 to 1e300",
                      kl_number_rounded(leaving, 3).text);
}

void kl_matrix_trim(kl_context *context, kl_matrix *matrix); /* gives back the room kept for further rows */
void kl_matrix_destroy(kl_matrix *matrix);

/* Some of the initial distribution. */
typedef struct kl_start {
    uint32_t state;
    double probability;
} kl_start;

/* kl_chain_destroy gives each block to kl_free. */
typedef struct kl_chain {
    const kl_model *model;
    kl_arena *arena;
    kl_matrix *matrix;
    KL_VECTOR(kl_start) starts; /* each state at most once; every state can be reached from one of them */

    kl_packing *packing;
    uint64_t *states; /* a block with the packed states */

    /* For each state, then each column of the ledger: the mean rate at which impulses are earned on leaving it, the
     * instants that follow included. `start_impulses` has, for each start, its probability times the mean that was
     * earned on the way to it at time 0. */
    const kl_ledger *ledger;
    double *impulses, *start_impulses;

    void *reserved[8];
} kl_chain;

/* An empty chain with a packing and a ledger for the rewards. */
kl_chain *kl_chain_create(kl_context *context, const kl_model *model, const kl_reward *const *rewards, size_t count);
void kl_chain_destroy(kl_chain *chain);

/* Runs code in each state, but for those that `skip` (which may be NULL) marks: they get 0. */
kl_status kl_chain_evaluate(kl_context *context, const kl_chain *chain, const kl_code *code, const bool *skip,
                            double *values);

/* Marks the states in which a condition holds, in a block for the caller to free. */
bool *kl_chain_mark(kl_context *context, const kl_chain *chain, const kl_code *condition);

/* The mean rate at which a reward is earned in each state, impulses included, in a block for the caller to free. */
double *kl_chain_earnings(kl_context *context, const kl_chain *chain, const kl_reward *reward, const bool *skip);

/* What a reward earned at time 0 on the way to one start, times that start's probability. */
double kl_chain_start_earning(const kl_chain *chain, const kl_reward *reward, size_t start);

/* The recurrent classes of a chain in which the states that `stop` (which may be NULL) marks are never left. */
enum { KL_CLASS_TRANSIENT = -1, KL_CLASS_STOPPED = -2, KL_CLASS_UNREACHED = -3 };

typedef struct kl_classes {
    int32_t *of; /* for each state, its class or one of the three marks; NULL where the chain is one class */
    size_t count, transient, stopped;
    void *reserved[2];
} kl_classes;

kl_classes *kl_classes_find(kl_context *context, const kl_chain *chain, const bool *stop);
void kl_classes_destroy(kl_classes *classes);

KL_END_API

#endif
