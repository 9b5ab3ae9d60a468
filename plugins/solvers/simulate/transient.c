/* Estimates transient rewards from independent replications, which are run in rounds and tallied in order. */
#include "campaign.h"
#include "replication.h"

enum { FIRST_ROUND = 64, USUAL_LEAST = 1024, JOBS = 1024, MOST_VALUES = 1 << 20 };
static const double COSTLY = 2e7; /* events, past which FIRST_ROUND replications are enough to judge by */

struct transient {
    probe *probes;
    size_t count;
    double replications, events;
    double seconds; /* for each replication of the last round */

    /* The present round. */
    size_t size, block;
    double *values;
};

static void set_range(estimate *e) {
    const kl_reward *reward = e->reward;
    kl_interval range = reward->kind == KL_REWARD_REACHED ? (kl_interval){0, 1} : estimate_range_of(reward->rate);
    bool is_fixed = !reward->from.condition && !reward->to.condition;
    double length = reward->to.condition && !kl_code_equal(reward->from.condition, reward->to.condition)
                        ? INFINITY
                        : reward->to.offset - (is_fixed || reward->to.condition ? reward->from.offset : 0);
    double size = fmax(estimate_impulse_size(reward), !kl_code_is(reward->rate, 0));
    if (!is_fixed) range = (kl_interval){fmin(range.lower, 0), fmax(range.upper, 0)};
    for (size_t i = 1; i < reward->pieces.count; i++)
        length -= reward->pieces.items[i].lower - reward->pieces.items[i - 1].upper;
    if (reward->kind == KL_REWARD_TOTAL || reward->kind == KL_REWARD_UNION)
        range = (kl_interval){range.lower == 0 ? 0 : range.lower * length, range.upper == 0 ? 0 : range.upper * length};
    if (reward->kind == KL_REWARD_AVERAGE && reward->impulses.count && isfinite(length)) size /= length;
    if (isnan(range.lower) || range.lower == INFINITY) range.lower = 0;
    if (isnan(range.upper) || range.upper == -INFINITY) range.upper = 0;
    for (size_t i = 0; i < reward->impulses.count; i++) {
        kl_interval amount = estimate_range_of(reward->impulses.items[i].amount);
        if (amount.lower < 0) range.lower = -INFINITY;
        if (amount.upper > 0) range.upper = INFINITY;
    }
    estimate_set_range(e, range, size);
}

transient *transient_create(const series *s) {
    transient *t = KL_NEW(s->campaign->arena, transient);
    probe *probes = KL_ARRAY(s->campaign->arena, probe, s->rewards.count);
    if (!t || !probes) return NULL;
    *t = (transient){.probes = probes, .count = s->rewards.count};
    for (size_t i = 0; i < t->count; i++) {
        if (!probe_create(s->plan, s->rewards.items[i], &probes[i])) return NULL;
        set_range(s->estimates.items[i]);
    }
    return plan_finish(s->plan, s->rewards.items, s->rewards.count, true) == KL_OK ? t : NULL;
}

static kl_status job(const void *data, worker *w, double *values) {
    const transient *t = data;
    for (size_t first = w->job * t->block, i = 0; i < t->block && first + i < t->size; i++)
        KL_TRY(replicate(w, t->probes, t->count, (uint64_t)t->replications + first + i, values + i * t->count));
    return KL_OK;
}

static void describe(const void *data, size_t first, kl_buffer *out) {
    const transient *t = data;
    kl_parcel_put_number(out, t->replications + (double)(first * t->block));
    kl_parcel_put_count(out, t->size - first * t->block);
    kl_parcel_put_count(out, t->block);
    for (size_t i = 0; i < t->count; i++) kl_parcel_put_count(out, t->probes[i].wanted);
}

static task task_of(const transient *t, size_t jobs) {
    return (task){job, t, jobs, t->block * t->count, t->values, describe};
}

task transient_read_task(transient *t, kl_parcel *in) {
    t->replications = kl_parcel_get_number(in);
    t->size = kl_parcel_get_count(in);
    t->block = kl_parcel_get_count(in);
    for (size_t i = 0; i < t->count; i++) t->probes[i].wanted = kl_parcel_get_count(in);
    return task_of(t, 0);
}

