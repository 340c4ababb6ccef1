package dev.quiesce.benchmarks.reclamation;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.quiesce.benchmarks.results.Metric;
import dev.quiesce.benchmarks.results.Row;
import dev.quiesce.benchmarks.suite.Harness;
import dev.quiesce.benchmarks.suite.Subject;
import dev.quiesce.benchmarks.suite.Timing;
import dev.quiesce.benchmarks.suite.TrimmedMean;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Measures liburcu through {@code urcu-harness.c}, which travels in the jar and is compiled when first needed. */
final class Liburcu implements Harness {
    private static final String SOURCE = "urcu-harness.c";
    private static final Duration PATIENCE = Duration.ofMinutes(1);

    /** C needs little warm-up, but its speed varies with each process's layout, so the time goes on more processes. */
    private static final int PROCESSES_PER_FORK = 3;

    private static @Nullable Build shared;

    private final String workload;

    private Liburcu(String workload) {
        this.workload = workload;
    }

    /** Returns liburcu as a subject; {@code workload} is one that the harness knows. */
    static Subject subject(String workload) {
        return Subject.foreign("liburcu", new Liburcu(workload));
    }

    @Override
    public Row measure(Subject subject, Map<String, String> params, int threads, Timing timing)
            throws IOException, InterruptedException {
        Build build = sharedBuild();
        if (build.problem != null) {
            return Row.absent(subject.name(), subject.role(), build.problem);
        }
        int warmups = Math.max(1, timing.warmups() / PROCESSES_PER_FORK);
        int iterations = Math.max(1, timing.iterations() / PROCESSES_PER_FORK);
        List<String> command = Stream.of(
                        build.program,
                        workload,
                        params.getOrDefault("reader", "none"),
                        threads,
                        warmups,
                        iterations,
                        timing.millis())
                .map(String::valueOf)
                .toList();
        Duration limit = PATIENCE.plusMillis((long) timing.millis() * (warmups + iterations));
        DoubleStream.Builder nanos = DoubleStream.builder();
        double peakGarbage = 0;
        for (int run = 0; run < PROCESSES_PER_FORK * Math.max(1, timing.forks()); run++) {
            Exit exit = execute(command, limit);
            if (exit.status != 0) {
                throw new IOException("the harness ended with status " + exit.status + ": " + exit.output.strip());
            }
            for (String line : exit.output.lines().toList()) {
                String[] figures = line.split(" ", 2);
                nanos.add(Double.parseDouble(figures[0]));
                peakGarbage = Math.max(peakGarbage, Double.parseDouble(figures[1]));
            }
        }
        return new Row(
                subject.name(),
                subject.role(),
                TrimmedMean.of(nanos.build().toArray()),
                peakGarbage == 0 ? Map.of() : Map.of(Metric.PEAK_GARBAGE.name(), peakGarbage),
                null);
    }

    private static synchronized Build sharedBuild() throws IOException, InterruptedException {
        if (shared == null) {
            shared = compile(System.getenv().getOrDefault("CC", "cc"));
        }
        return shared;
    }

    /** The compiled harness, or why this machine cannot have one. */
    record Build(Path program, @Nullable String problem) {}

    static Build compile(String compiler) throws IOException, InterruptedException {
        try (InputStream text = requireNonNull(Liburcu.class.getResourceAsStream(SOURCE), SOURCE)) {
            return compile(compiler, new String(text.readAllBytes(), UTF_8));
        }
    }

    /** An error in our own code can mention the library too, so it is blamed only if an empty program fails as well. */
    static Build compile(String compiler, String text) throws IOException, InterruptedException {
        Path folder = Files.createTempDirectory("quiesce-urcu");
        Path source = folder.resolve(SOURCE);
        Path program = folder.resolve("urcu-harness");
        Stream.of(folder, source, program).forEach(path -> path.toFile().deleteOnExit());
        Files.writeString(source, text);
        List<String> command = new ArrayList<>(List.of(compiler.strip().split("\\s+", -1)));
        command.addAll(List.of(
                "-O2", "-pthread", "-o", program.toString(), source.toString(), "-lurcu-memb", "-lurcu-common"));
        Exit exit;
        try {
            exit = execute(command, PATIENCE);
        } catch (IOException noCompiler) {
            return new Build(program, "cannot run the C compiler \"" + compiler + "\"; install gcc, or set CC");
        }
        if (exit.status == 0) {
            return new Build(program, null);
        }
        Files.writeString(source, "#include <urcu/urcu-memb.h>\nint main(void) { return 0; }\n");
        if (execute(command, PATIENCE).status != 0) {
            return new Build(program, "liburcu 0.11 or later is not installed; on Debian it is liburcu-dev");
        }
        String error = exit.output
                .lines()
                .filter(line -> line.contains("error"))
                .findFirst()
                .orElse("status " + exit.status);
        return new Build(program, "the harness did not compile: " + error);
    }

    private record Exit(int status, String output) {}

    private static Exit execute(List<String> command, Duration limit) throws IOException, InterruptedException {
        Path output = Files.createTempFile("quiesce-urcu", ".txt");
        try {
            Process process = new ProcessBuilder(command)
                    .redirectErrorStream(true)
                    .redirectOutput(output.toFile())
                    .start();
            if (!process.waitFor(limit.toMillis(), TimeUnit.MILLISECONDS)) {
                process.destroyForcibly();
            }
            return new Exit(process.waitFor(), new String(Files.readAllBytes(output), UTF_8));
        } finally {
            Files.delete(output);
        }
    }
}
