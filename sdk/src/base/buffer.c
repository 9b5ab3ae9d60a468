/* The growing text buffer. */
#include "shared.h"

#include <klein/memory.h>
#include <klein/text.h>

#include <stdarg.h>
#include <string.h>

static bool make_room(kl_buffer *buffer, size_t more) {
    if (!buffer->failed)
        buffer->failed = !kl_reserve(buffer->context, &buffer->bytes, &buffer->capacity, buffer->length + more + 1, 1);
    return !buffer->failed;
}

void kl_buffer_add(kl_buffer *buffer, const char *bytes, size_t length) {
    if (!make_room(buffer, length)) return;
    if (length) memcpy(buffer->bytes + buffer->length, bytes, length);
    buffer->length += length;
    buffer->bytes[buffer->length] = '\0';
}

void kl_buffer_print(kl_buffer *buffer, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    int length = kl_format_plainly(NULL, 0, format, arguments);
    va_end(arguments);
    if (length < 0 || !make_room(buffer, (size_t)length)) return;
    va_start(arguments, format);
    (void)kl_format_plainly(buffer->bytes + buffer->length, (size_t)length + 1, format, arguments);
    va_end(arguments);
    buffer->length += (size_t)length;
}

void kl_buffer_add_inline(kl_buffer *buffer, const char *text, size_t most) {
    size_t length = strnlen(text, most), start = buffer->length;
    while (length && ((unsigned char)text[length] & 0xC0) == 0x80) length--;
    kl_buffer_add(buffer, text, length);
    for (size_t i = start; i < buffer->length; i++)
        if ((unsigned char)buffer->bytes[i] < ' ' || buffer->bytes[i] == '\x7F') buffer->bytes[i] = ' ';
    if (text[length]) kl_buffer_add(buffer, "...", 3);
}

const char *kl_buffer_text(const kl_buffer *buffer) { return buffer->length ? buffer->bytes : ""; }

void kl_buffer_free(kl_buffer *buffer) {
    kl_free(buffer->bytes);
    *buffer = (kl_buffer){.context = buffer->context};
}

size_t kl_text_width(const char *text, size_t length) {
    size_t width = 0;
    for (size_t i = 0; i < length; i++) width += ((unsigned char)text[i] & 0xC0) != 0x80;
    return width;
}
