/* Explores a dynamic module, and hands its chain to the Markov methods. */
#include "process.h"
#include "squaring.h"

#include <klein/explore.h>
#include <klein/focus.h>
#include <klein/methods.h>

#include <math.h>

enum { SMALL = 2000 }; /* states, up to which implicit steps are cheap */

struct process {
    kl_arena *arena;
    const kl_code *condition;
    kl_chain *chain; /* where the condition latches, its states are not left */
    bool *holds;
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

/* Explores the part of the model that the condition depends on, in a scratch arena. */
static kl_chain *explore(kl_arena *scratch, const kl_model *model, const kl_code *condition, bool latches) {
    kl_context *context = kl_arena_context(scratch);
    kl_reward *made = kl_reward_create(scratch, condition->span, latches ? KL_REWARD_REACHED : KL_REWARD_INSTANT);
    if (!made) return NULL;
    *(latches ? &made->goal : &made->rate) = condition;
    const kl_reward *reward = made;
    model = kl_model_focus(scratch, model, &reward, 1);
    kl_chain *chain =
        model && check_model(context, model) == KL_OK ? kl_chain_create(context, model, &reward, 1) : NULL;
    kl_exploration asked = {.size = sizeof asked, .rewards = &reward, .count = 1, .solver = "bdd", .cap = 1};
    return chain && kl_arena_defer(scratch, release, chain) && kl_explore(context, chain, &asked) == KL_OK ? chain
                                                                                                           : NULL;
}

/* Takes over the matrix, for a chain whose only variable is the condition: the other has all those of the tree. */
static bool take_over(process *p, kl_chain *full, const kl_code *condition) {
    kl_arena *arena = p->arena;
    kl_context *context = kl_arena_context(arena);
    size_t states = full->matrix->states;
    kl_model *model = kl_model_create(arena, full->model->name);
    if (!model || !(p->holds = kl_chain_mark(context, full, condition)) || !kl_arena_defer(arena, kl_free, p->holds))
        return false;
    p->condition =
        kl_code_variable(arena, kl_model_add_variable(model, "holds", condition->span, kl_type_boolean(), 0));

    /* Only a variable that something writes is given room in a state. */
    kl_case *writer = kl_action_add_case(arena, kl_model_add_choice(model, condition->span), condition->span);
    if (writer) writer->effect = kl_code_binary(arena, condition->span, KL_OP_ASSIGN, p->condition, p->condition);
    kl_chain *chain = p->chain =
        p->condition && kl_model_seal(model) == KL_OK ? kl_chain_create(context, model, NULL, 0) : NULL;
    if (!chain || !kl_arena_defer(arena, release, chain)) return false;
    kl_matrix *empty = chain->matrix;
    chain->matrix = full->matrix;
    full->matrix = empty;
    chain->states = kl_alloc(context, states, sizeof *chain->states);
    p->yes = KL_ARRAY(arena, double, states);
    p->no = KL_ARRAY(arena, double, states);
    for (size_t i = 0; chain->states && p->yes && p->no && i < states; i++) {
        p->yes[i] = p->holds[i];
        p->no[i] = !p->holds[i];
        kl_state_pack(chain->packing, &p->yes[i], &chain->states[i]);
    }
    for (size_t i = 0; i < full->starts.count; i++) (void)KL_PUSH(context, chain->starts, full->starts.items[i]);
    return kl_fault_status(context) == KL_OK;
}

process *process_create(kl_arena *arena, const kl_model *model, const kl_code *condition, bool latches) {
    process *p = KL_NEW(arena, process);
    kl_arena *scratch = p ? kl_arena_create(kl_arena_context(arena)) : NULL;
    if (!scratch) return NULL;
    p->arena = arena;
    kl_chain *full = explore(scratch, model, condition, latches);
    bool made = full && take_over(p, full, condition);
    kl_arena_destroy(scratch);
    return made ? p : NULL;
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
    KL_TRY(kl_linear_solve(
        context, &stage,
        &(kl_linear_method){
            .size = sizeof(kl_linear_method), .has_gauss_seidel = true, .tolerance = tolerance, .iterations = 1000}));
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

/* Uniformisation, or implicit steps where that would take too long. */
static kl_status find_means(const process *p, kl_window *windows, size_t count, double tolerance, bool *is_estimate) {
    kl_context *context = kl_arena_context(p->arena);
    kl_transient transient = {.size = sizeof transient,
                              .chain = p->chain,
                              .tolerance = tolerance,
                              .steps = process_states(p) <= SMALL ? 1e6 : 1e8};
    kl_status status = count ? kl_transient_means(context, &transient, windows, count) : KL_OK;
    if (!(*is_estimate = gave_up(context, status))) return status;
    transient.implicit_work = 5e10;
    transient.tolerance = fmax(tolerance, 1e-10);
    return kl_transient_means(context, &transient, windows, count);
}

kl_status process_chances(process *p, const double *times, size_t count, double tolerance, finding *each) {
    kl_context *context = kl_arena_context(p->arena);
    double rate = 1 / process_scales(p).lower,
           far = process_states(p) <= SQUARING_STATES ? SQUARING_STEPS / rate : INFINITY;
    kl_window *room = kl_alloc(context, 4 * count, sizeof *room), *windows[2] = {room, room ? room + 2 * count : NULL};
    size_t counts[2] = {0}; /* of the near times' windows, and of the far ones' */
    bool is_estimate = false;
    if (!room) return kl_failure(context);
    for (size_t i = 0; i < count; i++)
        for (size_t side = 0, list = times[i] > far; side < 2 && isfinite(times[i]); side++)
            windows[list][counts[list]++] = (kl_window){.reward = side ? p->no : p->yes, .to = times[i]};
    kl_status status = find_means(p, windows[0], counts[0], tolerance, &is_estimate);
    if (status == KL_OK && counts[1]) status = squaring_means(context, p->chain, rate, windows[1], counts[1]);
    for (size_t i = 0; status == KL_OK && i < count; i++) {
        if (isinf(times[i])) {
            status = find_limit(p, tolerance, &each[i]);
            continue;
        }
        const kl_window *pair = windows[times[i] > far];
        windows[times[i] > far] += 2;
        each[i] = (finding){{fmax(pair[0].value, 0), fmax(pair[1].value, 0)},
                            {pair[0].error, pair[1].error},
                            is_estimate || times[i] > far};
    }
    kl_free(room);
    return status;
}
