/* Finds the files of an Open-PSA model: those that were given, those of a SCRAM project, and those that are included.
 */
#include "mef.h"

#include <string.h>

enum { NESTING_LIMIT = 32, FILE_LIMIT = 10000 };

/* Parses a file and puts it on the stack of open ones, from which the caller takes it. */
static const kl_xml_node *open_source(mef_reader *r, const kl_source *source, kl_span asked) {
    if (!source) return NULL;
    for (size_t i = 0; i < r->open.count; i++)
        if (r->open.items[i] == source) kl_fail(r->context, asked, "%s would include itself", kl_source_name(source));
    if (r->open.count == NESTING_LIMIT || ++r->files > FILE_LIMIT)
        kl_fail(r->context, asked, "a model may include at most %d files, nested at most %d deep", FILE_LIMIT,
                NESTING_LIMIT);
    if (kl_fault_status(r->context) != KL_OK || kl_poll(r->context, "reading %s", kl_source_name(source)) != KL_OK)
        return NULL;
    return KL_APPEND(r->arena, r->open, source) ? kl_xml_read(r->arena, source) : NULL;
}

static int hex_digit(char c) {
    return c >= '0' && c <= '9'   ? c - '0'
           : c >= 'a' && c <= 'f' ? c - 'a' + 10
           : c >= 'A' && c <= 'F' ? c - 'A' + 10
                                  : -1;
}

/* The path is relative to the innermost open file, and may have the backslashes of Windows. A URI has escapes too. */
static const kl_xml_node *open_path(mef_reader *r, kl_span written, bool is_uri) {
    char *path = kl_span_copy(r->arena, written), *to = path;
    if (!path) return NULL;
    if (strstr(path, "://")) {
        kl_fail(r->context, written, "only local files are read: give a path");
        return NULL;
    }
    for (const char *from = path; *from; from++) {
        int high = is_uri && *from == '%' ? hex_digit(from[1]) : -1, low = high > 0 ? hex_digit(from[2]) : -1;
        if (low >= 0) *to++ = (char)(16 * high + low), from += 2;
        else *to++ = (char)(*from == '\\' ? '/' : *from);
    }
    *to = '\0';
    const char *resolved = kl_source_path(r->arena, r->open.items[r->open.count - 1], path);
    return open_source(r, kl_source_read(r->context, resolved, written), written);
}

typedef struct {
    const kl_xml_node *container;
    mef_scope scope;
    size_t found;
} inclusion;

/* Gathers what a path such as `opsa-mef/model-data` selects among a node and its later siblings. */
static kl_status select_nodes(mef_reader *r, const kl_xml_node *node, const char *path, inclusion *into) {
    size_t length = strcspn(path, "/");
    const char *step = kl_arena_text(r->arena, path, length);
    if (!step) return kl_failure(r->context);
    for (; node; node = kl_xml_next(node, NULL)) {
        if (strcmp(step, "*") != 0 && !kl_xml_is(node, step)) continue;
        into->found += !path[length];
        KL_TRY(path[length] ? select_nodes(r, kl_xml_first(node, NULL), path + length + 1, into)
                            : mef_gather(r, node, into->container, into->scope));
    }
    return KL_OK;
}

static const char *path_of_pointer(const mef_reader *r, kl_span pointer) {
    static const char start[] = "xpointer(/";
    const char *text = kl_span_text(pointer);
    bool wrapped =
        pointer.length > sizeof start && strncmp(text, start, sizeof start - 1) == 0 && text[pointer.length - 1] == ')';
    const char *path = wrapped ? kl_arena_text(r->arena, text + sizeof start - 1, pointer.length - sizeof start) : NULL;
    if (path && path[0] != '/' && !strstr(path, "//") && !strpbrk(path, "[]()@|:. ")) return path;
    kl_fail(r->context, pointer, "an `xpointer` must be a path of names and stars, such as xpointer(/opsa-mef/*)");
    return NULL;
}

