/* Plans what each case does: where its effect is a few constant steps, those steps and the rules that they wake. */
#include "plan.h"

#include <math.h>
#include <stdlib.h>

enum { WAKE_LIMIT = 128 };

/* A step that leaves the bounds is run again as code, so the bounds may be narrower than the variable's range. */
static bool add_steps(const kl_code *code, step *steps, size_t *count) {
    if (code->op == KL_OP_BLOCK) {
        for (uint32_t i = 0; i < code->count; i++)
            if (!add_steps(code->operands[i], steps, count)) return false;
        return true;
    }
    if ((code->op != KL_OP_ASSIGN && code->op != KL_OP_INCREASE) || *count == STEP_LIMIT) return false;
    const kl_code *target = code->operands[0], *amount = code->operands[1];
    if (target->op != KL_OP_VARIABLE || target->sort != KL_SORT_WHOLE || amount->op != KL_OP_NUMBER ||
        !kl_number_is_whole(amount->number) || fabs(amount->number) > 0x1p24 || target->type->lower > 0x1p24 ||
        target->type->upper < -0x1p24)
        return false;
    steps[(*count)++] = (step){target->slot, code->op == KL_OP_INCREASE ? 1 : 0, (float)amount->number,
                               (float)fmax(target->type->lower, -0x1p24), (float)fmin(target->type->upper, 0x1p24)};
    return true;
}

static bool add_wakes(const kl_index *index, size_t key, uint32_t *wakes, size_t *count) {
    if (*count + (index->first[key + 1] - index->first[key]) > WAKE_LIMIT) return false;
    for (size_t k = index->first[key]; k < index->first[key + 1]; k++) wakes[(*count)++] = index->items[k];
    return true;
}

static int compare_numbers(const void *a, const void *b) {
    uint32_t x = *(const uint32_t *)a, y = *(const uint32_t *)b;
    return (x > y) - (x < y);
}

static bool simplify(plan *p, const kl_case *item, outcome *made) {
    step steps[STEP_LIMIT];
    uint32_t wakes[WAKE_LIMIT];
    size_t step_count = 0, wake_count = 0;
    if (item->effect && !add_steps(item->effect, steps, &step_count)) return true;
    for (size_t i = 0; i < step_count; i++)
        if (!add_wakes(p->readers, steps[i].slot, wakes, &wake_count)) return true;
    for (size_t i = 0; i < item->labels.count; i++)
        if (!add_wakes(p->listeners, item->labels.items[i], wakes, &wake_count)) return true;
    qsort(wakes, wake_count, sizeof *wakes, compare_numbers);
    made->first_step = (uint32_t)p->steps.count;
    made->first_wake = (uint32_t)p->wakes.count;
    for (size_t i = 0; i < step_count; i++)
        if (!KL_APPEND(p->arena, p->steps, steps[i])) return false;
    for (size_t i = 0; i < wake_count; i++)
        if ((i == 0 || wakes[i] != wakes[i - 1]) && !KL_APPEND(p->arena, p->wakes, wakes[i])) return false;
    made->steps = (uint8_t)step_count;
    made->wakes = (uint8_t)(p->wakes.count - made->first_wake);
    made->is_simple = true;
    return true;
}

static void mark_label(void *data, kl_use how, uint32_t label) {
    if (how == KL_USE_LABEL) ((bool *)data)[label] = true;
}

bool plan_outcomes(plan *p, const kl_reward *const *rewards, size_t count, bool quick) {
    bool *earns = KL_ARRAY(p->arena, bool, p->model->label_count);
    if (!earns ||
        !kl_arena_reserve(p->arena, &p->outcomes.items, &p->outcomes.capacity, p->actions + 1, sizeof(outcome)))
        return false;
    for (size_t r = 0; r < count; r++)
        for (size_t i = 0; i < rewards[r]->impulses.count; i++)
            kl_code_uses(rewards[r]->impulses.items[i].event, mark_label, earns);
    p->outcomes.count = p->actions;
    for (size_t a = 0; a < p->actions; a++) {
        const kl_action *action = p->model->actions.items[a];
        outcome whole = {.first_step = (uint32_t)p->outcomes.count,
                         .branches = action->cases.count > 1 || action->cases.items[0]->probability};
        for (size_t c = 0; c < action->cases.count; c++) {
            const kl_case *item = action->cases.items[c];
            outcome made = {0};
            for (size_t i = 0; i < item->labels.count; i++) made.earns |= earns[item->labels.items[i]];
            if ((quick && !simplify(p, item, &made)) || (whole.branches && !KL_APPEND(p->arena, p->outcomes, made)))
                return false;
            if (!whole.branches) whole = made;
            whole.earns |= made.earns;
        }
        p->outcomes.items[a] = whole;
    }
    return true;
}
