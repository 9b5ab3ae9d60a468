/* Each station's distribution, by convolution. A station weighs a vector n of jobs by the coefficient of z^n in
 *
 *     F = 1 + x (1 + x/2 (... 1 + x/(c-1) / (1 - x/c))),   x = the sum over classes of demand * z,
 *
 * where it has c servers, and holds n with a chance in proportion to that weight times the coefficient of z^(N-n) in
 * the product of all other stations' F. The recursion of mean value analysis gets these chances by subtracting from 1,
 * which loses all digits at a busy station with several servers. Here nothing is subtracted, so rounding errors only
 * add up. */
#include "mva.h"

#include <string.h>

enum { POLL_EVERY = 1 << 14 };

typedef struct {
    network *network;
    KL_VECTOR(const station *) queues, delays;
    uint32_t *present; /* by vector: a bit for each class that has jobs in it */
    wide *weights, *spare;
} convolver;

static kl_status poll_at(const network *n, size_t vector) {
    return vector % POLL_EVERY ? KL_OK : kl_poll(n->context, "convolving %zu population vectors", n->vectors);
}

/* Sets table = base + x / divisor * table. Where it `feeds_back`, the table on the right is the new one. */
static kl_status step(const convolver *c, const station *s, double divisor, bool feeds_back, const wide *base,
                      wide *table) {
    const network *n = c->network;
    wide shares[CLASS_LIMIT];
    for (size_t k = 0; k < s->loads.count; k++) shares[k] = wide_over(s->loads.items[k].demand, wide_make(divisor, 0));
    for (size_t i = 0; i < n->vectors; i++) {
        size_t at = feeds_back ? i : n->vectors - 1 - i;
        wide sum = base[at];
        KL_TRY(poll_at(n, i));
        for (size_t k = 0; k < s->loads.count; k++) {
            uint32_t group = s->loads.items[k].group;
            if (c->present[at] >> group & 1) sum = wide_plus(sum, wide_times(shares[k], table[at - n->strides[group]]));
        }
        table[at] = sum;
    }
    return KL_OK;
}

/* Multiplies a table by the F of these queues. */
static kl_status include(const convolver *c, size_t first, size_t end, wide *table) {
    for (size_t i = first; i < end; i++) {
        const station *s = c->queues.items[i];
        if (s->servers > 1) memcpy(c->spare, table, c->network->vectors * sizeof *table);
        KL_TRY(step(c, s, s->servers, true, table, table));
        for (size_t j = (size_t)s->servers - 1; j > 0; j--) KL_TRY(step(c, s, (double)j, false, c->spare, table));
    }
    return KL_OK;
}

static void add_demands(const station *s, wide *demands) {
    for (size_t k = 0; k < s->loads.count; k++)
        demands[s->loads.items[k].group] = wide_plus(demands[s->loads.items[k].group], s->loads.items[k].demand);
}

/* The coefficients of one F, each from that with one job less. */
static kl_status fill(const convolver *c, const wide *demands, double servers, wide *table) {
    const network *n = c->network;
    table[0] = wide_make(1, 0);
    for (size_t at = 1; at < n->vectors; at++) {
        KL_TRY(poll_at(n, at));
        uint32_t group = 0;
        double jobs = 0;
        while (!(c->present[at] >> group & 1)) group++;
        for (uint32_t k = group; k < n->classes; k++) jobs += (double)jobs_in(n, at, k);
        wide ways = wide_make(jobs / (fmin(jobs, servers) * (double)jobs_in(n, at, group)), 0);
        table[at] = wide_times(table[at - n->strides[group]], wide_times(demands[group], ways));
    }
    return KL_OK;
}

/* Delay stations act as one that has the sum of their demands. */
static kl_status fill_delays(const convolver *c, const station *but, wide *table) {
    wide demands[CLASS_LIMIT] = {0};
    for (size_t i = 0; i < c->delays.count; i++)
        if (c->delays.items[i] != but) add_demands(c->delays.items[i], demands);
    return fill(c, demands, INFINITY, table);
}

