package dev.quiesce.support;

import java.lang.reflect.InvocationTargetException;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * Who pays for the store-load fence on this JVM, and how.
 *
 * @param membarrier the registered system call, if that is the heavy barrier
 * @param allowsSlowBarrier whether, without that, a background sweep may have HotSpot fence every thread
 * @param why the reason, or what is wrong with the setting
 */
public record FenceChoice(@Nullable Membarrier membarrier, boolean allowsSlowBarrier, Outcome outcome, String why) {
    /** The first release in which {@code java.lang.foreign} is final. */
    private static final int FIRST_FOREIGN_JDK = 22;

    /** The first release on which sweeps use a slow barrier unasked. Before it, the only one stops every thread at once. */
    private static final int FIRST_SLOW_BARRIER_JDK = 21;

    /** The newest release that we have run. What relies on HotSpot's insides is not assumed of a later one. */
    public static final int LAST_TESTED_JDK = 25;

    /** The choice for this JVM's {@code quiesce.fence}. */
    public static final FenceChoice CURRENT = choose();

    /** What became of the setting. */
    public enum Outcome {
        GRANTED,
        UNAVAILABLE,
        INVALID
    }

    /** Returns whether readers may leave out their fence. */
    public boolean isAsymmetric() {
        return membarrier != null;
    }

    /** Reports a bad {@code quiesce.fence}, which the initializer could do only as a NoClassDefFoundError. */
    public FenceChoice requireValid() {
        if (outcome == Outcome.INVALID) {
            throw new IllegalArgumentException(why);
        }
        return this;
    }

    /** Returns why this mode is in use. */
    public String reason() {
        boolean failed = membarrier != null && membarrier.hasFailed();
        return why + (failed ? "; a later call failed, so safepoints stand in for it" : "");
    }

    private static FenceChoice choose() {
        try {
            return of(
                    System.getProperty("quiesce.fence", "auto"),
                    Runtime.version().feature());
        } catch (SecurityException refused) {
            return full(Outcome.GRANTED, "a security manager refused: " + refused.getMessage());
        }
    }

    static FenceChoice of(String setting, int jdk) {
        return switch (setting.toLowerCase(Locale.ROOT)) {
            case "full" -> full(Outcome.GRANTED, "quiesce.fence=full was set");
            case "auto" -> automatic(jdk);
            case "membarrier" -> membarrier(true, jdk).explained(setting);
            case "handshake" ->
                fullWithSlowBarrier("quiesce.fence=handshake was set, and means full: handshakes could crash the JVM");
            default ->
                full(
                        Outcome.INVALID,
                        "quiesce.fence must be auto, full, membarrier or handshake, but was \"" + setting + '"');
        };
    }

    private FenceChoice explained(String setting) {
        return isAsymmetric()
                ? this
                : full(outcome, "quiesce.fence=" + setting + " was set, but full fences are in use: " + why);
    }

    private static FenceChoice automatic(int jdk) {
        FenceChoice choice = membarrier(false, jdk);
        if (choice.isAsymmetric()) {
            return choice;
        }
        return jdk >= FIRST_SLOW_BARRIER_JDK ? fullWithSlowBarrier(choice.why) : full(Outcome.GRANTED, choice.why);
    }

    private static FenceChoice fullWithSlowBarrier(String why) {
        // From JDK 18, a security manager can be installed only if this is set. It might refuse the barrier.
        boolean unsecured =
                System.getProperty("java.security.manager", "disallow").equals("disallow");
        return new FenceChoice(null, isHotSpot() && isX86() && unsecured, Outcome.GRANTED, why);
    }

    private static FenceChoice membarrier(boolean requested, int jdk) {
        if (!requested && jdk > LAST_TESTED_JDK) {
            return full(
                    Outcome.UNAVAILABLE,
                    "membarrier has been tested up to JDK " + LAST_TESTED_JDK + ", and this is JDK " + jdk
                            + ": set -Dquiesce.fence=membarrier to use it anyway");
        }
        if (jdk < FIRST_FOREIGN_JDK) {
            return full(Outcome.UNAVAILABLE, "membarrier needs JDK 22 or later, and this is JDK " + jdk);
        }
        if (!"Linux".equals(System.getProperty("os.name")) || !isX86() || !isHotSpot()) {
            return full(Outcome.UNAVAILABLE, "membarrier needs HotSpot on Linux x86-64");
        }
        try {
            Module module = FenceChoice.class.getModule();
            if (!requested
                    && !(boolean)
                            Module.class.getMethod("isNativeAccessEnabled").invoke(module)) {
                return full(
                        Outcome.UNAVAILABLE,
                        "membarrier needs native access: add --enable-native-access="
                                + (module.isNamed() ? module.getName() : "ALL-UNNAMED"));
            }
            String why = requested ? "quiesce.fence=membarrier was set" : "native access is enabled";
            return new FenceChoice(
                    Membarrier.register(), false, Outcome.GRANTED, why + ", and the kernel accepted membarrier");
        } catch (InvocationTargetException e) {
            return full(Outcome.UNAVAILABLE, "membarrier could not be linked: " + e.getCause());
        } catch (ReflectiveOperationException | RuntimeException | LinkageError e) {
            return full(Outcome.UNAVAILABLE, "membarrier is not available: " + e);
        }
    }

    private static boolean isX86() {
        return List.of("amd64", "x86_64").contains(System.getProperty("os.arch", ""));
    }

    private static boolean isHotSpot() {
        String vm = System.getProperty("java.vm.name", "");
        return vm.contains("HotSpot") || vm.startsWith("OpenJDK");
    }

    private static FenceChoice full(Outcome outcome, String why) {
        return new FenceChoice(null, false, outcome, why);
    }
}
