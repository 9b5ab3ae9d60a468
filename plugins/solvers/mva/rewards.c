/* Takes a reward apart into terms that each read one station, and adds up what they earn. */
#include "mva.h"

#include <klein/cooperation.h>

#include <float.h>

typedef struct {
    const network *network;
    uint32_t station;
    bool is_several, is_foreign;
} survey;

static void note_use(void *data, kl_use how, uint32_t slot) {
    survey *s = data;
    uint32_t own = how == KL_USE_READ ? s->network->station_of[slot] : UINT32_MAX;
    s->is_foreign |= own == UINT32_MAX;
    s->is_several |= s->station != UINT32_MAX && s->station != own;
    s->station = own;
}

static bool split(network *n, const kl_code *code, double factor, tally *sum) {
    survey found = {.network = n, .station = UINT32_MAX};
    kl_code_uses(code, note_use, &found);
    const kl_code *const *in = code->operands;
    if (found.is_foreign) return sum->reason = "mva: it reads a variable that is no station's", true;
    if (code->op == KL_OP_NUMBER) {
        sum->value += factor * code->number;
        sum->size += fabs(factor * code->number);
        return true;
    }
    if (!found.is_several)
        return KL_APPEND(n->arena, n->stations[found.station == UINT32_MAX ? 0 : found.station].terms,
                         (term){code, factor, sum});
    if (code->op == KL_OP_SUM) {
        for (uint32_t i = 0; i < code->count; i++)
            if (!split(n, in[i], factor, sum)) return false;
        return true;
    }
    if (code->op == KL_OP_NEGATE) return split(n, in[0], -factor, sum);
    if (code->op == KL_OP_MULTIPLY && in[0]->op == KL_OP_NUMBER) return split(n, in[1], factor * in[0]->number, sum);
    if (code->op == KL_OP_MULTIPLY && in[1]->op == KL_OP_NUMBER) return split(n, in[0], factor * in[1]->number, sum);
    if (code->op == KL_OP_DIVIDE && in[1]->op == KL_OP_NUMBER) return split(n, in[0], factor / in[1]->number, sum);
    sum->reason = "mva: it is no sum of terms that each read one station";
    return true;
}

kl_status split_reward(network *n, const kl_reward *reward, tally *sum) {
    const kl_code *flow = kl_reward_flow(n->arena, n->model, reward);
    return flow && split(n, flow, 1, sum) ? KL_OK : kl_failure(n->context);
}

kl_status earn(network *n, const station *s, size_t vector, wide probability) {
    kl_machine *machine = n->machine;
    double chance = wide_value(probability);
    for (size_t i = 0; i < s->loads.count; i++)
        machine->state[s->loads.items[i].slot] = (double)jobs_in(n, vector, s->loads.items[i].group);
    for (size_t i = 0; i < s->terms.count; i++) {
        const term *t = &s->terms.items[i];
        if (t->tally->reason) continue;
        double value = t->factor * kl_code_run(t->code, machine);
        if (machine->fault) return kl_machine_fail(n->context, machine);
        t->tally->value += value * chance;
        t->tally->size += fabs(value) * chance;
        if (chance < DBL_MIN) t->tally->underflow += fabs(value) * DBL_TRUE_MIN;
    }
    return KL_OK;
}
