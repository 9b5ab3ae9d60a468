/* An automaton: the stable states of one component alone, linked by its moves as if its partners were always willing.
 */
#ifndef KLEIN_AUTOMATON_H
#define KLEIN_AUTOMATON_H

#include <klein/chain.h>
#include <klein/cooperation.h>

KL_BEGIN_API

/* A move's factor, times the probability that the instants after it end in `to`. It may be a loop. */
typedef struct kl_arc {
    uint32_t to, move;
    double weight;
} kl_arc;

/* States are numbered breadth first. The first `expanded` have their arcs, from first[i] up to first[i + 1]. */
typedef struct kl_automaton {
    const kl_cooperation *cooperation;
    const kl_component *component;
    const kl_model *model; /* the component alone, for kl_state_print */
    size_t found, expanded;
    const size_t *first;
    const kl_arc *arcs;
    const kl_start *starts;
    size_t start_count;

    /* The first fault of a move, which is then left out. Its partners may never let it come to that. May be NULL. */
    const char *fault;

    void *reserved[4];
} kl_automaton;

/* It has its starts, and nothing is expanded. It ends with the arena. */
kl_automaton *kl_automaton_create(kl_arena *arena, const kl_cooperation *cooperation, uint32_t component);

/* Expands states until there are so many, or none is left. That moves `first` and `arcs`. */
kl_status kl_automaton_grow(kl_automaton *self, size_t states);

/* The component's own variables in one of its states. Valid until the next call on this automaton. */
const double *kl_automaton_values(kl_automaton *self, uint32_t state);

/* The state that the component has in a state of the whole model, or UINT32_MAX where it has not been found. */
uint32_t kl_automaton_find(kl_automaton *self, const double *whole);

/* Puts the component's variables in one of its states in place of those that some code reads. */
const kl_code *kl_automaton_fix(kl_arena *arena, kl_automaton *self, uint32_t state, const kl_code *code);

/* Runs code that reads this component alone in its first `count` states. A fault gives NaN. */
kl_status kl_automaton_evaluate(kl_automaton *self, const kl_code *code, size_t count, double *values);

/* Numbers the states from 0 to `count` - 1 so that two share a number where all views agree. A fault counts as a
 * value. Returns how many numbers there are, or 0 after a fault. */
size_t kl_automaton_classify(kl_automaton *self, const kl_codes *views, size_t count, uint32_t *classes);

/* The closed automaton: a chain in which each move has a rate. It has the states that `members` (which may be NULL)
 * marks, and they must all reach each other. Arcs to other states are left out. Void once the automaton grows. */
typedef struct kl_closed kl_closed;

/* `moving` marks the moves whose rates will be above 0. Declines where one solution would take more than `most_work`
 * multiplications. */
kl_closed *kl_closed_create(kl_arena *arena, const kl_automaton *automaton, const bool *moving, const bool *members,
                            double most_work);

/* Writes the stationary probability of each expanded state, and an estimate of their relative error. */
kl_status kl_closed_solve(kl_closed *closed, const double *rates, double *distribution, double *error);

/* Extends `marks` to all expanded states that the marked ones reach, or that reach them, by the marked moves. */
kl_status kl_automaton_spread(kl_context *context, const kl_automaton *automaton, const bool *moves, bool backwards,
                              bool *marks);

KL_END_API

#endif
