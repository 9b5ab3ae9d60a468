/* Reduces any chain to irreducible ones.
 *
 * Each recurrent class is solved alone. The transient states become irreducible through one more state, numbered 0,
 * that every way out leads to and that leads to the initial distribution at rate 1. The time spent in a state for each
 * unit spent there is then its mean time before absorption. However rare absorption is, this chain mixes as fast as
 * the transient states do among themselves. No reward is negative, so the relative errors of the two steps add up. */
#include "passage.h"

#include <float.h>
#include <math.h>

typedef struct {
    kl_driver *driver;
    const kl_chain *chain;
    const kl_classes *classes;
    kl_passage *passages;
    size_t count;
    double tolerance;

    uint32_t *members; /* the states of each class in turn, then the transient ones */
    size_t *first;     /* where each of those lists starts */
    uint32_t *local;   /* a state's number in the chain that it becomes part of */
    kl_ratio *ratios;
    KL_VECTOR(double) numerators;
    KL_VECTOR(uint32_t) columns;
    KL_VECTOR(double) rates;
} reduction;

static size_t list_of(const kl_classes *classes, size_t state) {
    int32_t class = classes->of[state];
    return class >= 0 ? (size_t) class : class == KL_CLASS_TRANSIENT ? classes->count : SIZE_MAX;
}

static kl_status list_members(reduction *r) {
    kl_context *context = r->driver->context;
    size_t states = r->chain->matrix->states, lists = r->classes->count + 1;
    r->members = kl_alloc(context, states, sizeof *r->members);
    r->local = kl_alloc(context, states, sizeof *r->local);
    r->first = kl_alloc(context, lists + 2, sizeof *r->first);
    if (!r->members || !r->local || !r->first) return kl_failure(context);
    for (size_t i = 0; i < states; i++) {
        size_t list = list_of(r->classes, i);
        if (list != SIZE_MAX) r->local[i] = (uint32_t)r->first[list + 2]++ + (list == r->classes->count);
    }
    for (size_t list = 0; list < lists; list++) r->first[list + 2] += r->first[list + 1];
    for (size_t i = 0; i < states; i++)
        if (list_of(r->classes, i) != SIZE_MAX) r->members[r->first[list_of(r->classes, i) + 1]++] = (uint32_t)i;
    return KL_OK;
}

static bool push_entry(reduction *r, uint32_t column, double rate) {
    return KL_PUSH(r->driver->context, r->columns, column) && KL_PUSH(r->driver->context, r->rates, rate);
}

static kl_status end_row(reduction *r, kl_matrix *part) {
    size_t count = r->columns.count;
    r->columns.count = r->rates.count = 0;
    if (part->states % 65536 == 65535) KL_TRY(kl_poll(r->driver->context, "splitting the chain"));
    return kl_matrix_add_row(r->driver->context, part, count, r->columns.items, r->rates.items);
}

/* Adds the rows of one list. Whatever leaves it goes to state 0. */
static kl_status add_rows(reduction *r, size_t list, kl_matrix *part) {
    const kl_matrix *matrix = r->chain->matrix;
    for (size_t m = r->first[list]; m < r->first[list + 1]; m++) {
        for (size_t k = matrix->first[r->members[m]]; k < matrix->first[r->members[m] + 1]; k++) {
            uint32_t target = matrix->column[k];
            if (!push_entry(r, list_of(r->classes, target) == list ? r->local[target] : 0, kl_matrix_rate(matrix, k)))
                return kl_failure(r->driver->context);
        }
        KL_TRY(end_row(r, part));
    }
    return KL_OK;
}

/* Gives each ratio a numerator of zeros. */
static kl_status clear_numerators(reduction *r, size_t length) {
    if (!KL_RESERVE(r->driver->context, r->numerators, length * r->count)) return kl_failure(r->driver->context);
    for (size_t i = 0; i < length * r->count; i++) r->numerators.items[i] = 0;
    for (size_t p = 0; p < r->count; p++) r->ratios[p].numerator = r->numerators.items + p * length;
    return KL_OK;
}