/* Aims a little past the need, and never at more than eight times as many. */
static size_t round_size(const transient *t, const series *s) {
    const campaign *c = s->campaign;
    double done = t->replications, size = FIRST_ROUND;
    if (done >= FIRST_ROUND) size = fmax(done * fmin(fmax(1.03 * series_need(s) - 1, 0.06), 7), 16);
    if (done >= FIRST_ROUND && t->events < COSTLY)
        size = fmax(size, fmin(USUAL_LEAST - done, (COSTLY - t->events) / fmax(t->events / done, 1) + 1));
    if (!isnan(c->replications)) size = fmin(done > 0 ? 7 * done : FIRST_ROUND, c->replications - done);
    if (t->events > 0) size = fmin(size, fmax((c->budget.most_events - c->budget.events) / (t->events / done), 1));
    return (size_t)ceil(fmin(size, fmax((double)MOST_VALUES / (double)t->count, FIRST_ROUND)));
}

static void tally_values(estimate *e, const double *values, size_t count, size_t stride) {
    if (e->samples.count == 0 && e->reward->statistic == KL_VARIANCE) {
        tally first = {0};
        for (size_t i = 0; i < count; i++) tally_add(&first, values[i * stride]);
        e->centre = first.mean;
    }
    for (size_t i = 0; i < count; i++) {
        double value = values[i * stride], sample = estimate_sample(e, value);
        if (isinf(value) && !isfinite(sample)) e->seen_infinite[!(sample < 0)] = true;
        else tally_add(&e->samples, sample);
        if (e->reward->statistic == KL_VARIANCE) tally_add(&e->plain, value);
    }
}

static kl_status give_up_on_overlong(const transient *t, const series *s, const worker *w) {
    for (size_t i = 0; i < t->count; i++) {
        if (!replication_awaits(w, i)) continue;
        const kl_reward *reward = t->probes[i].reward;
        bool may_never = reward->to.condition || isinf(reward->to.offset);
        s->estimates.items[i]->failure = kl_arena_format(
            s->campaign->arena,
            "a run had not reached %s after %s events, at time %s%s; simulate(max-events=N) goes on for longer",
            may_never ? "its stopping event" : "the end", kl_number_rounded((double)w->run->events, 3).text,
            kl_number_rounded(w->run->now.high, 4).text, may_never ? ", and may never do so" : "");
    }
    return kl_fault_status(s->campaign->context);
}

static kl_status run_round(transient *t, series *s) {
    const campaign *c = s->campaign;
    shift done;
    task all = task_of(t, (t->size + t->block - 1) / t->block);
    KL_TRY(crew_work(s->crew, &all, &done));
    size_t finished = done.finished * t->block < t->size ? done.finished * t->block : t->size;
    t->replications += (double)finished;
    t->events += done.overlong ? 0 : done.events * (double)done.finished;
    for (size_t i = 0; i < t->count; i++) {
        estimate *e = s->estimates.items[i];
        if (t->probes[i].wanted) tally_values(e, t->values + i, finished, t->count);
        e->ripe = isnan(c->replications)
                      ? t->replications >= USUAL_LEAST || (t->replications >= FIRST_ROUND && t->events >= COSTLY)
                      : t->replications >= c->replications;
    }
    s->over = t->replications >= c->replications;
    if (s->over) s->limit = kl_arena_format(c->arena, "replications = %.0f", c->replications);
    return done.overlong ? give_up_on_overlong(t, s, done.overlong) : kl_fault_status(c->context);
}

kl_status transient_round(transient *t, series *s) {
    t->size = round_size(t, s);
    t->block = (t->size + JOBS - 1) / JOBS;
    t->values = kl_alloc(s->campaign->context, t->size + t->block, t->count * sizeof(double)); /* whole blocks */
    for (size_t i = 0; i < t->count; i++) t->probes[i].wanted = s->estimates.items[i]->open;
    kl_status status = t->values ? run_round(t, s) : kl_failure(s->campaign->context);
    kl_free(t->values);
    return status;
}

bool transient_facts(const transient *t, kl_stage *stage) {
    return kl_facts_number(stage->arena, stage->facts, "replications", t->replications);
}
