/* What only the SDK asks of rewards and problems. */
#ifndef INTERNAL_REWARD_H
#define INTERNAL_REWARD_H

#include <klein/problem.h>

bool kl_reward_equal(const kl_reward *a, const kl_reward *b);
bool kl_impulses_equal(const kl_impulses *a, const kl_impulses *b);

/* The condition after whose first holding nothing matters to the reward any more. NULL if there is none, or after a
 * fault. */
const kl_code *kl_reward_stop(kl_arena *arena, const kl_reward *reward);

/* For a KL_REWARD_REACHED: the condition that decides it once its interval has begun. */
const kl_code *kl_reward_verdict(kl_arena *arena, const kl_reward *reward);

/* As kl_code_uses, for all that an action earns. */
void kl_ledger_uses(const kl_ledger *ledger, size_t action, void (*use)(void *data, kl_use how, uint32_t index),
                    void *data);

/* Makes every completion that an observer has a rule for run that rule. */
kl_status kl_model_attach(kl_model *model, const kl_observer *observer);

/* Solving several sealed problems as one. They must be made from equal models. `alike` says whether that is sound and
 * loses none of the model's structure. `pool` gives a problem on the same model with no measure yet, and `absorb` adds
 * to it a translated measure of a problem that is alike, and returns the copy. The originals must outlive the pool. */
bool kl_problem_alike(const kl_problem *a, const kl_problem *b);
kl_problem *kl_problem_pool(const kl_problem *problem);
kl_measure *kl_problem_absorb(kl_problem *pool, const kl_problem *from, const kl_measure *measure);

#endif
