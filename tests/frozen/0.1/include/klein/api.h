/* What every Klein header needs: linkage, and the status that fallible functions return.
 *
 * Conventions of the SDK:
 * - A function that can fail records why in its context. It then returns a status other than KL_OK, NULL or false.
 * - A function that builds an object from others returns NULL when one of them is NULL, so a chain of calls needs
 *   one check at its end.
 * - A table that starts with its `size` may gain entries at its end. No other struct ever changes its size: one that
 *   may gain fields ends in `reserved`. Start each from zero, as an initialiser does, and name the fields that you set.
 * - Unless a comment says otherwise, an object is used by one thread at a time, and a const one by any number.
 */
#ifndef KLEIN_API_H
#define KLEIN_API_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* clang-format off */
#ifdef __cplusplus
#define KL_BEGIN_API extern "C" { _Pragma("GCC visibility push(default)")
#define KL_END_API _Pragma("GCC visibility pop") }
#else
#define KL_BEGIN_API _Pragma("GCC visibility push(default)")
#define KL_END_API _Pragma("GCC visibility pop")
#endif
/* clang-format on */

#define KL_PRINTF(text, first) __attribute__((format(printf, text, first)))
#define KL_INLINE __attribute__((always_inline)) static inline /* so that constant arguments are folded in */
#define KL_COUNT(array) (sizeof(array) / sizeof((array)[0]))

typedef enum kl_status {
    KL_OK,
    KL_FAILED,    /* the input is at fault, so no other method would do better */
    KL_DECLINED,  /* this method does not apply; another may */
    KL_EXHAUSTED, /* memory or a stated limit ran out; another method may need less */
    KL_CANCELLED
} kl_status;

/* Returns from the calling function unless `call` gives KL_OK. */
#define KL_TRY(call)                            \
    do {                                        \
        kl_status kl_tried = (call);            \
        if (kl_tried != KL_OK) return kl_tried; \
    } while (0)

#endif
