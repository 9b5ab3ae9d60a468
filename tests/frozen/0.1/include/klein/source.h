/* Sources: files and other texts, decoded to UTF-8 with "\n" line ends, and the spans that point into them.
 * A source belongs to the context and lives as long as it does. These functions may be called from any thread. */
#ifndef KLEIN_SOURCE_H
#define KLEIN_SOURCE_H

#include <klein/memory.h>

KL_BEGIN_API

enum { KL_SOURCE_LIMIT = 1 << 30 }; /* bytes in one file */

/* Reads UTF-8, UTF-16 or Windows-1252. A file is read once, however it is named. A fault is placed at `asked`. */
const kl_source *kl_source_read(kl_context *context, const char *path, kl_span asked);

bool kl_source_was_read(kl_context *context, const char *path);

/* The files that were read, in that order: the first for NULL, and NULL after the last. */
const kl_source *kl_source_next_file(kl_context *context, const kl_source *previous);

/* A copy of a text that is no file, such as a command-line argument. Messages call it `name`. */
const kl_source *kl_source_from_text(kl_context *context, const char *name, const char *text);

/* A copy of a text that was decoded from `origin`, such as an XML attribute. Messages point at `origin`. */
const kl_source *kl_source_embed(kl_context *context, kl_span origin, const char *text);

const char *kl_source_name(const kl_source *source);
kl_span kl_source_span(const kl_source *source); /* all of it */

/* Resolves a path that was written in a source: against the folder of a file, and otherwise not at all. */
const char *kl_source_path(kl_arena *arena, const kl_source *source, const char *path);

/* The first byte of a span. The text runs on to the end of the source, where there is a zero byte. */
const char *kl_span_text(kl_span span);
char *kl_span_copy(kl_arena *arena, kl_span span);
kl_span kl_span_part(kl_span span, size_t offset, size_t length);
kl_span kl_span_join(kl_span first, kl_span last);
kl_span kl_span_trim(kl_span span);

/* Whether the span is this word, in any letter case. */
bool kl_span_is(kl_span span, const char *word);

/* Splits at the first `separator` that is outside brackets and quotes. Its letters match in any case, and its spaces
 * match tabs. Both parts are trimmed. With no separator `head` is the whole, `tail` is empty and the result is false.
 */
bool kl_span_split(kl_span span, const char *separator, kl_span *head, kl_span *tail);

/* Fails if the span starts with a curly quote, a Unicode minus or a typeset sign, and says which. */
kl_status kl_span_check_start(kl_context *context, kl_span span);

/* For a text that was refused: adds to the fault that it has such a character or a decimal comma, if it does. Returns
 * the fault's status. */
kl_status kl_fault_explain(kl_context *context, kl_span span);

/* The arguments for a "%.*s" that quotes a span, cut to a length that suits a message. */
#define KL_QUOTE(span) (int)((span).length < 80 ? (span).length : 80), kl_span_text(span)

typedef struct kl_location {
    const char *name;
    size_t line, column; /* from 1; the column counts characters */
    kl_span text;        /* the whole line */
    kl_span span;        /* the span itself, or the origin of an embedded one */
} kl_location;

/* The span must have a source. */
kl_location kl_span_locate(kl_span span);

KL_END_API

#endif
