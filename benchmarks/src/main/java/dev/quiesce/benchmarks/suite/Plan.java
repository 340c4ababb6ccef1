package dev.quiesce.benchmarks.suite;

import static java.util.Objects.requireNonNull;

import dev.quiesce.FenceMode;
import dev.quiesce.benchmarks.results.Group;
import dev.quiesce.benchmarks.results.Role;
import dev.quiesce.benchmarks.results.Row;
import dev.quiesce.benchmarks.results.UsageException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** The rows that a {@link Selection} comes to on this machine. */
public final class Plan {
    /** The thread count is combined like a parameter, under a name that no field can have. */
    private static final String THREADS = "-t";

    final List<Heat> heats;
    final Preset preset;
    private final List<String> notes = new ArrayList<>();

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
     * @throws UsageException if the selection names something that does not exist, or a value that no row would have
     */
    public Plan(List<Scenario> all, List<String> otherJobs, Selection selection, int cores) {
        preset = selection.preset();
        List<Scenario> chosen = selection.among(all, otherJobs).stream()
                .filter(scenario -> scenario.quick || !selection.isDefaultRun())
                .toList();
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
            if (chosen.stream().allMatch(scenario -> scenario.paramCalled(param).isEmpty())) {
                throw UsageException.unknown("parameter", param, params);
            }
        }
        if (selection.threads().stream().anyMatch(count -> count < 1)) {
            throw new UsageException("A thread count must be 1 or more, but got " + selection.threads());
        }
        heats = preset == Preset.TARGETS ? forTargets(all, chosen, selection, cores) : heats(chosen, selection, cores);
        List<String> jobs = otherJobs.stream()
                .filter(job -> preset != Preset.TARGETS && selection.admitsScenario(job))
                .filter(job -> Subject.strategies().stream().anyMatch(selection::admits))
                .toList();
        if (!heats.isEmpty() || !jobs.isEmpty()) {
            for (int count : selection.threads()) {
                account("-t " + count, jobs, heat -> heat.threads == count);
            }
            selection
                    .params()
                    .keySet()
                    .forEach(word -> selection
                            .values(word)
                            .forEach(value -> account(
                                    "-p " + word + "=" + value,
                                    jobs,
                                    heat -> heat.scenario
                                            .paramCalled(word)
                                            .map(heat.params::get)
                                            .equals(Optional.of(value)))));
            noteIdleFilters(selection, jobs);
        }
    }

    /** Refuses a value that no row would have, and notes the scenarios that go without it. */
    private void account(String option, List<String> jobs, Predicate<Heat> obeys) {
        Set<String> others = new LinkedHashSet<>(jobs);
        heats.forEach(heat -> others.add(heat.scenario.name));
        heats.stream().filter(obeys).forEach(heat -> others.remove(heat.scenario.name));
        if (heats.stream().noneMatch(obeys)) {
            throw new UsageException("No chosen row of " + String.join(", ", others) + " can run with " + option
                    + "; leave that out, or choose others from --list");
        } else if (!others.isEmpty()) {
            notes.add(option + " does not apply to " + String.join(", ", others));
        }
    }

    private void noteIdleFilters(Selection selection, List<String> jobs) {
        List<String> names = new ArrayList<>(jobs);
        List<Subject> subjects = new ArrayList<>(jobs.isEmpty() ? List.of() : Subject.strategies());
        for (Heat heat : heats) {
            names.add(heat.scenario.name);
            subjects.addAll(heat.subjects);
        }
        Stream.concat(
                        Selection.unmatched(selection.scenarios(), names).map("-s "::concat),
                        Selection.unmatched(
                                        selection.subjects(),
                                        subjects.stream()
                                                .flatMap(Subject::selectors)
                                                .toList())
                                .map("-u "::concat))
                .forEach(option -> notes.add(option + " has no row under the other options"));
    }

    /** Returns the scenarios that have full fences whatever the mode of the run. */
    public List<String> alwaysFenced() {
        return heats.stream()
                .filter(heat -> heat.scenario.fenced)
                .map(heat -> heat.scenario.name)
                .distinct()
                .toList();
    }

    /** Says where an option has no effect, a line each. */
    public List<String> notes() {
        return notes;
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
        List<Map<String, String>> combinations = combinations(scenario, selection, cores);
        for (Map<String, String> params : combinations) {
            boolean oursAlone = scenario.oursAlone.stream()
                    .anyMatch(param -> !Objects.equals(
                            params.get(param), combinations.get(0).get(param)));
            int threads = Integer.parseInt(requireNonNull(params.remove(THREADS)));
            List<Subject> subjects = scenario.subjects.stream()
                    .filter(selection::admits)
                    .filter(selection::canRun)
                    .filter(subject -> !oursAlone || subject.role() == Role.OURS)
                    .filter(subject -> !abridged || scenario.isQuick(subject, selection.bothModes()))
                    .filter(subject ->
                            params.entrySet().containsAll(subject.only().entrySet()))
                    .toList();
            if (!subjects.isEmpty()) {
                boolean oversubscribed = threads + scenario.helperThreads.applyAsInt(params) > cores;
                planned.add(new Heat(scenario, params, threads, oversubscribed, subjects));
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

    private List<Map<String, String>> combinations(Scenario scenario, Selection selection, int cores) {
        Map<String, List<String>> axes = new LinkedHashMap<>();
        scenario.params.forEach((param, usual) -> axes.put(
                param,
                selection.isDefaultRun()
                        ? usual.stream().limit(1).toList()
                        : preset == Preset.FULL ? scenario.fullParams.getOrDefault(param, usual) : usual));
        axes.put(
                THREADS,
                threadCounts(scenario, selection, cores).stream()
                        .map(String::valueOf)
                        .toList());
        Set<String> given = new HashSet<>(selection.threads().isEmpty() ? Set.of() : Set.of(THREADS));
        for (String word : selection.params().keySet()) {
            scenario.paramCalled(word).ifPresent(param -> {
                if (!given.add(param)) {
                    throw new UsageException(scenario.name + " has two names for " + param + "; give only one");
                }
                selection.values(word).forEach(value -> scenario.requireValid(param, value));
                axes.put(param, selection.values(word));
            });
        }
        axes.values().removeIf(List::isEmpty);

        List<Map<String, String>> combinations = new ArrayList<>(List.of(Map.of()));
        List<String> alone = new ArrayList<>();
        axes.forEach((axis, values) -> {
            boolean crossed = !scenario.oneAtATime || given.contains(axis);
            List<Map<String, String>> shorter = List.copyOf(combinations);
            combinations.clear();
            shorter.forEach(start -> combinations.addAll(vary(start, axis, crossed ? values : values.subList(0, 1))));
            if (!crossed) {
                alone.add(axis);
            }
        });
        for (String axis : alone) {
            List<String> values = requireNonNull(axes.get(axis));
            combinations.addAll(vary(combinations.get(0), axis, values.subList(1, values.size())));
        }
        return combinations;
    }

    private static List<Map<String, String>> vary(Map<String, String> start, String axis, List<String> values) {
        List<Map<String, String>> varied = new ArrayList<>();
        for (String value : values) {
            Map<String, String> combination = new TreeMap<>(start);
            combination.put(axis, value);
            varied.add(combination);
        }
        return varied;
    }
}
