package dev.quiesce.benchmarks.results;

import dev.quiesce.FenceMode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Objects;
import java.util.stream.Stream;

/** Where a run was measured. */
public record Machine(String cpu, int cores, String os, String jdk, String fence, String fenceReason) {
    public Machine {
        if (Stream.of(cpu, os, jdk, fence, fenceReason).anyMatch(Objects::isNull)) {
            throw new IllegalArgumentException("the machine is incomplete");
        }
    }

    /** Describes this JVM, which fixes its fence mode. */
    public static Machine current() {
        return new Machine(
                cpuModel(),
                Runtime.getRuntime().availableProcessors(),
                System.getProperty("os.name") + " " + System.getProperty("os.version"),
                Runtime.version() + " (" + System.getProperty("java.vendor") + ")",
                Barrier.current().label(),
                FenceMode.reason());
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