kl_status mef_include(mef_reader *r, const kl_xml_node *node, const kl_xml_node *container, mef_scope scope) {
    kl_span href, pointer = kl_xml_attribute(r->context, node, "xpointer");
    int how;
    KL_TRY(mef_check_leaf(r, node, "href xpointer parse"));
    KL_TRY(mef_required(r, node, "href", &href));
    if (kl_xml_attribute(r->context, node, "parse").source) KL_TRY(mef_choice(r, node, "parse", "xml", &how));
    const char *path = pointer.source ? path_of_pointer(r, pointer) : "*";
    const kl_xml_node *root = path ? open_path(r, href, true) : NULL;
    if (!root) return kl_failure(r->context);
    inclusion into = {container, scope, 0};
    KL_TRY(select_nodes(r, root, !pointer.source && kl_xml_is(root, "opsa-mef") ? "*/*" : path, &into));
    r->open.count--;
    return into.found
               ? KL_OK
               : kl_fail(r->context, pointer.source ? pointer : href, "this selects nothing in %.*s", KL_QUOTE(href));
}

static kl_status gather_model(mef_reader *r, const kl_xml_node *root) {
    if (!root) return kl_failure(r->context);
    if (!kl_xml_is(root, "opsa-mef"))
        return kl_fail(r->context, kl_xml_span(root), "an Open-PSA model starts with <opsa-mef>, not with <%s>",
                       kl_xml_name(root));
    KL_TRY(mef_check(r, root, "name"));
    MEF_CHILDREN(child, root) KL_TRY(mef_gather(r, child, root, (mef_scope){"", false}));
    r->open.count--;
    return KL_OK;
}

/* The other options of a project choose SCRAM's methods. */
static kl_status read_mission_time(mef_reader *r, const kl_xml_node *options) {
    const kl_xml_node *limits = kl_xml_first(options, "limits"), *node = kl_xml_first(limits, "mission-time");
    MEF_CHILDREN(child, options) {
        static const char known[] = "algorithm prime-implicants analysis approximation limits";
        if (mef_position(kl_xml_name(child), known) < 0) return mef_fail_element(r, child, known);
    }
    MEF_CHILDREN(child, limits) {
        static const char known[] =
            "product-order mission-time time-step cut-off number-of-trials number-of-quantiles number-of-bins seed";
        if (mef_position(kl_xml_name(child), known) < 0) return mef_fail_element(r, child, known);
    }
    if (!node) return KL_OK;
    kl_span text = kl_xml_text(r->context, node);
    if (r->mission_time_span.source || kl_xml_next(node, "mission-time"))
        return kl_fail(r->context, kl_xml_span(node), "the mission time is given twice");
    if (!kl_number_read(kl_span_text(text), text.length, &r->mission_time)) {
        kl_fail(r->context, kl_xml_span(node), "the mission time `%.*s` is not a number", KL_QUOTE(text));
        return kl_fault_explain(r->context, text);
    }
    r->mission_time_span = text;
    return KL_OK;
}

static kl_status gather_project(mef_reader *r, const kl_xml_node *root) {
    static const char known[] = "options model input-files output-path";
    MEF_CHILDREN(part, root) {
        if (mef_position(kl_xml_name(part), known) < 0) return mef_fail_element(r, part, known);
        if (kl_xml_is(part, "options")) KL_TRY(read_mission_time(r, part));
        else
            MEF_CHILDREN(file, part) {
                kl_span path = kl_xml_text(r->context, file);
                if (!kl_xml_is(file, "file")) return mef_fail_element(r, file, "file");
                if (!path.source) return kl_fail(r->context, kl_xml_span(file), "this <file> has no path");
                KL_TRY(gather_model(r, open_path(r, path, false)));
            }
    }
    r->open.count--;
    return KL_OK;
}

kl_status mef_gather_file(mef_reader *r, const kl_source *source) {
    const kl_xml_node *root = open_source(r, source, KL_NOWHERE);
    return root && kl_xml_is(root, "scram") ? gather_project(r, root) : gather_model(r, root);
}
