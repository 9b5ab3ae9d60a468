/* Seals a model: the checks that need no state, and the properties that follow from its code. */
#include <klein/delay.h>
#include <klein/execution.h>
#include <klein/parts.h>

#include <string.h>

static const unsigned MEMORYLESS = 1U << KL_EXPONENTIAL | 1U << KL_PASSIVE;

/* Why an action's delay is not just a rate in the present state, or NULL if it is. */
static const char *memory_of(const kl_action *action) {
    if (kl_delay_families(action->delay) & ~MEMORYLESS) return "has a delay that is not exponential";
    if (action->effort) return "has an effort function";
    if (!action->policy) return NULL;
    if (action->delay->reads) return "has a policy, so it keeps the rate of the state in which it was enabled";
    if (action->policy->op != KL_OP_NUMBER) return "has a policy that depends on the state";
    unsigned kept = (unsigned)action->policy->number & (KL_KEEP_WORK | KL_KEEP_TASK);
    return kept == KL_KEEP_TASK ? "has a policy that repeats the same work" : NULL;
}

/* A copied action may have been changed since it got its rate. One that was not is left alone, since it may be shared.
 */
static void forget_rate(kl_arena *arena, kl_action *action) {
    kl_properties kept = {0};
    for (size_t i = 0; i < action->properties.count; i++)
        if (strcmp(action->properties.items[i], "exponential") != 0)
            kl_properties_add(arena, &kept, action->properties.items[i]);
    action->properties = kept;
    action->rate = NULL;
}

static bool derive_rate(kl_model *model, kl_action *action) {
    kl_arena *arena = model->arena;
    const char *memory = memory_of(action);
    if (memory && action->rate) forget_rate(arena, action);
    if (memory)
        return kl_map_get(&model->lacking, "markov") ||
               kl_map_put(arena, &model->lacking, "markov", kl_arena_format(arena, "`%s` %s", action->name, memory));
    const kl_code *rate = kl_delay_rate(arena, action->delay);
    if (action->speed) rate = kl_code_binary(arena, action->speed->span, KL_OP_MULTIPLY, rate, action->speed);
    if (!kl_code_equal(rate, action->rate)) action->rate = rate;
    return rate && kl_properties_add(arena, &action->properties, "exponential");
}

static bool note_fixed_delays(kl_model *model) {
    const unsigned fixed = 1U << KL_DETERMINISTIC;
    unsigned families = 0;
    for (size_t i = 0; i < model->actions.count; i++) {
        const kl_action *action = model->actions.items[i];
        if (action->delay) families |= kl_delay_families(action->delay);
        if (families & ~(MEMORYLESS | fixed))
            return kl_map_put(
                model->arena, &model->lacking, "fixed-delays",
                kl_arena_format(model->arena, "`%s` is neither exponential nor deterministic", action->name));
    }
    return !(families & fixed) || kl_properties_add(model->arena, &model->properties, "fixed-delays");
}

static bool note_components(kl_model *model) {
    const kl_parts *facet = kl_map_get(&model->facets, KL_FACET_PARTS);
    const kl_variable *const *variables = (const kl_variable *const *)model->variables.items;
    size_t slots = 0;
    bool is_divided = false;
    for (size_t i = 0; facet && i < facet->parts.count; i++) {
        slots += facet->parts.items[i]->model->variables.count;
        is_divided |= i > 0 || kl_properties_have(&facet->parts.items[i]->model->properties, "components");
    }
    for (size_t i = 0; i < model->variables.count && !is_divided; i++) is_divided = variables[i]->component != NULL;
    return !is_divided || slots > model->variables.count ||
           kl_properties_add(model->arena, &model->properties, "components");
}

typedef struct {
    const kl_model *model;
    bool *is_observer;
    const kl_variable *touched;
    bool stray;
} usage;

static void check_use(void *data, kl_use how, uint32_t index) {
    usage *found = data;
    if (index >= (how == KL_USE_LABEL ? found->model->label_count : found->model->variables.count)) found->stray = true;
    else if (how != KL_USE_LABEL && found->is_observer[index]) found->touched = found->model->variables.items[index];
}

static kl_status check_code(usage *found, const kl_action *action, const kl_code *code, kl_sort sort) {
    kl_context *context = kl_arena_context(found->model->arena);
    if (!code) return KL_OK;
    kl_code_uses(code, check_use, found);
    if (found->stray || (sort == KL_SORT_REAL ? code->sort > sort : code->sort != sort))
        return kl_fail(context, action->span, "`%s` has code of the wrong sort, or from another model", action->name);
    if (code->reads & KL_READS_EVENT && code != action->interrupt)
        return kl_fail(context, action->span,
                       "`%s` uses fires(), which can only stand in a reward or in `interrupt when`", action->name);
    if (found->touched)
        return kl_fail(context, action->span, "`%s` uses the observer `%s`, which only measures may read", action->name,
                       found->touched->name);
    return KL_OK;
}

