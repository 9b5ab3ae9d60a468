/* Top-down clustering, after Dei Rossi (2013, section 8.3). A feature of a state is its rate on one channel: in all for
 * the error epsilon, or into one cluster for delta. An error is 1 - exp(-s), where s is a feature's standard deviation
 * in a cluster under the stationary distribution. The cluster with the worst feature is cut in two at the value that
 * leaves the least variance, first for epsilon and then for delta. */
#include "clustering.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const uint32_t ANY = UINT32_MAX;

/* A state's value of a feature. A state that has none has the value 0. */
typedef struct {
    uint32_t cluster, channel, target, state;
    double value;
} reading;

typedef struct {
    const kl_reduction *reduction;
    const kl_flow *flows;
    clustering *clustering;
    reading *readings, *members;
    double *masses; /* by cluster */
    uint32_t *sizes;
} splitter;

/* Some readings in a row: one feature in one cluster. */
typedef struct {
    size_t first, end;
    double error, worth;
} feature;

static int compare_features(const void *left, const void *right) {
    const reading *a = left, *b = right;
    const uint32_t x[] = {a->cluster, a->channel, a->target, a->state},
                   y[] = {b->cluster, b->channel, b->target, b->state};
    for (size_t i = 0; i < KL_COUNT(x); i++)
        if (x[i] != y[i]) return x[i] < y[i] ? -1 : 1;
    return (a->value > b->value) - (a->value < b->value);
}

static int compare_values(const void *left, const void *right) {
    const reading *a = left, *b = right;
    return a->value != b->value ? (a->value < b->value ? -1 : 1) : (a->state > b->state) - (a->state < b->state);
}

static bool are_one_feature(const reading *a, const reading *b) {
    return a->cluster == b->cluster && a->channel == b->channel && a->target == b->target;
}

/* Definitions 8 and 9: hidden flows count only for delta, and only between clusters. */
static size_t take_readings(const splitter *s, bool by_target) {
    const uint32_t *of = s->clustering->clusters;
    size_t count = 0, kept = 0;
    for (const kl_flow *f = s->flows; f < s->flows + s->reduction->flows.count; f++)
        if (f->channel || (by_target && of[f->from] != of[f->to]))
            s->readings[count++] = (reading){of[f->from], f->channel, by_target ? of[f->to] : ANY, f->from, f->rate};
    qsort(s->readings, count, sizeof *s->readings, compare_features);
    for (size_t i = 0; i < count; i++)
        if (kept && are_one_feature(&s->readings[kept - 1], &s->readings[i]) &&
            s->readings[kept - 1].state == s->readings[i].state)
            s->readings[kept - 1].value += s->readings[i].value;
        else s->readings[kept++] = s->readings[i];
    return kept;
}

/* Values that differ only by rounding are the same. */
static void judge(const splitter *s, feature *f) {
    const reading *first = s->readings + f->first, *end = s->readings + f->end;
    const double *chance = s->reduction->chance;
    double mass = s->masses[first->cluster], held = 0, mean = 0, most = 0;
    bool has_zeros = f->end - f->first < s->sizes[first->cluster];
    double least = has_zeros ? 0 : INFINITY;
    for (const reading *r = first; r < end; r++) {
        held += chance[r->state];
        mean += chance[r->state] * r->value / mass;
        least = fmin(least, r->value), most = fmax(most, r->value);
    }
    if (most - least <= 1e-12 * most) return;
    f->worth = has_zeros ? fmax(mass - held, 1e-16 * mass) * mean * mean : 0;
    for (const reading *r = first; r < end; r++) f->worth += chance[r->state] * (r->value - mean) * (r->value - mean);
    f->error = -expm1(-sqrt(f->worth / mass));
}

/* Of the features with an error above the tolerance, the one whose variance counts most in the whole component. */
static feature find_worst(const splitter *s, bool by_target, double tolerance, double *error) {
    size_t count = take_readings(s, by_target);
    feature worst = {.worth = -1};
    *error = 0;
    for (size_t first = 0, end = 0; first < count; first = end) {
        while (end < count && are_one_feature(&s->readings[first], &s->readings[end])) end++;
        feature f = {first, end, 0, 0};
        judge(s, &f);
        *error = fmax(*error, f.error);
        if (f.error > tolerance && f.worth > worst.worth) worst = f;
    }
    return worst;
}

static void split(const splitter *s, feature f) {
    clustering *c = s->clustering;
    const double *chance = s->reduction->chance;
    uint32_t cluster = s->readings[f.first].cluster;
    size_t count = 0, cut = 0;
    double sum = 0, below = 0, mass = 0, best = -1;
    for (uint32_t i = 0; i < s->reduction->automaton->expanded; i++) {
        if (c->clusters[i] != cluster) continue;
        bool has = f.first < f.end && s->readings[f.first].state == i;
        s->members[count++] = (reading){.state = i, .value = has ? s->readings[f.first++].value : 0};
        sum += chance[i] * s->members[count - 1].value;
    }
    qsort(s->members, count, sizeof *s->members, compare_values);
    double mean = sum / s->masses[cluster], span = s->members[count - 1].value - s->members[0].value;
    for (size_t i = 1; i < count; i++) {
        mass += chance[s->members[i - 1].state];
        below += chance[s->members[i - 1].state] * (s->members[i - 1].value - mean);
        double gain = below / mass * below / fmax(s->masses[cluster] - mass, 1e-16 * mass);
        if (s->members[i].value - s->members[i - 1].value >= span / (double)(2 * count) && gain > best)
            best = gain, cut = i;
    }
    for (size_t i = cut; i < count; i++) c->clusters[s->members[i].state] = (uint32_t)c->count;
    c->count++;
}

kl_status find_clustering(kl_arena *arena, const kl_reduction *r, const kl_flow *flows, clustering *c) {
    kl_context *context = kl_arena_context(arena);
    size_t states = r->automaton->expanded;
    splitter s = {r,
                  flows,
                  c,
                  KL_ARRAY(arena, reading, r->flows.count),
                  KL_ARRAY(arena, reading, states),
                  KL_ARRAY(arena, double, states),
                  KL_ARRAY(arena, uint32_t, states)};
    c->clusters = KL_ARRAY(arena, uint32_t, states);
    c->count = 1;
    if (!s.readings || !s.members || !s.masses || !s.sizes || !c->clusters) return kl_failure(context);
    for (;;) {
        KL_TRY(kl_poll(context, "clustering `%s`: %zu clusters", r->automaton->component->name, c->count));
        memset(s.masses, 0, c->count * sizeof *s.masses);
        memset(s.sizes, 0, c->count * sizeof *s.sizes);
        for (size_t i = 0; i < states; i++) s.masses[c->clusters[i]] += r->chance[i], s.sizes[c->clusters[i]]++;
        feature worst = find_worst(&s, false, c->epsilon_wanted, &c->epsilon);
        if (worst.worth < 0 || c->count >= c->most) worst = find_worst(&s, true, c->delta_wanted, &c->delta);
        if (worst.worth < 0 || c->count >= c->most) return KL_OK;
        split(&s, worst);
    }
}
