/* Rearranges a state into the one that stands for it, from the innermost families outwards, and lists the actions that
 * stand for all. Members that may stand in any order are sorted. Of a listed group's arrangements, the least is taken.
 */
#include "symmetry.h"

#include <internal/symmetry.h>

#include <stdlib.h>
#include <string.h>

/* One family at work. Its labels move too where the state has values for them. */
typedef struct {
    const kl_symmetry *symmetry;
    const family *family;
    kl_machine *machine;
    size_t width;
    bool has_labels;
} task;

static inline int compare_rows(const family *f, size_t width, const double *state, size_t a, size_t b) {
    const uint32_t *left = row_of(f, a), *right = row_of(f, b);
    for (size_t i = 0; i < width; i++)
        if (state[left[i]] != state[right[i]]) return state[left[i]] < state[right[i]] ? -1 : 1;
    return 0;
}

static inline int compare(const task *t, size_t a, size_t b) {
    return compare_rows(t->family, t->width, t->machine->state, a, b);
}

static inline void put(kl_machine *machine, uint32_t point, double value) {
    if (machine->state[point] != value) kl_machine_write(machine, point, value);
}

static void exchange(const task *t, size_t a, size_t b) {
    const uint32_t *left = row_of(t->family, a), *right = row_of(t->family, b);
    for (size_t i = 0; i < t->width; i++) {
        double held = t->machine->state[left[i]];
        put(t->machine, left[i], t->machine->state[right[i]]);
        put(t->machine, right[i], held);
    }
}

/* Moves the one member that is out of order past a whole run of equal ones at a time. */
static void settle_one(const task *t, size_t at) {
    while (at + 1 < t->family->rows && compare(t, at, at + 1) > 0) {
        size_t last = at + 1;
        for (size_t past = t->family->rows, middle; (middle = last + (past - last) / 2) > last;)
            *(compare(t, middle, at + 1) == 0 ? &last : &past) = middle;
        exchange(t, at, last);
        at = last;
    }
    while (at > 0 && compare(t, at, at - 1) < 0) {
        size_t first = at - 1;
        for (size_t low = 0; low < first;) {
            size_t middle = low + (first - low) / 2;
            if (compare(t, middle, at - 1) == 0) first = middle;
            else low = middle + 1;
        }
        exchange(t, at, first);
        at = first;
    }
}

static int compare_members(const task *t, size_t a, size_t b) {
    if (!t->family->group) return compare(t, a, b);
    const kl_model *model = t->symmetry->model;
    const kl_member *left = &t->family->peers->members.items[a], *right = &t->family->peers->members.items[b];
    size_t width = t->has_labels ? kl_member_width(left) : left->slots.count;
    if (left->slots.count != right->slots.count) return left->slots.count < right->slots.count ? -1 : 1;
    if (left->labels.count != right->labels.count) return left->labels.count < right->labels.count ? -1 : 1;
    for (size_t i = 0; i < width; i++) {
        double x = t->machine->state[kl_member_point(model, left, i)],
               y = t->machine->state[kl_member_point(model, right, i)];
        if (x != y) return x < y ? -1 : 1;
    }
    return 0;
}

/* A merge sort, which takes linear time where little is out of order. */
static void sort(const task *t, uint32_t *order, size_t count) {
    size_t half = count / 2;
    if (half == 0) return;
    sort(t, order, half);
    sort(t, order + half, count - half);
    if (compare_members(t, order[half - 1], order[half]) <= 0) return;
    uint32_t *left = memcpy(t->symmetry->spare, order, half * sizeof *order);
    for (size_t i = 0, k = half, to = 0; i < half; to++)
        order[to] = k < count && compare_members(t, order[k], left[i]) < 0 ? order[k++] : left[i++];
}

static void settle_all(const task *t, size_t made) {
    const kl_symmetry *s = t->symmetry;
    const family *f = t->family;
    size_t count = 0;
    for (uint32_t row = 0; row < f->rows; row++)
        if (s->cells.items[f->first_cell + row].choices_used <= made) s->marks[count] = s->order[count] = row, count++;
    sort(t, s->order, count);
    for (size_t i = 0; i < count; i++)
        for (size_t k = 0; s->order[i] != s->marks[i] && k < t->width; k++)
            s->values[i * t->width + k] = t->machine->state[row_of(f, s->order[i])[k]];
    for (size_t i = 0; i < count; i++)
        for (size_t k = 0; s->order[i] != s->marks[i] && k < t->width; k++)
            put(t->machine, row_of(f, s->marks[i])[k], s->values[i * t->width + k]);
}

static void take_least(const task *t) {
    const family *f = t->family;
    size_t best = 0;
    for (size_t row = 1; row < f->rows; row++)
        if (compare(t, row, best) < 0) best = row;
    for (size_t i = 0; best && i < t->width; i++) t->symmetry->values[i] = t->machine->state[row_of(f, best)[i]];
    for (size_t i = 0; best && i < t->width; i++) put(t->machine, f->table[i], t->symmetry->values[i]);
}

