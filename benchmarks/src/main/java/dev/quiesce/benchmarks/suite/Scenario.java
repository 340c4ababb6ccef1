package dev.quiesce.benchmarks.suite;

import static java.util.stream.Collectors.joining;

import dev.quiesce.benchmarks.results.Group;
import dev.quiesce.benchmarks.results.Metric;
import dev.quiesce.benchmarks.results.Section;
import dev.quiesce.benchmarks.results.UsageException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;
import java.util.function.ToIntFunction;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.runner.options.TimeValue;

/**
 * Declares one workload: the JMH method that every subject shares, and what to run it with. The tables, the saved
 * forms and the report follow from this alone.
 *
 * <p>The benchmark needs no mode, fork or iteration annotations. Unless told otherwise, a scenario measures
 * nanoseconds per operation on one thread, and is left out of the quick preset.
 */
public final class Scenario {
    final String name;
    final String title;
    final String benchmark;
    final List<Subject> subjects = new ArrayList<>();
    final Map<String, List<String>> params = new LinkedHashMap<>();
    final Map<String, List<String>> fullParams = new LinkedHashMap<>();
    final Map<String, String> fixed = new LinkedHashMap<>();
    private final Map<String, String> fields = new HashMap<>();
    private final Map<String, Rule> rules = new HashMap<>();
    final List<Metric> metrics = new ArrayList<>();
    final List<Section.Workload> workloads = new ArrayList<>();
    final List<Target> targets = new ArrayList<>();
    final List<String> jvmArgs = new ArrayList<>();
    String description = "";
    ThreadCounts threads = ThreadCounts.ONE;
    ToIntFunction<Map<String, String>> helperThreads = params -> 0;
    Mode mode = Mode.AverageTime;
    TimeUnit timeUnit = TimeUnit.NANOSECONDS;
    int stretch = 1;
    int warmupStretch = 1;
    int firstJdk;
    boolean quick;
    List<String> quickSubjects = List.of();
    List<String> oursAlone = List.of();
    boolean fenced;
    boolean oneAtATime;
    boolean checked;

    @Nullable
    String gaugeUnit;

    private record Rule(String words, Predicate<String> allows) {}

    /**
     * Starts a declaration.
     *
     * @param name what the command line calls it
     * @param method a {@code @Benchmark} method of {@code benchmark}
     */
    public Scenario(String name, String title, Class<?> benchmark, String method) {
        this.name = name;
        this.title = title;
        this.benchmark = benchmark.getName() + "." + method;
    }

    /** Returns what the command line calls it. */
    public String name() {
        return name;
    }

    /** Says, for the report, what one operation is and what goes on around it. */
    public Scenario description(String text) {
        description = text;
        return this;
    }

    /** Adds subjects. */
    public Scenario subjects(Subject... more) {
        return subjects(List.of(more));
    }

    /** Adds subjects. */
    public Scenario subjects(List<Subject> more) {
        subjects.addAll(more);
        return this;
    }

    /**
     * Measures each of these subjects, already added, a second time in a JVM without native access. Those rows are left
     * out where that would make no difference, or a fence mode was asked for.
     */
    public Scenario alsoWithoutFlag(String... names) {
        for (String wanted : names) {
            Subject usual = subjects.stream()
                    .filter(subject -> subject.name().equals(wanted))
                    .findFirst()
                    .orElseThrow(() -> new IllegalArgumentException(name + " has no subject " + wanted + " yet"));
            // Side by side, so that a change in the machine's speed falls on both.
            subjects.add(subjects.indexOf(usual) + 1, usual.withoutFlag());
        }
        return this;
    }

    /** Gives every read a full fence, whatever the mode of the run. */
    public Scenario fenced() {
        fenced = true;
        return this;
    }

    /**
     * Runs each of the values of a {@code @Param} field. The default run takes only the first. With none, the field
     * keeps its own value unless the user gives some.
     */
    public Scenario param(String field, String... values) {
        params.put(field, List.of(values));
        return this;
    }

    /** Replaces the values of a {@link #param} in the full preset. */
    public Scenario paramWhenFull(String field, String... values) {
        fullParams.put(field, List.of(values));
        return this;
    }

    /** Sets a {@code @Param} field that is no choice of the user's, and is not shown. */
    public Scenario fixed(String field, String value) {
        fixed.put(field, value);
        return this;
    }

    /** Says that {@code param} sets a field of another name. The user may call it by either. */
    public Scenario field(String param, String field) {
        fields.put(param, field);
        return this;
    }

    /** Refuses a number that the benchmark could not honour. Otherwise any may replace a declared number. */
    public Scenario range(String param, int least, int most) {
        return accepting(param, "a whole number from " + least + " to " + most, value -> isBetween(least, most, value));
    }

    /** Says, in words and as a test, which values {@code param} takes besides those declared. */
    public Scenario accepting(String param, String words, Predicate<String> allows) {
        rules.put(param, new Rule(words, allows));
        return this;
    }

    /** Varies each parameter, and the threads, while the rest keep their first values. What the user gives is crossed. */
    public Scenario oneAtATime() {
        oneAtATime = true;
        return this;
    }

    /** Spares the peers and floors the variations of these parameters, which mean nothing to them. */
    public Scenario oursAlone(String... names) {
        oursAlone = List.of(names);
        return this;
    }

    /** Says that a row which fails shows its subject to be wrong, so that none of that subject's rows is ranked. */
    public Scenario checked() {
        checked = true;
        return this;
    }

