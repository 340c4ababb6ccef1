package dev.quiesce.benchmarks.results;

import dev.quiesce.FenceMode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Where a run was measured.
 *
 * @param fenceNanos what a full fence costs there; null if the run did not measure it
 */
public record Machine(
        String cpu,
        int cores,
        String os,
        String jdk,
        String fence,
        String fenceReason,
        @Nullable Double fenceNanos) {
    public Machine {
        if (Stream.of(cpu, os, jdk, fence, fenceReason).anyMatch(Objects::isNull)) {
            throw new IllegalArgumentException("the machine is incomplete");
        }
        if (fenceNanos != null && (fenceNanos < 0 || !Double.isFinite(fenceNanos))) {
            throw new IllegalArgumentException("the cost of a fence must be finite and not negative");
        }
    }

    /** Describes a machine on which the cost of a fence was not measured. */
    public Machine(String cpu, int cores, String os, String jdk, String fence, String fenceReason) {
        this(cpu, cores, os, jdk, fence, fenceReason, null);
    }

    /** Describes this JVM, which fixes its fence mode. */
    public static Machine current(double fenceNanos) {
        return new Machine(
                cpuModel(),
                Runtime.getRuntime().availableProcessors(),
                System.getProperty("os.name") + " " + System.getProperty("os.version"),
                Runtime.version() + " (" + System.getProperty("java.vendor") + ")",
                label(FenceMode.current()),
                FenceMode.reason(),
                fenceNanos);
    }

    /** Returns the value of {@code quiesce.fence} that asks for {@code mode}, which is also how it is saved. */
    public static String label(FenceMode mode) {
        return mode.name().toLowerCase(Locale.ROOT);
    }

    /** Says what a fence costs, if that was measured. */
    public Optional<String> fenceCost() {
        return Optional.ofNullable(fenceNanos)
                .map(nanos -> "A full fence costs " + Numbers.figure(nanos)
                        + " ns on this machine. That is about what fence mode membarrier saves a read.");
    }

    /** Returns the description on one line. */
    public String summary() {
        return "JDK " + jdk + ", fence mode " + fence + ", " + cores + " cores of " + cpu + ", " + os;
    }

    private static String cpuModel() {
        String architecture = System.getProperty("os.arch");
        try (Stream<String> lines = Files.lines(Path.of("/proc/cpuinfo"))) {
            return lines.filter(line -> line.startsWith("model name"))
                    .map(line -> line.substring(line.indexOf(':') + 1).strip())
                    .findFirst()
                    .orElse(architecture);
        } catch (IOException notLinux) {
            return architecture;
        }
    }
}
