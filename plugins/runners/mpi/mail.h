/* Letters between ranks: all that this plugin asks of MPI. One thread at a time may call these. Letters from one rank
 * to another arrive in order. If one cannot be carried, MPI ends the whole job. */
#ifndef MPI_MAIL_H
#define MPI_MAIL_H

#include <klein/parcel.h>

enum { LETTER_LIMIT = INT32_MAX - 4096 }; /* bytes */

typedef struct {
    int rank, size;
    unsigned neighbours; /* the ranks on this node, with this one */
    unsigned rivals;     /* those of them that may use one of its cores */
} site;

/* It can succeed once in a process, and every rank must call it. */
kl_status mail_open(kl_context *context, site *here);
void mail_close(void);

/* An empty letter. Its memory is outside the budget, so that a rank that has run out can still say so. */
kl_buffer mail_paper(void);

/* Takes over the letter, which may be NULL, and does not wait. */
void mail_send(int to, int subject, kl_buffer *letter);

/* Whether a letter has come, which the caller must free. It does not wait, and letters move only while it is called. */
bool mail_receive(int *from, int *subject, kl_buffer *letter);

#endif
