/* Builds the project's models for one experiment, and tells each the values of its parameters. */
#include "session.h"

#include <klein/translator.h>

#include <math.h>
#include <string.h>

enum { COMPOSITION_LIMIT = 200 };

static bool take_axis(const instance *built, const char *name, bool is_wanted, double *value) {
    const experiment *e = built->experiment;
    size_t index;
    if (!axes_find(e->host, name, &index)) return false;
    e->known[index] = true;
    if (is_wanted) (built->model && built->model->sealed ? e->measured : built->reads)[index] = true;
    return is_wanted && !isnan(e->point[index]) && (*value = e->point[index], true);
}

/* From strongest to weakest: MODEL.NAME, the model's `set.NAME`, and NAME. */
static bool find_parameter(kl_parameters *self, const char *name, double *value) {
    instance *model = (instance *)self;
    kl_arena *arena = model->experiment->arena;
    const double *set = kl_map_get(&model->set, name);
    if (!kl_map_get(&model->asked, name)) kl_map_put(arena, &model->asked, kl_arena_format(arena, "%s", name), model);
    bool own = take_axis(model, kl_arena_format(arena, "%s.%s", model->blueprint->name, name), true, value);
    if (!own && set) *value = *set;
    return take_axis(model, name, !own && !set, value) || own || set;
}

static void note_parameter(kl_parameters *self, const char *name, double value) {
    kl_arena *arena = ((instance *)self)->experiment->arena;
    const char *key = kl_arena_format(arena, "%s", name);
    if (key) kl_map_put(arena, &((instance *)self)->noted, key, kl_arena_copy(arena, &value, 1, sizeof value));
}

double parameter_value(instance *built, const char *name) {
    const experiment *e = built->experiment;
    double value = NAN;
    if (find_parameter(&built->table, name, &value)) return value;
    const double *noted = kl_map_get(&built->noted, name);
    if (noted) return *noted;
    kl_parser *parser = kl_parser_create(e->arena, argument_span(e->host, name, name), NULL);
    kl_translator *translator = kl_translator_create(e->arena);
    if (parser && translator) kl_translate_constant(translator, built->model->scope, kl_parse_path(parser), &value);
    if (kl_fault_status(e->context) == KL_FAILED) kl_fault_clear(e->context);
    return value;
}

static void offer_parameters(kl_parameters *self, kl_spelling *spelling) {
    const kl_host *host = ((instance *)self)->experiment->host;
    for (size_t i = 0; i < host->axes.count; i++) kl_spelling_offer(spelling, host->axes.items[i]->values.name);
}

experiment *experiment_create(kl_host *host, kl_arena *arena, const double *point) {
    experiment *e = arena ? KL_NEW(arena, experiment) : NULL;
    if (!e) return NULL;
    *e = (experiment){.host = host,
                      .context = kl_arena_context(arena),
                      .arena = arena,
                      .point = point,
                      .instances = KL_ARRAY(arena, instance, host->blueprints.count),
                      .known = KL_ARRAY(arena, bool, host->axes.count),
                      .measured = KL_ARRAY(arena, bool, host->axes.count)};
    for (size_t i = 0; e->instances && i < host->blueprints.count; i++)
        e->instances[i] = (instance){.table = {sizeof(kl_parameters), find_parameter, offer_parameters, note_parameter},
                                     .experiment = e,
                                     .blueprint = host->blueprints.items[i],
                                     .reads = KL_ARRAY(arena, bool, host->axes.count),
                                     .depends = KL_ARRAY(arena, bool, host->axes.count)};
    return kl_fault_status(e->context) == KL_OK ? e : NULL;
}

kl_span setting_target(kl_span key) {
    return key.length > 4 && kl_text_starts(kl_span_text(key), "set.") ? kl_span_part(key, 4, SIZE_MAX) : KL_NOWHERE;
}

static bool is_list(const kl_plugin *descriptor, kl_span key) {
    for (size_t i = 0; i < descriptor->option_count; i++)
        if (kl_span_is(key, kl_plugin_option(descriptor, i)->name))
            return kl_plugin_option(descriptor, i)->type == KL_OPTION_LIST;
    return false;
}

kl_options *options_from_section(kl_arena *arena, const plugin *p, const ini_section *section, const char *const *own) {
    kl_options *options = p ? kl_options_create(arena, &p->descriptor) : NULL;
    for (size_t i = 0; options && section && i < section->entries.count; i++) {
        kl_setting entry = section->entries.items[i];
        const char *const *key = own;
        while (*key && !kl_span_is(entry.key, *key)) key++;
        bool repeats = is_list(&p->descriptor, entry.key) || (p->kind == KL_FORMALISM && kl_span_is(entry.key, "file"));
        if (!repeats && ini_check_once(kl_arena_context(arena), section, i) != KL_OK) return NULL;
        if (*key || (p->kind != KL_STUDY && setting_target(entry.key).source)) continue;
        if (kl_options_set(options, entry.key, entry.text) != KL_OK) return NULL;
    }
    return options;
}

