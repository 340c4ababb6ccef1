package dev.quiesce.support.base;

import static java.util.Objects.requireNonNull;

import dev.quiesce.DomainOptions;
import org.jspecify.annotations.Nullable;

/** The errors that more than one class reports. Static, so that a guard that throws one still does not escape. */
public final class Misuse {
    private Misuse() {}

    /**
     * Returns the error for a thread-bound object that the current thread may not use.
     *
     * @param owner its thread, or null if it has been closed
     * @param cure what to do instead of crossing threads
     */
    public static IllegalStateException notUsable(String what, @Nullable Thread owner, String cure) {
        return new IllegalStateException(
                owner == null
                        ? what + " is closed; open a new one"
                        : what + " was opened by thread " + Threads.describe(owner) + ", not "
                                + Threads.describe(Thread.currentThread()) + "; " + cure);
    }

    /** Returns the error for new work given to a closed domain. */
    public static IllegalStateException closed(String domain) {
        return new IllegalStateException("Domain " + domain + " is closed, and takes no new readers");
    }

    /** Throws if the options have an executor, for a container that would otherwise ignore it in silence. */
    public static void refuseExecutor(DomainOptions options, String container, String cure) {
        if (requireNonNull(options, "options").executor().isPresent()) {
            throw new IllegalArgumentException("A " + container + " runs no disposer on an executor; " + cure);
        }
    }

    /** Returns the error for a {@code readUnlock} too many. */
    public static IllegalStateException unmatchedReadUnlock() {
        return new IllegalStateException("readUnlock has no matching readLock on thread "
                + Threads.describe(Thread.currentThread()) + "; a guard is ended by its own close()");
    }
}
