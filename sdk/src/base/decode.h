/* Turns a file's bytes into UTF-8 with "\n" line ends. Private to the SDK. */
#ifndef KLEIN_DECODE_H
#define KLEIN_DECODE_H

#include <klein/text.h>

/* Replaces the buffer's content. A fault names `path` and is placed at `asked`. */
kl_status kl_decode(kl_buffer *text, const char *path, kl_span asked);

#endif
