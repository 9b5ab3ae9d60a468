/* Runs the klein command as a user would. Each test has a folder of its own, and all that these return lasts until it
 * ends. Arguments are split as a shell would split them. */
#ifndef TESTS_SUPPORT_H
#define TESTS_SUPPORT_H

#include <klein/memory.h>

#include <criterion/criterion.h>
#include <jansson.h>
#include <math.h>
#include <string.h>
#include <sys/types.h>

#define EXAMPLES "'" SOURCE "/configs/examples'"
#define QUEUE EXAMPLES "/queue.san"

void support_start(void);
void support_end(void);

/* All suites have one time limit. When a test starts with an earlier deadline than a running one, Criterion 2.4 loses
 * the later deadline, and LeakSanitizer reports it. */
#define SUITE_WITH(name, start) TestSuite(name, .init = (start), .fini = support_end, .timeout = 240)
#define SUITE(name) SUITE_WITH(name, support_start)

kl_arena *test_arena(void);
#define TEXT(...) kl_arena_format(test_arena(), __VA_ARGS__)

/* These return the path. */
const char *write_file(const char *path, const char *text);
const char *write_bytes(const char *path, const void *bytes, size_t length);
#define SAN(text) write_file("model.san", text)
const char *read_file(const char *path);

typedef struct {
    int status; /* the exit status, or 1000 plus the signal that ended it */
    const char *out, *err;
} outcome;

/* A whole command line, whose first word is the program. With `terminal` at -1, standard error goes to a file. */
pid_t start_command(const char *line, int terminal);
outcome finish_command(pid_t process);
outcome klein(const char *format, ...) KL_PRINTF(1, 2);

/* The JSON of a klein command that must succeed. */
json_t *klein_json(const char *format, ...) KL_PRINTF(1, 2);

/* Follows a path such as "runs/0/status", and asserts that it leads somewhere. */
json_t *json_at(json_t *root, const char *path);
double number_at(json_t *root, const char *path);

typedef struct {
    double value, error;
    const char *kind;
} result;

result result_at(json_t *root, size_t run, size_t index);
result solve(const char *arguments, const char *measure);

/* The value must be within 1e-7 of the expected one, relatively, and within its own stated error. */
void expect_value(const char *arguments, const char *measure, double expected);

/* The result must be a confidence interval within 5%, and twice its error must reach the expected value. */
void expect_sampled(const char *arguments, const char *measure, double expected);
void expect_states(const char *arguments, double expected);

/* The command must exit with 1, and its message must hold each of the phrases, which have `|` between them. */
void expect_refusal(const char *arguments, const char *phrases);
void expect_phrases(const char *text, const char *phrases);

/* A seeded generator, for property tests. */
uint32_t random_below(uint64_t *state, uint32_t limit);

#endif
