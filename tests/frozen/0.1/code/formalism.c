/* old-formalism: pools of items, and flows that move one item at a time. Its actions are C callbacks.
 *
 *     param failure = 1;
 *     pool up = 2;
 *     pool down = 0;
 *     flow fail from up to down at failure;
 *     measure working = steady(up);
 *
 * Each item in a flow's source moves at the flow's rate, and at most `servers` of them at once. */
#include <klein/delay.h>
#include <klein/formalism.h>
#include <klein/translator.h>

#include <math.h>

/* A callback sees only the variables that it declared, in that order, and never the whole state. So a composer can
 * rebind them, and a solver knows what each action depends on. It is called from any thread. */
typedef struct {
    double rate, servers;
} flow;

/* Reads the source. */
static double flow_rate(void *data, const double *reads, double *writes) {
    (void)writes;
    const flow *f = data;
    return f->rate * fmin(reads[0], f->servers);
}

/* Writes the source and the target, whose old values it finds in `writes`. */
static double move_item(void *data, const double *reads, double *writes) {
    (void)data, (void)reads;
    writes[0]--;
    writes[1]++;
    return 0;
}

/* All that a model keeps must live in its arena. A builder that is given NULL returns NULL, and the context keeps
 * the first fault with its position, so one check at the end of a series of calls is enough. */
typedef struct {
    kl_context *context;
    const kl_reading *reading;
    kl_model *model;
    kl_arena *arena;
    kl_parser *parser;
    kl_translator *translator;
} reader;

/* Measures and composers see a model through the names in its scope. */
static bool define(const reader *r, kl_space space, const kl_syntax *name, kl_symbol *symbol) {
    return kl_symbol_define(r->arena, r->model->scope, space, name->name, symbol);
}

static bool read_parameter(const reader *r) {
    const kl_syntax *syntax = kl_parse_parameter(r->parser);
    return syntax && define(r, KL_VALUES, syntax,
                            kl_translate_parameter(r->translator, r->model->scope, syntax, r->reading->parameters,
                                                   syntax->name, NULL));
}

/* A pool is a state variable. */
static bool read_pool(const reader *r) {
    const kl_syntax *name = kl_parse_name(r->parser, "the pool's name");
    const kl_syntax *size = name && kl_parser_expect(r->parser, "=") ? kl_parse_expression(r->parser) : NULL;
    int64_t items;
    if (!size || !kl_translate_whole(r->translator, r->model->scope, size, &items)) return false;
    if (items < 0) return kl_fail(r->context, size->span, "a pool cannot hold fewer than 0 items") == KL_OK;
    const kl_variable *pool = kl_model_add_variable(r->model, name->name, name->span, kl_type_natural(), (double)items);
    return define(r, KL_VALUES, name, kl_symbol_value(r->arena, kl_code_variable(r->arena, pool))) &&
           kl_parser_expect(r->parser, ";");
}

static const kl_code *read_end(const reader *r, const char *keyword) {
    const kl_syntax *name = kl_parser_expect(r->parser, keyword) ? kl_parse_name(r->parser, "a pool") : NULL;
    return name ? kl_translate_target(r->translator, r->model->scope, name) : NULL;
}

/* A flow is an action with one case. `ends` has its source and its target. */
static bool add_flow(const reader *r, const kl_syntax *name, const kl_code *const *ends, flow *f) {
    kl_action *action = kl_model_add_action(r->model, name->name, name->span);
    kl_case *only = action ? kl_action_add_case(r->arena, action, name->span) : NULL;
    if (!only) return false;
    const kl_code *rate = kl_code_callback(r->arena, name->span, KL_SORT_REAL,
                                           (kl_callback){.function = flow_rate, .data = f, .reads = 1}, ends);
    action->enabled = ends[0]; /* while the source is not empty */
    action->delay = kl_code_delay(r->arena, name->span, KL_EXPONENTIAL, &rate);
    only->effect = kl_code_callback(r->arena, name->span, KL_SORT_STATEMENT,
                                    (kl_callback){.function = move_item, .writes = 2}, ends);

    /* A label lets a measure count the completions, as in steady(fires(fail)). */
    uint32_t label = kl_model_add_label(r->model);
    return action->delay && only->effect && kl_case_add_label(r->arena, only, label) &&
           define(r, KL_ACTIONS, name, kl_symbol_event(r->arena, name->span, label));
}

static bool read_flow(const reader *r) {
    const kl_syntax *name = kl_parse_name(r->parser, "the flow's name");
    const kl_code *source = name ? read_end(r, "from") : NULL, *target = source ? read_end(r, "to") : NULL;
    const kl_syntax *rate = target && kl_parser_expect(r->parser, "at") ? kl_parse_expression(r->parser) : NULL;
    flow *f = KL_NEW(r->arena, flow);
    if (!rate || !f || !kl_translate_constant(r->translator, r->model->scope, rate, &f->rate)) return false;
    if (source->variable == target->variable)
        return kl_fail(r->context, name->span, "a flow must lead to another pool") == KL_OK;
    if (!(f->rate > 0 && isfinite(f->rate)))
        return kl_fail(r->context, rate->span, "a rate must be finite and above 0") == KL_OK;
    f->servers = kl_options_number(r->reading->options, "servers");
    return add_flow(r, name, (const kl_code *[]){source, target}, f) && kl_parser_expect(r->parser, ";");
}

/* The text is kept for whichever measures plugin recognises it. */
static bool read_measure(const reader *r) {
    const kl_syntax *name = kl_parse_name(r->parser, "the measure's name");
    if (!name || !kl_parser_expect(r->parser, "=")) return false;
    kl_span text = kl_parser_skip_statement(r->parser);
    return kl_parser_expect(r->parser, ";") &&
           kl_model_add_measure(r->model, name->name, name->span, text, r->model->scope);
}

static bool read_statement(const reader *r) {
    if (kl_parser_accept(r->parser, "param")) return read_parameter(r);
    if (kl_parser_accept(r->parser, "pool")) return read_pool(r);
    if (kl_parser_accept(r->parser, "flow")) return read_flow(r);
    if (kl_parser_accept(r->parser, "measure")) return read_measure(r);
    return kl_parser_unexpected(r->parser, "`param`, `pool`, `flow` or `measure`") != NULL;
}

static kl_status read_model(kl_context *context, const kl_reading *reading) {
    kl_arena *arena = reading->model->arena;
    kl_parser *parser = kl_parser_create(arena, kl_source_span(reading->source), NULL);
    reader r = {context, reading, reading->model, arena, parser, kl_translator_create(arena)};
    if (!r.parser || !r.translator) return kl_failure(context);
    while (!kl_parser_at_end(r.parser)) {
        KL_TRY(kl_poll(context, "reading %s", kl_source_name(reading->source)));
        if (!read_statement(&r)) return kl_failure(context);
    }
    return kl_fault_status(context);
}

static const kl_formalism formalism = {.size = sizeof formalism, .read = read_model};

/* These are keys of a project's [model] section. */
static const kl_option options[] = {
    {.name = "servers",
     .type = KL_OPTION_NUMBER,
     .fallback = "inf",
     .help = "how many items each flow works on at once",
     .least = 1,
     .most = INFINITY},
};

const kl_plugin klein_plugin = {
    KL_PLUGIN_HEAD,
    .kind = KL_FORMALISM,
    .name = "old-formalism",
    .version = "0.1.0",
    .summary = "pools of items, and flows between them",
    .extensions = ".pools",
    .table = &formalism,
    KL_OPTIONS(options),
};
