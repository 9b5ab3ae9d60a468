/* simulate: discrete-event simulation of any model, under the whole Möbius execution policy. */
#include "campaign.h"

#include <gsl/gsl_errno.h>

static const char *declines(const kl_reward *reward) {
    return reward->kind <= KL_REWARD_UNION && reward->statistic <= KL_WITHIN ? NULL
                                                                             : "only the measures of its own release";
}

static kl_status solve(kl_context *context, kl_stage *stage) {
    gsl_set_error_handler_off(); /* or an underflow in a tail would abort the process */
    if (kl_options_number(stage->options, "trace") != 0) KL_TRY(trace(context, stage));
    return stage->count ? simulate(context, stage) : KL_OK;
}

static kl_assistant *assist(kl_arena *arena, const kl_problem *problem, kl_parcel brief) {
    gsl_set_error_handler_off();
    return assistant_create(arena, problem, brief);
}

static const kl_solver solver = {
    .size = sizeof solver, .takes = KL_MODEL, .declines = declines, .run = solve, .assist = assist};

static const kl_option options[] = {
    {"precision", KL_OPTION_NUMBER, "0.01", "the half-width to reach, relative to each measure", 1e-9, 1, NULL},
    {"confidence", KL_OPTION_NUMBER, "0.95", "the chance that an interval holds the true value", 0.5, 0.999999999,
     NULL},
    {"replications", KL_OPTION_WHOLE, NULL, "a fixed number of independent runs", 2, 1e15, NULL},
    {"max-events", KL_OPTION_WHOLE, NULL, "the most completions in all", 1, INFINITY, NULL},
    {"max-seconds", KL_OPTION_NUMBER, NULL,
     "the most time; with neither limit it is 30, and less for a measure that stays at 0", 1e-3, INFINITY, NULL},
    {"trace", KL_OPTION_FLAG, "off", "list one sample path, of max-events completions or up to `until`", 0, 0, NULL},
    {"until", KL_OPTION_NUMBER, NULL, "the time at which a trace ends", 0, INFINITY, NULL},
};

const kl_plugin klein_plugin = {
    KL_PLUGIN_HEAD,
    .kind = KL_SOLVER,
    .name = "simulate",
    .version = KLEIN_VERSION,
    .summary = "any measure of any model by simulation, with confidence intervals",
    .table = &solver,
    KL_OPTIONS(options),
};
