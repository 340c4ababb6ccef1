package dev.quiesce.stress.torture;

import dev.quiesce.stress.Result;
import dev.quiesce.stress.Result.Status;
import dev.quiesce.stress.Trial;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.lang.management.ThreadInfo;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;

/** Both ends of a torture run in a forked JVM, which prints its result as lines that the parent reads back. */
final class TortureFork {
    private static final String STATUS = "status ";
    private static final String COUNT = "count ";

    /** How long past its duration a run may last before it counts as hung. */
    private static final Duration OVERTIME = Duration.ofMinutes(2);

    private TortureFork() {}

    static Result run(String name, Trial trial) throws IOException, InterruptedException {
        List<String> command = new ArrayList<>();
        command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
        command.addAll(trial.jvmOptions());
        command.addAll(
                List.of(TortureFork.class.getName(), name, trial.duration().toString()));
        Path output = Files.createTempFile("quiesce-torture", ".txt");
        Process process = new ProcessBuilder(command)
                .redirectErrorStream(true)
                .redirectOutput(output.toFile())
                .start();
        try {
            process.waitFor(trial.duration().plus(OVERTIME.multipliedBy(2)).toMillis(), TimeUnit.MILLISECONDS);
            return parse(Files.readAllLines(output));
        } finally {
            process.destroyForcibly();
            Files.delete(output);
        }
    }

    /** A fork that printed no status has crashed or hung. Whatever else it printed, warnings included, is detail. */
    static Result parse(List<String> lines) {
        Status status = Status.BROKEN;
        Map<String, Long> counts = new TreeMap<>();
        List<String> detail = new ArrayList<>();
        for (String line : lines) {
            if (line.startsWith(STATUS)) {
                status = Status.valueOf(line.substring(STATUS.length()));
            } else if (line.startsWith(COUNT)) {
                String[] words = line.split(" ", 3);
                counts.put(words[2], Long.parseLong(words[1]));
            } else {
                detail.add(line);
            }
        }
        return new Result(status, counts, String.join("\n", detail).strip());
    }

    /** Takes the name of a run and its duration. */
    public static void main(String[] args) {
        Duration duration = Duration.parse(args[1]);
        long seed = Long.getLong("stress.seed", 0);
        CompletableFuture.delayedExecutor(duration.plus(OVERTIME).toMillis(), TimeUnit.MILLISECONDS)
                .execute(() -> exit(Result.broken("The run hung (seed " + seed + ")\n" + allStacks())));
        Torture torture = Tortures.all().stream()
                .filter(candidate -> candidate.name().equals(args[0]))
                .findFirst()
                .orElseThrow();
        exit(torture.runHere(duration, seed));
    }

    private static void exit(Result result) {
        System.out.println(result.detail());
        result.counts().forEach((what, count) -> System.out.println(COUNT + count + " " + what));
        System.out.println(STATUS + result.status());
        System.exit(0);
    }

    private static String allStacks() {
        return Arrays.stream(ManagementFactory.getThreadMXBean().dumpAllThreads(true, true))
                .map(ThreadInfo::toString)
                .collect(Collectors.joining());
    }
}
