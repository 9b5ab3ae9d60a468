/* The method of van der Vorst (1992), on the equations of correct.c: with T a sweep, x - T x + mean(x) w = P b. The
 * work on vectors is joined into four passes an iteration, and sums are added in a fixed order. */
#include "bicgstab.h"
#include "stroll.h"

#include <math.h>
#include <string.h>

enum {
    LANES = 8,
    PIECE = 4096, /* states; the shadow residual repeats after so many */
    SUMS = 4,
    STALL = 40 /* sweeps in which the residual must halve */
};

typedef float lanes __attribute__((vector_size(LANES * sizeof(float)), aligned(4), may_alias));

/* Vectors are padded with zeros to whole pieces. */
struct kl_bicgstab {
    kl_context *context;
    kl_team *team;
    const kl_matrix *matrix;
    kl_wave *wave;
    size_t pieces;
    float *rates; /* those that the matrix indexes */
    float *stay, *border, *x, *r, *p, *v, *t;
    double (*sums)[SUMS]; /* of each piece */
    float shadow[PIECE];

    double border_scale;

    /* Of the reward in hand. */
    double mean, scale, direction_sum, best_square;
    size_t made, halved; /* sweeps: all, and until the residual last halved */

    /* The arguments of the work in hand. */
    const float *from, *extra;
    float *to;
    const double *reward;
    float shift, alpha, beta, omega;
};

KL_INLINE void sweep_rows(const kl_bicgstab *b, size_t i, size_t count, size_t step, bool is_usual) {
    const kl_matrix matrix = *b->matrix;
    const float *rates = b->rates, *stay = b->stay, *extra = is_usual ? NULL : b->extra;
    float *x = b->to;
    for (; count > 0; count--, i += step) {
        float sum = extra ? extra[i] : 0;
        for (size_t k = matrix.first[i], end = matrix.first[i + 1]; k < end; k++)
            sum += (is_usual || rates ? rates[matrix.rate_index[k]] : (float)matrix.rates[k]) * x[matrix.column[k]];
        x[i] = sum * stay[i];
    }
}

KL_VECTORISED static void sweep_piece(void *data, size_t first, size_t count, size_t step) {
    const kl_bicgstab *b = data;
    if (b->rates && !b->extra) sweep_rows(b, first, count, step, true);
    else sweep_rows(b, first, count, step, false);
}

static void sweep(kl_bicgstab *b, const float *extra, float *x) {
    b->extra = extra, b->to = x;
    kl_wave_run(b->wave, sweep_piece, b);
}

static const double *pass(kl_bicgstab *b, void (*work)(void *data, size_t piece)) {
    kl_team_run(b->team, b->pieces, work, b);
    for (size_t piece = 1; piece < b->pieces; piece++)
        for (size_t k = 0; k < SUMS; k++) b->sums[0][k] += b->sums[piece][k];
    return b->sums[0];
}

KL_INLINE lanes *part(float *vector, size_t piece) { return (lanes *)(vector + piece * PIECE); }
KL_INLINE const lanes *fixed_part(const float *vector, size_t piece) { return (const lanes *)(vector + piece * PIECE); }

KL_INLINE void keep_sums(const kl_bicgstab *b, size_t piece, const lanes *sums) {
    for (size_t k = 0; k < SUMS; k++) {
        b->sums[piece][k] = 0;
        for (size_t i = 0; i < LANES; i++) b->sums[piece][k] += (double)sums[k][i];
    }
}

/* Turns the sweep in `to` into the image of `from`. Gives its products with the shadow, itself and `from`, and the
 * product of that with the shadow. */
KL_VECTORISED static void finish_image(void *data, size_t piece) {
    const kl_bicgstab *b = data;
    const lanes *from = fixed_part(b->from, piece), *border = part(b->border, piece),
                *shadow = fixed_part(b->shadow, 0);
    lanes *to = part(b->to, piece), sums[SUMS] = {{0}};
    const float shift = b->shift;
    for (size_t i = 0; i < PIECE / LANES; i++) {
        lanes image = to[i] = from[i] - to[i] + shift * border[i];
        sums[0] += image * shadow[i], sums[1] += image * image, sums[2] += image * from[i],
            sums[3] += from[i] * shadow[i];
    }
    keep_sums(b, piece, sums);
}

