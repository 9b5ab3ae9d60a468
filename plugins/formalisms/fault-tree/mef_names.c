/* Gathers the definitions of an Open-PSA model, and finds what a name refers to. */
#include "mef.h"

#include <string.h>

#define DATA "define-basic-event define-house-event define-parameter"
#define LEFT_OUT "define-alignment define-event-tree define-initiating-event define-rule"
#define REFUSED "define-substitution define-extern-library define-extern-function"

static const char *const KINDS[] = {"gate", "basic event", "house event", "parameter", "common-cause group", "event"};

/* A definition's own name, and its path. */
static kl_status read_name(const mef_reader *r, const kl_xml_node *node, mef_scope scope, const char **name,
                           const char **path) {
    kl_span span;
    KL_TRY(mef_required(r, node, "name", &span));
    *name = kl_span_copy(r->tree->arena, span);
    *path = *name && scope.path[0] ? kl_arena_format(r->arena, "%s.%s", scope.path, *name) : *name;
    if (!*name || !*path) return kl_failure(r->context);
    if (strpbrk(*name, ". \t\n"))
        return kl_fail(r->context, span, "the name of a definition cannot have a dot or a space in it");
    return KL_OK;
}

static kl_status read_role(const mef_reader *r, const kl_xml_node *node, mef_scope *scope) {
    int role = scope->is_private;
    if (kl_xml_attribute(r->context, node, "role").source) KL_TRY(mef_choice(r, node, "role", "public private", &role));
    scope->is_private = role;
    if (role && !scope->path[0])
        return kl_fail(r->context, kl_xml_span(node), "only what is in a fault tree can be private");
    return KL_OK;
}

static kl_status claim(const mef_reader *r, kl_map *names, const char *name, mef_definition *d) {
    const mef_definition *earlier = kl_map_get(names, name);
    if (!earlier) return kl_map_put(r->arena, names, name, d) ? KL_OK : kl_failure(r->context);
    kl_location other = kl_span_locate(earlier->span);
    kl_fail(r->context, d->span, "`%s` is defined twice; the other is at %s:%zu", name, other.name, other.line);
    if (d->in_group || earlier->in_group) kl_fault_append(r->context, " (a common-cause group defines its members)");
    return kl_failure(r->context);
}

static mef_definition *new_definition(mef_reader *r, const kl_xml_node *node, mef_kind kind, mef_scope scope) {
    mef_definition *d = KL_NEW(r->arena, mef_definition);
    if (d)
        *d = (mef_definition){
            .kind = kind, .span = kl_xml_attribute(r->context, node, "name"), .node = node, .scope = scope.path};
    return d;
}

static kl_status define(mef_reader *r, mef_definition *d, mef_scope scope) {
    const char *name = "", *path = "";
    if (!d || !KL_APPEND(r->arena, r->definitions, d)) return kl_failure(r->context);
    KL_TRY(read_name(r, d->node, scope, &name, &path));
    KL_TRY(read_role(r, d->node, &scope));
    kl_map *names = d->kind == MEF_PARAMETER ? &r->parameters : d->kind == MEF_GROUP ? &r->groups : &r->events;
    r->has_private |= scope.is_private;
    d->name = scope.is_private ? kl_arena_format(r->tree->arena, "%s", path) : name;
    if (!scope.is_private) KL_TRY(claim(r, names, name, d));
    if (path != name) KL_TRY(claim(r, names, path, d));
    if (names == &r->events)
        d->element = tree_add(r->tree, d->name, d->span, d->kind == MEF_BASIC_EVENT && !d->in_group ? EVENT : COUNT);
    return kl_fault_status(r->context);
}

static kl_status gather_group(mef_reader *r, const kl_xml_node *node, mef_scope scope) {
    KL_TRY(mef_check(r, node, "name model"));
    mef_definition *group = new_definition(r, node, MEF_GROUP, scope);
    KL_TRY(define(r, group, scope));
    MEF_CHILDREN(child, kl_xml_first(node, "members")) {
        if (!kl_xml_is(child, "basic-event")) return mef_fail_element(r, child, "basic-event");
        KL_TRY(mef_check_leaf(r, child, "name"));
        mef_definition *member = new_definition(r, child, MEF_BASIC_EVENT, scope);
        if (!group || !member) return kl_failure(r->context);
        member->in_group = true;
        KL_TRY(define(r, member, scope));
        if (!KL_APPEND(r->arena, group->members, member->element)) return kl_failure(r->context);
    }
    return KL_OK;
}

