# shellcheck shell=bash disable=SC2016,SC2154 # the filters are jq's, and tests/bench/run sets what these use
# The parts of the benchmark that solve large chains.

# The mean number of parts in Kanban's first cell, by the number of cards. The yardstick gives these.
declare -ra parts_in_cell=([4]=3.6464073 [5]=4.5830111 [6]=5.5309777 [7]=6.4889468)

# kanban CARDS FILE [ARGUMENT...]: prints the timing of a solution whose value is right.
kanban() {
    report ".[0] | agree(.output.runs[0].results[0].value; ${parts_in_cell[$1]}; 1e-6) as \$checked | tojson" \
        "$(timed "$klein" solve "${@:2}" --set "cards=$1" --format json)"
}

solution() {
    report '. as [$k, $b] | agree($k.output.runs[0].results[0].value; $b.output.value; 1e-6)
        | "kanban, 5 cards: \($k.seconds) s and \($k.megabytes) MB; by hand \($b.seconds) s and \($b.megabytes) MB; time ratio \($k.seconds / $b.seconds | two)"' \
        "$(quickest kanban 5 "$kanban")" "$(quickest timed "$baseline" solve 5 1e-7)"
}

growth() {
    local cards
    for cards in "${!parts_in_cell[@]}"; do
        report '.[0] | .output.runs[0].stages as [$chain, $solver] | (.kilobytes * 1024 / $chain.transitions) as $bytes
            | "kanban, '"$cards"' cards: \($chain.transitions) transitions and \($solver.iterations) sweeps in \(.seconds) s and \(.megabytes) MB; for each transition \(1e9 * .seconds / $chain.transitions | round) ns and \($bytes | two) bytes"' \
            "$(kanban "$cards" "$kanban")"
    done
}

threads() {
    local -a timings=()
    local _
    for _ in 1 2 3; do timings+=("$(kanban 5 "$kanban" --threads 1)" "$(kanban 5 "$kanban" --threads 2)"); done
    report 'map(.output.runs[0]) | [agree(.[].results[0].value; .[0].results[0].value; 0)] as $checked | (0, 1) as $stage
        | map(.stages[$stage]) | ([.[0, 2, 4].seconds] | min) as $one | ([.[1, 3, 5].seconds] | min) as $two
        | "kanban, 5 cards, \(.[0].plugin): \($one | two) s on one thread, \($two | two) s on two; \($one / $two | two) times as fast"' \
        "${timings[@]}"
}

composed() {
    report '"kanban, 5 cards: composed \(.[0].seconds) s, flat \(.[1].seconds) s; time ratio \(.[0].seconds / .[1].seconds | two)"' \
        "$(quickest kanban 5 tests/bench/kanban.ini)" "$(quickest kanban 5 "$kanban")"
}

# A model, its constants, a property, the fastest of PRISM's settings that converges, and the value.
declare -ra prism_rows=(
    'kanban/kanban t=5 throughput -bgs 0.307124759268'
    'kanban/kanban t=6 throughput -bgs 0.330101484098'
    'fms/fms n=7 productivity -bgs 102.943734798'
    'tandem/tandem c=511,T=1,t=1 customers -bgs 511.828992357'
    'cluster/cluster N=256,T=1,t=1 premium_steady -gs 0.996965551976'
    'polling/polling.15 T=1 s1 -gs 0.130734132364'
    'cluster/cluster N=128,T=100,t=1 qos1 -nossdetect 5.15390487079e-5'
    'tandem/tandem c=255,T=1,t=10 customers_T -nossdetect 255.827417655')

# Klein's value must be within 2e-7, and PRISM's, at its own default precision, within 1e-4.
prism_set() {
    local -r folder=${public:?this part needs --public FOLDER}/prism/qvbs
    local -a rows=() settings
    local row model constants property setting value own peer
    for row in "${prism_rows[@]}"; do
        read -r model constants property setting value <<<"$row"
        read -ra settings <<<"--set ${constants//,/ --set }"
        own=$(timed "$klein" solve "$folder/$model.prism" --measures "$folder/${model%.*}.props" --measure "$property" \
            "${settings[@]}" --format json)
        peer=null
        if command -v prism >/dev/null; then
            peer=$(timed bash -c 'prism "$@" | sed -n "s/^Result: \([^ ]*\).*/\1/p" | grep .' - "$folder/$model.prism" "$folder/${model%.*}.props" -const "$constants" \
                -prop "$property" -sparse "$setting")
        fi
        rows+=("{\"name\": \"${model#*/} $constants $property\", \"value\": $value, \"own\": $own, \"peer\": $peer}")
    done
    report '[.[] | agree(.own.output.runs[0].results[0].value; .value; 2e-7 * .value), agree(.peer.output // .value; .value; 1e-4 * .value)] as $checked
        | (.[] | "\(.name): \(.own.seconds) s and \(.own.megabytes) MB" + if .peer then
            "; PRISM \(.peer.seconds) s and \(.peer.megabytes) MB; \(.peer.seconds / .own.seconds | two) times as fast" else "" end),
          if .[0].peer then "geometric mean: \(map(.peer.seconds / .own.seconds | log) | add / length | exp | two) times as fast"
          else "`prism` is not on the PATH, so nothing is compared" end' "${rows[@]}"
}
