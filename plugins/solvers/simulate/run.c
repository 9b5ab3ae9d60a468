/* The event loop. Exponential actions need no clocks: the next of them is drawn from the sum of their rates. */
#include "run.h"

run *run_create(kl_arena *arena, const plan *p) {
    run *r = KL_NEW(arena, run);
    if (!r) return NULL;
    size_t tying = p->circles.count ? p->circles.actions.first[p->circles.count] : 0;
    *r = (run){.plan = p,
               .context = kl_arena_context(arena),
               .arena = arena,
               .machine = kl_machine_create(arena, p->slots + 1), /* a rule with no test looks at slot 0 */
               .pools = KL_ARRAY(arena, tree, p->pools.count),
               .pool_factors = KL_ARRAY(arena, double, p->pools.count),
               .woken = KL_ARRAY(arena, uint64_t, p->rules.count),
               .probabilities = KL_ARRAY(arena, double, p->model->most_cases),
               .timers = KL_ARRAY(arena, timer, p->clocks.count),
               .restless = KL_ARRAY(arena, uint32_t, p->clocks.count),
               .contenders = KL_ARRAY(arena, kl_contender, tying),
               .verified = KL_ARRAY(arena, uint64_t, p->circles.count),
               .impulses = KL_ARRAY(arena, double, kl_ledger_columns(p->ledger)),
               .happened = KL_ARRAY(arena, uint32_t, p->outcomes.count),
               .possible = KL_ARRAY(arena, bool, p->outcomes.count)};
    for (size_t i = 0; r->pools && i < p->pools.count; i++) tree_create(arena, &r->pools[i], p->pools.items[i].count);
    bool made = tree_create(arena, &r->race, p->first_gauge) && agenda_create(arena, &r->agenda, p->clocks.count) &&
                roster_create(arena, &r->instants, p) && roster_create(arena, &r->due, p) && meters_create(r);
    return made && kl_fault_status(r->context) == KL_OK ? r : NULL;
}

static kl_status fail(const run *r, const kl_action *action) {
    return kl_execution_fail(r->context, r->plan->model, action, r->machine);
}

/* A rate matters only in stable states, so a fault in one is just marked, as NaN. */
static inline double rate_of(const run *r, const rule *u) {
    double rate = rule_value(r->plan, u, r->machine);
    if (!u->detail || (rate >= 0 && rate < INFINITY && !r->machine->fault)) return rate;
    r->machine->fault = NULL;
    return NAN;
}

static void weigh_pool(run *r, size_t pool) {
    double own = r->pools[pool].total, shared = r->pool_factors[pool];
    tree_put(&r->race, r->plan->actions + pool, own == 0 || shared == 0 ? 0 : own * shared);
}

static kl_status refresh_other(run *r, uint32_t index, const rule *u) {
    if (u->role == GAUGE) {
        gauge_wake(r, u->place);
    } else if (u->role == POOL) {
        r->pool_factors[u->place] = rate_of(r, u);
        weigh_pool(r, u->place);
    } else if (u->role >= POOLED) {
        tree_put(&r->pools[u->role - POOLED], u->place, rate_of(r, u));
        tree_total(&r->pools[u->role - POOLED]);
        weigh_pool(r, u->role - POOLED);
    } else {
        bool enabled = rule_value(r->plan, u, r->machine) != 0;
        if (r->machine->fault) return fail(r, r->plan->model->actions.items[index]);
        if (u->role == CLOCK) return timer_react(r, u->place, enabled);
        roster_set(&r->instants, r->plan, index, enabled);
    }
    return KL_OK;
}

static inline kl_status refresh(run *r, uint32_t index) {
    const rule *u = &r->plan->rules.items[index];
    if (u->role != RATE) return refresh_other(r, index, u);
    tree_put(&r->race, index, rate_of(r, u));
    return KL_OK;
}

static kl_status wake(run *r, const kl_index *index, size_t key) {
    for (size_t k = index->first[key]; k < index->first[key + 1]; k++) {
        if (r->woken[index->items[k]] == r->turn) continue;
        r->woken[index->items[k]] = r->turn;
        KL_TRY(refresh(r, index->items[k]));
    }
    return KL_OK;
}

