package dev.quiesce.stress;

import dev.quiesce.engine.fence.Fences;
import java.util.Locale;

/** A setting of {@code quiesce.fence}. The API's {@code FenceMode} does not tell the last two apart. */
public enum Mode {
    FULL,
    MEMBARRIER,
    HANDSHAKE;

    /** Returns the mode of this JVM. */
    public static Mode current() {
        if (!Fences.ASYMMETRIC) {
            return FULL;
        }
        return Fences.HANDSHAKE ? HANDSHAKE : MEMBARRIER;
    }

    /** Returns the value of {@code quiesce.fence} that selects this mode. */
    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT);
    }
}
