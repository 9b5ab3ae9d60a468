/* Shares jobs out over threads. */
#include "roll.h"

#include <stdatomic.h>

enum { EVENTS_BETWEEN_LOOKS = 1024 };
static const double WEARY_WORK = 6e7, WEARY_SECONDS = 6;

bool budget_is_spent(const budget *b) {
    return b->events >= b->most_events || kl_seconds() - b->began >= b->most_seconds;
}

bool budget_is_weary(const budget *b) {
    return !b->chosen && (b->work >= WEARY_WORK || kl_seconds() - b->began >= WEARY_SECONDS);
}

double budget_room(const budget *b, double events, double seconds) {
    return fmin((b->most_events - b->events) / fmax(events, 1e-9),
                (b->most_seconds - (kl_seconds() - b->began)) / fmax(seconds, 1e-12));
}

static kl_status halt(worker *w, bool overlong) {
    w->halted = true;
    w->overlong = overlong;
    return KL_DECLINED;
}

static kl_status checkpoint(run *r) {
    worker *w = r->data;
    const budget *b = w->crew->budget;
    r->pause = r->events + EVENTS_BETWEEN_LOOKS < w->longest ? r->events + EVENTS_BETWEEN_LOOKS : w->longest;
    if (r->events > w->longest) return halt(w, true);
    if (r->events == 0 && (uint64_t)w->starts % 16 != 1) return KL_OK;
    if (w->job > w->crew->first_unfinished) return halt(w, false);
    KL_TRY(kl_poll(r->context, "simulating: %.3g events", b->events + w->events + (double)r->events));
    double now = kl_seconds();
    if (w->run_began == 0) w->run_began = now;

    /* One endless replication must leave time for the other measures. */
    if (!w->crew->is_steady && now - w->run_began > b->most_seconds / 2) return halt(w, true);
    return now - b->began > b->most_seconds ? halt(w, false) : KL_OK;
}

kl_status worker_start(worker *w, uint64_t purpose, uint64_t number) {
    w->events += (double)w->run->events;
    w->run->events = 0;
    w->starts++;
    w->run_began = 0;
    stream_open(&w->run->random, kl_context_seed(w->run->context), purpose, number);
    return run_start(w->run);
}

static void release_context(void *context) { kl_context_destroy(context); }
static void release_arena(void *arena) { kl_arena_destroy(arena); }
static void release_team(void *team) { kl_team_destroy(team); }

static worker *hire(crew *c) {
    kl_context *context = kl_context_fork(c->context);
    if (!context || !kl_arena_defer(c->plan->arena, release_context, context)) return NULL;
    kl_arena *arena = kl_arena_create(context);
    bool kept = arena && kl_arena_defer(c->plan->arena, release_arena, arena);
    worker *w = kept ? KL_NEW(arena, worker) : NULL;
    run *r = w ? run_create(arena, c->plan) : NULL;
    if (!r) {
        kl_raise(c->context, kl_failure(context), KL_NOWHERE, "%s", kl_fault_reason(context));
        return NULL;
    }
    *w = (worker){.crew = c, .run = r};
    r->checkpoint = checkpoint;
    r->data = w;
    return w;
}

crew *crew_create(const plan *p, budget *b, bool is_steady) {
    kl_context *context = kl_arena_context(p->arena);
    crew *c = KL_NEW(p->arena, crew);
    worker **workers = KL_ARRAY(p->arena, worker *, kl_context_threads(context));
    kl_team *team = c && workers ? kl_team_create(context) : NULL;
    if (!team || !kl_arena_defer(p->arena, release_team, team)) return NULL;
    *c = (crew){.context = context,
                .budget = b,
                .plan = p,
                .team = team,
                .workers = workers,
                .size = kl_context_threads(context),
                .is_steady = is_steady};
    return c;
}

