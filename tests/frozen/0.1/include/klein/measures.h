/* Measures plugins: languages that turn text into reward variables, on any model. */
#ifndef KLEIN_MEASURES_H
#define KLEIN_MEASURES_H

#include <klein/plugin.h>
#include <klein/problem.h>
#include <klein/source.h>

KL_BEGIN_API

struct kl_measures {
    size_t size;

    /* How surely one measure's text is in this language, from 0 to 100. */
    int (*recognise)(kl_span text);

    /* Reads a file: declares its measures, and defines its other names in the scope of the problem's model. */
    kl_status (*read)(kl_context *context, kl_problem *problem, const kl_source *source);

    /* Adds the reward variables of one measure and returns its formula. A measure that it declines has no answer, and
     * the others go on. */
    const kl_code *(*translate)(kl_context *context, kl_problem *problem, const kl_measure *measure);
};

KL_END_API

#endif
