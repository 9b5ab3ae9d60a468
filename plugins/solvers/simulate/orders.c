/* The well-specified check during a run, with the SDK's closure. A configuration is the part of the state that one
 * circle uses, with the state of each of its timed actions. So two orders differ if one of them restarts a clock.
 *
 * Where orders differ in a model with a symmetry, the check is made again with one more step: from each stable
 * configuration to a node for all its rearrangements. */
#include "likeness.h"

#include <klein/closure.h>
#include <klein/store.h>

/* Work is counted in the words of the configurations that are made. */
static const double MOST_WORK = 3e7, NOTABLE_WORK = 1e5, WORK_FOR_EACH_EVENT = 100;

enum { SIZES = 32, PROGRESS_WORDS = 10, MOST_KNOWN = 1 << 16 };

/* A key is the circle, then its variables, then a number for the progress of each of its actions, then zeros. */
struct checker {
    run *run;
    kl_machine *machine;
    kl_closure *closures[SIZES]; /* for keys of each power of two words */
    kl_store *known;             /* the different states of progress */
    uint64_t *key, *next;
    size_t words;
    double *probabilities, *impulses;
    kl_contender *contenders;
    likeness like;                        /* started when orders first differ */
    kl_store *passed;                     /* the hashes of configurations that are well-specified up to symmetry */
    bool up_to_symmetry, *needs_symmetry; /* this check; each circle */
    double work, *spent; /* in this check; for each circle in notable ones, or infinite once it has been given up */
};

typedef struct {
    const uint32_t *variables, *actions;
    size_t variable_count, action_count;
} layout;

static layout layout_of(const checker *c, uint64_t circle) {
    const circles *all = &c->run->plan->circles;
    const size_t *variables = all->variables.first + circle, *actions = all->actions.first + circle;
    return (layout){all->variables.items + variables[0], all->actions.items + actions[0], variables[1] - variables[0],
                    actions[1] - actions[0]};
}

/* Leaves out what cannot matter any more, so that states of progress with the same future are equal. */
static kl_status encode(checker *c, const kl_action *action, progress p, uint64_t *word) {
    bool forgets = !action->policy || (action->policy->op == KL_OP_NUMBER && action->policy->number <= KL_KEEP_DELAY);
    double work = p.work.high, task = fmax(p.task.high, work);
    if (forgets) work = task = p.delay.family > KL_EXPONENTIAL && work > 0;
    if (!p.has_delay) p.delay = (law){0}, p.idle = false;
    if (!p.has_delay && task == 0) p.effort = (law){0};
    unsigned flags = p.running + 2U * p.has_delay + 4U * p.idle + 8U * p.ripe;
    double values[PROGRESS_WORDS] = {flags,         (unsigned)p.delay.family + 256 * (unsigned)p.effort.family,
                                     work,          task,
                                     p.delay.p[0],  p.delay.p[1],
                                     p.delay.p[2],  p.effort.p[0],
                                     p.effort.p[1], p.effort.p[2]};
    uint64_t words[PROGRESS_WORDS];
    uint32_t number;
    memcpy(words, values, sizeof words);
    KL_TRY(kl_store_add(c->known, words, 1, &number));
    *word = number;
    return KL_OK;
}

static progress decode(const checker *c, uint64_t word) {
    double v[PROGRESS_WORDS];
    memcpy(v, c->known->keys + word * PROGRESS_WORDS, sizeof v);
    unsigned flags = (unsigned)v[0], families = (unsigned)v[1];
    return (progress){{(kl_family)(families % 256), {v[4], v[5], v[6]}},
                      {(kl_family)(families / 256), {v[7], v[8], v[9]}},
                      moment_fixed(v[2]),
                      moment_fixed(v[3]),
                      .running = flags & 1,
                      .has_delay = flags & 2,
                      .idle = flags & 4,
                      .ripe = flags & 8};
}

