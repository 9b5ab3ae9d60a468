/* The factors: which parameters they are, their bounds and scales, and their coding from -1 to 1. */
#include "design.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static int compare_numbers(const void *a, const void *b) {
    double x = *(const double *)a, y = *(const double *)b;
    return (x > y) - (x < y);
}

size_t sort_distinct(double *values, size_t count) {
    size_t kept = 0;
    qsort(values, count, sizeof *values, compare_numbers);
    for (size_t i = 0; i < count; i++)
        if (!kept || values[i] != values[kept - 1]) values[kept++] = values[i];
    return kept;
}

static double on_scale(const factor *f, double value) { return f->is_logarithmic ? log(value) : value; }

double factor_code(const factor *f, double value) {
    double low = on_scale(f, f->low), high = on_scale(f, f->high), own = on_scale(f, value);
    double code = ((own - low) - (high - own)) / (high - low);
    return fabs(code) < 1e-11 ? 0 : code; /* the centre, but for the rounding of its value */
}

double factor_decode(const factor *f, double code) {
    double own = on_scale(f, f->low) * ((1 - code) / 2) + on_scale(f, f->high) * ((1 + code) / 2);
    if (f->is_logarithmic) own = exp(own);
    else if (fabs(own) < 1e-14 * (f->high - f->low)) own = 0;
    return fabs(code) == 1 ? code < 0 ? f->low : f->high : round_digits(own, 14);
}

double factor_value(factor *f, double code) {
    double value = factor_decode(f, code);
    if (f->numbers != WHOLE || kl_number_is_whole(value)) return value;
    f->was_rounded = true;
    return fmax(floor(value + 0.5), f->is_logarithmic ? 1 : -INFINITY);
}

void factors_place(const design *d, const double *values, double *point) {
    for (size_t a = 0; a < d->laboratory->axis_count; a++) point[a] = d->laboratory->axes[a]->values[0];
    for (size_t i = 0; i < d->factors.count; i++) point[d->factors.items[i].axis] = values[i];
}

static bool is_all_whole(const factor *f) {
    for (size_t i = 0; i < f->level_count; i++)
        if (!kl_number_is_whole(f->levels[i])) return false;
    return kl_number_is_whole(f->low) && kl_number_is_whole(f->high);
}

static kl_status take_levels(const design *d, factor *f, const double *values, size_t count) {
    if (!values || !(f->levels = kl_arena_copy(d->arena, values, count, sizeof *values))) return kl_failure(d->context);
    for (size_t i = 0; i < count; i++)
        if (!isfinite(values[i])) return kl_fail(d->context, f->where, "the levels of `%s` must be finite", f->name);
    f->level_count = sort_distinct(f->levels, count);
    f->low = f->levels[0];
    f->high = f->levels[f->level_count - 1];
    return KL_OK;
}

static kl_status add_factor(design *d, const factor *f) {
    if (!(f->low < f->high && isfinite(f->high - f->low)))
        return kl_fail(d->context, f->where, "the factor `%s` needs two different values, such as LOW..HIGH", f->name);
    if (f->is_logarithmic && !(f->low > 0 && log(f->low) < log(f->high)))
        return kl_fail(d->context, f->where, "`%s` has a `log` scale, so its values must be above 0, and apart",
                       f->name);
    if (f->numbers == WHOLE && !is_all_whole(f))
        return kl_fail(d->context, f->where, "`%s` is `whole`, but is given a value that is not", f->name);
    if (d->factors.count == MOST_FACTORS)
        return kl_fail(d->context, f->where, "a design may have at most %d factors", MOST_FACTORS);
    return KL_APPEND(d->arena, d->factors, *f) ? KL_OK : kl_failure(d->context);
}

/* Takes `log`, `whole` and `real` off the end of the text. A `log` stays where it belongs to `count N log`. */
static kl_status read_marks(const design *d, factor *f, kl_span *text) {
    while (text->length) {
        const char *bytes = kl_span_text(*text);
        size_t start = text->length;
        while (start && bytes[start - 1] != ' ' && bytes[start - 1] != '\t') start--;
        kl_span word = kl_span_part(*text, start, text->length - start);
        number_kind numbers = kl_span_is(word, "whole") ? WHOLE : kl_span_is(word, "real") ? REAL : UNSAID;
        if (!numbers && !kl_span_is(word, "log")) break;
        if (numbers && f->numbers) return kl_fail(d->context, word, "a factor takes one `whole` or one `real`");
        if (numbers) f->numbers = numbers;
        else f->is_logarithmic = true;
        kl_span rest = kl_span_trim(kl_span_part(*text, 0, start)), last = rest, head, tail;
        while (kl_span_split(last, ",", &head, &tail)) last = tail;
        if (!numbers && kl_span_split(last, "count", &head, &tail)) break;
        *text = rest;
    }
    return KL_OK;
}

static kl_status read_values(const design *d, factor *f, kl_span text) {
    kl_interval bounds;
    if (kl_bounds_read(d->arena, text, &bounds) == KL_OK) {
        f->low = bounds.lower, f->high = bounds.upper;
        return KL_OK;
    }
    kl_span head, tail;
    bool are_bad_bounds = kl_fault_span(d->context).length == text.length && kl_span_split(text, "..", &head, &tail) &&
                          !kl_span_split(text, ",", &head, &tail);
    if (are_bad_bounds || kl_fault_status(d->context) != KL_FAILED) return kl_failure(d->context);
    kl_fault_clear(d->context);
    size_t count = 0;
    const double *values = kl_values_read(d->arena, text, &count);
    return take_levels(d, f, values, count);
}

