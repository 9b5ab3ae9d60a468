/* Whether two models are written alike. */
#include <klein/model.h>

#include <string.h>

static bool same_words(const kl_properties *a, const kl_properties *b) {
    bool same = a->count == b->count;
    for (size_t i = 0; same && i < a->count; i++) same = strcmp(a->items[i], b->items[i]) == 0;
    return same;
}

static bool same_variable(const kl_variable *a, const kl_variable *b) {
    return a->initial == b->initial && kl_type_equal(a->type, b->type) && same_words(&a->properties, &b->properties);
}

static bool same_case(const kl_case *a, const kl_case *b) {
    return kl_code_equal(a->probability, b->probability) && kl_code_equal(a->effect, b->effect) &&
           a->labels.count == b->labels.count &&
           (!a->labels.count || memcmp(a->labels.items, b->labels.items, a->labels.count * sizeof(uint32_t)) == 0);
}

static bool same_action(const kl_action *a, const kl_action *b) {
    bool same = kl_code_equal(a->enabled, b->enabled) && kl_code_equal(a->delay, b->delay) &&
                kl_code_equal(a->effort, b->effort) && kl_code_equal(a->speed, b->speed) &&
                kl_code_equal(a->policy, b->policy) && kl_code_equal(a->interrupt, b->interrupt) &&
                kl_code_equal(a->rank, b->rank) && kl_code_equal(a->weight, b->weight) &&
                kl_code_equal(a->group, b->group) && same_words(&a->properties, &b->properties) &&
                a->cases.count == b->cases.count;
    for (size_t i = 0; same && i < a->cases.count; i++) same = same_case(a->cases.items[i], b->cases.items[i]);
    return same;
}

static bool same_observer(const kl_observer *a, const kl_observer *b) {
    bool same = a->first_slot == b->first_slot && a->slots == b->slots && a->rules.count == b->rules.count;
    for (size_t i = 0; same && i < a->rules.count; i++)
        same = kl_code_equal(a->rules.items[i].event, b->rules.items[i].event) &&
               kl_code_equal(a->rules.items[i].effect, b->rules.items[i].effect);
    return same;
}

bool kl_model_equal(const kl_model *a, const kl_model *b) {
    bool same = a->variables.count == b->variables.count && a->actions.count == b->actions.count &&
                a->choices.count == b->choices.count && a->observers.count == b->observers.count &&
                same_words(&a->properties, &b->properties) && same_words(&a->features, &b->features);
    for (size_t i = 0; same && i < a->variables.count; i++)
        same = same_variable(a->variables.items[i], b->variables.items[i]);
    for (size_t i = 0; same && i < a->actions.count; i++) same = same_action(a->actions.items[i], b->actions.items[i]);
    for (size_t i = 0; same && i < a->choices.count; i++) same = same_action(a->choices.items[i], b->choices.items[i]);
    for (size_t i = 0; same && i < a->observers.count; i++)
        same = same_observer(a->observers.items[i], b->observers.items[i]);
    return same;
}
