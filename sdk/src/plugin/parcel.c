/* A count has seven bits in each byte, the lowest first, and a number is its eight bytes, the lowest first. A text is
 * its length plus one, or 0 for NULL, and its bytes. A list is its count and its items. */
#include <klein/parcel.h>
#include <klein/source.h>

#include <string.h>

void kl_parcel_put_count(kl_buffer *out, uint64_t count) {
    do kl_buffer_add(out, &(char){(char)((count & 127) | (count > 127 ? 128 : 0))}, 1);
    while (count >>= 7);
}

void kl_parcel_put_number(kl_buffer *out, double number) {
    uint64_t bits;
    char bytes[8];
    memcpy(&bits, &number, sizeof bits);
    for (size_t i = 0; i < sizeof bytes; i++) bytes[i] = (char)(bits >> 8 * i);
    kl_buffer_add(out, bytes, sizeof bytes);
}

void kl_parcel_put_text(kl_buffer *out, const char *text) {
    kl_parcel_put_count(out, text ? strlen(text) + 1 : 0);
    if (text) kl_buffer_add(out, text, strlen(text));
}

static const unsigned char *take(kl_parcel *in, uint64_t length) {
    if ((in->broken |= length > in->length)) return NULL;
    in->bytes += length;
    in->length -= length;
    return (const unsigned char *)in->bytes - length;
}

uint64_t kl_parcel_get_count(kl_parcel *in) {
    uint64_t count = 0;
    const unsigned char *byte;
    for (unsigned shift = 0; shift < 64 && (byte = take(in, 1)); shift += 7) {
        count |= (uint64_t)(*byte & 127) << shift;
        if (*byte < 128) return count;
    }
    in->broken = true;
    return 0;
}

kl_parcel kl_parcel_keep(kl_arena *arena, kl_buffer *buffer) {
    const char *bytes = buffer->failed ? NULL : kl_arena_text(arena, kl_buffer_text(buffer), buffer->length);
    kl_parcel kept = {bytes, bytes ? buffer->length : 0, !bytes};
    kl_buffer_free(buffer);
    return kept;
}

void kl_parcel_put_parcel(kl_buffer *out, kl_parcel inner) {
    kl_parcel_put_count(out, inner.length);
    if (inner.length) kl_buffer_add(out, inner.bytes, inner.length);
    out->failed |= inner.broken;
}

kl_parcel kl_parcel_get_parcel(kl_parcel *in) {
    uint64_t length = kl_parcel_get_count(in);
    const char *bytes = (const char *)take(in, length);
    return (kl_parcel){bytes, bytes ? length : 0, in->broken};
}

double kl_parcel_get_number(kl_parcel *in) {
    const unsigned char *bytes = take(in, 8);
    uint64_t bits = 0;
    double number;
    for (size_t i = 0; bytes && i < 8; i++) bits |= (uint64_t)bytes[i] << 8 * i;
    memcpy(&number, &bits, sizeof number);
    return number;
}

const char *kl_parcel_get_text(kl_arena *arena, kl_parcel *in) {
    uint64_t length = kl_parcel_get_count(in);
    const unsigned char *bytes = length ? take(in, length - 1) : NULL;
    return bytes ? kl_arena_text(arena, (const char *)bytes, length - 1) : NULL;
}

/* One walk over a record serves both ways, so that they cannot drift apart. Exactly one of `out` and `in` is set. */
typedef struct {
    kl_buffer *out;
    kl_parcel *in;
    kl_arena *arena;
} carrier;

static uint64_t carry_count(const carrier *c, uint64_t count, uint64_t most) {
    if (!c->in) kl_parcel_put_count(c->out, count);
    else if ((count = kl_parcel_get_count(c->in)) > most) c->in->broken = true, count = 0;
    return count;
}

static void carry_number(const carrier *c, double *number) {
    if (!c->in) kl_parcel_put_number(c->out, *number);
    else *number = kl_parcel_get_number(c->in);
}

static void carry_text(const carrier *c, const char **text, bool is_optional) {
    if (!c->in) kl_parcel_put_text(c->out, *text);
    else if (!(*text = kl_parcel_get_text(c->arena, c->in)) && !is_optional) c->in->broken = true;
}

#define CARRY_ENUM(c, place, most)                                  \
    do {                                                            \
        uint64_t carried = carry_count(c, (uint64_t)(place), most); \
        if ((c)->in) (place) = (__typeof__(place))carried;          \
    } while (0)

/* Carries a vector's count, and makes room for its items. */
static size_t carry_length(const carrier *c, void *items, size_t *count, size_t *capacity, size_t size) {
    size_t length = carry_count(c, *count, c->in ? c->in->length : 0);
    if (!c->in) return length;
    void *room = kl_arena_alloc(c->arena, length, size);
    memcpy(items, (const void *)&room, sizeof room);
    c->in->broken |= !room;
    return *count = *capacity = room ? length : 0;
}

#define CARRY_EACH(c, vector, i)                                                                              \
    for (size_t i = 0, length = carry_length(c, (void *)&(vector).items, &(vector).count, &(vector).capacity, \
                                             sizeof(__typeof__(*(vector).items)));                            \
         i < length && !((c)->in && (c)->in->broken); i++)

/* The record that a pointer in a vector stands for, which is made when it is read. */
#define RECORD(c, pointer, type) (!(c)->in || ((pointer) = KL_NEW((c)->arena, type)) || !((c)->in->broken = true))

static void carry_cell(const carrier *c, kl_cell *cell) {
    carry_text(c, &cell->text, true);
    carry_number(c, &cell->number);
}

static void carry_facts(const carrier *c, kl_facts *facts) {
    CARRY_EACH(c, *facts, i) {
        carry_text(c, &facts->items[i].name, false);
        carry_cell(c, &facts->items[i].value);
    }
}

