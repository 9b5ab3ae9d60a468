/* Checks the values of options against their declarations, and hands them to the plugin. */
#include <klein/plugin.h>
#include <klein/source.h>
#include <klein/type.h>

#include <math.h>
#include <string.h>

typedef struct {
    kl_setting setting;
    const char *text;
} value;

typedef KL_VECTOR(value *) values;

struct kl_options {
    kl_arena *arena;
    const kl_plugin *plugin;
    values *given; /* for each declared option */
};

kl_options *kl_options_create(kl_arena *arena, const kl_plugin *plugin) {
    kl_options *options = plugin ? KL_NEW(arena, kl_options) : NULL;
    if (!options) return NULL;
    *options = (kl_options){arena, plugin, KL_ARRAY(arena, values, plugin->option_count)};
    return options->given ? options : NULL;
}

static bool is_prefix(const kl_option *option) {
    return option->name[0] && option->name[strlen(option->name) - 1] == '.';
}

/* The position of an option among those declared, or SIZE_MAX. */
static size_t find(const kl_options *options, const char *name) {
    for (size_t i = 0; i < options->plugin->option_count; i++) {
        const kl_option *option = kl_plugin_option(options->plugin, i);
        if (is_prefix(option) ? kl_text_starts(name, option->name) : kl_text_is(name, option->name)) return i;
    }
    return SIZE_MAX;
}

static double position_among(const char *choices, const char *text) {
    size_t length = strlen(text);
    for (int position = 0; choices; position++) {
        if (strcspn(choices, "|") == length && kl_text_starts(choices, text)) return position;
        choices = strchr(choices, '|');
        if (choices) choices++;
    }
    return NAN;
}

/* NaN where the text is no value of the option. */
static double number_of(const kl_option *option, const char *text) {
    double number = INFINITY;
    if (option->type == KL_OPTION_FLAG) return fmod(position_among("off|on|no|yes|false|true|0|1", text), 2);
    if (option->type == KL_OPTION_CHOICE) return position_among(option->choices, text);
    if (!kl_text_is(text, "inf") && !kl_number_read(text, strlen(text), &number)) return NAN;
    bool fits = number >= option->least && number <= option->most;
    return fits && (option->type != KL_OPTION_WHOLE || number == floor(number)) ? number : NAN;
}

static kl_status fail_unknown(const kl_options *options, kl_span key, const char *name) {
    kl_context *context = kl_arena_context(options->arena);
    const kl_plugin *plugin = options->plugin;
    kl_spelling spelling = {.wanted = name};
    kl_fail(context, key, "`%s` has no option `%s`", plugin->name, name);
    kl_fault_explain(context, key);
    for (size_t i = 0; i < plugin->option_count; i++) kl_spelling_offer(&spelling, kl_plugin_option(plugin, i)->name);
    for (size_t i = 0; i < plugin->option_count && !spelling.best; i++)
        kl_fault_append(context, "%s`%s`", i ? ", " : "; it has ", kl_plugin_option(plugin, i)->name);
    return kl_spelling_suggest(context, &spelling);
}

static kl_status fail_value(kl_context *context, const kl_option *option, kl_span text) {
    kl_fail(context, text, "`%s` cannot be `%.*s`: it must be ", option->name, KL_QUOTE(text));
    if (option->type == KL_OPTION_FLAG) return kl_fault_append(context, "on or off");
    if (option->type == KL_OPTION_CHOICE) return kl_fault_append(context, "one of %s", option->choices);
    kl_fault_append(context, "a %snumber from %s to %s", option->type == KL_OPTION_WHOLE ? "whole " : "",
                    kl_number_text(option->least).text, kl_number_text(option->most).text);

    /* In a list of arguments, a decimal comma ends the value. */
    return kl_fault_explain(context, kl_span_part(kl_source_span(text.source), text.offset, text.length + 2));
}

/* A later setting overrides an earlier one, but not within one list of arguments. */
static bool follows_in_line(kl_span earlier, kl_span key) {
    return earlier.source == key.source && earlier.offset < key.offset &&
           !memchr(kl_span_text(earlier), '\n', key.offset - earlier.offset);
}

kl_status kl_options_set(kl_options *options, kl_span key, kl_span text) {
    kl_context *context = kl_arena_context(options->arena);
    const char *name = kl_span_copy(options->arena, key);
    value *fresh = KL_NEW(options->arena, value);
    if (!name || !fresh) return kl_failure(context);
    *fresh = (value){{key, text}, kl_span_copy(options->arena, text)};
    if (!fresh->text) return kl_failure(context);
    size_t index = find(options, name);
    if (index == SIZE_MAX) return fail_unknown(options, key, name);
    const kl_option *option = kl_plugin_option(options->plugin, index);
    if (option->type < KL_OPTION_TEXT && isnan(number_of(option, fresh->text)))
        return fail_value(context, option, text);
    values *given = &options->given[index];
    if (option->type != KL_OPTION_LIST && !is_prefix(option) && given->count) {
        if (follows_in_line(given->items[0]->setting.key, key))
            return kl_fail(context, key, "`%s` is given twice", name);
        given->count = 0;
    }
    return KL_APPEND(options->arena, *given, fresh) ? KL_OK : kl_failure(context);
}

const char *kl_options_text(const kl_options *options, const char *name) {
    size_t index = find(options, name);
    if (index == SIZE_MAX) return NULL;
    const values *given = &options->given[index];
    return given->count ? given->items[given->count - 1]->text : kl_plugin_option(options->plugin, index)->fallback;
}

double kl_options_number(const kl_options *options, const char *name) {
    const char *text = kl_options_text(options, name);
    return text ? number_of(kl_plugin_option(options->plugin, find(options, name)), text) : NAN;
}

const kl_setting *kl_options_given(const kl_options *options, const char *name, size_t index) {
    size_t which = find(options, name);
    return which != SIZE_MAX && index < options->given[which].count ? &options->given[which].items[index]->setting
                                                                    : NULL;
}
