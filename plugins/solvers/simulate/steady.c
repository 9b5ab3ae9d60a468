/* Estimates long-run rewards from independent long runs of one length.
 *
 * Each run gives one sample, its mean after the warm-up, so the interval needs no assumption about the batches and
 * holds where runs meet different fates. The batches serve to find the warm-up and to test the length. While a test
 * fails, the runs are done again at four times the length. Once all pass, precision comes from more runs. */
#include "campaign.h"
#include "long_run.h"
#include "rarity.h"

enum { PILOTS = 4, LEAST_RUNS = 16, USUAL_RUNS = 64, MOST_FIRST_RUNS = 256, MOST_RECORDS = 1 << 21 };
static const double FIRST_EVENTS = 8192, FIRST_ROUND_EVENTS = 2e6, COSTLY = 3e7;

/* A reward's signal. That of a variance is the square, and the one after it is the value itself. */
typedef struct {
    size_t signal;
    batches samples, plain;
    double last_mean;       /* at the last length */
    unsigned growths;       /* how many lengths in a row have made it much greater */
    kl_interval at_longest; /* what it was before the runs were shortened */
    bool unsettled;
} track;

struct steady {
    KL_VECTOR(signal) signals;
    track *tracks;
    batches activity; /* of the events in each batch */
    double last_deadlock;
    double length, runs;
    double events, seconds; /* of one run */
    bool lengthened, shortened, too_short, too_few;

    /* The present round. */
    double round_length, first_run;
    double *records;
};

static bool add_signal(steady *t, plan *p, const kl_code *code, size_t column) {
    signal made = {plan_add_meter(p, code), column};
    return made.meter != NONE && KL_APPEND(p->arena, t->signals, made);
}

static bool add_signals(steady *t, plan *p, const kl_reward *reward) {
    kl_arena *arena = p->arena;
    const kl_code *rate = reward->rate;
    kl_span span = reward->span;
    if (reward->statistic == KL_WITHIN)
        return add_signal(
            t, p,
            kl_code_binary(
                arena, span, KL_OP_AND,
                kl_code_binary(arena, span, KL_OP_GREATER_EQUAL, rate, kl_code_real(arena, span, reward->lower)),
                kl_code_binary(arena, span, KL_OP_LESS_EQUAL, rate, kl_code_real(arena, span, reward->upper))),
            SIZE_MAX);
    const kl_code *order = kl_code_real(arena, span, reward->statistic == KL_VARIANCE ? 2 : reward->order);
    return (reward->statistic == KL_MEAN ||
            add_signal(t, p, kl_code_binary(arena, span, KL_OP_POWER, rate, order), SIZE_MAX)) &&
           (reward->statistic == KL_MOMENT || add_signal(t, p, rate, kl_ledger_find(p->ledger, reward)));
}

steady *steady_create(const series *s) {
    steady *t = KL_NEW(s->campaign->arena, steady);
    if (!t || !(t->tracks = KL_ARRAY(s->campaign->arena, track, s->rewards.count))) return NULL;
    for (size_t i = 0; i < s->rewards.count; i++) {
        t->tracks[i] = (track){.signal = t->signals.count, .at_longest = {-INFINITY, INFINITY}};
        if (!add_signals(t, s->plan, s->rewards.items[i])) return NULL;
    }
    return plan_finish(s->plan, s->rewards.items, s->rewards.count, true) == KL_OK ? t : NULL;
}

static kl_status pilot_job(const void *data, worker *w, double *time) {
    const steady *t = data;
    return pilot_run(w, w->job, (uint64_t)t->events, time);
}

