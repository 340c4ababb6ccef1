package dev.quiesce.benchmarks.startup;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.quiesce.benchmarks.results.Metric;
import dev.quiesce.benchmarks.suite.Gauges;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;

/** Runs {@link FirstDomain} in a new JVM for each operation, since JMH's own has loaded too much to count as fresh. */
@State(Scope.Benchmark)
public class StartupBenchmark {
    static final Metric CLASSES = new Metric("classesLoaded", "loaded", "classes", 50);
    static final Metric UNTIL_CLOSED = new Metric("untilClosed", "with a retire and close", "ms", 50);

    private static final Pattern CLOCK = Pattern.compile("-?\\d+");
    private static final Pattern FENCE_OPTION = Pattern.compile("--enable-native-access=.*|-Dquiesce\\.fence=.*");
    private static final double NANOS_PER_MILLI = 1e6;

    @Param("rcu")
    public String subject;

    private double classes;

    /** Logging the classes takes time, so they are counted in a JVM that is not timed. */
    @Setup
    public void countClasses() throws IOException, InterruptedException {
        classes = (double) run("-verbose:class").stream()
                .dropWhile(CLOCK.asMatchPredicate().negate())
                .skip(1)
                .takeWhile(CLOCK.asMatchPredicate().negate())
                .filter(line -> line.contains(" source: "))
                .count();
    }

    @Benchmark
    public void start() throws IOException, InterruptedException {
        long[] clock = run().stream()
                .filter(CLOCK.asMatchPredicate())
                .mapToLong(Long::parseLong)
                .toArray();
        Gauges.score((double) (clock[1] - clock[0]) / NANOS_PER_MILLI);
        Gauges.record((double) (clock[2] - clock[0]) / NANOS_PER_MILLI, UNTIL_CLOSED);
        Gauges.record(classes, CLASSES);
    }

    /** Returns the output of a JVM that has this one's fence mode, and otherwise the default options. */
    private List<String> run(String... options) throws IOException, InterruptedException {
        List<String> command = new ArrayList<>();
        command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
        ManagementFactory.getRuntimeMXBean().getInputArguments().stream()
                .filter(FENCE_OPTION.asMatchPredicate())
                .forEach(command::add);
        command.addAll(List.of(options));
        command.addAll(List.of("-cp", System.getProperty("java.class.path"), FirstDomain.class.getName(), subject));
        Process jvm = new ProcessBuilder(command).redirectErrorStream(true).start();
        String output = new String(jvm.getInputStream().readAllBytes(), UTF_8);
        if (jvm.waitFor() != 0) {
            throw new IOException("The fresh JVM failed: " + output);
        }
        return output.lines().toList();
    }
}
