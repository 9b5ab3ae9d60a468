/* The parts of the command line. */
#ifndef CLI_CLI_H
#define CLI_CLI_H

#include <klein/host.h>

enum { EXIT_DONE = 0, EXIT_FAULT = 1, EXIT_USAGE = 2, EXIT_DISAGREEMENT = 3, EXIT_INTERRUPTED = 130 };

typedef enum { SOLVE, COMPARE, CHECK, TRACE, EXPORT, PLUGINS } command;

typedef struct {
    command command;
    kl_request request;
    const char *operand, *format, *to, *output;
    bool explore, quiet;
    const char **lists; /* one block, for the request's lists */
} arguments;

/* Returns -1 to go on, or else the exit status, after help or a message. Free `lists` either way. */
int arguments_read(int count, char **words, arguments *out);

/* Returns -1 for a command that is no program of its own. Otherwise it returns only if that cannot be started. */
int tools_run(int count, char **words);

/* Messages and progress on standard error, and Ctrl-C. */
kl_listener terminal_open(bool quiet);
void terminal_say(kl_severity severity, kl_span where, const char *text);
void terminal_clear(void);

bool output_is_file(const char *path); /* and no pipe or device */

/* Fails early, before any work, where the file could not be written. */
kl_status output_check(kl_context *context, const char *path);

/* Writes to standard output, or replaces a file as a whole. */
kl_status output_write(kl_context *context, const char *path, const kl_buffer *text);

#endif
