/* fault-tree: static and dynamic fault trees, and reliability block diagrams. */
#include "tree.h"

#include <string.h>

typedef kl_status format(tree *t);

static bool has_extension(const kl_source *source, const char *extension) {
    const char *dot = strrchr(kl_source_name(source), '.');
    return dot && kl_text_is(dot, extension);
}

static format *format_of(const kl_source *source) {
    kl_span text = kl_source_span(source);
    if (mef_recognise(text)) return mef_read;
    if (galileo_recognise(text) || has_extension(source, ".dft")) return galileo_read;
    return has_extension(source, ".xml") || has_extension(source, ".opsa") ? mef_read : blocks_read;
}

static int recognise(kl_span text) {
    int sureness = mef_recognise(text);
    return sureness ? sureness : galileo_recognise(text);
}

static kl_status read_model(kl_context *context, const kl_reading *reading) {
    tree *t = KL_NEW(reading->model->arena, tree);
    if (!t) return kl_failure(context);
    *t = (tree){.context = context, .arena = reading->model->arena, .reading = reading};
    format *read = format_of(reading->source);
    if (read != mef_read && reading->further_count)
        return kl_fail(context, KL_NOWHERE,
                       "only an Open-PSA model may have several files, so %s cannot be read with %s",
                       kl_source_name(reading->further[0]), kl_source_name(reading->source));
    KL_TRY(read(t));
    KL_TRY(tree_finish(t));
    KL_TRY(tree_build(t));
    bool drawn = tree_add_picture(t);
    t->reading = NULL;
    return drawn ? KL_OK : kl_failure(context);
}

static const kl_formalism formalism = {
    .size = sizeof formalism, .recognise = recognise, .read = read_model, .takes_several = true};

static const kl_option options[] = {
    {"top", KL_OPTION_TEXT, NULL, "the gate that `failed` stands for, instead of the file's", 0, 0, NULL},
};

const kl_plugin klein_plugin = {
    KL_PLUGIN_HEAD,
    .kind = KL_FORMALISM,
    .name = "fault-tree",
    .version = KLEIN_VERSION,
    .summary = "fault trees in Galileo and Open-PSA, and reliability block diagrams",
    .extensions = ".dft .rbd .xml .opsa",
    .table = &formalism,
    KL_OPTIONS(options),
};
