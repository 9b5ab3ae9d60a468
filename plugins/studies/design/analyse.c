/* Turns each measure's results into level means, effects, coefficients and the goodness of the fit. */
#include "design.h"

#include <float.h>
#include <gsl/gsl_blas.h>
#include <math.h>
#include <string.h>

enum { MOST_NAMED = 6 }; /* terms in one cell */

typedef struct {
    const design *d;
    const terms *all;
    kl_table *means, *effects, *coefficients, *quality;
    kl_arena *arena; /* of the fit, which measures with the same rows share */
    fit fit;

    /* The measure in hand. */
    const char *title, *note;
    size_t count, *rows;
    const kl_answer **answers;
    double *shares, *spare;
    double standard_deviation; /* of the residuals; NaN where there are none */
} analysis;

static void remark(analysis *a, bool warns, const char *text) {
    if (warns && text) kl_say(a->d->context, KL_WARNING, KL_NOWHERE, "`%s`: %s", a->title, text);
    a->note = extend(a->d, a->note, "; ", text);
}

/* Returns whether there is anything to fit. Leaving out an infinite value would hide the largest effect of all. */
static bool gather(analysis *a, const kl_result *like) {
    const design *d = a->d;
    size_t total = d->weights.count, infinite = 0;
    a->count = 0;
    for (size_t r = 0; r < total; r++) {
        const kl_result *result = kl_run_find(d->runs[r], like);
        if (!result || result->answer.kind == KL_UNANSWERED) continue;
        infinite += !isfinite(result->answer.value) ||
                    (result->answer.kind != KL_APPROXIMATION && !isfinite(kl_answer_error(&result->answer)));
        a->rows[a->count] = r;
        a->answers[a->count++] = &result->answer;
    }
    bool can_fit = !infinite && a->count > 1;
    d->report->is_incomplete |= !can_fit;
    if (infinite)
        remark(a, true,
               kl_arena_format(d->arena, "not fitted: its value or error is infinite in %zu of %zu experiments",
                               infinite, total));
    else if (a->count < total || !can_fit)
        remark(a, true,
               kl_arena_format(d->arena, "%s only %zu of %zu experiments%s", can_fit ? "fitted to" : "not fitted:",
                               a->count, total, can_fit ? ", as the rest have no value" : " have a value"));
    return can_fit;
}

static kl_status prepare(analysis *a) {
    size_t bytes = a->count * sizeof *a->rows;
    if (a->fit.row_count == a->count && a->fit.rows && memcmp(a->fit.rows, a->rows, bytes) == 0) return KL_OK;
    kl_arena_destroy(a->arena);
    a->arena = kl_arena_create(a->d->context);
    a->fit = (fit){.rows = a->arena ? kl_arena_copy(a->arena, a->rows, 1, bytes) : NULL, .row_count = a->count};
    return a->fit.rows ? fit_prepare(a->d, a->arena, a->all, &a->fit) : kl_failure(a->d->context);
}

/* The lost terms that the kept one at `place` takes in, or all of them for SIZE_MAX. */
static const char *name_lost(const analysis *a, size_t place) {
    const char *text = "";
    size_t named = 0;
    for (size_t t = 0; t < a->fit.lost_count; t++) {
        double part = place == SIZE_MAX ? 1 : a->fit.mixing[t * a->fit.stride + place];
        if (fabs(part) < 1e-7 || named++ >= MOST_NAMED) continue;
        const char *name = a->all->items[a->fit.lost[t]].name;
        if (fabs(fabs(part) - 1) > 1e-7) name = extend(a->d, kl_number_rounded(part, 3).text, " ", name);
        else if (part < 0) name = extend(a->d, "-", "", name);
        text = extend(a->d, text, ", ", name);
    }
    if (named <= MOST_NAMED) return text;
    return extend(a->d, text, " ", kl_arena_format(a->d->arena, "and %zu more", named - MOST_NAMED));
}

/* Whether no one value lies within the errors of all results. */
static bool varies(const analysis *a) {
    double lower = -INFINITY, upper = INFINITY;
    for (size_t r = 0; r < a->count; r++) {
        const kl_answer *y = a->answers[r];
        double claimed = y->kind == KL_APPROXIMATION ? 0 : kl_answer_error(y);
        double error = claimed + 8 * DBL_EPSILON * fabs(y->value);
        lower = fmax(lower, y->value - error), upper = fmin(upper, y->value + error);
    }
    return lower > upper;
}

