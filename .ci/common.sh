# What the scripts in this folder share. Sourcing it moves to the root of the repository and makes the folder $work.
set -euo pipefail

cd "$(dirname "${BASH_SOURCE[0]}")/.."
root=$PWD
source .ci/jdk.sh

# Prints the libraries of the tree $1, which are the modules that have a descriptor.
libraries_of() {
    (cd "$1" && ls ./*/src/main/java/module-info.java | cut -d/ -f2)
}

commas() {
    local IFS=,
    echo "$*"
}

# Prints the project's version at the commit $1.
version_at() {
    git -C "$root" show "$1:pom.xml" | sed -n 's|^  <version>\(.*\)</version>|\1|p'
}

libraries=($(libraries_of .))

# The commits that have been released, oldest first.
releases=($(<.ci/api-baseline))

# For a second build of code that `mvn verify` checks. None of these changes a jar.
unlinted=(-Dspotless.check.skip -Derrorprone.options=-XepDisableAllChecks -Dnullaway.options=-Xep:NullAway:OFF)
unchecked=(-DskipTests "${unlinted[@]}")

work=$(mktemp -d)
output=$work/output
trap 'wait; rm -rf "$work"' EXIT

fail() {
    echo "FAILED: $1" >&2
    exit 1
}

# Runs a command, and shows its output only if it fails.
quietly() {
    "$@" >"$output" 2>&1 || {
        tail -n 60 "$output" >&2
        fail "$*"
    }
}

# Starts a command beside this shell, since Maven and a short-lived JVM each keep only one core busy.
beside() {
    (
        output=$work/output-beside
        "$@"
    ) &
    lane=$!
}

# Waits for that command, and fails if it did.
rejoin() {
    wait "$lane"
}

# Sets $released to a folder with the commit $1's libraries, as ARTIFACT.jar, and its contract suite, as classes under
# contract/. They are built once, and kept until `mvn clean`.
build_release() {
    local commit library tree
    commit=$(git -C "$root" rev-parse --quiet --verify "$1^{commit}") ||
        fail "$1 is not a commit here; a shallow clone needs git fetch --unshallow"
    tree=$work/release-$commit
    released=$root/target/releases/$commit
    [[ ! -d $released ]] || return 0
    mkdir -p "$tree/built/contract/dev/quiesce" "$root/target/releases"
    git -C "$root" archive "$commit" | tar -x -C "$tree"
    (
        cd "$tree"
        output=$tree/output
        quietly mvn -B compile jar:jar -pl "$(commas $(libraries_of .))" "${unchecked[@]}"
        quietly mvn -B test-compile -pl rcu-api "${unchecked[@]}"
        for library in $(libraries_of .); do
            cp "$library/target/$library"-*.jar "built/$library.jar"
        done
        cp -r rcu-api/target/test-classes/dev/quiesce/contract built/contract/dev/quiesce
    )
    mv "$tree/built" "$released"
    rm -rf "$tree"
}

# Builds every release that has not been built, side by side.
build_releases() {
    local release build builds=()
    for release in "${releases[@]}"; do
        build_release "$release" &
        builds+=($!)
    done
    for build in "${builds[@]}"; do
        wait "$build"
    done
}
