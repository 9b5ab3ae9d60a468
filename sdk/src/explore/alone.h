/* A component as a model of its own. */
#ifndef COOPERATION_ALONE_H
#define COOPERATION_ALONE_H

#include <klein/cooperation.h>

/* Its actions are the moves, then the checks, then the instants. */
const kl_model *model_alone(kl_arena *arena, const kl_cooperation *cooperation, const kl_component *component);

#endif