/* Turns a class's long-run means into what is earned on entering it. */
static kl_status solve_class(reduction *r, size_t class) {
    const uint32_t *members = r->members + r->first[class];
    size_t size = r->first[class + 1] - r->first[class];
    bool needed = false;
    KL_TRY(clear_numerators(r, size));
    for (size_t p = 0; p < r->count; p++)
        for (size_t m = 0; m < size; m++) {
            kl_passage *passage = &r->passages[p];
            if (passage->running && passage->running[members[m]] > 0) passage->value = INFINITY;
            if (passage->on_stop)
                passage->on_stop[members[m]] = size == 1 && passage->long_run ? passage->long_run[members[m]] : 0;
            if (passage->long_run) r->numerators.items[p * size + m] = passage->long_run[members[m]], needed = size > 1;
        }
    if (!needed) return KL_OK;
    kl_matrix *part = kl_matrix_create(r->driver->context);
    kl_status status = part ? add_rows(r, class, part) : kl_failure(r->driver->context);
    if (status == KL_OK) status = kl_ratios_solve(r->driver, part, false, r->tolerance, r->ratios, r->count);
    kl_matrix_destroy(part);
    for (size_t p = 0; status == KL_OK && p < r->count; p++) {
        kl_passage *passage = &r->passages[p];
        const kl_ratio *ratio = &r->ratios[p];
        if (!passage->long_run) continue;
        for (size_t m = 0; m < size; m++) passage->on_stop[members[m]] = ratio->value;
        passage->is_short |= ratio->is_short;
        if (ratio->error > ratio->value) passage->error = fmax(passage->error, ratio->error); /* it underflowed */
        else if (ratio->error > 0) passage->given_error = fmax(passage->given_error, ratio->error / ratio->value);
    }
    return status;
}

/* What is earned at the end, if that is the same at every end; otherwise NaN. */
static double common_ending(const reduction *r, const kl_passage *passage) {
    double common = NAN;
    if (!passage->on_stop) return 0;
    for (size_t i = 0; i < r->chain->matrix->states; i++) {
        if (r->classes->of[i] == KL_CLASS_TRANSIENT || r->classes->of[i] == KL_CLASS_UNREACHED) continue;
        if (!isnan(common) && passage->on_stop[i] != common) return NAN;
        common = passage->on_stop[i];
    }
    return common;
}

/* Adds what needs no solving to the value, and fills in the rate of earning in each transient state. */
static void set_up_passage(const reduction *r, kl_passage *passage, double *numerator) {
    const kl_matrix *matrix = r->chain->matrix;
    double common = common_ending(r, passage);
    long double sure = isnan(common) ? 0 : common;
    for (size_t s = 0; isnan(common) && s < r->chain->starts.count; s++) {
        kl_start start = r->chain->starts.items[s];
        if (r->classes->of[start.state] != KL_CLASS_TRANSIENT)
            sure += start.probability * passage->on_stop[start.state];
    }
    passage->value = (double)sure;
    if (isnan(common)) passage->given_error += 2 * DBL_EPSILON;
    for (size_t m = r->first[r->classes->count]; m < r->first[r->classes->count + 1]; m++) {
        uint32_t state = r->members[m];
        long double rate = passage->running ? passage->running[state] : 0;
        for (size_t k = matrix->first[state]; isnan(common) && k < matrix->first[state + 1]; k++)
            if (r->classes->of[matrix->column[k]] != KL_CLASS_TRANSIENT)
                rate += kl_matrix_rate(matrix, k) * passage->on_stop[matrix->column[k]];
        numerator[r->local[state]] = (double)rate;
    }
}

static kl_status build_restarting(reduction *r, kl_matrix *part) {
    for (size_t s = 0; s < r->chain->starts.count; s++) {
        kl_start start = r->chain->starts.items[s];
        if (r->classes->of[start.state] == KL_CLASS_TRANSIENT &&
            !push_entry(r, r->local[start.state], start.probability))
            return kl_failure(r->driver->context);
    }
    KL_TRY(end_row(r, part));
    return add_rows(r, r->classes->count, part);
}

