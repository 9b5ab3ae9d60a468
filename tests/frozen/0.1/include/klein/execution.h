/* The steps of running a model that every solver takes alike, and the messages for faults on the way. */
#ifndef KLEIN_EXECUTION_H
#define KLEIN_EXECUTION_H

#include <klein/model.h>

KL_BEGIN_API

/* Writes a state as "a = 1, b = up". A long one leaves out the variables that are 0, and then its tail. */
void kl_state_print(kl_buffer *out, const kl_model *model, const double *state);

/* Ends the message for a fault that came up while running: words the machine's fault if it has one, undoes what is
 * uncommitted, and names the action (which may be NULL) and the state. Returns the fault's status. */
kl_status kl_execution_fail(kl_context *context, const kl_model *model, const kl_action *action, kl_machine *machine);

/* The rate of an enabled exponential action, checked to be finite and not negative. */
kl_status kl_action_rate(kl_context *context, const kl_model *model, const kl_action *action, kl_machine *machine,
                         double *rate);

/* The probability of each case in the machine's state, checked to add up to 1. */
kl_status kl_action_cases(kl_context *context, const kl_model *model, const kl_action *action, kl_machine *machine,
                          double *probabilities);

/* One of several actions that are ready at the same time. */
typedef struct kl_contender {
    uint32_t action;
    uint32_t group;     /* numbered from 0 */
    double probability; /* within its group */
    double key;         /* for the SDK's use */
} kl_contender;

/* Takes `count` contenders with their `action` set, and keeps those of the highest rank that have a weight above 0,
 * with each group's members side by side. Sets `count` to their number. */
kl_status kl_contenders_choose(kl_context *context, const kl_model *model, kl_machine *machine,
                               kl_contender *contenders, size_t *count);

/* For each of `keys` keys, a list of numbers: those from items[first[key]] up to items[first[key + 1]]. */
typedef struct kl_index {
    const size_t *first;
    const uint32_t *items;
} kl_index;

/* Indexes `count` pieces of code by the variables or labels that they use: each list has, once and in order, the
 * pieces that use its key. `codes` has `stride` entries for each piece, any of which may be NULL. */
const kl_index *kl_index_uses(kl_arena *arena, kl_use how, size_t keys, const kl_code *const *codes, size_t count,
                              size_t stride);

KL_END_API

#endif
