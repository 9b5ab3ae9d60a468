/* Processes: actions under names by which they synchronise, as in PEPA, in PRISM and between composed models. */
#ifndef KLEIN_PROCESS_H
#define KLEIN_PROCESS_H

#include <klein/model.h>

KL_BEGIN_API

enum { KL_MOVE_LIMIT = 1000000 }; /* ways in which the parties to one name can move together */

/* A case's probability, with what the others leave written out. NULL for the only case. */
const kl_code *kl_action_probability(kl_arena *arena, const kl_action *action, size_t index);

/* An action that does what both do, the first one first. It has a case for each pair of theirs, with the labels of
 * both, and all else from the first. It belongs to no model yet. */
kl_action *kl_action_merge(kl_arena *arena, const kl_action *first, const kl_action *second);

/* One way to take part. The action's delay is a plain exponential, or it is passive and its `weight` is its share among
 * the passive moves of that name. */
typedef struct kl_move {
    kl_action *action;
    const kl_code *message; /* a value that it passes to its partners; may be NULL */
} kl_move;

/* The moves of one name. The terms add up to its apparent rate, and to the weight of its passive moves. */
typedef struct kl_offer {
    const char *name;
    KL_VECTOR(kl_move) moves;
    kl_codes rates, weights;
} kl_offer;

/* It starts zeroed. The moves under the name "" never synchronise. */
typedef struct kl_process {
    kl_map offers;
} kl_process;

/* The offer of a name, which is added with no move if it is not there. */
kl_offer *kl_process_offer(kl_arena *arena, kl_process *process, const char *name);
bool kl_process_add(kl_arena *arena, kl_process *process, const char *name, kl_move move);

/* How two active parties set the pace. `each` gives the rate of one pair of moves, from their own rates and their
 * parties' apparent rates, and `all` the apparent rate of all pairs. */
typedef struct kl_rate_rule {
    const kl_code *(*each)(kl_arena *arena, kl_span span, const kl_code *const rates[2],
                           const kl_code *const apparent[2]);
    const kl_code *(*all)(kl_arena *arena, kl_span span, const kl_code *const apparent[2]);
} kl_rate_rule;

const kl_rate_rule *kl_rate_rule_slowest(void); /* PEPA's: the lesser apparent rate, shared out in proportion */
const kl_rate_rule *kl_rate_rule_product(void); /* PRISM's */

/* Joins `right` to `left`. Under each name that `shared` has, moves happen in pairs or not at all. A passive party
 * takes the other's pace. Where a party offers a name both actively and passively at once, the passive moves take it
 * all, as infinite rates would. */
bool kl_process_cooperate(kl_arena *arena, kl_span span, kl_process *left, const kl_process *right,
                          const kl_map *shared, const kl_rate_rule *rule);

/* Moves each offer that `names` has to the name that it gives there, all at once. "" hides one. */
bool kl_process_rename(kl_arena *arena, kl_process *process, const kl_map *names);

/* Adds the moves to a model as actions, with an event in its scope for each name. `hidden` is that of "". */
bool kl_process_install(kl_model *model, const kl_process *process, const char *hidden);

KL_END_API

#endif
