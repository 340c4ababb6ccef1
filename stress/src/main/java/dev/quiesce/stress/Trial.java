package dev.quiesce.stress;

import java.io.File;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

/**
 * How to run a check once.
 *
 * @param duration how long to search
 * @param seed what decides every random choice, though not the schedule
 * @param classPath where the forked JVM finds its classes
 * @param variant the one variant of a race to play, or empty for all
 */
public record Trial(Duration duration, long seed, String classPath, String variant) {
    /** The garbage collector of every forked JVM. Each puts different barriers around a reader's accesses. */
    static final String COLLECTOR = System.getProperty("stress.collector", "G1");

    /** Returns a trial of the real classes. */
    public static Trial of(Duration duration, long seed) {
        return new Trial(duration, seed, System.getProperty("java.class.path"), "");
    }

    /** Returns this trial with the classes in {@code directory} in place of the real ones. */
    public Trial patchedWith(Path directory) {
        return new Trial(duration, seed, directory + File.pathSeparator + classPath, variant);
    }

    /** Returns this trial, limited to one variant of a race. */
    public Trial in(String onlyVariant) {
        return new Trial(duration, seed, classPath, onlyVariant);
    }

    /** Returns the options for the forked JVM, which gets the fence mode of this one. */
    public List<String> jvmOptions() {
        List<String> options = new ArrayList<>(Mode.current().jvmOptions());
        options.addAll(List.of(
                "-cp",
                classPath,
                "-XX:CompileThresholdScaling=0.2", // So that even a short trial spends most of its time in C2's code.
                "-XX:+Use" + COLLECTOR + "GC",
                "-Dstress.variant=" + variant,
                "-Dstress.seed=" + seed));
        return options;
    }
}
