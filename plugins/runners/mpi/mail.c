/* Carries letters with MPI's calls that do not wait, since those that do keep a core busy. */
#include "mail.h"

#include <mpi.h>
#include <sched.h>

typedef struct {
    MPI_Request request;
    kl_buffer letter;
} sending;

static kl_context *office;
static KL_VECTOR(sending) outbox;

static void insist(bool holds) {
    if (!holds) MPI_Abort(MPI_COMM_WORLD, 1);
}

static void look_around(site *here) {
    MPI_Comm node;
    int count;
    cpu_set_t own, common;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
    MPI_Comm_size(node, &count);
    here->neighbours = (unsigned)count;
    if (sched_getaffinity(0, sizeof own, &own) != 0) CPU_ZERO(&own);
    cpu_set_t *all = kl_alloc(office, here->neighbours, sizeof *all);
    insist(all);
    MPI_Allgather(&own, sizeof own, MPI_BYTE, all, sizeof own, MPI_BYTE, node);
    for (int i = 0; all && i < count; i++) {
        CPU_AND(&common, &own, &all[i]);
        here->rivals += CPU_COUNT(&common) > 0 || CPU_COUNT(&own) == 0;
    }
    kl_free(all);
    MPI_Comm_free(&node);
}

kl_status mail_open(kl_context *context, site *here) {
    int was_started, level;
    MPI_Initialized(&was_started);
    if (was_started)
        return kl_fail(context, KL_NOWHERE, "the runner `mpi` must start MPI, which this process has done");
    if (MPI_Init_thread(NULL, NULL, MPI_THREAD_SERIALIZED, &level) != MPI_SUCCESS)
        return kl_fail(context, KL_NOWHERE, "MPI cannot be started");
    if (level < MPI_THREAD_SERIALIZED) {
        MPI_Finalize();
        return kl_fail(context, KL_NOWHERE, "the runner `mpi` needs an MPI library with MPI_THREAD_SERIALIZED");
    }
    office = kl_context_create(NULL);
    insist(office);
    MPI_Comm_rank(MPI_COMM_WORLD, &here->rank);
    MPI_Comm_size(MPI_COMM_WORLD, &here->size);
    look_around(here);
    return KL_OK;
}

static void clear_outbox(void) {
    for (size_t i = outbox.count; i-- > 0;) {
        int has_gone;
        MPI_Test(&outbox.items[i].request, &has_gone, MPI_STATUS_IGNORE);
        if (!has_gone) continue;
        kl_buffer_free(&outbox.items[i].letter);
        outbox.items[i] = outbox.items[--outbox.count];
    }
}

void mail_close(void) {
    while (outbox.count) clear_outbox();
    MPI_Finalize();
    kl_free(outbox.items);
    kl_context_destroy(office);
}

kl_buffer mail_paper(void) { return (kl_buffer){.context = office}; }

void mail_send(int to, int subject, kl_buffer *letter) {
    sending made = {.letter = letter ? *letter : mail_paper()};
    insist(!made.letter.failed && made.letter.length <= INT32_MAX && KL_PUSH(office, outbox, made));
    MPI_Isend(made.letter.bytes, (int)made.letter.length, MPI_BYTE, to, subject, MPI_COMM_WORLD,
              &outbox.items[outbox.count - 1].request);
}

bool mail_receive(int *from, int *subject, kl_buffer *letter) {
    MPI_Status status;
    int has_come = 0, length;
    clear_outbox();

    /* A probe that finds nothing may be the one that fetches a letter. */
    for (int i = 0; i < 2 && !has_come; i++)
        MPI_Iprobe(MPI_ANY_SOURCE, MPI_ANY_TAG, MPI_COMM_WORLD, &has_come, &status);
    if (!has_come) return false;
    MPI_Get_count(&status, MPI_BYTE, &length);
    *from = status.MPI_SOURCE;
    *subject = status.MPI_TAG;
    *letter = (kl_buffer){office, kl_alloc(office, (size_t)length + 1, 1), (size_t)length, (size_t)length + 1, false};
    insist(letter->bytes);
    MPI_Recv(letter->bytes, length, MPI_BYTE, *from, *subject, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    return true;
}
