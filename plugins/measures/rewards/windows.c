/* Reads a union of fixed intervals: [FROM, TO], every(PERIOD, FROM, TO, COUNT), or a list of those. */
#include "site.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

enum { PIECE_LIMIT = 1000 };

static bool read_end(const site *at, const kl_syntax *syntax, double *time) {
    if (is_call(syntax, "first")) return fail(at, syntax, "the intervals of a union have fixed ends");
    return inner_constant(at, syntax, time) &&
           ((*time >= 0 && isfinite(*time)) || fail(at, syntax, "this time must be finite, and 0 or more"));
}

static bool add_pieces(const site *at, const kl_syntax *syntax, kl_reward *reward) {
    bool repeats = is_call(syntax, "every");
    if (repeats && syntax->count != 4) return fail(at, syntax, "write every(PERIOD, FROM, TO, COUNT)");
    if (!repeats && (syntax->kind != KL_SYNTAX_ARRAY || syntax->count != 2))
        return fail(at, syntax, "expected [FROM, TO] or every(PERIOD, FROM, TO, COUNT)");
    double period = 0, from = 0, to = 0, count = 1;
    if ((repeats && !read_end(at, syntax->items[0], &period)) || !read_end(at, syntax->items[repeats], &from) ||
        !read_end(at, syntax->items[repeats + 1], &to) || (repeats && !inner_constant(at, syntax->items[3], &count)))
        return false;
    if (repeats && period == 0) return fail(at, syntax->items[0], "a period must be longer than 0");
    if (!kl_number_is_whole(count) || count < 1)
        return fail(at, syntax->items[3], "a count is a whole number from 1 up");
    if (to < from) return fail(at, syntax, "this interval ends before it starts");
    if (!isfinite(to + period * count)) return fail(at, syntax, "the last interval must end at a finite time");
    if (count + (double)reward->pieces.count > PIECE_LIMIT)
        return fail(at, syntax, "a union may have at most 1000 intervals");
    for (int i = 0; i < (int)count; i++)
        if (!KL_APPEND(at->translator->arena, reward->pieces, (kl_interval){from + i * period, to + i * period}))
            return false;
    return true;
}

static int compare_starts(const void *left, const void *right) {
    const kl_interval *a = left, *b = right;
    return (a->lower > b->lower) - (a->lower < b->lower);
}

/* Joins the pieces that overlap, or that only rounding keeps apart, and returns their length in all. */
static double merge(kl_reward *reward) {
    kl_interval *pieces = reward->pieces.items;
    size_t last = 0;
    double length = 0;
    qsort(pieces, reward->pieces.count, sizeof *pieces, compare_starts);
    for (size_t i = 1; i < reward->pieces.count; i++)
        if (pieces[i].lower > pieces[last].upper * (1 + 4 * DBL_EPSILON)) pieces[++last] = pieces[i];
        else pieces[last].upper = fmax(pieces[last].upper, pieces[i].upper);
    reward->pieces.count = last + 1;
    for (size_t i = 0; i <= last; i++) length += pieces[i].upper - pieces[i].lower;
    reward->from.offset = pieces[0].lower;
    reward->to.offset = pieces[last].upper;
    return length;
}

bool read_union(const site *at, kl_reward *reward) {
    kl_arena *arena = at->translator->arena;
    const kl_syntax *windows = at->call->items[0];
    bool is_list = windows->kind == KL_SYNTAX_ARRAY && windows->count > 0 &&
                   (windows->items[0]->kind == KL_SYNTAX_ARRAY || is_call(windows->items[0], "every"));
    for (size_t i = 0; i < (is_list ? windows->count : 1); i++)
        if (!add_pieces(at, is_list ? windows->items[i] : windows, reward)) return false;
    double length = merge(reward);
    bool is_average = reward->kind == KL_REWARD_AVERAGE;
    if (is_average && length == 0) return fail(at, at->call, "an average needs an interval longer than 0");
    const kl_code *earnings = inner_value(at, at->call->items[1], true);
    if (reward->pieces.count == 1) {
        reward->pieces.count = 0;
    } else {
        reward->kind = KL_REWARD_UNION;
        if (is_average)
            earnings =
                kl_code_binary(arena, reward->span, KL_OP_DIVIDE, earnings, kl_code_real(arena, reward->span, length));
    }
    return kl_reward_earn(arena, reward, earnings);
}
