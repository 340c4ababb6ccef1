package dev.quiesce.benchmarks;

import dev.quiesce.benchmarks.mapped.MappedFileJob;
import dev.quiesce.benchmarks.results.Machine;
import dev.quiesce.benchmarks.results.MappedRun;
import dev.quiesce.benchmarks.results.Results;
import dev.quiesce.benchmarks.results.Section;
import dev.quiesce.benchmarks.results.UsageException;
import dev.quiesce.benchmarks.suite.FenceCost;
import dev.quiesce.benchmarks.suite.JmhSettings;
import dev.quiesce.benchmarks.suite.Plan;
import dev.quiesce.benchmarks.suite.Preset;
import dev.quiesce.benchmarks.suite.Scenario;
import dev.quiesce.benchmarks.suite.Selection;
import dev.quiesce.benchmarks.suite.Subject;
import dev.quiesce.benchmarks.suite.SuiteRunner;
import java.io.PrintStream;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** One run: the mapped-file job, then the JMH rows. Bad input is refused before anything is written. */
final class Comparison {
    private static final Duration MAPPED_FILE_TIME = Duration.ofSeconds(1);

    private final Preset preset;
    private final JmhSettings settings;
    private final int cores = Runtime.getRuntime().availableProcessors();
    private final Plan plan;
    private final List<String> mappedStrategies;
    private final @Nullable Path file;
    private final List<String> problems = new ArrayList<>();

    Comparison(List<Scenario> scenarios, Selection selection, JmhSettings settings, @Nullable Path file) {
        this.preset = selection.preset();
        this.settings = settings;
        plan = new Plan(scenarios, List.of(MappedFileJob.NAME), selection, cores);
        mappedStrategies = Subject.strategies().stream()
                .filter(strategy -> preset != Preset.TARGETS)
                .filter(strategy -> selection.admitsScenario(MappedFileJob.NAME) && selection.admits(strategy))
                .map(Subject::name)
                .toList();
        if (plan.rows() == 0 && mappedStrategies.isEmpty()) {
            throw new UsageException("No row matches all of those filters; --list shows what there is");
        }
        if (file != null && mappedStrategies.isEmpty()) {
            throw new UsageException("--file is for the mapped-file job, which would not run; add it with -s");
        }
        this.file = file;
    }

    /** Says where an option has no effect, given the value of {@code --fence}. */
    List<String> notes(@Nullable String fence) {
        List<String> notes = new ArrayList<>(plan.notes());
        if ("membarrier".equals(fence) && !plan.alwaysFenced().isEmpty()) {
            notes.add("--fence membarrier does not apply to " + String.join(", ", plan.alwaysFenced()));
        }
        return notes;
    }

    String forecast() {
        Duration time =
                SuiteRunner.estimate(plan, settings).plus(MAPPED_FILE_TIME.multipliedBy(mappedStrategies.size()));
        return "%d rows, about %d min %d s"
                .formatted(plan.rows() + mappedStrategies.size(), time.toMinutes(), time.toSecondsPart());
    }

    Results run(Outputs outputs, boolean verbose, PrintWriter progress) throws InterruptedException {
        if (preset == Preset.SMOKE) {
            // JMH refuses to run beside another JMH, lest they disturb each other's figures.
            System.setProperty("jmh.ignoreLock", "true");
        }
        MappedFileJob job = mappedStrategies.isEmpty()
                ? null
                : new MappedFileJob(file == null ? MappedFileJob.defaultFile() : file);
        String started = Instant.now().truncatedTo(ChronoUnit.SECONDS).toString();
        Machine machine = Machine.current(FenceCost.nanos());
        try (PrintStream log = outputs.openLog()) {
            progress.println(machine.summary() + "\nFence mode: " + machine.fenceReason());
            machine.fenceCost().ifPresent(progress::println);
            progress.println(forecast());
            List<MappedRun> mapped = job == null ? List.of() : runMappedFile(job, progress);
            SuiteRunner runner = new SuiteRunner(plan, settings, progress, verbose ? System.err : log);
            List<Section> sections = runner.run();
            outputs.write("jmh.json", runner.jmhJson());
            problems.addAll(runner.failures());
            return new Results(
                    started,
                    machine,
                    settings.describe(plan),
                    Subject.strategies().stream().map(Subject::name).toList(),
                    mapped,
                    sections,
                    runner.judge(sections),
                    runner.noise());
        }
    }

    /** Returns what went wrong in the run, a line each. */
    List<String> problems() {
        return problems;
    }

    private List<MappedRun> runMappedFile(MappedFileJob mappedFile, PrintWriter progress) throws InterruptedException {
        List<MappedRun> runs = new ArrayList<>();
        for (String strategy : mappedStrategies) {
            progress.println(MappedFileJob.NAME + ", " + mappedFile + ": " + strategy);
            MappedRun run = mappedFile.run(
                    strategy,
                    Math.max(2, cores - 1),
                    preset == Preset.SMOKE ? MAPPED_FILE_TIME.dividedBy(20) : MAPPED_FILE_TIME);
            if (!run.clean()) {
                problems.add("%s gave %d wrong checksums and left %d mappings"
                        .formatted(strategy, run.wrongChecksums(), run.mappingsLeft()));
            }
            runs.add(run);
        }
        return runs;
    }
}
