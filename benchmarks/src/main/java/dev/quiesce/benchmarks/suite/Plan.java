package dev.quiesce.benchmarks.suite;

import static java.util.Objects.requireNonNull;

import dev.quiesce.FenceMode;
import dev.quiesce.benchmarks.results.Group;
import dev.quiesce.benchmarks.results.Row;
import dev.quiesce.benchmarks.results.UsageException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** The rows that a {@link Selection} comes to on this machine. */
public final class Plan {
    final List<Heat> heats;
    final Preset preset;

    /** Subjects that run under the same conditions. */
    record Heat(
            Scenario scenario,
            Map<String, String> params,
            int threads,
            boolean oversubscribed,
            List<Subject> subjects) {
        Heat keeping(Predicate<Subject> kept) {
            return new Heat(
                    scenario,
                    params,
                    threads,
                    oversubscribed,
                    subjects.stream().filter(kept).toList());
        }

        Group group(List<Row> rows) {
            return new Group(params, threads, oversubscribed, rows);
        }
    }

    /**
     * Works out the rows.
     *
     * @param otherJobs valid scenario names that the caller runs itself, under each strategy
     * @throws UsageException if the selection names something that does not exist
     */
    public Plan(List<Scenario> all, List<String> otherJobs, Selection selection, int cores) {
        preset = selection.preset();
        List<Scenario> chosen = all.stream()
                .filter(scenario -> selection.isDefaultRun() ? scenario.quick : selection.admitsScenario(scenario.name))
                .toList();
        Selection.requireKnown(
                "scenario",
                selection.scenarios(),
                Stream.concat(otherJobs.stream(), all.stream().map(scenario -> scenario.name)));
        List<Subject> subjects = new ArrayList<>(
                otherJobs.stream().anyMatch(selection::admitsScenario) ? Subject.strategies() : List.of());
        chosen.forEach(scenario -> subjects.addAll(scenario.subjects));
        Selection.requireKnown(
                "subject",
                selection.subjects(),
                Stream.concat(
                        subjects.stream().filter(selection::canRun).map(Subject::label),
                        subjects.stream().filter(selection::canRun).flatMap(Subject::selectors)));
        List<String> params = chosen.stream()
                .flatMap(scenario -> scenario.params.keySet().stream())
                .distinct()
                .toList();
        for (String param : selection.params().keySet()) {
            if (!params.contains(param)) {
                throw UsageException.unknown("parameter", param, params);
            }
        }
        if (selection.threads().stream().anyMatch(count -> count < 1)) {
            throw new UsageException("A thread count must be 1 or more, but got " + selection.threads());
        }
        heats = preset == Preset.TARGETS ? forTargets(all, chosen, selection, cores) : heats(chosen, selection, cores);
    }

    /** Returns how many rows there are. */
    public int rows() {
        return heats.stream().mapToInt(heat -> heat.subjects.size()).sum();
    }

    /** The filters pick the rows to judge. Their rivals come too, from whichever scenario. */
    private List<Heat> forTargets(List<Scenario> all, List<Scenario> chosen, Selection selection, int cores) {
        List<Heat> candidates = new ArrayList<>();
        for (Scenario scenario : all) {
            Map<String, String> params = chosen.contains(scenario) ? selection.params() : Map.of();
            Selection everyone =
                    new Selection(preset, List.of(), List.of(), selection.threads(), params, selection.bothModes());
            add(scenario, everyone, cores, candidates);
        }
        return TargetRows.of(
                candidates,
                (heat, subject) -> chosen.contains(heat.scenario) && selection.admits(subject),
                FenceMode.current());
    }

    private List<Heat> heats(List<Scenario> scenarios, Selection selection, int cores) {
        List<Heat> planned = new ArrayList<>();
        scenarios.forEach(scenario -> add(scenario, selection, cores, planned));
        return planned;
    }

    private void add(Scenario scenario, Selection selection, int cores, List<Heat> planned) {
        boolean abridged = selection.isDefaultRun() && selection.subjects().isEmpty();
        for (Map<String, String> params : combinations(scenario, selection)) {
            List<Subject> subjects = scenario.subjects.stream()
                    .filter(selection::admits)
                    .filter(selection::canRun)
                    .filter(subject -> !abridged || scenario.isQuick(subject, selection.bothModes()))
                    .filter(subject ->
                            params.entrySet().containsAll(subject.only().entrySet()))
                    .toList();
            for (int threads : subjects.isEmpty() ? List.<Integer>of() : threadCounts(scenario, selection, cores)) {
                planned.add(new Heat(scenario, params, threads, threads + scenario.helperThreads > cores, subjects));
            }
        }
    }

    private List<Integer> threadCounts(Scenario scenario, Selection selection, int cores) {
        if (!selection.threads().isEmpty() && !scenario.threads.isFixed()) {
            return selection.threads().stream().distinct().toList();
        }
        List<Integer> counts = scenario.threads.on(cores, preset);
        // The fewest and the most, so that the default run takes no longer on a larger machine.
        return selection.isDefaultRun() && counts.size() > 2
                ? List.of(counts.get(0), counts.get(counts.size() - 1))
                : counts;
    }

    private List<Map<String, String>> combinations(Scenario scenario, Selection selection) {
        List<Map<String, String>> combinations = List.of(Map.of());
        for (String param : scenario.params.keySet()) {
            List<Map<String, String>> longer = new ArrayList<>();
            for (Map<String, String> combination : combinations) {
                for (String value : values(scenario, param, selection)) {
                    Map<String, String> extended = new TreeMap<>(combination);
                    extended.put(param, value);
                    longer.add(extended);
                }
            }
            combinations = longer;
        }
        return combinations;
    }

    private List<String> values(Scenario scenario, String param, Selection selection) {
        List<String> usual = requireNonNull(scenario.params.get(param));
        List<String> full = scenario.fullParams.getOrDefault(param, usual);
        String asked = selection.params().get(param);
        if (asked == null) {
            return selection.isDefaultRun() ? usual.subList(0, 1) : preset == Preset.FULL ? full : usual;
        }
        List<String> valid =
                Stream.concat(usual.stream(), full.stream()).distinct().toList();
        List<String> values = Stream.of(asked.split(",", -1)).distinct().toList();
        for (String value : values) {
            boolean otherNumber = value.matches("\\d+") && usual.get(0).matches("\\d+");
            if (!valid.contains(value) && !otherNumber) {
                throw UsageException.unknown(param + " for " + scenario.name, value, valid);
            }
        }
        return values;
    }
}