/* A member's mark is the rank of its values. */
static kl_status arrange(const task *t) {
    const kl_symmetry *s = t->symmetry;
    const kl_member *members = t->family->peers->members.items;
    size_t count = t->family->peers->members.count;
    for (uint32_t m = 0; m < count; m++) s->order[m] = m;
    sort(t, s->order, count);
    for (size_t i = 0; i < count; i++)
        s->marks[s->order[i]] =
            i ? s->marks[s->order[i - 1]] + (compare_members(t, s->order[i - 1], s->order[i]) != 0) : 0;
    KL_TRY(t->family->group->arrange(t->family->group, s->marks, s->order));
    for (int writing = 0; writing < 2; writing++)
        for (size_t m = 0; m < count; m++)
            for (size_t i = 0; i < (t->has_labels ? kl_member_width(&members[m]) : members[m].slots.count); i++) {
                uint32_t point = kl_member_point(s->model, &members[m], i);
                if (writing) put(t->machine, point, s->values[point]);
                else s->values[point] = t->machine->state[kl_member_point(s->model, &members[s->order[m]], i)];
            }
    return KL_OK;
}

static kl_status reduce_family(const kl_symmetry *s, const family *f, kl_machine *machine, uint32_t dirty,
                               size_t made) {
    bool has_labels = machine == s->machine;
    task t = {s, f, machine, has_labels ? f->width : f->slots, has_labels};
    if (f->peers->shape && s->cells.items[f->first_cell].choices_used > made) return KL_OK;
    if (f->group) return arrange(&t);
    if (f->peers->shape) take_least(&t);
    else if (dirty == MANY) settle_all(&t, made);
    else settle_one(&t, dirty - 1);
    return KL_OK;
}

static int compare_inner_first(const void *left, const void *right) {
    uint32_t a = *(const uint32_t *)left, b = *(const uint32_t *)right;
    return (a < b) - (a > b);
}

kl_status kl_symmetry_reduce(kl_symmetry *s, kl_machine *machine) {
    size_t count = 0;
    kl_status status = KL_OK;
    for (size_t i = 0; s->families.count && i < machine->changed_count; i++)
        for (uint32_t at = s->cell_of[machine->changed[i]]; at;) {
            family *f = &s->families.items[s->cells.items[at].family];
            uint32_t own = at - f->first_cell + 1;
            if (f->dirty == CLEAN) s->waiting[count++] = s->cells.items[at].family;
            f->dirty = f->dirty == CLEAN || f->dirty == own ? own : MANY;
            at = f->parent;
        }
    if (count > 1) qsort(s->waiting, count, sizeof *s->waiting, compare_inner_first);
    for (size_t i = 0; i < count; i++) {
        family *f = &s->families.items[s->waiting[i]];
        if (status == KL_OK) status = reduce_family(s, f, machine, f->dirty, SIZE_MAX);
        f->dirty = CLEAN;
    }
    return status;
}

kl_status kl_symmetry_reduce_start(kl_symmetry *s, kl_machine *machine, size_t made) {
    for (size_t i = s->families.count; i-- > 0;) KL_TRY(reduce_family(s, &s->families.items[i], machine, MANY, made));
    return KL_OK;
}

kl_status kl_symmetry_fingerprint(kl_symmetry *s, const double *state, const double *marks, uint64_t *hash) {
    size_t slots = s->model->variables.count, points = slots + s->model->label_count;
    if (!s->machine && !(s->machine = kl_machine_create(s->arena, points)))
        return kl_failure(kl_arena_context(s->arena));
    memcpy(s->machine->state, state, slots * sizeof *state);
    memcpy(s->machine->state + slots, marks, (points - slots) * sizeof *marks);
    kl_status status = kl_symmetry_reduce_start(s, s->machine, SIZE_MAX);
    kl_machine_commit(s->machine);
    *hash = 0;
    for (size_t i = 0; i < points; i++) {
        uint64_t bits;
        memcpy(&bits, &(double){s->machine->state[i] + 0.0}, sizeof bits);
        *hash = kl_mix(*hash, bits);
    }
    return status;
}

static kl_multiple *list_actions(const kl_symmetry *s, const double *state, const cell *at, double count,
                                 kl_multiple *list) {
    for (size_t i = 0; i < at->actions.count; i++) *list++ = (kl_multiple){at->actions.items[i], count};
    for (size_t i = 0; i < at->families.count; i++) {
        const family *f = &s->families.items[at->families.items[i]];
        size_t rows = f->peers->shape ? 1 : f->rows;
        for (size_t first = 0, end = 1; first < rows; first = end++) {
            while (end < rows && compare_rows(f, f->slots, state, first, end) == 0) end++;
            list = list_actions(s, state, &s->cells.items[f->first_cell + first], count * (double)(end - first), list);
        }
    }
    return list;
}

size_t kl_symmetry_actions(const kl_symmetry *s, const double *state, kl_multiple *list) {
    if (s->cells.count) return (size_t)(list_actions(s, state, s->cells.items, 1, list) - list);
    for (uint32_t i = 0; i < s->model->actions.count; i++) list[i] = (kl_multiple){i, 1};
    return s->model->actions.count;
}
