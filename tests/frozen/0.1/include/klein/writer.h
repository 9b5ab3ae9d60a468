/* Writer plugins: a report, a model or a chain in, text out. The host puts the text where the user wants it. */
#ifndef KLEIN_WRITER_H
#define KLEIN_WRITER_H

#include <klein/plugin.h>
#include <klein/report.h>

KL_BEGIN_API

/* A writer has `write`, or `takes` and `write_object`, or all three. */
typedef struct kl_writer {
    size_t size;
    kl_status (*write)(kl_context *context, const kl_report *report, kl_buffer *out);

    /* The types of <klein/solver.h> that it exports, with spaces between them. It is handed the first, or a chain
     * where the user asks for that. The object is valid during the call. A writer of models must itself refuse the
     * features that it does not know, where they matter to it. */
    const char *takes;
    kl_status (*write_object)(kl_context *context, const char *type, const void *object, kl_buffer *out);
} kl_writer;

KL_END_API

#endif
