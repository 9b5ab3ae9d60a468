/* Draws a chain as it was written: its states, and its transitions with their labels. */
#include "markov.h"

#include <klein/picture.h>

#include <string.h>

/* A rate that depends on the state is shown as it was written. */
static const char *describe(kl_arena *arena, const transition *t) {
    const char *amount = t->amount->op == KL_OP_NUMBER
                             ? kl_arena_format(arena, "%s", kl_number_rounded(t->amount->number, 6).text)
                             : kl_span_copy(arena, t->span);
    if (amount && t->passive && t->amount->op == KL_OP_NUMBER)
        amount = t->amount->number == 1 ? "passive" : kl_arena_format(arena, "passive(%s)", amount);
    return amount && strcmp(t->label->name, DEFAULT_LABEL) != 0
               ? kl_arena_format(arena, "%s: %s", t->label->name, amount)
               : amount;
}

static kl_status draw(kl_context *context, const void *data, kl_picture *picture) {
    const diagram *d = data;
    kl_arena *arena = picture->arena;
    double *initial = KL_ARRAY(arena, double, d->states);
    if (!initial) return kl_failure(context);
    for (size_t i = 0; i < d->starts.count; i++) initial[d->starts.items[i].state] += d->starts.items[i].amount;
    for (size_t i = 0; i < d->states; i++) {
        kl_picture_node node = {.name = d->names ? d->names[i] : kl_arena_format(arena, "%zu", i + 1),
                                .marked = initial[i] > 0};
        if (node.marked && (d->counted || d->starts.count > 1))
            node.note = kl_arena_format(arena, "%s: %s", d->counted ? "tokens" : "initial",
                                        kl_number_rounded(initial[i], 9).text);
        if (!node.name || !KL_APPEND(arena, picture->nodes, node)) return kl_failure(context);
    }
    for (size_t i = 0; i < d->transitions.count; i++) {
        const transition *t = &d->transitions.items[i];
        if (!KL_APPEND(
                arena, picture->edges,
                (kl_picture_edge){.from = t->from, .to = t->to, .note = describe(arena, t), .dashed = t->passive}))
            return kl_failure(context);
    }
    return kl_fault_status(context);
}

bool diagram_add_picture(diagram *d) {
    kl_illustrator *facet = kl_arena_copy(d->arena, &(kl_illustrator){sizeof *facet, d, draw}, 1, sizeof *facet);
    return facet && kl_map_put(d->arena, &d->model->facets, KL_FACET_PICTURE, facet);
}
