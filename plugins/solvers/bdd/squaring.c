/* Squares the matrix of one short step, and takes each time apart into the powers of two that it is made of.
 *
 * Nothing is subtracted, and each row is scaled back to a sum of 1, so rounding grows with the number of squarings and
 * not with the time. That is not proved, so the error is an estimate. */
#include "squaring.h"

#include <float.h>
#include <math.h>
#include <string.h>

enum { TERMS = 24 }; /* of the series for at most one step's time; the rest is below rounding */

typedef struct {
    const kl_matrix *matrix;
    size_t n;
    double rate, *term, *next;
} stepper;

static void normalise(double *row, size_t n) {
    double sum = 0;
    for (size_t i = 0; i < n; i++) sum += row[i];
    for (size_t i = 0; i < n; i++) row[i] = row[i] < 1e-150 ? 0 : row[i] / sum;
}

/* Moves a distribution on by a fraction of a step, by uniformisation. */
static void creep(const stepper *s, double fraction, double *row) {
    const kl_matrix *m = s->matrix;
    memcpy(s->term, row, s->n * sizeof *row);
    for (unsigned k = 1; k <= TERMS; k++) {
        memset(s->next, 0, s->n * sizeof *row);
        for (size_t i = 0; i < s->n; i++) {
            double staying = s->rate, weight = s->term[i] * fraction / k / s->rate;
            for (size_t e = m->first[i]; e < m->first[i + 1]; e++) {
                s->next[m->column[e]] += weight * kl_matrix_rate(m, e);
                staying -= kl_matrix_rate(m, e); /* at least half is left */
            }
            s->next[i] += weight * staying;
        }
        for (size_t i = 0; i < s->n; i++) row[i] += s->term[i] = s->next[i];
    }
    normalise(row, s->n);
}

static void multiply(size_t n, const double *row, const double *matrix, double *product) {
    memset(product, 0, n * sizeof *product);
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; row[i] > 0 && j < n; j++) product[j] += row[i] * matrix[i * n + j];
    normalise(product, n);
}

kl_status squaring_means(kl_context *context, const kl_chain *chain, double rate, kl_window *windows, size_t count) {
    size_t n = chain->matrix->states, squarings = 0;
    double *room = kl_alloc(context, (2 + 2 * n + count) * n, sizeof *room), most = 0;
    if (!room) return kl_failure(context);
    stepper s = {chain->matrix, n, 2 * rate, room, room + n};
    double *power = room + 2 * n, *other = power + n * n, *rows = other + n * n;
    for (size_t i = 0; i < n; i++) power[i * n + i] = 1, creep(&s, 1, power + i * n);
    for (size_t w = 0; w < count; w++) {
        double steps = fmin(windows[w].to * s.rate, 1e300);
        for (size_t i = 0; i < chain->starts.count; i++)
            rows[w * n + chain->starts.items[i].state] = chain->starts.items[i].probability;
        creep(&s, steps - floor(steps), rows + w * n);
        most = fmax(most, steps);
    }
    kl_status status = KL_OK;
    for (; status == KL_OK && ldexp(1, (int)squarings) <= most; squarings++) {
        for (size_t w = 0; w < count; w++) {
            if (fmod(floor(ldexp(fmin(windows[w].to * s.rate, 1e300), -(int)squarings)), 2) == 0) continue;
            multiply(n, rows + w * n, power, s.next);
            memcpy(rows + w * n, s.next, n * sizeof *rows);
        }
        for (size_t i = 0; i < n; i++) multiply(n, power + i * n, power, other + i * n);
        memcpy(power, other, n * n * sizeof *power);
        status = kl_poll(context, "squaring a module's matrix");
    }
    for (size_t w = 0; w < count; w++) {
        double value = 0;
        for (size_t i = 0; i < n; i++) value += rows[w * n + i] * windows[w].reward[i];
        windows[w].value = value;
        windows[w].error =
            1e-120 +
            (value > 0 ? value * DBL_EPSILON * (double)((squarings + TERMS) * (n + 4)) * (1 + fabs(log(value))) : 0);
    }
    kl_free(room);
    return status;
}
