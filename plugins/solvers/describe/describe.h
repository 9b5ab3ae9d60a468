/* The parts of a model's description. */
#ifndef DESCRIBE_DESCRIBE_H
#define DESCRIBE_DESCRIBE_H

#include <klein/solver.h>

/* Adds a table of the composition, if the model is one, of at most `shown` rows. */
void list_composition(kl_stage *stage, size_t shown);

/* Writes the symmetry that a model has under some rewards. */
bool print_symmetry(kl_buffer *out, const kl_model *model, const kl_reward *const *rewards, size_t count);

#endif
