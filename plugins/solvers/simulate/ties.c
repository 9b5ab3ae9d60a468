/* Ties: decides the order of what is ready in one instant. Instants go before timed actions, and then rank, group and
 * weight decide. One circle is looked at at a time, since the order between circles cannot matter. */
#include "run.h"

enum { SUSPICIOUS = 10000, TIMELESS = 10000000 }; /* completions in one instant, beyond ten for each action */

bool roster_create(kl_arena *arena, roster *set, const plan *p) {
    size_t count = p->circles.count, actions = count ? p->actions : 0;
    *set = (roster){KL_ARRAY(arena, uint32_t, actions), KL_ARRAY(arena, uint32_t, count),
                    KL_ARRAY(arena, uint32_t, actions), KL_ARRAY(arena, uint32_t, count),
                    KL_ARRAY(arena, uint32_t, count),   0};
    return set->actions && set->counts && set->place && set->busy && set->busy_place;
}

void roster_set(roster *set, const plan *p, uint32_t action, bool ready) {
    if (ready == (set->place[action] != 0)) return;
    uint32_t circle = p->circles.of[action], *members = set->actions + p->circles.actions.first[circle];
    if (ready) {
        members[set->counts[circle]++] = action;
        set->place[action] = set->counts[circle];
        if (set->counts[circle] > 1) return;
        set->busy_place[circle] = (uint32_t)set->busy_count;
        set->busy[set->busy_count++] = circle;
        return;
    }
    uint32_t last = members[--set->counts[circle]];
    members[set->place[action] - 1] = last;
    set->place[last] = set->place[action];
    set->place[action] = 0;
    if (set->counts[circle]) return;
    last = set->busy[--set->busy_count];
    set->busy[set->busy_place[circle]] = last;
    set->busy_place[last] = set->busy_place[circle];
}

void roster_clear(roster *set, const plan *p) {
    while (set->busy_count) roster_set(set, p, set->actions[p->circles.actions.first[set->busy[0]]], false);
}

static size_t enter(const run *r, const roster *set, uint32_t circle, size_t count) {
    const uint32_t *members = set->actions + r->plan->circles.actions.first[circle];
    for (uint32_t i = 0; i < set->counts[circle]; i++) r->contenders[count++].action = members[i];
    return count;
}

/* Draws an action of the first group. Sets whether there is another group. */
static kl_status contend(run *r, size_t count, uint32_t *action, bool *ambiguous) {
    const kl_contender *all = r->contenders;
    KL_TRY(kl_contenders_choose(r->context, r->plan->model, r->machine, r->contenders, &count));
    size_t at = 0;
    double point = all[0].probability < 1 ? stream_uniform(&r->random) : 0;
    while (at + 1 < count && all[at + 1].group == all[0].group && (point -= all[at].probability) >= 0) at++;
    *action = all[at].action;
    *ambiguous = all[count - 1].group != all[0].group;
    return KL_OK;
}

static kl_status choose(run *r, const roster *set, uint32_t *action) {
    uint32_t circle = set->busy[set->busy_count - 1];
    bool ambiguous = false;
    if (r->witness && set->busy_count > 1) {
        size_t count = 0;
        for (size_t i = 0; i < set->busy_count; i++) count = enter(r, set, set->busy[i], count);
        KL_TRY(contend(r, count, action, &ambiguous));
        circle = r->plan->circles.of[*action];
    }
    size_t count = enter(r, set, circle, 0);
    *action = r->contenders[0].action;
    if (count == 1 && (set == &r->due || !r->plan->model->actions.items[*action]->weight)) return KL_OK;
    KL_TRY(contend(r, count, action, &ambiguous));
    if (!ambiguous || r->verified[circle] == r->instant) return KL_OK;
    r->verified[circle] = r->instant;
    return orders_check(r, circle, r->plan->model->actions.items[*action]);
}

kl_status ties_settle(run *r) {
    const plan *p = r->plan;
    uint64_t suspicious = SUSPICIOUS + 10 * (uint64_t)p->actions, timeless = TIMELESS + 10 * (uint64_t)p->actions;
    r->instant++;
    for (uint64_t count = 1; r->instants.busy_count || r->due.busy_count; count++) {
        uint32_t action;
        KL_TRY(choose(r, r->instants.busy_count ? &r->instants : &r->due, &action));
        if (count == suspicious) KL_TRY(orders_check(r, p->circles.of[action], NULL));
        if (count == timeless) {
            kl_fail(r->context, KL_NOWHERE, "time does not pass: %d million completions in a row took none",
                    TIMELESS / 1000000);
            return kl_execution_fail(r->context, p->model, p->model->actions.items[action], r->machine);
        }
        KL_TRY(run_complete(r, action));
    }
    return KL_OK;
}
