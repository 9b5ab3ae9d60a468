/* Cuts a text into lines and fields. */
#include "lines.h"

#include <klein/type.h>

#include <string.h>

bool lines_next(lines *in, const char *what) {
    if (kl_fault_status(in->context) != KL_OK) return false;
    while (in->rest.length) {
        size_t length = strcspn(kl_span_text(in->rest), "\n");
        in->line = kl_span_trim(kl_span_part(in->rest, 0, length));
        in->rest = kl_span_part(in->rest, length + 1, SIZE_MAX);
        if (in->line.length) return true;
    }
    if (what) kl_fail(in->context, in->rest, "expected %s, but the file ends", what);
    return false;
}

kl_span lines_word(lines *in, const char *what) {
    in->field = kl_span_trim(kl_span_part(in->line, 0, strcspn(kl_span_text(in->line), " \t\n")));
    in->line = kl_span_trim(kl_span_part(in->line, in->field.length, SIZE_MAX));
    if (!in->field.length) kl_fail(in->context, in->field, "expected %s, but the line ends", what);
    return in->field;
}

static int unexpected(const lines *in, const char *what, const char *kind) {
    if (kl_fault_status(in->context) != KL_OK) return 0;
    kl_fail(in->context, in->field, "expected %s, which is %s, but found `%.*s`", what, kind, KL_QUOTE(in->field));
    kl_fault_explain(in->context, in->field);
    return 0;
}

double lines_number(lines *in, const char *what) {
    kl_span field = lines_word(in, what);
    double value;
    if (kl_fault_status(in->context) != KL_OK) return 0;
    return kl_number_read(kl_span_text(field), field.length, &value) ? value : unexpected(in, what, "a number");
}

int64_t lines_whole(lines *in, const char *what) {
    double value = lines_number(in, what);
    return kl_number_is_whole(value) ? (int64_t)value : unexpected(in, what, "a whole number");
}

size_t lines_count(lines *in, const char *what) {
    int64_t value = lines_whole(in, what);
    return (size_t)(value >= 0 ? value : unexpected(in, what, "0 or more"));
}

bool lines_finish(lines *in) {
    if (in->line.length)
        kl_fail(in->context, in->line, "expected the end of the line, but found `%.*s`", KL_QUOTE(in->line));
    return kl_fault_status(in->context) == KL_OK;
}