/* Leaves the weighted residuals in `spare`, and returns the norm of the deviations from the mean. Norms are used in
 * place of sums of squares, which a probability of 1e-200 would underflow. */
static double project(const analysis *a) {
    const fit *f = &a->fit;
    int n = (int)a->count;
    double spread = 0;
    for (size_t r = 0; r < a->count; r++) a->spare[r] = f->roots[r] * (a->answers[r]->value - a->answers[0]->value);
    for (size_t j = 0; j < f->rank; j++) {
        double along = cblas_ddot(n, f->basis + j * a->count, 1, a->spare, 1);
        cblas_daxpy(n, -along, f->basis + j * a->count, 1, a->spare, 1);
        if (j == 0) spread = cblas_dnrm2(n, a->spare, 1);
        a->shares[j] = j ? pow(along / spread, 2) : NAN;
    }
    return spread;
}

static double six_places(double value) { return round(value * 1e6) / 1e6 + 0.0; }

/* Without a row, the fit misses it by its residual over 1 - its leverage. */
static double left_out_norm(const analysis *a) {
    for (size_t r = 0; r < a->count; r++) {
        if (a->fit.leverages[r] > 1 - 1e-9) return NAN;
        a->spare[r] /= 1 - a->fit.leverages[r];
    }
    return cblas_dnrm2((int)a->count, a->spare, 1);
}

/* The numbers of a row of the table `fit`. */
enum { USED, TERMS, R2, ADJUSTED, PREDICTED, RESIDUAL, PREDICTION, SOLVER, FIGURES };

static void judge(analysis *a, double *figures) {
    const fit *f = &a->fit;
    double n = (double)a->count, freedom = n - (double)f->rank, spread = project(a);
    double residual = cblas_dnrm2((int)a->count, a->spare, 1), left_out = left_out_norm(a);
    bool is_flat = !varies(a), is_claimed = true;
    figures[TERMS] = (double)f->rank;
    for (size_t r = 0; r < a->count; r++) {
        figures[SOLVER] = fmax(figures[SOLVER], kl_answer_error(a->answers[r]));
        is_claimed &= a->answers[r]->kind != KL_APPROXIMATION;
    }
    figures[SOLVER] = is_claimed ? round_digits(figures[SOLVER], 2) : NAN;
    if (f->lost_count)
        remark(a, a->d->kind != FRACTIONAL || a->count < a->d->weights.count,
               extend(a->d, "the experiments cannot tell these from earlier terms:", " ", name_lost(a, SIZE_MAX)));
    if (is_flat) remark(a, false, "it varies by no more than its error, so R2 means nothing");
    for (size_t j = 0; is_flat && j < f->rank; j++) a->shares[j] = NAN;
    a->standard_deviation = freedom > 0 ? residual / sqrt(freedom) : NAN;
    if (freedom <= 0) {
        remark(a, false, "saturated: it passes through every point, so R2 means nothing");
        return;
    }
    if (isnan(left_out)) remark(a, false, "no prediction error: a term rests on one experiment alone");
    figures[RESIDUAL] = round_digits(a->standard_deviation, 4);
    figures[PREDICTION] = round_digits(left_out / sqrt(n), 4);
    if (is_flat) return;
    figures[R2] = six_places(1 - pow(residual / spread, 2));
    figures[ADJUSTED] = six_places(1 - pow(residual / spread, 2) * (n - 1) / freedom);
    figures[PREDICTED] = six_places(1 - pow(left_out / spread, 2));
}

static void put_term(const analysis *a, size_t place) {
    kl_arena *arena = a->d->report->arena;
    const term *t = &a->all->items[a->fit.kept[place]];
    const double *contrast = a->fit.contrasts + place * a->count;
    const char *aliases = name_lost(a, place);
    kl_answer answer = combine(a->answers, contrast, a->count, a->fit.rounding);
    kl_table_text(arena, a->coefficients, a->title);
    kl_table_text(arena, a->coefficients, t->name);
    put_answer(a->d, a->coefficients, &answer);
    kl_table_number(arena, a->coefficients,
                    round_digits(a->standard_deviation * cblas_dnrm2((int)a->count, contrast, 1), 3));
    kl_table_text(arena, a->coefficients, aliases);
    if (!t->is_effect) return;
    answer.value *= 2, answer.below *= 2, answer.above *= 2;
    kl_table_text(arena, a->effects, a->title);
    kl_table_text(arena, a->effects, t->name);
    put_answer(a->d, a->effects, &answer);
    kl_table_number(arena, a->effects, six_places(a->shares[place]));
    kl_table_text(arena, a->effects, aliases);
}

