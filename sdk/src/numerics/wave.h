/* A wave: a Gauss-Seidel sweep in pieces that several threads can work on at once. Private to the SDK.
 *
 * A piece waits for every earlier one that it has a transition to or from. So the result is that of a sweep on one
 * thread, to the last bit. States are numbered breadth first, and so neighbouring pieces of a wide chain seldom meet.
 */
#ifndef KLEIN_WAVE_H
#define KLEIN_WAVE_H

#include <klein/linear.h>
#include <klein/team.h>

typedef struct kl_wave kl_wave;

/* A falling wave takes the states from the last to the first. The team must outlive it. */
kl_wave *kl_wave_create(kl_context *context, kl_team *team, const kl_matrix *matrix, bool falling);
void kl_wave_destroy(kl_wave *wave);

/* The work takes `count` states, from `first` on in steps of 1 or of SIZE_MAX. */
void kl_wave_run(kl_wave *wave, void (*work)(void *data, size_t first, size_t count, size_t step), void *data);

/* Compiles a function for wider vectors too, and picks when it is loaded. Both give the same results. */
#if defined(__x86_64__) && !defined(__SANITIZE_ADDRESS__) && !defined(__SANITIZE_THREAD__)
#define KL_VECTORISED __attribute__((target_clones("avx2", "default")))
#else
#define KL_VECTORISED
#endif

#endif