/* The first length holds some thousands of events in the busiest pilot, or is well past the deadlocks of all. */
static kl_status find_length(steady *t, series *s) {
    const campaign *c = s->campaign;
    double times[PILOTS], busiest = INFINITY, last_deadlock = 0;
    double runs = isnan(c->replications) ? LEAST_RUNS : c->replications;
    shift done;
    t->events = fmin(fmax(FIRST_EVENTS, 16 * (double)s->plan->actions),
                     ceil((c->budget.most_events - c->budget.events) / (1.5 * (runs + PILOTS))));
    kl_status status = crew_work(s->crew, &(task){pilot_job, t, PILOTS, 1, times, NULL}, &done);
    for (size_t i = 0; i < done.finished; i++) {
        if (times[i] > 0) busiest = fmin(busiest, times[i]);
        else last_deadlock = fmax(last_deadlock, -times[i]);
    }
    t->length = busiest < INFINITY ? busiest : last_deadlock > 0 ? BATCHES * last_deadlock : 1;
    s->over = done.finished == 0;
    return status;
}

static kl_status job(const void *data, worker *w, double *record) {
    const steady *t = data;
    return long_run(w, t->signals.items, t->signals.count, (uint64_t)t->first_run + w->job, t->round_length, record);
}

static void describe(const void *data, size_t first, kl_buffer *out) {
    const steady *t = data;
    kl_parcel_put_number(out, t->first_run + (double)first);
    kl_parcel_put_number(out, t->round_length);
}

task steady_read_task(steady *t, kl_parcel *in) {
    t->first_run = kl_parcel_get_number(in);
    t->round_length = kl_parcel_get_number(in);
    return (task){job, t, 0, record_size(t->signals.count), NULL, describe};
}

static void set_range(const steady *t, estimate *e, size_t warm_up) {
    kl_interval range = estimate_range_of(e->reward->rate);
    for (size_t i = 0; i < e->reward->impulses.count; i++) {
        kl_interval amount = estimate_range_of(e->reward->impulses.items[i].amount);
        if (amount.lower < 0) range.lower = -INFINITY;
        if (amount.upper > 0) range.upper = INFINITY;
    }
    double kept = t->length * (double)(BATCHES - warm_up) / BATCHES;
    estimate_set_range(e, range, kl_code_is(e->reward->rate, 0) ? estimate_impulse_size(e->reward) / kept : 1);
}

static void absorb(const steady *t, estimate *e, track *k, size_t runs) {
    size_t stride = record_size(t->signals.count);
    double *samples = t->records + k->signal * BATCHES, *plain = samples + BATCHES;
    bool is_variance = e->reward->statistic == KL_VARIANCE, is_first = t->first_run == 0;
    if (is_first) {
        size_t warm_up = batches_warm_up(samples, runs, stride);
        k->last_mean = e->samples.mean;
        k->samples = k->plain = (batches){.warm_up = warm_up};
        set_range(t, e, warm_up);
    }
    for (size_t r = 0; is_variance && r < runs; r++) batches_add(&k->plain, plain + r * stride);
    if (is_first) e->centre = k->plain.means.mean;
    for (size_t r = 0; r < runs; r++) {
        for (size_t i = r * stride; is_variance && i < r * stride + BATCHES; i++) {
            double square = samples[i] - 2 * e->centre * plain[i] + e->centre * e->centre;
            samples[i] = square > 1e-11 * samples[i] ? square : 0;
        }
        batches_add(&k->samples, samples + r * stride);
    }
    e->samples = k->samples.means;
    e->plain = k->plain.means;
    bool grew = t->lengthened && fabs(e->samples.mean) > 1.5 * fabs(k->last_mean) && k->last_mean != 0;
    if (is_first) k->growths = grew ? k->growths + 1 : 0;
}

static const char *describe_rarity(kl_arena *arena, const rarity *rare) {
    const char *name = rare->item && rare->item->name ? rare->item->name : NULL;
    return kl_arena_format(arena, "%s`%s%s%s` was possible but never happened, so what follows it is left out",
                           rare->item && !name ? "a case of " : "", rare->action->name, name ? "." : "",
                           name ? name : "");
}

