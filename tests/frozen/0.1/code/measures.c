/* old-measures: dependability measures in words, about a condition that holds while the system works.
 *
 *     availability of up > 0    the long-run share of time in which it holds
 *     downtime of up > 0        the time in each `period` in which it does not
 *     lifetime of up > 0        the mean time until it first does not
 *
 * A language only says which reward variables a measure needs. Solvers answer those, and the host carries their
 * errors through the formula. */
#include <klein/measures.h>
#include <klein/translator.h>

#include <math.h>
#include <string.h>

static const kl_measures measures;

enum { AVAILABILITY, DOWNTIME, LIFETIME };
static const char *const phrases[] = {"availability of ", "downtime of ", "lifetime of "};

/* The phrase that a text starts with, or -1. */
static int phrase_of(kl_span text) {
    for (size_t i = 0; i < KL_COUNT(phrases); i++)
        if (text.length >= strlen(phrases[i]) && strncmp(kl_span_text(text), phrases[i], strlen(phrases[i])) == 0)
            return (int)i;
    return -1;
}

/* Every language is asked about every measure, and the surest one gets it. */
static int recognise(kl_span text) { return phrase_of(text) < 0 ? 0 : 90; }

/* A file is a series of `NAME = MEASURE;`. Each is translated later, and only if it is wanted. */
static kl_status read_file(kl_context *context, kl_problem *problem, const kl_source *source) {
    kl_parser *parser = kl_parser_create(problem->arena, kl_source_span(source), NULL);
    while (parser && !kl_parser_at_end(parser)) {
        KL_TRY(kl_poll(context, "reading %s", kl_source_name(source)));
        const kl_syntax *name = kl_parse_name(parser, "the measure's name");
        if (!name || !kl_parser_expect(parser, "=")) return kl_failure(context);
        kl_span text = kl_parser_skip_statement(parser);
        if (!kl_parser_expect(parser, ";")) return kl_failure(context);
        kl_measure *measure = kl_problem_declare(problem, name->name, name->span, text, problem->model->scope);
        if (!measure) return kl_failure(context);
        measure->language = &measures;
    }
    return kl_fault_status(context);
}

/* Code that is 1 where the condition does not hold. Names mean what they do in the model, whatever its formalism. */
static const kl_code *read_failure(kl_problem *problem, kl_symbol *scope, kl_span text) {
    kl_parser *parser = kl_parser_create(problem->arena, text, NULL);
    kl_translator *translator = kl_translator_create(problem->arena);
    const kl_syntax *syntax = parser && translator ? kl_parse_expression(parser) : NULL;
    if (!syntax || !kl_parser_expect_end(parser)) return NULL;
    return kl_code_unary(problem->arena, text, KL_OP_NOT, kl_translate_value(translator, scope, syntax, NULL));
}

/* A language's options are parameters, as in --set period=24. The default is the hours in a year. */
static const kl_code *read_period(kl_context *context, kl_problem *problem, kl_span where) {
    double period;
    if (!problem->parameters->find(problem->parameters, "period", &period)) period = 8760;
    if (period > 0 && isfinite(period)) return kl_code_real(problem->arena, where, period);
    kl_fail(context, where, "`period` must be finite and above 0");
    return NULL;
}

static const kl_code *translate(kl_context *context, kl_problem *problem, const kl_measure *measure) {
    kl_arena *arena = problem->arena;
    kl_span text = measure->text;
    int phrase = phrase_of(text);
    if (phrase < 0) {
        kl_fail(context, text, "expected `availability of`, `downtime of` or `lifetime of`");
        return NULL;
    }
    size_t skipped = strlen(phrases[phrase]);
    const kl_code *failed = read_failure(problem, measure->scope, kl_span_part(text, skipped, text.length - skipped));
    kl_reward *reward = kl_reward_create(arena, text, phrase == LIFETIME ? KL_REWARD_TOTAL : KL_REWARD_STEADY);
    if (!failed || !reward) return NULL;

    /* A lifetime is the total of a rate of 1, up to the first failure. */
    if (phrase == LIFETIME) reward->to.condition = failed;
    const kl_code *rate = phrase == LIFETIME   ? kl_code_number(arena, text, 1)
                          : phrase == DOWNTIME ? failed
                                               : kl_code_unary(arena, text, KL_OP_NOT, failed);
    if (!rate || !kl_reward_earn(arena, reward, rate)) return NULL;
    const kl_code *result = kl_problem_add_reward(problem, reward);
    return phrase == DOWNTIME ? kl_code_binary(arena, text, KL_OP_MULTIPLY, result, read_period(context, problem, text))
                              : result;
}

static const kl_measures measures = {
    .size = sizeof measures, .recognise = recognise, .read = read_file, .translate = translate};

const kl_plugin klein_plugin = {
    KL_PLUGIN_HEAD,
    .kind = KL_MEASURES,
    .name = "old-measures",
    .version = "0.1.0",
    .summary = "availability, downtime and lifetime of a condition",
    .extensions = ".phrases",
    .table = &measures,
};
