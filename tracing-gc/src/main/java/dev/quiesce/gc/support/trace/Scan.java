package dev.quiesce.gc.support.trace;

/** One of the client's scanners. Slots reach the collector as numbers, so that their handles need not be allocated. */
public interface Scan {
    /** What an algorithm does with each slot. */
    interface Edges {
        /** Leave the slot as it is. */
        long KEEP = -1;

        /** Read the slot once more, and visit it again. */
        long AGAIN = -2;

        /** Returns {@link #KEEP}, {@link #AGAIN}, or what the slot at {@code address} is to hold from now on. */
        long visit(long object, long address, long reference);

        /** Visits a plain slot that is not null, and never asks for it again. */
        default long visitPlain(long object, long address, long reference) {
            return visit(object, address, reference);
        }

        /** Called after a handle has written a slot, because its visit returned a reference. */
        default void rewritten() {}
    }

    /** Forgets any paused scan, and scans about {@code budget} bytes of an object. Returns the bytes scanned. */
    long start(Edges edges, long object, long budget);

    /** Goes on with a paused scan. */
    long resume(Edges edges, long budget);

    /** Returns whether the last call left slots to scan. */
    boolean isPaused();

    /** Scans a whole object. */
    default void all(Edges edges, long object) {
        start(edges, object, Long.MAX_VALUE);
        while (isPaused()) {
            resume(edges, Long.MAX_VALUE);
        }
    }
}
