package dev.quiesce.support;

import java.lang.reflect.InvocationTargetException;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * Who pays for the store-load fence on this JVM, and how.
 *
 * @param membarrier the registered system call, if that is the heavy barrier
 * @param handshake whether sampling a thread's stack is the heavy barrier
 * @param why the reason, or what is wrong with the setting
 */
public record FenceChoice(@Nullable Membarrier membarrier, boolean handshake, Outcome outcome, String why) {
    /** The first release in which {@code java.lang.foreign} is final. */
    private static final int FIRST_FOREIGN_JDK = 22;

    /** The first long-term release in which sampling a thread stops no other. */
    private static final int FIRST_HANDSHAKE_JDK = 21;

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
        return membarrier != null || handshake;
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
            return of(System.getProperty("quiesce.fence", "auto"));
        } catch (SecurityException refused) {
            return full(Outcome.GRANTED, "a security manager refused: " + refused.getMessage());
        }
    }

    private static FenceChoice of(String setting) {
        return switch (setting.toLowerCase(Locale.ROOT)) {
            case "full" -> full(Outcome.GRANTED, "quiesce.fence=full was set");
            case "auto" -> automatic();
            case "membarrier" -> membarrier(true).explained(setting);
            case "handshake" -> handshake("quiesce.fence=handshake was set").explained(setting);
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

    private static FenceChoice automatic() {
        FenceChoice choice = membarrier(false);
        if (!choice.isAsymmetric() && Runtime.version().feature() >= FIRST_HANDSHAKE_JDK && isX86()) {
            choice = handshake(choice.why);
        }
        return choice.isAsymmetric() ? choice : full(Outcome.GRANTED, choice.why);
    }

    private static FenceChoice handshake(String why) {
        if (!isHotSpot()) {
            return full(Outcome.UNAVAILABLE, "reads with no fence need HotSpot");
        }
        // From JDK 18, a security manager can be installed only if this is set.
        if (!System.getProperty("java.security.manager", "disallow").equals("disallow")) {
            return full(Outcome.UNAVAILABLE, "a security manager may refuse to let one thread sample another");
        }
        return new FenceChoice(null, true, Outcome.GRANTED, "the reclaimer pays with a thread handshake; " + why);
    }

    private static FenceChoice membarrier(boolean requested) {
        int jdk = Runtime.version().feature();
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