/* --set is stronger than `factor.`, and a single value there holds the parameter still. */
static kl_status read_factor(design *d, size_t index, const kl_setting *setting) {
    const kl_axis *axis = d->laboratory->axes[index];
    factor f = {.name = axis->name, .where = axis->key, .axis = index};
    bool is_set = axis->key.source && strcmp(kl_source_name(axis->key.source), "--set") == 0;
    kl_span text = setting ? setting->text : KL_NOWHERE;
    KL_TRY(read_marks(d, &f, &text));
    if (axis->count == 1 && (is_set || !setting)) return KL_OK;
    if (setting && !is_set) f.where = setting->text;
    if (text.length && !is_set && axis->count > 1)
        return kl_fail(d->context, text, "`%s` has its levels in [parameters] too: give them once", f.name);
    if (text.length && !is_set) KL_TRY(read_values(d, &f, text));
    else if (axis->count > 1) KL_TRY(take_levels(d, &f, axis->values, axis->count));
    return add_factor(d, &f);
}

kl_status factors_read(design *d) {
    const kl_laboratory *lab = d->laboratory;
    kl_map named = {0};
    const kl_setting *setting;
    for (size_t i = 0, axis, start = strlen("factor."); (setting = kl_options_given(lab->options, "factor.", i)); i++) {
        if (setting->key.length <= start) return kl_fail(d->context, setting->key, "expected `factor.NAME`");
        KL_TRY(lab->vary(lab, kl_span_part(setting->key, start, setting->key.length - start), &axis));
        if (kl_map_get(&named, lab->axes[axis]->name))
            return kl_fail(d->context, setting->key, "the factor `%s` is given twice", lab->axes[axis]->name);
        if (!kl_map_put(d->arena, &named, lab->axes[axis]->name, d)) return kl_failure(d->context);
        KL_TRY(read_factor(d, axis, setting));
    }
    for (size_t a = 0; a < lab->axis_count; a++)
        if (!kl_map_get(&named, lab->axes[a]->name)) KL_TRY(read_factor(d, a, NULL));
    if (d->factors.count) return KL_OK;
    return kl_fail(d->context, KL_NOWHERE,
                   "a design needs a factor: give a parameter several values, or add `factor.NAME = LOW..HIGH` to "
                   "[study]");
}

static kl_status try_building(const design *d, const double *point, bool *is_built) {
    *is_built = d->laboratory->survey(d->laboratory, point) != NULL;
    if (kl_fault_status(d->context) == KL_FAILED) kl_fault_clear(d->context);
    return kl_fault_status(d->context);
}

/* Parameters have no types. One is whole if the project can be built with whole numbers, and not with a fraction. */
kl_status factors_find_whole(design *d) {
    double values[MOST_FACTORS], *point = KL_ARRAY(d->arena, double, d->laboratory->axis_count);
    if (!point) return kl_failure(d->context);
    for (size_t i = 0; i < d->factors.count; i++) {
        factor *f = &d->factors.items[i];
        bool is_built = false;
        if (f->numbers != UNSAID || !is_all_whole(f)) continue;
        for (int corner = 0; corner < 2 && !is_built; corner++) {
            for (size_t k = 0; k < d->factors.count; k++)
                values[k] = corner ? d->factors.items[k].high : d->factors.items[k].low;
            factors_place(d, values, point);
            KL_TRY(try_building(d, point, &is_built));
        }
        if (!is_built) return KL_OK;
        point[f->axis] += point[f->axis] == f->low ? 0.381966 : -0.381966; /* no small multiple of it is whole */
        KL_TRY(try_building(d, point, &is_built));
        if (!is_built) f->numbers = WHOLE;
    }
    return KL_OK;
}

static const char *coding(const design *d, const factor *f) {
    double centre = factor_decode(f, 0);
    kl_word half = kl_number_rounded((on_scale(f, f->high) - on_scale(f, f->low)) / 2, 12);
    return kl_arena_format(d->arena, "%s(%s %s %s) / %s", f->is_logarithmic ? "log" : "", f->name,
                           f->is_logarithmic ? "/"
                           : centre < 0      ? "+"
                                             : "-",
                           kl_number_rounded(fabs(centre), 12).text, half.text);
}

kl_status factors_list(design *d) {
    kl_arena *arena = d->report->arena;
    kl_table *table = kl_tables_add(arena, &d->report->tables, "factors",
                                    (const char *[]){"factor", "low", "high", "levels", "coded", "numbers", NULL});
    double *used = KL_ARRAY(d->arena, double, d->weights.count);
    for (size_t i = 0; table && used && i < d->factors.count; i++) {
        factor *f = &d->factors.items[i];
        bool has_fraction = false;
        for (size_t r = 0; r < d->weights.count; r++) has_fraction |= !kl_number_is_whole(used[r] = value_at(d, r, i));
        f->used_count = sort_distinct(used, d->weights.count);
        if (has_fraction && f->numbers == UNSAID && is_all_whole(f))
            kl_say(d->context, KL_NOTE, f->where,
                   "`%s` is given fractions too: mark `factor.%s` as `whole` if it counts something, or else as `real`",
                   f->name, f->name);
        kl_table_text(arena, table, f->name);
        kl_table_number(arena, table, f->low);
        kl_table_number(arena, table, f->high);
        kl_table_number(arena, table, (double)f->used_count);
        kl_table_text(arena, table, extend(d, "", "", coding(d, f)));
        kl_table_text(arena, table,
                      f->was_rounded                       ? "rounded to whole"
                      : has_fraction || f->numbers == REAL ? "real"
                      : f->numbers == WHOLE                ? "whole"
                                                           : "as given");
    }
    return kl_fault_status(d->context);
}