static kl_status weigh(const convolver *c, const station *s, const wide *others) {
    network *n = c->network;
    wide demands[CLASS_LIMIT] = {0}, total = {0};
    add_demands(s, demands);
    KL_TRY(fill(c, demands, s->servers, c->weights));
    for (size_t at = 0; at < n->vectors; at++) {
        c->weights[at] = wide_times(c->weights[at], others[n->vectors - 1 - at]);
        total = wide_plus(total, c->weights[at]);
    }
    for (size_t at = 0; at < n->vectors; at++) {
        KL_TRY(poll_at(n, at * 64));
        if (c->weights[at].digits > 0) KL_TRY(earn(n, s, at, wide_over(c->weights[at], total)));
    }
    return KL_OK;
}

static bool is_asked(const convolver *c, size_t first, size_t end) {
    while (first < end && c->queues.items[first]->terms.count == 0) first++;
    return first < end;
}

/* `others` has all stations but these queues, and is used up. Halving the range includes each queue log2(count) times.
 */
static kl_status descend(const convolver *c, size_t first, size_t end, wide *others) {
    const network *n = c->network;
    if (end - first == 1) return weigh(c, c->queues.items[first], others);
    size_t middle = first + (end - first) / 2;
    if (is_asked(c, first, middle)) {
        wide *copy = kl_alloc(n->context, n->vectors, sizeof *copy);
        if (!copy) return kl_failure(n->context);
        memcpy(copy, others, n->vectors * sizeof *copy);
        kl_status status = include(c, middle, end, copy);
        if (status == KL_OK) status = descend(c, first, middle, copy);
        kl_free(copy);
        KL_TRY(status);
    }
    if (!is_asked(c, middle, end)) return KL_OK;
    KL_TRY(include(c, first, middle, others));
    return descend(c, middle, end, others);
}

/* In multiplications, at most. */
static double count_work(const convolver *c) {
    const network *n = c->network;
    double round = 0, rounds = 0, queues = 0, weighing = 0;
    for (const station *s = n->stations; s < n->stations + n->count; s++) {
        if (isfinite(s->servers)) round += s->servers * (double)s->loads.count;
        if (s->terms.count == 0) continue;
        *(isfinite(s->servers) ? &queues : &rounds) += 1;
        weighing += 4 * (double)n->classes;
        for (size_t i = 0; i < s->terms.count; i++) weighing += s->terms.items[i].code->size;
    }
    rounds += fmin(queues, ceil(log2((double)c->queues.count + 1)));
    return (double)n->vectors * (round * rounds + weighing);
}

kl_status weigh_stations(network *n, double most_work) {
    convolver c = {.network = n};
    for (const station *s = n->stations; s < n->stations + n->count; s++)
        if (!(isfinite(s->servers) ? KL_APPEND(n->arena, c.queues, s) : KL_APPEND(n->arena, c.delays, s)))
            return kl_failure(n->context);
    double work = count_work(&c);
    if (work == 0) return KL_OK;
    if (work > most_work)
        return kl_decline(n->context, "it would take %s multiplications; `max-work` raises that limit",
                          kl_number_rounded(work, 2).text);
    wide *table = KL_ARRAY(n->arena, wide, n->vectors);
    c.weights = c.spare = KL_ARRAY(n->arena, wide, n->vectors); /* never in use together */
    c.present = KL_ARRAY(n->arena, uint32_t, n->vectors);
    if (!table || !c.weights || !c.present) return kl_failure(n->context);
    for (size_t at = 0; at < n->vectors; at++) {
        KL_TRY(poll_at(n, at));
        for (uint32_t k = 0; k < n->classes; k++) c.present[at] |= (uint32_t)(jobs_in(n, at, k) > 0) << k;
    }
    for (size_t i = 0; i < c.delays.count; i++) {
        if (c.delays.items[i]->terms.count == 0) continue;
        KL_TRY(fill_delays(&c, c.delays.items[i], table));
        KL_TRY(include(&c, 0, c.queues.count, table));
        KL_TRY(weigh(&c, c.delays.items[i], table));
    }
    if (!is_asked(&c, 0, c.queues.count)) return KL_OK;
    KL_TRY(fill_delays(&c, NULL, table));
    return descend(&c, 0, c.queues.count, table);
}
