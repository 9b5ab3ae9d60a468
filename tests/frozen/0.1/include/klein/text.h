/* Making text: a growing buffer, numbers and letter case in any locale, and the nearest spelling of a name. */
#ifndef KLEIN_TEXT_H
#define KLEIN_TEXT_H

#include <klein/context.h>

KL_BEGIN_API

/* Start one as `kl_buffer buffer = {.context = context}`. After a failed allocation it ignores what is added and sets
 * `failed`, so one check at the end is enough. */
typedef struct kl_buffer {
    kl_context *context;
    char *bytes;
    size_t length, capacity;
    bool failed;
} kl_buffer;

void kl_buffer_add(kl_buffer *buffer, const char *bytes, size_t length);
void kl_buffer_print(kl_buffer *buffer, const char *format, ...) KL_PRINTF(2, 3);

/* Adds UTF-8 text so that it stays on one line: a control character becomes a space, and "..." stands for what is past
 * `most` bytes. */
void kl_buffer_add_inline(kl_buffer *buffer, const char *text, size_t most);
const char *kl_buffer_text(const kl_buffer *buffer); /* never NULL, and ends in a zero byte */
void kl_buffer_free(kl_buffer *buffer);

/* A short text that is returned by value, for use inside one expression. */
typedef struct kl_word {
    char text[64];
} kl_word;

/* The shortest decimal that reads back as the same number. */
kl_word kl_number_text(double value);

/* A number rounded to so many significant digits, or a size such as "200 MB". */
kl_word kl_number_rounded(double value, int digits);
kl_word kl_size_text(size_t bytes);

/* Reads a decimal number with an optional sign and exponent that fills the whole text. */
bool kl_number_read(const char *text, size_t length, double *value);

/* Comparisons that ignore the case of A to Z, in any locale. The first looks at no more than `most` bytes. */
bool kl_text_alike(const char *a, const char *b, size_t most);
bool kl_text_is(const char *text, const char *word);
bool kl_text_starts(const char *text, const char *word);
bool kl_text_holds(const char *text, const char *word);

/* The number of characters in UTF-8 text. */
size_t kl_text_width(const char *text, size_t length);

/* Finds the likeliest meaning of an unknown name: start with `{.wanted = name}`, and offer each candidate. */
typedef struct kl_spelling {
    const char *wanted, *best;
    size_t distance;
} kl_spelling;

void kl_spelling_offer(kl_spelling *spelling, const char *candidate);

/* Adds "; did you mean ...?" to the recorded fault, if a candidate was near. Returns the fault's status. */
kl_status kl_spelling_suggest(kl_context *context, const kl_spelling *spelling);

KL_END_API

#endif
