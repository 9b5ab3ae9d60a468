/* Reads the values that a user gives to a parameter: constants, lists and ranges. */
#include <klein/study.h>
#include <klein/translator.h>

#include <math.h>
#include <string.h>

typedef struct {
    kl_context *context;
    kl_arena *arena;
    kl_parser *parser;
    KL_VECTOR(double) values;
} reader;

static bool next_constant(const reader *r, double *value) {
    kl_translator *translator = kl_translator_create(r->arena);
    return translator &&
           kl_translate_constant(translator, kl_symbol_scope(r->arena, NULL), kl_parse_expression(r->parser), value);
}

/* A range's values are rounded to the decimals that were meant, so that 0..1 step 0.1 has 0.3 and 1. */
static kl_status add_range(reader *r, kl_span where, double first, double step, double steps, bool is_logarithmic) {
    if (!(steps >= 0) || !isfinite(step))
        return kl_fail(r->context, where, "this range has no values: its step does not lead from its start to its end");
    if (steps + (double)r->values.count >= KL_EXPERIMENT_LIMIT)
        return kl_fail(r->context, where, "a parameter may have at most %d values", KL_EXPERIMENT_LIMIT);
    for (size_t i = 0; i <= (size_t)steps; i++) {
        double value = is_logarithmic ? (double)(first * powl(step, (long double)i)) : first + (double)i * step;
        kl_word text = kl_number_rounded(!is_logarithmic && fabs(value) < 1e-12 * fabs(step) ? 0 : value,
                                         is_logarithmic ? 12 : 14);
        if (i > 0 && !kl_number_is_whole(value)) (void)kl_number_read(text.text, strlen(text.text), &value);
        if (!KL_APPEND(r->arena, r->values, value)) return kl_failure(r->context);
    }
    return KL_OK;
}

/* What follows FIRST..LAST: nothing, `step SIZE`, `factor F`, `count N` or `count N log`. */
static kl_status read_range(reader *r, kl_span start, double first, double last) {
    bool stepped = kl_parser_accept_word(r->parser, "step"),
         factor = !stepped && kl_parser_accept_word(r->parser, "factor"),
         counted = !stepped && !factor && kl_parser_accept_word(r->parser, "count");
    double size = 1;
    if ((stepped || factor || counted) && !next_constant(r, &size)) return kl_failure(r->context);
    bool is_logarithmic = factor || (counted && kl_parser_accept_word(r->parser, "log"));
    kl_span where = kl_parser_since(r->parser, start);
    if (!stepped && !factor && !counted && !kl_number_is_whole(round((last - first) * 1e9) / 1e9))
        return kl_fail(r->context, where, "steps of 1 miss the end of this range: add `step SIZE` or `count N`");
    if (is_logarithmic && !(first > 0 && last > 0))
        return kl_fail(r->context, where, "the ends of a logarithmic range must be above 0");
    if (counted && !(kl_number_is_whole(size) && size >= 2))
        return kl_fail(r->context, where, "the count must be a whole number, at least 2");
    if (counted)
        return add_range(r, where, first,
                         is_logarithmic ? pow(last / first, 1 / (size - 1)) : (last - first) / (size - 1), size - 1,
                         is_logarithmic);
    return add_range(r, where, first, size,
                     floor((factor ? log(last / first) / log(size) : (last - first) / size) + 1e-9), factor);
}

/* Whether the digits on both sides of a comma could be one number. */
static bool may_be_decimal(kl_span before, kl_span after) {
    const char *left = kl_span_text(before), *right = kl_span_text(after);
    size_t start = before.length, digits = strspn(right, "0123456789");
    while (start > 0 && left[start - 1] >= '0' && left[start - 1] <= '9') start--;
    bool has_point = (start > 0 && left[start - 1] == '.' && !(start > 1 && left[start - 2] == '.')) ||
                     (right[digits] == '.' && right[digits + 1] != '.');
    return before.offset + before.length + 1 == after.offset && start < before.length && digits > 0 && !has_point;
}

/* `1,2,3` is plainly a list. `2,5`, `0,5, 1,5` and `0..2 step 1,5` are not. */
static void warn_of_decimal_comma(kl_context *context, kl_span text) {
    kl_span item, rest = text, doubtful = KL_NOWHERE;
    size_t commas = 0;
    bool is_mixed = memmem(kl_span_text(text), text.length, "..", 2) != NULL;
    for (; kl_span_split(rest, ",", &item, &rest); commas++) {
        is_mixed |= item.offset + item.length + 1 != rest.offset;
        if (!doubtful.source && may_be_decimal(item, rest)) doubtful = kl_span_join(item, kl_span_part(rest, 0, 1));
    }
    if (doubtful.source && (commas == 1 || is_mixed))
        kl_say(context, KL_WARNING, doubtful,
               "this is a list of two values, not a decimal comma; for one number write a point, and for a list put a "
               "space after the comma");
}

double *kl_values_read(kl_arena *arena, kl_span text, size_t *count) {
    reader r = {kl_arena_context(arena), arena, kl_parser_create(arena, text, NULL), {0}};
    if (!r.parser) return NULL;
    warn_of_decimal_comma(r.context, text);
    do {
        kl_span start = kl_parser_peek(r.parser, 0).span;
        double first, last;
        if (!next_constant(&r, &first)) return NULL;
        if (kl_parser_accept(r.parser, "..") ? !next_constant(&r, &last) || read_range(&r, start, first, last) != KL_OK
                                             : !KL_APPEND(arena, r.values, first))
            return NULL;
    } while (kl_parser_accept(r.parser, ","));
    *count = r.values.count;
    return kl_parser_expect_end(r.parser) ? r.values.items : NULL;
}

kl_status kl_bounds_read(kl_arena *arena, kl_span text, kl_interval *bounds) {
    reader r = {kl_arena_context(arena), arena, kl_parser_create(arena, text, NULL), {0}};
    if (!r.parser || !next_constant(&r, &bounds->lower)) return kl_failure(r.context);
    if (!kl_parser_accept(r.parser, "..")) return kl_fail(r.context, text, "expected LOWER..UPPER");
    if (!next_constant(&r, &bounds->upper) || !kl_parser_expect_end(r.parser)) return kl_failure(r.context);
    return isfinite(bounds->upper - bounds->lower) && bounds->lower < bounds->upper
               ? KL_OK
               : kl_fail(r.context, text, "the bounds must be finite, and the lower one first");
}
