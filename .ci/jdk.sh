# Finds JDKs. Sourced by the scripts here, benchmarks/compare and stress/run.

# Prints the feature release of the JDK in $1, or nothing if there is none.
feature_of() {
    if [[ -x $1/bin/java && -r $1/release ]]; then
        sed -n 's/^JAVA_VERSION="\([0-9]*\).*/\1/p' "$1/release"
    fi
}

# Prints the home of the java on the PATH, or nothing.
jdk_on_path() {
    java -XshowSettings:properties -version 2>&1 | sed -n 's/^ *java\.home = //p' || true
}

# Prints the home of the JDK that Maven uses.
default_jdk() {
    echo "${JAVA_HOME:-$(jdk_on_path)}"
}

# Prints each place where a JDK may be installed, one a line. conda keeps one under lib/jvm.
jdk_candidates() {
    printf '%s\n' "${JAVA_HOME:-}" "$(jdk_on_path)" /usr/lib/jvm/* /usr/java/* /opt/java/* /opt/*/lib/jvm \
        /Library/Java/JavaVirtualMachines/*/Contents/Home ~/.sdkman/candidates/java/* ~/.jdks/*
}

# Prints the home of the newest JDK installed, or an empty line.
newest_jdk() {
    local home feature best='' best_feature=0
    while read -r home; do
        feature=$(feature_of "$home")
        if ((${feature:-0} > best_feature)); then
            best=$home best_feature=$feature
        fi
    done < <(jdk_candidates)
    echo "$best"
}

# Prints the home of an installed JDK whose feature release is $1, or nothing.
installed_jdk() {
    local home
    while read -r home; do
        if [[ $(feature_of "$home") == "$1" ]]; then
            echo "$home"
            return
        fi
    done <<<"$(jdk_candidates)"
}
