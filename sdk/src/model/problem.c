/* The reward model: declaring and translating measures, and attaching the observers that they read. */
#include <internal/reward.h>
#include <klein/measures.h>

#include <inttypes.h>
#include <string.h>

enum { MEASURE_DEPTH_LIMIT = 100 };

kl_problem *kl_problem_create(kl_arena *arena, const kl_model *model, kl_parameters *parameters) {
    kl_problem *problem = KL_NEW(arena, kl_problem);
    if (!problem) return NULL;
    *problem = (kl_problem){.arena = arena, .model = kl_model_derive(arena, model), .parameters = parameters};
    if (!problem->model) return NULL;
    for (size_t i = 0; i < model->measures.count; i++) {
        const kl_model_measure *own = model->measures.items[i];
        kl_measure *measure = kl_problem_declare(problem, own->name, own->name_span, own->text, own->scope);
        if (!measure) return NULL;
        measure->is_suggestion = own->is_suggestion;
    }
    return problem;
}

kl_measure *kl_problem_declare(kl_problem *problem, const char *name, kl_span name_span, kl_span text,
                               kl_symbol *scope) {
    if (!name) return NULL;
    kl_context *context = kl_arena_context(problem->arena);
    const kl_measure *earlier = kl_map_get(&problem->measures, name);
    if (earlier && !earlier->is_suggestion) {
        kl_fail(context, name_span, "the measure `%s` is declared twice", name);
        if (!earlier->name_span.source) return NULL;
        kl_location first = kl_span_locate(earlier->name_span);
        kl_fault_append(context, "; the other is at %s:%zu:%zu", first.name, first.line, first.column);
        return NULL;
    }
    kl_measure *measure = KL_NEW(problem->arena, kl_measure);
    if (!measure) return NULL;
    *measure = (kl_measure){.name = name, .name_span = name_span, .text = text, .scope = scope};
    return kl_map_put(problem->arena, &problem->measures, name, measure) ? measure : NULL;
}

const kl_code *kl_problem_translate(kl_problem *problem, kl_measure *measure) {
    kl_context *context = kl_arena_context(problem->arena);
    if (!measure) return NULL;
    if (measure->formula) return measure->formula;
    if (measure->translating || problem->depth >= MEASURE_DEPTH_LIMIT) {
        kl_fail(context, measure->name_span, "the measure `%s` is defined in terms of %s", measure->name,
                measure->translating ? "itself" : "too long a series of others");
        return NULL;
    }
    if (!measure->language && problem->choose) measure->language = problem->choose(problem->choose_data, measure->text);
    if (!measure->language) {
        kl_fail(context, measure->text, "no measures plugin reads this");
        return NULL;
    }
    measure->translating = true;
    problem->depth++;
    measure->formula = measure->language->translate(context, problem, measure);
    problem->depth--;
    measure->translating = false;
    return measure->formula;
}

typedef KL_VECTOR(size_t) positions;

/* The positions of the rewards that may be equal to this one. */
static positions *candidates_for(kl_problem *problem, const kl_reward *reward) {
    kl_arena *arena = problem->arena;
    const kl_impulse *impulse = reward->impulses.count ? reward->impulses.items : &(kl_impulse){0};
    const kl_code *codes[] = {reward->rate,         reward->goal,   reward->stay,   reward->from.condition,
                              reward->to.condition, impulse->event, impulse->amount};
    double traits[4 + KL_COUNT(codes)] = {reward->from.offset + 0.0, reward->to.offset + 0.0, reward->lower + 0.0,
                                          reward->upper + 0.0};
    for (size_t i = 0; i < KL_COUNT(codes); i++)
        traits[4 + i] = codes[i] ? (double)kl_code_intern(arena, &problem->reward_codes, codes[i]) : -1;
    const char *key = kl_arena_format(arena, "%" PRIx64, kl_hash(traits, sizeof traits));
    if (!key || kl_fault_status(kl_arena_context(arena)) != KL_OK) return NULL;
    positions *found = kl_map_get(&problem->reward_index, key);
    if (found) return found;
    found = KL_NEW(arena, positions);
    return found && kl_map_put(arena, &problem->reward_index, key, found) ? found : NULL;
}

const kl_code *kl_problem_add_reward(kl_problem *problem, const kl_reward *reward) {
    if (!reward) return NULL;
    for (; problem->indexed < problem->rewards.count; problem->indexed++) {
        positions *like = candidates_for(problem, problem->rewards.items[problem->indexed]);
        if (!like || !KL_APPEND(problem->arena, *like, problem->indexed)) return NULL;
    }
    const positions *like = candidates_for(problem, reward);
    for (size_t i = 0; like && i < like->count; i++)
        if (kl_reward_equal(problem->rewards.items[like->items[i]], reward))
            return kl_code_result(problem->arena, reward->span, like->items[i]);
    if (!like || !KL_APPEND(problem->arena, problem->rewards, reward)) return NULL;
    return kl_code_result(problem->arena, reward->span, problem->rewards.count - 1);
}

static void mark_read(void *data, kl_use how, uint32_t index) {
    if (how == KL_USE_READ) ((bool *)data)[index] = true;
}

kl_status kl_problem_seal(kl_problem *problem) {
    kl_model *model = problem->model;
    bool *read = KL_ARRAY(problem->arena, bool, model->variables.count);
    if (!read) return kl_failure(kl_arena_context(problem->arena));
    for (size_t i = 0; i < problem->rewards.count && model->observers.count; i++)
        kl_reward_uses(problem->rewards.items[i], mark_read, read);

    /* One observer may read another. They are attached in the order of their declaration. */
    bool *wanted = KL_ARRAY(problem->arena, bool, model->observers.count);
    if (!wanted) return kl_failure(kl_arena_context(problem->arena));
    for (bool more = true; more;) {
        more = false;
        for (size_t i = 0; i < model->observers.count; i++) {
            const kl_observer *observer = model->observers.items[i];
            if (wanted[i] || !memchr(read + observer->first_slot, true, observer->slots)) continue;
            more = wanted[i] = true;
            for (size_t r = 0; r < observer->rules.count; r++)
                kl_code_uses(observer->rules.items[r].effect, mark_read, read);
        }
    }
    for (size_t i = 0; i < model->observers.count; i++)
        if (wanted[i]) KL_TRY(kl_model_attach(model, model->observers.items[i]));
    return kl_model_seal(model);
}