static kl_status evaluate_settings(const experiment *e, instance *built) {
    const ini_section *section = built->blueprint->section;
    for (size_t i = 0; section && i < section->entries.count; i++) {
        kl_span name = setting_target(section->entries.items[i].key);
        double *value = name.source ? KL_NEW(e->arena, double) : NULL;
        if (name.source && (!value || !axes_evaluate(e, section->entries.items[i].text, built->reads, value) ||
                            !kl_map_put(e->arena, &built->set, kl_span_copy(e->arena, name), value)))
            return kl_failure(e->context);
    }
    return KL_OK;
}

static const char *const MODEL_KEYS[] = {"file", "formalism", "composer", NULL};

typedef KL_VECTOR(const kl_source *) sources;

/* The first file picks the formalism. `where` has no source for a file on the command line. */
static kl_status add_file(const experiment *e, instance *built, sources *files, const char *path, kl_span where) {
    const kl_source *source = kl_source_read(e->context, path, where);
    if (!source) return kl_failure(e->context);
    kl_span formalism = ini_value(built->blueprint->section, "formalism");
    if (files->count == 0)
        built->maker = formalism.source ? catalog_get(&e->host->catalog, KL_FORMALISM, formalism)
                                        : catalog_for_file(&e->host->catalog, KL_FORMALISM, source, where);
    if (!built->maker) return kl_failure(e->context);
    if (files->count && !built->maker->formalism.takes_several)
        return kl_fail(e->context, where, "a `%s` model is one file, so %s cannot be read with %s", built->maker->name,
                       path, kl_source_name(files->items[0]));
    for (size_t i = 0; i < files->count; i++)
        if (files->items[i] == source) return kl_fail(e->context, where, "the file %s is given twice", path);
    return KL_APPEND(e->arena, *files, source) ? KL_OK : kl_failure(e->context);
}

static kl_status read_model(const experiment *e, instance *built) {
    const ini_section *section = built->blueprint->section;
    sources files = {0};
    if (!section) KL_TRY(add_file(e, built, &files, e->host->request.file, KL_NOWHERE));
    for (const char *const *path = e->host->request.further_files; !section && path && *path; path++)
        KL_TRY(add_file(e, built, &files, *path, KL_NOWHERE));
    for (size_t i = 0; section && i < section->entries.count; i++) {
        kl_span file = section->entries.items[i].text;
        if (!kl_span_is(section->entries.items[i].key, "file")) continue;
        if (!file.length) return kl_fail(e->context, section->entries.items[i].key, "this `file` has no path");
        KL_TRY(add_file(e, built, &files, kl_source_path(e->arena, file.source, kl_span_copy(e->arena, file)), file));
    }
    if (!files.items) return kl_failure(e->context);
    kl_reading reading = {.source = files.items[0],
                          .parameters = &built->table,
                          .options = options_from_section(e->arena, built->maker, section, MODEL_KEYS),
                          .model = built->model,
                          .further = files.items + 1,
                          .further_count = files.count - 1};
    return reading.options ? built->maker->formalism.read(e->context, &reading) : kl_failure(e->context);
}

static const kl_model *find_part(const kl_composition *self, kl_span name) {
    instance *whole = (instance *)self->parameters;
    experiment *e = whole->experiment;
    size_t index;
    blueprint *plan = project_find_model(e->host, name, &index);
    if (!plan) return NULL;
    if (e->instances[index].model && !e->instances[index].model->sealed)
        kl_fail(e->context, name, "`%s` would be a part of itself", plan->name);
    if (e->depth + e->instances[index].height >= COMPOSITION_LIMIT)
        kl_fail(e->context, name, "compositions are nested deeper than the limit of %d", COMPOSITION_LIMIT);
    if (kl_fault_status(e->context) != KL_OK) return NULL;
    e->instances[index].is_part = true;
    e->depth++;
    const instance *part = experiment_build(e, index);
    e->depth--;
    if (part && part->height >= whole->height) whole->height = part->height + 1;
    for (size_t a = 0; part && a < e->host->axes.count; a++) whole->depends[a] |= part->depends[a];
    return part ? part->model : NULL;
}

static kl_status compose_model(const experiment *e, instance *built) {
    const ini_section *section = built->blueprint->section;
    built->maker = catalog_get(&e->host->catalog, KL_COMPOSER, ini_value(section, "composer"));
    kl_composition composition = {.span = section->heading,
                                  .parameters = &built->table,
                                  .options = options_from_section(e->arena, built->maker, section, MODEL_KEYS),
                                  .model = built->model,
                                  .part = find_part};
    return composition.options ? built->maker->composer.compose(e->context, &composition) : kl_failure(e->context);
}

instance *experiment_build(experiment *e, size_t index) {
    instance *built = &e->instances[index];
    const blueprint *plan = built->blueprint;
    if (built->model) return built;
    built->model = kl_model_create(e->arena, plan->name);
    kl_status status = built->model ? evaluate_settings(e, built) : kl_failure(e->context);
    if (status == KL_OK) status = plan->section && !plan->file.length ? compose_model(e, built) : read_model(e, built);
    if (status == KL_OK) status = kl_fault_status(e->context);
    for (size_t a = 0; a < e->host->axes.count; a++) built->depends[a] |= built->reads[a];
    if (status == KL_OK) built->model->maker = built->maker->name;
    if (status == KL_OK && kl_model_seal(built->model) == KL_OK) return built;
    kl_fail(e->context, plan->file, "the model `%s` could not be built, and its plugin gave no reason", plan->name);
    built->model = NULL;
    return NULL;
}
