/* INI files, with a span for every heading, key and value. */
#ifndef HOST_SECTIONS_H
#define HOST_SECTIONS_H

#include <klein/options.h>
#include <klein/source.h>

typedef struct {
    kl_span heading, kind, name; /* [KIND NAME]; the name may be empty */
    KL_VECTOR(kl_setting) entries;
} ini_section;

typedef KL_VECTOR(ini_section *) ini_file;

/* Adds the sections of a source to those in `file`. */
kl_status ini_read(kl_arena *arena, const kl_source *source, ini_file *file);

/* The value of a key, in any letter case. It has no source where the key is absent, or the section is NULL. */
kl_span ini_value(const ini_section *section, const char *key);

/* Fails on a key that is not one of `keys`, and on one that is given twice unless it ends in `*` there. */
kl_status ini_check_keys(kl_arena *arena, const ini_section *section, const char *const *keys);

/* Fails if the entry at `index` repeats the key of an earlier one. Letter case counts only in the user's name after a
 * dot, as in `set.N`. */
kl_status ini_check_once(kl_context *context, const ini_section *section, size_t index);

/* Takes the next item off a list with commas, without its quotes. Returns false at the end. */
bool ini_next_item(kl_span *list, kl_span *item);
kl_span ini_unquote(kl_span text);

bool span_equal(kl_span a, kl_span b);

#endif
