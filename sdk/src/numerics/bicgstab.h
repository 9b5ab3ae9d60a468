/* BiCGSTAB over Gauss-Seidel waves, in single precision and on all threads. It proves nothing. Private to the SDK. */
#ifndef KLEIN_BICGSTAB_H
#define KLEIN_BICGSTAB_H

#include "wave.h"

typedef struct kl_bicgstab kl_bicgstab;

/* Declines a matrix whose rates single precision cannot hold. */
kl_bicgstab *kl_bicgstab_create(kl_context *context, kl_team *team, const kl_matrix *matrix, kl_direction direction);
void kl_bicgstab_destroy(kl_bicgstab *b);

/* Starts on a reward, with about its mean and the width of its range. */
void kl_bicgstab_begin(kl_bicgstab *b, double mean, double scale);

/* Seeks an x for which reward + scale Q x is flat, until the residual has shrunk by `reduction`. It makes at most
 * `most` sweeps, and adds their number to `sweeps`. It sets `x`, or NULL where it has stalled. The caller is to add
 * that to the reward. The next round then goes on in the same direction, from the true residual. */
kl_status kl_bicgstab_round(kl_bicgstab *b, const double *reward, double reduction, size_t most, size_t *sweeps,
                            const float **x);

#endif
