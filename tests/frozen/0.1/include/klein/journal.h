/* A journal: the finished experiments of a study, in a file that survives the end of the process. */
#ifndef KLEIN_JOURNAL_H
#define KLEIN_JOURNAL_H

#include <klein/parcel.h>

KL_BEGIN_API

typedef struct kl_journal kl_journal;

/* `request` is a text for all that shapes the results and is not in a file. To resume, the journal must have been
 * written for the same request and files. Otherwise an earlier journal is set aside as PATH.old. The files are those
 * that the arena's context has read, but for `exempt`. The journal is closed with the arena. */
kl_journal *kl_journal_open(kl_arena *arena, const char *path, const char *request, const kl_source *exempt,
                            bool resume);

/* Deletes the file, once the results are safe. The journal may be NULL. */
void kl_journal_discard(kl_journal *journal);

/* A hash of the request and of those files' texts, whatever their names and order. */
kl_word kl_inputs_hash(kl_context *context, const char *request, const kl_source *exempt);

/* So that two processes can agree on their inputs: lists the files that the context read after `last`, which may be
 * NULL. The check reads each file of such a list, and fails where it cannot or where the text is another. */
void kl_inputs_put(kl_buffer *out, kl_context *context, const kl_source *last);
kl_status kl_inputs_check(kl_context *context, kl_parcel list);

KL_END_API

#endif
