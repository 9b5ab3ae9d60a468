/* Klein's readers, each as a function of some bytes. The fuzzer and the test that replays its corpus share them. */
#ifndef FUZZ_TARGETS_H
#define FUZZ_TARGETS_H

#include <klein/plugin.h>

typedef struct reader reader;

/* One reading of the files that are in the working folder. */
typedef struct {
    const reader *reader;
    kl_context *context;
    kl_arena *arena;
    size_t room; /* the bytes that it may take */
    size_t used; /* those that it held at its end */
} attempt;

struct reader {
    const char *name;
    kl_status (*read)(attempt *a);
    const char *file;   /* where the input is written */
    const char *second; /* where the part after a form feed is written, or NULL */
    const char *opened; /* the model or project that leads to `file`, or NULL for that itself */
    const char *plugin; /* the formalism, where the host does not choose it */
};

extern const reader READERS[];
extern const size_t READER_COUNT;

/* Loads the plugins of a build, and fills the working folder, which must be empty, from the folder `beside`. */
bool readers_start(const char *build, const char *beside);
const kl_plugin *readers_plugin(const char *name);

typedef struct {
    kl_status status;
    bool is_sound; /* it was read, or was refused with a message that says where, or ran out of memory */
    char message[512];
} verdict;

/* Reads an input. One in eight, by its hash, is read again with less memory than it needs. */
verdict readers_try(const reader *r, const void *bytes, size_t length);

/* The ways to read. Models and measures go straight to their plugins, which is much faster than through the host. */
kl_status attempt_model(attempt *a);
kl_status attempt_measures(attempt *a);
kl_status attempt_project(attempt *a);
kl_status attempt_sheet(attempt *a);
kl_status attempt_manifest(attempt *a);
kl_status attempt_journal(attempt *a);

#endif
