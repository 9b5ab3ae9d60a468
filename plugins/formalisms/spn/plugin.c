/* spn: stochastic Petri nets. The content of a file says which format it is in, and failing that its extension. */
#include "net.h"

#include <klein/xml.h>

#include <string.h>

typedef kl_status format(kl_context *context, const kl_reading *reading);

static format *by_content(kl_span text) {
    if (kl_xml_root_is(text, "pnml")) return pnml_read;
    if (kl_xml_root_is(text, "project") && strstr(kl_span_text(text), "<gspn")) return pnpro_read;
    return strncmp(kl_span_text(kl_span_trim(text)), "|0|", 3) == 0 ? netdef_read : NULL;
}

static format *by_extension(const char *path) {
    static const struct {
        const char *extension;
        format *read;
    } formats[] = {{".pnml", pnml_read}, {".xml", pnml_read}, {".pnpro", pnpro_read}, {".net", netdef_read}};
    const char *dot = strrchr(path, '.');
    for (size_t i = 0; dot && i < KL_COUNT(formats); i++)
        if (kl_text_is(dot, formats[i].extension)) return formats[i].read;
    return text_read;
}

static int recognise(kl_span text) { return by_content(text) ? 90 : 0; }

static kl_status read_model(kl_context *context, const kl_reading *reading) {
    kl_span text = kl_source_span(reading->source);
    format *read = by_content(text);
    if (!read) read = by_extension(kl_source_name(reading->source));
    const kl_setting *page = kl_options_given(reading->options, "page", 0);
    if (page && (read == text_read || read == netdef_read))
        return kl_fail(context, page->key, "%s holds one net, so `page` does not apply",
                       kl_source_name(reading->source));
    KL_TRY(read(context, reading));
    if (reading->model->variables.count + reading->model->actions.count > 0) return KL_OK;
    return kl_fail(context, kl_span_part(text, 0, 0), "this net has no place and no transition");
}

static const kl_formalism formalism = {.size = sizeof formalism, .recognise = recognise, .read = read_model};

static const kl_option options[] = {
    {"page", KL_OPTION_TEXT, NULL, "which net of a PNML file or a GreatSPN project to read; the first by default", 0, 0,
     NULL},
    {"ignore", KL_OPTION_LIST, NULL, "a tool whose <toolspecific> elements in PNML do not change the net", 0, 0, NULL}};

const kl_plugin klein_plugin = {
    KL_PLUGIN_HEAD,
    .kind = KL_FORMALISM,
    .name = "spn",
    .version = KLEIN_VERSION,
    .summary = "stochastic Petri nets: as text, in PNML, and from PIPE and GreatSPN",
    .extensions = ".spn .pnml .xml .pnpro .net",
    .table = &formalism,
    KL_OPTIONS(options),
};