static void carry_step(const carrier *c, kl_stage_record *step) {
    carry_text(c, &step->plugin, false);
    carry_text(c, &step->model, false);
    carry_number(c, &step->seconds);
    carry_facts(c, &step->facts);
    CARRY_ENUM(c, step->was_added, 1);
}

static void carry_result(const carrier *c, kl_result *result) {
    kl_answer *answer = &result->answer;
    double *numbers[] = {&answer->value, &answer->below, &answer->above, &answer->confidence, &answer->samples};
    carry_text(c, &result->measure, false);
    carry_text(c, &result->model, false);
    CARRY_ENUM(c, answer->kind, KL_APPROXIMATION);
    for (size_t i = 0; i < KL_COUNT(numbers); i++) carry_number(c, numbers[i]);
    carry_text(c, &answer->reason, answer->kind != KL_UNANSWERED);
    carry_text(c, &answer->shortfall, true);
}

static void carry_table(const carrier *c, kl_table *table) {
    carry_text(c, &table->name, false);
    CARRY_ENUM(c, table->is_history, 1);
    CARRY_EACH(c, table->columns, i) carry_text(c, &table->columns.items[i], false);
    CARRY_EACH(c, table->cells, i) carry_cell(c, &table->cells.items[i]);
    if (c->in) c->in->broken |= !table->columns.count || table->cells.count % table->columns.count;
}

/* A place travels as its source's name, its line and the span within that. Unless this process has read the same file,
 * it then points into a text that has only that line. */
static void put_place(kl_buffer *out, kl_span where) {
    kl_location at = where.source ? kl_span_locate(where) : (kl_location){0};
    kl_parcel_put_text(out, at.name);
    if (!at.name) return;
    const uint64_t counts[] = {at.line, at.text.offset, at.span.offset - at.text.offset, at.span.length,
                               (uint64_t)at.text.length + 1};
    for (size_t i = 0; i < KL_COUNT(counts); i++) kl_parcel_put_count(out, counts[i]);
    kl_buffer_add(out, kl_span_text(at.text), at.text.length);
}

static kl_span get_place(kl_arena *arena, kl_parcel *in) {
    const char *name = kl_parcel_get_text(arena, in);
    if (!name) return KL_NOWHERE;
    uint64_t line = kl_parcel_get_count(in), start = kl_parcel_get_count(in), offset = kl_parcel_get_count(in),
             length = kl_parcel_get_count(in);
    const char *text = kl_parcel_get_text(arena, in);
    if ((in->broken |= !text || line == 0 || line - 1 > start || start > KL_SOURCE_LIMIT || offset > strlen(text)))
        return KL_NOWHERE;
    kl_context *context = kl_arena_context(arena);
    for (const kl_source *file = NULL; (file = kl_source_next_file(context, file));) {
        kl_span rest = kl_span_part(kl_source_span(file), start, SIZE_MAX);
        if (strcmp(kl_source_name(file), name) == 0 && strncmp(kl_span_text(rest), text, strlen(text)) == 0)
            return kl_span_part(rest, offset, length);
    }
    kl_buffer copy = {.context = context};
    for (uint64_t i = 1; i < line; i++) kl_buffer_add(&copy, "\n", 1);
    kl_buffer_add(&copy, text, strlen(text));
    kl_span all = kl_source_span(kl_source_from_text(context, name, kl_buffer_text(&copy)));
    kl_buffer_free(&copy);
    return kl_span_part(all, line - 1 + offset, length);
}

static void carry_message(const carrier *c, kl_message *message) {
    CARRY_ENUM(c, message->severity, KL_ERROR);
    CARRY_ENUM(c, message->is_outcome, 1);
    carry_text(c, &message->text, false);
    if (c->in) message->where = get_place(c->arena, c->in);
    else put_place(c->out, message->where);
}

/* Stored studies hold these records, so a new field needs a new format, and this one must still be read. */
static void carry_run(const carrier *c, kl_run_record *run) {
    enum { FORMAT = 1 };
    if (carry_count(c, FORMAT, FORMAT) != FORMAT && c->in) c->in->broken = true;
    carry_facts(c, &run->parameters);
    carry_text(c, &run->pipeline, false);
    CARRY_ENUM(c, run->outcome, KL_RUN_FAILED);
    CARRY_ENUM(c, run->declined, 1);
    carry_text(c, &run->reason, true);
    carry_facts(c, &run->facts);
    CARRY_EACH(c, run->messages, i)
    if (RECORD(c, run->messages.items[i], kl_message)) carry_message(c, run->messages.items[i]);
    CARRY_EACH(c, run->stages, i)
    if (RECORD(c, run->stages.items[i], kl_stage_record)) carry_step(c, run->stages.items[i]);
    CARRY_EACH(c, run->results, i)
    if (RECORD(c, run->results.items[i], kl_result)) carry_result(c, run->results.items[i]);
    CARRY_EACH(c, run->tables, i) if (RECORD(c, run->tables.items[i], kl_table)) carry_table(c, run->tables.items[i]);
}

void kl_parcel_put_run(kl_buffer *out, const kl_run_record *run) {
    kl_run_record copy = *run;
    carry_run(&(carrier){.out = out}, &copy);
}

kl_run_record *kl_parcel_get_run(kl_arena *arena, kl_parcel *in) {
    kl_run_record *run = KL_NEW(arena, kl_run_record);
    if (run) carry_run(&(carrier){.in = in, .arena = arena}, run);
    if (in->broken)
        kl_fail(kl_arena_context(arena), KL_NOWHERE, "the record of a run is damaged, or from a later release");
    return kl_fault_status(kl_arena_context(arena)) == KL_OK ? run : NULL;
}
