/* Parameters: how a model or a measure learns the values that the user has set. */
#ifndef KLEIN_PARAMETERS_H
#define KLEIN_PARAMETERS_H

#include <klein/text.h>

KL_BEGIN_API

/* The host fills this table. */
typedef struct kl_parameters kl_parameters;
struct kl_parameters {
    size_t size;

    /* Says that a parameter of this name exists. Returns true, with its value, if the user has set it. Call it for
     * every parameter: the host refuses a setting that nothing asked for. */
    bool (*find)(kl_parameters *self, const char *name, double *value);

    /* Offers the names that the user has set. */
    void (*offer)(kl_parameters *self, kl_spelling *spelling);

    /* Tells the value that a parameter takes, for `klein check` and for studies. Without this call the host looks for
     * a constant of that name in the model's scope. */
    void (*note)(kl_parameters *self, const char *name, double value);
};

KL_END_API

#endif
