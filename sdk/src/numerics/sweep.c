/* Sweeps on one thread, for methods to build on. */
#include "stroll.h"

#include <klein/methods.h>

kl_status kl_gauss_seidel_prepare(kl_context *context, void *data, const kl_system *system) {
    (void)context;
    kl_gauss_seidel *chosen = data;
    chosen->falling = kl_sweep_falls(system->matrix, chosen->direction);
    return KL_OK;
}

static void sweep_relaxed(const kl_system *system, bool falling, double relaxation, const double *b, double *x) {
    const kl_matrix matrix = *system->matrix;
    size_t width = system->width;
    for (size_t step = 0; step < matrix.states; step++)
        for (size_t i = falling ? matrix.states - 1 - step : step, c = 0; c < width; c++) {
            double sum = b ? b[i * width + c] : 0;
            for (size_t k = matrix.first[i]; k < matrix.first[i + 1]; k++)
                sum += kl_matrix_rate(&matrix, k) * x[matrix.column[k] * width + c];
            x[i * width + c] = (1 - relaxation) * x[i * width + c] + relaxation * sum * system->stay[i];
        }
}

void kl_gauss_seidel_sweep(void *data, const kl_system *system, const double *b, double *x) {
    const kl_gauss_seidel *chosen = data;
    sweep_relaxed(system, chosen->falling, chosen->relaxation > 0 ? chosen->relaxation : 1, b, x);
}

void kl_precondition_both_ways(void *data, const kl_system *system, const double *b, double *x) {
    (void)data;
    sweep_relaxed(system, false, 1, b, x);
    sweep_relaxed(system, true, 1, b, x);
}

void kl_precondition_diagonal(void *data, const kl_system *system, const double *b, double *x) {
    (void)data;
    const kl_matrix *matrix = system->matrix;
    for (size_t i = 0; i < matrix->states; i++) {
        system->spare[i] = b ? b[i] : 0;
        for (size_t k = matrix->first[i]; k < matrix->first[i + 1]; k++)
            system->spare[i] += kl_matrix_rate(matrix, k) * x[matrix->column[k]];
    }
    for (size_t i = 0; i < matrix->states; i++) x[i] = system->spare[i] * system->stay[i];
}
