package dev.quiesce.benchmarks.results;

import dev.quiesce.FenceMode;
import java.util.Locale;

/** Who pays to order a read, and how. It tells apart the two ways of {@link FenceMode#MEMBARRIER}. */
public enum Barrier {
    /** The reader, with a fence. */
    FULL,
    /** The reclaimer, with a system call. */
    MEMBARRIER,
    /** The reclaimer, with a handshake. */
    HANDSHAKE;

    /** Returns this JVM's, which fixes it. */
    public static Barrier current() {
        if (FenceMode.current() == FenceMode.FULL) {
            return FULL;
        }
        return FenceMode.reason().contains(HANDSHAKE.label()) ? HANDSHAKE : MEMBARRIER;
    }

    /** Returns the value of {@code quiesce.fence} that asks for this. */
    public String label() {
        return name().toLowerCase(Locale.ROOT);
    }
}
