/* Standard error: messages with the line that they point at, progress on a terminal, and Ctrl-C. */
#include "cli.h"

#include <klein/source.h>

#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

static atomic_bool interrupted;
static bool hushed, showing_progress;

/* The handler then gives way to the default, so that a second Ctrl-C ends even what does not poll. */
static void on_signal(int number) {
    (void)number;
    atomic_store(&interrupted, true);
}

static bool is_cancelled(void *data) {
    (void)data;
    return atomic_load_explicit(&interrupted, memory_order_relaxed);
}

void terminal_clear(void) {
    if (showing_progress) (void)fputs("\r\033[K", stderr);
    showing_progress = false;
}

static void show_progress(void *data, const char *text) {
    (void)data;
    struct winsize window = {0};
    (void)ioctl(STDERR_FILENO, TIOCGWINSZ, &window);
    (void)fprintf(stderr, "\r%.*s\033[K", window.ws_col > 1 ? window.ws_col - 1 : 79, text);
    showing_progress = true;
}

/* Control characters in a file must not reach the terminal. */
static void put_safely(const char *text, size_t length) {
    for (size_t i = 0; i < length; i++)
        (void)fputc((unsigned char)text[i] < ' ' || text[i] == '\x7F' ? ' ' : text[i], stderr);
}

static size_t character_start(const char *text, size_t at) {
    while (at > 0 && ((unsigned char)text[at] & 0xC0) == 0x80) at--;
    return at;
}

/* Of a long line, only the part around the span is shown. */
static void show_line(kl_location at) {
    enum { BEFORE = 70, SHOWN = 150 };
    const char *line = kl_span_text(at.text);
    size_t mark = at.span.offset - at.text.offset;
    size_t from = at.text.length > SHOWN && mark > BEFORE ? character_start(line, mark - BEFORE) : 0;
    size_t to = at.text.length > from + SHOWN ? character_start(line, from + SHOWN) : at.text.length;
    size_t marked = kl_text_width(line + mark, mark + at.span.length < to ? at.span.length : to - mark);
    (void)fputs(from ? "    ..." : "    ", stderr);
    put_safely(line + from, to - from);
    (void)fprintf(stderr, "%s\n    %*s^", to < at.text.length ? "..." : "",
                  (int)kl_text_width(line + from, mark - from) + (from ? 3 : 0), "");
    for (size_t i = 1; i < marked; i++) (void)fputc('~', stderr);
    (void)fputc('\n', stderr);
}

/* A sweep would repeat the same message for every experiment. */
static bool was_said(kl_span where, const char *text) {
    static uint64_t said[1024];
    uint64_t hash = kl_hash(text, strlen(text)) + where.offset, *slot = &said[hash % KL_COUNT(said)];
    hash += (uintptr_t)where.source;
    bool repeated = *slot == hash;
    *slot = hash;
    return repeated;
}

void terminal_say(kl_severity severity, kl_span where, const char *text) {
    static const char *const words[] = {[KL_NOTE] = "note", [KL_WARNING] = "warning", [KL_ERROR] = "error"};
    if ((hushed && severity == KL_NOTE) || was_said(where, text)) return;
    terminal_clear();
    kl_location at = where.source ? kl_span_locate(where) : (kl_location){.name = "klein"};
    put_safely(at.name, strlen(at.name));
    if (where.source) (void)fprintf(stderr, ":%zu:%zu", at.line, at.column);
    (void)fprintf(stderr, ": %s: ", words[severity]);
    put_safely(text, strlen(text));
    (void)fputc('\n', stderr);
    if (where.source && at.text.length) show_line(at);
}

static void show_message(void *data, kl_severity severity, kl_span where, const char *text) {
    (void)data;
    terminal_say(severity, where, text);
}

kl_listener terminal_open(bool quiet) {
    struct sigaction stop = {.sa_handler = on_signal, .sa_flags = (int)SA_RESETHAND};
    (void)sigaction(SIGINT, &stop, NULL);
    (void)sigaction(SIGTERM, &stop, NULL);
    hushed = quiet;
    return (kl_listener){sizeof(kl_listener), NULL, show_message,
                         !quiet && isatty(STDERR_FILENO) ? show_progress : NULL, is_cancelled};
}
