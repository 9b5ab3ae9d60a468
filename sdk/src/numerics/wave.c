/* Plans and runs waves. What must wait for what is found for short blocks, and a piece is as many of those as leave
 * room for other pieces beside it. */
#include "wave.h"

#include <sched.h>

enum {
    LEAST_ENTRIES = 1 << 18, /* of a matrix that is worth several threads */
    BLOCK = 128,             /* states */
    MOST_BLOCKS = 32,        /* in a piece that runs beside others */
    SURVEY = 64              /* blocks that a thread surveys at a time */
};

typedef struct {
    size_t end;   /* in blocks, which are counted in the order of the sweep */
    size_t needs; /* the number of pieces that must be done first */
    size_t done;  /* the number of the last sweep that it was in */
    char gap[40];
} piece;

struct kl_wave {
    kl_team *team;
    const kl_matrix *matrix;
    bool falling;
    size_t blocks, threads, sweeps;
    uint32_t *needs; /* for each block: one more than the last earlier one that it meets */
    KL_VECTOR(piece) pieces;
    void (*work)(void *data, size_t first, size_t count, size_t step);
    void *data;
    char gap[64];
    _Atomic size_t taken;
};

static inline size_t turned(const kl_wave *wave, size_t state) {
    return wave->falling ? wave->matrix->states - 1 - state : state;
}

static size_t steps_in(const kl_wave *wave, size_t blocks) {
    return blocks < wave->blocks ? blocks * BLOCK : wave->matrix->states;
}

// NOLINTNEXTLINE(readability-non-const-parameter): the exchange writes it
static inline void raise_to(uint32_t *need, uint32_t value) {
    for (uint32_t old = __atomic_load_n(need, __ATOMIC_RELAXED); old < value;)
        if (__atomic_compare_exchange_n(need, &old, value, true, __ATOMIC_RELAXED, __ATOMIC_RELAXED)) return;
}

static void survey(void *data, size_t part) {
    const kl_wave *wave = data;
    const kl_matrix matrix = *wave->matrix;
    for (size_t block = part * SURVEY; block < (part + 1) * SURVEY && block < wave->blocks; block++) {
        size_t a = turned(wave, block * BLOCK), b = turned(wave, steps_in(wave, block + 1) - 1), need = 0;
        for (size_t k = matrix.first[a < b ? a : b], end = matrix.first[(a < b ? b : a) + 1]; k < end; k++) {
            size_t other = turned(wave, matrix.column[k]) / BLOCK, earlier = (other + 1) & -(size_t)(other < block);
            need = earlier > need ? earlier : need;
            raise_to(&wave->needs[other], (uint32_t)((block + 1) & -(size_t)(other > block)));
        }
        raise_to(&wave->needs[block], (uint32_t)need);
    }
}

/* A piece is a share of the distance back to what it needs. Blocks that can only go one after another are joined. */
static bool plan(kl_context *context, kl_wave *wave) {
    size_t shared = 0;
    for (size_t first = 0, end = 0; first < wave->blocks; first = end) {
        size_t need = wave->needs[first], needs = wave->pieces.count;
        for (end = first + 1; end < wave->blocks && end - first < MOST_BLOCKS; end++) {
            size_t more = wave->needs[end] > need ? wave->needs[end] : need;
            if (more + (end + 1 - first) * (2 * wave->threads - 1) > first) break;
            need = more;
        }
        while (needs > 0 && (needs > 1 ? wave->pieces.items[needs - 2].end : 0) >= need) needs--;
        if (needs < wave->pieces.count && end - first > 1) shared += end - first;
        if (first > 0 && need == first && wave->pieces.items[needs - 1].needs + 1 == needs)
            wave->pieces.items[needs - 1].end = end;
        else if (!KL_PUSH(context, wave->pieces, (piece){.end = end, .needs = needs})) return false;
    }
    if (shared <= wave->blocks / 2) wave->pieces.count = 0;
    return true;
}

kl_wave *kl_wave_create(kl_context *context, kl_team *team, const kl_matrix *matrix, bool falling) {
    kl_wave *wave = kl_alloc(context, 1, sizeof *wave);
    if (!wave) return NULL;
    wave->team = team, wave->matrix = matrix, wave->falling = falling;
    wave->threads = kl_context_threads(context);
    wave->blocks = (matrix->states + BLOCK - 1) / BLOCK;
    if (wave->threads == 1 || matrix->entries < LEAST_ENTRIES) return wave;
    if ((wave->needs = kl_alloc(context, wave->blocks, sizeof *wave->needs))) {
        kl_team_run(team, (wave->blocks + SURVEY - 1) / SURVEY, survey, wave);
        if (plan(context, wave)) return wave;
    }
    kl_wave_destroy(wave);
    return NULL;
}

void kl_wave_destroy(kl_wave *wave) {
    if (!wave) return;
    kl_free(wave->pieces.items);
    kl_free(wave->needs);
    kl_free(wave);
}

static void sweep_blocks(const kl_wave *wave, size_t first, size_t end) {
    wave->work(wave->data, turned(wave, first * BLOCK), steps_in(wave, end) - first * BLOCK,
               wave->falling ? SIZE_MAX : 1);
}

/* Pieces are taken in order, so any that this waits for is in the hands of a running thread. */
static void take_pieces(void *data, size_t thread) {
    (void)thread;
    kl_wave *wave = data;
    piece *pieces = wave->pieces.items;
    for (size_t next, known = 0; (next = wave->taken++) < wave->pieces.count;) {
        for (unsigned turn = 0; known < pieces[next].needs;)
            if (__atomic_load_n(&pieces[known].done, __ATOMIC_ACQUIRE) == wave->sweeps) known++;
            else if (++turn > 1 << 14) sched_yield();
        sweep_blocks(wave, next ? pieces[next - 1].end : 0, pieces[next].end);
        __atomic_store_n(&pieces[next].done, wave->sweeps, __ATOMIC_RELEASE);
    }
}

void kl_wave_run(kl_wave *wave, void (*work)(void *data, size_t first, size_t count, size_t step), void *data) {
    wave->work = work;
    wave->data = data;
    wave->sweeps++;
    wave->taken = 0;
    if (wave->pieces.count) kl_team_run(wave->team, wave->threads, take_pieces, wave);
    else sweep_blocks(wave, 0, wave->blocks);
}