/* Only for a complete factorial, where each level meets the same values of the other factors. */
static kl_status put_means(const analysis *a) {
    const design *d = a->d;
    const kl_answer **own = KL_ARRAY(a->arena, const kl_answer *, a->count);
    if (!own) return kl_failure(d->context);
    for (size_t i = 0, stride = a->count; i < d->factors.count; i++) {
        const factor *f = &d->factors.items[i];
        size_t each = a->count / f->level_count, period = stride;
        stride /= f->level_count;
        for (size_t level = 0; level < f->level_count; level++) {
            for (size_t r = 0; stride && r < each; r++) {
                own[r] = a->answers[r / stride * period + level * stride + r % stride];
                a->spare[r] = 1 / (double)each;
            }
            kl_answer mean = combine(own, a->spare, each, a->fit.rounding);
            kl_table_text(d->report->arena, a->means, a->title);
            kl_table_text(d->report->arena, a->means, f->name);
            kl_table_number(d->report->arena, a->means, f->levels[level]);
            put_answer(d, a->means, &mean);
        }
        KL_TRY(kl_poll(d->context, "averaging"));
    }
    return KL_OK;
}

static kl_status analyse_measure(analysis *a, const kl_result *like) {
    const design *d = a->d;
    double figures[FIGURES];
    for (size_t i = 0; i < FIGURES; i++) figures[i] = NAN;
    a->note = "";
    if (gather(a, like)) {
        KL_TRY(prepare(a));
        figures[USED] = (double)a->count;
        judge(a, figures);
        for (size_t j = 0; j < a->fit.rank; j++) {
            KL_TRY(kl_poll(d->context, "finding effects"));
            put_term(a, j);
        }
        if (a->means && a->count == d->weights.count) KL_TRY(put_means(a));
        else if (a->means) remark(a, false, "it has no level means");
    }
    kl_table_text(d->report->arena, a->quality, a->title);
    for (size_t i = 0; i < FIGURES; i++) kl_table_number(d->report->arena, a->quality, figures[i]);
    kl_table_text(d->report->arena, a->quality, a->note);
    return kl_fault_status(d->context);
}

#define TABLE(name, ...) \
    kl_tables_add(d->report->arena, &d->report->tables, name, (const char *[]){"measure", __VA_ARGS__, NULL})

kl_status analyse(design *d, const terms *all) {
    kl_map measures = {0};
    size_t total = d->weights.count;
    analysis a = {.d = d,
                  .all = all,
                  .rows = KL_ARRAY(d->arena, size_t, total),
                  .answers = KL_ARRAY(d->arena, const kl_answer *, total),
                  .shares = KL_ARRAY(d->arena, double, all->count),
                  .spare = KL_ARRAY(d->arena, double, total)};
    if (!kl_report_measures(d->report, &measures)) return kl_failure(d->context);
    if (measures.count == 0) return kl_fault_status(d->context); /* every experiment failed, and has said why */
    for (size_t i = 0; d->kind == FACTORIAL && !a.means && i < d->factors.count; i++)
        if (d->factors.items[i].level_count > 2) a.means = TABLE("means", "factor", "level", "mean", "error", "claim");
    a.effects = TABLE("effects", "term", "effect", "error", "claim", "share", "aliases");
    a.coefficients = TABLE("coefficients", "term", "coefficient", "error", "claim", "standard error", "aliases");
    a.quality = TABLE("fit", "experiments", "terms", "R2", "adjusted R2", "predicted R2", "residual",
                      "prediction error", "solver error", "note");
    kl_status status = kl_fault_status(d->context);
    for (size_t m = 0; status == KL_OK && m < measures.count; m++) {
        a.title = measures.items[m].name;
        status = analyse_measure(&a, measures.items[m].value);
    }
    kl_arena_destroy(a.arena);
    return status;
}
