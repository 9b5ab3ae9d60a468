/* Finds what some rewards can see of a model, and has its lens leave out the rest. */
#include <klein/focus.h>

#include <klein/plugin.h>

typedef struct {
    bool *variables, *labels;
} marks;

static void mark(void *data, kl_use how, uint32_t index) {
    const marks *seen = data;
    (how == KL_USE_LABEL ? seen->labels : seen->variables)[index] = true;
}

const kl_model *kl_model_focus(kl_arena *arena, const kl_model *model, const kl_reward *const *rewards, size_t count) {
    const kl_lens *given = model ? kl_map_get(&model->facets, KL_FACET_FOCUS) : NULL;
    if (!given || model->observers.count) return model;
    marks seen = {KL_ARRAY(arena, bool, model->variables.count), KL_ARRAY(arena, bool, model->label_count)};
    kl_model *focused = kl_model_derive(arena, model);
    if (!seen.variables || !seen.labels || !focused) return NULL;
    for (size_t i = 0; i < count; i++) kl_reward_uses(rewards[i], mark, &seen);

    /* What was known of the old actions is worked out again, or dropped. */
    focused->actions.count = focused->choices.count = focused->properties.count = focused->features.count = 0;
    focused->facets = focused->lacking = (kl_map){0};
    kl_lens lens;
    kl_sized_copy(&lens, sizeof lens, given);
    kl_status status = lens.focus(lens.data, seen.variables, seen.labels, focused);
    if (status != KL_DECLINED) return status == KL_OK && kl_model_seal(focused) == KL_OK ? focused : NULL;
    kl_fault_clear(kl_arena_context(arena));
    return model;
}
