/* The driver's own Gauss-Seidel sweep: a wave over several vectors at once, two to a register. */
#include "ratios.h"

typedef double pair __attribute__((vector_size(16), aligned(8), may_alias));

typedef struct {
    const kl_system *system;
    const pair *b;
    pair *x;
} sweep;

KL_INLINE void sweep_rows(const sweep *s, size_t i, size_t count, size_t step, size_t pairs, bool is_usual) {
    const kl_matrix matrix = *s->system->matrix;
    const double *stay = s->system->stay;
    const pair *b = is_usual ? NULL : s->b;
    pair *x = s->x;
    for (; count > 0; count--, i += step) {
        pair sum[KL_WIDTH_LIMIT / 2] = {{0}};
        for (size_t p = 0; b && p < pairs; p++) sum[p] = b[i * pairs + p];
        for (size_t k = matrix.first[i], end = matrix.first[i + 1]; k < end; k++) {
            double rate = is_usual ? matrix.rates[matrix.rate_index[k]] : kl_matrix_rate(&matrix, k);
            for (size_t p = 0; p < pairs; p++) sum[p] += rate * x[matrix.column[k] * pairs + p];
        }
        for (size_t p = 0; p < pairs; p++) x[i * pairs + p] = sum[p] * stay[i];
    }
}

KL_INLINE void sweep_width(const sweep *s, size_t first, size_t count, size_t step, size_t pairs) {
    if (s->system->matrix->rate_index && !s->b) sweep_rows(s, first, count, step, pairs, true);
    else sweep_rows(s, first, count, step, pairs, false);
}

KL_VECTORISED static void sweep_piece(void *data, size_t first, size_t count, size_t step) {
    const sweep *s = data;
    switch (s->system->width / 2) {
    case 1: sweep_width(s, first, count, step, 1); break;
    case 2: sweep_width(s, first, count, step, 2); break;
    case 3: sweep_width(s, first, count, step, 3); break;
    default: sweep_width(s, first, count, step, 4);
    }
}

// NOLINTNEXTLINE(readability-non-const-parameter): `x` is written through the record
void kl_sweep_pairs(kl_wave *wave, const kl_system *system, const double *b, double *x) {
    kl_wave_run(wave, sweep_piece, &(sweep){system, (const pair *)b, (pair *)x});
}
