/* Chooses the experiments of each kind of design. */
#include "design.h"

#include <Random123/philox.h>
#include <math.h>

enum { FACE_CENTRED, ROTATABLE, INSCRIBED };

static kl_status add_values(design *d, const double *values) {
    kl_buffer key = {.context = d->context};
    for (size_t i = 0; i < d->factors.count; i++) kl_buffer_print(&key, "%a ", values[i] + 0.0);
    const size_t *earlier = key.failed ? NULL : kl_map_get(&d->seen, kl_buffer_text(&key));
    if (earlier) d->weights.items[*earlier]++;
    else if (!key.failed) {
        const char *name = kl_arena_text(d->arena, key.bytes, key.length);
        size_t *place = kl_arena_copy(d->arena, &d->weights.count, 1, sizeof *place);
        (void)(name && place && kl_map_put(d->arena, &d->seen, name, place) && KL_APPEND(d->arena, d->weights, 1));
        for (size_t i = 0; i < d->factors.count; i++) (void)KL_APPEND(d->arena, d->values, values[i]);
    }
    kl_buffer_free(&key);
    KL_TRY(kl_fault_status(d->context));
    return kl_poll(d->context, "choosing experiments");
}

static kl_status add_coded(design *d, const double *codes) {
    double values[MOST_FACTORS] = {0};
    for (size_t i = 0; i < d->factors.count; i++) values[i] = factor_value(&d->factors.items[i], codes[i]);
    return add_values(d, values);
}

static kl_status add_centre(design *d) {
    for (size_t i = 0; i < d->factors.count; i++) {
        factor *f = &d->factors.items[i];
        double centre = factor_value(f, 0);
        if (centre <= f->low || centre >= f->high)
            return kl_fail(d->context, f->where, "`%s` has no %snumber near its centre: move its bounds apart", f->name,
                           f->numbers == WHOLE ? "whole " : "");
    }
    return add_coded(d, (double[MOST_FACTORS]){0});
}

static kl_status spread_levels(design *d, factor *f) {
    size_t count = (size_t)kl_options_number(d->laboratory->options, "levels");
    if (!(f->levels = KL_ARRAY(d->arena, double, count))) return kl_failure(d->context);
    for (size_t i = 0; i < count; i++) f->levels[i] = factor_value(f, 2 * (double)i / (double)(count - 1) - 1);
    f->level_count = sort_distinct(f->levels, count);
    return KL_OK;
}

/* The first factor changes slowest. */
static kl_status add_factorial(design *d) {
    const kl_options *options = d->laboratory->options;
    double total = 1, values[MOST_FACTORS] = {0};
    for (size_t i = 0; i < d->factors.count; i++) {
        factor *f = &d->factors.items[i];
        if (!f->levels) KL_TRY(spread_levels(d, f));
        if (f->level_count > 2 && kl_options_number(options, "centre") == 1)
            return kl_fail(d->context, kl_options_given(options, "centre", 0)->key,
                           "`centre` is for designs of two levels, and `%s` has %zu", f->name, f->level_count);
        if ((total *= (double)f->level_count) > KL_EXPERIMENT_LIMIT)
            return kl_fail(d->context, f->where, "this factor takes the design past %d experiments: use a fraction",
                           KL_EXPERIMENT_LIMIT);
    }
    for (size_t r = 0; r < (size_t)total; r++) {
        for (size_t i = d->factors.count, rest = r; i-- > 0; rest /= d->factors.items[i].level_count)
            values[i] = d->factors.items[i].levels[rest % d->factors.items[i].level_count];
        KL_TRY(add_values(d, values));
    }
    return KL_OK;
}

static kl_status add_corners(design *d, const fraction *f, double reach) {
    double codes[MOST_FACTORS] = {0};
    for (unsigned r = 0; r < 1U << f->bases; r++) {
        unsigned lows = 0; /* the first base changes slowest */
        for (size_t b = 0; b < f->bases; b++) lows |= (~r >> (f->bases - 1 - b) & 1) << b;
        for (size_t i = 0; i < d->factors.count; i++)
            codes[i] = reach * f->signs[i] * (__builtin_parity(f->masks[i] & lows) ? -1 : 1);
        KL_TRY(add_coded(d, codes));
    }
    return KL_OK;
}

static kl_status add_fraction(design *d) {
    fraction f = {0};
    KL_TRY(fraction_choose(d, &f));
    KL_TRY(aliases_list(d, &f));
    return add_corners(d, &f, 1);
}

