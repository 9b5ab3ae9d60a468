/* The records in a journal. */
#ifndef INTERNAL_JOURNAL_H
#define INTERNAL_JOURNAL_H

#include <klein/journal.h>

/* A copy of the record that an earlier process stored under a key. NULL where there is none, or after a fault. */
kl_run_record *kl_journal_find(const kl_journal *journal, const char *key);

/* Stores those of some records that did not fail, all or none. The file is made when it is first needed. */
kl_status kl_journal_add(kl_journal *journal, kl_context *context, const char *const *keys, kl_run_record *const *runs,
                         size_t count);

#endif