/* The budget is looked at before a job is taken, so that it counts only jobs with lower numbers. */
static void labour(roll *all, worker *w) {
    crew *c = w->crew;
    w->status = KL_OK;
    while (w->status == KL_OK && c->budget->events + (double)all->events < c->budget->most_events) {
        w->job = all->next++;
        if (w->job >= all->task->count || w->job > c->first_unfinished) return;
        bill *own = &all->bills[w->job];
        if (own->is_done) {
            all->events += (uint64_t)own->events;
            continue;
        }
        w->events = w->starts = 0;
        w->run->events = 0;
        w->longest = (uint64_t)fmin(c->budget->longest, 1e19);
        w->halted = w->overlong = false;
        w->status = all->task->job(all->task->data, w, all->task->values + w->job * all->task->stride);
        *own = (bill){w->events + (double)w->run->events, w->starts, w->status == KL_OK};
        if (own->is_done) all->events += (uint64_t)own->events;
        all->finished += own->is_done;
    }
    for (size_t first = c->first_unfinished; w->status != KL_OK && w->job < first;)
        if (atomic_compare_exchange_weak(&c->first_unfinished, &first, w->job)) break;
}

static kl_status settle_bills(crew *c, const roll *all, size_t threads, shift *done) {
    budget *b = c->budget;
    size_t taken = all->next < all->task->count ? all->next : all->task->count;
    double before = b->events, start_cost = 8 + (double)c->plan->rules.count / 8;
    bool reached = false; /* the job that did not finish */
    for (; done->finished < taken && b->events < b->most_events; done->finished++) {
        b->events += all->bills[done->finished].events;
        b->work += all->bills[done->finished].events + start_cost * all->bills[done->finished].starts;
        if ((reached = done->finished == c->first_unfinished)) break;
    }
    done->events = (b->events - before) / fmax((double)done->finished, 1);
    for (size_t i = 0; i < threads; i++) {
        const worker *w = c->workers[i];
        kl_context *own = w->run->context;
        bool counts = w->status != KL_OK && reached && w->job == c->first_unfinished;
        if (counts && w->overlong) done->overlong = w;
        if ((counts && !w->halted) || w->status == KL_CANCELLED)
            kl_raise(c->context, w->status, kl_fault_span(own), "%s", kl_fault_reason(own));
        kl_fault_clear(own);
    }
    return kl_fault_status(c->context);
}

static void labour_as(void *all, size_t index) { labour(all, ((roll *)all)->crew->workers[index]); }

static void labour_together(roll *all, size_t threads) { kl_team_run(all->crew->team, threads, labour_as, all); }

/* A helper leaves a job that fails or meets a limit. If one of those counts, the roll is called again from its start,
 * so that the job ends here as it would have with no helper. */
static void make_good(roll *all, size_t threads) {
    crew *c = all->crew;
    size_t job = 0;
    while (job < all->task->count && all->bills[job].is_done) job++;
    if (job == all->task->count || job == c->first_unfinished) return;
    for (size_t i = 0; i < threads; i++) kl_fault_clear(c->workers[i]->run->context);
    c->first_unfinished = SIZE_MAX;
    all->next = 0;
    all->events = 0;
    labour_together(all, threads);
}

kl_status crew_work_billed(crew *c, const task *t, bill *bills, shift *done) {
    size_t threads = c->size < t->count ? c->size : t->count;
    *done = (shift){0};
    for (size_t i = 0; i < threads; i++) {
        if (c->workers[i] || (c->workers[i] = hire(c))) continue;
        if (i == 0 || kl_fault_status(c->context) != KL_EXHAUSTED) return kl_failure(c->context);
        kl_fault_clear(c->context); /* fewer threads fit */
        c->size = threads = i;
    }
    roll all = {.crew = c, .task = t, .bills = bills, .began = kl_seconds()};
    c->first_unfinished = SIZE_MAX;
    bool is_shared = errands_offer(&all);
    labour_together(&all, threads);
    if (is_shared) KL_TRY(c->helpers->finish(c->context));
    if (is_shared) make_good(&all, threads);
    kl_status status = settle_bills(c, &all, threads, done);
    done->seconds = (kl_seconds() - all.began) / fmax((double)done->finished, 1);
    return status;
}

kl_status crew_work(crew *c, const task *t, shift *done) {
    bill *bills = kl_alloc(c->context, t->count, sizeof *bills);
    *done = (shift){0};
    kl_status status = bills ? crew_work_billed(c, t, bills, done) : kl_failure(c->context);
    kl_free(bills);
    return status;
}

const kl_action *crew_unchecked(const crew *c) {
    for (size_t i = 0; c && i < c->size; i++)
        if (c->workers[i] && c->workers[i]->run->unchecked) return c->workers[i]->run->unchecked;
    return c ? c->unchecked : NULL;
}
