/* Convergence histories: how a stage's error fell as it worked. The linear driver keeps one for its methods. */
#ifndef KLEIN_HISTORY_H
#define KLEIN_HISTORY_H

#include <klein/solver.h>

KL_BEGIN_API

enum { KL_HISTORY_ROWS = 60 };

/* A history starts zeroed and allocates nothing. Of many notes it keeps the first, the last and every 2^k-th. */
typedef struct kl_history {
    double work[KL_HISTORY_ROWS], error[KL_HISTORY_ROWS];
    size_t count, notes;
    unsigned halvings; /* k */
} kl_history;

/* `work` is all that was done so far, and `error` is relative. An error that is not finite is passed over. */
void kl_history_note(kl_history *history, double work, double error);

/* Adds it to the stage's tables under the stage's name, unless it is empty or the stage has no name. `unit` is what the
 * work is counted in, such as "iterations". */
bool kl_history_report(const kl_history *history, kl_stage *stage, const char *unit);

/* Likewise for what is no stage, such as a study. */
bool kl_history_table(const kl_history *history, kl_arena *arena, kl_tables *tables, const char *name,
                      const char *unit);

KL_END_API

#endif
