/* What a rank knows of the job. Its main thread works, and a second thread, the postman, answers letters meanwhile.
 *
 * Rank 0 is the broker: it gives each rank one job at a time, itself too. Once none is left it lends free ranks to
 * those whose jobs want help, until these jobs end. Errands then go straight from a rank to its helpers. */
#ifndef MPI_WORLD_H
#define MPI_WORLD_H

#include "mail.h"

#include <klein/runner.h>

#include <pthread.h>

/* The subjects of letters, and what they hold. A result is a status, and then a fault's text or what is listed. */
enum {
    HELLO,       /* to rank 0, a result: the threads, the identity */
    JOB,         /* from rank 0: the inputs, an order */
    JOB_DONE,    /* a result: the inputs, a reply */
    WANT,        /* to rank 0: the job has errands */
    LEND,        /* from rank 0: a helper's rank and threads */
    ERRAND,      /* the inputs, an address, an errand */
    ERRAND_DONE, /* a result: a reply */
    STOP,        /* give up the sender's job or errand, and still answer it */
    END,         /* from rank 0: the exit status */
};

typedef struct {
    site here; /* its size is 0 outside an MPI job */
    const kl_peer *peer;
    const kl_source *last_common; /* the files up to this one are in the identity */

    /* It guards the mail and the state of every file here. The functions below are called with it, unless they are
     * entries of the plugin. */
    pthread_mutex_t lock;
    pthread_cond_t news, nudge; /* for the main thread, and for the postman */
    double last_letter;
} world;

extern world the;

/* world.c */
int world_join(kl_context *context, const kl_peer *peer);
void world_send(int to, int subject, kl_buffer *letter);
void world_wait(void);                                   /* for news, or a twentieth of a second */
bool world_goes_on(kl_context *context, size_t awaited); /* polls, and says whether there is no fault */
void pass_fault(kl_context *from, kl_context *to);
void world_put_inputs(kl_buffer *letter, kl_context *context);

/* Begins a result with the context's status, and clears its fault. Returns whether there was none. */
bool result_put(kl_buffer *letter, kl_context *context);
kl_status result_get(kl_context *context, int from, kl_parcel *letter);

/* broker.c, on rank 0. */
void broker_open(const unsigned *threads); /* of each rank; they are not copied */
bool broker_is_dealing(void);
kl_status broker_run(kl_context *context, const kl_jobs *jobs);
void broker_hear_done(int from, kl_parcel letter);
void broker_hear_want(int from);

/* errands.c: a job's dealings with its helpers. */
void errands_offer(kl_context *context, kl_errands *errands);
kl_status errands_finish(kl_context *context);
void errands_add_helper(int rank, unsigned threads);
void errands_hear_done(int from, kl_parcel letter);
void errands_forget_helpers(void); /* between jobs */

/* service.c: the work that other ranks send. */
void service_hear(int from, int subject, kl_buffer *letter); /* takes over the letter */
void service_hear_stop(int from);
void service_step(kl_context *context); /* does what has come, without the lock meanwhile, or else waits a little */
void service_rest(void);                /* frees what it kept for further errands */

#endif