static void load(const checker *c, const uint64_t *key) {
    layout parts = layout_of(c, key[0]);
    for (size_t i = 0; i < parts.variable_count; i++)
        memcpy(&c->machine->state[parts.variables[i]], &key[1 + i], sizeof(double));
}

static site site_of(const checker *c, uint32_t action) {
    const kl_model *model = c->run->plan->model;
    return (site){c->run->context, model, model->actions.items[action], c->machine};
}

static kl_status holds(const site *at, const kl_code *condition, bool *truth) {
    *truth = !condition || kl_code_run(condition, at->machine) != 0;
    return at->machine->fault ? kl_execution_fail(at->context, at->model, at->action, at->machine) : KL_OK;
}

/* Fills `next` from the machine, in which `completed` has just completed. */
static kl_status follow(checker *c, uint32_t completed) {
    layout parts = layout_of(c, c->key[0]);
    memcpy(c->next, c->key, c->words * sizeof *c->key);
    for (size_t i = 0; i < parts.variable_count; i++)
        memcpy(&c->next[1 + i], &c->machine->state[parts.variables[i]], sizeof(double));
    for (size_t i = 0; i < parts.action_count; i++) {
        site at = site_of(c, parts.actions[i]);
        if (!at.action->delay) continue;
        uint64_t *word = &c->next[1 + parts.variable_count + i];
        progress p = parts.actions[i] == completed ? (progress){0} : decode(c, *word);
        bool enabled, disturbed;
        KL_TRY(holds(&at, at.action->enabled, &enabled));
        KL_TRY(progress_is_disturbed(&at, &p, enabled, &disturbed));
        if (disturbed) KL_TRY(progress_renew(&at, &p, enabled));
        if (disturbed || parts.actions[i] == completed) KL_TRY(encode(c, at.action, p, word));
    }
    return KL_OK;
}

static kl_status add_arcs(checker *c, kl_closure *closure, const kl_contender *contender) {
    site at = site_of(c, contender->action);
    const kl_ledger *ledger = c->run->plan->ledger;
    KL_TRY(kl_action_cases(at.context, at.model, at.action, c->machine, c->probabilities));
    for (size_t i = 0; i < at.action->cases.count; i++) {
        const kl_case *item = at.action->cases.items[i];
        if (c->probabilities[i] == 0) continue;
        if ((c->work += (double)c->words + 16) > MOST_WORK) return KL_EXHAUSTED;
        memset(c->impulses, 0, kl_ledger_columns(ledger) * sizeof *c->impulses);
        bool earns = kl_ledger_earn(ledger, contender->action, i, c->machine, c->impulses);
        if (item->effect) kl_code_run(item->effect, c->machine);
        if (c->machine->fault) return kl_execution_fail(at.context, at.model, at.action, c->machine);
        kl_machine_commit(c->machine);
        c->machine->event = &item->labels;
        KL_TRY(follow(c, contender->action));
        load(c, c->key);
        KL_TRY(kl_closure_arc(closure, contender->group, contender->action,
                              contender->probability * c->probabilities[i], earns ? c->impulses : NULL, c->next));
    }
    return KL_OK;
}

static kl_status find_ready(checker *c, bool timed, size_t *count) {
    layout parts = layout_of(c, c->key[0]);
    for (size_t i = 0; i < parts.action_count; i++) {
        site at = site_of(c, parts.actions[i]);
        bool ready = false;
        if (!timed && !at.action->delay) KL_TRY(holds(&at, at.action->enabled, &ready));
        if (timed && at.action->delay) {
            progress p = decode(c, c->key[1 + parts.variable_count + i]);
            if (p.running && p.ripe) KL_TRY(holds(&at, at.action->speed, &ready));
        }
        if (ready) c->contenders[(*count)++] = (kl_contender){.action = parts.actions[i], .probability = 1};
    }
    return KL_OK;
}

static const uint64_t ORBIT = UINT64_MAX; /* in place of the circle; a hash follows */

