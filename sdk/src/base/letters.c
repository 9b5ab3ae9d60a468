/* Compares text in any letter case. Only A to Z count: the C library asks the locale, and in Turkish I and i differ. */
#include <klein/text.h>

#include <string.h>

static int folded(char c) { return c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c; }

bool kl_text_alike(const char *a, const char *b, size_t most) {
    for (; most > 0 && folded(*a) == folded(*b); a++, b++, most--)
        if (!*a) return true;
    return most == 0;
}

bool kl_text_is(const char *text, const char *word) { return kl_text_alike(text, word, SIZE_MAX); }
bool kl_text_starts(const char *text, const char *word) { return kl_text_alike(text, word, strlen(word)); }

bool kl_text_holds(const char *text, const char *word) {
    while (*text && !kl_text_starts(text, word)) text++;
    return kl_text_starts(text, word);
}
