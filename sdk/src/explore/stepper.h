/* The stepper: from a packed stable state to the stable states that can come next. */
#ifndef EXPLORE_STEPPER_H
#define EXPLORE_STEPPER_H

#include <internal/symmetry.h>
#include <klein/closure.h>
#include <klein/execution.h>
#include <klein/explore.h>

/* A machine, with room for what one completion needs. */
typedef struct {
    kl_machine *machine;
    uint64_t *held; /* the machine's state, packed */
    uint64_t *next;
    double *probabilities, *impulses;
    kl_multiple *standing; /* the actions that stand for all, under a symmetry */
} bench;

typedef struct {
    kl_context *context;
    const kl_model *model;
    kl_chain *chain;
    const char *solver;
    double cap;
    kl_status (*admit)(void *data, kl_machine *machine); /* may be NULL */
    void *data;
    size_t words, columns;
    kl_symmetry *symmetry;  /* may be NULL; with one, every packed state stands for its rearrangements */
    double *multiplicities; /* of each action in an unstable state, and otherwise 0 */

    bench timed, instant; /* the closure works on the second while the first is in the middle of a completion */
    KL_VECTOR(kl_multiple) timed_actions;
    KL_VECTOR(uint32_t) instant_actions;
    const kl_index *woken; /* by variable: the instants, as positions in that list, whose enabling reads it */
    kl_contender *contenders;
    kl_closure *closure;
    kl_codes stops; /* where all of these hold, no reward cares what comes next; empty if one always does */

    /* What steps have found: `words` words and a rate for each. The caller empties them. */
    KL_VECTOR(uint64_t) keys;
    KL_VECTOR(double) rates;

    /* Set, with KL_DECLINED and no fault, when states have gained a word. Call stepper_regroup and start again. */
    bool outgrown;

    /* A guest changes nothing that it shares with the lead. Where a value does not fit, it declines with no fault. */
    bool is_guest;
} stepper;

/* The stepper must start zeroed, and must not move. Free it even if this fails. */
kl_status stepper_start(stepper *s, kl_context *context, kl_chain *chain, const kl_exploration *asked);
kl_status stepper_start_guest(stepper *s, kl_arena *arena, const stepper *lead); /* for another thread */
void stepper_free(stepper *s);
kl_status stepper_regroup(stepper *s);

/* Adds the successors of a stable state, and adds the rates at which it earns impulses to `impulses`. */
kl_status stepper_step(stepper *s, const uint64_t *key, double *impulses);

/* The two halves of a step: whether no reward cares what comes next, and the successors by some of `timed_actions`.
 * Under a symmetry those must be all. */
kl_status stepper_halts(stepper *s, const uint64_t *key, bool *halts);
kl_status stepper_act(stepper *s, const uint64_t *key, size_t first, size_t end, double *impulses);

/* Adds the successors by one timed action, in a model with no impulses. */
kl_status stepper_try(stepper *s, const uint64_t *key, uint32_t index);

/* Puts a state on a bench. */
void stepper_load(const stepper *s, bench *b, const uint64_t *key);

/* Runs a case on a bench and packs the result in `next`. The caller undoes the machine. For an initial choice, `made`
 * counts those that have now been made, and for an action it is 0. */
kl_status stepper_complete(stepper *s, bench *b, const kl_action *action, const kl_case *item, size_t made);

/* Makes room for a value that did not fit. */
kl_status stepper_widen(stepper *s, uint32_t slot, double value);

#endif
