package dev.quiesce.engine.fence;

import dev.quiesce.support.FenceChoice;
import java.lang.reflect.InvocationTargetException;
import java.util.concurrent.TimeUnit;

/**
 * A heavy barrier that needs no flag, for a sweep that can take its time. Readers of a domain never rely on it.
 *
 * <p>To close a shared {@code Arena}, HotSpot must know that no thread is using it. So it makes a handshake with each: a
 * running thread stops at its next safepoint poll and fences there, and a blocked or native one has published its stores
 * with that state and fences as it leaves it. That takes 0.1 ms, or 4 ms among 2,000 threads, and as long as it takes the
 * slowest thread to reach a poll. On a JDK where we have not seen an empty arena do that, a dump of all stacks stands in.
 *
 * <p>Asking for one thread's stack would be cheaper, but can crash JDK 21 to 25 if a class is being unloaded.
 */
public final class SlowBarrier {
    private static final int FIRST_ARENA_JDK = 21;

    /** Each barrier interrupts every running thread, so they are kept this far apart. */
    private static final long SHORTEST_GAP_NANOS = TimeUnit.MILLISECONDS.toNanos(30);

    /** Among very many threads, barriers take at most one part in this many of the time. */
    private static final int DUTY_RATIO = 10;

    /** A barrier that waited for one long loop says nothing about the next. */
    private static final long LONGEST_GAP_NANOS = TimeUnit.MILLISECONDS.toNanos(100);

    private volatile long nextAtNanos = System.nanoTime();

    /** Returns true once every thread has passed through a full fence, or false if it is too soon for another. */
    public boolean tryIssue() {
        long start = System.nanoTime();
        if (start - nextAtNanos < 0 || !issue()) {
            return false;
        }
        long end = System.nanoTime();
        nextAtNanos = end + Math.max(SHORTEST_GAP_NANOS, Math.min(DUTY_RATIO * (end - start), LONGEST_GAP_NANOS));
        return true;
    }

    /** Returns false only if a security manager that was installed late refuses. */
    private static boolean issue() {
        try {
            if (!closeEmptyArena()) {
                Fences.safepoint();
            }
            return true;
        } catch (SecurityException refused) {
            return false;
        }
    }

    private static boolean closeEmptyArena() {
        int jdk = Runtime.version().feature();
        if (jdk < FIRST_ARENA_JDK || jdk > FenceChoice.LAST_TESTED_JDK) {
            return false;
        }
        try {
            Class<?> arena = Class.forName("java.lang.foreign.Arena");
            arena.getMethod("close").invoke(arena.getMethod("ofShared").invoke(null));
            return true;
        } catch (InvocationTargetException e) {
            if (e.getCause() instanceof VirtualMachineError noRoom) {
                throw noRoom;
            }
            return false;
        } catch (ReflectiveOperationException absent) {
            return false;
        }
    }
}
