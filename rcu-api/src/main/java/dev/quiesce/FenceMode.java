package dev.quiesce;

import dev.quiesce.support.FenceChoice;

/**
 * How readers order their announcement before their loads. The mode is chosen once per JVM; {@code
 * -Dquiesce.fence=auto|full|membarrier|handshake} overrides the choice. Any other value makes these methods, and the
 * creation of a domain, throw {@link IllegalArgumentException}.
 */
public enum FenceMode {
    /** Each read pays for a full fence. Correct under the Java memory model, on every JVM. */
    FULL,

    /**
     * Busy readers have no fence, and the reclaimer pays: with Linux's {@code membarrier} system call, or else with a
     * thread handshake. {@link #reason} says which. This relies on HotSpot, not on the memory model, and is the default
     * on HotSpot 21 or later on x86-64.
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
