/* old-composer: joins models that run on one resource, whose speed may depend on the state of them all.
 *
 *     [model both]
 *     composer = old-composer
 *     models = left, right
 *     speed = 1 / max(1, left.busy + right.busy)
 *
 * <klein/assembly.h> copies the parts into one flat model, and reports faults in the keys with their positions. */
#include <klein/assembly.h>

/* The expression is read in the composition's scope, where a part's names start with the part's own. */
static const kl_code *read_speed(const kl_assembly *assembly, kl_model *model) {
    kl_parser *parser = kl_assembly_key(assembly, "speed");
    const kl_syntax *syntax = parser ? kl_parse_expression(parser) : NULL;
    if (!syntax || !kl_parser_expect_end(parser)) return NULL;
    return kl_translate_value(kl_assembly_translator(assembly), model->scope, syntax, NULL);
}

static kl_status compose(kl_context *context, const kl_composition *composition) {
    kl_model *model = composition->model;
    kl_assembly *assembly = kl_assembly_create(composition);
    bool joined = assembly && kl_assembly_add_listed(assembly, "models") && kl_assembly_share(assembly, "share") &&
                  kl_assembly_place(assembly) && kl_assembly_finish(assembly);
    const kl_code *speed = joined ? read_speed(assembly, model) : NULL;
    if (!speed) return kl_failure(context);

    /* The actions are the composition's own copies, and can be changed until the host seals the model. */
    for (size_t i = 0; i < model->actions.count; i++) {
        KL_TRY(kl_poll(context, "composing %s", model->name));
        kl_action *action = model->actions.items[i];
        if (!action->delay) continue; /* it takes no time */
        action->speed =
            action->speed ? kl_code_binary(model->arena, speed->span, KL_OP_MULTIPLY, action->speed, speed) : speed;
        if (!action->speed) return kl_failure(context);
    }
    return KL_OK;
}

static const kl_composer composer = {.size = sizeof composer, .compose = compose};

/* These are keys of a project's [model] section. */
static const kl_option options[] = {
    {.name = "models", .type = KL_OPTION_LIST, .help = "the models to join, with commas between them"},
    {.name = "share", .type = KL_OPTION_LIST, .help = "variables that become one, as in a.x, b.y"},
    {.name = "speed", .type = KL_OPTION_TEXT, .help = "how fast every timed action works; it may read the state"},
};

const kl_plugin klein_plugin = {
    KL_PLUGIN_HEAD,
    .kind = KL_COMPOSER,
    .name = "old-composer",
    .version = "0.1.0",
    .summary = "joins models that run at a common speed",
    .table = &composer,
    KL_OPTIONS(options),
};
