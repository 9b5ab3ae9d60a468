/* Finds what long runs could have done and hardly did. A failure that never happened leaves no trace in the statistics,
 * although the long run may be nothing but what follows it. */
#ifndef SIMULATE_RARITY_H
#define SIMULATE_RARITY_H

#include "crew.h"

/* At the end of a run: marks the exponential actions that are enabled, and the timers that have run for `long_time`. */
void rarity_note(run *r, double long_time);
void rarity_forget(const crew *c);

/* Carries the counts of a helper's crew to the crew that it helps. */
void rarity_put(const crew *c, kl_buffer *out);
void rarity_add(const crew *c, kl_parcel *in);

typedef struct {
    const kl_action *action; /* NULL where all that was possible happened often */
    const kl_case *item;     /* NULL unless it is one case of the action */
    double count;
} rarity;

/* Replicas count as one. */
kl_status rarity_find(const crew *c, rarity *rarest);

#endif
