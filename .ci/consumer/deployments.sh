# The hosts that Quiesce is deployed in, and the ways in which that goes wrong: each must work, or name its cause.
# Sourced by ../check-consumer.

# The names of jobs in deployed/src/main/java/consumer/Jobs.java.
strategies='rcu qsbr hazptr epoch'
on_the_engine='Rcu Hazptr EpochDomain Swapper Storage ReclaimerThread LifeLocked Heap'
containers='Reloadable OffHeapMap ResourceCache'
every_job="$strategies checked $on_the_engine $containers"

implementations='rcu-core hazptr epoch-swmr tracing-gc'
others='collections cache testing caffeine slf4j-api'

mixed_versions="java.util.ServiceConfigurationError: Quiesce's jars have mixed versions"

# Prints a path of the jars in the folder $1 that the other arguments name.
jars() {
    printf "$1/%s.jar:" ${*:2}
}

# expect PATTERN JOBS COMMAND...: each of the jobs gets a line from consumer.Start that matches.
expect() {
    local job
    quietly timeout 120 "${@:3}" $2
    for job in $2; do
        grep -Eq "^$job: $1" "$output" || fail "$job did not give \"$1\" in ${*:3}: $(<"$output")"
    done
}

# Copies the jar of the artifact $1 into the folder $future, as a release to come would label it.
relabel() {
    local record=META-INF/maven/dev.quiesce/$1
    mkdir -p "$future/$record"
    echo version=9.0.0 >"$future/$record/pom.properties"
    cp "$new/$1.jar" "$future"
    "$jdk/bin/jar" --update --file "$future/$1.jar" -C "$future" "$record/pom.properties"
}

# on_both_paths PATTERN JOBS PATH: the jobs end alike on the class path and the module path.
on_both_paths() {
    expect "$1" "$2" "${java[@]}" -cp "$3$app" consumer.Start
    expect "$1" "$2" "${java[@]}" -p "$3" --add-modules ALL-MODULE-PATH -cp "$app" consumer.Start
}

# refused PATTERN JOBS PATH: the jobs end in a message about versions.
refused() {
    on_both_paths "$mixed_versions$1" "${@:2}"
}

# Mixes this version's jars with those of the release $1.
check_mixed_with() {
    local old
    old=$(version_at "$1")
    build_release "$1"
    refused ".*engine=$version.*rcu-api=$old" "$strategies $on_the_engine" \
        "$(jars "$released" rcu-api)$(jars "$new" engine $implementations $others)"

    if [[ ! -f $released/engine.jar ]]; then
        # 0.1.0 has no engine and checks no versions. Called directly, one of its strategies fails before any newer code
        # has run, so only its name can get the message.
        refused '' "$strategies" "$(jars "$released" $implementations)$(jars "$new" rcu-api $others)"
        refused ': rcu-api is older' 'OffHeapMap ResourceCache' "$(jars "$released" rcu-api rcu-core)$(jars "$new" $others)"
    else
        refused '' "$strategies $on_the_engine" "$(jars "$released" engine $implementations)$(jars "$new" rcu-api $others)"
        refused '' "$strategies $on_the_engine" "$(jars "$released" engine)$(jars "$new" rcu-api $implementations $others)"
        refused '' "$strategies" "$(jars "$released" $implementations)$(jars "$new" rcu-api engine $others)"
        # A container that needs nothing of the other version's internals may simply work.
        on_both_paths "(works|$mixed_versions)" "$containers" \
            "$(jars "$released" rcu-api engine $implementations)$(jars "$new" $others)"
        on_both_paths "(works|$mixed_versions)" "checked $containers" \
            "$(jars "$released" collections cache testing)$(jars "$new" rcu-api engine $implementations caffeine slf4j-api)"
    fi
}

check_mixed_versions() {
    local future=$work/future release
    for release in "${releases[@]}"; do
        check_mixed_with "$release"
    done

    relabel hazptr
    refused '.*hazptr=9.0.0' "$strategies $on_the_engine" \
        "$(jars "$future" hazptr)$(jars "$new" rcu-api engine ${implementations/hazptr/} $others)"

    expect '.*engine is missing' "$strategies" \
        "${java[@]}" -cp "$(jars "$new" rcu-api $implementations $others)$app" consumer.Start
    passed "jars of mixed versions, or without the engine, are refused with the cause"
}