    /** Sets the counts of measured threads. */
    public Scenario threads(ThreadCounts counts) {
        threads = counts;
        return this;
    }

    /** Declares busy threads that the benchmark starts itself, so that rows short of cores are marked. */
    public Scenario helperThreads(int count) {
        return helperThreads(params -> count);
    }

    /** As {@link #helperThreads(int)}, where their number depends on the parameters. */
    public Scenario helperThreads(ToIntFunction<Map<String, String>> count) {
        helperThreads = count;
        return this;
    }

    /** Scores by the time that one thread takes over an operation. */
    public Scenario timePerOperation(TimeUnit unit) {
        mode = Mode.AverageTime;
        timeUnit = unit;
        return this;
    }

    /** Scores by the operations that all measured threads complete in one {@code unit}. */
    public Scenario throughputPer(TimeUnit unit) {
        mode = Mode.Throughput;
        timeUnit = unit;
        return this;
    }

    /** Scores by what the benchmark gives to {@link Gauges#score} in each iteration. Less is better. */
    public Scenario scoredByGauge(String unit) {
        gaugeUnit = unit;
        return this;
    }

    /** Adds secondary figures. The benchmark gives all but {@link Metric#ALLOCATED} to {@link Gauges}. */
    public Scenario metrics(Metric... more) {
        metrics.addAll(List.of(more));
        return this;
    }

    /** Makes the quick presets' iterations {@code factor} times longer, for work with a slow rhythm. */
    public Scenario stretch(int factor) {
        stretch = factor;
        return this;
    }

    /** Makes the quick presets' warm-up iterations {@code factor} times longer still, for code that is slow to compile. */
    public Scenario warmUpLonger(int factor) {
        warmupStretch = factor;
        return this;
    }

    /** Adds options for the measured JVM. They override the suite's heap sizes. */
    public Scenario jvmArgs(String... more) {
        jvmArgs.addAll(List.of(more));
        return this;
    }

    /** On an older JDK, the rows say why they are missing. */
    public Scenario needsJdk(int feature) {
        firstJdk = feature;
        return this;
    }

    /**
     * Makes this part of the default run, which must stay under four minutes.
     *
     * @param rows the names or roles of the rows that it takes, the strongest peers among them; none means all
     */
    public Scenario inQuickPreset(String... rows) {
        quickSubjects = List.of(rows);
        quick = true;
        return this;
    }

    /** Lets the report open by naming the best scorers here for {@code need}, such as "Frequent writes". */
    public Scenario advises(String need) {
        workloads.add(new Section.Workload(need, null));
        return this;
    }

    /** As {@link #advises(String)}, but decided by a metric. */
    public Scenario advises(String need, Metric metric) {
        workloads.add(new Section.Workload(need, metric.name()));
        return this;
    }

    /** Adds goals, which each run prints beside what it measured. */
    public Scenario targets(Target... more) {
        targets.addAll(List.of(more));
        return this;
    }

    /** Returns this scenario's entry in the list that the command line prints. */
    public String summary() {
        StringBuilder text = new StringBuilder(name + (quick ? " *" : "") + ": " + title + "\n    subjects: ")
                .append(subjects.stream().map(Subject::label).collect(joining(", ")));
        params.forEach((field, values) ->
                text.append("\n    " + field + ": " + (values.isEmpty() ? "if given" : String.join(", ", values))));
        return text.toString();
    }

    String fieldOf(String param) {
        return fields.getOrDefault(param, param);
    }

    /** Returns the parameter that the user means by {@code word}, if there is one. */
    Optional<String> paramCalled(String word) {
        return params.keySet().stream()
                .filter(param -> param.equals(word) || fieldOf(param).equals(word))
                .findFirst();
    }

    /** Throws a {@link UsageException} unless {@code param} can have {@code value}. */
    void requireValid(String param, String value) {
        List<String> declared = Stream.of(params, fullParams)
                .flatMap(values -> values.getOrDefault(param, List.of()).stream())
                .distinct()
                .toList();
        Rule rule = rules.get(param);
        Predicate<String> isNumber = word -> isBetween(0, Integer.MAX_VALUE, word);
        if (declared.contains(value)) {
            return;
        } else if (rule != null && !rule.allows.test(value)) {
            throw new UsageException("%s for %s must be %s, but was \"%s\"".formatted(param, name, rule.words, value));
        } else if (rule == null && !(isNumber.test(value) && declared.stream().anyMatch(isNumber))) {
            throw UsageException.unknown(param + " for " + name, value, declared);
        }
    }

    private static boolean isBetween(int least, int most, String value) {
        return value.matches("\\d{1,10}") && Long.parseLong(value) >= least && Long.parseLong(value) <= most;
    }

    /**
     * A strategy from another jar cannot be named in a declaration, and is always taken. Where the flag makes no
     * difference, a subject's one row stands for its row without the flag.
     */
    boolean isQuick(Subject subject, boolean bothModes) {
        return isNamedAsQuick(subject) || (!bothModes && isNamedAsQuick(subject.withoutFlag())) || subject.isOutsider();
    }

    private boolean isNamedAsQuick(Subject subject) {
        return quickSubjects.isEmpty() || quickSubjects.stream().anyMatch(subject::isCalled);
    }

    Section section(List<Group> groups) {
        String time = TimeValue.tuToString(timeUnit);
        boolean throughput = mode == Mode.Throughput;
        String unit = gaugeUnit != null ? gaugeUnit : throughput ? "ops/" + time : time + "/op";
        return new Section(name, title, description, unit, throughput, metrics, workloads, groups);
    }
}
