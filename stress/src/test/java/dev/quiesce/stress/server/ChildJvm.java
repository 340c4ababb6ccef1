package dev.quiesce.stress.server;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.quiesce.Guard;
import dev.quiesce.engine.fence.Fences;
import dev.quiesce.epoch.Swapper;
import dev.quiesce.hazptr.Hazptr;
import dev.quiesce.rcu.Rcu;
import dev.quiesce.stress.twin.Patch;
import java.io.File;
import java.io.IOException;
import java.net.URI;
import java.net.URL;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.slf4j.LoggerFactory;

/** A JVM of this JDK that runs one test program, with no option but those given. */
final class ChildJvm {
    static final String NATIVE_ACCESS = "--enable-native-access=ALL-UNNAMED";

    private static final Duration TIME_LIMIT = Duration.ofSeconds(100);

    private final Path directory;
    private final List<String> options = new ArrayList<>();
    private final List<String> classPath =
            new ArrayList<>(List.of(System.getProperty("java.class.path").split(File.pathSeparator, -1)));
    private List<String> launcher = List.of();
    private Process process;

    /** Prepares one that works in {@code directory}. */
    ChildJvm(Path directory) {
        this.directory = directory;
    }

    ChildJvm with(String... more) {
        options.addAll(List.of(more));
        return this;
    }

    /** Puts the edited classes ahead of the real ones. */
    ChildJvm with(Patch patch) {
        classPath.add(0, patch.directory().toString());
        return this;
    }

    ChildJvm inThisFenceMode() {
        return usesMembarrier() ? with(NATIVE_ACCESS) : this;
    }

    /** Returns whether this JVM's heavy barrier is the system call. */
    static boolean usesMembarrier() {
        return Fences.ASYMMETRIC;
    }

    /** Sets the hard limit too, up to which the JVM would otherwise raise the soft one. */
    ChildJvm withDescriptorLimit(int limit) {
        launcher = List.of("sh", "-c", "ulimit -n " + limit + " && exec \"$@\"", "sh");
        return this;
    }

    /** SLF4J then prints a notice if it is so much as touched. */
    ChildJvm withoutLogProvider() {
        assertTrue(classPath.removeIf(entry -> entry.contains("slf4j-simple")));
        return this;
    }

    /** Loads the libraries as named modules. The program stays on the class path. */
    ChildJvm withLibrariesAsModules() {
        List<String> modules = Stream.of(
                        Guard.class, Fences.class, Rcu.class, Hazptr.class, Swapper.class, LoggerFactory.class)
                .map(ChildJvm::locationOf)
                .toList();
        classPath.removeAll(modules);
        return with("--module-path", String.join(File.pathSeparator, modules), "--add-modules", "ALL-MODULE-PATH");
    }

    ChildJvm start(Class<?> program, String... arguments) throws IOException {
        List<String> command = new ArrayList<>(launcher);
        command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
        command.addAll(options);
        command.addAll(List.of("-cp", String.join(File.pathSeparator, classPath), program.getName()));
        command.addAll(List.of(arguments));
        ProcessBuilder builder = new ProcessBuilder(command)
                .directory(directory.toFile())
                .redirectErrorStream(true)
                .redirectOutput(directory.resolve("output").toFile());
        builder.environment().keySet().removeAll(Set.of("JAVA_TOOL_OPTIONS", "JDK_JAVA_OPTIONS", "_JAVA_OPTIONS"));
        process = builder.start();
        return this;
    }

    /** Waits for the JVM to exit by itself, and returns its status. */
    int status() throws IOException, InterruptedException {
        try {
            boolean exited = process.waitFor(TIME_LIMIT.toSeconds(), TimeUnit.SECONDS);
            assertTrue(exited, "The JVM did not exit. It printed: " + printed());
            return process.exitValue();
        } finally {
            destroy();
        }
    }

    /** Waits for the JVM to exit normally, and returns all that it printed on either stream. */
    String output() throws IOException, InterruptedException {
        int status = status();
        assertEquals(0, status, printed());
        return printed();
    }

    void destroy() {
        process.destroyForcibly();
    }

    private String printed() throws IOException {
        return Files.readString(directory.resolve("output"));
    }

    private static String locationOf(Class<?> type) {
        URL location = type.getProtectionDomain().getCodeSource().getLocation();
        return Path.of(URI.create(location.toString())).toString();
    }
}
