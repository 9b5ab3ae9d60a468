/* An answer as people read it: only the digits that hold. */
#ifndef KLEIN_DIGITS_H
#define KLEIN_DIGITS_H

#include <klein/report.h>
#include <klein/text.h>

KL_BEGIN_API

/* A value cut to the digits that hold, and an error that is still true of the value as shown: "± 2e-8", or "-1 +3"
 * where it is lopsided. The error is empty for an approximation and for an infinite value. */
typedef struct kl_shown {
    kl_word value;
    char error[160];
} kl_shown;

/* For an answer of any kind but KL_UNANSWERED. */
kl_shown kl_answer_show(const kl_answer *answer);

/* Adds two numbers to a table: the value, cut to the digits that hold and that a cell shows, and an error that is true
 * of that. The error is empty for an approximation, and both are for NULL or no answer. */
bool kl_table_answer(kl_arena *arena, kl_table *table, const kl_answer *answer);

KL_END_API

#endif
