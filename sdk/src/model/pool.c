/* Pools the measures of several problems on equal models. */
#include <internal/reward.h>
#include <klein/focus.h>
#include <klein/problem.h>
#include <klein/symmetry.h>

#include <string.h>

static void mark_use(void *data, kl_use how, uint32_t index) {
    ((bool *)data)[2 * (size_t)index + (how == KL_USE_LABEL)] = true;
}

/* A symmetry or a focus is the greater the less the rewards look at. */
static bool look_at_the_same(const kl_problem *a, const kl_problem *b) {
    size_t size = 2 * (a->model->variables.count + a->model->label_count);
    bool *used = kl_alloc(kl_arena_context(a->arena), 2, size);
    if (!used) return false;
    for (size_t i = 0; i < a->rewards.count; i++) kl_reward_uses(a->rewards.items[i], mark_use, used);
    for (size_t i = 0; i < b->rewards.count; i++) kl_reward_uses(b->rewards.items[i], mark_use, used + size);
    bool same = memcmp(used, used + size, size) == 0;
    kl_free(used);
    return same;
}

/* Tables could not be told apart afterwards. */
static bool asks_for_tables(const kl_problem *problem) {
    for (size_t i = 0; i < problem->rewards.count; i++)
        if (problem->rewards.items[i]->kind >= KL_REWARD_CUT_SETS) return true;
    return false;
}

bool kl_problem_alike(const kl_problem *a, const kl_problem *b) {
    const kl_model *x = a->model, *y = b->model;
    if (asks_for_tables(a) || asks_for_tables(b) || x->variables.count != y->variables.count ||
        x->label_count != y->label_count)
        return false;
    if ((x->observers.count || y->observers.count) && !kl_model_equal(x, y)) return false;
    return (!kl_map_get(&x->facets, KL_FACET_SYMMETRY) && !kl_map_get(&x->facets, KL_FACET_FOCUS)) ||
           look_at_the_same(a, b);
}

kl_problem *kl_problem_pool(const kl_problem *problem) {
    kl_problem *pool = KL_NEW(problem->arena, kl_problem);
    if (pool) *pool = (kl_problem){.arena = problem->arena, .model = problem->model, .parameters = problem->parameters};
    return pool;
}

typedef struct {
    kl_problem *pool;
    const kl_problem *from;
} move;

static const kl_code *renumber(void *data, const kl_code *leaf) {
    const move *m = data;
    return leaf->op == KL_OP_RESULT ? kl_problem_add_reward(m->pool, m->from->rewards.items[leaf->slot]) : leaf;
}

kl_measure *kl_problem_absorb(kl_problem *pool, const kl_problem *from, const kl_measure *measure) {
    kl_measure *copy = kl_arena_copy(pool->arena, measure, 1, sizeof *measure);
    const char *key = kl_arena_format(pool->arena, "%zu", pool->measures.count);
    if (!copy || !key ||
        (copy->formula &&
         !(copy->formula = kl_code_replace(pool->arena, copy->formula, renumber, &(move){pool, from}))))
        return NULL;
    return kl_map_put(pool->arena, &pool->measures, key, copy) ? copy : NULL;
}
