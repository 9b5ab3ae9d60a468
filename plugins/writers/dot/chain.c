/* Draws a chain. */
#include "dot.h"

#include <klein/execution.h>

enum { MOST_STATES = 1000, DIGITS = 6 };

static bool add_state(const kl_chain *chain, size_t index, double *state, kl_picture *picture) {
    const kl_matrix *matrix = chain->matrix;
    kl_buffer text = {.context = kl_arena_context(picture->arena)};
    kl_state_unpack(chain->packing, chain->states + index * kl_packing_words(chain->packing), state);
    kl_state_print(&text, chain->model, state);
    const char *name = keep_text(picture, &text);
    if (!name || !KL_APPEND(picture->arena, picture->nodes, (kl_picture_node){.name = name})) return false;
    for (size_t k = matrix->first[index]; k < matrix->first[index + 1]; k++) {
        const char *rate =
            kl_arena_format(picture->arena, "%s", kl_number_rounded(kl_matrix_rate(matrix, k), DIGITS).text);
        if (!rate || !KL_APPEND(picture->arena, picture->edges,
                                (kl_picture_edge){.from = index, .to = matrix->column[k], .note = rate}))
            return false;
    }
    return true;
}

kl_status draw_chain(kl_context *context, const kl_chain *chain, kl_picture *picture) {
    if (chain->matrix->states > MOST_STATES)
        return kl_fail(context, KL_NOWHERE,
                       "the chain has %zu states, and a picture may have at most %d: make it smaller with --set, or "
                       "export it with --to mtx",
                       chain->matrix->states, MOST_STATES);
    double *state = KL_ARRAY(picture->arena, double, chain->model->variables.count);
    for (size_t i = 0; i < chain->matrix->states; i++)
        if (!state || !add_state(chain, i, state, picture)) return kl_failure(context);
    for (size_t i = 0; i < chain->starts.count; i++) {
        kl_start start = chain->starts.items[i];
        kl_picture_node *node = &picture->nodes.items[start.state];
        node->marked = true;
        if (chain->starts.count > 1)
            node->note =
                kl_arena_format(picture->arena, "initial: %s", kl_number_rounded(start.probability, DIGITS).text);
    }
    return kl_fault_status(context);
}
