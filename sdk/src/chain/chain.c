/* The chain: making and freeing one, and reading rewards off its states. */
#include <klein/chain.h>

kl_chain *kl_chain_create(kl_context *context, const kl_model *model, const kl_reward *const *rewards, size_t count) {
    kl_arena *arena = kl_arena_create(context);
    kl_chain *chain = arena ? KL_NEW(arena, kl_chain) : NULL;
    if (!chain) {
        kl_arena_destroy(arena);
        return NULL;
    }
    *chain = (kl_chain){.model = model,
                        .arena = arena,
                        .matrix = kl_matrix_create(context),
                        .packing = kl_packing_create(arena, model),
                        .ledger = kl_ledger_create(arena, model, rewards, count)};
    if (chain->matrix && chain->packing && chain->ledger) return chain;
    kl_chain_destroy(chain);
    return NULL;
}

void kl_chain_destroy(kl_chain *chain) {
    if (!chain) return;
    kl_matrix_destroy(chain->matrix);
    kl_free(chain->starts.items);
    kl_free(chain->states);
    kl_free(chain->impulses);
    kl_free(chain->start_impulses);
    kl_arena_destroy(chain->arena);
}

static double *values_of(kl_context *context, const kl_chain *chain, const kl_code *code, const bool *skip) {
    double *values = kl_alloc(context, chain->matrix->states, sizeof *values);
    if (values && kl_chain_evaluate(context, chain, code, skip, values) == KL_OK) return values;
    kl_free(values);
    return NULL;
}

bool *kl_chain_mark(kl_context *context, const kl_chain *chain, const kl_code *condition) {
    double *values = values_of(context, chain, condition, NULL);
    bool *marks = values ? kl_alloc(context, chain->matrix->states, sizeof *marks) : NULL;
    for (size_t i = 0; marks && i < chain->matrix->states; i++) marks[i] = values[i] != 0;
    kl_free(values);
    return marks;
}

double *kl_chain_earnings(kl_context *context, const kl_chain *chain, const kl_reward *reward, const bool *skip) {
    size_t column = kl_ledger_find(chain->ledger, reward), columns = kl_ledger_columns(chain->ledger);
    if (reward->impulses.count && column == SIZE_MAX) {
        kl_decline(context, "the chain was built without the impulses of this reward");
        return NULL;
    }
    double *values = values_of(context, chain, reward->rate, skip);
    for (size_t i = 0; values && column != SIZE_MAX && i < chain->matrix->states; i++)
        if (!skip || !skip[i]) values[i] += chain->impulses[i * columns + column];
    return values;
}

double kl_chain_start_earning(const kl_chain *chain, const kl_reward *reward, size_t start) {
    size_t column = kl_ledger_find(chain->ledger, reward);
    return column == SIZE_MAX ? 0 : chain->start_impulses[start * kl_ledger_columns(chain->ledger) + column];
}
