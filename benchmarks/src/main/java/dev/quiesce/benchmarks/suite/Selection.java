package dev.quiesce.benchmarks.suite;

import dev.quiesce.benchmarks.results.UsageException;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * What the user asked to run. An empty filter admits everything.
 *
 * @param scenarios names, in which {@code *} stands for any text
 * @param subjects names likewise, roles or families
 * @param threads counts that replace those of the scenarios that scale
 * @param params values that replace those of the scenarios that have the parameter
 * @param bothModes whether to add the rows that run without native access
 */
public record Selection(
        Preset preset,
        List<String> scenarios,
        List<String> subjects,
        List<Integer> threads,
        Map<String, String> params,
        boolean bothModes) {
    /** Returns whether the scenario filter admits {@code name}, or is empty. */
    public boolean admitsScenario(String name) {
        return scenarios.isEmpty() || scenarios.stream().anyMatch(pattern -> matches(pattern, name));
    }

    /**
     * Returns those of {@code all} that the scenario filter admits.
     *
     * @throws UsageException if it names something that is neither there nor among {@code otherJobs}
     */
    public List<Scenario> among(List<Scenario> all, List<String> otherJobs) {
        requireKnown(
                "scenario",
                scenarios,
                Stream.concat(otherJobs.stream(), all.stream().map(Scenario::name)));
        return all.stream().filter(scenario -> admitsScenario(scenario.name)).toList();
    }

    /** Returns whether the subject filter admits {@code subject}, or is empty. */
    public boolean admits(Subject subject) {
        return subjects.isEmpty()
                || subjects.stream().anyMatch(pattern -> subject.selectors().anyMatch(word -> matches(pattern, word)));
    }

    List<String> values(String param) {
        return Stream.of(params.getOrDefault(param, "").split(",", -1))
                .distinct()
                .toList();
    }

    boolean canRun(Subject subject) {
        return bothModes || !subject.noFlag();
    }

    boolean isDefaultRun() {
        return preset == Preset.QUICK && scenarios.isEmpty();
    }

    /** Throws, listing the valid names, if one of {@code patterns} matches none. */
    static void requireKnown(String kind, Collection<String> patterns, Stream<String> names) {
        List<String> valid = names.distinct().toList();
        unmatched(patterns, valid).findFirst().ifPresent(pattern -> {
            throw UsageException.unknown(kind, pattern, valid);
        });
    }

    static Stream<String> unmatched(Collection<String> patterns, List<String> names) {
        return patterns.stream().filter(pattern -> names.stream().noneMatch(name -> matches(pattern, name)));
    }

    private static boolean matches(String pattern, String name) {
        return name.matches("(?i)" + Pattern.quote(pattern).replace("*", "\\E.*\\Q"));
    }
}
