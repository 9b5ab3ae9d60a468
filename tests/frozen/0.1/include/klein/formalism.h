/* Formalism plugins: a file in, a model out. */
#ifndef KLEIN_FORMALISM_H
#define KLEIN_FORMALISM_H

#include <klein/model.h>
#include <klein/parameters.h>
#include <klein/plugin.h>
#include <klein/source.h>

KL_BEGIN_API

/* Valid during the call. */
typedef struct kl_reading {
    const kl_source *source;
    kl_parameters *parameters;
    const kl_options *options; /* the other keys of its [model] section */
    kl_model *model;           /* empty; the host seals it afterwards */

    /* The other files of the same model, in the order given. There are none unless the formalism `takes_several`. */
    const kl_source *const *further;
    size_t further_count;

    void *reserved[8];
} kl_reading;

typedef struct kl_formalism {
    size_t size;

    /* How surely the text is in this formalism, from 0 to 100. It decides where the extension does not. Optional. */
    int (*recognise)(kl_span text);
    kl_status (*read)(kl_context *context, const kl_reading *reading);
    bool takes_several; /* files for one model; the first picks the formalism */
} kl_formalism;

KL_END_API

#endif
