package dev.quiesce.engine.fence;

import static java.util.Objects.requireNonNull;

import dev.quiesce.support.FenceChoice;
import dev.quiesce.support.FenceChoice.Outcome;
import dev.quiesce.support.base.Log;
import java.lang.invoke.VarHandle;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * The two halves of an asymmetric store-load fence.
 *
 * <p>A reader stores "I am reading" and then loads a pointer. A reclaimer unlinks and then loads the reader's mark. At
 * least one must see the other's store. In full mode both use volatile accesses. Otherwise the reader puts only a {@link
 * #compilerBarrier} between its two accesses, and the reclaimer a {@link #heavy} barrier between its own. That
 * forces a full fence into the reader at some point of its program: if the
 * point is after the reader's store, the reclaimer sees the store, and if it is before, the reader sees the unlink.
 */
public final class Fences {
    /** Whether readers may leave out their fence. A constant, so that the JIT compiles one path only. */
    public static final boolean ASYMMETRIC = FenceChoice.CURRENT.isAsymmetric();

    /** Whether a background sweep has a heavy barrier: the system call, or else a {@link SlowBarrier}. */
    public static final boolean SWEEPS_HAVE_BARRIER = ASYMMETRIC || FenceChoice.CURRENT.allowsSlowBarrier();

    private static final AtomicBoolean WARNED = new AtomicBoolean();

    private Fences() {}

    /** Throws if {@code quiesce.fence} is invalid, and warns once if it asks for what cannot be had. */
    public static void checkSetting() {
        FenceChoice choice = FenceChoice.CURRENT.requireValid();
        if (choice.outcome() == Outcome.UNAVAILABLE) {
            warnOnce(choice.reason());
        }
    }

    /** Emits no instruction on x86-64, but HotSpot's compilers move no memory access across it. */
    public static void compilerBarrier() {
        VarHandle.acquireFence();
    }

    /** Returns once every thread has passed through a full fence. It costs microseconds and interrupts running threads. */
    public static void heavy() {
        if (!requireNonNull(FenceChoice.CURRENT.membarrier()).issue()) {
            standIn();
        }
    }

    /** Returns once every thread has passed through a full fence, with no system call. HotSpot dumps all stacks at a global
     * safepoint, which no thread reaches with stores still buffered or leaves without a fence.
     */
    @SuppressWarnings("ReturnValueIgnored")
    static void safepoint() {
        Thread.getAllStackTraces();
    }

    /** Stands in for a system call that a sandbox began to refuse after readers were compiled without their fence. */
    private static void standIn() {
        safepoint();
        warnOnce("membarrier failed, so JVM safepoints stand in for it. That is safe but slow:"
                + " allow the system call, or restart with -Dquiesce.fence=full");
    }

    private static void warnOnce(String warning) {
        if (WARNED.compareAndSet(false, true)) {
            Log.warnQuietly("{}", warning);
        }
    }
}
