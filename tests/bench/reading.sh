# shellcheck shell=bash disable=SC2016,SC2154 # the filter is jq's, and tests/bench/run sets what this uses
# The part of tests/bench/run that reads the formats other than nets, at one size and at ten times that.

model_reading() {
    local format size
    local -a timings arguments
    for format in san pepa sm markov mtx dft rbd xml qn measures; do
        timings=()
        for size in 10000 100000; do
            awk -v format=$format -v n=$size -f tests/bench/row.awk >"build/row.$format"
            arguments=("build/row.$format")
            [[ $format != measures ]] || arguments=(configs/examples/queue.san --measures build/row.measures)
            timings+=("$(quickest timed "$klein" check "${arguments[@]}" --format json --quiet)")
        done
        report ". as [\$s, \$l] | \".$format"': 10,000 items in \($s.seconds) s, 100,000 in \($l.seconds) s; time ratio \($l.seconds / ([$s.seconds, 0.01] | max) | two), memory ratio \($l.megabytes / $s.megabytes | two)"' \
            "${timings[@]}"
    done
}
