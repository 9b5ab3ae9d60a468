/* Decides which digits of a result to show. */
#include <klein/digits.h>

#include <math.h>
#include <stdio.h>
#include <string.h>

enum { MOST_DIGITS = 12, CELL_DIGITS = 10, APPROXIMATE_DIGITS = 4 };

/* Upwards, to one significant digit, or to two where the first is 1. */
static kl_word rounded_up(double error) {
    if (error < 1e-300) return kl_number_rounded(error > 0 ? 1e-300 : 0, 1);
    double unit = pow(10, floor(log10(error)));
    if (error < 2 * unit) unit /= 10;
    return kl_number_rounded(ceil(error / unit) * unit, 2);
}

/* Keeps the zeros at the end, which are digits like any other. */
static kl_word with_digits(double value, int digits) {
    kl_word word = kl_number_rounded(value, digits), padded;
    size_t end = strcspn(word.text, "e");
    int present = 0;
    for (size_t i = strspn(word.text, "-0."); i < end; i++) present += word.text[i] != '.';
    int missing = value != 0 && digits > present ? digits - present : 0;
    (void)snprintf(padded.text, sizeof padded.text, "%.*s%s%.*s%.8s", (int)end, word.text,
                   missing && !memchr(word.text, '.', end) ? "." : "", missing, "000000000000", word.text + end);
    return padded;
}

static kl_word held_digits(const kl_answer *answer, double error) {
    double value = answer->value;
    if (error == 0 || value == 0) return kl_number_rounded(value, error == 0 ? 15 : 1);

    /* A sampled value goes on to the place of its error's first digit, as is usual. */
    double place = answer->kind == KL_CONFIDENCE ? floor(log10(error / 2)) : ceil(log10(2 * error));
    double first = floor(log10(fabs(value))), digits = fmax(first - place + 1, 1);
    if (digits >= MOST_DIGITS) return kl_number_rounded(value, MOST_DIGITS);
    if (first >= digits && first < 6)
        return kl_number_rounded(round(value / pow(10, first - digits + 1)) * pow(10, first - digits + 1), 7);
    return with_digits(value, (int)digits);
}

kl_shown kl_answer_show(const kl_answer *answer) {
    kl_shown result = {kl_number_rounded(answer->value, APPROXIMATE_DIGITS), ""};
    double error = kl_answer_error(answer), printed;
    if (answer->kind == KL_APPROXIMATION || isinf(answer->value)) return result;
    result.value = held_digits(answer, error);
    if (!kl_number_read(result.value.text, strlen(result.value.text), &printed)) printed = answer->value;
    double below = answer->below + (printed - answer->value), above = answer->above + (answer->value - printed);
    if (kl_answer_is_lopsided(answer))
        (void)snprintf(result.error, sizeof result.error, "-%s +%s", rounded_up(fmax(below, 0)).text,
                       rounded_up(fmax(above, 0)).text);
    else (void)snprintf(result.error, sizeof result.error, "\u00B1 %s", rounded_up(fmax(below, above)).text);
    return result;
}

static double number_in(kl_word word, double otherwise) {
    double number;
    return kl_number_read(word.text, strlen(word.text), &number) ? number : otherwise;
}

bool kl_table_answer(kl_arena *arena, kl_table *table, const kl_answer *answer) {
    double value = answer && answer->kind != KL_UNANSWERED ? answer->value : NAN, error = NAN;
    if (answer && isfinite(value)) {
        value = number_in(kl_number_rounded(number_in(kl_answer_show(answer).value, value), CELL_DIGITS), value);
        if (answer->kind != KL_APPROXIMATION)
            error = fmax(answer->below + (value - answer->value), answer->above + (answer->value - value));
    }
    return kl_table_number(arena, table, value) &&
           kl_table_number(arena, table, isfinite(error) ? number_in(rounded_up(error), error) : error);
}
