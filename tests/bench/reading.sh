# shellcheck shell=bash disable=SC2016,SC2154 # the filter is jq's, and tests/bench/run sets what this uses
# The part of tests/bench/run that reads each format, at one size and at ten times that.

# read_tenfold GENERATOR FORMAT SIZE
read_tenfold() {
    local -r generator=$1 format=$2 file=build/$1.$2
    local -i size
    local -a timings=() arguments=("$file")
    [[ $format != measures ]] || arguments=(configs/examples/queue.san --measures "$file")
    for size in "$3" $(($3 * 10)); do
        awk -v format="$format" -v n="$size" -f "tests/bench/$generator.awk" >"$file"
        timings+=("$(quickest timed "$klein" check "${arguments[@]}" --format json --quiet)")
    done
    [[ $generator != star ]] || report "agree(.[1].output.variables; $size; 0) | empty" "${timings[@]}"
    report 'def ratio(f): (.[1] | f) / ([.[0] | f, 0.01] | max) | two;
        "'"$generator.$format, $size"' items: \(.[1].seconds) s, \(.[1].megabytes) MB; against a tenth of them, "
        + "\(ratio(.seconds)) times the time and \(ratio(.megabytes)) times the memory"' "${timings[@]}"
}

reading() {
    local name
    for name in san pepa sm markov mtx dft rbd xml qn measures; do read_tenfold row "$name" 10000; done
    for name in spn pnml xml net; do read_tenfold star "$name" 20000; done
}
