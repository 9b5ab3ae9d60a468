/* What finding the components and finding the terms share. */
#ifndef COOPERATION_COMPONENTS_H
#define COOPERATION_COMPONENTS_H

#include <klein/cooperation.h>

/* Sets all but the terms, the moves and the components' actions. */
bool find_components(kl_arena *arena, kl_cooperation *cooperation, unsigned flags);

/* The factors of the rate of one case of a timed action, and its statements. The constant is 0 if it never happens. */
bool take_apart(kl_arena *arena, const kl_action *action, size_t item, kl_product *rate, kl_codes *statements);

/* The parts of an action that one component must hold: all of an instant or a choice, and otherwise the probabilities
 * of its cases. */
void whole_uses(const kl_action *action, void (*use)(void *data, kl_use how, uint32_t index), void *data);

#endif