static kl_status draw_case(run *r, const kl_action *action, bool *possible, size_t *item) {
    KL_TRY(kl_action_cases(r->context, r->plan->model, action, r->machine, r->probabilities));
    double point = stream_uniform(&r->random);
    for (size_t i = 0; i < action->cases.count; i++) {
        if (r->probabilities[i] == 0) continue;
        if (possible) possible[i] = true;
        if (point >= 0) *item = i;
        point -= r->probabilities[i];
    }
    return KL_OK;
}

/* Returns false, with nothing changed, where a step would leave its bounds. */
static inline bool take_steps(const step *steps, size_t count, double *state) {
    double old[STEP_LIMIT];
    for (size_t i = 0; i < count; i++) {
        double value = (old[i] = state[steps[i].slot]) * steps[i].keep + steps[i].amount;
        if (value < steps[i].least || value > steps[i].most) {
            while (i-- > 0) state[steps[i].slot] = old[i];
            return false;
        }
        state[steps[i].slot] = value;
    }
    return true;
}

static kl_status interpret(run *r, const kl_action *action, const kl_case *item) {
    kl_machine *machine = r->machine;
    if (item->effect) kl_code_run(item->effect, machine);
    if (machine->fault) return fail(r, action);
    if (r->witness) KL_TRY(r->witness(r, action, item));
    size_t changed = machine->changed_count;
    kl_machine_commit(machine);
    for (size_t i = 0; i < changed; i++)
        if (machine->state[machine->changed[i]] != machine->before[machine->changed[i]])
            KL_TRY(wake(r, r->plan->readers, machine->changed[i]));
    for (size_t i = 0; r->plan->has_interrupts && i < item->labels.count; i++)
        KL_TRY(wake(r, r->plan->listeners, item->labels.items[i]));
    return KL_OK;
}

/* Those that have calmed down leave the list as they react. */
static kl_status wake_restless(run *r) {
    size_t kept = 0;
    for (size_t i = 0; i < r->restless_count; i++) {
        uint32_t index = r->restless[i];
        const kl_code *interrupt = r->plan->model->actions.items[r->plan->clocks.items[index]]->interrupt;
        KL_TRY(refresh(r, r->plan->clocks.items[index]));
        const kl_labels *event = r->machine->event;
        r->machine->event = NULL;
        r->timers[index].restless = r->timers[index].progress.running && kl_code_run(interrupt, r->machine) != 0;
        r->machine->event = event;
        r->machine->fault = NULL;
        if (r->timers[index].restless) r->restless[kept++] = index;
    }
    r->restless_count = kept;
    return KL_OK;
}

static inline kl_status complete(run *r, uint32_t index) {
    const plan *p = r->plan;
    kl_action *const *action = &p->model->actions.items[index]; /* the quick way does not look at it */
    const outcome *o = &p->outcomes.items[index];
    size_t item = 0;
    if (r->events++ >= r->pause) KL_TRY(r->checkpoint(r));
    r->turn++;
    r->happened[index]++;
    if (o->branches) {
        KL_TRY(draw_case(r, *action, r->possible + o->first_step, &item));
        r->happened[o->first_step + item]++;
        o = &p->outcomes.items[o->first_step + item];
    }
    if (o->earns && kl_ledger_earn(p->ledger, index, item, r->machine, r->impulses) && r->machine->fault)
        return fail(r, *action);
    if (p->has_interrupts) r->machine->event = &(*action)->cases.items[item]->labels;
    if (o->is_simple && take_steps(p->steps.items + o->first_step, o->steps, r->machine->state)) {
        for (size_t i = 0; i < o->wakes; i++) KL_TRY(refresh(r, p->wakes.items[o->first_wake + i]));
    } else {
        KL_TRY(interpret(r, *action, (*action)->cases.items[item]));
    }
    return r->restless_count ? wake_restless(r) : KL_OK;
}

kl_status run_complete(run *r, uint32_t action) {
    const rule *u = &r->plan->rules.items[action];
    if (u->role == CLOCK) timer_reset(r, u->place);
    KL_TRY(complete(r, action));
    if (u->role != CLOCK) return KL_OK;
    KL_TRY(refresh(r, action));
    return r->restless_count ? wake_restless(r) : KL_OK;
}

