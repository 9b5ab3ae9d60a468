/* Finds each class's demands: the stationary distribution of a job that has the network to itself. */
#include "mva.h"

#include <klein/elimination.h>

#include <float.h>

static kl_status check_irreducible(const network *n, const kl_job_class *own, kl_matrix *matrix) {
    kl_chain chain = {.matrix = matrix};
    for (uint32_t i = 0; i < matrix->states; i++)
        if (!KL_APPEND(n->arena, chain.starts, (kl_start){i, 1.0 / (double)matrix->states}))
            return kl_failure(n->context);
    kl_classes *found = kl_classes_find(n->context, &chain, NULL);
    if (!found) return kl_failure(n->context);
    bool is_whole = found->count == 1 && found->transient == 0;
    kl_classes_destroy(found);
    if (is_whole) return KL_OK;
    return kl_decline(n->context, "the stations that `%s` visits do not all lead to each other",
                      own->name ? own->name : n->model->name);
}

static kl_status balance(const network *n, const kl_job_class *own, kl_matrix *matrix, double most_work,
                         double *demands, double *error) {
    for (const kl_queue_stop *s = own->stops.items; s != KL_END(own->stops); s++)
        KL_TRY(kl_matrix_add_row(n->context, matrix, s->next.count, s->next.items, s->rates.items));
    KL_TRY(check_irreducible(n, own, matrix));
    int *order = kl_elimination_order(n->context, matrix, most_work);
    kl_factors *factors = order ? kl_factors_create(n->context, matrix, order, NULL, NULL) : NULL;
    kl_status status = factors ? kl_factors_balance(n->context, factors, demands) : kl_failure(n->context);
    if (factors) *error = kl_factors_error(factors);
    kl_factors_destroy(factors);
    kl_free(order);
    return status;
}

/* A state's weight has a factor for each job. So the demands' errors count once a job, as do the roundings in a step of
 * the convolution; and all of that counts twice in a ratio of weights. */
static kl_status add_class(network *n, const kl_job_class *own, size_t classes, double most_work) {
    double *demands = KL_ARRAY(n->arena, double, own->stops.count), error = 0;
    kl_matrix *matrix = demands ? kl_matrix_create(n->context) : NULL;
    if (!matrix) return kl_failure(n->context);
    demands[0] = 1;
    kl_status status = own->stops.count > 1 ? balance(n, own, matrix, most_work, demands, &error) : KL_OK;
    kl_matrix_destroy(matrix);
    KL_TRY(status);
    for (size_t i = 0; i < own->stops.count; i++) {
        const kl_queue_stop *s = &own->stops.items[i];
        if (!isnormal(demands[i])) return kl_decline(n->context, "the stations' demands are too far apart");
        if (!KL_APPEND(n->arena, n->stations[s->station].loads,
                       (load){(uint32_t)n->classes, s->slot, wide_make(demands[i], 0)}))
            return kl_failure(n->context);
    }
    n->error += own->population * (2 * error + ((double)classes + 6) * DBL_EPSILON);
    n->populations[n->classes] = (size_t)own->population;
    n->strides[n->classes++] = n->vectors;
    n->vectors *= (size_t)own->population + 1;
    return KL_OK;
}

kl_status find_demands(network *n, const kl_queues *facet, double most_vectors, double most_work) {
    const kl_job_class *first = facet->classes.items, *end = first + facet->classes.count;
    double vectors = 1;
    for (const kl_job_class *own = first; own < end; own++) vectors *= own->population + 1;
    if (vectors > most_vectors) /* which keeps the classes below CLASS_LIMIT too */
        return kl_decline(n->context, "the populations make %s vectors; `max-vectors` raises the limit of %.0f",
                          kl_number_rounded(vectors, 3).text, most_vectors);
    n->count = facet->servers.count;
    n->stations = KL_ARRAY(n->arena, station, n->count);
    n->station_of = KL_ARRAY(n->arena, uint32_t, n->model->variables.count);
    if (!n->stations || !n->station_of) return kl_failure(n->context);
    for (size_t i = 0; i < n->model->variables.count; i++) n->station_of[i] = UINT32_MAX;
    n->vectors = 1;
    n->error = (2 * (double)n->count + 16) * DBL_EPSILON;
    for (const kl_job_class *own = first; own < end; own++) {
        for (size_t i = 0; i < own->stops.count; i++)
            n->station_of[own->stops.items[i].slot] = own->stops.items[i].station;
        if (own->population > 0) KL_TRY(add_class(n, own, facet->classes.count, most_work));
    }
    for (size_t i = 0; i < n->count; i++) {
        station *s = &n->stations[i];
        size_t most = 0;
        for (size_t k = 0; k < s->loads.count; k++) most += n->populations[s->loads.items[k].group];
        s->servers = facet->servers.items[i] < (double)most ? facet->servers.items[i] : INFINITY;
    }
    return KL_OK;
}
