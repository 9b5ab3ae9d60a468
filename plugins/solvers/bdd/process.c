/* Explores a dynamic module, and hands its chain to the Markov methods. */
#include "process.h"

#include <klein/explore.h>
#include <klein/focus.h>
#include <klein/methods.h>
#include <klein/transient.h>

#include <math.h>

enum { SMALL = 2000 }; /* states, up to which implicit steps are cheap */

struct process {
    kl_arena *arena;
    const kl_code *condition;
    kl_chain *chain;
    bool *stop;
    double *yes, *no; /* 1 or 0 for each state */
};

static void release(void *chain) { kl_chain_destroy(chain); }

static kl_status check_model(kl_context *context, const kl_model *model) {
    if (model->features.count)
        return kl_decline(context, "this needs states, which an event that is given as a function of time has not");
    if (kl_properties_have(&model->properties, "markov")) return KL_OK;
    return kl_decline(context, "a part of the tree needs a Markov chain, but %s",
                      (const char *)kl_map_get(&model->lacking, "markov"));
}

process *process_create(kl_arena *arena, const kl_model *model, const kl_code *condition, bool latches) {
    kl_context *context = kl_arena_context(arena);
    process *p = KL_NEW(arena, process);
    kl_reward *made = kl_reward_create(arena, condition->span, latches ? KL_REWARD_REACHED : KL_REWARD_INSTANT);
    if (!p || !made) return NULL;
    *(latches ? &made->goal : &made->rate) = condition;
    const kl_reward *reward = made;
    model = kl_model_focus(arena, model, &reward, 1);
    *p = (process){.arena = arena, .condition = condition};
    if (!model || check_model(context, model) != KL_OK || !(p->chain = kl_chain_create(context, model, &reward, 1)) ||
        !kl_arena_defer(arena, release, p->chain))
        return NULL;
    kl_exploration asked = {.size = sizeof asked, .rewards = &reward, .count = 1, .solver = "bdd", .cap = 1};
    if (kl_explore(context, p->chain, &asked) != KL_OK) return NULL;
    bool *holds = kl_chain_mark(context, p->chain, condition);
    if (!holds || !kl_arena_defer(arena, kl_free, holds)) return NULL;
    p->stop = latches ? holds : NULL;
    p->yes = KL_ARRAY(arena, double, process_states(p));
    p->no = KL_ARRAY(arena, double, process_states(p));
    for (size_t i = 0; p->yes && p->no && i < process_states(p); i++) p->yes[i] = holds[i], p->no[i] = !holds[i];
    return p->yes && p->no ? p : NULL;
}

size_t process_states(const process *p) { return p->chain->matrix->states; }

kl_interval process_scales(const process *p) {
    const kl_matrix *matrix = p->chain->matrix;
    kl_interval stays = {INFINITY, 0};
    for (size_t i = 0; i < matrix->states; i++) {
        double leaving = 0;
        for (size_t k = matrix->first[i]; k < matrix->first[i + 1]; k++) leaving += kl_matrix_rate(matrix, k);
        if (leaving > 0) stays = (kl_interval){fmin(stays.lower, 1 / leaving), fmax(stays.upper, 1 / leaving)};
    }
    return stays;
}

static bool gave_up(kl_context *context, kl_status status) {
    if (status == KL_DECLINED) kl_fault_clear(context);
    return status == KL_DECLINED;
}

/* Elimination while it is cheap, then sweeps, and a hierarchy where those stall. */
static kl_status solve_long_run(const process *p, const kl_reward *reward, double tolerance, kl_answer *answer) {
    kl_context *context = kl_arena_context(p->arena);
    kl_stage stage = {.input = p->chain,
                      .rewards = &reward,
                      .answers = &answer,
                      .count = 1,
                      .arena = p->arena,
                      .facts = &(kl_facts){0}};
    kl_status status = reward ? kl_direct_solve(context, &stage, 1e11, 1000) : kl_failure(context);
    if (!gave_up(context, status)) return status;
    KL_TRY(kl_linear_solve(context, &stage,
                           &(kl_linear_method){.size = sizeof(kl_linear_method),
                                               .data = &(kl_gauss_seidel){0},
                                               .prepare = kl_gauss_seidel_prepare,
                                               .sweep = kl_gauss_seidel_sweep,
                                               .tolerance = tolerance,
                                               .iterations = 1000}));
    return answer->shortfall ? kl_multilevel_solve(context, &stage, 20, tolerance, 1e5) : KL_OK;
}

kl_status process_mean_time(process *p, double tolerance, kl_answer *answer) {
    kl_reward *reward = kl_reward_create(p->arena, p->condition->span, KL_REWARD_TOTAL);
    if (!reward || !(reward->rate = kl_code_number(p->arena, reward->span, 1)))
        return kl_failure(kl_arena_context(p->arena));
    reward->to.condition = p->condition;
    return solve_long_run(p, reward, tolerance, answer);
}

static kl_status find_limit(const process *p, double tolerance, finding *found) {
    kl_answer sides[2] = {0};
    for (size_t side = 0; side < 2; side++) {
        kl_reward *reward = kl_reward_create(p->arena, p->condition->span, KL_REWARD_STEADY);
        const kl_code *rate = side ? kl_code_unary(p->arena, KL_NOWHERE, KL_OP_NOT, p->condition) : p->condition;
        if (!reward || !rate) return kl_failure(kl_arena_context(p->arena));
        reward->rate = rate;
        KL_TRY(solve_long_run(p, reward, tolerance, &sides[side]));
    }
    *found = (finding){{sides[0].value, sides[1].value},
                       {kl_answer_error(&sides[0]), kl_answer_error(&sides[1])},
                       sides[0].kind != KL_BOUND || sides[1].kind != KL_BOUND};
    return KL_OK;
}

kl_status process_chances(process *p, const double *times, size_t count, double tolerance, finding *each) {
    kl_context *context = kl_arena_context(p->arena);
    kl_window *windows = KL_ARRAY(p->arena, kl_window, 2 * count), *next = windows;
    if (!windows) return kl_failure(context);
    for (size_t i = 0; i < count; i++) {
        if (isinf(times[i])) KL_TRY(find_limit(p, tolerance, &each[i]));
        for (size_t side = 0; side < 2 && isfinite(times[i]); side++)
            *next++ = (kl_window){.reward = side ? p->no : p->yes, .to = times[i]};
    }
    kl_transient transient = {.size = sizeof transient,
                              .chain = p->chain,
                              .stop = p->stop,
                              .tolerance = tolerance,
                              .steps = process_states(p) <= SMALL ? 1e6 : 1e8};
    kl_status status =
        next > windows ? kl_transient_means(context, &transient, windows, (size_t)(next - windows)) : KL_OK;
    bool is_stiff = gave_up(context, status);
    transient.implicit_work = 5e10;
    transient.tolerance = fmax(tolerance, 1e-10);
    KL_TRY(is_stiff ? kl_transient_means(context, &transient, windows, (size_t)(next - windows)) : status);
    for (size_t i = 0; i < count; i++) {
        if (isinf(times[i])) continue;
        each[i] = (finding){
            {fmax(windows[0].value, 0), fmax(windows[1].value, 0)}, {windows[0].error, windows[1].error}, is_stiff};
        windows += 2;
    }
    return KL_OK;
}
