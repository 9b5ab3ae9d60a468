/* The components as RCAT sees them: automata, with labels that are active in one and passive in another. */
#ifndef PRODUCT_FORM_NETWORK_H
#define PRODUCT_FORM_NETWORK_H

#include <klein/automaton.h>
#include <klein/solver.h>

/* Probabilities below this are too near to underflow to be compared. */
static const double TINY = 1e-250;

typedef struct station station;
typedef struct label label;

/* One side of some labels: a weighted sum of a station's moves. A passive one's weights add up to at most 1 in a state.
 */
typedef struct {
    double *weights;  /* by move */
    double *in, *out; /* by state: its reversed and its forward rate, once they are set for a check */

    /* Of an outlet: its mean reversed rate, and how that changes with the logarithm of each inlet's rate. */
    double reversed, *slopes;

    /* Of an inlet: the rate that closes it, and that rate's relative error. */
    KL_VECTOR(label *) feeds;
    double rate, error;
    size_t number;
    bool can_block, is_live;
} port;

struct label {
    const char *name;
    kl_span span;
    station *active, *passive;
    port *outlet, *inlet;
    double scale; /* of the outlet */
    bool is_live, breaks_rcat;
};

struct station {
    const char *name;
    kl_automaton *automaton;
    double *local, *own, *rates; /* by move: where it is alone, where it is alone or active, and with the inlets' */
    bool *moving;                /* by move */
    KL_VECTOR(port *) inlets, outlets;
    KL_VECTOR(label *) labels;
    double threshold; /* no constant in its code can tell values beyond this apart */
    bool is_listed, is_free;

    /* What follows lives in `arena`, which is made afresh each time that the automaton grows. */
    kl_arena *arena;
    kl_closed *closed;
    uint32_t *depth;
    bool *reached, *members, *is_edge;
    bool is_truncated;
    double *chance, *doubt, *spare; /* by state; the second is the absolute error of the first */
    double rounding;

    double edge, last_edge; /* the probability of the states that lost an arc to truncation */
    double negligible;      /* what that is to come down to */
    unsigned strikes;       /* growths in a row that did not lessen it */
    bool is_full;           /* it may not grow */
};

typedef struct {
    kl_context *context;
    kl_arena *arena;
    const kl_cooperation *cooperation;
    station *stations;
    size_t count;
    KL_VECTOR(station *) order; /* upstream first, as far as cycles allow */
    KL_VECTOR(label *) labels;
    KL_VECTOR(port *) inlets; /* the live ones, by number */

    double most_states, most_work, most_rounds;
    bool is_plain; /* INAP, and not INAP+ */
    bool is_open;  /* every combination of the stations' states can come about */
    size_t states, rounds;
    double slack; /* the greatest relative difference that the checks let pass */
} network;

/* labels.c: sets up the stations, each explored beyond its threshold, and the labels between them. */
kl_status network_build(network *n);

/* extent.c: how far a station is explored. */
kl_status station_start(network *n, station *s);
kl_status station_reach(network *n, station *s, size_t states);

/* Grows each station whose edge is not negligible. Where one is unstable, it stops and sets `unstable`. */
kl_status network_deepen(network *n, bool *grew, station **unstable);

/* classes.c: finds the live labels and the order, and each station's recurrent states. */
kl_status network_enliven(network *n);
kl_status station_close(network *n, station *s);
kl_status network_find_free(network *n);

/* Declines unless every station is sure to leave its transient states, whatever its partners do. */
kl_status network_check_transients(network *n);

/* rates.c: iterates the reversed rates, and then works out the errors of those and of the probabilities. */
kl_status network_settle(network *n);
kl_status network_doubt(network *n);

/* A state whose probability truncation has not disturbed. */
static inline bool is_core(const station *s, size_t state) {
    return s->chance[state] > TINY && s->chance[state] >= 1e13 * s->edge;
}

/* conditions.c: marks the labels that break RCAT. */
kl_status check_rcat(network *n, bool *holds);

/* Declines, with the label and the states, unless MARCAT's rate equation holds: in one joint state, or in all. */
kl_status check_state(network *n, const uint32_t *states);
kl_status check_marcat(network *n);

/* A mean, its absolute error, and the mean size of the terms in it. */
typedef struct {
    double value, error, size;
} mean;

/* expect.c: the mean of some code where the stations are independent. */
kl_status expect(network *n, const kl_code *code, mean *result);
bool are_independent(network *n, const kl_code *const *pieces, size_t count);

/* joint.c: the same by listing the joint states, where only some combinations can come about. */
typedef struct joint joint;
joint *joint_create(network *n, const kl_stage *stage, double most_states);
kl_status joint_weigh(joint *j);
kl_status joint_expect(const joint *j, const kl_reward *reward, mean *result);
size_t joint_states(const joint *j);

#endif
