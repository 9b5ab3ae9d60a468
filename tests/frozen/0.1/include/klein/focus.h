/* Focusing: a model with fewer states that behaves the same, as far as some rewards can tell. */
#ifndef KLEIN_FOCUS_H
#define KLEIN_FOCUS_H

#include <klein/reward.h>

KL_BEGIN_API

#define KL_FACET_FOCUS "klein.focus/1" /* a kl_lens */

typedef struct kl_lens {
    size_t size;
    const void *data;

    /* `model` is derived from the one that has the facet, and has no actions or choices. This gives it some, and may
     * add variables, so that the variables and labels that are marked behave as they did. Any other may not. Returning
     * KL_DECLINED leaves the original in use. It may be called from any thread. */
    kl_status (*focus)(const void *data, const bool *variables, const bool *labels, kl_model *model);
} kl_lens;

/* A sealed model on which these rewards have the same values, in the arena. It is `model` itself where that has no
 * lens or has observers. */
const kl_model *kl_model_focus(kl_arena *arena, const kl_model *model, const kl_reward *const *rewards, size_t count);

KL_END_API

#endif
