/* The crew: threads that work out pieces side by side, while one numbers the previous round's states, and
 * another adds the rows of the round before that to the chain. */
#ifndef EXPLORE_CREW_H
#define EXPLORE_CREW_H

#include "piece.h"

/* What the lead and the crew both work on. */
typedef struct {
    kl_context *context;
    kl_chain *chain;
    kl_store *store;
    size_t impulse_room;
    bool recalls;
} site;

typedef struct crew crew;

crew *crew_create(site *place, const worker *lead);
void crew_destroy(crew *c);

/* Goes on from the chain's last row, for as long as there are enough states waiting and fewer than `most` in all. It
 * also stops at a piece that fails or needs a wider packing, and leaves that to the lead. So the chain, and any
 * message, are the same as if the lead had done it all. */
kl_status crew_explore(crew *c, size_t most);

enum { CREW_LEAST = 256 /* waiting states that are worth sharing out */ };

/* How many states make a piece of a handy size, going by the rows so far. */
size_t piece_length(const site *place);

#endif
