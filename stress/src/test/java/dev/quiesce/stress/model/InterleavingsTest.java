package dev.quiesce.stress.model;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/**
 * Runs Lincheck's model checker on each {@link Scenario}; {@code -Dlincheck.effort=20} tries twenty times the
 * interleavings. It gets a JVM of its own, with full fences whatever the profile, because it assumes sequential
 * consistency and cannot follow a downcall.
 */
class InterleavingsTest {
    @Test
    @Timeout(1800)
    void everyScenarioKeepsItsPromise(@TempDir Path directory) throws IOException, InterruptedException {
        int effort = Integer.getInteger("lincheck.effort", 1);
        List<String> names = Scenario.namesAt(effort);
        List<String> command = new ArrayList<>(List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-Dquiesce.fence=full",
                "-Dlincheck.logLevel=ERROR",
                "-Dfile.encoding=UTF-8",
                "-XX:TieredStopAtLevel=1", // Lincheck keeps redefining classes, so optimising them only costs time.
                "-XX:+UseSerialGC",
                "-cp",
                System.getProperty("java.class.path"),
                Scenario.class.getName(),
                String.valueOf(effort)));
        command.addAll(names);
        Path log = directory.resolve("lincheck.log");

        Process child = new ProcessBuilder(command)
                .redirectErrorStream(true)
                .redirectOutput(log.toFile())
                .start();
        try {
            int status = child.waitFor();
            String output = new String(Files.readAllBytes(log), UTF_8);
            assertEquals(0, status, output);
            names.forEach(name -> assertTrue(output.contains(Scenario.PASSED + name), output));
        } finally {
            child.destroyForcibly();
        }
    }
}
