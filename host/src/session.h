/* The host's state, and the functions that its parts offer one another. */
#ifndef HOST_SESSION_H
#define HOST_SESSION_H

#include "catalog.h"
#include "sections.h"

#include <klein/host.h>
#include <klein/project.h>

/* A parameter that the user has set. */
typedef struct {
    kl_axis values;
    bool from_command_line;
} axis;

/* A model of the project. */
typedef struct {
    const char *name;
    const ini_section *section; /* NULL for a bare model */
    kl_span file;
} blueprint;

/* One stage of a pipeline. */
typedef struct {
    plugin *solver;
    kl_span name; /* the plugin's, or the one after `as` */
    kl_options *options;
} stage;

typedef struct {
    const char *name;
    KL_VECTOR(stage) stages;
    const ini_section *section; /* may be NULL; it may also set options of the stages that the host adds */
    bool is_alone;              /* what its stages do not answer goes to no other solver, and is no failure */
} pipeline;

/* An experiment works on a copy that has a context, an arena and axes of its own. */
struct kl_host {
    kl_context *context;
    kl_arena *arena;
    kl_request request;
    catalog catalog;
    ini_file sections; /* the installation's, then the user's, then the project's */
    size_t first_project_section;

    KL_VECTOR(axis *) axes;
    KL_VECTOR(blueprint *) blueprints;
    KL_VECTOR(kl_span) measure_arguments;
    size_t target; /* the blueprint that is solved */
    plugin *writer, *exporter;
    kl_journal *journal; /* may be NULL */

    const kl_helpers *helpers; /* may be NULL */
    kl_parcel address;         /* with helpers: of the problem that is in the pipeline */
};

/* settings.c: configuration and project files. */
kl_status settings_read(kl_host *host);
kl_status settings_find_plugins(kl_host *host);
kl_status settings_apply_resources(kl_host *host);

/* The last section of a kind, which must have this name unless that is NULL. */
const ini_section *settings_section(const kl_host *host, const char *kind, const kl_span *name);

/* What the command line gives, as a source called `flag`; otherwise the last value of a key in sections of a kind. */
kl_span settings_value(const kl_host *host, const char *flag, const char *given, const char *kind, const char *key);
kl_span argument_span(const kl_host *host, const char *flag, const char *text);

/* project.c: the project's models. */
kl_status project_list_models(kl_host *host);
blueprint *project_find_model(const kl_host *host, kl_span name, size_t *index);

/* axes.c: the values that the user gives to parameters. */
kl_status axes_read(kl_host *host);
axis *axes_find(const kl_host *host, const char *name, size_t *index);
kl_status axes_list(const kl_host *host, const kl_axis *const **axes, size_t *count);
axis *axes_add(kl_host *host, kl_span name, size_t *index); /* finds it, or adds one whose value is NaN */

/* One value for each axis, and all that is built for them. */
typedef struct experiment experiment;

typedef struct {
    kl_parameters table;
    experiment *experiment;
    const blueprint *blueprint;
    kl_map set;          /* of double, by name: the values of its `set.` keys */
    kl_map asked, noted; /* the parameters that it has, and of double: the values that it says they took */
    kl_model *model;
    plugin *maker;
    bool is_part;    /* of a composition */
    unsigned height; /* the levels of composition in it */

    /* For each axis: whether building took its value, and whether that or a part's building did. */
    bool *reads, *depends;
} instance;

struct experiment {
    kl_host *host;
    kl_context *context;
    kl_arena *arena;
    const double *point;
    instance *instances; /* one for each blueprint */
    unsigned depth;      /* of compositions being built */

    /* For each axis: whether anything asked for it, and whether a measure took its value. */
    bool *known, *measured;
};

/* A constant expression whose names are axes. It marks those that it reads. */
bool axes_evaluate(const experiment *e, kl_span text, bool *reads, double *value);

