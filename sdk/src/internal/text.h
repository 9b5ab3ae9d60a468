/* What only the SDK asks of UTF-8 text. */
#ifndef INTERNAL_TEXT_H
#define INTERNAL_TEXT_H

#include <klein/text.h>

/* What the character at the start is and what to write instead, if it is a curly quote, a dash or a typeset sign. */
const char *kl_text_lookalike(const char *text, size_t left);

/* Replaces each byte that is not part of a UTF-8 character by a question mark. */
void kl_text_repair(char *text, size_t length);

#endif
