/* The host, as a library: it finds plugins, reads a project, and solves, describes or exports it. */
#ifndef KLEIN_HOST_H
#define KLEIN_HOST_H

#include <klein/report.h>

KL_BEGIN_API

/* Each list ends with NULL, and any pointer may be NULL. The texts are as on the command line, and must live as long as
 * the host. */
typedef struct kl_request {
    size_t size;
    const char *file; /* a project or a bare model */
    const char *model, *pipeline, *runner, *seed, *threads, *memory;
    const char *const *sets, *const *measures, *const *measure_files, *const *plugin_folders;
    const char *const *further_files; /* of a bare model that is written in several */

    /* The file that the results are meant for. Finished experiments are then kept in OUTPUT.journal. With `resume`,
     * those that it holds are not done again. */
    const char *output;
    bool resume;

    /* For kl_host_compare. With no pipeline, it takes every solver that applies. */
    const char *const *pipelines;
    const char *repeat, *timeout;

    const char *events, *until; /* for kl_host_trace */
} kl_request;

typedef struct kl_host kl_host;

/* Reads the configuration and the project, finds the plugins, and sets the context's resources. */
kl_host *kl_host_open(kl_context *context, const kl_request *request);
void kl_host_close(kl_host *host);

/* Opens a host for solving, in a process that may be one of several, such as the ranks of an MPI job. In one of them it
 * calls `lead`, with the host or with NULL after a fault. The others serve that one. Each then closes the host, and
 * returns what `lead` did. */
int kl_host_join(kl_context *context, const kl_request *request, int (*lead)(kl_host *host, const void *data),
                 const void *data);

/* Reports live as long as the host. A run that fails is a record in the report, and its fault has been shown. */
const kl_report *kl_host_solve(kl_host *host);
const kl_report *kl_host_check(kl_host *host, bool explore);

/* Deletes the journal. Call it once the report is safely written. */
void kl_host_discard_journal(kl_host *host);

/* Runs each pipeline in a child process, and judges the answers. */
const kl_report *kl_host_compare(kl_host *host);

/* One sample path. */
const kl_report *kl_host_trace(kl_host *host);

/* Lists the plugins, or describes the one that has this name. */
const kl_report *kl_host_plugins(kl_host *host, const char *name);

/* Chooses the writer: by `format`, else by the extension of `path`, else the configured one. Either may be NULL. */
kl_status kl_host_choose_writer(kl_host *host, const char *format, const char *path);
kl_status kl_host_write(kl_host *host, const kl_report *report, kl_buffer *out);

/* Chooses the writer that exports: the one whose name or extension is `format`, else by the extension of `path`. */
kl_status kl_host_choose_exporter(kl_host *host, const char *format, const char *path);

/* Writes the model or its chain, at the first value of each parameter. `explore` insists on the chain. */
kl_status kl_host_export(kl_host *host, bool explore, kl_buffer *out);

KL_END_API

#endif
