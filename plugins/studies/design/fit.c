/* Weighted least squares by QR, from Gram-Schmidt with a second pass. GSL's own QR either reorders the terms or cannot
 * leave one out, and the terms' order decides which of two aliases is reported. */
#include "design.h"

#include <float.h>
#include <gsl/gsl_blas.h>
#include <gsl/gsl_pow_int.h>
#include <math.h>

static const double DEPENDENT = 1e-8; /* a column of which less is left is a combination of earlier ones */

/* y += factor * A x, or with A transposed, for a matrix of `lines` lines that are each `length` long. */
static void multiply(CBLAS_TRANSPOSE_t how, const double *a, size_t lines, size_t length, double times, const double *x,
                     double *y) {
    if (lines) cblas_dgemv(CblasRowMajor, how, (int)lines, (int)length, times, a, (int)length, x, 1, 1, y, 1);
}

/* Takes from a column its parts along the basis, and adds those to `parts`. */
static void orthogonalise(const fit *f, double *column, double *parts, double *spare) {
    for (int pass = 0; pass < 2; pass++) {
        for (size_t j = 0; j < f->rank; j++) spare[j] = 0;
        multiply(CblasNoTrans, f->basis, f->rank, f->row_count, 1, column, spare);
        multiply(CblasTrans, f->basis, f->rank, f->row_count, -1, spare, column);
        for (size_t j = 0; j < f->rank; j++) parts[j] += spare[j];
    }
}

static double *code_rows(const design *d, kl_arena *arena, fit *f) {
    size_t n = f->row_count;
    double total = 0, *codes = KL_ARRAY(arena, double, (n * d->factors.count));
    for (size_t r = 0; r < n; r++) total += d->weights.items[f->rows[r]];
    for (size_t r = 0; codes && r < n; r++) {
        f->roots[r] = sqrt(d->weights.items[f->rows[r]] * (double)n / total);
        for (size_t i = 0; i < d->factors.count; i++)
            codes[i * n + r] = factor_code(&d->factors.items[i], value_at(d, f->rows[r], i));
    }
    return codes;
}

/* Line j of `triangle` is column j of R. */
static kl_status decompose(const design *d, kl_arena *arena, const terms *all, fit *f, double *triangle) {
    size_t n = f->row_count;
    double *codes = code_rows(d, arena, f), *spare = KL_ARRAY(arena, double, f->stride);
    if (!codes || !spare) return kl_failure(d->context);
    for (size_t t = 0; t < all->count; t++) {
        KL_TRY(kl_poll(d->context, "fitting term %zu of %zu", t + 1, all->count));
        double *column = f->basis + f->rank * n, *parts = f->mixing + f->lost_count * f->stride;
        cblas_dcopy((int)n, f->roots, 1, column, 1);
        for (size_t i = 0; i < d->factors.count; i++)
            for (size_t r = 0; all->items[t].powers[i] && r < n; r++)
                column[r] *= gsl_pow_uint(codes[i * n + r], all->items[t].powers[i]);
        double before = cblas_dnrm2((int)n, column, 1);
        orthogonalise(f, column, parts, spare);
        double after = cblas_dnrm2((int)n, column, 1);
        if (f->rank == f->stride || !(after > DEPENDENT * before)) {
            f->lost[f->lost_count++] = t;
            continue;
        }
        f->rounding = fmax(f->rounding, 4 * DBL_EPSILON * (sqrt((double)n) + (double)f->stride) * before / after);
        cblas_dscal((int)n, 1 / after, column, 1);
        parts[f->rank] = after;
        cblas_dswap((int)f->stride, parts, 1, triangle + f->rank * f->stride, 1);
        f->kept[f->rank++] = t;
    }
    return KL_OK;
}

kl_status fit_prepare(const design *d, kl_arena *arena, const terms *all, fit *f) {
    size_t n = f->row_count, most = all->count < n ? all->count : n;
    *f = (fit){.rows = f->rows,
               .row_count = n,
               .roots = KL_ARRAY(arena, double, n),
               .leverages = KL_ARRAY(arena, double, n),
               .kept = KL_ARRAY(arena, size_t, most),
               .basis = KL_ARRAY(arena, double, (most + 1) * n),
               .contrasts = KL_ARRAY(arena, double, (most * n)),
               .lost = KL_ARRAY(arena, size_t, all->count),
               .stride = most,
               .mixing = KL_ARRAY(arena, double, (all->count * most))};
    double *triangle = KL_ARRAY(arena, double, (most * most));
    KL_TRY(kl_fault_status(d->context));
    KL_TRY(decompose(d, arena, all, f, triangle));
    for (size_t j = f->rank; j-- > 0;) {
        KL_TRY(kl_poll(d->context, "fitting"));
        double *line = f->contrasts + j * n;
        for (size_t r = 0; r < n; r++) {
            line[r] = f->basis[j * n + r] * f->roots[r];
            f->leverages[r] += gsl_pow_2(f->basis[j * n + r]);
        }
        for (size_t k = j + 1; k < f->rank; k++)
            cblas_daxpy((int)n, -triangle[k * most + j], f->contrasts + k * n, 1, line, 1);
        cblas_dscal((int)n, 1 / triangle[j * most + j], line, 1);
    }
    for (size_t t = 0; t < f->lost_count; t++) {
        KL_TRY(kl_poll(d->context, "finding aliases"));
        cblas_dtrsv(CblasRowMajor, CblasLower, CblasTrans, CblasNonUnit, (int)f->rank, triangle, (int)most,
                    f->mixing + t * most, 1);
    }
    return KL_OK;
}