static kl_status explain_rates(const run *r) {
    const kl_model *model = r->plan->model;
    for (size_t i = 0; i < model->actions.count; i++) {
        const kl_action *action = model->actions.items[i];
        double rate;
        bool enabled = action->rate && (!action->enabled || kl_code_run(action->enabled, r->machine) != 0);
        if (r->machine->fault) return fail(r, action);
        if (enabled) KL_TRY(kl_action_rate(r->context, model, action, r->machine, &rate));
    }
    kl_fail(r->context, KL_NOWHERE, "the rates overflow, or have factors below 0");
    return fail(r, NULL);
}

/* Ends an instant, and finds when the next one is. */
static inline kl_status settle(run *r) {
    if (r->instants.busy_count || r->due.busy_count) KL_TRY(ties_settle(r));
    if (r->any_stale) KL_TRY(meters_update(r));
    double total = tree_total(&r->race);
    if (!(total < INFINITY)) return explain_rates(r);
    r->next = NEVER;
    if (total > 0) {
        r->next = moment_add(r->now, moment_drawn(stream_exponential(&r->random) / total));
        r->next.fixed = 0;
    }
    r->next_is_due = r->agenda.count && moment_gap(&r->agenda.heap[0].time, &r->next) >= 0;
    if (r->next_is_due) r->next = r->agenda.heap[0].time;
    return KL_OK;
}

static inline uint32_t draw_action(run *r) {
    size_t leaf =
        r->race.depth >= LOOKAHEAD_DEPTH ? lookahead_draw(r) : tree_draw(&r->race, stream_uniform(&r->random));
    size_t pool = leaf - r->plan->actions;
    if (leaf < r->plan->actions) return (uint32_t)leaf;
    return r->plan->pools.items[pool].items[tree_draw(&r->pools[pool], stream_uniform(&r->random))];
}

kl_status run_until(run *r, moment limit) {
    if (limit.high > DBL_MAX) limit = (moment){.high = DBL_MAX};
    for (double slack = moment_slack(&limit); !r->triggered && moment_gap(&limit, &r->next) <= slack;) {
        r->now = r->next;
        if (r->next_is_due) timers_fall_due(r);
        else KL_TRY(complete(r, draw_action(r)));
        KL_TRY(settle(r));
    }
    return KL_OK;
}

double run_rate(const run *r, uint32_t action) {
    const rule *u = &r->plan->rules.items[action];
    if (u->role < POOLED) return r->race.level[0][action];
    bool is_open = r->race.level[0][r->plan->actions + u->role - POOLED] > 0;
    return is_open ? r->pools[u->role - POOLED].level[0][u->place] * r->pool_factors[u->role - POOLED] : 0;
}

static kl_status choose_start(run *r) {
    const kl_model *model = r->plan->model;
    kl_machine_commit(r->machine);
    r->machine->event = NULL;
    r->machine->fault = NULL;
    for (size_t i = 0; i < model->variables.count; i++) r->machine->state[i] = model->variables.items[i]->initial;
    for (size_t i = 0; i < model->choices.count; i++) {
        const kl_action *choice = model->choices.items[i];
        size_t item = 0;
        KL_TRY(draw_case(r, choice, NULL, &item));
        if (choice->cases.items[item]->effect) kl_code_run(choice->cases.items[item]->effect, r->machine);
        if (r->machine->fault) return fail(r, choice);
        kl_machine_commit(r->machine);
    }
    return r->witness ? r->witness(r, NULL, NULL) : KL_OK;
}

kl_status run_start(run *r) {
    const plan *p = r->plan;
    r->now = (moment){0};
    r->events = r->restless_count = 0;
    r->turn++;
    r->triggered = false;
    KL_TRY(r->checkpoint(r));
    KL_TRY(choose_start(r));
    memset(r->timers, 0, p->clocks.count * sizeof *r->timers);
    memset(r->impulses, 0, kl_ledger_columns(p->ledger) * sizeof *r->impulses);
    agenda_clear(&r->agenda);
    roster_clear(&r->due, p);
    roster_clear(&r->instants, p);
    meters_clear(r);
    if (r->race.depth >= LOOKAHEAD_DEPTH) lookahead_start(r);
    for (uint32_t i = 0; i < p->rules.count; i++) KL_TRY(refresh(r, i));
    if (r->restless_count) KL_TRY(wake_restless(r));
    return settle(r);
}
