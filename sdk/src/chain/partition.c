/* Refines in O(m log n), after Valmari and Franceschinis (2010): the largest piece of a block need not split others,
 * and the weight that most states have is set aside before the rest are sorted. */
#include <klein/partition.h>

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    uint32_t first, weighed, end; /* in `members`: those with a weight come first */
    bool waits;                   /* to split others */
} block;

typedef struct {
    long double weight;
    uint32_t state;
} member;

struct kl_partition {
    kl_arena *arena;
    member *members;
    uint32_t *place, *block_of; /* for each state */
    block *blocks;
    uint32_t *touched, *waiting;
    size_t count, touched_count, waiting_count;
};

kl_partition *kl_partition_create(kl_arena *arena, size_t states) {
    kl_partition *p = KL_NEW(arena, kl_partition);
    if (!p) return NULL;
    *p = (kl_partition){arena,
                        KL_ARRAY(arena, member, states),
                        KL_ARRAY(arena, uint32_t, states),
                        KL_ARRAY(arena, uint32_t, states),
                        KL_ARRAY(arena, block, states),
                        KL_ARRAY(arena, uint32_t, states),
                        KL_ARRAY(arena, uint32_t, states),
                        .count = 1};
    if (!p->members || !p->place || !p->block_of || !p->blocks || !p->touched || !p->waiting) return NULL;
    for (uint32_t i = 0; i < states; i++) p->members[i].state = p->place[i] = i;
    p->blocks[0].end = (uint32_t)states;
    return p;
}

static void exchange(kl_partition *p, uint32_t a, uint32_t b) {
    member held = p->members[a];
    p->members[a] = p->members[b];
    p->members[b] = held;
    p->place[p->members[a].state] = a;
    p->place[held.state] = b;
}

void kl_partition_weigh(kl_partition *p, uint32_t state, long double weight) {
    block *own = &p->blocks[p->block_of[state]];
    if (weight == 0 || own->end - own->first == 1) return;
    if (own->weighed == own->first) p->touched[p->touched_count++] = p->block_of[state];
    if (p->place[state] >= own->weighed) {
        p->members[p->place[state]].weight = 0;
        exchange(p, p->place[state], own->weighed++);
    }
    p->members[p->place[state]].weight += weight;
}

static bool are_alike(long double a, long double b, double tolerance) {
    return a == b || fabsl(a - b) <= tolerance * fminl(fabsl(a), fabsl(b));
}

static int compare_members(const void *left, const void *right) {
    long double a = ((const member *)left)->weight, b = ((const member *)right)->weight;
    return (a > b) - (a < b);
}

/* Returns where the states with the commonest weight end, and those that are sorted begin. */
static uint32_t arrange(kl_partition *p, block b, double tolerance) {
    long double common = 0;
    for (uint32_t i = b.first, lead = 0; i < b.weighed; i++) {
        if (lead == 0) common = p->members[i].weight;
        lead = are_alike(common, p->members[i].weight, tolerance) ? lead + 1 : lead - 1;
    }
    uint32_t end = b.first;
    for (uint32_t i = b.first; i < b.weighed; i++)
        if (are_alike(common, p->members[i].weight, tolerance)) exchange(p, i, end++);
    qsort(p->members + end, b.weighed - end, sizeof *p->members, compare_members);
    for (uint32_t i = end; i < b.weighed; i++) p->place[p->members[i].state] = i;
    return end;
}

static uint32_t piece_end(const kl_partition *p, block b, uint32_t sorted, uint32_t first, double tolerance) {
    if (first < sorted || first == b.weighed) return first < sorted ? sorted : b.end;
    uint32_t end = first + 1;
    while (end < b.weighed && are_alike(p->members[first].weight, p->members[end].weight, tolerance)) end++;
    return end;
}

