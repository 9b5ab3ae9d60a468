/* Reads the objective, the variables and the constraints, and maps a variable's range to 0..1. */
#include "optimise.h"

#include <klein/source.h>
#include <klein/type.h>

#include <math.h>
#include <string.h>

double position_of(const variable *v, double value) {
    kl_interval r = v->range;
    return v->is_logarithmic ? (log(value) - log(r.lower)) / (log(r.upper) - log(r.lower))
                             : (value - r.lower) / (r.upper - r.lower);
}

double value_at(const variable *v, double position) {
    kl_interval r = v->range;
    if (position < 1e-14) return r.lower;
    if (position > 1 - 1e-14) return r.upper;
    double value = v->is_logarithmic ? exp(log(r.lower) + position * (log(r.upper) - log(r.lower)))
                                     : r.lower + position * (r.upper - r.lower);
    return fmin(fmax(v->is_whole ? round(value) + 0.0 : value, r.lower), r.upper);
}

static kl_status read_objective(task *t) {
    const kl_setting *least = kl_options_given(t->laboratory->options, "minimise", 0),
                     *most = kl_options_given(t->laboratory->options, "maximise", 0), *given = least ? least : most;
    if (!given)
        return kl_fail(t->context, KL_NOWHERE,
                       "`optimise` needs `minimise = MEASURE` or `maximise = MEASURE` in [study]");
    if (least && most)
        return kl_fail(t->context, most->key,
                       "there can be one objective: turn the other into `require = MEASURE >= LIMIT`");
    if (!given->text.length) return kl_fail(t->context, given->key, "expected the name of a measure");
    return KL_APPEND(t->arena, t->goals, (goal){given->text, given->text, least ? 1 : -1, 0}) ? KL_OK
                                                                                              : kl_failure(t->context);
}

static kl_status read_constraint(task *t, const kl_setting *setting) {
    goal g = {.text = setting->text};
    kl_span limit;
    size_t count;
    g.sign = kl_span_split(g.text, "<=", &g.name, &limit) ? 1 : kl_span_split(g.text, ">=", &g.name, &limit) ? -1 : 0;
    if (g.sign == 0 || !g.name.length || !limit.length)
        return kl_fail(t->context, g.text.length ? g.text : setting->key,
                       "expected MEASURE <= LIMIT or MEASURE >= LIMIT");
    const double *values = kl_values_read(t->arena, limit, &count);
    if (!values) return kl_failure(t->context);
    if (count != 1 || !isfinite(values[0])) return kl_fail(t->context, limit, "the limit must be one finite number");
    g.limit = values[0];
    return KL_APPEND(t->arena, t->goals, g) ? KL_OK : kl_failure(t->context);
}

/* Takes a word off the end of a text, if it stands there. */
static bool take_word(kl_span *text, const char *word, bool *found) {
    size_t length = strlen(word), start = text->length - length;
    if (text->length <= length || !strchr(" \t", kl_span_text(*text)[start - 1]) ||
        !kl_span_is(kl_span_part(*text, start, length), word))
        return false;
    *text = kl_span_trim(kl_span_part(*text, 0, start));
    return *found = true;
}

static kl_status read_variable(task *t, const kl_setting *setting) {
    const kl_laboratory *lab = t->laboratory;
    variable v = {.key = kl_span_part(setting->key, strlen("vary."), SIZE_MAX)};
    kl_span text = setting->text;
    if (!v.key.length || !text.length)
        return kl_fail(t->context, setting->key, "expected vary.PARAMETER = LOWER..UPPER");
    if (t->variables.count == MOST_VARIABLES)
        return kl_fail(t->context, setting->key, "at most %d parameters can be varied", MOST_VARIABLES);
    while (take_word(&text, "whole", &v.is_whole) || take_word(&text, "log", &v.is_logarithmic)) continue;
    KL_TRY(kl_bounds_read(t->arena, text, &v.range));
    if (v.is_whole && !(kl_number_is_whole(v.range.lower) && kl_number_is_whole(v.range.upper)))
        return kl_fail(t->context, text, "the ends of a whole range must be whole");
    if (v.is_logarithmic && v.range.lower <= 0)
        return kl_fail(t->context, text, "the ends of a logarithmic range must be above 0");
    KL_TRY(lab->vary(lab, v.key, &v.axis));
    const kl_axis *axis = lab->axes[v.axis];
    if (axis->count > 1)
        return kl_fail(t->context, axis->key, "`%s` cannot be swept, because the study varies it", axis->name);
    for (size_t i = 0; i < t->variables.count; i++)
        if (t->variables.items[i].axis == v.axis) return kl_fail(t->context, v.key, "`%s` is varied twice", axis->name);
    t->whole_count += v.is_whole;
    return KL_APPEND(t->arena, t->variables, v) ? KL_OK : kl_failure(t->context);
}

kl_status task_read(task *t) {
    const kl_options *options = t->laboratory->options;
    const kl_setting *setting;
    KL_TRY(read_objective(t));
    for (size_t i = 0; (setting = kl_options_given(options, "require", i)); i++) KL_TRY(read_constraint(t, setting));
    for (size_t i = 0; (setting = kl_options_given(options, "vary.", i)); i++) KL_TRY(read_variable(t, setting));
    return t->variables.count
               ? KL_OK
               : kl_fail(t->context, t->goals.items[0].text, "nothing is varied: add `vary.PARAMETER = LOWER..UPPER`");
}
