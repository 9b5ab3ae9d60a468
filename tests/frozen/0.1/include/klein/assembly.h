/* What composers share: copying models into one, sharing their variables, and reading the keys that say so.
 *
 * Add the parts, share variables, place, and finish. The result is an ordinary flat model, whose code is the parts' own
 * with the variables and labels renumbered. So a composition costs nothing at run time. */
#ifndef KLEIN_ASSEMBLY_H
#define KLEIN_ASSEMBLY_H

#include <klein/composer.h>
#include <klein/parts.h>
#include <klein/translator.h>

KL_BEGIN_API

enum { KL_PART_LIMIT = 1000000 }; /* parts in one composition */

typedef struct kl_assembly kl_assembly;

kl_assembly *kl_assembly_create(const kl_composition *composition);
kl_parts *kl_assembly_parts(const kl_assembly *assembly);

/* It knows the parameters that the user has set. */
kl_translator *kl_assembly_translator(const kl_assembly *assembly);

/* A parser for the first value of a key, which fails where the section has none. */
kl_parser *kl_assembly_key(const kl_assembly *assembly, const char *key);

/* Adds a copy of a model under the name of `name`, or an array of copies with these sizes. */
bool kl_assembly_add(kl_assembly *assembly, const kl_syntax *name, const kl_model *model, const int64_t *sizes,
                     size_t dimensions);

/* Adds each model that the values of a key list, under its own name. */
bool kl_assembly_add_listed(kl_assembly *assembly, const char *key);

/* Paths with commas between them, as a KL_SYNTAX_ARRAY. */
const kl_syntax *kl_parse_paths(kl_parser *parser);

/* Reads the rest of a key: any number of `for NAME in A..B` and `if CONDITION`. Calls `turn` for each turn that they
 * leave, with a scope inside `scope`, which may be NULL. */
bool kl_assembly_repeat(const kl_assembly *assembly, kl_parser *parser, kl_symbol *scope,
                        bool (*turn)(void *data, kl_symbol *scope), void *data);

/* Makes one variable of those that each value of a key lists, as in `p[i].right, p[i + 1].left for i in 0..2`. */
bool kl_assembly_share(kl_assembly *assembly, const char *key);

/* Makes each variable that the values of a key list common to all parts, which must be copies of one model. The
 * composition knows it by the model's own name for it. */
bool kl_assembly_share_all(kl_assembly *assembly, const char *key);

/* Adds the state variables, which fills in each part's `slots`. */
bool kl_assembly_place(kl_assembly *assembly);

/* Finds the parts that are copies of one model on the same shared variables, and declares that they can change places.
 * Returns, for each part, the position of its first twin. Only that one reports. */
const uint32_t *kl_assembly_twins(kl_assembly *assembly);

/* Adds all else, and the facet KL_FACET_PARTS. */
bool kl_assembly_finish(kl_assembly *assembly);

KL_END_API

#endif
