package dev.quiesce;

import dev.quiesce.support.FenceChoice;

/**
 * How readers order their announcement before their loads. The mode is chosen once per JVM; {@code
 * -Dquiesce.fence=auto|full|membarrier} overrides the choice, and {@code handshake} is accepted and means {@code full}. Any
 * other value makes these methods, and the creation of a domain, throw {@link IllegalArgumentException}.
 */
public enum FenceMode {
    /** Each read pays for a full fence. Correct under the Java memory model, on every JVM. The default. */
    FULL,

    /** Busy readers have no fence, and the reclaimer pays with Linux's {@code membarrier} system call. This relies on
     * HotSpot, not on the memory model. It is chosen on JDK 22 to 25 on Linux x86-64, if native access is enabled; on a
     * later JDK, ask for it.
     */
    MEMBARRIER;

    /** Returns the mode in use. */
    public static FenceMode current() {
        return FenceChoice.CURRENT.requireValid().isAsymmetric() ? MEMBARRIER : FULL;
    }

    /** Returns why that mode is in use, in words for an operator. */
    public static String reason() {
        return FenceChoice.CURRENT.requireValid().reason();
    }
}