static const char *describe_drift(const steady *t, kl_arena *arena, const track *k) {
    double mean = k->samples.means.mean, drift = k->samples.drifts.mean;
    return kl_arena_format(
        arena,
        "it keeps drifting, as an unstable queue does: in %.0f runs up to time %s its mean went from %s to "
        "%s after the warm-up (%s)",
        k->samples.means.count, kl_number_rounded(t->length, 3).text, kl_number_rounded(mean - drift / 2, 3).text,
        kl_number_rounded(mean + drift / 2, 3).text,
        k->growths >= 3 ? "and grew by half at each of the last three lengths"
                        : "Student's test on the halves of each run, at 0.1%");
}

/* `doubt` is about the runs as a whole, and `pressing` says whether more work might remove it. */
static void examine(steady *t, const campaign *c, estimate *e, track *k, const char *doubt, bool pressing) {
    bool drifts = batches_drift(&k->samples, c->precision / 4),
         lingers = batches_linger(&k->samples) || batches_linger(&k->plain);
    e->failure = NULL;
    e->allowance = 0;
    kl_answer now = estimate_answer(e, 0.001);
    bool disagrees = now.value + now.above < k->at_longest.lower || now.value - now.below > k->at_longest.upper;
    k->unsettled = drifts || lingers || disagrees || t->last_deadlock >= (double)k->samples.warm_up;
    e->ripe = !k->unsettled && !pressing;
    e->doubt = doubt;
    if (!k->unsettled) return;
    margins m = tally_margins(&k->samples.drifts, c->risk);
    e->allowance = 2 * (fabs(k->samples.drifts.mean) + fmax(m.below, m.above));
    e->doubt = "the runs may be too short to have forgotten their start";
    if (k->growths >= 3 && budget_is_weary(&c->budget)) e->failure = describe_drift(t, c->arena, k);
    else if (drifts || k->growths >= 3) e->last_word = describe_drift(t, c->arena, k);
}

static kl_status examine_all(steady *t, const series *s) {
    const campaign *c = s->campaign;
    rarity rare;
    KL_TRY(rarity_find(s->crew, &rare));
    bool restless = batches_drift(&t->activity, 0.02) || batches_linger(&t->activity),
         weary = budget_is_weary(&c->budget);
    const char *doubt = rare.count == 0 ? describe_rarity(c->arena, &rare)
                        : restless      ? "the rate of events had not settled, so the model may still be changing"
                                        : NULL;
    bool by_runs = rare.action && (rare.item || rare.action->rate) && isnan(c->replications);
    t->too_few = !weary && by_runs;
    t->too_short = !weary && (restless || (rare.action && !by_runs));
    for (size_t i = 0; i < s->estimates.count; i++) {
        estimate *e = s->estimates.items[i];
        if (!e->open) continue;
        e->last_word = NULL;
        examine(t, c, e, &t->tracks[i], doubt, t->too_few || t->too_short);
    }
    return kl_fault_status(c->context);
}

static kl_status do_runs(steady *t, series *s, size_t count) {
    size_t stride = record_size(t->signals.count);
    shift done;
    if (t->first_run == 0) rarity_forget(s->crew);
    KL_TRY(crew_work(s->crew, &(task){job, t, count, stride, t->records, describe}, &done));
    s->over = done.finished < count;
    if (done.finished == 0 ||
        (t->first_run == 0 && done.finished < count && (double)done.finished < fmin(t->runs, LEAST_RUNS)))
        return KL_OK; /* the shorter runs say more */
    t->length = t->round_length;
    t->runs = t->first_run + (double)done.finished;
    t->events = fmax(done.events, 1);
    t->seconds = done.seconds;
    const double *activity = t->records + t->signals.count * BATCHES;
    if (t->first_run == 0) {
        t->activity = (batches){.warm_up = batches_warm_up(activity, done.finished, stride)};
        t->last_deadlock = -1;
    }
    for (size_t r = 0; r < done.finished; r++) {
        batches_add(&t->activity, activity + r * stride);
        t->last_deadlock = fmax(t->last_deadlock, activity[r * stride + BATCHES]);
    }
    for (size_t i = 0; i < s->estimates.count; i++)
        if (s->estimates.items[i]->open) absorb(t, s->estimates.items[i], &t->tracks[i], done.finished);
    return t->runs < 2 ? KL_OK : examine_all(t, s);
}

