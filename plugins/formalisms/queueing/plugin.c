/* queueing: open and closed queueing networks, with a component for each station. */
#include "network.h"

static kl_status read_model(kl_context *context, const kl_reading *reading) {
    kl_model *model = reading->model;
    network n = {.context = context, .arena = model->arena, .model = model};
    if (!(n.translator = kl_translator_create(n.arena))) return kl_failure(context);
    KL_TRY(read_network(&n, reading));
    KL_TRY(add_actions(&n));
    if (model->measures.count == 0) KL_TRY(add_suggestions(&n));
    return add_facet(&n);
}

static const kl_formalism formalism = {.size = sizeof formalism, .read = read_model};

const kl_plugin klein_plugin = {
    KL_PLUGIN_HEAD,
    .kind = KL_FORMALISM,
    .name = "queueing",
    .version = KLEIN_VERSION,
    .summary = "queueing networks: open and closed, with capacities, classes and negative customers",
    .extensions = ".qn",
    .table = &formalism,
};
