# shellcheck shell=bash
# What ./run and the test scripts share: installing Debian or Ubuntu packages, and building. Source it.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
declare -r root
# shellcheck disable=SC2034 # the scripts that source this one read it
declare -ra build_packages=(gcc libc6-dev cmake ninja-build pkg-config libltdl-dev libinih-dev libjansson-dev
    libxml2-dev libsuitesparse-dev libgsl-dev librandom123-dev 'libnauty2-dev|libnauty-dev')

# install_packages PACKAGE...: installs those that are missing, and says which. `A|B` is a package that has another name
# in other releases.
install_packages() {
    command -v dpkg-query >/dev/null || return 0 # on other systems CMake names what is missing
    local -a missing=() as_root=()
    local package installed
    local -i index
    installed=$(dpkg-query -W -f '${db:Status-Abbrev}${Package} ${Provides},\n' | sed -n 's/^.i //p' | tr -s ' ,' '\n')
    for package in "$@"; do
        grep -qxF "${package//|/$'\n'}" <<<"$installed" || missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    echo "Installing ${missing[*]%|*}" >&2
    ((EUID == 0)) || as_root=(sudo)
    "${as_root[@]}" apt-get update -qq >&2
    for index in "${!missing[@]}"; do
        package=${missing[index]%|*}
        [[ $package == "${missing[index]}" || -n $(apt-cache madison "$package") ]] || package=${missing[index]#*|}
        missing[index]=$package
    done
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}

# build FOLDER [CMAKE_OPTION...]: configures and builds, and is silent unless that is long or fails.
build() {
    local -r folder=$1
    shift
    local -a generator=()
    local log
    if [[ ! -f $folder/CMakeCache.txt ]]; then
        echo "Building Klein in $folder" >&2
        command -v ninja >/dev/null && generator=(-G Ninja)
    fi
    if (($#)) || [[ ! -f $folder/build.ninja && ! -f $folder/Makefile ]]; then
        log=$(cmake -S "$root" -B "$folder" "${generator[@]}" "$@") || { echo "$log" >&2 && return 1; }
    fi
    log=$(cmake --build "$folder" --parallel "$(nproc)" 2>&1) || { echo "$log" >&2 && return 1; }
}