/* Where fates differ it takes many runs to weigh them, and short ones will do if they pass the same tests. */
static bool shorten(steady *t, const series *s) {
    if (t->lengthened || t->shortened || !isnan(s->campaign->replications) || t->too_few) return false;
    bool worth_it = false;
    for (size_t i = 0; i < s->estimates.count; i++) {
        const estimate *e = s->estimates.items[i];
        worth_it |= e->open && batches_diverge(&t->tracks[i].samples) && e->need * t->runs * t->events > COSTLY;
    }
    for (size_t i = 0; worth_it && i < s->estimates.count; i++) {
        kl_answer now = estimate_answer(s->estimates.items[i], 0.001);
        t->tracks[i].at_longest = (kl_interval){now.value - now.below, now.value + now.above};
    }
    return t->shortened = worth_it;
}

/* The factor by which the runs' length changes. */
static double choose_stretch(steady *t, const series *s) {
    bool too_short = t->too_short;
    for (size_t i = 0; i < s->estimates.count; i++) too_short |= s->estimates.items[i]->open && t->tracks[i].unsettled;
    if (!too_short && isnan(s->campaign->replications)) return shorten(t, s) ? 1.0 / 32 : 1;
    t->lengthened = true;
    return too_short ? 4 : fmin(fmax(1.3 * series_need(s), 2), 16);
}

static double choose_count(const steady *t, const series *s, double stretch) {
    const campaign *c = s->campaign;
    double events = t->events * stretch;
    if (!isnan(c->replications)) return c->replications;
    if (t->first_run > 0) return ceil(t->runs * (t->too_few ? 3 : fmin(fmax(1.05 * series_need(s) - 1, 0.1), 3)));
    double least = fmin(fmax(COSTLY / events, LEAST_RUNS), USUAL_RUNS);
    for (size_t i = 0; i < s->estimates.count; i++)
        if (t->runs > 0 && !t->tracks[i].unsettled && batches_diverge(&t->tracks[i].samples)) least = MOST_FIRST_RUNS;
    return floor(fmin(fmax(FIRST_ROUND_EVENTS / events, least), MOST_FIRST_RUNS));
}

kl_status steady_round(steady *t, series *s) {
    const campaign *c = s->campaign;
    if (t->length == 0) KL_TRY(find_length(t, s));
    double stretch = t->runs > 0 ? choose_stretch(t, s) : 1;
    t->round_length = t->length * stretch;
    t->first_run = stretch == 1 ? t->runs : 0;
    double count = choose_count(t, s, stretch), size = (double)record_size(t->signals.count);
    if (isnan(c->replications)) count = fmin(count, fmax(MOST_RECORDS / size, LEAST_RUNS));
    if (stretch > 1 && budget_room(&c->budget, t->events * stretch, t->seconds * stretch) < fmin(count, LEAST_RUNS))
        s->over = true;
    if (s->over || !(t->round_length < 1e300)) {
        s->over = true;
        return KL_OK;
    }
    t->records = kl_alloc(c->context, (size_t)count, (size_t)size * sizeof(double));
    kl_status status = t->records ? do_runs(t, s, (size_t)count) : kl_failure(c->context);
    kl_free(t->records);
    return status;
}

bool steady_facts(const steady *t, kl_stage *stage) {
    size_t warm_up = 0;
    for (size_t i = 0, k = 0; i < stage->count; i++)
        if (stage->rewards[i]->kind == KL_REWARD_STEADY && t->tracks[k++].samples.warm_up > warm_up)
            warm_up = t->tracks[k - 1].samples.warm_up;
    return kl_facts_number(stage->arena, stage->facts, "long_runs", t->runs) &&
           kl_facts_number(stage->arena, stage->facts, "run_length", t->length) &&
           kl_facts_number(stage->arena, stage->facts, "warm_up", t->length * (double)warm_up / BATCHES);
}
