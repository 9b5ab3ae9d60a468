/* html: one page that needs nothing else, with the tables and charts of a report. */
#include "page.h"

#include <klein/writer.h>

/* The colours are dark enough to print as lines, and are never the only difference between two curves. */
static const char style[] =
    "body{font:15px/1.45 system-ui,sans-serif;color:#111;background:#fff;max-width:860px;margin:2em auto;"
    "padding:0 1em;overflow-wrap:break-word}\n"
    "h1{font-size:1.6em;margin:0 0 .4em}h2{font-size:1.15em;margin:1.6em 0 .5em}h1,h2{break-after:avoid}\n"
    ".named::first-letter{text-transform:uppercase}small{font-weight:400}\n"
    "footer{margin-top:2em;font-size:.85em;color:#555}\n"
    ".table{overflow-x:auto;margin:0 0 1.2em}.short,tr,figure{break-inside:avoid}\n"
    "table{border-collapse:collapse;font-size:.92em;font-variant-numeric:tabular-nums;border-top:1.5px solid;"
    "border-bottom:1.5px solid}\n"
    "th,td{text-align:left;vertical-align:top;padding:.2em .7em}th{border-bottom:1px solid;vertical-align:bottom}\n"
    "tr+tr td{border-top:1px solid #e4e4e4}.wide table{font-size:.82em}.wide th,.wide td{padding:.2em .45em}\n"
    ".whole{white-space:nowrap}.long{overflow-wrap:anywhere;min-width:11em}.alarm{font-weight:700;color:#a00}\n"
    "figure{margin:1.2em 0 1.8em;max-width:740px}figcaption{font-size:.9em;margin-top:.4em}\n"
    ".chart{display:block;width:100%}text{font-size:122px;text-anchor:middle;fill:#111}.y{text-anchor:end}\n"
    ".infinite{font-size:170px;fill:currentColor}\n"
    ".legend{list-style:none;display:flex;flex-wrap:wrap;justify-content:center;gap:.1em 1.4em;margin:.2em 0;"
    "padding:0;font-size:.88em;overflow-wrap:anywhere}.legend svg{width:52px;height:12px;margin-right:.4em}\n"
    "path{fill:none;stroke:currentColor;stroke-linejoin:round}.grid{stroke:#ddd;stroke-width:7}"
    ".frame{stroke-width:9}\n"
    ".line{stroke-width:16;stroke-dasharray:var(--dash,none)}.bar{stroke-width:11}"
    ".mark{stroke-width:12;fill:var(--fill,currentColor)}\n"
    ".band{fill:currentColor;fill-opacity:.16;stroke-width:4;stroke-opacity:.5}\n"
    ".c0{color:#14508c}.c1{color:#c04a00;--dash:90 45}.c2{color:#00795a;--dash:18 36}"
    ".c3{color:#93358c;--dash:110 36 18 36}\n"
    ".c4{color:#222;--dash:45 45}.c5{color:#8a6a00;--dash:170 45}.c6{color:#b0203c;--dash:80 30 18 30 18 30}"
    ".c7{color:#1a7fa0;--dash:18 30 18 80}.c4,.c5,.c6,.c7{--fill:#fff}\n"
    "@page{margin:16mm}\n"
    "@media print{body{font-size:10pt;max-width:none;margin:0;padding:0}.table{overflow:visible}"
    "figure{max-width:140mm}.wide table{font-size:7.5pt}.wide .long{min-width:8em}}\n";

/* The model that the first measure belongs to, if there is one. */
static const char *title_of(const page *p) {
    return p->measures.count ? ((const kl_result *)p->measures.items[0].value)->model : "Report";
}

static void put_page(page *p) {
    const kl_report *report = p->report;
    PUT(p, "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
           "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">\n"
           "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n");
    put_text(p, "<title>", title_of(p), " - Klein</title>\n");
    PUT(p, "<style>\n%s</style>\n</head>\n<body>\n", style);
    put_text(p, "<h1>", title_of(p), "</h1>\n");
    put_facts(p);
    put_curves(p);
    if (!report->tables_suffice) put_results(p);
    put_tables(p, &report->tables, "");
    put_faults(p);
    for (size_t i = 0; i < report->runs.count; i++)
        put_tables(p, &report->runs.items[i]->tables,
                   kl_phrase_run(p->arena, &p->varying, report->runs.items[i], SIZE_MAX));
    put_histories(p);
    if (!report->tables_suffice) put_methods(p);
    if (report->origin.count) put_text(p, "<footer>", kl_phrase_origin(p->arena, report), "</footer>\n");
    PUT(p, "</body>\n</html>\n");
}

static kl_status write_report(kl_context *context, const kl_report *report, kl_buffer *out) {
    page p = {.out = out, .arena = kl_arena_create(context), .report = report};
    bool ready = p.arena && kl_report_measures(report, &p.measures) && kl_report_variation(p.arena, report, &p.varying);
    if (ready) put_page(&p);
    kl_arena_destroy(p.arena);
    return ready ? kl_fault_status(context) : kl_failure(context);
}

static const kl_writer writer = {.size = sizeof writer, .write = write_report};

const kl_plugin klein_plugin = {
    KL_PLUGIN_HEAD,
    .kind = KL_WRITER,
    .name = "html",
    .version = KLEIN_VERSION,
    .summary = "one self-contained page, with tables and charts",
    .extensions = ".html .htm",
    .table = &writer,
};
