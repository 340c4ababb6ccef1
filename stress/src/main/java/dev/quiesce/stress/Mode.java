package dev.quiesce.stress;

import dev.quiesce.engine.fence.Fences;
import java.util.List;
import java.util.Locale;

/** Which fences and barriers a JVM uses. The API's {@code FenceMode} does not tell the first two apart. */
public enum Mode {
    /** Readers fence, and there is no heavy barrier at all. */
    FULL,
    /** Readers fence, and a storage's sweep has the slow barrier. That is the default on JDK 21 and later. */
    NO_FLAG,
    /** Readers have no fence, and reclaimers and sweeps make the system call. */
    MEMBARRIER;

    /** Returns the mode of this JVM. */
    public static Mode current() {
        if (Fences.ASYMMETRIC) {
            return MEMBARRIER;
        }
        return Fences.SWEEPS_HAVE_BARRIER ? NO_FLAG : FULL;
    }

    /**
     * Returns the options that give another JVM this mode. Leaving the flag out would not do for {@link #NO_FLAG}:
     * jcstress loads a native library, after which the JVM counts native access as enabled. The setting "handshake"
     * chooses just what a JVM with no flag does.
     */
    List<String> jvmOptions() {
        return List.of(
                "--enable-native-access=ALL-UNNAMED", "-Dquiesce.fence=" + (this == NO_FLAG ? "handshake" : this));
    }

    /** Returns the name that {@code stress/run} uses. */
    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }
}