static kl_status solve_transient(reduction *r) {
    size_t size = r->classes->transient + 1;
    bool needed = false;
    KL_TRY(clear_numerators(r, size));
    for (size_t p = 0; p < r->count; p++)
        if (!isinf(r->passages[p].value)) set_up_passage(r, &r->passages[p], r->numerators.items + p * size);
    for (size_t i = 0; i < size * r->count && !needed; i++) needed = r->numerators.items[i] > 0;
    if (!needed) return KL_OK;
    kl_matrix *part = kl_matrix_create(r->driver->context);
    kl_status status = part ? build_restarting(r, part) : kl_failure(r->driver->context);
    if (status == KL_OK) status = kl_ratios_solve(r->driver, part, true, r->tolerance, r->ratios, r->count);
    kl_matrix_destroy(part);
    for (size_t p = 0; status == KL_OK && p < r->count; p++) {
        r->passages[p].value += r->ratios[p].value;
        r->passages[p].error += r->ratios[p].error;
        r->passages[p].is_short |= r->ratios[p].is_short;
    }
    return status;
}

static kl_status solve_reducible(reduction *r) {
    KL_TRY(list_members(r));
    for (size_t p = 0; p < r->count; p++) {
        kl_passage *passage = &r->passages[p];
        if (!passage->long_run || passage->on_stop) continue;
        passage->on_stop = kl_alloc(r->driver->context, r->chain->matrix->states, sizeof(double));
        if (!passage->on_stop) return kl_failure(r->driver->context);
    }
    for (size_t class = 0; class < r->classes->count; class ++) {
        if (class % 1024 == 1023)
            KL_TRY(kl_poll(r->driver->context, "solving class %zu of %zu", class, r->classes->count));
        KL_TRY(solve_class(r, class));
    }
    return solve_transient(r);
}

/* The chain is one class that never stops, so it is solved as it stands. */
static kl_status solve_irreducible(reduction *r) {
    size_t used = 0;
    for (size_t p = 0; p < r->count; p++) {
        kl_passage *passage = &r->passages[p];
        for (size_t i = 0; passage->running && i < r->chain->matrix->states; i++)
            if (passage->running[i] > 0) passage->value = INFINITY;
        if (passage->long_run) r->ratios[used++].numerator = passage->long_run;
    }
    KL_TRY(kl_ratios_solve(r->driver, r->chain->matrix, false, r->tolerance, r->ratios, used));
    const kl_ratio *ratio = r->ratios;
    for (kl_passage *passage = r->passages; passage < r->passages + r->count; passage++) {
        if (!passage->long_run) continue;
        passage->value += ratio->value;
        passage->error = ratio->error;
        passage->is_short = ratio++->is_short;
    }
    return KL_OK;
}

kl_status kl_passages_solve(kl_driver *driver, const kl_chain *chain, const bool *stop, kl_passage *passages,
                            size_t count) {
    kl_classes *classes = kl_classes_find(driver->context, chain, stop);
    reduction r = {.driver = driver,
                   .chain = chain,
                   .classes = classes,
                   .passages = passages,
                   .count = count,
                   .tolerance = driver->method.tolerance,
                   .ratios = kl_alloc(driver->context, count, sizeof(kl_ratio))};
    if (classes && classes->count > 1) r.tolerance /= 2;
    kl_status status = !classes || !r.ratios ? kl_failure(driver->context)
                       : classes->of         ? solve_reducible(&r)
                                             : solve_irreducible(&r);
    for (kl_passage *passage = passages; passage < passages + count; passage++)
        passage->error =
            isinf(passage->value) ? 0 : passage->error + (passage->value + passage->error) * passage->given_error;
    void *blocks[] = {r.members, r.first, r.local, r.ratios, r.numerators.items, r.columns.items, r.rates.items};
    for (size_t i = 0; i < KL_COUNT(blocks); i++) kl_free(blocks[i]);
    kl_classes_destroy(classes);
    return status;
}