/* Gives the sum of the new residual, and copies that to `t` to be swept. */
KL_VECTORISED static void take_half_step(void *data, size_t piece) {
    const kl_bicgstab *b = data;
    lanes *r = part(b->r, piece), *v = part(b->v, piece), *t = part(b->t, piece), sums[SUMS] = {{0}};
    const float alpha = b->alpha;
    for (size_t i = 0; i < PIECE / LANES; i++) sums[0] += t[i] = r[i] -= alpha * v[i];
    keep_sums(b, piece, sums);
}

/* Gives the sum of the new direction, and the new residual's products with itself and the shadow. Copies the direction
 * to `v` to be swept. */
KL_VECTORISED static void take_step(void *data, size_t piece) {
    const kl_bicgstab *b = data;
    const lanes *t = part(b->t, piece), *shadow = fixed_part(b->shadow, 0);
    lanes *x = part(b->x, piece), *r = part(b->r, piece), *p = part(b->p, piece), *v = part(b->v, piece),
          sums[SUMS] = {{0}};
    const float alpha = b->alpha, beta = b->beta, omega = b->omega;
    for (size_t i = 0; i < PIECE / LANES; i++) {
        x[i] += alpha * p[i] + omega * r[i];
        lanes residual = r[i] -= omega * t[i];
        sums[0] += v[i] = p[i] = residual + beta * (p[i] - omega * v[i]);
        sums[1] += residual * residual, sums[2] += residual * shadow[i];
    }
    keep_sums(b, piece, sums);
}

static size_t piece_end(const kl_bicgstab *b, size_t piece) {
    return (piece + 1) * PIECE < b->matrix->states ? (piece + 1) * PIECE : b->matrix->states;
}

/* Clears what a round starts from, and puts its right side in `t`. */
static void load_reward(void *data, size_t piece) {
    const kl_bicgstab *b = data;
    const double factor = 1 / b->scale;
    float *vectors[] = {b->x, b->r, b->t, b->p, b->v};
    for (size_t k = 0; k < (b->made ? 3 : 5); k++) memset(vectors[k] + piece * PIECE, 0, PIECE * sizeof(float));
    for (size_t i = piece * PIECE, end = piece_end(b, piece); i < end; i++)
        b->t[i] = (float)((b->reward[i] - b->mean) * factor);
}

/* Gives the residual's products with itself and the shadow, where take_step does. */
KL_VECTORISED static void measure_residual(void *data, size_t piece) {
    const kl_bicgstab *b = data;
    const lanes *r = part(b->r, piece), *shadow = fixed_part(b->shadow, 0);
    lanes sums[SUMS] = {{0}};
    for (size_t i = 0; i < PIECE / LANES; i++) sums[1] += r[i] * r[i], sums[2] += r[i] * shadow[i];
    keep_sums(b, piece, sums);
}

static const double *apply(kl_bicgstab *b, const float *from, double sum, float *to) {
    sweep(b, NULL, to);
    b->from = from;
    b->shift = (float)(sum / (double)b->matrix->states);
    return pass(b, finish_image);
}

void kl_bicgstab_begin(kl_bicgstab *b, double mean, double scale) {
    b->mean = mean, b->scale = scale;
    b->made = b->halved = 0;
}

/* Two sweeps. The border takes up what is added to the mean of x, and so the reward's mean moves by that. */
static const double *iterate(kl_bicgstab *b, double rho) {
    b->alpha = (float)(rho / apply(b, b->p, b->direction_sum, b->v)[0]);
    if (!isfinite(b->alpha)) b->alpha = 0;
    double residual_sum = pass(b, take_half_step)[0];
    const double *sums = apply(b, b->r, residual_sum, b->t);
    b->omega = sums[1] > 0 ? (float)(sums[2] / sums[1]) : 0;
    b->beta = (float)((sums[3] - (double)b->omega * sums[0]) / rho * (double)(b->alpha / b->omega));
    if (!isfinite(b->beta)) b->beta = 0;
    b->mean += b->scale * b->border_scale * ((double)b->alpha * b->direction_sum + (double)b->omega * residual_sum) /
               (double)b->matrix->states;
    sums = pass(b, take_step);
    b->direction_sum = sums[0];
    b->made += 2;
    return sums;
}

