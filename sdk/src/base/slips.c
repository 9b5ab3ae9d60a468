/* Names what word processors and other conventions slip into a text: typeset characters and decimal commas. */
#include <internal/text.h>
#include <klein/source.h>
#include <klein/text.h>

#include <string.h>

static bool is_among(const char *text, size_t left, const char *const *characters) {
    for (; *characters; characters++)
        if (strlen(*characters) <= left && memcmp(text, *characters, strlen(*characters)) == 0) return true;
    return false;
}

const char *kl_text_lookalike(const char *text, size_t left) {
    static const char *const quotes[] = {"\u2018", "\u2019", "\u201A", "\u201C", "\u201D",
                                         "\u201E", "\u00AB", "\u00BB", NULL};
    static const char *const dashes[] = {"\u2212", "\u2010", "\u2011", "\u2013", "\u2014", NULL};
    static const char *const signs[] = {"\u00D7", "\u00F7", "\u00B7", "\u2264", "\u2265", "\u2260", "\u2026", NULL};
    if (left == 0 || (unsigned char)text[0] < 0x80) return NULL;
    if (is_among(text, left, quotes)) return "a curly quote: write a straight one (\")";
    if (is_among(text, left, dashes)) return "a Unicode dash or minus: write a plain one (-)";
    return is_among(text, left, signs) ? "a typeset sign: write it in ASCII, such as * / <= >= != or .." : NULL;
}

kl_status kl_span_check_start(kl_context *context, kl_span span) {
    const char *slip = kl_text_lookalike(kl_span_text(span), span.length);
    return slip ? kl_fail(context, span, "this is %s", slip) : KL_OK;
}

static bool is_digit(char c) { return c >= '0' && c <= '9'; }

kl_status kl_fault_explain(kl_context *context, kl_span span) {
    const char *text = kl_span_text(span);
    for (size_t at = 0; at < span.length; at++) {
        const char *slip = kl_text_lookalike(text + at, span.length - at);
        if (at > 0 && at + 1 < span.length && text[at] == ',' && is_digit(text[at - 1]) && is_digit(text[at + 1]))
            slip = "what may be a decimal comma: write a point, as in 1234.5";
        if (slip) return kl_fault_append(context, "; it has %s", slip);
    }
    return kl_failure(context);
}
