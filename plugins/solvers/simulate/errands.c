/* Sends stretches of a task's jobs to other processes, and does them there. An errand is the sort of runs, the task,
 * the stretch and the budget. The reply has the bills and values of the jobs that finished, and what the runs saw. */
#include "rarity.h"
#include "roll.h"

#include <stdatomic.h>

/* Long enough to hide the messages, and short enough to lose little where time runs out in the middle of one. */
static const double ERRAND_SECONDS = 0.1;

/* Errands shrink towards the end of a task, so that all processes finish together. */
static size_t choose_length(const roll *all, size_t left, unsigned threads, size_t processes) {
    double each = (double)all->finished / (double)processes / fmax(kl_seconds() - all->began, 1e-9);
    double length = fmin(each * ERRAND_SECONDS, (double)left / (2 * (double)processes));
    return threads * (size_t)fmax(length / threads, 1);
}

/* As for a thread, the events are read before the jobs are taken, so that they count only jobs with lower numbers. */
static bool take(kl_errands *self, unsigned threads, size_t processes, kl_buffer *errand) {
    roll *all = (roll *)self;
    const budget *b = all->crew->budget;
    size_t count = all->task->count, next = all->next;
    double events = b->events + (double)all->events;
    if (next >= count || events >= b->most_events || all->crew->first_unfinished != SIZE_MAX) return false;
    size_t length = choose_length(all, count - next, threads, processes), first = atomic_fetch_add(&all->next, length);
    if (first >= count) return false;
    kl_parcel_put_count(errand, all->crew->is_steady);
    all->task->describe(all->task->data, first, errand);
    kl_parcel_put_count(errand, first);
    kl_parcel_put_count(errand, length < count - first ? length : count - first);
    const double terms[] = {b->most_events, b->most_seconds, b->longest, events, kl_seconds() - b->began};
    for (size_t i = 0; i < KL_COUNT(terms); i++) kl_parcel_put_number(errand, terms[i]);
    return true;
}

static void write_reply(const crew *c, const task *t, size_t first, const bill *bills, kl_buffer *reply) {
    size_t finished = 0, unchecked = 0;
    while (finished < t->count && bills[finished].is_done) finished++;
    kl_parcel_put_count(reply, first);
    kl_parcel_put_count(reply, finished);
    kl_parcel_put_count(reply, finished < t->count);
    for (size_t job = 0; job < finished; job++) {
        kl_parcel_put_number(reply, bills[job].events);
        kl_parcel_put_number(reply, bills[job].starts);
        for (size_t i = 0; i < t->stride; i++) kl_parcel_put_number(reply, t->values[job * t->stride + i]);
    }
    const kl_action *action = crew_unchecked(c);
    for (size_t i = 0; action && i < c->plan->actions; i++)
        if (c->plan->model->actions.items[i] == action) unchecked = i + 1;
    kl_parcel_put_count(reply, unchecked);
    if (c->is_steady) rarity_put(c, reply);
}

static bool deliver(kl_errands *self, kl_parcel reply) {
    roll *all = (roll *)self;
    crew *c = all->crew;
    const task *t = all->task;
    uint64_t first = kl_parcel_get_count(&reply), finished = kl_parcel_get_count(&reply),
             was_cut = kl_parcel_get_count(&reply);
    if (first > t->count || finished > t->count - first) return false;
    for (size_t job = first; job < first + finished; job++) {
        all->bills[job].events = kl_parcel_get_number(&reply);
        all->bills[job].starts = kl_parcel_get_number(&reply);
        for (size_t i = 0; i < t->stride; i++) t->values[job * t->stride + i] = kl_parcel_get_number(&reply);
        all->bills[job].is_done = !reply.broken;
        all->events += (uint64_t)all->bills[job].events;
        c->budget->elsewhere += all->bills[job].events;
        all->finished++;
    }
    if (was_cut) all->next = t->count; /* what comes after is unlikely to count, and can still be done if it does */
    uint64_t unchecked = kl_parcel_get_count(&reply);
    if (unchecked && unchecked <= c->plan->actions) c->unchecked = c->plan->model->actions.items[unchecked - 1];
    if (c->is_steady) rarity_add(c, &reply);
    return !reply.broken && !reply.length;
}

bool errands_offer(roll *all) {
    crew *c = all->crew;
    if (!c->helpers || !all->task->describe) return false;
    if (c->is_steady && !c->happened) c->happened = KL_ARRAY(c->plan->arena, uint32_t, c->plan->outcomes.count);
    if (c->is_steady && !c->possible) c->possible = KL_ARRAY(c->plan->arena, bool, c->plan->outcomes.count);
    if (kl_fault_status(c->context) != KL_OK) return false;
    all->errands = (kl_errands){.address = c->address, .take = take, .deliver = deliver};
    c->helpers->offer(c->context, &all->errands);
    return true;
}

/* A fault in the model is left for the process that sent the errand to meet. */
kl_status errands_perform(crew *c, task *t, kl_parcel errand, kl_buffer *reply) {
    budget *b = c->budget;
    size_t first = kl_parcel_get_count(&errand);
    t->count = kl_parcel_get_count(&errand);
    double *terms[] = {&b->most_events, &b->most_seconds, &b->longest, &b->events, &b->began};
    for (size_t i = 0; i < KL_COUNT(terms); i++) *terms[i] = kl_parcel_get_number(&errand);
    b->began = kl_seconds() - b->began;
    if (errand.broken || errand.length) return kl_fail(c->context, KL_NOWHERE, "an errand is damaged");
    bill *bills = kl_alloc(c->context, t->count, sizeof *bills);
    t->values = kl_alloc(c->context, t->count, t->stride * sizeof(double));
    if (c->is_steady) rarity_forget(c);
    if (bills && t->values && crew_work_billed(c, t, bills, &(shift){0}) == KL_FAILED) kl_fault_clear(c->context);
    if (bills && t->values) write_reply(c, t, first, bills, reply);
    kl_free(t->values);
    kl_free(bills);
    return kl_fault_status(c->context);
}
