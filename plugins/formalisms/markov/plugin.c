/* markov: chains written as states and labelled transitions, or as a generator in the Matrix Market format. */
#include "markov.h"

#include <string.h>

static bool is_named_as_matrix(const kl_source *source) {
    const char *extension = strrchr(kl_source_name(source), '.');
    return extension && kl_text_is(extension, ".mtx");
}

static kl_status read_model(kl_context *context, const kl_reading *reading) {
    kl_model *model = reading->model;
    kl_span text = kl_source_span(reading->source);
    diagram *d = KL_NEW(model->arena, diagram);
    if (!d) return kl_failure(context);
    *d = (diagram){.context = context, .arena = model->arena, .model = model};
    KL_TRY(is_matrix(text) || is_named_as_matrix(reading->source) ? read_matrix(d, text) : read_text(d, reading));
    KL_TRY(diagram_add_actions(d));
    return diagram_add_picture(d) ? KL_OK : kl_failure(context);
}

static int recognise(kl_span text) {
    const char *bytes = kl_span_text(text);
    if (is_matrix(text)) return 90;
    return (strncmp(bytes, "state ", 6) == 0 || strstr(bytes, "\nstate ")) && strstr(bytes, "->") ? 55 : 0;
}

static const kl_formalism formalism = {.size = sizeof formalism, .recognise = recognise, .read = read_model};

const kl_plugin klein_plugin = {
    KL_PLUGIN_HEAD,
    .kind = KL_FORMALISM,
    .name = "markov",
    .version = KLEIN_VERSION,
    .summary = "Markov chains, stochastic automata, buckets and balls, and Matrix Market generators",
    .extensions = ".markov .mtx",
    .table = &formalism,
};
