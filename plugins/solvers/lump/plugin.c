/* lump: the smallest chain in which every reward is what it was. */
#include <klein/partition.h>
#include <klein/solver.h>

#include <math.h>
#include <string.h>

/* A state in which the code has a fault is unlike all others, so that a later stage still meets it. */
static kl_status separate(kl_context *context, kl_partition *p, const kl_chain *chain, kl_machine *machine,
                          const kl_code *code) {
    size_t words = kl_packing_words(chain->packing);
    if (!code || !code->reads) return KL_OK;
    kl_state_unpack(chain->packing, chain->states, machine->state);
    for (uint32_t i = 0; i < chain->matrix->states; i++) {
        if (i % 4096 == 0) KL_TRY(kl_poll(context, "reading rewards: %u states", i));
        if (i)
            kl_state_unpack_changes(chain->packing, chain->states + (i - 1) * words, chain->states + i * words,
                                    machine->state);
        double value = kl_code_run(code, machine);
        kl_partition_weigh(p, i, machine->fault || !isfinite(value) ? HUGE_VALL : value);
        machine->fault = NULL;
    }
    kl_partition_split(p, 0);
    return KL_OK;
}

static kl_status keep_rewards(kl_context *context, kl_partition *p, const kl_problem *problem, const kl_chain *chain,
                              kl_machine *machine) {
    size_t columns = kl_ledger_columns(chain->ledger);
    for (size_t r = 0; r < problem->rewards.count; r++) {
        const kl_reward *reward = problem->rewards.items[r];
        const kl_code *codes[] = {reward->rate, reward->goal, reward->stay, reward->from.condition,
                                  reward->to.condition};
        for (size_t i = 0; i < KL_COUNT(codes); i++) KL_TRY(separate(context, p, chain, machine, codes[i]));
    }
    for (size_t c = 0; c < columns; c++) {
        for (uint32_t i = 0; i < chain->matrix->states; i++) kl_partition_weigh(p, i, chain->impulses[i * columns + c]);
        kl_partition_split(p, KL_ROUNDING);
    }
    return KL_OK;
}

/* Blocks are numbered in the order of their first states, which stand for them. */
static kl_status add_states(kl_context *context, size_t blocks, const kl_chain *chain, kl_chain *small,
                            const uint32_t *number, uint32_t *targets, double *rates) {
    const kl_matrix *matrix = chain->matrix;
    size_t words = kl_packing_words(chain->packing), columns = kl_ledger_columns(chain->ledger);
    small->states = kl_alloc(context, blocks, words * sizeof *small->states);
    small->impulses = kl_alloc(context, blocks * columns + 1, sizeof(double));
    if (!small->states || !small->impulses) return kl_failure(context);
    for (size_t i = 0; i < matrix->states; i++) {
        size_t at = small->matrix->states, count = matrix->first[i + 1] - matrix->first[i];
        if (number[i] != at) continue;
        memcpy(small->states + at * words, chain->states + i * words, words * sizeof *small->states);
        for (size_t c = 0; c < columns; c++) small->impulses[at * columns + c] = chain->impulses[i * columns + c];
        for (size_t k = 0; k < count; k++) {
            targets[k] = number[matrix->column[matrix->first[i] + k]];
            rates[k] = kl_matrix_rate(matrix, matrix->first[i] + k);
        }
        KL_TRY(kl_matrix_add_row(context, small->matrix, count, targets, rates));
    }
    return KL_OK;
}

static kl_status add_starts(kl_context *context, size_t blocks, const kl_chain *chain, kl_chain *small,
                            const uint32_t *number, uint32_t *place) {
    size_t columns = kl_ledger_columns(chain->ledger);
    if (!(small->start_impulses = kl_alloc(context, chain->starts.count * columns + 1, sizeof(double))))
        return kl_failure(context);
    memset(place, 0, blocks * sizeof *place);
    for (size_t s = 0; s < chain->starts.count; s++) {
        uint32_t state = number[chain->starts.items[s].state];
        if (!place[state] && !KL_PUSH(context, small->starts, (kl_start){state, 0})) return kl_failure(context);
        if (!place[state]) place[state] = (uint32_t)small->starts.count;
        small->starts.items[place[state] - 1].probability += chain->starts.items[s].probability;
        for (size_t c = 0; c < columns; c++)
            small->start_impulses[(place[state] - 1) * columns + c] += chain->start_impulses[s * columns + c];
    }
    return KL_OK;
}

static kl_status lump(kl_arena *arena, const kl_problem *problem, const kl_chain *chain, kl_chain *small) {
    size_t states = chain->matrix->states;
    kl_context *context = kl_arena_context(arena);
    kl_partition *p = kl_partition_create(arena, states);
    kl_machine *machine = kl_machine_create(arena, chain->model->variables.count);
    uint32_t *number = KL_ARRAY(arena, uint32_t, states), *targets = KL_ARRAY(arena, uint32_t, states);
    double *rates = KL_ARRAY(arena, double, states);
    if (!p || !machine || !number || !targets || !rates) return kl_failure(context);
    KL_TRY(keep_rewards(context, p, problem, chain, machine));
    KL_TRY(kl_partition_refine(p, chain->matrix, KL_ROUNDING));
    size_t blocks = kl_partition_number(p, states, number);
    KL_TRY(add_states(context, blocks, chain, small, number, targets, rates));
    return add_starts(context, blocks, chain, small, number, targets);
}

static void release(void *chain) { kl_chain_destroy(chain); }

static kl_status run(kl_context *context, kl_stage *stage) {
    const kl_chain *chain = stage->input;
    kl_chain *small = kl_chain_create(context, chain->model, NULL, 0);
    if (!small) return kl_failure(context);
    small->packing = chain->packing;
    small->ledger = chain->ledger;
    stage->output = small;
    stage->release = release;
    kl_arena *arena = kl_arena_create(context);
    kl_status status = arena ? lump(arena, stage->problem, chain, small) : kl_failure(context);
    kl_arena_destroy(arena);
    KL_TRY(status);
    bool noted = kl_facts_number(stage->arena, stage->facts, "states", (double)small->matrix->states) &&
                 kl_facts_number(stage->arena, stage->facts, "transitions", (double)small->matrix->entries);
    return noted ? KL_OK : kl_failure(context);
}

static const kl_solver solver = {.size = sizeof solver, .takes = KL_CHAIN, .gives = KL_CHAIN, .run = run};

const kl_plugin klein_plugin = {
    KL_PLUGIN_HEAD,
    .kind = KL_SOLVER,
    .name = "lump",
    .version = KLEIN_VERSION,
    .summary = "the coarsest exact lumping that keeps the measures",
    .table = &solver,
};