/* Hashes the whole state of the run, with the circle as `key` has it. */
static kl_status hash_whole(checker *c, const uint64_t *key, bool ages_count, uint64_t *hash) {
    const run *r = c->run;
    const plan *p = r->plan;
    layout parts = layout_of(c, key[0]);
    c->work += (double)(p->slots + p->actions) / 4;
    memcpy(c->like.state, r->machine->state, p->slots * sizeof(double));
    for (size_t i = 0; i < parts.variable_count; i++)
        memcpy(&c->like.state[parts.variables[i]], &key[1 + i], sizeof(double));
    likeness_clear(&c->like);
    for (size_t i = 0; i < p->clocks.count + parts.action_count; i++) {
        bool outside = i < p->clocks.count;
        uint32_t action = outside ? p->clocks.items[i] : parts.actions[i - p->clocks.count];
        uint64_t word = outside ? 0 : key[1 + parts.variable_count + i - p->clocks.count];
        if (p->rules.items[action].role != CLOCK || (outside && p->circles.of[action] == key[0])) continue;
        if (outside)
            KL_TRY(encode(c, p->model->actions.items[action], timer_progress(r, p->rules.items[action].place), &word));
        likeness_enter(&c->like, action, word, ages_count && decode(c, word).task.high > 0);
    }
    return likeness_hash(&c->like, hash);
}

static kl_status add_orbit(checker *c, kl_closure *closure) {
    memset(c->next, 0, c->words * sizeof *c->next);
    c->next[0] = ORBIT;
    KL_TRY(hash_whole(c, c->key, true, &c->next[1]));
    return kl_closure_arc(closure, 0, layout_of(c, c->key[0]).actions[0], 1, NULL, c->next);
}

static kl_status expand(void *data, kl_closure *closure, const uint64_t *key) {
    checker *c = data;
    size_t count = 0;
    if (key[0] == ORBIT) return KL_OK;
    memcpy(c->key, key, c->words * sizeof *key);
    load(c, key);
    KL_TRY(find_ready(c, false, &count));
    bool timed = count == 0;
    if (timed) KL_TRY(find_ready(c, true, &count));
    if (count > timed)
        KL_TRY(kl_contenders_choose(c->run->context, c->run->plan->model, c->machine, c->contenders, &count));
    for (size_t i = 0; i < count; i++) KL_TRY(add_arcs(c, closure, &c->contenders[i]));
    return count == 0 && c->up_to_symmetry ? add_orbit(c, closure) : KL_OK;
}

static const double *state_of(void *data, const uint64_t *key) {
    const checker *c = data;
    memcpy(c->machine->state, c->run->machine->state, c->run->plan->slots * sizeof(double));
    load(c, key);
    return c->machine->state;
}

static void release(void *data) {
    checker *c = data;
    for (size_t i = 0; i < SIZES; i++) kl_closure_destroy(c->closures[i]);
    kl_store_destroy(c->known);
    kl_store_destroy(c->passed);
}

static checker *checker_create(run *r) {
    const plan *p = r->plan;
    size_t most_words = 2 * (1 + p->slots + p->actions);
    checker *c = KL_NEW(r->arena, checker);
    if (!c || !kl_arena_defer(r->arena, release, c)) return NULL;
    *c = (checker){.run = r,
                   .machine = kl_machine_create(r->arena, p->slots),
                   .known = kl_store_create(r->context, PROGRESS_WORDS),
                   .passed = kl_store_create(r->context, 1),
                   .needs_symmetry = KL_ARRAY(r->arena, bool, p->circles.count),
                   .key = KL_ARRAY(r->arena, uint64_t, most_words),
                   .next = KL_ARRAY(r->arena, uint64_t, most_words),
                   .probabilities = KL_ARRAY(r->arena, double, p->model->most_cases),
                   .impulses = KL_ARRAY(r->arena, double, kl_ledger_columns(p->ledger)),
                   .contenders = KL_ARRAY(r->arena, kl_contender, p->actions),
                   .spent = KL_ARRAY(r->arena, double, p->circles.count)};
    if (kl_fault_status(r->context) != KL_OK || !c->machine) return NULL;
    memcpy(c->machine->state, r->machine->state, p->slots * sizeof(double));
    return c;
}

