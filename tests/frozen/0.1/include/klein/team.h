/* A team: threads that share out many short rounds of work, such as the steps of an iteration.
 *
 * The caller works too, and waits only for pieces that another thread has begun. So a round is not held up by a thread
 * that is off its core, as it would be at a barrier, and a busy machine costs no more than the cores that it takes. */
#ifndef KLEIN_TEAM_H
#define KLEIN_TEAM_H

#include <klein/context.h>

KL_BEGIN_API

typedef struct kl_team kl_team;

/* For the context's number of threads. They are started by the first round that has several pieces. */
kl_team *kl_team_create(kl_context *context);
void kl_team_destroy(kl_team *team);

/* Calls `work` once for each piece, on any thread, and returns when all are done. */
void kl_team_run(kl_team *team, size_t pieces, void (*work)(void *data, size_t piece), void *data);

KL_END_API

#endif
