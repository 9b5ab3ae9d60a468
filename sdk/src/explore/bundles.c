/* Finds the variables that each timed action depends on, and joins neighbours while those stay few. The order of the
 * actions is kept, and with it the numbering of the states. */
#include "bundles.h"

#include <internal/chain.h>
#include <internal/reward.h>

#include <math.h>

enum {
    MOST_SLOTS = 64,
    MOST_INSTANTS = 256, /* that one action is followed through */
    JOINED_BITS = 12,    /* so that what a bundle can do fits in a fast cache */
    GROWING_BITS = 3     /* counted for a variable that may gain some */
};

/* The variables of one action. A mark is the number of the survey that last met a variable or an instant. */
typedef struct {
    const stepper *stepper;
    size_t number, *used, *written, *followed, *joined;
    uint32_t slots[MOST_SLOTS], writes[MOST_SLOTS];
    size_t count, write_count;
    bool is_wide;
} survey;

static void note_use(void *data, kl_use how, uint32_t slot) {
    survey *v = data;
    if (how == KL_USE_LABEL || v->is_wide) return;
    if (v->used[slot] != v->number) {
        if ((v->is_wide = v->count == MOST_SLOTS)) return;
        v->used[v->slots[v->count++] = slot] = v->number;
    }
    if (how == KL_USE_WRITE && v->written[slot] != v->number)
        v->written[v->writes[v->write_count++] = slot] = v->number;
}

static void note_action(survey *v, uint32_t index) {
    const kl_action *action = v->stepper->model->actions.items[index];
    const kl_code *codes[] = {action->enabled, action->rate, action->rank, action->weight, action->group};
    for (size_t i = 0; i < KL_COUNT(codes); i++) kl_code_uses(codes[i], note_use, v);
    for (size_t i = 0; i < action->cases.count && !v->is_wide; i++) {
        kl_code_uses(action->cases.items[i]->probability, note_use, v);
        kl_code_uses(action->cases.items[i]->effect, note_use, v);
    }
    kl_ledger_uses(v->stepper->chain->ledger, index, note_use, v);
}

static void begin_survey(survey *v, bool is_wide) {
    v->number++;
    v->count = v->write_count = 0;
    v->is_wide = is_wide;
}

/* No instant is enabled in a stable state, so only one whose enabling reads a written variable can follow. */
static void survey_action(survey *v, uint32_t index) {
    const stepper *s = v->stepper;
    size_t instants = 0;
    begin_survey(v, s->symmetry);
    if (!v->is_wide) note_action(v, index);
    for (size_t i = 0; i < v->write_count; i++)
        for (size_t k = s->woken->first[v->writes[i]]; k < s->woken->first[v->writes[i] + 1] && !v->is_wide; k++) {
            uint32_t instant = s->woken->items[k];
            if (v->followed[instant] == v->number) continue;
            v->followed[instant] = v->number;
            note_action(v, s->instant_actions.items[instant]);
            v->is_wide |= ++instants > MOST_INSTANTS;
        }
}

static unsigned bits_of(const stepper *s, uint32_t slot) {
    const kl_type *type = s->model->variables.items[slot]->type;
    unsigned bits = kl_packing_mask(s->chain->packing, slot, NULL);
    return bits < GROWING_BITS && isinf(type->upper - type->lower) ? GROWING_BITS : bits;
}

/* The bits of the surveyed variables: all, or those that a bundle lacks. */
static unsigned count_bits(const survey *v, size_t but) {
    unsigned bits = 0;
    for (size_t i = 0; i < v->count; i++)
        if (v->joined[v->slots[i]] != but) bits += bits_of(v->stepper, v->slots[i]);
    return bits;
}

/* `joined` has, for each variable, the count of bundles at the time that it was last added to one. */
static bool add_slots(survey *v, bundles *found) {
    bundle *last = &found->items[found->count - 1];
    for (size_t i = 0; i < v->count && !v->is_wide; i++) {
        if (v->joined[v->slots[i]] == found->count) continue;
        v->joined[v->slots[i]] = found->count;
        if (!KL_APPEND(v->stepper->chain->arena, last->slots, v->slots[i])) return false;
    }
    return true;
}

static bool join_actions(survey *v, bundles *found) {
    const stepper *s = v->stepper;
    unsigned bits = 0;
    for (size_t i = 0; i < s->timed_actions.count; i++) {
        survey_action(v, s->timed_actions.items[i].action);
        unsigned own = count_bits(v, SIZE_MAX), together = bits + count_bits(v, found->count);
        bool is_like = i > 0 && found->items[found->count - 1].is_wide == v->is_wide,
             fits = v->is_wide || together <= JOINED_BITS || together == bits || together == own;
        bits = is_like && fits ? together : own;
        if (!(is_like && fits) && !KL_APPEND(s->chain->arena, *found, (bundle){.first = i, .is_wide = v->is_wide}))
            return false;
        found->items[found->count - 1].end = i + 1;
        if (!add_slots(v, found)) return false;
    }
    return true;
}

bool find_bundles(const stepper *s, bundles *found) {
    size_t variables = s->model->variables.count,
           *marks = kl_alloc(s->context, 3 * variables + s->instant_actions.count, sizeof *marks);
    if (!marks) return false;
    survey v = {.stepper = s,
                .used = marks,
                .written = marks + variables,
                .joined = marks + 2 * variables,
                .followed = marks + 3 * variables};
    begin_survey(&v, s->admit);
    for (size_t i = 0; i < s->stops.count; i++) kl_code_uses(s->stops.items[i], note_use, &v);
    bool is_done = KL_APPEND(s->chain->arena, *found, (bundle){.is_wide = v.is_wide}) && add_slots(&v, found) &&
                   join_actions(&v, found);
    kl_free(marks);
    return is_done;
}
