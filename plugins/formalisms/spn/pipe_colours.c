/* PIPE's token colours. An arc moves a fixed set of colours and binds no variable, so a net unfolds exactly into a
 * place for each colour. */
#include "pnml.h"

bool pipe_declare_colours(pnml_net *net) {
    for (size_t i = 0; i < net->tokens.count; i++) {
        kl_span id = pnml_required(net, net->tokens.items[i], "id");
        const char *name = id.source ? kl_span_copy(net->arena, id) : NULL;
        if (!name || !kl_map_put(net->arena, &net->declared, name, &net->tokens.items[i])) return false;
    }
    return true;
}

const char *pipe_plain_colour(const pnml_net *net) {
    return net->declared.count && !kl_map_get(&net->declared, "Default") ? net->declared.items[0].name : "Default";
}

bool pipe_is_colour(const pnml_net *net, const char *colour, kl_span where) {
    if (kl_map_get(&net->declared, colour) || (net->declared.count == 0 && kl_span_is(where, "Default"))) return true;
    kl_spelling spelling = {.wanted = colour};
    kl_fail(net->context, where, "no <token> declares the colour `%s`", colour);
    for (size_t i = 0; i < net->declared.count; i++) kl_spelling_offer(&spelling, net->declared.items[i].name);
    kl_spelling_suggest(net->context, &spelling);
    return false;
}

bool pipe_is_list(kl_span text) {
    kl_span head, tail;
    return kl_span_split(text, ",", &head, &tail);
}

static bool add_share(pnml_net *net, pipe_share share, pnml_node *place, pipe_shares *shares) {
    if (kl_span_is(share.count, "0")) return true;
    const kl_xml_node *const *token = kl_map_get(&net->declared, share.colour);
    if (place && token && kl_span_is(kl_xml_attribute(net->context, *token, "enabled"), "false")) {
        kl_fail(net->context, share.count, "the colour `%s` is in use but switched off, which is not supported",
                share.colour);
        return false;
    }
    return KL_APPEND(net->arena, *shares, share) &&
           (!place || (kl_map_put(net->arena, &place->colours, share.colour, place) &&
                       kl_map_put(net->arena, &net->used, share.colour, place)));
}

bool pipe_read_shares(pnml_net *net, kl_span text, pnml_node *place, pipe_shares *shares) {
    if (!pipe_is_list(text))
        return !text.source || add_share(net, (pipe_share){pipe_plain_colour(net), text}, place, shares);
    kl_map seen = {0};
    while (text.length) {
        kl_span colour, count;
        kl_span_split(text, ",", &colour, &text);
        kl_span_split(text, ",", &count, &text);
        const char *name = kl_span_copy(net->arena, colour);
        if (!name || !pipe_is_colour(net, name, colour)) return false;
        if (!count.length || kl_map_get(&seen, name)) {
            kl_fail(net->context, colour, "the colour `%s` %s", name,
                    count.length ? "is listed twice" : "has no count");
            return false;
        }
        if (!kl_map_put(net->arena, &seen, name, net) || !add_share(net, (pipe_share){name, count}, place, shares))
            return false;
    }
    return true;
}

const kl_code *pipe_tokens(const pnml_net *net, const pnml_node *place, const char *colour) {
    if (!kl_map_get(&place->colours, colour)) return NULL;
    return (net->used.count > 1 ? kl_symbol_member(place->symbol, KL_VALUES, colour) : place->symbol)->code;
}