static kl_status check_cases(usage *found, const kl_action *action) {
    const kl_model *model = found->model;
    kl_context *context = kl_arena_context(model->arena);
    size_t rests = 0;
    bool constant = true;
    for (size_t i = 0; i < action->cases.count; i++) {
        const kl_case *item = action->cases.items[i];
        KL_TRY(check_code(found, action, item->probability, KL_SORT_REAL));
        KL_TRY(check_code(found, action, item->effect, KL_SORT_STATEMENT));
        if (!item->probability && rests++)
            return kl_fail(context, item->span, "only one case of `%s` can take the rest of the probability",
                           action->name);
        constant = constant && (!item->probability || item->probability->op == KL_OP_NUMBER);
    }
    if (action->cases.count == 0) return kl_fail(context, action->span, "`%s` has no case", action->name);
    if (!constant || (rests && action->cases.count == 1)) return KL_OK;
    double *probabilities = KL_ARRAY(model->arena, double, action->cases.count);
    return probabilities ? kl_action_cases(context, model, action, NULL, probabilities) : kl_failure(context);
}

static kl_status check_action(usage *found, const kl_action *action) {
    const kl_code *values[] = {action->enabled, action->speed,  action->policy, action->interrupt,
                               action->rank,    action->weight, action->group};
    for (size_t i = 0; i < KL_COUNT(values); i++) KL_TRY(check_code(found, action, values[i], KL_SORT_REAL));
    KL_TRY(check_code(found, action, action->delay, KL_SORT_DELAY));
    KL_TRY(check_code(found, action, action->effort, KL_SORT_DELAY));
    return check_cases(found, action);
}

kl_status kl_model_seal(kl_model *model) {
    kl_context *context = kl_arena_context(model->arena);
    usage found = {.model = model, .is_observer = KL_ARRAY(model->arena, bool, model->variables.count)};
    if (!found.is_observer) return kl_failure(context);

    /* In a derived model the actions were checked against the observers before any was attached. */
    for (size_t i = 0; i < model->observers.count && model->most_cases == 0; i++)
        for (uint32_t k = 0; k < model->observers.items[i]->slots; k++)
            found.is_observer[model->observers.items[i]->first_slot + k] = true;

    size_t most_cases = 1;
    for (size_t i = 0; i < model->actions.count + model->choices.count; i++) {
        bool is_action = i < model->actions.count;
        kl_action *action = is_action ? model->actions.items[i] : model->choices.items[i - model->actions.count];
        KL_TRY(check_action(&found, action));
        if (is_action && action->delay && !derive_rate(model, action)) return kl_failure(context);
        if (action->cases.count > most_cases) most_cases = action->cases.count;
    }
    if (!kl_map_get(&model->lacking, "markov") && !kl_properties_add(model->arena, &model->properties, "markov"))
        return kl_failure(context);
    if (!note_fixed_delays(model) || !note_components(model)) return kl_failure(context);
    model->most_cases = most_cases;
    model->sealed = true;
    return KL_OK;
}

static const kl_code *above_zero(kl_arena *arena, const kl_code *value) {
    return kl_code_binary(arena, value->span, KL_OP_GREATER, value, kl_code_number(arena, value->span, 0));
}

/* Holds where a delay can come to an end. */
static const kl_code *delay_ends(kl_arena *arena, const kl_code *delay) {
    if (delay->op == KL_OP_IF)
        return kl_code_if(arena, delay->span, delay->operands[0], delay_ends(arena, delay->operands[1]),
                          delay_ends(arena, delay->operands[2]));
    if (delay->slot == KL_EXPONENTIAL) return above_zero(arena, delay->operands[0]);
    if (delay->slot == KL_ERLANG) return above_zero(arena, delay->operands[1]);
    return kl_code_number(arena, delay->span, delay->slot != KL_PASSIVE);
}

const kl_code *kl_model_deadlock(kl_arena *arena, const kl_model *model) {
    kl_codes live = {0};
    for (size_t i = 0; i < model->actions.count; i++) {
        const kl_action *action = model->actions.items[i];
        const kl_code *needs[3];
        size_t count = 0;
        if (action->enabled) needs[count++] = action->enabled;
        if (action->delay) needs[count++] = delay_ends(arena, action->delay);
        if (action->speed) needs[count++] = above_zero(arena, action->speed);
        if (!KL_APPEND(arena, live, kl_code_apply(arena, action->span, KL_OP_AND, count, needs))) return NULL;
    }
    return kl_code_unary(arena, KL_NOWHERE, KL_OP_NOT,
                         kl_code_apply(arena, KL_NOWHERE, KL_OP_OR, live.count, live.items));
}
