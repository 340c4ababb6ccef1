package dev.quiesce.support.base;

import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.slf4j.helpers.SubstituteLoggerFactory;

/** The library's one logger. */
public final class Log {
    /** Longer than a provider takes to start, unless it is waiting for the thread that would log. */
    private static final long LONGEST_STARTUP_NANOS = 5_000_000_000L; // A constant: an initializer could fail.

    private Log() {}

    /** Call this only with something to say: SLF4J without a provider prints a notice when it is first touched. */
    private static Logger get() {
        // While another thread starts SLF4J, it hands out a substitute whose messages it can lose. We never repeat one.
        Wait.atMost(LONGEST_STARTUP_NANOS, () -> !isStarting());
        return LoggerFactory.getLogger("dev.quiesce");
    }

    private static boolean isStarting() {
        return LoggerFactory.getILoggerFactory() instanceof SubstituteLoggerFactory;
    }

    /** Logs a warning, for a caller that must go on even if logging fails. */
    public static void warnQuietly(String message, Object... arguments) {
        try {
            get().warn(message, arguments);
        } catch (Throwable ignored) {
            // There is nowhere left to report to, and other objects still await disposal.
        }
    }

    /** Logs an error about {@code subject}. It never throws, but on a full heap the first call from each place can. */
    public static void errorQuietly(String message, String subject, Throwable failure) {
        try {
            get().error(message, subject, failure);
        } catch (Throwable ignored) {
            // As above.
        }
    }
}
