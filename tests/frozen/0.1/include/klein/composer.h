/* Composer plugins: models in, a model out. */
#ifndef KLEIN_COMPOSER_H
#define KLEIN_COMPOSER_H

#include <klein/model.h>
#include <klein/parameters.h>
#include <klein/plugin.h>

KL_BEGIN_API

/* Valid during the call. */
typedef struct kl_composition kl_composition;
struct kl_composition {
    kl_span span; /* of its section's heading */
    kl_parameters *parameters;
    const kl_options *options; /* the other keys of its [model] section */
    kl_model *model;           /* empty; the host seals it afterwards */

    /* The project's model that has this name. It lives as long as the new one. */
    const kl_model *(*part)(const kl_composition *self, kl_span name);

    void *reserved[8];
};

typedef struct kl_composer {
    size_t size;
    kl_status (*compose)(kl_context *context, const kl_composition *composition);
} kl_composer;

KL_END_API

#endif
