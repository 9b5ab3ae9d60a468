/* Opens the host's library as a user's command would, and plays the user: it hears messages, and asks to stop. */
#include "verify.h"

#include <math.h>
#include <stdatomic.h>
#include <string.h>

texts warnings;
static const char *first_error;
static _Atomic double stop_time = INFINITY;
static atomic_bool stop_seen;

void stop_after(double seconds) {
    stop_time = kl_seconds() + seconds;
    if (isfinite(seconds)) stop_seen = false;
}

bool stop_was_seen(void) { return stop_seen; }

static bool cancelled(void *data) {
    (void)data;
    if (kl_seconds() < stop_time) return false;
    stop_seen = true;
    return true;
}

static const char *placed(kl_span where, const char *text) {
    if (!where.source) return TEXT("%s", text);
    kl_location at = kl_span_locate(where);
    if (at.name[0] == '-') return TEXT("%s", text); /* a flag, which the user did not write */
    return TEXT("%s:%zu:%zu: %s", base_of(at.name), at.line, at.column, text);
}

static void message(void *data, kl_severity severity, kl_span where, const char *text) {
    (void)data;
    if (severity == KL_WARNING) texts_add(&warnings, TEXT("%s", text));
    if (severity == KL_ERROR && !first_error) first_error = placed(where, text);
}

session session_open(kl_request request, const char *first_folder) {
    texts folders = {0};
    if (first_folder) texts_add(&folders, first_folder);
    for (size_t i = 0; i < tested.plugin_folders.count; i++) texts_add(&folders, tested.plugin_folders.items[i]);
    texts_add(&folders, NULL);
    request.size = sizeof request;
    request.plugin_folders = folders.items;
    request.memory = "1G";
    first_error = NULL;
    stop_time = INFINITY;
    stop_seen = false;
    kl_context *context = need(kl_context_create(&(kl_listener){sizeof(kl_listener), NULL, message, NULL, cancelled}));
    return (session){context, kl_host_open(context, &request)};
}

void session_close(session s) {
    kl_host_close(s.host);
    kl_context_destroy(s.context);
}

const char *session_complaint(session s) {
    if (kl_fault_status(s.context) != KL_OK) return placed(kl_fault_span(s.context), kl_fault_reason(s.context));
    return first_error ? first_error : "no reason was given";
}
