/* Decoding. A byte-order mark decides; without one, zero bytes at every other place mean UTF-16, valid UTF-8 means
 * UTF-8, and anything else is taken as Windows-1252. */
#include "decode.h"

#include <internal/text.h>
#include <klein/memory.h>

#include <iconv.h>
#include <string.h>

/* The length of the UTF-8 character at the start, or 0 if there is none. */
static size_t character_length(const unsigned char *bytes, size_t left) {
    unsigned lead = bytes[0];
    if (lead < 0x80) return 1;
    size_t length = lead < 0xC2 ? 0 : lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : lead < 0xF5 ? 4 : 0;
    if (length == 0 || length > left) return 0;
    unsigned least = lead == 0xE0 ? 0xA0 : lead == 0xF0 ? 0x90 : 0x80;
    unsigned most = lead == 0xED ? 0x9F : lead == 0xF4 ? 0x8F : 0xBF;
    if (bytes[1] < least || bytes[1] > most) return 0;
    for (size_t i = 2; i < length; i++)
        if ((bytes[i] & 0xC0) != 0x80) return 0;
    return length;
}

static size_t valid_prefix(const char *text, size_t length) {
    size_t at = 0, step = 1;
    while (at < length && step) at += step = character_length((const unsigned char *)text + at, length - at);
    return at;
}

void kl_text_repair(char *text, size_t length) {
    for (size_t at = valid_prefix(text, length); at < length; at += valid_prefix(text + at, length - at))
        text[at] = '?';
}

static const char *encoding_of(const char *text, size_t length) {
    if (length >= 4 && (memcmp(text, "\xFF\xFE\0\0", 4) == 0 || memcmp(text, "\0\0\xFE\xFF", 4) == 0)) return "UTF-32";
    if (length >= 2 && (memcmp(text, "\xFF\xFE", 2) == 0 || memcmp(text, "\xFE\xFF", 2) == 0)) return "UTF-16";
    if (length >= 4 && text[0] && !text[1] && text[2] && !text[3]) return "UTF-16LE";
    if (length >= 4 && !text[0] && text[1] && !text[2] && text[3]) return "UTF-16BE";
    return valid_prefix(text, length) == length ? NULL : "WINDOWS-1252";
}

static kl_status convert(kl_buffer *text, const char *encoding, const char *path, kl_span asked) {
    size_t room = 3 * text->length + 1, in_left = text->length, out_left = room - 1;
    char *converted = kl_alloc(text->context, room, 1), *in = text->bytes, *out = converted;
    if (!converted) return kl_failure(text->context);
    iconv_t converter = iconv_open("UTF-8", encoding);
    bool opened = (intptr_t)converter != -1;
    bool done = opened && iconv(converter, &in, &in_left, &out, &out_left) != (size_t)-1;
    if (opened) iconv_close(converter);
    if (!done) {
        kl_free(converted);
        return kl_fail(text->context, asked, "%s is not text in UTF-8 or %s: see byte %zu", path, encoding,
                       text->length - in_left + 1);
    }
    kl_free(text->bytes);
    *text = (kl_buffer){text->context, converted, (size_t)(out - converted), room, false};
    return KL_OK;
}

kl_status kl_decode(kl_buffer *text, const char *path, kl_span asked) {
    const char *encoding = encoding_of(text->bytes, text->length);
    if (encoding) KL_TRY(convert(text, encoding, path, asked));

    char *bytes = text->bytes;
    size_t from = 0, to = 0, end = text->length;
    while (end - from >= 3 && memcmp(bytes + from, "\xEF\xBB\xBF", 3) == 0) from += 3;
    if (end > from && bytes[end - 1] == '\x1A') end--; /* the end-of-file mark of DOS */
    for (; from < end; from++) {
        char c = bytes[from];
        if (c == '\0') return kl_fail(text->context, asked, "%s is not a text file: it holds a zero byte", path);
        if (c == '\r' && from + 1 < end && bytes[from + 1] == '\n') continue;
        bytes[to++] = (char)(c == '\r' ? '\n' : c);
    }
    bytes[to] = '\0';
    text->length = to;
    return KL_OK;
}