/* The design is rotatable where the axial distance is the fourth root of the number of corners. */
static kl_status add_composite(design *d) {
    fraction f = {0};
    KL_TRY(fraction_choose(d, &f));
    if (f.bases < d->factors.count) KL_TRY(aliases_list(d, &f));
    int axial = (int)kl_options_number(d->laboratory->options, "axial");
    double alpha = axial == FACE_CENTRED ? 1 : pow(2, (double)f.bases / 4);
    summary_text(d, "axial", kl_options_text(d->laboratory->options, "axial"));
    summary_number(d, "alpha", alpha);
    KL_TRY(add_corners(d, &f, axial == INSCRIBED ? 1 / alpha : 1));
    for (size_t i = 0; i < 2 * d->factors.count; i++) {
        double codes[MOST_FACTORS] = {0};
        codes[i / 2] = (i % 2 ? 1 : -1) * (axial == ROTATABLE ? alpha : 1);
        KL_TRY(add_coded(d, codes));
    }
    return add_centre(d);
}

/* The last columns are used, because those of a doubled matrix are clear of interactions among themselves. */
static kl_status add_screening(design *d) {
    const kl_setting *given = kl_options_given(d->laboratory->options, "runs", 0);
    size_t count = d->factors.count, least = count + 1;
    while (!hadamard_exists(least)) least++;
    size_t order = given ? (size_t)kl_options_number(d->laboratory->options, "runs") : least;
    if (given && (order < least || order > MOST_FACTORS + 1 || !hadamard_exists(order)))
        return kl_fail(d->context, given->text, "`runs` must be a multiple of 4 from %zu to %d here, other than 92",
                       least, MOST_FACTORS + 1);
    double codes[MOST_FACTORS] = {0};
    for (size_t r = 0; r < order; r++) {
        for (size_t i = 0; i < count; i++) codes[i] = hadamard_entry(order, r, order - count + i);
        KL_TRY(add_coded(d, codes));
    }
    summary_text(d, "caution", "a main effect may take in part or all of an interaction of other factors");
    return KL_OK;
}

/* Strictly between 0 and 1. The key's second word keeps these apart from a simulation's streams. */
static double uniform(const design *d, size_t which, size_t row, unsigned use) {
    philox4x64_key_t key = {{kl_context_seed(d->context), 0x64657369676e}};
    philox4x64_ctr_t counter = {{which, row, 0, 0}}, words = philox4x64(counter, key);
    return ((double)(words.v[use] >> 12) + 0.5) * 0x1p-52;
}

/* Each factor has one value in each of `count` equal parts of its range. The range of a whole factor reaches half a
 * unit past its bounds, or those would get half of their share. */
static kl_status add_hypercube(design *d) {
    size_t k = d->factors.count, count = 10 * k > (k + 1) * (k + 2) ? 10 * k : (k + 1) * (k + 2);
    if (kl_options_given(d->laboratory->options, "runs", 0))
        count = (size_t)kl_options_number(d->laboratory->options, "runs");
    double *values = KL_ARRAY(d->arena, double, (count * k));
    if (!values) return kl_failure(d->context);
    for (size_t i = 0; i < k; i++) {
        factor *f = &d->factors.items[i];
        double margin = f->numbers == WHOLE ? 0.5 : 0;
        double first = factor_code(f, f->low - margin), last = factor_code(f, f->high + margin);
        for (size_t r = 0; r < count; r++) {
            size_t other = (size_t)fmin(uniform(d, i, r, 0) * (double)(r + 1), (double)r);
            double code = first + (last - first) * ((double)r + uniform(d, i, r, 1)) / (double)count;
            values[r * k + i] = values[other * k + i];
            values[other * k + i] = fmin(fmax(factor_value(f, code), f->low), f->high);
            KL_TRY(kl_poll(d->context, "choosing experiments"));
        }
    }
    for (size_t r = 0; r < count; r++) KL_TRY(add_values(d, values + r * k));
    return KL_OK;
}

kl_status points_choose(design *d) {
    static kl_status (*const adders[])(design *) = {add_factorial, add_fraction, add_screening, add_composite,
                                                    add_hypercube};
    bool has_centre = kl_options_number(d->laboratory->options, "centre") == 1;
    if (has_centre || d->kind >= CENTRAL_COMPOSITE || kl_options_number(d->laboratory->options, "levels") > 2)
        KL_TRY(factors_find_whole(d));
    KL_TRY(adders[d->kind](d));
    if (has_centre) KL_TRY(add_centre(d));
    double repeats = 0;
    for (size_t r = 0; r < d->weights.count; r++) repeats += d->weights.items[r] - 1;
    summary_number(d, "experiments", (double)d->weights.count);
    if (repeats > 0) summary_number(d, "repeats, not solved again", repeats);
    return kl_fault_status(d->context);
}