static kl_status gather_container(mef_reader *r, const kl_xml_node *node, mef_scope scope) {
    bool is_data = kl_xml_is(node, "model-data");
    KL_TRY(mef_check(r, node, is_data ? "" : kl_xml_is(node, "define-component") ? "name role" : "name"));
    if (!is_data) {
        const char *name;
        mef_definition *d = new_definition(r, node, MEF_GROUP, scope);
        if (!d) return kl_failure(r->context);
        KL_TRY(read_name(r, node, scope, &name, &scope.path));
        KL_TRY(read_role(r, node, &scope));
        KL_TRY(claim(r, &r->containers, scope.path, d));
    }
    MEF_CHILDREN(child, node) KL_TRY(mef_gather(r, child, node, scope));
    return KL_OK;
}

static void leave_out(mef_reader *r, const kl_xml_node *node) {
    bool is_alignment = kl_xml_is(node, "define-alignment"),
         *noted = is_alignment ? &r->noted_alignments : &r->noted_event_trees;
    if (!*noted)
        kl_say(r->context, KL_NOTE, kl_xml_span(node), "%s",
               is_alignment ? "alignments are left out: house events keep their own values, for the whole mission"
                            : "event trees are left out: only the fault trees are read");
    *noted = true;
}

kl_status mef_gather(mef_reader *r, const kl_xml_node *node, const kl_xml_node *container, mef_scope scope) {
    const char *name = kl_xml_name(node);
    int kind = mef_position(name, "define-gate " DATA);
    if (kind < 0 && mef_is_remark(r, node)) return kl_fault_status(r->context);
    if (kl_xml_is(node, "include") && strstr(kl_xml_namespace(node), "/XInclude"))
        return mef_include(r, node, container, scope);
    if (mef_position(name, REFUSED) >= 0)
        return kl_fail(r->context, kl_xml_span(node), "%s",
                       kl_xml_is(node, "define-substitution")
                           ? "substitutions are not supported, and leaving this one out would change the results"
                           : "extern functions are not supported, since they would run code from outside the model");

    const char *allowed = kl_xml_is(container, "model-data") ? DATA " label attributes"
                          : kl_xml_is(container, "opsa-mef")
                              ? "define-fault-tree model-data define-CCF-group label attributes " LEFT_OUT
                              : "define-gate " DATA " define-component define-CCF-group label attributes";
    if (mef_position(name, allowed) < 0) return mef_fail_element(r, node, allowed);
    if (kind >= 0) {
        KL_TRY(mef_check(r, node, kind == MEF_PARAMETER ? "name role unit" : "name role"));
        return define(r, new_definition(r, node, (mef_kind)kind, scope), scope);
    }
    if (kl_xml_is(node, "define-CCF-group")) return gather_group(r, node, scope);
    if (mef_position(name, LEFT_OUT) < 0) return gather_container(r, node, scope);
    leave_out(r, node);
    return KL_OK;
}

static bool fits(const mef_definition *d, mef_kind kind) { return d && (kind == MEF_ANY_EVENT || d->kind == kind); }

/* A name is sought in its own container first. Failing that, it is a public name or a whole path. */
mef_definition *mef_find(const mef_reader *r, kl_span span, mef_kind kind, const char *scope) {
    const kl_map *names = kind == MEF_PARAMETER ? &r->parameters : &r->events;
    const char *name = kl_span_copy(r->arena, span);
    if (!name) return NULL;
    bool may_be_local = scope[0] && (r->has_private || strchr(name, '.'));
    const char *path = may_be_local ? kl_arena_format(r->arena, "%s.%s", scope, name) : NULL;
    mef_definition *local = path ? kl_map_get(names, path) : NULL, *global = kl_map_get(names, name);
    if (fits(local, kind)) return local;
    if (fits(global, kind)) return global;
    if (local || global) {
        kl_fail(r->context, span, "`%s` is a %s, not a %s", name, KINDS[(local ? local : global)->kind], KINDS[kind]);
        return NULL;
    }
    kl_spelling spelling = {.wanted = name};
    for (size_t i = 0; i < names->count; i++) {
        const mef_definition *d = names->items[i].value;
        if (fits(d, kind)) kl_spelling_offer(&spelling, names->items[i].name);
    }
    kl_fail(r->context, span, "the %s `%s` is not defined", KINDS[kind], name);
    if (!spelling.best && r->files == 1) kl_fault_append(r->context, "; if another file defines it, give that one too");
    kl_spelling_suggest(r->context, &spelling);
    return NULL;
}
