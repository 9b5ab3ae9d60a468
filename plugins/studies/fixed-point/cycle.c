/* Iterates a cycle for all trials in lockstep. When a trial's step is small its slopes are measured, and they say
 * whether it is truly near. */
#include "connected.h"
#include "orbit.h"

#include <klein/history.h>
#include <klein/source.h>

#include <float.h>
#include <math.h>

enum { MOST_SHOWN = 8 };

typedef struct {
    trial *trial;
    orbit orbit;
    const kl_run_record *latest;
    kl_history history;
    bool has_settled;
} member;

typedef struct {
    const cohort *c;
    const part *p;
    kl_arena *arena, *scratch; /* for the cycle, and for one round */
    member *members;
    size_t count, round;
} cycle;

/* Some members, with their trials. */
typedef struct {
    KL_VECTOR(member *) members;
    KL_VECTOR(trial *) trials;
} squad;

static bool enlist(const cycle *y, squad *s, member *m) {
    return KL_APPEND(y->scratch, s->members, m) && KL_APPEND(y->scratch, s->trials, m->trial);
}

static const feed *feed_at(const cycle *y, size_t i) { return &y->c->whole->feeds.items[y->p->feeds.items[i]]; }
static size_t source_at(const cycle *y, size_t i) { return y->c->sources[y->p->feeds.items[i]]; }
static double noise_of(const kl_answer *answer) { return kl_answer_error(answer) + DBL_EPSILON * fabs(answer->value); }

/* False while a parameter still has its models' default, from which no step can be measured. */
static bool observe(const cycle *y, member *m) {
    orbit *o = &m->orbit;
    bool is_known = true;
    o->is_sampled = false;
    for (size_t i = 0; i < o->size; i++) {
        const kl_answer *answer = answer_in(y->c, m->latest, source_at(y, i));
        o->x[i] = m->trial->point[feed_at(y, i)->axis];
        o->image[i] = answer->value;
        o->step[i] = answer->value - o->x[i];
        o->noise[i] = noise_of(answer);
        o->largest[i] = fmax(o->largest[i], fmax(fabs(o->x[i]), fabs(answer->value)));
        o->is_sampled |= answer->kind == KL_CONFIDENCE;
        is_known &= isfinite(o->x[i]) != 0;
    }
    return is_known;
}

/* A central difference, or a one-sided one where an end has no answer. */
static void note_slope(const cycle *y, member *m, size_t i, size_t j, const double *ends, kl_run_record *const *runs) {
    orbit *o = &m->orbit;
    double at[2], value[2], noise[2];
    for (size_t side = 0; side < 2; side++) {
        const kl_answer *answer = answer_in(y->c, runs[side], source_at(y, i));
        bool is_sound = answer && isfinite(answer->value);
        at[side] = is_sound ? ends[side] : o->x[j];
        value[side] = is_sound ? answer->value : o->image[i];
        noise[side] = is_sound ? noise_of(answer) : o->noise[i];
    }
    double width = at[1] - at[0], doubt = o->is_sampled ? hypot(noise[0], noise[1]) : noise[0] + noise[1];
    o->slopes[i * o->size + j] = width > 0 ? (value[1] - value[0]) / width : 0;
    o->doubts[i * o->size + j] = width > 0 ? doubt / width : INFINITY;
}

