/* Brings the rewards' gauges up to date in a stable state, from the terms of wide sums up to the meters. */
#include "run.h"

bool meters_create(run *r) {
    const plan *p = r->plan;
    r->meters = KL_ARRAY(r->arena, meter, p->meters.count);
    r->sums = KL_ARRAY(r->arena, tree, p->sums.count);
    r->stale = KL_ARRAY(r->arena, uint32_t, p->levels);
    r->next_stale = KL_ARRAY(r->arena, uint32_t, p->gauges.count);
    r->stale_sums = KL_ARRAY(r->arena, uint32_t, p->sums.count);
    r->is_stale_sum = KL_ARRAY(r->arena, bool, p->sums.count);
    for (size_t i = 0; r->sums && i < p->sums.count; i++)
        if (!tree_create(r->arena, &r->sums[i], p->sums.items[i])) return false;
    return r->meters && r->sums && r->stale && r->next_stale && r->stale_sums && r->is_stale_sum;
}

void meters_clear(run *r) {
    const plan *p = r->plan;
    for (size_t i = 0; i < p->levels; i++) r->stale[i] = 1;
    memset(r->next_stale, 0, p->gauges.count * sizeof *r->next_stale);
    memset(r->is_stale_sum, 0, p->sums.count * sizeof *r->is_stale_sum);
    for (size_t i = 0; i < p->meters.count; i++)
        r->meters[i] = (meter){.users = r->meters[i].users, .armed = r->meters[i].armed};
}

kl_status meter_check(run *r, uint32_t index) {
    if (!r->meters[index].broken) return KL_OK;
    const kl_code *code = r->plan->gauges.items[r->plan->meters.items[index]].original;
    double value = kl_code_run(code, r->machine);
    if (!r->machine->fault) kl_fail(r->context, code->span, "this reward is %s", kl_number_text(value).text);
    return kl_execution_fail(r->context, r->plan->model, NULL, r->machine);
}

static kl_status set_meter(run *r, uint32_t index, double value) {
    meter *m = &r->meters[index];
    m->area = meter_area(m, &r->now);
    m->since = r->now;
    m->broken = !isfinite(value);
    m->value = m->broken ? 0 : value;
    if (m->broken && (m->users || m->armed)) return meter_check(r, index);
    if (m->armed && value != 0) m->armed = false, r->triggered = true;
    return KL_OK;
}

/* A term may have a fault where the whole has none, as in `x > 0 && 1 / x < 2`. While any has, the code is run as it
 * was written. */
static double gauge_value(const run *r, uint32_t index) {
    const plan *p = r->plan;
    double value = r->broken_sums ? kl_code_run(p->gauges.items[index].original, r->machine)
                                  : rule_value(p, &p->rules.items[p->first_gauge + index], r->machine);
    if (!r->machine->fault) return value;
    r->machine->fault = NULL;
    return NAN;
}

static void publish(run *r, uint32_t sum) {
    const plan *p = r->plan;
    size_t slot = p->model->variables.count + sum;
    double *held = &r->machine->state[slot], total = tree_total(&r->sums[sum]);
    r->is_stale_sum[sum] = false;
    if (total == *held) return;
    r->broken_sums += (size_t)(isnan(total) != 0) - (size_t)(isnan(*held) != 0);
    *held = total;
    for (size_t k = p->readers->first[slot]; k < p->readers->first[slot + 1]; k++)
        gauge_wake(r, p->rules.items[p->readers->items[k]].place);
}

kl_status meters_update(run *r) {
    for (size_t level = 0; level < r->plan->levels; level++) {
        size_t sums = 0;
        while (r->stale[level] > 1) {
            uint32_t index = r->stale[level] - 2;
            const gauge *g = &r->plan->gauges.items[index];
            r->stale[level] = r->next_stale[index];
            r->next_stale[index] = 0;
            if (g->sum == NONE) {
                KL_TRY(set_meter(r, g->place, gauge_value(r, index)));
                continue;
            }
            tree_put(&r->sums[g->sum], g->place, gauge_value(r, index));
            if (!r->is_stale_sum[g->sum]) r->stale_sums[sums++] = g->sum;
            r->is_stale_sum[g->sum] = true;
        }
        while (sums) publish(r, r->stale_sums[--sums]);
    }
    r->any_stale = false;
    return KL_OK;
}
