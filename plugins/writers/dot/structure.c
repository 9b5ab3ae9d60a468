/* Draws a model's structure. An edge to an action means that it reads, and one from it that it writes. */
#include "dot.h"

#include <klein/delay.h>

typedef struct {
    kl_picture *picture;
    size_t node;     /* of the present action */
    size_t *last[2]; /* for reads and for writes, by slot: the last node that had such an edge */
} survey;

static void add_use(void *data, kl_use how, uint32_t slot) {
    survey *s = data;
    if (how == KL_USE_LABEL || s->last[how][slot] == s->node) return;
    s->last[how][slot] = s->node;
    (void)KL_APPEND(s->picture->arena, s->picture->edges,
                    how == KL_USE_READ ? (kl_picture_edge){.from = slot, .to = s->node, .dashed = true}
                                       : (kl_picture_edge){.from = s->node, .to = slot});
}

static void print_delay(kl_buffer *out, const kl_code *delay) {
    bool constant = delay->op == KL_OP_DELAY && delay->count;
    for (uint32_t i = 0; i < delay->count; i++) constant = constant && delay->operands[i]->op == KL_OP_NUMBER;
    for (kl_family family = KL_PASSIVE; kl_family_name(family); family++)
        if (kl_delay_families(delay) >> family & 1)
            kl_buffer_print(out, "%s%s", out->length ? " or " : "", kl_family_name(family));
    for (uint32_t i = 0; constant && i < delay->count; i++)
        kl_buffer_print(out, "%s%s%s", i ? ", " : "(", kl_number_rounded(delay->operands[i]->number, 6).text,
                        i + 1 == delay->count ? ")" : "");
}

static bool add_action(survey *s, const kl_action *action, bool is_choice) {
    kl_picture *picture = s->picture;
    kl_buffer text = {.context = kl_arena_context(picture->arena)};
    if (action->delay) print_delay(&text, action->delay);
    else kl_buffer_print(&text, "%s", is_choice ? "at time 0" : "instant");
    if (action->cases.count > 1) kl_buffer_print(&text, ", %zu cases", action->cases.count);
    kl_picture_node node = {.name = action->name,
                            .note = keep_text(picture, &text),
                            .shape = is_choice ? KL_OUTLINE_DIAMOND : KL_OUTLINE_BOX};
    s->node = picture->nodes.count;
    const kl_code *codes[] = {action->enabled,   action->delay, action->effort, action->speed, action->policy,
                              action->interrupt, action->rank,  action->weight, action->group};
    for (size_t i = 0; i < KL_COUNT(codes); i++) kl_code_uses(codes[i], add_use, s);
    for (size_t i = 0; i < action->cases.count; i++) {
        kl_code_uses(action->cases.items[i]->probability, add_use, s);
        kl_code_uses(action->cases.items[i]->effect, add_use, s);
    }
    return node.note && KL_APPEND(picture->arena, picture->nodes, node);
}

static bool add_variable(kl_picture *picture, const kl_variable *variable) {
    kl_buffer text = {.context = kl_arena_context(picture->arena)};
    kl_type_print(&text, variable->type);
    kl_buffer_print(&text, " = ");
    kl_type_print_value(&text, variable->type, variable->initial);
    kl_picture_node node = {.name = variable->name, .note = keep_text(picture, &text)};
    return node.note && KL_APPEND(picture->arena, picture->nodes, node);
}

kl_status draw_structure(kl_context *context, const kl_model *model, kl_picture *picture) {
    size_t slots = model->variables.count;
    survey s = {picture, 0, {KL_ARRAY(picture->arena, size_t, slots), KL_ARRAY(picture->arena, size_t, slots)}};
    bool done = s.last[KL_USE_READ] && s.last[KL_USE_WRITE];
    for (size_t i = 0; done && i < slots; i++) done = add_variable(picture, model->variables.items[i]);
    for (size_t i = 0; done && i < model->actions.count; i++) done = add_action(&s, model->actions.items[i], false);
    for (size_t i = 0; done && i < model->choices.count; i++) done = add_action(&s, model->choices.items[i], true);
    return done ? kl_fault_status(context) : kl_failure(context);
}