static kl_status measure_slopes(const cycle *y, const squad *s) {
    size_t n = y->p->feeds.count, count = s->members.count;
    double *ends = KL_ARRAY(y->scratch, double, 2 * count);
    for (size_t k = 0; k < count; k++) {
        orbit *o = &s->members.items[k]->orbit;
        if (o->gains) continue;
        if (!(o->gains = KL_ARRAY(y->arena, double, 3 * n * n))) return kl_failure(y->c->whole->context);
        o->slopes = o->gains + n * n;
        o->doubts = o->slopes + n * n;
    }
    for (size_t j = 0; j < n; j++) {
        for (size_t k = 0; ends && k < 2 * count; k++) {
            const orbit *o = &s->members.items[k / 2]->orbit;
            ends[k] = o->x[j] + (k % 2 ? 1 : -1) * orbit_shift(o, j);
        }
        size_t input = y->p->feeds.items[j];
        kl_run_record **runs =
            ends ? probe_ends(y->c, y->scratch, &y->p->topics, input, s->trials.items, ends, count) : NULL;
        if (!runs) return kl_failure(y->c->whole->context);
        for (size_t i = 0; i < n; i++)
            for (size_t k = 0; topic_reads(y->c, source_at(y, i), input) && k < count; k++)
                note_slope(y, s->members.items[k], i, j, ends + 2 * k, runs + 2 * k);
    }
    for (size_t k = 0; k < count; k++) KL_TRY(orbit_invert(&s->members.items[k]->orbit, y->scratch));
    return KL_OK;
}

static kl_status give_up(const cycle *y, const member *m) {
    const connection *whole = y->c->whole;
    const orbit *o = &m->orbit;
    kl_buffer text = {.context = whole->context};
    kl_buffer_print(&text, "the fixed point has not settled after %zu round%s: in the last", y->round,
                    y->round == 1 ? "" : "s");
    for (size_t i = 0; i < o->size && i < MOST_SHOWN; i++)
        kl_buffer_print(&text, "%s `%.*s` went from %s to %s", i ? "," : "", KL_QUOTE(feed_at(y, i)->parameter),
                        isnan(o->x[i]) ? "its default" : kl_number_rounded(o->x[i], 10).text,
                        kl_number_rounded(o->image[i], 10).text);
    if (o->size > MOST_SHOWN) kl_buffer_print(&text, ", and %zu more", o->size - MOST_SHOWN);
    kl_buffer_print(&text, "; try a higher `max-rounds`, other starting values or %s `damping`",
                    isnan(whole->damping) ? "a fixed" : "another");
    kl_status status = record_stop(whole, m->trial, feed_at(y, 0)->parameter, kl_buffer_text(&text));
    kl_buffer_free(&text);
    return status;
}

static kl_status move_on(const cycle *y, member *m) {
    orbit *o = &m->orbit;
    bool is_known = observe(y, m);
    if (is_known) kl_history_note(&m->history, (double)y->round, orbit_relative_distance(o));
    if (m->has_settled) return KL_OK;
    if (y->round == y->c->whole->rounds) return give_up(y, m);
    if (is_known) orbit_advance(o, y->c->whole->damping);
    for (size_t i = 0; i < o->size; i++) m->trial->point[feed_at(y, i)->axis] = is_known ? o->x[i] : o->image[i];
    return KL_OK;
}

static kl_status go_round(const cycle *y, size_t *open) {
    const connection *whole = y->c->whole;
    squad all = {0}, near = {0};
    for (member *m = y->members; m < y->members + y->count; m++)
        if (!m->has_settled && !m->trial->has_stopped && !enlist(y, &all, m)) return kl_failure(whole->context);
    *open = all.members.count;
    KL_TRY(kl_poll(whole->context, "round %zu: %zu points have not settled", y->round, *open));
    kl_run_record **runs = probe_trials(y->c, y->scratch, &y->p->topics, all.trials.items, *open);
    if (!runs) return kl_failure(whole->context);
    for (size_t k = 0; k < all.members.count; k++) {
        member *m = all.members.items[k];
        m->trial->rounds++;
        KL_TRY(record_check(y->c, y->p, m->trial, m->latest = runs[k]));
        if (!m->trial->has_stopped && observe(y, m) && orbit_is_near(&m->orbit, whole->tolerance, y->round) &&
            !enlist(y, &near, m))
            return kl_failure(whole->context);
    }
    if (near.members.count) KL_TRY(measure_slopes(y, &near));
    for (size_t k = 0; k < near.members.count; k++)
        near.members.items[k]->has_settled = orbit_is_near(&near.members.items[k]->orbit, whole->tolerance, y->round);
    for (size_t k = 0; k < all.members.count; k++)
        if (!all.trials.items[k]->has_stopped) KL_TRY(move_on(y, all.members.items[k]));
    return KL_OK;
}

