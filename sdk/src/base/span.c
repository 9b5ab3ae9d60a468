/* Cutting and comparing spans. */
#include <klein/source.h>
#include <klein/text.h>

#include <string.h>

char *kl_span_copy(kl_arena *arena, kl_span span) { return kl_arena_text(arena, kl_span_text(span), span.length); }

kl_span kl_span_part(kl_span span, size_t offset, size_t length) {
    if (offset > span.length) offset = span.length;
    if (length > span.length - offset) length = span.length - offset;
    return (kl_span){span.source, span.offset + (uint32_t)offset, (uint32_t)length};
}

kl_span kl_span_join(kl_span first, kl_span last) {
    if (!first.source) return last;
    if (last.source != first.source) return first;
    uint32_t start = first.offset < last.offset ? first.offset : last.offset;
    uint32_t a = first.offset + first.length, b = last.offset + last.length;
    return (kl_span){first.source, start, (a > b ? a : b) - start};
}

/* The bytes of the blank that a text starts with, which may be a no-break space. */
static size_t blank_at(const char *text, size_t left) {
    if (left >= 2 && text[0] == '\xC2' && text[1] == '\xA0') return 2;
    return left >= 1 && (text[0] == ' ' || text[0] == '\t' || text[0] == '\n');
}

kl_span kl_span_trim(kl_span span) {
    const char *text = kl_span_text(span);
    size_t start = 0, end = span.length;
    while (blank_at(text + start, end - start)) start += blank_at(text + start, end - start);
    while (end > start) {
        if (blank_at(text + end - 1, 1)) end--;
        else if (end - start >= 2 && blank_at(text + end - 2, 2) == 2) end -= 2;
        else break;
    }
    return kl_span_part(span, start, end - start);
}

bool kl_span_is(kl_span span, const char *word) {
    return strlen(word) == span.length && kl_text_starts(kl_span_text(span), word);
}

static bool is_at(const char *text, const char *separator) {
    for (; *separator; text++, separator++)
        if (!kl_text_alike(text, separator, 1) && !(*separator == ' ' && *text == '\t')) return false;
    return true;
}

bool kl_span_split(kl_span span, const char *separator, kl_span *head, kl_span *tail) {
    const char *text = kl_span_text(span);
    size_t length = strlen(separator), depth = 0, at = 0;
    bool quoted = false, found = false;
    for (; at < span.length; at++) {
        char c = text[at];
        found = !quoted && depth == 0 && length <= span.length - at && is_at(text + at, separator);
        if (found) break;
        if (c == '"') quoted = !quoted;
        else if (!quoted && (c == '(' || c == '[' || c == '{')) depth++;
        else if (!quoted && depth > 0 && (c == ')' || c == ']' || c == '}')) depth--;
    }
    *head = kl_span_trim(kl_span_part(span, 0, at));
    *tail = kl_span_trim(kl_span_part(span, at + length, SIZE_MAX));
    return found;
}
