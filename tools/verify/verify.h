/* What the parts of klein-verify offer one another. A check is a function that runs in a process of its own and ends it
 * with a verdict, so it frees nothing. */
#ifndef VERIFY_H
#define VERIFY_H

#include <klein/host.h>
#include <klein/plugin.h>
#include <klein/source.h>

typedef KL_VECTOR(const char *) texts;

/* The plugin under test, and the terms of the test. */
typedef struct {
    const char *path, *name;
    kl_kind kind;
    const char *folder; /* temporary; its `alone` holds links to the plugin and to its manifest */
    texts samples, plugin_folders;
    double time_limit;
} subject;

extern subject tested;
extern kl_arena *arena;

/* files.c. These end the process where they cannot do their work. */
void *need(void *made);
#define TEXT(...) ((char *)need(kl_arena_format(arena, __VA_ARGS__)))
void texts_add(texts *list, const char *text);
const char *base_of(const char *path);
const char *folder_of(const char *path);
const char *stem_of(const char *path); /* the path without its extension */
const char *file_text(const char *path);
bool is_folder(const char *path);
texts files_in(const char *folder);                           /* paths, in order; none that is hidden or a folder */
const char *scratch_file(const char *name, const char *text); /* in the temporary folder; returns the path */
const char *scratch_folder(const char *name, texts links);
void remove_folder(const char *path);

/* harness.c. SOUND is a pass that alone would not show that the plugin does its job. */
typedef enum { FAILED, SKIPPED, SOUND, PASSED, VERDICTS } verdict;
typedef struct {
    size_t counts[VERDICTS];
    bool hung, interrupted;
} score;

extern score tally;
verdict check(const char *title, void (*body)(const void *data), const void *data);
_Noreturn void conclude(verdict result, const char *format, ...) KL_PRINTF(2, 3);
void doing(const char *format, ...) KL_PRINTF(1, 2); /* named if the check crashes or hangs */
void *shared_memory(size_t bytes);                   /* zeroed, and the same in every process started later */

/* session.c: the host's library, with the plugin first in its search. */
typedef struct {
    kl_context *context;
    kl_host *host; /* NULL after a fault */
} session;

session session_open(kl_request request, const char *first_folder);
void session_close(session s);
const char *session_complaint(session s); /* the fault, or else the first error that was shown */
extern texts warnings;

/* Has the user ask to stop after so many seconds from now; INFINITY for never. */
void stop_after(double seconds);
bool stop_was_seen(void);

/* watch.c: a stand-in for the plugin, which passes each call on and holds it to the rules for faults and stopping. */
typedef struct {
    size_t calls, answers;
    kl_status status;              /* of the last call */
    double patience;               /* seconds into each call at which the user asks to stop */
    bool is_last;                  /* the user asks to stop after the first call, so that no later stage works */
    void (*look)(kl_model *model); /* sees each model that the plugin builds; may be NULL */
} observations;

extern observations watched;
const kl_plugin *plugin_loaded(void);      /* at this release's size */
const char *stand_in(const kl_plugin *as); /* returns the folder in which the host finds it */
session watch_open(kl_request request);
_Noreturn void conclude_cancellation(void); /* after a run with little patience */

/* judge.c: fails the check unless the stated error reaches the truth, give or take `slack` of it. */
void judge(const char *measure, const kl_answer *answer, double truth, double slack);

/* problems.c: models with closed forms. */
typedef struct {
    const char *measure;
    double truth;
} question;

typedef struct {
    const char *title, *file, *text;
    question questions[8]; /* up to one with no measure */
} problem;

const problem *known_problems(void); /* up to one with no title */
const problem *long_problems(void);  /* likewise, and with no truths */

/* The suites. */
bool verify_descriptor(void); /* sets the name and the kind, and says whether the plugin loads */
void verify_solver(void);
void verify_reader(void); /* a formalism, a composer or measures */
void verify_samples(void);
void verify_study(void);
void verify_runner(void);
void verify_writer(void);

/* samples.c, malformed.c and callbacks.c: for a sample's path. */
const char *own_extension(void); /* the first, or "" */
kl_request sample_request(const char *path);
void check_mutations(const void *path);
void check_callbacks(const void *path);

#endif
