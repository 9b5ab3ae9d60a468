/* Loads a page in headless Chromium, and asks the browser what it made of it. */
#include "support.h"

#include <unistd.h>

SUITE(browser);

#define HOSTILE "</title></text><img src=x onerror=ran=1><script>ran=1</script>&amp;"

/* Runs when all has loaded, and replaces the page with its findings. The probe is itself one script. */
static const char probe[] =
    "<script>onload = () => {"
    "const all = query => [...document.querySelectorAll(query)];"
    "const texts = query => all(query).map(e => e.textContent);"
    "const within = e => { const a = e.getBoundingClientRect(), b = e.closest('svg').getBoundingClientRect();"
    "  return a.width > 0 && a.left >= b.left && a.right <= b.right && a.top >= b.top && a.bottom <= b.bottom; };"
    "const found = {ran: window.ran || 0, active: all('script, img, link, iframe, [src], [href]').length,"
    "  charts: all('svg.chart').filter(e => e instanceof SVGSVGElement).length,"
    "  strays: all('.chart text, .chart path').filter(e => !within(e)).length,"
    "  dashes: new Set(all('figure:first-of-type .curve .line').map(e => getComputedStyle(e).strokeDasharray)).size,"
    "  bands: all('.band').filter(e => e.getBoundingClientRect().height > 0).length,"
    "  rows: all('table')[0].tBodies[0].rows.length, caption: texts('figcaption b')[0], column: texts('th')[2],"
    "  legend: texts('.legend li')[1]};"
    "document.body.textContent = 'found:' + JSON.stringify(found).replace(/[<>&]/g, c => '\\\\u00' + "
    "c.charCodeAt(0).toString(16));"
    "}</script>";

Test(browser, shows_the_charts_and_keeps_a_hostile_name_as_text) {
#ifdef __SANITIZE_ADDRESS__
    cr_skip_test("the plain build runs the browser");
#endif
    outcome done =
        klein("solve %s --set t=1..4 --set 'rate=1, 2' --pipeline 'simulate(replications=200)' --format html",
              SAN("param rate = 1; param t = 1; place n; timed a: exponential(rate) { put n; }"
                  "measure \"" HOSTILE "\" = at(t, n);"));
    cr_assert_eq(done.status, 0, "%s", done.err);

    /* The page's policy would stop the probe, and would hide a fault in the escaping. */
    const char *policy = strstr(done.out, "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none';");
    cr_assert(policy);
    write_file("page.html", TEXT("%.*s%s%s", (int)(policy - done.out), done.out, strchr(policy, '\n'), probe));
    char folder[4096];
    cr_assert(getcwd(folder, sizeof folder));
    outcome shown = finish_command(start_command(
        TEXT("chromium --headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
             "--disable-component-update --disable-sync --user-data-dir=profile %s --dump-dom 'file://%s/page.html'",
             geteuid() == 0 ? "--no-sandbox" : "", folder),
        -1));
    cr_assert_neq(shown.status, 127, "chromium is not on the PATH");
    const char *text = strstr(shown.out, "<body>found:");
    cr_assert(text, "exit %d: %s\n%s", shown.status, shown.err, shown.out);
    json_t *found = json_loads(strchr(text, '{'), JSON_DISABLE_EOF_CHECK, NULL);
    json_t *expected = json_pack("{si si si si si si si ss ss ss}", "ran", 0, "active", 1, "charts", 2, "strays", 0,
                                 "dashes", 2, "bands", 2, "rows", 8, "caption", HOSTILE, "column",
                                 HOSTILE " (95% confidence)", "legend", "rate = 2");
    cr_expect(json_equal(found, expected), "%s", text);
    json_decref(found);
    json_decref(expected);
}
