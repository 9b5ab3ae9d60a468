/* The scanner: cuts text into tokens, and names the characters that word processors slip in. */
#include "lexer.h"

#include <internal/text.h>
#include <klein/text.h>

#include <string.h>

static bool is_digit(char c) { return c >= '0' && c <= '9'; }

static bool starts(const char *text, size_t left, const char *prefix) {
    size_t length = strlen(prefix);
    return length <= left && memcmp(text, prefix, length) == 0;
}

static size_t blank_length(const char *text, size_t left) {
    static const char *const blanks[] = {"\u00A0", "\uFEFF", "\u200B", "\u2009", "\u202F"};
    if ((unsigned char)text[0] < 0x80) return text[0] == ' ' || (text[0] >= '\t' && text[0] <= '\r');
    for (size_t i = 0; i < KL_COUNT(blanks); i++)
        if (starts(text, left, blanks[i])) return strlen(blanks[i]);
    return 0;
}

static bool is_letter(const char *text, size_t left) {
    char c = text[0];
    if ((unsigned char)c >= 0x80) return !kl_text_lookalike(text, left) && !blank_length(text, left);
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_';
}

static kl_token fail_at(kl_parser *parser, size_t at, size_t length, const char *message) {
    kl_fail(parser->context, kl_span_part(parser->text, at, length), "%s", message);
    return (kl_token){KL_TOKEN_END, kl_span_part(parser->text, SIZE_MAX, 0)};
}

/* Returns where the next token starts. */
static size_t skip_blanks(kl_parser *parser, size_t at) {
    const char *text = kl_span_text(parser->text);
    size_t end = parser->text.length;
    while (at < end) {
        size_t blank = blank_length(text + at, end - at);
        if (!blank && parser->dialect.comment) blank = parser->dialect.comment(text + at);
        if (blank) {
            at = blank < end - at ? at + blank : end;
        } else if (starts(text + at, end - at, "//")) {
            while (at < end && text[at] != '\n') at++;
        } else if (starts(text + at, end - at, "/*")) {
            const char *close = memmem(text + at + 2, end - at - 2, "*/", 2);
            if (!close) fail_at(parser, at, 2, "this comment is never closed");
            at = close ? (size_t)(close - text) + 2 : end;
        } else {
            break;
        }
    }
    return at;
}

static size_t digits_from(const char *text, size_t at, size_t left) {
    while (at < left && is_digit(text[at])) at++;
    return at;
}

/* 0 for a number that ends in a bare point. */
static size_t number_length(const kl_parser *parser, const char *text, size_t left) {
    size_t at = digits_from(text, 0, left);
    if (at < left && text[at] == '.' && !starts(text + at, left - at, "..")) {
        size_t end = digits_from(text, at + 1, left);
        if (end == at + 1 && !parser->dialect.loose_points) return 0;
        at = end;
    }
    if (at + 1 < left && (text[at] == 'e' || text[at] == 'E')) {
        size_t first = at + 1 + (text[at + 1] == '+' || text[at + 1] == '-'), end = digits_from(text, first, left);
        if (end > first) at = end;
        else if (kl_text_lookalike(text + at + 1, left - at - 1)) at++; /* so that it comes next, and is named */
    }
    return at;
}

static size_t name_length(const kl_parser *parser, const char *text, size_t left) {
    const char *marks = parser->dialect.name_marks;
    size_t at = 1;
    while (at < left && (is_letter(text + at, left - at) || is_digit(text[at]) || (marks && strchr(marks, text[at]))))
        at++;
    return at;
}

static size_t longest_sign(const char *signs, const char *text, size_t left, size_t longest) {
    while (signs && *signs) {
        size_t length = strcspn(signs, " ");
        if (length > longest && length <= left && memcmp(signs, text, length) == 0) longest = length;
        signs += length + (signs[length] == ' ');
    }
    return longest;
}

kl_token kl_scan_after(kl_parser *parser, kl_token token) {
    size_t at = skip_blanks(parser, token.span.offset + token.span.length - parser->text.offset);
    const char *text = kl_span_text(parser->text) + at;
    size_t left = parser->text.length - at, length = 0;
    kl_token_kind kind = KL_TOKEN_SIGN;
    if (left == 0) {
        kind = KL_TOKEN_END;
    } else if ((unsigned char)text[0] >= 0x80 && kl_text_lookalike(text, left)) {
        kl_span_check_start(parser->context, kl_span_part(parser->text, at, text[0] == '\xE2' ? 3 : 2));
        return (kl_token){KL_TOKEN_END, kl_span_part(parser->text, SIZE_MAX, 0)};
    } else if ((unsigned char)text[0] < ' ' || text[0] == '\x7F') {
        return fail_at(parser, at, 1, "this is a control character, such as a terminal's colour codes start with");
    } else if (is_digit(text[0]) || (left > 1 && text[0] == '.' && is_digit(text[1]))) {
        kind = KL_TOKEN_NUMBER;
        length = number_length(parser, text, left);
        if (!length)
            return fail_at(parser, at, digits_from(text, 0, left) + 1, "a decimal point needs a digit after it");
    } else if (is_letter(text, left)) {
        kind = KL_TOKEN_NAME;
        length = name_length(parser, text, left);
    } else if (text[0] == '"') {
        kind = KL_TOKEN_QUOTED;
        length = strcspn(text + 1, "\"\n") + 2;
        if (length > left || text[length - 1] != '"')
            return fail_at(parser, at, 1, "this quote is not closed on its line");
    } else {
        length =
            longest_sign(parser->dialect.signs, text, left, longest_sign(".. == != <= >= && || += -=", text, left, 1));
    }
    return (kl_token){kind, kl_span_part(parser->text, at, length)};
}
