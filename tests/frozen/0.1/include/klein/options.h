/* Options: what a plugin declares, and the checked values that it is handed. */
#ifndef KLEIN_OPTIONS_H
#define KLEIN_OPTIONS_H

#include <klein/memory.h>

KL_BEGIN_API

typedef enum kl_option_type {
    KL_OPTION_FLAG,   /* on, off, yes, no, true or false */
    KL_OPTION_WHOLE,  /* from `least` to `most` */
    KL_OPTION_NUMBER, /* likewise; `inf` where `most` allows it */
    KL_OPTION_CHOICE, /* one of `choices` */
    KL_OPTION_TEXT,
    KL_OPTION_LIST /* text that may be given many times */
} kl_option_type;

typedef struct kl_option {
    const char *name; /* one that ends in a dot, such as "feed.", stands for every key that starts so */
    kl_option_type type;
    const char *fallback; /* the default, as a user would write it; NULL for none */
    const char *help;
    double least, most;
    const char *choices; /* such as "on|off|auto" */
} kl_option;

/* One value that the user gave. */
typedef struct kl_setting {
    kl_span key, text;
} kl_setting;

typedef struct kl_plugin kl_plugin;
typedef struct kl_options kl_options;

/* For the host: an empty set for a plugin, and a checked value for it. A later value replaces an earlier one, except
 * in a list. */
kl_options *kl_options_create(kl_arena *arena, const kl_plugin *plugin);
kl_status kl_options_set(kl_options *options, kl_span key, kl_span text);

/* The value of a declared option, or its default. A flag is 0 or 1 and a choice is its position. NaN for neither. */
double kl_options_number(const kl_options *options, const char *name);
const char *kl_options_text(const kl_options *options, const char *name); /* NULL for neither */

/* The values that the user gave, with their places, counted from 0. NULL past the last. */
const kl_setting *kl_options_given(const kl_options *options, const char *name, size_t index);

KL_END_API

#endif
