/* The chances of a small chain at times that are far too long for uniformisation. */
#ifndef BDD_SQUARING_H
#define BDD_SQUARING_H

#include <klein/transient.h>

enum { SQUARING_STATES = 150, SQUARING_STEPS = 2000 }; /* at most so many states, and at least so many steps */

/* Sets the value and the estimated error of each instant. `rate` is at least the rate of leaving any state. */
kl_status squaring_means(kl_context *context, const kl_chain *chain, double rate, kl_window *windows, size_t count);

#endif
