/* Finds a regular fraction of two levels. A word of the defining relation is a set of factors whose masks cancel, and
 * the resolution is the length of the shortest. */
#include "design.h"

#include <string.h>

/* counts[L * size + m] is the number of sets of L columns whose product has the mask m. */
typedef struct {
    uint64_t *counts;
    size_t size, longest;
} tally;

static void tally_clear(const tally *t) {
    memset(t->counts, 0, (t->longest + 1) * t->size * sizeof *t->counts);
    t->counts[0] = 1;
}

static bool tally_open(const design *d, size_t bases, tally *t) {
    *t = (tally){KL_ARRAY(d->arena, uint64_t, (bases + 2) << bases), (size_t)1 << bases, bases + 1};
    if (t->counts) tally_clear(t);
    return t->counts != NULL;
}

static void tally_add(const tally *t, unsigned mask) {
    for (size_t l = t->longest; l > 0; l--)
        for (size_t m = 0; m < t->size; m++) t->counts[l * t->size + m] += t->counts[(l - 1) * t->size + (m ^ mask)];
}

static void tally_remove(const tally *t, unsigned mask) {
    for (size_t l = 1; l <= t->longest; l++)
        for (size_t m = 0; m < t->size; m++) t->counts[l * t->size + m] -= t->counts[(l - 1) * t->size + (m ^ mask)];
}

static bool tally_all(const design *d, const fraction *f, tally *t) {
    if (!tally_open(d, f->bases, t)) return false;
    for (size_t i = 0; i < d->factors.count; i++) tally_add(t, f->masks[i]);
    return true;
}

kl_status fraction_count_words(const design *d, const fraction *f, uint64_t *words) {
    tally t;
    if (!tally_all(d, f, &t)) return kl_failure(d->context);
    for (size_t l = 0; l <= t.longest; l++) words[l] = t.counts[l * t.size];
    return KL_OK;
}

/* Takes each mask in turn that makes no word shorter than `resolution`, as a lexicographic code does. */
static bool fill(const design *d, const tally *t, size_t resolution, fraction *f) {
    size_t found = f->bases;
    tally_clear(t);
    for (unsigned mask = 1; mask < t->size && found < d->factors.count; mask++) {
        bool is_clear = true;
        for (size_t l = 1; l + 1 < resolution && l <= t->longest; l++) is_clear &= !t->counts[l * t->size + mask];
        if (!is_clear) continue;
        tally_add(t, mask);
        if (mask & (mask - 1)) f->masks[found++] = mask;
    }
    return found == d->factors.count;
}

/* Whether a column `a` would make fewer short words than `b`. */
static bool is_better(const tally *t, unsigned a, unsigned b) {
    for (size_t l = 1; l <= t->longest; l++)
        if (t->counts[l * t->size + a] != t->counts[l * t->size + b])
            return t->counts[l * t->size + a] < t->counts[l * t->size + b];
    return false;
}

/* Exchanges one generator at a time, for as long as that lowers the aberration. */
static kl_status improve(const design *d, fraction *f) {
    tally t;
    if (!tally_all(d, f, &t)) return kl_failure(d->context);
    for (bool has_changed = true; has_changed;) {
        has_changed = false;
        for (size_t i = f->bases; i < d->factors.count; i++) {
            KL_TRY(kl_poll(d->context, "choosing generators"));
            tally_remove(&t, f->masks[i]);
            for (unsigned mask = 1; mask < t.size; mask++)
                if (is_better(&t, mask, f->masks[i])) f->masks[i] = mask, has_changed = true;
            tally_add(&t, f->masks[i]);
        }
    }
    return KL_OK;
}

/* The highest resolution that is found for so many bases, if that is `least` or more. */
static kl_status search(const design *d, size_t bases, size_t least, fraction *f, bool *is_found) {
    tally t;
    f->bases = bases;
    for (size_t i = 0; i < d->factors.count; i++) f->masks[i] = i < bases ? 1U << i : 0, f->signs[i] = 1;
    if ((*is_found = bases == d->factors.count)) return KL_OK;
    if (!tally_open(d, bases, &t)) return kl_failure(d->context);
    for (size_t resolution = bases + 1; resolution >= least; resolution--) {
        KL_TRY(kl_poll(d->context, "choosing generators"));
        if ((*is_found = fill(d, &t, resolution, f))) return improve(d, f);
    }
    return KL_OK;
}

static kl_status choose_by_runs(const design *d, const kl_setting *given, fraction *out) {
    size_t runs = (size_t)kl_options_number(d->laboratory->options, "runs"), count = d->factors.count;
    size_t least = 2, most = (size_t)1 << (count < MOST_BASES ? count : MOST_BASES);
    while (least <= count) least *= 2;
    if (runs & (runs - 1) || runs < least || runs > most)
        return kl_fail(d->context, given->text, "for %zu factor%s, `runs` must be a power of 2 from %zu to %zu", count,
                       count == 1 ? "" : "s", least, most);
    return search(d, (size_t)__builtin_ctzll(runs), 3, out, &(bool){false});
}

kl_status fraction_choose(design *d, fraction *out) {
    const kl_options *options = d->laboratory->options;
    const kl_setting *generator = kl_options_given(options, "generator", 0),
                     *runs = kl_options_given(options, "runs", 0), *asked = kl_options_given(options, "resolution", 0);
    if (runs ? generator || asked : generator && asked)
        return kl_fail(d->context, (runs ? runs : asked)->key, "give only one of `generator`, `resolution` and `runs`");
    if (generator) return generators_read(d, out);
    if (runs) return choose_by_runs(d, runs, out);
    size_t least = asked ? (size_t)kl_options_number(options, "resolution") : d->kind == FRACTIONAL ? 4 : 5;
    for (size_t bases = 1; bases <= MOST_BASES; bases++) {
        bool is_found;
        KL_TRY(search(d, bases, least, out, &is_found));
        if (is_found) return KL_OK;
    }
    return kl_fail(d->context, asked ? asked->text : KL_NOWHERE,
                   "no fraction of resolution %zu was found for %zu factors within %d runs", least, d->factors.count,
                   1 << MOST_BASES);
}
