/* Reads and writes numbers the same way in every locale. */
#include "shared.h"

#include <klein/text.h>

#include <locale.h>
#include <math.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static locale_t plain;
static pthread_once_t plain_once = PTHREAD_ONCE_INIT;

static void make_plain(void) { plain = newlocale(LC_ALL_MASK, "C", (locale_t)0); }

/* Switches this thread to the C locale, and returns the one to go back to. */
static locale_t enter_plain(void) {
    pthread_once(&plain_once, make_plain);
    return uselocale(plain);
}

int kl_format_plainly(char *room, size_t size, const char *format, va_list arguments) {
    locale_t previous = enter_plain();
    int length = vsnprintf(room, size, format, arguments);
    uselocale(previous);
    return length;
}

kl_word kl_number_rounded(double value, int digits) {
    kl_word word;
    locale_t previous = enter_plain();
    (void)snprintf(word.text, sizeof word.text, "%.*g", digits < 1 ? 1 : digits, value == 0 ? 0 : value);
    uselocale(previous);
    return word;
}

kl_word kl_number_text(double value) {
    for (int digits = 15; digits < 17; digits++) {
        kl_word word = kl_number_rounded(value, digits);
        double back;
        if (kl_number_read(word.text, strlen(word.text), &back) && back == value) return word;
    }
    return kl_number_rounded(value, 17);
}

kl_word kl_size_text(size_t bytes) {
    static const char *const units[] = {"bytes", "kB", "MB", "GB", "TB"};
    double size = (double)bytes;
    size_t unit = 0;
    for (; size >= 1024 && unit + 1 < KL_COUNT(units); unit++) size /= 1024;
    kl_word word;
    (void)snprintf(word.text, sizeof word.text, "%.20s %s", kl_number_rounded(size, size < 999 ? 3 : 4).text,
                   units[unit]);
    return word;
}

bool kl_number_read(const char *text, size_t length, double *value) {
    char copy[400], *end;
    if (length == 0 || length >= sizeof copy) return false;
    memcpy(copy, text, length);
    copy[length] = '\0';
    if (strspn(copy, "0123456789+-.eE") != length) return false;
    locale_t previous = enter_plain();
    *value = strtod(copy, &end);
    uselocale(previous);
    bool vanished = *value == 0 && strcspn(copy, "123456789") < strcspn(copy, "eE");
    return end == copy + length && isfinite(*value) && !vanished;
}