/* The largest piece keeps the block's number. */
static void split_block(kl_partition *p, uint32_t number, double tolerance) {
    block b = p->blocks[number], largest = {.waits = b.waits};
    uint32_t sorted = arrange(p, b, tolerance);
    for (uint32_t first = b.first, end; first < b.end; first = end)
        if ((end = piece_end(p, b, sorted, first, tolerance)) - first > largest.end - largest.first)
            largest = (block){first, first, end, b.waits};
    p->blocks[number] = largest;
    for (uint32_t first = b.first, end; first < b.end; first = end) {
        end = piece_end(p, b, sorted, first, tolerance);
        if (first == largest.first) continue;
        for (uint32_t i = first; i < end; i++) p->block_of[p->members[i].state] = (uint32_t)p->count;
        p->waiting[p->waiting_count++] = (uint32_t)p->count;
        p->blocks[p->count++] = (block){first, first, end, true};
    }
}

void kl_partition_split(kl_partition *p, double tolerance) {
    while (p->touched_count) split_block(p, p->touched[--p->touched_count], tolerance);
}

typedef struct {
    const kl_matrix *matrix;
    size_t *first; /* of each state's entries by column */
    uint32_t *sources, *splitter;
    double *rates;
} columns;

/* A state outside weighs its rate into the block, and one inside its rate out of it. */
static void split_by(kl_partition *p, const columns *in, uint32_t number, double tolerance) {
    const kl_matrix *matrix = in->matrix;
    size_t count = p->blocks[number].end - p->blocks[number].first;
    for (size_t i = 0; i < count; i++) in->splitter[i] = p->members[p->blocks[number].first + i].state;
    for (size_t i = 0; i < count; i++) {
        uint32_t state = in->splitter[i];
        for (size_t k = in->first[state]; k < in->first[state + 1]; k++)
            if (p->block_of[in->sources[k]] != number) kl_partition_weigh(p, in->sources[k], in->rates[k]);
        for (size_t k = matrix->first[state]; k < matrix->first[state + 1]; k++)
            if (p->block_of[matrix->column[k]] != number) kl_partition_weigh(p, state, kl_matrix_rate(matrix, k));
    }
    kl_partition_split(p, tolerance);
}

/* In floating point, a small rate into a largest piece can hide in the sum into its block. So at the end every block
 * splits the others once more, until that changes nothing. */
kl_status kl_partition_refine(kl_partition *p, const kl_matrix *matrix, double tolerance) {
    kl_arena *arena = p->arena;
    columns in = {matrix, KL_ARRAY(arena, size_t, matrix->states + 2), KL_ARRAY(arena, uint32_t, matrix->entries),
                  KL_ARRAY(arena, uint32_t, matrix->states), KL_ARRAY(arena, double, matrix->entries)};
    if (!in.first || !in.sources || !in.splitter || !in.rates) return kl_failure(kl_arena_context(arena));
    for (size_t k = 0; k < matrix->entries; k++) in.first[matrix->column[k] + 2]++;
    for (size_t i = 0; i < matrix->states; i++) in.first[i + 2] += in.first[i + 1];
    for (uint32_t i = 0; i < matrix->states; i++)
        for (size_t k = matrix->first[i]; k < matrix->first[i + 1]; k++) {
            size_t at = in.first[matrix->column[k] + 1]++;
            in.sources[at] = i;
            in.rates[at] = kl_matrix_rate(matrix, k);
        }
    for (size_t before = 0, turn = 0; before < p->count && p->count < matrix->states;) {
        before = p->count;
        for (uint32_t b = 0; b < p->count; b++)
            if (!p->blocks[b].waits) p->blocks[p->waiting[p->waiting_count++] = b].waits = true;
        while (p->waiting_count) {
            if (turn++ % 256 == 0) KL_TRY(kl_poll(kl_arena_context(arena), "lumping: %zu blocks", p->count));
            uint32_t number = p->waiting[--p->waiting_count];
            p->blocks[number].waits = false;
            split_by(p, &in, number, tolerance);
        }
    }
    return KL_OK;
}

size_t kl_partition_number(kl_partition *p, size_t states, uint32_t *blocks) {
    uint32_t *numbers = memset(p->touched, 0xff, p->count * sizeof *numbers), count = 0;
    for (size_t i = 0; i < states; i++) {
        if (numbers[p->block_of[i]] == UINT32_MAX) numbers[p->block_of[i]] = count++;
        blocks[i] = numbers[p->block_of[i]];
    }
    return count;
}