kl_status kl_bicgstab_round(kl_bicgstab *b, const double *reward, double reduction, size_t most, size_t *sweeps,
                            const float **x) {
    b->reward = reward;
    kl_team_run(b->team, b->pieces, load_reward, b);
    sweep(b, b->t, b->r);
    ++*sweeps;
    b->alpha = b->beta = b->omega = 0;
    const double *sums = pass(b, b->made ? measure_residual : take_step);
    if (!b->made++) b->direction_sum = sums[0], b->best_square = sums[1];
    double first = sums[1], enough = first * reduction * reduction;
    for (size_t made = 3; sums[1] > enough && sums[1] < 1e8 * first && made <= most && b->made < b->halved + STALL;
         made += 2, *sweeps += 2) {
        KL_TRY(kl_poll(b->context, "iterating: sweep %zu", *sweeps));
        sums = iterate(b, sums[2]);
        if (sums[1] <= b->best_square / 4) b->best_square = sums[1], b->halved = b->made;
    }
    *x = sums[1] <= fmax(enough, first / 100) ? b->x : NULL;
    return KL_OK;
}

/* Puts ones in `t` too. The sum counts the states whose rates are out of range. */
static void find_stays(void *data, size_t piece) {
    const kl_bicgstab *b = data;
    const kl_matrix matrix = *b->matrix;
    size_t unfit = 0;
    for (size_t i = piece * PIECE, end = piece_end(b, piece); i < end; i++) {
        double leaving = 0;
        for (size_t k = matrix.first[i]; k < matrix.first[i + 1]; k++) leaving += kl_matrix_rate(&matrix, k);
        bool fits = leaving >= 1e-12 && leaving <= 1e12;
        b->stay[i] = fits ? (float)(1 / leaving) : 0;
        b->t[i] = 1;
        unfit += !fits;
    }
    b->sums[piece][0] = (double)unfit;
}

static kl_status set_up(kl_bicgstab *b, kl_direction direction) {
    const kl_matrix *matrix = b->matrix;
    float **vectors[] = {&b->stay, &b->border, &b->x, &b->r, &b->p, &b->v, &b->t};
    for (size_t k = 0; k < KL_COUNT(vectors); k++)
        if (!(*vectors[k] = kl_alloc(b->context, b->pieces * PIECE, sizeof(float)))) return kl_failure(b->context);
    b->sums = kl_alloc(b->context, b->pieces, sizeof *b->sums);
    b->wave = kl_wave_create(b->context, b->team, matrix, kl_sweep_falls(matrix, direction));
    if (matrix->rate_index) b->rates = kl_alloc(b->context, matrix->rate_count, sizeof *b->rates);
    KL_TRY(kl_fault_status(b->context));
    if (pass(b, find_stays)[0] > 0) return kl_decline(b->context, "the rates are beyond single precision");
    for (size_t k = 0; b->rates && k < matrix->rate_count; k++)
        b->rates[k] = matrix->rates[k] < 1e-30 ? 0 : (float)matrix->rates[k];
    uint64_t random = 1;
    for (size_t i = 0; i < PIECE; i++) {
        random = random * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
        b->shadow[i] = (float)(random >> 40) * 0x1p-23F - 1;
    }
    sweep(b, b->t, b->border);
    double sum = 0;
    for (size_t i = 0; i < matrix->states; i++) sum += (double)b->border[i];
    const float factor = (float)((double)matrix->states / sum);
    b->border_scale = (double)factor;
    for (size_t i = 0; i < matrix->states; i++) b->border[i] *= factor;
    return KL_OK;
}

kl_bicgstab *kl_bicgstab_create(kl_context *context, kl_team *team, const kl_matrix *matrix, kl_direction direction) {
    kl_bicgstab *b = kl_alloc(context, 1, sizeof *b);
    if (!b) return NULL;
    b->context = context, b->team = team, b->matrix = matrix;
    b->pieces = (matrix->states + PIECE - 1) / PIECE;
    if (set_up(b, direction) == KL_OK) return b;
    kl_bicgstab_destroy(b);
    return NULL;
}

void kl_bicgstab_destroy(kl_bicgstab *b) {
    if (!b) return;
    void *blocks[] = {b->rates, b->stay, b->border, b->x, b->r, b->p, b->v, b->t, b->sums};
    for (size_t i = 0; i < KL_COUNT(blocks); i++) kl_free(blocks[i]);
    kl_wave_destroy(b->wave);
    kl_free(b);
}
