package dev.quiesce.benchmarks.results;

import static java.util.Objects.requireNonNull;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A whole run. It is complete in itself, so a saved one can be shown after its scenarios have changed or gone.
 *
 * @param method the preset, timings and options, in words
 * @param strategies the names that {@code ReclamationDomain.create} knew, and that can be measured
 * @param noise null if the run did not look
 */
public record Results(
        String started,
        Machine machine,
        String method,
        List<String> strategies,
        List<MappedRun> mappedFile,
        List<Section> scenarios,
        List<Verdict> targets,
        @Nullable Noise noise) {
    public Results {
        requireNonNull(started, "started is missing");
        requireNonNull(machine, "machine is missing");
        requireNonNull(method, "method is missing");
        strategies = List.copyOf(requireNonNull(strategies, "strategies is missing"));
        mappedFile = List.copyOf(requireNonNull(mappedFile, "mappedFile is missing"));
        scenarios = List.copyOf(requireNonNull(scenarios, "scenarios is missing"));
        targets = List.copyOf(requireNonNull(targets, "targets is missing"));
    }

    /** Returns this run without the project's own targets. */
    public Results withoutTargets() {
        return new Results(started, machine, method, strategies, mappedFile, scenarios, List.of(), noise);
    }

    /** Returns every row of {@code sections} that has a score. */
    public static List<Point> points(List<Section> sections) {
        return sections.stream()
                .flatMap(section -> section.groups().stream().flatMap(group -> section.ranking(group).stream()))
                .toList();
    }
}
