/* A product form on some of the combinations of states, as in a closed network. The joint states are listed, so as to
 * check the rate equation in each and to normalise, but no joint equations are solved. */
#include "network.h"

#include <klein/explore.h>

#include <float.h>
#include <math.h>

struct joint {
    network *network;
    kl_chain *chain;
    kl_classes *classes;
    double *whole;
    uint32_t *states; /* of the stations, in the joint state in hand */
    double *chance, *doubt;
    double most_states;
};

static void release(void *data) {
    joint *j = data;
    kl_classes_destroy(j->classes);
    kl_chain_destroy(j->chain);
}

static kl_status admit(void *data, kl_machine *machine) {
    const joint *j = data;
    (void)machine;
    return (double)j->chain->matrix->states < j->most_states
               ? KL_OK
               : kl_raise(j->network->context, KL_DECLINED, KL_NOWHERE,
                          "only some combinations of the components' states come about, and they are more than "
                          "`max-joint`, which is %s",
                          kl_number_text(j->most_states).text);
}

static bool is_recurrent(const joint *j, size_t state) { return !j->classes->of || j->classes->of[state] >= 0; }

static void find_states(const joint *j, size_t state) {
    kl_state_unpack(j->chain->packing, j->chain->states + state * kl_packing_words(j->chain->packing), j->whole);
    for (size_t k = 0; k < j->network->count; k++)
        j->states[k] = kl_automaton_find(j->network->stations[k].automaton, j->whole);
}

/* Each station goes twice as far as the joint states do, so that its truncated end disturbs none of them. */
static kl_status cover(joint *j) {
    network *n = j->network;
    for (size_t i = 0; i < j->chain->matrix->states; i++) {
        if (i % 1024 == 0) KL_TRY(kl_poll(n->context, "placing joint states: %zu", i));
        find_states(j, i);
        for (size_t k = 0; k < n->count; k++) {
            station *s = &n->stations[k];
            const kl_automaton *a = s->automaton;
            while (a->expanded < a->found && j->states[k] >= a->expanded / 2) {
                if (s->is_full)
                    return kl_raise(n->context, KL_EXHAUSTED, KL_NOWHERE, "`%s` has too many states", s->name);
                KL_TRY(station_reach(n, s, a->expanded * 3 / 2));
                find_states(j, i);
            }
        }
    }
    for (size_t k = 0; k < n->count; k++) KL_TRY(station_close(n, &n->stations[k]));
    return KL_OK;
}

joint *joint_create(network *n, const kl_stage *stage, double most_states) {
    const kl_model *model = n->cooperation->model;
    joint *j = KL_NEW(n->arena, joint);
    if (!j || !kl_arena_defer(n->arena, release, j)) return NULL;
    *j = (joint){.network = n,
                 .chain = kl_chain_create(n->context, model, stage->rewards, stage->count),
                 .whole = KL_ARRAY(n->arena, double, model->variables.count),
                 .states = KL_ARRAY(n->arena, uint32_t, n->count),
                 .most_states = most_states};
    kl_exploration asked = {.size = sizeof asked,
                            .rewards = stage->rewards,
                            .count = stage->count,
                            .solver = "explore",
                            .cap = KL_WHOLE_LIMIT,
                            .admit = admit,
                            .data = j};
    if (!j->chain || !j->whole || !j->states || kl_explore(n->context, j->chain, &asked) != KL_OK ||
        !(j->classes = kl_classes_find(n->context, j->chain, NULL)))
        return NULL;
    if (j->classes->count > 1)
        return kl_decline(n->context, "the model has %zu recurrent classes", j->classes->count), NULL;
    j->chance = KL_ARRAY(n->arena, double, j->chain->matrix->states);
    j->doubt = KL_ARRAY(n->arena, double, j->chain->matrix->states);
    return j->chance && j->doubt && cover(j) == KL_OK ? j : NULL;
}

static kl_status check_all(joint *j) {
    network *n = j->network;
    for (size_t i = 0; i < j->chain->matrix->states; i++) {
        if (i % 1024 == 0) KL_TRY(kl_poll(n->context, "checking joint states: %zu", i));
        if (!is_recurrent(j, i)) continue;
        find_states(j, i);
        for (size_t k = 0; k < n->count; k++)
            if (j->states[k] >= n->stations[k].automaton->expanded || !(n->stations[k].chance[j->states[k]] > TINY))
                return kl_decline(n->context, "some states of `%s` have next to no probability when it is alone",
                                  n->stations[k].name);
        KL_TRY(check_state(n, j->states));
    }
    return KL_OK;
}

kl_status joint_weigh(joint *j) {
    network *n = j->network;
    size_t count = j->chain->matrix->states;
    double most = -INFINITY;
    long double sum = 0, error = 0;
    KL_TRY(check_all(j));
    KL_TRY(network_doubt(n));
    for (size_t i = 0; i < count; i++) {
        if (i % 1024 == 0) KL_TRY(kl_poll(n->context, "weighing joint states: %zu", i));
        find_states(j, i);
        j->chance[i] = is_recurrent(j, i) ? 0 : -INFINITY;
        for (size_t k = 0; is_recurrent(j, i) && k < n->count; k++) {
            double own = n->stations[k].chance[j->states[k]];
            j->chance[i] += log(own);
            j->doubt[i] += n->stations[k].doubt[j->states[k]] / own - 2 * DBL_EPSILON * j->chance[i];
        }
        most = fmax(most, j->chance[i]);
    }
    for (size_t i = 0; i < count; i++)
        sum += j->chance[i] = exp(j->chance[i] - most), error += j->chance[i] * j->doubt[i];
    for (size_t i = 0; i < count; i++) {
        j->chance[i] = (double)(j->chance[i] / sum);
        j->doubt[i] = j->chance[i] * (j->doubt[i] + (double)(error / sum));
    }
    return KL_OK;
}

kl_status joint_expect(const joint *j, const kl_reward *reward, mean *result) {
    double *values = kl_chain_earnings(j->network->context, j->chain, reward, NULL);
    long double sum = 0;
    if (!values) return kl_failure(j->network->context);
    *result = (mean){0};
    for (size_t i = 0; i < j->chain->matrix->states; i++) {
        sum += j->chance[i] * values[i];
        result->error += j->doubt[i] * fabs(values[i]);
        result->size += j->chance[i] * fabs(values[i]);
    }
    result->value = (double)sum;
    kl_free(values);
    return KL_OK;
}

size_t joint_states(const joint *j) { return j->chain->matrix->states; }