static kl_status forget(checker *c) {
    kl_store_clear(c->known);
    kl_store_clear(c->passed);
    for (size_t i = 0; i < SIZES; i++)
        if (c->closures[i]) KL_TRY(kl_closure_reset(c->closures[i], (size_t)1 << i));
    return KL_OK;
}

static kl_status check(checker *c, uint32_t circle) {
    const run *r = c->run;
    layout parts = layout_of(c, circle);
    size_t size = 0, endings;
    while ((c->words = (size_t)1 << size) < 1 + parts.variable_count + parts.action_count) size++;
    kl_configurations graph = {sizeof graph, c, r->plan->model, kl_ledger_columns(r->plan->ledger), expand, state_of};
    if (!c->closures[size] && !(c->closures[size] = kl_closure_create(r->context, &graph, c->words)))
        return kl_failure(r->context);
    if (c->known->count > MOST_KNOWN || c->passed->count > MOST_KNOWN) KL_TRY(forget(c));
    memset(c->next, 0, c->words * sizeof *c->next);
    c->next[0] = circle;
    for (size_t i = 0; i < parts.variable_count; i++)
        memcpy(&c->next[1 + i], &r->machine->state[parts.variables[i]], sizeof(double));
    for (size_t i = 0; i < parts.action_count; i++) {
        const rule *u = &r->plan->rules.items[parts.actions[i]];
        if (u->role == CLOCK)
            KL_TRY(encode(c, r->plan->model->actions.items[parts.actions[i]], timer_progress(r, u->place),
                          &c->next[1 + parts.variable_count + i]));
    }
    if (!(c->up_to_symmetry = c->needs_symmetry[circle])) return kl_closure_solve(c->closures[size], c->next, &endings);

    /* This verdict depends on the state outside the circle too, so the closure must not remember it. */
    uint64_t hash;
    uint32_t number;
    KL_TRY(hash_whole(c, c->next, false, &hash));
    if (kl_store_find(c->passed, &hash) != UINT32_MAX) return KL_OK;
    KL_TRY(kl_closure_reset(c->closures[size], c->words));
    KL_TRY(kl_closure_solve(c->closures[size], c->next, &endings));
    return kl_store_add(c->passed, &hash, 1, &number);
}

static kl_status check_with_symmetry(checker *c, uint32_t circle) {
    kl_context *context = c->run->context;
    kl_status status = check(c, circle);
    if (status != KL_FAILED || c->needs_symmetry[circle] ||
        !kl_map_get(&c->run->plan->model->facets, KL_FACET_SYMMETRY))
        return status;
    kl_fault_clear(context);
    KL_TRY(forget(c));
    if (!c->like.run) KL_TRY(likeness_start(&c->like, c->run));
    c->needs_symmetry[circle] = c->like.symmetry != NULL;
    return check(c, circle);
}

kl_status orders_check(run *r, uint32_t circle, const kl_action *competitor) {
    if (!r->checker && !(r->checker = checker_create(r))) return kl_failure(r->context);
    checker *c = r->checker;
    if (c->spent[circle] <= 4 * MOST_WORK + WORK_FOR_EACH_EVENT * (double)r->turn) {
        c->work = 0;
        kl_status status = check_with_symmetry(c, circle);
        if (c->work > NOTABLE_WORK) c->spent[circle] += c->work;
        if (c->work <= MOST_WORK) return status;
        c->spent[circle] = INFINITY;
        KL_TRY(forget(c));
    }
    if (competitor) r->unchecked = competitor;
    return KL_OK;
}