/* The trial's answers are those of the last round, with the errors from earlier parts. They become the fixed point's.
 */
static void conclude(const cycle *y, member *m, double *errors) {
    orbit *o = &m->orbit;
    kl_answer claim = {.kind = KL_ESTIMATE};
    for (size_t i = 0; i < o->size; i++) {
        const kl_answer *answer = &m->trial->answers[source_at(y, i)];
        o->noise[i] = kl_answer_error(answer) > 0 || o->step[i] != 0 ? noise_of(answer) : 0;
        carry_claim(&claim, answer);
    }
    if (!orbit_errors(o, errors, errors + o->size)) {
        claim.kind = KL_APPROXIMATION;
        claim.shortfall = "the cycle's slopes do not show how far off the fixed point is, or that there is just one";
    }
    for (size_t i = 0; i < o->size; i++) {
        kl_answer *answer = &m->trial->answers[source_at(y, i)];
        *answer = claim;
        answer->value = o->x[i];
        answer->below = answer->above = errors[i];
        if (!claim.shortfall && orbit_is_at_zero(o, i)) answer->shortfall = "the fixed point cannot be told from 0";
    }
}

static bool report_history(const cycle *y, const member *m) {
    kl_arena *arena = y->c->whole->lab->report->arena;
    const char *name = kl_arena_format(arena, "cycle of %.*s", KL_QUOTE(feed_at(y, 0)->parameter));
    return name && kl_history_table(&m->history, arena, &m->trial->run->tables, name, "rounds");
}

static kl_status finish(const cycle *y) {
    squad settled = {0};
    double *errors = KL_ARRAY(y->scratch, double, 2 * y->p->feeds.count);
    for (member *m = y->members; m < y->members + y->count; m++) {
        if (!errors || !report_history(y, m) || (m->has_settled && !enlist(y, &settled, m)))
            return kl_failure(y->c->whole->context);
        if (m->has_settled) KL_TRY(record_run(y->c, y->p, m->trial, m->latest));
    }
    KL_TRY(carry_errors(y->c, y->p, settled.trials.items, settled.trials.count));
    for (size_t k = 0; k < settled.members.count; k++) conclude(y, settled.members.items[k], errors);
    return KL_OK;
}

static kl_status iterate(cycle *y, trial *const *trials) {
    kl_context *context = y->c->whole->context;
    size_t n = y->p->feeds.count;
    if (!(y->members = KL_ARRAY(y->arena, member, y->count))) return kl_failure(context);
    for (size_t k = 0; k < y->count; k++) {
        double *room = KL_ARRAY(y->arena, double, 6 * n);
        if (!room) return kl_failure(context);
        y->members[k].trial = trials[k];
        y->members[k].orbit = (orbit){.size = n,
                                      .x = room,
                                      .image = room + n,
                                      .step = room + 2 * n,
                                      .noise = room + 3 * n,
                                      .largest = room + 4 * n,
                                      .last_step = room + 5 * n};
    }
    for (size_t open = y->count; open > 0;) {
        y->round++;
        y->scratch = kl_arena_create(context);
        kl_status status = y->scratch ? go_round(y, &open) : kl_failure(context);
        kl_arena_destroy(y->scratch);
        KL_TRY(status);
    }
    y->scratch = y->arena;
    return finish(y);
}

kl_status cycle_settle(const cohort *c, const part *p, trial *const *trials, size_t count) {
    cycle y = {.c = c, .p = p, .arena = kl_arena_create(c->whole->context), .count = count};
    kl_status status = y.arena ? iterate(&y, trials) : kl_failure(c->whole->context);
    kl_arena_destroy(y.arena);
    return status;
}
