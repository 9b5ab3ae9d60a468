/* What the tables of a design have in common. A fault stays in the context, for the caller's last check. */
#include "design.h"

#include <klein/digits.h>
#include <klein/phrases.h>

#include <math.h>
#include <string.h>

void summary_text(const design *d, const char *name, const char *text) {
    (void)(kl_table_text(d->report->arena, d->summary, name) && kl_table_text(d->report->arena, d->summary, text));
}

void summary_number(const design *d, const char *name, double number) {
    (void)(kl_table_text(d->report->arena, d->summary, name) && kl_table_number(d->report->arena, d->summary, number));
}

const char *extend(const design *d, const char *text, const char *separator, const char *more) {
    const char *joined = more ? kl_arena_format(d->arena, "%s%s%s", text, text[0] ? separator : "", more) : NULL;
    return joined ? joined : "";
}

static double read_back(const char *text, double otherwise) {
    double value;
    return kl_number_read(text, strlen(text), &value) ? value : otherwise;
}

double round_digits(double value, int digits) { return read_back(kl_number_rounded(value, digits).text, value); }

/* Errors add, and not their squares. A standard deviation of a sum is at most the sum of its parts', so this holds for
 * confidence intervals too. The rounding is only estimated, so the sum is never a bound. */
kl_answer combine(const kl_answer *const *answers, const double *weights, size_t count, double rounding) {
    double sum = 0, error = 0, confidence = 1;
    kl_error_kind kind = KL_ESTIMATE;
    for (size_t i = 0; i < count; i++) {
        const kl_answer *a = answers[i];
        sum += weights[i] * a->value;
        error += fabs(weights[i]) * (kl_answer_error(a) + rounding * fabs(a->value));
        if (a->kind > kind) kind = a->kind;
        if (a->kind == KL_CONFIDENCE) confidence = fmin(confidence, a->confidence);
    }
    kl_answer answer;
    kl_answer_set(&answer, sum, error, kind);
    answer.confidence = confidence;
    return answer;
}

void put_answer(const design *d, kl_table *table, const kl_answer *answer) {
    kl_answer cut = *answer;
    cut.value = round_digits(answer->value, 10); /* a cell shows no more */
    cut.below = cut.above = kl_answer_error(answer) + fabs(cut.value - answer->value);
    kl_shown shown = kl_answer_show(&cut);
    const char *error = strchr(shown.error, ' ');
    kl_table_number(d->report->arena, table, read_back(shown.value.text, answer->value));
    kl_table_number(d->report->arena, table, error ? read_back(error + 1, kl_answer_error(answer)) : NAN);
    kl_table_text(d->report->arena, table, kl_phrase_claim(d->arena, answer));
}
