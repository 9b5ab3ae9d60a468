# Writes a file in a `format`, named by its extension, with `n` like items written out one by one.

# Prints a line for each item, in which @ is its number and $ the next.
function each(text,   i, k, count, parts) {
    gsub(/[@$]/, "\n&\n", text)
    count = split(text, parts, "\n")
    for (i = 1; i <= n; i++) {
        for (k = 1; k <= count; k++) printf "%s", parts[k] == "@" ? i : parts[k] == "$" ? i + 1 : parts[k]
        print ""
    }
}

BEGIN {
    if (format == "san") each("place p@: 0..1; timed t@: exponential(1) { put p@; }")
    if (format == "pepa") { each("P@ = (a@, 1).P$;"); print "P" n + 1 " = (a, 1).P1; P1" }
    if (format == "sm") { print "ctmc"; each("module m@ x@: [0..1]; [a@] true -> 1: (x@' = 1 - x@); endmodule") }
    if (format == "markov") { print "state s1;"; each("state s$; s@ -> s$: 1;") }
    if (format == "mtx") { print "%%MatrixMarket matrix coordinate real general\n" n + 1, n + 1, n; each("@ $ 2") }
    if (format == "dft") { print "toplevel g; g or"; each("e@"); print ";"; each("e@ lambda=1;") }
    if (format == "rbd") { print "s = series(e"; each(", e@"); print "); e: lambda=1;"; each("e@: lambda=1;") }
    if (format == "qn") {
        print "source a { rate 1; to s1; } station s" n + 1 " { rate 2; }"
        each("station s@ { rate 2; to s$; }")
    }
    if (format == "measures") each("measure m@ = at(@, queue);")
    if (format == "xml") {
        print "<opsa-mef><define-fault-tree name='t'><define-gate name='g'><or>"
        each("<basic-event name='e@'/>")
        print "</or></define-gate>"
        each("<define-basic-event name='e@'><float value='0.1'/></define-basic-event>")
        print "</define-fault-tree></opsa-mef>"
    }
}
