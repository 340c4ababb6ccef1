package dev.quiesce.benchmarks.suite;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.quiesce.FenceMode;
import dev.quiesce.benchmarks.results.Estimate;
import dev.quiesce.benchmarks.results.Group;
import dev.quiesce.benchmarks.results.Noise;
import dev.quiesce.benchmarks.results.Numbers;
import dev.quiesce.benchmarks.results.Point;
import dev.quiesce.benchmarks.results.Results;
import dev.quiesce.benchmarks.results.Row;
import dev.quiesce.benchmarks.results.Section;
import dev.quiesce.benchmarks.results.Verdict;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.PrintStream;
import java.io.PrintWriter;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.openjdk.jmh.results.RunResult;
import org.openjdk.jmh.results.format.ResultFormatFactory;
import org.openjdk.jmh.results.format.ResultFormatType;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.format.OutputFormatFactory;

/** Measures the rows of a plan one at a time, each in a JVM of its own, and shows progress. */
public final class SuiteRunner {
    /** The exit status of a measured JVM that gave up on a call which never returned. */
    public static final int STUCK_STATUS = 86;

    private final Plan plan;
    private final JmhSettings settings;
    private final PrintWriter progress;
    private final PrintStream log;
    private final List<RunResult> jmhResults = new ArrayList<>();
    private final LoadProbe probe = LoadProbe.ofThisMachine();
    private final List<String> failures = new ArrayList<>();

    /** For each checked scenario and subject that has failed, the row that stands in place of all its rows. */
    private final Map<List<String>, Row> wrong = new HashMap<>();

    private int done;

    /** Prepares to run {@code plan}; JMH's own output goes to {@code log}. */
    public SuiteRunner(Plan plan, JmhSettings settings, PrintWriter progress, PrintStream log) {
        this.plan = plan;
        this.settings = settings;
        this.progress = progress;
        this.log = log;
    }

    /** Returns about how long {@code plan} takes. */
    public static Duration estimate(Plan plan, JmhSettings settings) {
        return plan.heats.stream()
                .map(heat -> settings.timing(heat.scenario(), plan.preset)
                        .estimate(heat.threads())
                        .multipliedBy(heat.subjects().size()))
                .reduce(Duration.ZERO, Duration::plus);
    }

    /** Measures every row. One that fails says why, and the rest go on. */
    public List<Section> run() throws InterruptedException {
        Map<Scenario, List<Group>> groups = new LinkedHashMap<>();
        for (Plan.Heat heat : plan.heats) {
            String conditions = heat.group(List.of()).label();
            List<Row> rows = new ArrayList<>();
            for (Subject subject : heat.subjects()) {
                progress.printf(
                        "[%d/%d] %s, %s: %s ", ++done, plan.rows(), heat.scenario().name, conditions, subject.label());
                progress.flush();
                Row failed = wrong.get(List.of(heat.scenario().name, subject.label()));
                Row row = failed != null ? failed : measure(heat, subject);
                boolean busy = failed == null && plan.preset != Preset.SMOKE && probe.check();
                progress.println(outcome(heat.scenario(), row) + (busy ? " (other programs are using the cores)" : ""));
                rows.add(row);
            }
            groups.computeIfAbsent(heat.scenario(), unused -> new ArrayList<>()).add(heat.group(rows));
        }
        return groups.entrySet().stream()
                .map(entry -> entry.getKey()
                        .section(entry.getValue().stream()
                                .map(group -> withoutWrongRows(entry.getKey(), group))
                                .toList()))
                .toList();
    }

    private Group withoutWrongRows(Scenario scenario, Group group) {
        List<Row> rows = group.rows().stream()
                .map(row -> wrong.getOrDefault(List.of(scenario.name, row.subject()), row))
                .toList();
        return new Group(group.params(), group.threads(), group.oversubscribed(), rows);
    }

    /** Judges {@code sections} against the targets of the scenarios that ran. */
    public List<Verdict> judge(List<Section> sections) {
        List<Point> points = Results.points(sections);
        return plan.heats.stream()
                .map(Plan.Heat::scenario)
                .distinct()
                .flatMap(scenario -> scenario.targets.stream()
                        .flatMap(target -> target.judge(scenario.name, points, FenceMode.current()).stream()))
                .toList();
    }

    /** Returns how often other programs were using the cores when a row had just ended. */
    public Noise noise() {
        return probe.noise();
    }

    /** Returns what failed and why, a line each. Rows that this machine cannot run do not count. */
    public List<String> failures() {
        return failures;
    }

    /** Returns what was measured, in JMH's own JSON format. */
    public String jmhJson() {
        ByteArrayOutputStream json = new ByteArrayOutputStream();
        ResultFormatFactory.getInstance(ResultFormatType.JSON, new PrintStream(json, true, UTF_8))
                .writeOut(jmhResults);
        return json.toString(UTF_8);
    }

    private Row measure(Plan.Heat heat, Subject subject) throws InterruptedException {
        Scenario scenario = heat.scenario();
        int firstJdk = Math.max(scenario.firstJdk, subject.firstJdk());
        if (Runtime.version().feature() < firstJdk) {
            return subject.absent("needs JDK " + firstJdk + " or later");
        }
        Timing timing = settings.timing(scenario, plan.preset);
        if (timing.forks() == 0 && !failures.isEmpty()) {
            return subject.absent("under -f 0, JMH would measure what the row that failed left behind");
        }
        Harness harness = subject.harness();
        try {
            return harness != null
                    ? harness.measure(subject, heat.params(), heat.threads(), timing)
                    : fork(heat, subject, timing);
        } catch (RunnerException | IOException e) {
            e.printStackTrace(log);
            String cause = rootCause(e).endsWith("exit code " + STUCK_STATUS) ? "a call never returned" : rootCause(e);
            String conditions = heat.group(List.of()).label();
            failures.add("%s failed under %s, at %s: %s".formatted(scenario.name, subject.label(), conditions, cause));
            if (scenario.checked) {
                wrong.put(
                        List.of(scenario.name, subject.label()),
                        subject.absent(Row.FAILED + " (see jmh.log), so it is ranked nowhere: " + cause));
            }
            return subject.absent(Row.FAILED + " (see jmh.log): " + cause);
        }
    }

    private Row fork(Plan.Heat heat, Subject subject, Timing timing) throws RunnerException {
        RunResult result = new Runner(
                        settings.options(heat, subject, timing),
                        OutputFormatFactory.createFormatInstance(log, settings.verbosity()))
                .runSingle();
        jmhResults.add(result);
        return JmhFigures.row(subject, heat.scenario(), result);
    }

    private static String outcome(Scenario scenario, Row row) {
        Estimate score = row.score();
        return score == null
                ? "is missing: " + row.missing()
                : Numbers.figure(score.value()) + " +- " + Numbers.error(score) + " "
                        + scenario.section(List.of()).unit();
    }

    /** JMH hands back a benchmark's exception as a suppressed one. */
    private static String rootCause(Throwable failure) {
        Throwable[] suppressed = failure.getSuppressed();
        Throwable inner = suppressed.length > 0 && failure.getClass().getName().startsWith("org.openjdk.jmh")
                ? suppressed[0]
                : failure.getCause();
        return inner != null
                ? rootCause(inner)
                : failure.toString().lines().findFirst().orElse("");
    }
}