/* models.c: builds models. */
experiment *experiment_create(kl_host *host, kl_arena *arena, const double *point);
instance *experiment_build(experiment *e, size_t index);
double parameter_value(instance *built, const char *name); /* as set, or else its default; NaN for no constant */

/* A plugin's options from a section's keys, but for a model's `set.` keys and those in `own`, which ends with NULL. */
kl_options *options_from_section(kl_arena *arena, const plugin *p, const ini_section *section, const char *const *own);

/* The parameter that a `set.` key names. It has no source for any other key. */
kl_span setting_target(kl_span key);

/* questions.c: which measures are wanted, on which models. A question's origin is its instance. */
kl_status questions_gather(experiment *e, kl_questions *all);
kl_status questions_select(experiment *e, const kl_topic *const *topics, size_t count, kl_questions *all);
kl_problem *questions_problem(experiment *e, size_t index); /* with every measure declared, and none translated */

/* unused.c: fails where the user has set a parameter that nothing has. */
kl_status unused_check(experiment *e);

/* The same, and where there is no measure. */
kl_status request_check(const kl_questions *all);

/* Sets an option to what a flag gave, if it gave anything. */
kl_status set_from_flag(const kl_host *host, kl_options *options, const char *flag, const char *key, const char *value);

/* pipeline.c: reads pipelines. */
kl_status pipeline_read(kl_host *host, kl_span text, pipeline *line);

/* Reads one stage, with the options that the pipeline's section has for it. */
kl_status pipeline_read_stage(kl_host *host, kl_arena *arena, const pipeline *line, kl_span text, stage *added);
kl_span stage_plugin_name(kl_span text);

/* planner.c: runs a pipeline, adding the stages that it lacks, and sets an answer for each of the problem's rewards. */
kl_status planner_run(kl_host *host, const pipeline *line, const kl_problem *problem, kl_answer *const *answers,
                      kl_run_record *run);

/* Runs a pipeline on a problem with no reward, and hands over the object of one type, which is made if need be. */
typedef struct {
    const char *type;
    kl_status (*take)(const void *data, const void *object);
    const void *data;
} delivery;

kl_status planner_deliver(kl_host *host, const pipeline *line, const kl_problem *problem, const delivery *to);
bool has_word(const char *words, const char *word, size_t length); /* in a list with spaces, which may be NULL */

/* desk.c: the project under one pipeline. It must not move once it is open. */
typedef struct {
    kl_project project;
    kl_host *host;
    pipeline line;
} desk;

kl_status desk_open(desk *d, kl_host *host, kl_span pipeline_text);

/* A stage's address is its solver's name, and then the address of its problem. */
kl_assistant *desk_visit(const desk *d, kl_arena *arena, kl_parcel address);

/* survey.c */
const kl_survey *survey_take(kl_host *host, const double *point, bool is_checked);

/* solve.c: fills what every study is given, and notes the origin of its report. */
kl_status laboratory_open(kl_host *host, const plugin *study, const ini_section *section, kl_laboratory *table);
const kl_report *laboratory_close(const kl_host *host, kl_report *report);
kl_status solve_open_desk(desk *d, kl_host *host);
plugin *solve_find_runner(kl_host *host);
const char *describe_request(const kl_host *host, bool with_paths);

/* inspect.c: for the commands that look at one experiment, with the first value of each parameter. */
const kl_report *inspect(kl_host *host, kl_status (*look)(kl_report *report, experiment *e, const void *data),
                         const void *data);

/* Runs a pipeline on a problem, by default the model with no reward, and reports what its stages
 * say. */
kl_status inspect_with(kl_report *report, experiment *e, const pipeline *line, kl_problem *problem);

/* host.c */
kl_host *host_create(kl_context *context, const kl_request *request);
kl_status host_set_up(kl_host *host);
kl_report *report_create(kl_host *host);
bool has_file(const kl_host *host); /* fails where the request names none */

#endif