check_nested_loaders() {
    local parent child
    build_release "${releases[0]}"
    child=$(jars "$new" rcu-api engine rcu-core epoch-swmr)$app
    for parent in "$(jars "$new" rcu-api engine hazptr)" "$(jars "$released" rcu-api hazptr)"; do
        parent=$parent$new/slf4j-api.jar:$app
        expect works 'rcu epoch Swapper Storage' "${java[@]}" -cp "$parent" consumer.Nested "$child"
        expect '.*hazptr to the class loader that has this copy' hazptr "${java[@]}" -cp "$parent" consumer.Nested "$child"
    done
    expect works "$every_job" "${java[@]}" -cp "$parent" \
        consumer.Nested "$(jars "$new" rcu-api engine $implementations $others)$app"
    passed "a child-first loader skips the providers of its parent's Quiesce, of this version or another"
}

# jboss_module NAME JARS DEPENDENCIES: declares one in $modules. Of the JDK it sees java.se alone, so no Flight Recorder.
jboss_module() {
    mkdir -p "$modules/$1/main"
    cat >"$modules/$1/main/module.xml" <<END
<module xmlns="urn:jboss:module:1.9" name="$1">
  <resources>$(printf "<resource-root path=\"$PWD/%s\"/>" ${2//:/ })</resources>
  <dependencies>$(printf '<module name="%s"/>' java.se $3)</dependencies>
</module>
END
}

check_jboss_modules() {
    local modules=$work/jboss jar module
    jboss_module together "$(jars "$new" rcu-api engine $implementations $others)$app" ''
    jboss_module base "$(jars "$new" rcu-api slf4j-api caffeine)" ''
    jboss_module engine "$new/engine.jar" base
    for jar in $implementations collections cache testing; do
        jboss_module "$jar" "$new/$jar.jar" 'base engine'
    done
    jboss_module apart "$app" "base $implementations collections cache testing"
    for module in together apart; do
        expect works "$every_job" "${java[@]}" -jar "$new/jboss-modules.jar" -mp "$modules" "$module/consumer.Start"
    done
    passed "JBoss Modules runs every job, with the jars in one module or in many"
}

check_shaded_jars() {
    local jar
    for jar in merged shaded relocated; do
        expect works "$every_job" "${java[@]}" -cp "deployed/target/$jar.jar" consumer.Start
    done
    passed "a shaded jar runs every job, with its services merged or not, and relocated"
}

# Links the modules $1 into the folder $image.
link() {
    local modules
    rm -rf "$image"
    quietly "$jdk/bin/jlink" "${brief[@]/#/-J}" --add-modules "$1" --output "$image" \
        -p "$(jars "$new" rcu-api engine $implementations $others)"
    modules=$(sed -n 's/^MODULES=//p' "$image/release" | grep -Eo '\<(java|jdk)\.[a-z.]+')
    [[ $modules == java.base ]] || fail "an image needs more of the JDK than java.base: $modules"
}

check_linked_images() {
    local image=$work/image
    link "$(commas dev.quiesce.{rcu,hazptr,epoch,gc,collections,cache,testing})"
    expect works "$every_job" "$image/bin/java" "${brief[@]}" -cp "$app" consumer.Start
    link dev.quiesce.collections
    expect '.*jlink --add-modules dev.quiesce.(rcu|hazptr|epoch)$' "$strategies" "$image/bin/java" "${brief[@]}" -cp "$app" consumer.Start
    passed "a jlink image of java.base runs every job, or names the module of a strategy that was left out"
}

check_security_manager() {
    # SLF4J cannot start without its properties, which the strategy for tests does not forgive.
    expect works "${every_job/checked/}" "${java[@]}" -Djava.security.manager -cp "$new/*:$app" consumer.Start
    echo 'grant { permission java.util.PropertyPermission "slf4j.*", "read"; };' >"$work/policy"
    expect works checked "${java[@]}" -Djava.security.manager -Djava.security.policy="$work/policy" -cp "$new/*:$app" consumer.Start
    passed "under a security manager, Quiesce needs no permission of its own"
}

# The newest JDK has other barriers, and frees off-heap memory in another way.
check_newest_jdk() {
    local flag java=("${jdks[-1]}/bin/java" "${brief[@]}" --limit-modules java.base)
    for flag in '' --enable-native-access=ALL-UNNAMED; do
        expect works "$every_job" "${java[@]}" $flag -cp deployed/target/relocated.jar consumer.Start
    done
    passed "JDK $(feature_of "${jdks[-1]}") runs every job from the relocated jar on java.base alone, with the flag and without"
}

check_deployments() {
    local jdk=${jdks[0]} new=deployed/target/lib app=deployed/target/classes feature
    local java=("$jdk/bin/java" "${brief[@]}")
    feature=$(feature_of "$jdk")
    build_consumers "$jdk" -f deployed
    check_mixed_versions
    check_nested_loaders
    check_shaded_jars
    check_linked_images
    check_newest_jdk
    if ((feature < 24)); then
        check_jboss_modules
        check_security_manager
    else
        echo "SKIPPED the security manager and JBoss Modules 2.1.5: both need a default JDK older than 24"
    fi
}
