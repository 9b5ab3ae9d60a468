/* Mutations that keep a text's words, lines and elements whole. libFuzzer's own change bytes, and most of what they
 * make of a model, and nearly all that they make of XML, is refused at once. */
#include <klein/api.h>

#include <ctype.h>
#include <string.h>

#pragma GCC visibility push(default)
size_t LLVMFuzzerMutate(uint8_t *bytes, size_t length, size_t room);
size_t LLVMFuzzerCustomMutator(uint8_t *bytes, size_t length, size_t room, unsigned seed);
#pragma GCC visibility pop

enum { LONGEST_PIECE = 1024 };

typedef struct {
    uint8_t *bytes;
    size_t length, room;
    uint64_t random;
} text;

typedef struct {
    size_t start, end;
} piece;

static size_t below(text *t, size_t limit) {
    t->random = t->random * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
    return (size_t)(t->random >> 33) % limit;
}

static bool is_letter(uint8_t c) { return isalnum(c) || c == '_'; }
static bool is_digit(uint8_t c) { return isdigit(c) || c == '.'; }
static bool is_in_line(uint8_t c) { return c != '\n'; }
static bool is_in_value(uint8_t c) { return c != '"' && c != '\'' && c != '<' && c != '>' && c != '\n'; }

/* A run of such bytes, at or after a random place. */
static piece find_run(text *t, bool (*belongs)(uint8_t)) {
    piece p = {.start = below(t, t->length)};
    while (p.start < t->length && !belongs(t->bytes[p.start])) p.start++;
    while (p.start > 0 && belongs(t->bytes[p.start - 1])) p.start--;
    for (p.end = p.start; p.end < t->length && belongs(t->bytes[p.end]);) p.end++;
    return p;
}

static piece find_word(text *t) { return find_run(t, is_letter); }
static piece find_value(text *t) { return find_run(t, is_in_value); }

static piece find_line(text *t) {
    piece p = find_run(t, is_in_line);
    return (piece){p.start, p.end + (p.end < t->length)};
}

/* An XML element, or else a pair of brackets, with all that it holds. */
static piece find_group(text *t) {
    const uint8_t *b = t->bytes;
    bool is_xml = b[0] == '<';
    piece p = {.start = below(t, t->length)};
    while (p.start + 1 < t->length &&
           !(is_xml ? b[p.start] == '<' && b[p.start + 1] != '/' : !!strchr("([{", b[p.start])))
        p.start++;
    int depth = 0;
    for (p.end = p.start; p.end + 1 < t->length; p.end++) {
        uint8_t c = b[p.end], next = b[p.end + 1];
        if (is_xml) depth += c == '<' ? (next == '/' ? -1 : 1) : -(c == '/' && next == '>');
        else depth += (c == '(' || c == '[' || c == '{') - (c == ')' || c == ']' || c == '}');
        if (depth <= 0 && (!is_xml || c == '>')) break;
    }
    return (piece){p.start, p.end + 1};
}

static void replace(text *t, piece p, const void *bytes, size_t length) {
    uint8_t copy[LONGEST_PIECE];
    if (length > sizeof copy || t->length - (p.end - p.start) + length > t->room) return;
    memcpy(copy, bytes, length);
    memmove(t->bytes + p.start + length, t->bytes + p.end, t->length - p.end);
    memcpy(t->bytes + p.start, copy, length);
    t->length = t->length - (p.end - p.start) + length;
}

static void change_number(text *t) {
    static const char *const numbers[] = {"0",
                                          "1",
                                          "2",
                                          "3",
                                          "-1",
                                          "0.5",
                                          "1.5",
                                          "33",
                                          "64",
                                          "65",
                                          "256",
                                          "1e9",
                                          "1e19",
                                          "1e308",
                                          "1e-320",
                                          "1e999",
                                          "2147483647",
                                          "2147483648",
                                          "4294967295",
                                          "4294967296",
                                          "9007199254740992",
                                          "-9007199254740992",
                                          "18446744073709551616",
                                          "inf",
                                          "nan",
                                          "(0/0)",
                                          "(1/0)",
                                          "-0"};
    const char *number = numbers[below(t, KL_COUNT(numbers))];
    replace(t, find_run(t, is_digit), number, strlen(number));
}

static void change_within(text *t, piece p) {
    uint8_t copy[LONGEST_PIECE];
    size_t length = p.end - p.start;
    if (length == 0 || length + 32 > sizeof copy) return;
    memcpy(copy, t->bytes + p.start, length);
    replace(t, p, copy, LLVMFuzzerMutate(copy, length, length + 32));
}

size_t LLVMFuzzerCustomMutator(uint8_t *bytes, size_t length, size_t room, unsigned seed) {
    static piece (*const finders[])(text *) = {find_word, find_word, find_value, find_line, find_group};
    text t = {bytes, length, room, seed};
    size_t way = below(&t, 10);
    if (length == 0 || length > room || way < 3) return LLVMFuzzerMutate(bytes, length, room);
    piece (*find)(text *) = finders[below(&t, KL_COUNT(finders))];
    piece to = find(&t), from = find(&t);
    switch (way) {
    case 3: change_number(&t); break;
    case 4: replace(&t, to, "", 0); break;
    case 5: replace(&t, (piece){to.start, to.start}, bytes + from.start, from.end - from.start); break;
    case 6:
    case 7: replace(&t, to, bytes + from.start, from.end - from.start); break;
    default: change_within(&t, below(&t, 2) ? find_word(&t) : find_value(&t));
    }
    return t.length;
}
